// Shares out the RAM, and runs the firmware's loop.
#include "drivers.h"
#include "loop.h"

// From the linker: the RAM that the program and its stack leave.
extern uint32_t spare_start[], spare_end[];

static void on_result(const int32_t *result) {
  if (result[0] >= 0) heard_word(result[0], word_text(result[0]));
  else if (result[0] == RESULT_SLOT) heard_slot(result[1], result[2]);
  else if (result[0] == RESULT_INTENT) heard_intent(result[1]);
  else if (result[0] == RESULT_WOKE || result[0] == RESULT_SLEPT) heard_wake_state(result[0] == RESULT_WOKE);
  else heard_end(result[3]);
}

// The model goes into RAM if it fits, since the flash's cache is far smaller than any model.
static void share_memory(void) {
  const uint32_t *model = settings.model;
  uint32_t *spare = spare_start;
  service->resident = (uint8_t *)model;  // Only ever read.
  service->residentBytes = settings.model_bytes;
  if (settings.model_bytes + settings.work_bytes <= 4 * (spare_end - spare)) {
    service->resident = (uint8_t *)spare;
    for (int32_t i = 0; 4 * i < settings.model_bytes; i++) *spare++ = model[i];
  } else {
    flash_hurry(service->resident);
  }
  // Half of what is left over is for trying other models through the link.
  const int32_t spare_bytes = 4 * (spare_end - spare);
  service->uploadCapacity = (spare_bytes - settings.work_bytes) / 2 & ~3;
  service->upload = (uint8_t *)spare;
  service->work = service->upload + service->uploadCapacity;
  service->workBytes = spare_bytes - service->uploadCapacity;
}

int main(void) {
  service->highestMicrophoneRate = board_start();
  share_memory();
  app_start();
  run_loop(settings.words, settings.sensitivity);
}
