// The public functions, over the core that is generated from TypeScript.
#include "lifter.h"

#include "lifter_config.h"
#include "lifter_core.h"

#define AGREE(name, condition) typedef char lifter_agrees_on_##name[(condition) ? 1 : -1]
AGREE(errors, LIFTER_NOT_A_MODEL == MODEL_NOT_LIFTER && LIFTER_METHOD_NOT_LINKED == MODEL_NOT_LINKED);
AGREE(marks, LIFTER_END == RESULT_END && LIFTER_REJECTED == RESULT_REJECTED && RESULT_FIELDS == 4);
AGREE(sizes, LIFTER_CEPSTRA == CEPSTRA && LIFTER_TRACE_STAGES == TRACE_STAGES);

/** The core's arrays follow it in the caller's memory. */
struct lifter {
  Recognizer core;
};

/** Volatile, so that no compiler turns the loop into a call of memset. */
static void lifter_clear(volatile void *memory, size_t bytes) {
  for (size_t at = 0; at < bytes; at++) ((volatile uint8_t *)memory)[at] = 0;
}

static int32_t lifter_count(size_t count) { return count > INT32_MAX ? INT32_MAX : (int32_t)count; }

static int32_t lifter_measure(lifter_t *lifter, const void *model, size_t model_bytes, int words) {
  if (!model || (uintptr_t)model % 4 != 0) return LIFTER_NOT_A_MODEL;
  if (words < 0 || words > MAX_WORDS) return LIFTER_BAD_WORD_COUNT;
  // The header is read by bytes, so only this notices that the tables would be read backwards.
  if (model_bytes >= 4 && *(const int32_t *)model != MODEL_MAGIC) return LIFTER_NOT_A_MODEL;
  lifter_clear(lifter, sizeof *lifter);
  const int32_t available = lifter_count(model_bytes);
  const int32_t bytes = measureRecognizer(&lifter->core, LIFTER_ARRAY(8, model, available), available, words);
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
  bindRecognizer(&lifter->core, LIFTER_ARRAY(8, model, lifter_count(model_bytes)), LIFTER_ARRAY(8, arrays, array_bytes));
  lifter_reset(lifter, LIFTER_LISTENING);
  return lifter;
}

void lifter_reset(lifter_t *lifter, lifter_mode_t mode) { resetRecognizer(&lifter->core, mode == LIFTER_LISTENING); }

void lifter_set_sensitivity(lifter_t *lifter, int sensitivity) { setSensitivity(&lifter->core, sensitivity); }

size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count) {
  return (size_t)pushSamples(&lifter->core, LIFTER_ARRAY(16, samples, lifter_count(count)), 0, lifter_count(count));
}

bool lifter_finish(lifter_t *lifter) { return finishStep(&lifter->core); }

bool lifter_next(lifter_t *lifter, lifter_result_t *result) {
  int32_t fields[RESULT_FIELDS];
  if (!takeResult(&lifter->core, LIFTER_ARRAY(32, fields, RESULT_FIELDS))) return false;
  result->word = fields[0];
  result->start = (uint32_t)fields[1];
  result->end = (uint32_t)fields[2];
  result->confidence = fields[3];
  return true;
}

const int32_t *lifter_environment(const lifter_t *lifter, size_t *count) {
  *count = (size_t)lifter->core.environmentSize;
  return LIFTER_POINTER(lifter->core.environment);
}

bool lifter_resume(lifter_t *lifter, lifter_mode_t mode, const int32_t *environment, size_t count) {
  const int32_t integers = lifter_count(count);
  return resumeRecognizer(&lifter->core, mode == LIFTER_LISTENING, LIFTER_ARRAY(32, environment, integers), integers);
}

void lifter_note_overrun(lifter_t *lifter) { noteOverrun(&lifter->core); }

void lifter_counters(lifter_t *lifter, lifter_counters_t *counters) {
  int32_t values[COUNTERS];
  readCounters(&lifter->core, LIFTER_ARRAY(32, values, COUNTERS));
  counters->frames = (uint32_t)values[COUNTER_FRAMES];
  counters->level = (uint32_t)values[COUNTER_LEVEL];
  counters->clipped = (uint32_t)values[COUNTER_CLIPPED];
  counters->overruns = (uint32_t)values[COUNTER_OVERRUNS];
  counters->utterances = (uint32_t)values[COUNTER_UTTERANCES];
  counters->rejected = (uint32_t)values[COUNTER_REJECTED];
}

const int16_t *lifter_cepstra(const lifter_t *lifter) {
  return lifter->core.hasCepstra ? LIFTER_POINTER(lifter->core.cleaner.cepstra) : NULL;
}

bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) {
  if (lifter->core.stepped) traceStep(&lifter->core, LIFTER_ARRAY(32, trace, TRACE_STAGES));
  return lifter->core.stepped;
}
