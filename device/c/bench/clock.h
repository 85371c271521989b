// What timing.c needs of each processor: a clock, a loop of known length, and on a Cortex-M an interrupt that samples.
#ifndef CLOCK_H
#define CLOCK_H

#define REGISTER(address) (*(volatile uint32_t *)(address))

#ifdef __riscv
#define READ_STACK "mv %0, sp"
#define INTERRUPTS_ON ""
#define INTERRUPTS_OFF ""

static void start_clock(void) {}
static void start_sampling(uint32_t period) { (void)period; }

// minstret, which QEMU gives in nanoseconds.
static inline uint32_t NOW(void) {
  uint32_t now;
  __asm__ volatile(".insn i 0x73, 2, %0, x0, -1278" : "=r"(now) : : "memory");
  return now;
}

#define KNOWN_LOOP "1: addi a0, a0, -1\n bnez a0, 1b\n ret"

#else
#define READ_STACK "mov %0, sp"
#define INTERRUPTS_ON "cpsie i"
#define INTERRUPTS_OFF "cpsid i"

#ifdef __ARM_ARCH_6M__
// The nRF51's TIMER0.
static void start_clock(void) {
  REGISTER(0x40008508) = 3; // 32 bits
  REGISTER(0x40008510) = 0; // no prescaler
  REGISTER(0x40008000) = 1;
}
#define NOW() (REGISTER(0x40008040) = 1, REGISTER(0x40008540))
#elif defined(__ARM_FEATURE_MVE)
// The MPS3's free-running counter.
static void start_clock(void) {}
#define NOW() REGISTER(0x59302018)
#else
// The MPS2's first timer, which counts down.
static void start_clock(void) {
  REGISTER(0x40000008) = UINT32_MAX;
  REGISTER(0x40000000) = 1;
}
#define NOW() (~REGISTER(0x40000004))
#endif

// With SysTick.
static void start_sampling(uint32_t period) {
  REGISTER(0xe000e014) = period;
  REGISTER(0xe000e010) = 7;
}

// It has no branch, so its cost is constant and can be subtracted.
__attribute__((naked)) void systick_handler(void) {
  __asm__(".syntax unified\n ldr r0, =sampled\n ldr r1, [r0]\n uxth r2, r1\n adds r1, #8\n stm r0!, {r1}\n"
          "adds r0, r2\n ldr r2, [sp, #24]\n ldr r3, [sp, #20]\n stm r0!, {r2, r3}\n bx lr\n .ltorg");
}

#define KNOWN_LOOP ".syntax unified\n 1: subs r0, #1\n bne 1b\n bx lr"
#endif

/** Runs 2 * count + 1 instructions. */
__attribute__((naked)) static void known_loop(__attribute__((unused)) uint32_t count) { __asm__(KNOWN_LOOP); }

#endif
