// The primitives for a core with only the 16-bit Thumb instructions (Cortex-M0, M0+, M23). Included by
// lifter_primitives.h. Such a core has eight registers to compute in, and keeps only the low word of a product.
#ifndef LIFTER_M0_H
#define LIFTER_M0_H

#define LIFTER_ASSEMBLY(text) ".syntax unified\n" text
/** A whole function in assembly, whose arguments arrive in r0 to r3. */
#define LIFTER_NAKED static __attribute__((naked, noinline, unused))
#define LIFTER_IN_REGISTER __attribute__((unused))

// In assembly to keep it whole. The compiler would share parts between products, and run out of registers.
LIFTER_INLINE int32_t mul32x16(int32_t a, int32_t b) {
  int32_t sum, part;
  __asm__(LIFTER_ASSEMBLY("uxth %[part], %[a]\n muls %[part], %[b]\n asrs %[part], #16\n"
                          "asrs %[sum], %[a], #16\n muls %[sum], %[b]\n adds %[sum], %[part]")
          : [sum] "=&l"(sum), [part] "=&l"(part)
          : [a] "l"(a), [b] "l"(b)
          : "cc");
  return sum;
}

LIFTER_INLINE int32_t mul32xLow(int32_t a, int32_t pair) { return mul32x16(a, (int16_t)pair); }
LIFTER_INLINE int32_t mul32xHigh(int32_t a, int32_t pair) { return mul32x16(a, pair >> 16); }

LIFTER_INLINE int32_t mulPair32x16(int32_t a, int32_t b, int32_t pair) {
  return mul32xLow(a, pair) + mul32xHigh(b, pair);
}

LIFTER_INLINE int32_t mulHigh(int32_t a, int32_t b) {
  const int32_t aLow = a & 0xffff, bLow = b & 0xffff;
  const int32_t first = (a >> 16) * bLow + (int32_t)((uint32_t)aLow * (uint32_t)bLow >> 16);
  const int32_t second = aLow * (b >> 16) + (first & 0xffff);
  return (a >> 16) * (b >> 16) + (first >> 16) + (second >> 16);
}

// The result fits a word, so the parts may wrap.
LIFTER_INLINE int32_t mulQ15(int32_t a, int32_t b) {
  const uint32_t aLow = (uint32_t)a & 0xffff;
  const uint32_t upper = (uint32_t)(a >> 16) * (uint32_t)b + aLow * (uint32_t)(b >> 16);
  return (int32_t)(2 * upper + (aLow * ((uint32_t)b & 0xffff) >> 15));
}

/** Drops the low `bits` of the rest, unless that would leave nothing. */
#define LIFTER_NARROW(bits) \
  "lsrs %[upper], %[rest], #" bits "\n beq 1f\n movs %[rest], %[upper]\n subs %[zeros], #" bits "\n 1:"

static inline int32_t leadingZeros(int32_t bits) {
  int32_t zeros = 32, upper;
  __asm__(LIFTER_ASSEMBLY(LIFTER_NARROW("16") LIFTER_NARROW("8") LIFTER_NARROW("4")
                          LIFTER_NARROW("2") LIFTER_NARROW("1"))
          : [rest] "+l"(bits), [zeros] "+l"(zeros), [upper] "=&l"(upper)
          :
          : "cc");
  return zeros - bits;
}

LIFTER_INLINE int32_t saturate16(int32_t value) { return (int16_t)value == value ? value : (value >> 31) ^ 32767; }

/** Adds to r4:r3 the square of the next word at r0, from its halves. */
#define LIFTER_ADD_SQUARE                                                  \
  "ldmia r0!, {r1}\n asrs r2, r1, #16\n uxth r1, r1\n"                     \
  "movs r7, r2\n muls r7, r1\n muls r2, r2\n muls r1, r1\n"                \
  "adds r3, r1\n adcs r4, r2\n"                                            \
  "lsls r1, r7, #17\n asrs r7, #15\n adds r3, r1\n adcs r4, r7\n"

/** The two sums of powerMoments, over the words from `bin` up to `end`. */
LIFTER_NAKED void lifter_sumPowers(const int32_t *bin LIFTER_IN_REGISTER, const int32_t *end LIFTER_IN_REGISTER,
                                   uint64_t *sums LIFTER_IN_REGISTER) {
  __asm__(LIFTER_ASSEMBLY("push {r2, r4-r7, lr}\n mov r12, r1\n"
                          "movs r3, #0\n movs r4, #0\n movs r5, #0\n movs r6, #0\n cmp r0, r1\n bhs 2f\n"
                          "1: adds r5, r3\n adcs r6, r4\n" LIFTER_ADD_SQUARE LIFTER_ADD_SQUARE
                          "cmp r0, r12\n blo 1b\n"
                          "2: pop {r2}\n stmia r2!, {r3-r6}\n pop {r4-r7, pc}"));
}

