// The primitives that have an ARM DSP instruction (Cortex-M4, M7, M33, M55, M85). Included by lifter_primitives.h.
#ifndef LIFTER_ARM_H
#define LIFTER_ARM_H

// A taken branch costs about as much as the body of a short loop.
#if __GNUC__ >= 8 && !defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define LIFTER_UNROLL _Pragma("GCC unroll 40")
#else
#define LIFTER_UNROLL
#endif

/** Two 16-bit or four 8-bit elements, loaded at once. */
typedef int32_t __attribute__((may_alias)) lifter_packed_t;

#define LIFTER_ARM_2(name, instruction)                               \
  LIFTER_INLINE int32_t name(int32_t a, int32_t b) {                  \
    int32_t result;                                                   \
    __asm__(instruction : "=r"(result) : "r"(a), "r"(b));             \
    return result;                                                    \
  }
#define LIFTER_ARM_3(name, instruction)                               \
  LIFTER_INLINE int32_t name(int32_t a, int32_t b, int32_t sum) {     \
    int32_t result;                                                   \
    __asm__(instruction : "=r"(result) : "r"(a), "r"(b), "r"(sum));   \
    return result;                                                    \
  }

LIFTER_ARM_2(mul32x16, "smulwb %0, %1, %2")
LIFTER_ARM_2(mul32xLow, "smulwb %0, %1, %2")
LIFTER_ARM_2(mul32xHigh, "smulwt %0, %1, %2")
LIFTER_ARM_2(mulHigh, "smmul %0, %1, %2")
LIFTER_ARM_2(lifter_qsub16, "qsub16 %0, %1, %2")
LIFTER_ARM_2(lifter_smulbb, "smulbb %0, %1, %2")
LIFTER_ARM_2(lifter_smulbt, "smulbt %0, %1, %2")
LIFTER_ARM_2(lifter_smultb, "smultb %0, %1, %2")
LIFTER_ARM_2(lifter_smultt, "smultt %0, %1, %2")
LIFTER_ARM_3(lifter_smlad, "smlad %0, %1, %2, %3")
LIFTER_ARM_3(lifter_smlawt, "smlawt %0, %1, %2, %3")

LIFTER_INLINE int32_t mulPair32x16(int32_t a, int32_t b, int32_t pair) {
  return lifter_smlawt(b, pair, mul32xLow(a, pair));
}

LIFTER_INLINE uint64_t lifter_addSquare64(uint64_t sum, int32_t value) {
  __asm__("smlal %Q0, %R0, %1, %1" : "+r"(sum) : "r"(value));
  return sum;
}

LIFTER_INLINE int32_t leadingZeros(int32_t bits) {
  int32_t zeros;
  __asm__("clz %0, %1" : "=r"(zeros) : "r"(bits));
  return zeros;
}

LIFTER_INLINE int32_t saturate16(int32_t value) {
  int32_t result;
  __asm__("ssat %0, #16, %1" : "=r"(result) : "r"(value) : "cc");
  return result;
}

typedef struct __attribute__((may_alias)) {
  int32_t words[2];
} lifter_two_words_t;

/** Loads two words and steps past them. The compiler seldom finds this form itself. */
#define LIFTER_LOAD_TWO(first, second, pointer)        \
  __asm__("ldrd %0, %1, [%2], #8"                      \
          : "=&r"(first), "=&r"(second), "+r"(pointer) \
          : "m"(*(const lifter_two_words_t *)(const void *)(pointer)))

LIFTER_INLINE int32_t lifter_addFour(int32_t sum, const lifter_packed_t **a, const lifter_packed_t **b) {
  int32_t a0, a1, b0, b1;
  LIFTER_LOAD_TWO(a0, a1, *a);
  LIFTER_LOAD_TWO(b0, b1, *b);
  return lifter_smlad(a1, b1, lifter_smlad(a0, b0, sum));
}

LIFTER_INLINE int32_t lifter_addTwelve(int32_t sum, const lifter_packed_t **a, const lifter_packed_t **b) {
  return lifter_addFour(lifter_addFour(lifter_addFour(sum, a, b), a, b), a, b);
}

LIFTER_INLINE int32_t dot16(const int16_t *a, int32_t aAt, const int16_t *b, int32_t bAt, int32_t count) {
  const lifter_packed_t *aPairs = (const lifter_packed_t *)(const void *)(a + aAt);
  const lifter_packed_t *bPairs = (const lifter_packed_t *)(const void *)(b + bAt);
  int32_t sum = 0;
  // A vector of cepstra, or of the usual bands, needs no loop.
  if (__builtin_constant_p(count) && count >= 12) sum = lifter_addTwelve(sum, &aPairs, &bPairs), count -= 12;
  if (__builtin_constant_p(count) && count >= 12) sum = lifter_addTwelve(sum, &aPairs, &bPairs), count -= 12;
  for (; count >= 4; count -= 4) sum = lifter_addFour(sum, &aPairs, &bPairs);
  return count & 2 ? lifter_smlad(*aPairs, *bPairs, sum) : sum;
}

