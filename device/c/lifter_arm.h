// The primitives that have an ARM DSP instruction (Cortex-M4, M7, M33). Included by lifter_primitives.h.
#ifndef LIFTER_ARM_H
#define LIFTER_ARM_H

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

static inline int32_t dot16(const int16_t *a, int32_t aAt, const int16_t *b, int32_t bAt, int32_t count) {
  const lifter_packed_t *aPairs = (const lifter_packed_t *)(const void *)(a + aAt);
  const lifter_packed_t *bPairs = (const lifter_packed_t *)(const void *)(b + bAt);
  int32_t sum = 0;
  for (int32_t pairs = count >> 1; pairs > 0; pairs--) sum = lifter_smlad(*aPairs++, *bPairs++, sum);
  return sum;
}

LIFTER_INLINE int32_t lifter_addSquare(int32_t sum, int32_t product) {
  int32_t z;
  __asm__("ssat %0, #10, %1, asr #6" : "=r"(z) : "r"(product) : "cc");
  return sum + z * z;
}

static inline int32_t scaledDistance(const int16_t *x, const int16_t *means, int32_t meansAt, const uint8_t *scales,
                                     int32_t scalesAt, int32_t count) {
  const lifter_packed_t *xPairs = (const lifter_packed_t *)(const void *)x;
  const lifter_packed_t *meanPairs = (const lifter_packed_t *)(const void *)(means + meansAt);
  const lifter_packed_t *scaleFours = (const lifter_packed_t *)(const void *)(scales + scalesAt);
  int32_t sum = 0;
  for (int32_t fours = count >> 2; fours > 0; fours--) {
    const int32_t packed = *scaleFours++;
    int32_t even, odd;
    __asm__("uxtb16 %0, %1" : "=r"(even) : "r"(packed));
    __asm__("uxtb16 %0, %1, ror #8" : "=r"(odd) : "r"(packed));
    const int32_t first = lifter_qsub16(xPairs[0], meanPairs[0]);
    const int32_t second = lifter_qsub16(xPairs[1], meanPairs[1]);
    sum = lifter_addSquare(sum, lifter_smulbb(first, even));
    sum = lifter_addSquare(sum, lifter_smultb(first, odd));
    sum = lifter_addSquare(sum, lifter_smulbt(second, even));
    sum = lifter_addSquare(sum, lifter_smultt(second, odd));
    xPairs += 2;
    meanPairs += 2;
  }
  return sum;
}

#endif