/** Adds to r3 the two products of the next words at r0 and r1. */
#define LIFTER_TWO_PRODUCTS                                     \
  "ldmia r0!, {r4}\n ldmia r1!, {r5}\n"                         \
  "sxth r6, r4\n sxth r7, r5\n muls r6, r7\n adds r3, r6\n"     \
  "asrs r4, #16\n asrs r5, #16\n muls r4, r5\n adds r3, r4\n"

// Eight products a turn, after the two and the four that `count` may have over.
LIFTER_NAKED int32_t lifter_dot(const int16_t *a LIFTER_IN_REGISTER, const int16_t *b LIFTER_IN_REGISTER,
                                int32_t count LIFTER_IN_REGISTER) {
  __asm__(LIFTER_ASSEMBLY("push {r4-r7, lr}\n movs r3, #0\n"
                          "lsrs r2, #2\n bcc 1f\n" LIFTER_TWO_PRODUCTS
                          "1: lsrs r2, #1\n bcc 2f\n adds r2, #1\n b 4f\n"
                          "2: beq 5f\n"
                          "3:" LIFTER_TWO_PRODUCTS LIFTER_TWO_PRODUCTS
                          "4:" LIFTER_TWO_PRODUCTS LIFTER_TWO_PRODUCTS
                          "subs r2, #1\n bne 3b\n"
                          "5: movs r0, r3\n pop {r4-r7, pc}"));
}

LIFTER_INLINE int32_t dot16(const int16_t *a, int32_t aAt, const int16_t *b, int32_t bAt, int32_t count) {
  return lifter_dot(a + aAt, b + bAt, count);
}

/** Adds to r3 one term of scaledDistance, for the difference in `gap`. z saturates where the product leaves 16 bits. */
#define LIFTER_TERM(gap, at)                                                       \
  "ldrb r7, [r2, #" at "]\n muls " gap ", r7\n"                                    \
  "sxth r7, " gap "\n cmp r7, " gap "\n bne 2" at "f\n"                            \
  "1" at ": asrs r7, #6\n muls r7, r7\n adds r3, r7\n"
/** A term's seldom taken branch, which lies outside the loop. lr holds 32,767. */
#define LIFTER_SATURATE(gap, at) \
  "2" at ": asrs r7, " gap ", #31\n mov " gap ", lr\n eors r7, " gap "\n b 1" at "b\n"
#define LIFTER_TWO_TERMS(first, second)                                            \
  "ldmia r0!, {r4}\n ldmia r1!, {r5}\n"                                            \
  "sxth r6, r4\n sxth r7, r5\n subs r6, r7\n" LIFTER_TERM("r6", first)             \
  "asrs r4, #16\n asrs r5, #16\n subs r4, r5\n" LIFTER_TERM("r4", second)

LIFTER_NAKED int32_t lifter_distance(const int16_t *x LIFTER_IN_REGISTER, const int16_t *means LIFTER_IN_REGISTER,
                                     const uint8_t *scales LIFTER_IN_REGISTER, int32_t count LIFTER_IN_REGISTER) {
  __asm__(LIFTER_ASSEMBLY("push {r4-r7, lr}\n cmp r3, #0\n beq 2f\n adds r3, r2\n mov r12, r3\n"
                          "movs r3, #0\n mvns r4, r3\n lsrs r4, #17\n mov lr, r4\n"
                          "1:" LIFTER_TWO_TERMS("0", "1") LIFTER_TWO_TERMS("2", "3")
                          "adds r2, #4\n cmp r2, r12\n blo 1b\n"
                          "2: movs r0, r3\n pop {r4-r7, pc}\n"
                          LIFTER_SATURATE("r6", "0") LIFTER_SATURATE("r4", "1")
                          LIFTER_SATURATE("r6", "2") LIFTER_SATURATE("r4", "3")));
}

LIFTER_INLINE int32_t scaledDistance(const int16_t *x, const int16_t *means, int32_t meansAt, const uint8_t *scales,
                                     int32_t scalesAt, int32_t count) {
  return lifter_distance(x, means + meansAt, scales + scalesAt, count);
}

