// Gives the firmware's loop the model in flash and its RAM, and hands what it hears to the board.
#include "board_commands.h"
#include "config.h"
#include "loop.h"

// From the linker: the model, and the flash after it.
extern const uint8_t model_start[], flash_end[];

static LIFTER_ALIGNED uint8_t work[LIFTER_WORK_BYTES];
static LIFTER_ALIGNED uint8_t upload[LIFTER_UPLOAD_BYTES + 1];

__attribute__((weak)) void board_listening(void) {}
__attribute__((weak)) void board_poll(void) {}
__attribute__((weak)) void board_awake(bool awake) { (void)awake; }
__attribute__((weak)) void board_wake_phrase(lifter_phrase_t phrase) { (void)phrase; }
__attribute__((weak)) void board_rejected(const board_rejection_t *rejection) { (void)rejection; }
#if LIFTER_HAS_COMMANDS
__attribute__((weak)) void board_command(const board_command_t *command) { (void)command; }
#endif

// The utterance so far. If it is accepted, its guess is the command.
static board_rejection_t heard;
static bool is_awake;

static void forget_utterance(void) {
  heard.word_count = 0;
  heard.guess.intent = LIFTER_NO_INTENT;
  for (int32_t slot = 0; slot < LIFTER_SLOT_COUNT; slot++) heard.guess.has[slot] = false;
}

static void gather_meaning(const int32_t *result) {
  const bool is_slot = result[0] == RESULT_SLOT || result[0] == RESULT_GUESSED_SLOT;
  if (is_slot && result[1] >= 0 && result[1] < LIFTER_SLOT_COUNT) {
    heard.guess.has[result[1]] = true;
    heard.guess.value[result[1]] = result[2];
    heard.guess.slot_confidence[result[1]] = result[3];
  }
  if (result[0] == RESULT_INTENT || result[0] == RESULT_GUESSED_INTENT) heard.guess.intent = (lifter_intent_t)result[1];
}

static void end_utterance(const int32_t *result) {
  heard.guess.confidence = result[3];
  if (result[0] == RESULT_REJECTED) board_rejected(&heard);
#if LIFTER_HAS_COMMANDS
  else if (heard.guess.intent != LIFTER_NO_INTENT) board_command(&heard.guess);
#endif
  forget_utterance();
}

static void on_result(const int32_t *result) {
  static int32_t phrase;
  if (result[0] >= 0) board_heard(word_text(result[0]), result[3]);
  if (result[0] == RESULT_REASON) heard.reason = (rejection_reason_t)result[1];
  if (result[0] == RESULT_GUESSED_WORD && heard.word_count < BOARD_GUESSED_WORDS)
    heard.words[heard.word_count++] = word_text(result[1]);
  if (LIFTER_HAS_COMMANDS) gather_meaning(result);
  if (result[0] == RESULT_END || result[0] == RESULT_REJECTED) end_utterance(result);
  if (result[0] == RESULT_WOKE && result[1] != result[2]) board_wake_phrase((lifter_phrase_t)phrase);
  phrase = result[0] == RESULT_WAKE_PHRASE ? result[1] : 0;
  if (result[0] == RESULT_WOKE || (result[0] == RESULT_SLEPT && (is_awake || link.session == 0)))
    board_awake(is_awake = result[0] == RESULT_WOKE);
}

static void on_listening(void) {
  forget_utterance();
  board_listening();
}

static void on_turn(void) { board_poll(); }

int main(void) {
  service->resident = (uint8_t *)model_start;  // Only ever read.
  service->residentBytes = (int32_t)((uintptr_t)flash_end - (uintptr_t)model_start);
  service->upload = upload;
  service->uploadCapacity = LIFTER_UPLOAD_BYTES;
  service->work = work;
  service->workBytes = LIFTER_WORK_BYTES;
  service->highestMicrophoneRate = board_start();
  run_loop(LIFTER_WORDS, LIFTER_SENSITIVITY);
}
