// Times each step of measured.c under QEMU, whose clock counts instructions, and samples where the time goes.
//
// Input, as 32-bit words: sampling period, word count, mode, model bytes, the model; then for each clip, blocks of
// (count, samples), ended by an empty one. Output: records, each led by its tag.
#include "emulator.h"
#include "lifter.h"

enum { TAG_LOOP, TAG_STEP, TAG_SAMPLES, TAG_SIZES };
enum { BLOCK_SAMPLES = 16384, RING_BYTES = 65536, STACK_BYTES = 32768, PAINT = 0x5ca1ab1e, TOO_LARGE = 3 };

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)

#ifdef __ARM_ARCH_6M__
// The nRF51's TIMER0.
static void start_clock(void) {
  REGISTER(0x40008508) = 3; // 32 bits
  REGISTER(0x40008510) = 0; // no prescaler
  REGISTER(0x40008000) = 1;
}
#define NOW() (REGISTER(0x40008040) = 1, REGISTER(0x40008540))
#else
// The MPS2's first timer, which counts down.
static void start_clock(void) {
  REGISTER(0x40000008) = UINT32_MAX;
  REGISTER(0x40000000) = 1;
}
#define NOW() (~REGISTER(0x40000004))
#endif

/** The program counter and link register at each interrupt. */
volatile struct {
  uint32_t bytes;
  uint32_t ring[RING_BYTES / 4];
} sampled;

// It has no branch, so its cost is constant and can be subtracted.
__attribute__((naked)) void systick_handler(void) {
  __asm__(".syntax unified\n ldr r0, =sampled\n ldr r1, [r0]\n uxth r2, r1\n adds r1, #8\n stm r0!, {r1}\n"
          "adds r0, r2\n ldr r2, [sp, #24]\n ldr r3, [sp, #20]\n stm r0!, {r2, r3}\n bx lr\n .ltorg");
}

/** Runs 2 * count + 1 instructions. */
__attribute__((naked)) static void known_loop(__attribute__((unused)) uint32_t count) {
  __asm__(".syntax unified\n 1: subs r0, #1\n bne 1b\n bx lr");
}

typedef void (*Subject)(void);
static struct {
  uint32_t tag, calls, ticks, interrupts;
  int32_t trace[LIFTER_TRACE_STAGES];
} record;
static uint32_t *caller_stack;

/** The loops and the steps all go through here, so that they have the same overhead. */
__attribute__((noipa)) static uintptr_t timed(uintptr_t first, const void *second, size_t third, Subject subject) {
  const uint32_t sampled_before = sampled.bytes;
  __asm__ volatile("mov %0, sp" : "=r"(caller_stack));
  const uint32_t start = NOW();
  __asm__ volatile("cpsie i" ::: "memory");
  const uintptr_t result = ((uintptr_t(*)(uintptr_t, const void *, size_t))subject)(first, second, third);
  __asm__ volatile("cpsid i" ::: "memory");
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
  __asm__ volatile("cpsid i");
  read_input(&job, sizeof job);
  if (job.model_bytes >= sizeof memory) return TOO_LARGE;
  read_input(memory, job.model_bytes);

  start_clock();
  time_loop(1);
  time_loop(1000000);
  SYSTICK_RELOAD = job.period;
  SYSTICK_CONTROL = 7;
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
  __asm__ volatile("mov %0, sp" : "=r"(main_stack));
  record.trace[0] = measured_end - measured_start;
  record.trace[1] = memory_bytes;
  record.trace[2] = (int32_t)(main_stack - deepest) * 4;
  write_record(TAG_SIZES);
  return 0;
}
