// The public functions, over the core that is generated from TypeScript.
#include "lifter.h"

#include "lifter_config.h"
#include "lifter_core.h"

#define LIFTER_AGREE(name, condition) typedef char lifter_agrees_on_##name[(condition) ? 1 : -1]
LIFTER_AGREE(errors, LIFTER_NOT_A_MODEL == LIFTER_CORE_MODEL_NOT_LIFTER &&
                         LIFTER_METHOD_NOT_LINKED == LIFTER_CORE_MODEL_NOT_LINKED);
LIFTER_AGREE(marks, LIFTER_END == LIFTER_CORE_RESULT_END && LIFTER_REJECTED == LIFTER_CORE_RESULT_REJECTED &&
                        LIFTER_CORE_RESULT_FIELDS == 4);
LIFTER_AGREE(reasons, LIFTER_NO_MATCH == LIFTER_CORE_REASON_NO_MATCH && LIFTER_UNSURE == LIFTER_CORE_REASON_UNSURE &&
                          LIFTER_ASLEEP == LIFTER_CORE_REASON_ASLEEP && LIFTER_DISABLED == LIFTER_CORE_REASON_DISABLED);
LIFTER_AGREE(orders, LIFTER_ALL == LIFTER_CORE_EVERY_SWITCH && LIFTER_USUAL_TIME == LIFTER_CORE_WAKE_AS_USUAL &&
                         LIFTER_FOR_GOOD == LIFTER_CORE_WAKE_FOR_GOOD &&
                         LIFTER_USUAL_SENSITIVITY == LIFTER_CORE_USUAL_SENSITIVITY);
LIFTER_AGREE(sizes, LIFTER_CEPSTRA == LIFTER_CORE_CEPSTRA && LIFTER_TRACE_STAGES == LIFTER_CORE_TRACE_STAGES);

/** The core's arrays follow it in the caller's memory. */
struct lifter {
  lifter_Recognizer core;
  // Where the last utterance lies in the core's queue of results, which keeps it until its next step.
  int32_t from, to;
  int32_t phrase, next_phrase;
  bool awake, ended;
};

/** Volatile, so that no compiler turns the loop into a call of memset. */
static void lifter_clear(volatile void *memory, size_t bytes) {
  for (size_t at = 0; at < bytes; at++) ((volatile uint8_t *)memory)[at] = 0;
}

static int32_t lifter_count(size_t count) { return count > INT32_MAX ? INT32_MAX : (int32_t)count; }

static int32_t lifter_measure(lifter_t *lifter, const void *model, size_t model_bytes, int words) {
  if (!model || (uintptr_t)model % 4 != 0) return LIFTER_NOT_A_MODEL;
  if (words < 0 || words > LIFTER_CORE_MAX_WORDS) return LIFTER_BAD_WORD_COUNT;
  // The header is read by bytes, so only this notices that the tables would be read backwards.
  if (model_bytes >= 4 && *(const int32_t *)model != LIFTER_CORE_MODEL_MAGIC) return LIFTER_NOT_A_MODEL;
  lifter_clear(lifter, sizeof *lifter);
  const int32_t available = lifter_count(model_bytes);
  const int32_t bytes = lifter_measureRecognizer(&lifter->core, LIFTER_ARRAY(8, model, available), available, words);
  return bytes < 0 ? bytes : bytes + (int32_t)sizeof *lifter;
}

int32_t lifter_size(const void *model, size_t model_bytes, int words) {
  lifter_t scratch;
  return lifter_measure(&scratch, model, model_bytes, words);
}

lifter_t *lifter_init(void *memory, size_t memory_bytes, const void *model, size_t model_bytes, int words) {
  if (!memory || (uintptr_t)memory % sizeof(void *) != 0 || memory_bytes < sizeof(lifter_t)) return NULL;
  lifter_t *lifter = memory;
  const int32_t bytes = lifter_measure(lifter, model, model_bytes, words);
  if (bytes < 0 || (size_t)bytes > memory_bytes) return NULL;
  uint8_t *arrays = (uint8_t *)(lifter + 1);
  const size_t array_bytes = (size_t)bytes - sizeof *lifter;
  lifter_clear(arrays, array_bytes);
  lifter_bindRecognizer(&lifter->core, LIFTER_ARRAY(8, model, lifter_count(model_bytes)),
                        LIFTER_ARRAY(8, arrays, array_bytes));
  lifter_reset(lifter, LIFTER_LISTENING);
  return lifter;
}

static void lifter_forget_meaning(lifter_t *lifter) {
  lifter->from = lifter->to = 0;
  lifter->ended = true;
}

