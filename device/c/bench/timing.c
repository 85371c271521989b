// Times each step of measured.c under QEMU, whose clock counts instructions, and samples where the time goes.
//
// Input, as 32-bit words: sampling period, word count, mode, model bytes, the model; then for each clip, blocks of
// (count, samples), ended by an empty one. Output: records, each led by its tag.
#include "emulator.h"
#include "lifter.h"

enum { TAG_LOOP, TAG_STEP, TAG_SAMPLES, TAG_SIZES };
enum { BLOCK_SAMPLES = 16384, RING_BYTES = 65536, STACK_BYTES = 32768, PAINT = 0x5ca1ab1e, TOO_LARGE = 3 };

/** The program counter and link register at each interrupt. */
volatile struct {
  uint32_t bytes;
  uint32_t ring[RING_BYTES / 4];
} sampled;

#include "clock.h"

typedef void (*Subject)(void);
static struct {
  uint32_t tag, calls, ticks, interrupts;
  int32_t trace[LIFTER_TRACE_STAGES];
} record;
static uint32_t *caller_stack;

/** The loops and the steps all go through here, so that they have the same overhead. */
__attribute__((noipa)) static uintptr_t timed(uintptr_t first, const void *second, size_t third, Subject subject) {
  const uint32_t sampled_before = sampled.bytes;
  __asm__ volatile(READ_STACK : "=r"(caller_stack));
  const uint32_t start = NOW();
  __asm__ volatile(INTERRUPTS_ON ::: "memory");
  const uintptr_t result = ((uintptr_t(*)(uintptr_t, const void *, size_t))subject)(first, second, third);
  __asm__ volatile(INTERRUPTS_OFF ::: "memory");
  record.ticks += NOW() - start;
  record.interrupts += (sampled.bytes - sampled_before) >> 3;
  record.calls++;
  return result;
}

static void write_record(uint32_t tag) {
  record.tag = tag;
  write_output(&record, sizeof record);
  record.calls = record.ticks = record.interrupts = 0;
}

static void write_samples(void) {
  const uint32_t head[] = {TAG_SAMPLES, sampled.bytes < RING_BYTES ? sampled.bytes : RING_BYTES};
  write_output(head, sizeof head);
  write_output((const void *)sampled.ring, head[1]);
  sampled.bytes = 0;
}

static void time_loop(uint32_t count) {
  timed(count, NULL, 0, (Subject)known_loop);
  record.trace[0] = (int32_t)(2 * count + 1);
  write_record(TAG_LOOP);
  sampled.bytes = 0;
}

static void end_step(lifter_t *lifter) {
  lifter_result_t result;
  if (!lifter_trace(lifter, record.trace)) return;
  write_record(TAG_STEP);
  while (lifter_next(lifter, &result)) continue;
  if (sampled.bytes > RING_BYTES / 8) write_samples();
}

extern char measured_start[], measured_end[];
extern uint32_t stack_top[];
static uint32_t memory[(3 << 20) / 4];
static int16_t block[BLOCK_SAMPLES];
static struct {
  uint32_t period, words, mode, model_bytes;
} job;

int main(void) {
  __asm__ volatile(INTERRUPTS_OFF);
  read_input(&job, sizeof job);
  if (job.model_bytes >= sizeof memory) return TOO_LARGE;
  read_input(memory, job.model_bytes);

  start_clock();
  time_loop(1);
  time_loop(1000000);
  start_sampling(job.period);
  time_loop(2000000);
  time_loop(123456);

  uint32_t *deepest = stack_top - STACK_BYTES / 4;
  for (volatile uint32_t *word = deepest; word < caller_stack; word++) *word = PAINT;
  const int32_t memory_bytes = lifter_size(memory, job.model_bytes, (int)job.words);
  lifter_t *lifter = lifter_init(memory + job.model_bytes / 4, sizeof memory - job.model_bytes, memory,
                                 job.model_bytes, (int)job.words);
  if (!lifter) return TOO_LARGE;

  lifter_reset(lifter, (lifter_mode_t)job.mode);
  for (uint32_t count; read_input(&count, sizeof count);) {
    read_input(block, 2 * count);
    for (size_t at = 0; at < count; end_step(lifter)) {
      at += timed((uintptr_t)lifter, block + at, count - at, (Subject)lifter_push);
    }
    if (count > 0) continue;
    while (timed((uintptr_t)lifter, NULL, 0, (Subject)lifter_finish)) end_step(lifter);
    record.calls = record.ticks = record.interrupts = 0;
    lifter_reset(lifter, (lifter_mode_t)job.mode);
  }

  write_samples();
  while (*deepest == PAINT) deepest++;
  uint32_t *main_stack;
  __asm__ volatile(READ_STACK : "=r"(main_stack));
  record.trace[0] = measured_end - measured_start;
  record.trace[1] = memory_bytes;
  record.trace[2] = (int32_t)(main_stack - deepest) * 4;
  write_record(TAG_SIZES);
  return 0;
}
