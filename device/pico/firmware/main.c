// Shares out the RAM, and runs the firmware's loop.
#include "drivers.h"
#include "loop.h"

// From the linker: the RAM that the program and its stack leave.
extern uint32_t spare_start[], spare_end[];

// The export looks for this, to know which rules a program can follow.
__attribute__((used)) static const char settings_version[] = "lifter settings 2";

static int32_t count_phrases(void) { return sectionSize(&recognizer->model, SECTION_WAKE_PHRASES) >> 2; }

static void on_result(const int32_t *result) {
  static int32_t reason, phrase;
  const int32_t kind = result[0];
  if (link.session != 0) heard_host();
  else if (kind >= 0) heard_word(kind, word_text(kind));
  else if (kind == RESULT_GUESSED_WORD) heard_word(result[1], NULL);
  else if (kind == RESULT_SLOT || kind == RESULT_GUESSED_SLOT) heard_slot(result[1], result[2], result[3]);
  else if (kind == RESULT_INTENT || kind == RESULT_GUESSED_INTENT) heard_intent(result[1]);
  else if (kind == RESULT_REASON) reason = result[1];
  else if (kind == RESULT_WOKE) heard_wake_state(true, result[1] == result[2] ? -1 : phrase, count_phrases());
  else if (kind == RESULT_SLEPT) heard_wake_state(false, -1, 0);
  else if (kind != RESULT_WAKE_PHRASE) heard_end(kind == RESULT_END ? 0 : reason, result[1], result[2], result[3]);
  phrase = kind == RESULT_WAKE_PHRASE ? result[1] : 0;
}

static void on_listening(void) {
  static bool has_started;
  button_listen();
  if (!has_started) app_start();
  has_started = true;
  app_listening();
}

static void on_turn(void) {
  button_poll();
  app_poll();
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
  run_loop(settings.words, settings.sensitivity);
}