static void lifter_begin_input(lifter_t *lifter, lifter_mode_t mode) {
  const int32_t timeout = lifter_readSetting(&lifter->core.model, LIFTER_CORE_SECTION_WAKE_STATE,
                                             LIFTER_CORE_SETTING_WAKE_TIMEOUT, 0, INT32_MAX);
  lifter->awake = mode != LIFTER_LISTENING || timeout == 0;
  lifter->phrase = -1;
  lifter->next_phrase = 0;
  lifter_setExplaining(&lifter->core, true);
  lifter_forget_meaning(lifter);
}

void lifter_reset(lifter_t *lifter, lifter_mode_t mode) {
  lifter_resetRecognizer(&lifter->core, mode == LIFTER_LISTENING);
  lifter_begin_input(lifter, mode);
}

void lifter_set_sensitivity(lifter_t *lifter, int sensitivity) { lifter_setSensitivity(&lifter->core, sensitivity); }

size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count) {
  const int32_t most = lifter_count(count);
  lifter_forget_meaning(lifter);
  return (size_t)lifter_pushSamples(&lifter->core, LIFTER_ARRAY(16, samples, most), 0, most);
}

bool lifter_finish(lifter_t *lifter) {
  lifter_forget_meaning(lifter);
  return lifter_finishStep(&lifter->core);
}

static void lifter_note_result(lifter_t *lifter, const int32_t *fields, int32_t at) {
  if (fields[0] == LIFTER_CORE_RESULT_WAKE_PHRASE) {
    lifter->next_phrase = fields[1];
  } else if (fields[0] == LIFTER_CORE_RESULT_WOKE) {
    lifter->awake = true;
    lifter->phrase = fields[1] == fields[2] ? -1 : lifter->next_phrase;
    lifter->next_phrase = 0;
  } else if (fields[0] == LIFTER_CORE_RESULT_SLEPT) {
    lifter->awake = false;
  } else {
    if (lifter->ended) lifter->from = at;
    lifter->to = at + 1;
    lifter->ended = fields[0] == LIFTER_END || fields[0] == LIFTER_REJECTED;
    if (lifter->ended) lifter->next_phrase = 0;
  }
}

bool lifter_next(lifter_t *lifter, lifter_result_t *result) {
  int32_t fields[LIFTER_CORE_RESULT_FIELDS];
  // Programs written for the first release know only words and the two marks, so the others are kept from them.
  do {
    const int32_t at = lifter->core.results.taken;
    if (!lifter_takeResult(&lifter->core, LIFTER_ARRAY(32, fields, LIFTER_CORE_RESULT_FIELDS))) return false;
    lifter_note_result(lifter, fields, at);
  } while (fields[0] < LIFTER_REJECTED);
  result->word = fields[0];
  result->start = (uint32_t)fields[1];
  result->end = (uint32_t)fields[2];
  result->confidence = fields[3];
  return true;
}

/** A field of one of the last utterance's results of a kind. Any but the first field is that of `slot`. */
static bool lifter_find(const lifter_t *lifter, int32_t kind, int32_t slot, int32_t skipped, int field, int32_t *value) {
  for (int32_t at = lifter->from; at < lifter->to; at++) {
    const int32_t *fields = LIFTER_POINTER(lifter->core.results.entries) + at * LIFTER_CORE_RESULT_FIELDS;
    if (fields[0] != kind || (field > 1 && fields[1] != slot) || skipped-- > 0) continue;
    if (value) *value = fields[field];
    return true;
  }
  return false;
}

static int32_t lifter_named(const lifter_t *lifter, int32_t kind, int32_t skipped, int32_t otherwise) {
  lifter_find(lifter, kind, 0, skipped, 1, &otherwise);
  return otherwise;
}

int32_t lifter_intent(const lifter_t *lifter) { return lifter_named(lifter, LIFTER_CORE_RESULT_INTENT, 0, -1); }

bool lifter_slot(const lifter_t *lifter, int32_t slot, int32_t *value) {
  return lifter_find(lifter, LIFTER_CORE_RESULT_SLOT, slot, 0, 2, value);
}

int32_t lifter_slot_confidence(const lifter_t *lifter, int32_t slot) {
  int32_t confidence = -1;
  lifter_find(lifter, LIFTER_CORE_RESULT_SLOT, slot, 0, 3, &confidence);
  lifter_find(lifter, LIFTER_CORE_RESULT_GUESSED_SLOT, slot, 0, 3, &confidence);
  return confidence;
}

lifter_reason_t lifter_reason(const lifter_t *lifter) {
  return (lifter_reason_t)lifter_named(lifter, LIFTER_CORE_RESULT_REASON, 0, LIFTER_ACCEPTED);
}

int32_t lifter_guessed_word(const lifter_t *lifter, int32_t index) {
  return index < 0 ? -1 : lifter_named(lifter, LIFTER_CORE_RESULT_GUESSED_WORD, index, -1);
}

