// Shares out the RAM, and runs the firmware's loop.
#include "drivers.h"

static const int32_t *nearest_weights(const int32_t *weights, int32_t words);
#define LIFTER_NEAREST_WEIGHTS nearest_weights
#include "loop.h"

// From the linker: the RAM that the program and its stack leave.
extern uint32_t spare_start[], spare_end[];
extern uint32_t overlay_load[], overlay_start[], overlay_end[];

// The export looks for this, to know which rules a program can follow.
__attribute__((used)) static const char settings_version[] = "lifter settings 2";

// The first of the network's weights, for a model that stays in flash. They fill the RAM that a host may use instead,
// and while no host is attached, the overlay.
static struct {
  const int32_t *original;
  int32_t *copy;
  uint32_t words;
} near;

static const int32_t *nearest_weights(const int32_t *weights, int32_t words) {
  const uint32_t at = ((uintptr_t)weights - (uintptr_t)near.original) / 4;
  const bool is_overwritten = service->uploadLength > 0 || service->recording.ringBytes > 0;
  return at < near.words && at + (uint32_t)words <= near.words && !is_overwritten ? near.copy + at : weights;
}

static void copy_weights(void) {
  const bool is_in_flash = service->resident == (const uint8_t *)settings.model;
  if (!is_listening_alone || !is_in_flash || recognizer->stages != STAGE_PHONES) return;
  const int32_t words = sectionSize(&recognizer->model, SECTION_PHONE_WEIGHTS) / 4;
  near.original = sectionInt32(&recognizer->model, SECTION_PHONE_WEIGHTS, words);
  near.copy = (int32_t *)spare_start + (settings.work_bytes + 3) / 4;
  near.words = (uint32_t)minimum(words, (int32_t *)overlay_end - near.copy);
  for (uint32_t at = 0; at < near.words; at++) near.copy[at] = near.original[at];
  service->uploadLength = service->uploadReceived = service->recording.ringBytes = 0;
  service->uploadCommitted = false;
}

static void load_overlay(void) {
  if (near.words > 0) near.words = (uint32_t)minimum((int32_t)near.words, (int32_t *)overlay_start - near.copy);
  for (uint32_t *from = overlay_load, *to = overlay_start; to < overlay_end;) *to++ = *from++;
}

static int32_t count_phrases(void) { return sectionSize(&recognizer->model, SECTION_WAKE_PHRASES) >> 2; }

static void on_result(const int32_t *result) {
  static int32_t reason, phrase;
  const int32_t kind = result[0];
  if (link.session != 0) heard_host(), load_overlay();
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
  copy_weights();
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
  service->work = (uint8_t *)spare;
  service->workBytes = spare_bytes - service->uploadCapacity;
  service->upload = service->work + service->workBytes;
}

int main(void) {
  service->highestMicrophoneRate = board_start();
  share_memory();
  load_overlay();
  run_loop(settings.words, settings.sensitivity);
}
