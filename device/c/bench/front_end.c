// The front end alone, samples in to 13 cepstra out, behind as much of lifter.h as timing.c calls. With
// WITH_NETWORK the phone network follows it, and never idles.
#include "lifter.h"
#include "lifter_core.h"

struct lifter {
  FrontEnd frontEnd;
  int16_t cepstra[CEPSTRA];
  bool stepped;
#ifdef WITH_NETWORK
  PhoneScorer scorer;
#endif
};

static int32_t bind(lifter_t *lifter, const void *model, bool measuring) {
  ModelReader reader;
  reader.bytes = model;
  reader.broken = false;
  Arena arena;
  arena.memory = (uint8_t *)(lifter + 1);
  arena.measuring = measuring;
  arena.used = 0;
  bindFrontEnd(&lifter->frontEnd, &reader, &arena);
#ifdef WITH_NETWORK
  bindPhoneScorer(&lifter->scorer, &reader, &arena, lifter->frontEnd.bands);
#endif
  return (int32_t)sizeof *lifter + arena.used;
}

int32_t lifter_size(const void *model, size_t model_bytes, int words) {
  lifter_t scratch;
  return bind(&scratch, model, true);
}

lifter_t *lifter_init(void *memory, size_t memory_bytes, const void *model, size_t model_bytes, int words) {
  bind(memory, model, false);
  return memory;
}

void lifter_reset(lifter_t *lifter, lifter_mode_t mode) {
  resetFrontEnd(&lifter->frontEnd);
#ifdef WITH_NETWORK
  restartPhoneScorer(&lifter->scorer);
#endif
}

size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count) {
  FrontEnd *frontEnd = &lifter->frontEnd;
  const int32_t taken = fillFrame(&frontEnd->framer, samples, 0, (int32_t)count);
  lifter->stepped = frontEnd->framer.missing == 0;
  if (lifter->stepped) {
    analyseFrame(frontEnd);
    toCepstra(frontEnd, frontEnd->logMel, lifter->cepstra, 0);
#ifdef WITH_NETWORK
    feedPhoneScorer(&lifter->scorer, frontEnd->logMel);
    observePhones(&lifter->scorer, false);
#endif
  }
  return (size_t)taken;
}

bool lifter_finish(lifter_t *lifter) { return false; }

bool lifter_next(lifter_t *lifter, lifter_result_t *result) { return false; }

bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) {
  trace[TRACE_SPECTRUM] = hash16(1, lifter->frontEnd.logMel, lifter->frontEnd.bands);
  trace[TRACE_CEPSTRA] = hash16(1, lifter->cepstra, CEPSTRA);
  return lifter->stepped;
}