int32_t lifter_guessed_intent(const lifter_t *lifter) {
  return lifter_named(lifter, LIFTER_CORE_RESULT_GUESSED_INTENT, 0, -1);
}

bool lifter_guessed_slot(const lifter_t *lifter, int32_t slot, int32_t *value) {
  return lifter_find(lifter, LIFTER_CORE_RESULT_GUESSED_SLOT, slot, 0, 2, value);
}

bool lifter_is_awake(const lifter_t *lifter) { return lifter->awake; }

int32_t lifter_wake_phrase(const lifter_t *lifter) { return lifter->phrase; }

#if LIFTER_STEERING
static bool lifter_switch(lifter_t *lifter, int32_t set, int32_t index, bool on) {
  return lifter_steerRecognizer(&lifter->core, on ? LIFTER_CORE_ORDER_ENABLE : LIFTER_CORE_ORDER_DISABLE, set, index);
}

bool lifter_enable(lifter_t *lifter, int32_t command, bool on) {
  return lifter_switch(lifter, LIFTER_CORE_SET_COMMANDS, command, on);
}

bool lifter_enable_group(lifter_t *lifter, int32_t group, bool on) {
  return lifter_switch(lifter, LIFTER_CORE_SET_GROUPS, group, on);
}

bool lifter_enable_value(lifter_t *lifter, int32_t slot, int32_t value, bool on) {
  return slot >= 0 && slot <= INT16_MAX && lifter_switch(lifter, LIFTER_CORE_SET_VALUES + slot, value, on);
}

bool lifter_enable_wake_phrase(lifter_t *lifter, int32_t phrase, bool on) {
  return lifter_switch(lifter, LIFTER_CORE_SET_WAKE_PHRASES, phrase, on);
}

bool lifter_set_wake_sensitivity(lifter_t *lifter, int32_t phrase, int sensitivity) {
  return lifter_steerRecognizer(&lifter->core, LIFTER_CORE_ORDER_WAKE_SENSITIVITY, phrase, sensitivity);
}

bool lifter_wake(lifter_t *lifter, int32_t milliseconds) {
  return lifter_steerRecognizer(&lifter->core, LIFTER_CORE_ORDER_WAKE, milliseconds, 0);
}

bool lifter_sleep(lifter_t *lifter) { return lifter_steerRecognizer(&lifter->core, LIFTER_CORE_ORDER_SLEEP, 0, 0); }

bool lifter_hold(lifter_t *lifter, bool held) {
  return lifter_steerRecognizer(&lifter->core, LIFTER_CORE_ORDER_HOLD, held, 0);
}

bool lifter_talk(lifter_t *lifter, bool pressed) {
  return lifter_steerRecognizer(&lifter->core, LIFTER_CORE_ORDER_TALK, pressed, 0);
}
#endif

const int32_t *lifter_environment(const lifter_t *lifter, size_t *count) {
  *count = (size_t)lifter->core.environmentSize;
  return LIFTER_POINTER(lifter->core.environment);
}

bool lifter_resume(lifter_t *lifter, lifter_mode_t mode, const int32_t *environment, size_t count) {
  const int32_t integers = lifter_count(count);
  const bool listening = mode == LIFTER_LISTENING;
  if (!lifter_resumeRecognizer(&lifter->core, listening, LIFTER_ARRAY(32, environment, integers), integers)) return false;
  lifter_begin_input(lifter, mode);
  return true;
}

void lifter_note_overrun(lifter_t *lifter) { lifter_noteOverrun(&lifter->core); }

void lifter_counters(lifter_t *lifter, lifter_counters_t *counters) {
  int32_t values[LIFTER_CORE_COUNTERS];
  lifter_readCounters(&lifter->core, LIFTER_ARRAY(32, values, LIFTER_CORE_COUNTERS));
  counters->frames = (uint32_t)values[LIFTER_CORE_COUNTER_FRAMES];
  counters->level = (uint32_t)values[LIFTER_CORE_COUNTER_LEVEL];
  counters->clipped = (uint32_t)values[LIFTER_CORE_COUNTER_CLIPPED];
  counters->overruns = (uint32_t)values[LIFTER_CORE_COUNTER_OVERRUNS];
  counters->utterances = (uint32_t)values[LIFTER_CORE_COUNTER_UTTERANCES];
  counters->rejected = (uint32_t)values[LIFTER_CORE_COUNTER_REJECTED];
}

const int16_t *lifter_cepstra(const lifter_t *lifter) {
  return lifter->core.hasCepstra ? LIFTER_POINTER(lifter->core.compensator.cepstra) : NULL;
}

bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) {
  if (lifter->core.stepped) lifter_traceStep(&lifter->core, LIFTER_ARRAY(32, trace, LIFTER_CORE_TRACE_STAGES));
  return lifter->core.stepped;
}