/** Two terms of packedDistance, given where their means and their scales lie from r2. */
#define LIFTER_TWO_PACKED(mean, scale, nextMean, nextScale)                                           \
  "ldmia r0!, {r4}\n sxth r6, r4\n asrs r4, #16\n"                                                    \
  "ldrb r7, [r2, #" mean "]\n lsls r7, #5\n subs r6, r7\n" LIFTER_TERM("r6", scale)                   \
  "ldrb r7, [r2, #" nextMean "]\n lsls r7, #5\n subs r4, r7\n" LIFTER_TERM("r4", nextScale)

LIFTER_NAKED int32_t lifter_packed(const int16_t *x LIFTER_IN_REGISTER, const uint8_t *end LIFTER_IN_REGISTER,
                                   const uint8_t *packed LIFTER_IN_REGISTER) {
  __asm__(LIFTER_ASSEMBLY("push {r4, r6, r7, lr}\n movs r3, #0\n mvns r4, r3\n lsrs r4, #17\n mov lr, r4\n"
                          "1:" LIFTER_TWO_PACKED("0", "1", "2", "3") LIFTER_TWO_PACKED("4", "5", "6", "7")
                          "adds r2, #8\n cmp r2, r1\n blo 1b\n"
                          "movs r0, r3\n pop {r4, r6, r7, pc}\n"
                          LIFTER_SATURATE("r6", "1") LIFTER_SATURATE("r4", "3")
                          LIFTER_SATURATE("r6", "5") LIFTER_SATURATE("r4", "7")));
}

#define LIFTER_HAS_PACKED_DISTANCE
LIFTER_INLINE int32_t packedDistance(const int16_t *x, const uint8_t *packed, int32_t at, int32_t count) {
  return lifter_packed(x, packed + at + 2 * count, packed + at);
}

/** Takes the next word of weights from r4, and adds its products with r0 to r3 to a high register. */
#define LIFTER_ROW(sum)                                                      \
  "ldmia r4!, {r5}\n"                                                        \
  "sxth r6, r5\n muls r6, r2\n add " sum ", r6\n"                            \
  "asrs r6, r5, #16\n muls r6, r3\n add " sum ", r6\n lsls r5, #8\n"         \
  "sxth r6, r5\n muls r6, r0\n add " sum ", r6\n"                            \
  "asrs r6, r5, #16\n muls r6, r1\n add " sum ", r6\n"

#define LIFTER_FOUR_COLUMNS                                                          \
  "ldmia r7!, {r1, r3}\n sxth r0, r1\n asrs r1, #16\n sxth r2, r3\n asrs r3, #16\n" \
  LIFTER_ROW("r8") LIFTER_ROW("r9") LIFTER_ROW("r10") LIFTER_ROW("r11")

// The four sums stay in the high registers, which the compiler would leave idle.
LIFTER_NAKED void lifter_fourRows(const int32_t *weights LIFTER_IN_REGISTER, const int16_t *x LIFTER_IN_REGISTER,
                                  const int16_t *end LIFTER_IN_REGISTER, int32_t *sums LIFTER_IN_REGISTER) {
  __asm__(LIFTER_ASSEMBLY(
    "push {r4-r7, lr}\n mov r4, r8\n mov r5, r9\n mov r6, r10\n mov r7, r11\n push {r3-r7}\n"
    "mov r4, r0\n mov r7, r1\n mov r12, r2\n"
    "movs r0, #0\n mov r8, r0\n mov r9, r0\n mov r10, r0\n mov r11, r0\n"
    "subs r2, r7\n lsrs r2, #4\n bcs 2f\n"
    "1:" LIFTER_FOUR_COLUMNS "2:" LIFTER_FOUR_COLUMNS "cmp r7, r12\n blo 1b\n"
    "mov r0, r8\n mov r1, r9\n mov r2, r10\n mov r3, r11\n pop {r4}\n stmia r4!, {r0-r3}\n"
    "pop {r4-r7}\n mov r8, r4\n mov r9, r5\n mov r10, r6\n mov r11, r7\n pop {r4-r7, pc}"));
}

// A board with slow flash may say where it has a copy of some words of the weights.
#ifndef LIFTER_NEAREST_WEIGHTS
#define LIFTER_NEAREST_WEIGHTS(weights, words) (weights)
#endif

static inline void multiplyRows(const int32_t *weights, int32_t at, const int16_t *vector, int32_t vectorAt,
                                int32_t columns, int32_t rows, int32_t *sums) {
  for (int32_t row = 0; row < rows; row += 4, at += columns) {
    const int32_t *nearest = LIFTER_NEAREST_WEIGHTS(weights + at, columns);
    lifter_fourRows(nearest, vector + vectorAt, vector + vectorAt + columns, sums + row);
  }
}

#endif