/** Four terms of scaledDistance: four scales in one word, against two pairs each of x and means. */
#define LIFTER_FOUR_TERMS(scales)                                        \
  "ldrd %[low], %[high], [%[x]], #8\n"                                   \
  "ldrd %[a], %[b], [%[means]], #8\n"                                    \
  "qsub16 %[low], %[low], %[a]\n"                                        \
  "qsub16 %[high], %[high], %[b]\n"                                      \
  "uxtb16 %[b], " scales "\n"                                            \
  LIFTER_TERM("smulbb %[a], %[low], %[b]\n")                             \
  LIFTER_TERM("smulbt %[a], %[high], %[b]\n")                            \
  "uxtb16 %[b], " scales ", ror #8\n"                                    \
  LIFTER_TERM("smultb %[a], %[low], %[b]\n")                             \
  LIFTER_TERM("smultt %[a], %[high], %[b]\n")
#define LIFTER_TERM(multiply) multiply "ssat %[a], #10, %[a], asr #6\n smlabb %[sum], %[a], %[a], %[sum]\n"

static inline int32_t scaledDistance(const int16_t *x, const int16_t *means, int32_t meansAt, const uint8_t *scales,
                                     int32_t scalesAt, int32_t count) {
  int32_t sum = 0, low, high, a, b, first, second;
  means += meansAt;
  scales += scalesAt;
  __asm__("lsrs %[count], %[count], #3\n"
          "bcc 1f\n"
          "ldr %[first], [%[scales]], #4\n" LIFTER_FOUR_TERMS("%[first]")
          "1: beq 3f\n"
          "2: ldrd %[first], %[second], [%[scales]], #8\n" LIFTER_FOUR_TERMS("%[first]") LIFTER_FOUR_TERMS("%[second]")
          "subs %[count], %[count], #1\n"
          "bne 2b\n"
          "3:"
          : [sum] "+r"(sum), [x] "+r"(x), [means] "+r"(means), [scales] "+r"(scales), [count] "+r"(count),
            [low] "=&r"(low), [high] "=&r"(high), [a] "=&r"(a), [b] "=&r"(b), [first] "=&r"(first),
            [second] "=&r"(second)
          :
          : "cc", "memory");
  return sum;
}

/** Two terms of packedDistance: a pair of x, against a word of two means and their scales. */
#define LIFTER_TWO_PACKED(pair, word)                                    \
  "and %[a], %[mask], " word ", lsl #5\n"                                \
  "qsub16 " pair ", " pair ", %[a]\n"                                    \
  "uxtb16 " word ", " word ", ror #8\n"                                  \
  LIFTER_TERM("smulbb %[a], " pair ", " word "\n")                       \
  LIFTER_TERM("smultt %[a], " pair ", " word "\n")
#define LIFTER_FOUR_PACKED                                               \
  "ldrd %[low], %[high], [%[x]], #8\n"                                   \
  "ldrd %[first], %[second], [%[packed]], #8\n"                          \
  LIFTER_TWO_PACKED("%[low]", "%[first]") LIFTER_TWO_PACKED("%[high]", "%[second]")

#define LIFTER_HAS_CAPPED_DISTANCE
LIFTER_INLINE int32_t cappedDistance(const int16_t *x, const uint8_t *packed, int32_t at, int32_t count, int32_t cap) {
  int32_t sum = 0, low, high, a, first, second;
  packed += at;
  LIFTER_UNROLL
  for (int32_t done = 0; done < count; done += 8) {
    __asm__(LIFTER_FOUR_PACKED LIFTER_FOUR_PACKED
            : [sum] "+&r"(sum), [x] "+&r"(x), [packed] "+&r"(packed), [low] "=&r"(low), [high] "=&r"(high),
              [a] "=&r"(a), [first] "=&r"(first), [second] "=&r"(second)
            : [mask] "r"(0x1fe01fe0)
            : "memory");
    if (sum >= cap) return cap;
  }
  return sum;
}

#define LIFTER_HAS_PACKED_DISTANCE
LIFTER_INLINE int32_t packedDistance(const int16_t *x, const uint8_t *packed, int32_t at, int32_t count) {
  return cappedDistance(x, packed, at, count, INT_MAX);
}

