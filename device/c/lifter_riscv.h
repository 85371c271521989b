// The primitives that gain from a 32-bit RISC-V's upper products and its many registers (ESP32-C3, C6 and P4). Included by
// lifter_primitives.h, which supplies the others.
#ifndef LIFTER_RISCV_H
#define LIFTER_RISCV_H

LIFTER_INLINE int32_t lifter_upperProduct(int32_t a, int32_t b) {
  int32_t upper;
  __asm__("mulh %0, %1, %2" : "=r"(upper) : "r"(a), "r"(b));
  return upper;
}

LIFTER_INLINE int32_t mul32x16(int32_t a, int32_t b) { return lifter_upperProduct(a, LIFTER_SHIFT_LEFT(b, 16)); }
LIFTER_INLINE int32_t mul32xLow(int32_t a, int32_t pair) { return mul32x16(a, pair); }
LIFTER_INLINE int32_t mul32xHigh(int32_t a, int32_t pair) { return lifter_upperProduct(a, pair & ~0xffff); }

// Three of a word's four weights are a load of their own. The first is then a byte, so its column's value is shifted.
#define LIFTER_WEIGHT_0(at) "lb a4, " at "\n"
#define LIFTER_WEIGHT_1(at) "lw a4, " at "\n slli a4, a4, 8\n srai a4, a4, 16\n"
#define LIFTER_WEIGHT_2(at) "lh a4, " at "\n"
#define LIFTER_WEIGHT_3(at) "lh a4, 2 + " at "\n"
#define LIFTER_PRODUCT(column, at, sum) LIFTER_WEIGHT_##column(at) "mul a4, a4, a5\n add " sum ", " sum ", a4\n"
#define LIFTER_FOUR_ROWS(column, words, a, b, c, d)                                    \
  LIFTER_PRODUCT(column, "0(" words ")", a) LIFTER_PRODUCT(column, "4(" words ")", b) \
  LIFTER_PRODUCT(column, "8(" words ")", c) LIFTER_PRODUCT(column, "12(" words ")", d)

/** About half of a rectified layer's outputs are 0, and their products are passed over. */
#define LIFTER_COLUMN(column, shift)                                                                          \
  "lh a5, 2 * " #column "(a1)\n beqz a5, 2f\n" shift                                                          \
  LIFTER_FOUR_ROWS(column, "a0", "t0", "t1", "t2", "t3") LIFTER_FOUR_ROWS(column, "a6", "t4", "t5", "t6", "s0") \
  LIFTER_FOUR_ROWS(column, "a7", "s1", "s2", "s3", "s4") LIFTER_FOUR_ROWS(column, "s9", "s5", "s6", "s7", "s8") "2:"

/** One instruction for each of the registers, with `place` counting their words. */
#define LIFTER_EACH(registers, instruction) \
  ".set .Lplace, 0\n .irp each, " registers "\n" instruction "\n .set .Lplace, .Lplace + 4\n .endr\n"
#define LIFTER_SAVED "s0, s1, s2, s3, s4, s5, s6, s7, s8, s9"
#define LIFTER_SUMS "t0, t1, t2, t3, t4, t5, t6, s0, s1, s2, s3, s4, s5, s6, s7, s8"

// In assembly, since the compiler does not keep sixteen sums in registers.
static __attribute__((naked, noinline, unused)) void lifter_sixteenRows(__attribute__((unused)) const int32_t *weights,
                                                                        __attribute__((unused)) const int16_t *vector,
                                                                        __attribute__((unused)) int32_t columns,
                                                                        __attribute__((unused)) int32_t *sums) {
  __asm__("addi sp, sp, -48\n" LIFTER_EACH(LIFTER_SAVED, "sw \\each, .Lplace(sp)") LIFTER_EACH(LIFTER_SUMS, "li \\each, 0")
          "slli a4, a2, 2\n add a6, a0, a4\n add a7, a6, a4\n add s9, a7, a4\n slli a2, a2, 1\n add a2, a2, a1\n"
          "1:" LIFTER_COLUMN(0, "slli a5, a5, 8\n") LIFTER_COLUMN(1, "") LIFTER_COLUMN(2, "") LIFTER_COLUMN(3, "")
          "addi a0, a0, 16\n addi a6, a6, 16\n addi a7, a7, 16\n addi s9, s9, 16\n addi a1, a1, 8\n bltu a1, a2, 1b\n"
          LIFTER_EACH(LIFTER_SUMS, "sw \\each, .Lplace(a3)") LIFTER_EACH(LIFTER_SAVED, "lw \\each, .Lplace(sp)")
          "addi sp, sp, 48\n ret");
}

#endif
