// Listens to raw mono 16-bit samples on standard input, at LIFTER_SAMPLE_RATE, and prints each word:
//   sox speech.wav -t s16 -c 1 -r 8000 - | ./example
#include <stdio.h>

#include "lifter.h"
#include "lifter_model.h"

static lifter_memory_t memory;

static void print_results(lifter_t *lifter) {
  lifter_result_t result;
  while (lifter_next(lifter, &result)) {
    if (result.word < 0) continue; // The end of an utterance, or a rejected one.
    const double seconds = (double)result.start * LIFTER_FRAME_SAMPLES / LIFTER_SAMPLE_RATE;
    printf("%.2f\t%s\t%d %%\n", seconds, lifter_words[result.word], (int)result.confidence);
    fflush(stdout);
  }
}

int main(void) {
  lifter_t *lifter = lifter_init(&memory, sizeof memory, lifter_model, LIFTER_MODEL_BYTES, 0);
  if (!lifter) {
    fprintf(stderr, "the model is unusable: lifter_size gives %ld\n", (long)lifter_size(lifter_model, LIFTER_MODEL_BYTES, 0));
    return 1;
  }

  // On a board, this is the half of a DMA buffer that has just been filled.
  int16_t samples[LIFTER_FRAME_SAMPLES];
  size_t count;
  while ((count = fread(samples, sizeof *samples, LIFTER_FRAME_SAMPLES, stdin)) > 0) {
    for (size_t at = 0; at < count;) {
      at += lifter_push(lifter, samples + at, count - at);
      print_results(lifter);
    }
  }
  while (lifter_finish(lifter)) print_results(lifter);
  return 0;
}
