// Runs jobs from standard input through the C library, with every buffer allocated to its exact size.
//
// In, as 32-bit words, per job: word count, mode, model bytes, clips; the model; and per clip, a count and samples.
// Out, per job: lifter_size's error or 0; then per clip, the trace of each step, each led by 1, and then 0.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lifter.h"

/** A damaged model may ask for any amount. */
#define MOST_MEMORY (8 << 20)

static void *read_block(size_t bytes) {
  void *block = malloc(bytes);
  if (fread(block, 1, bytes, stdin) != bytes) abort();
  return block;
}

static void write_word(int32_t word) { fwrite(&word, sizeof word, 1, stdout); }

static void end_step(lifter_t *lifter) {
  int32_t trace[LIFTER_TRACE_STAGES];
  if (!lifter_trace(lifter, trace)) return;
  write_word(1);
  fwrite(trace, sizeof trace, 1, stdout);
  for (lifter_result_t result; lifter_next(lifter, &result);) continue;
}

static void play(lifter_t *lifter, lifter_mode_t mode, const int16_t *samples, size_t count) {
  lifter_reset(lifter, mode);
  // Chunks of uneven sizes, unlike the simulator's.
  for (size_t at = 0; at < count; end_step(lifter)) {
    const size_t chunk = 1 + at % 211;
    at += lifter_push(lifter, samples + at, chunk < count - at ? chunk : count - at);
  }
  while (lifter_finish(lifter)) end_step(lifter);
  write_word(0);
}

int main(void) {
  struct {
    uint32_t words, mode, model_bytes, clips;
  } job;
  while (fread(&job, sizeof job, 1, stdin) == 1) {
    void *model = read_block(job.model_bytes);
    void *original = memcpy(malloc(job.model_bytes), model, job.model_bytes);
    const int32_t size = lifter_size(model, job.model_bytes, (int)job.words);
    void *memory = size > 0 && size <= MOST_MEMORY ? malloc((size_t)size) : NULL;
    lifter_t *lifter = lifter_init(memory, (size_t)size, model, job.model_bytes, (int)job.words);
    write_word(lifter ? 0 : size);
    for (uint32_t clip = 0, count; clip < job.clips && fread(&count, sizeof count, 1, stdin) == 1; clip++) {
      int16_t *samples = read_block(2 * count);
      if (lifter) play(lifter, (lifter_mode_t)job.mode, samples, count);
      free(samples);
    }
    // On a board the model is in flash.
    if (memcmp(model, original, job.model_bytes) != 0) abort();
    fflush(stdout);
    free(memory);
    free(original);
    free(model);
  }
  return 0;
}