/** Sixteen products: four values of the vector, against one word of each of four rows. */
#define LIFTER_FOUR_COLUMNS                                              \
  "ldrd %[low], %[high], [%[x]], #8\n"                                   \
  "ldrd %[a], %[b], [%[weights]], #8\n"                                  \
  LIFTER_ROW("%[sum0]", "%[a]") LIFTER_ROW("%[sum1]", "%[b]")            \
  "ldrd %[a], %[b], [%[weights]], #8\n"                                  \
  LIFTER_ROW("%[sum2]", "%[a]") LIFTER_ROW("%[sum3]", "%[b]")
#define LIFTER_ROW(sum, word)                                            \
  "smlad " sum ", " word ", %[high], " sum "\n"                          \
  "lsls " word ", " word ", #8\n"                                        \
  "smlad " sum ", " word ", %[low], " sum "\n"

// Nearly all of the phone network's time is spent here: one instruction for each product, and 1/16 for the loop.
static __attribute__((noinline, unused)) void lifter_multiplyPairs(const int32_t *weights, int32_t at,
                                                                   const int16_t *vector, int32_t vectorAt,
                                                                   int32_t columns, int32_t rows, int32_t *sums) {
  weights += at;
  vector += vectorAt;
  for (int32_t *end = sums + rows; sums < end; sums += 4) {
    int32_t sum0 = 0, sum1 = 0, sum2 = 0, sum3 = 0, count = columns, low, high, a, b;
    const int16_t *x = vector;
    __asm__("lsrs %[count], %[count], #3\n"
            "bcc 1f\n"
            "adds %[count], %[count], #1\n"
            "b 2f\n"
            "1:" LIFTER_FOUR_COLUMNS
            "2:" LIFTER_FOUR_COLUMNS
            "subs %[count], %[count], #1\n"
            "bne 1b"
            : [sum0] "+r"(sum0), [sum1] "+r"(sum1), [sum2] "+r"(sum2), [sum3] "+r"(sum3), [x] "+r"(x),
              [weights] "+r"(weights), [count] "+r"(count), [low] "=&r"(low), [high] "=&r"(high), [a] "=&r"(a),
              [b] "=&r"(b)
            :
            : "cc", "memory");
    sums[0] = sum0, sums[1] = sum1, sums[2] = sum2, sums[3] = sum3;
  }
}

#ifdef __ARM_FEATURE_MVE
#include "lifter_helium.h"
#else
LIFTER_INLINE void multiplyRows(const int32_t *weights, int32_t at, const int16_t *vector, int32_t vectorAt,
                                int32_t columns, int32_t rows, int32_t *sums) {
  lifter_multiplyPairs(weights, at, vector, vectorAt, columns, rows, sums);
}

// The compiler seldom finds the saturating instructions itself, so the network's own limits are named.
LIFTER_INLINE int16_t lifter_scaleSum(int32_t sum, int32_t factors, int32_t addend, int32_t low, int32_t high) {
  int32_t value = (mul32xLow(sum, factors) >> 12) + (addend + (factors >> 16));
  if (low == 0 && high == 2047) __asm__("usat %0, #11, %0" : "+r"(value) : : "cc");
  else if (low == -1024 && high == 1023) __asm__("ssat %0, #11, %0" : "+r"(value) : : "cc");
  else if (low == -32768 && high == 32767) value = saturate16(value);
  else value = value > high ? high : value < low ? low : value;
  return (int16_t)value;
}

#define LIFTER_HAS_SCALE_SUMS
LIFTER_INLINE void scaleSums(const int32_t *sums, const int32_t *factors, int32_t factorsAt, int32_t rows,
                             int16_t *values, int32_t addendsAt, int32_t outputAt, int32_t low, int32_t high) {
  const int16_t *addends = values + (addendsAt < 0 ? 0 : addendsAt);
  int16_t *output = values + outputAt;
  int32_t first, second, firstFactors, secondFactors;
  factors += factorsAt;
#define LIFTER_TWO_ROWS(at, adds)                                                                       \
  LIFTER_LOAD_TWO(first, second, sums);                                                                 \
  LIFTER_LOAD_TWO(firstFactors, secondFactors, factors);                                                \
  output[at] = lifter_scaleSum(first, firstFactors, adds ? addends[at] : 0, low, high);                 \
  output[at + 1] = lifter_scaleSum(second, secondFactors, adds ? addends[at + 1] : 0, low, high);
  const int16_t *end = output + rows;
  if (addendsAt < 0) for (; output < end; output += 4) { LIFTER_TWO_ROWS(0, false) LIFTER_TWO_ROWS(2, false) }
  else for (; output < end; output += 4, addends += 4) { LIFTER_TWO_ROWS(0, true) LIFTER_TWO_ROWS(2, true) }
}
#endif

#endif
