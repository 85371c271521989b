// The operations that the core is built on, as shared/arithmetic/primitives.ts defines them. Each has a portable
// body here. A port may replace any of them with its own instructions, as lifter_arm.h does.
#ifndef LIFTER_PRIMITIVES_H
#define LIFTER_PRIMITIVES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// What the core needs of a C compiler, beyond C99.
typedef char lifter_needs_an_int_of_32_bits[INT_MAX >= 2147483647 ? 1 : -1];
typedef char lifter_needs_arithmetic_right_shifts[(-7 >> 1) == -4 ? 1 : -1];

// The stages to link. All of them, unless the build says otherwise.
#ifndef LIFTER_STAGES
#define LIFTER_STAGES (-1)
#endif

// 0 leaves out the verifier, and models that have one are then refused.
#ifndef LIFTER_VERIFIER
#define LIFTER_VERIFIER 1
#endif

// 0 is for a build that only ever gets one model, which Lifter has checked. Only its checksum is then checked again.
#ifndef LIFTER_MODEL_CHECKS
#define LIFTER_MODEL_CHECKS 1
#endif

// 0 leaves out the code that carries out the app's orders, which are then refused.
#ifndef LIFTER_STEERING
#define LIFTER_STEERING 1
#endif

#ifdef __GNUC__
#ifdef __OPTIMIZE_SIZE__
#define LIFTER_INLINE static inline __attribute__((unused))
#else
#define LIFTER_INLINE static inline __attribute__((always_inline, unused))
#endif
#define LIFTER_NOINLINE static __attribute__((noinline))
#define LIFTER_ALIGNED __attribute__((aligned(4), unused))
// No one program calls every function of the core.
#define LIFTER_CORE_BEGIN _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wunused-function\"")
#define LIFTER_CORE_END _Pragma("GCC diagnostic pop")
#else
#define LIFTER_INLINE static inline
#define LIFTER_NOINLINE static
#define LIFTER_ALIGNED
#define LIFTER_CORE_BEGIN
#define LIFTER_CORE_END
#endif

// How C that calls the core passes an array, and reads one of a record's. The checked build redefines both.
// It drops const, because a record that serves both the model and its adapted copy in RAM cannot promise it.
#define LIFTER_ARRAY(bits, pointer, count) ((void *)(uintptr_t)(pointer))
#define LIFTER_POINTER(array) (array)

// JavaScript's << and >>>.
#define LIFTER_SHIFT_LEFT(value, count) ((int32_t)((uint32_t)(value) << (count)))
#define LIFTER_SHIFT_UNSIGNED(value, count) ((int32_t)((uint32_t)(value) >> (count)))

// Define LIFTER_PORTABLE to keep to plain C on a Cortex-M or a RISC-V.
#if defined(__GNUC__) && defined(__thumb2__) && defined(__ARM_FEATURE_DSP) && !defined(LIFTER_PORTABLE)
#include "lifter_arm.h"
#elif defined(__GNUC__) && (defined(__ARM_ARCH_6M__) || defined(__ARM_ARCH_8M_BASE__)) && !defined(LIFTER_PORTABLE)
#include "lifter_m0.h"
#else

#if defined(__GNUC__) && defined(__riscv_mul) && __riscv_xlen == 32 && !defined(__riscv_32e) && !defined(LIFTER_PORTABLE)
#include "lifter_riscv.h"
#else
LIFTER_INLINE int32_t mul32x16(int32_t a, int32_t b) { return (a >> 16) * b + (((a & 0xffff) * b) >> 16); }
LIFTER_INLINE int32_t mul32xLow(int32_t a, int32_t pair) { return mul32x16(a, LIFTER_SHIFT_LEFT(pair, 16) >> 16); }
LIFTER_INLINE int32_t mul32xHigh(int32_t a, int32_t pair) { return mul32x16(a, pair >> 16); }
#endif

LIFTER_INLINE int32_t mulPair32x16(int32_t a, int32_t b, int32_t pair) {
  return mul32xLow(a, pair) + mul32xHigh(b, pair);
}

LIFTER_INLINE int32_t mulHigh(int32_t a, int32_t b) { return (int32_t)(((int64_t)a * b) >> 32); }

static inline int32_t leadingZeros(int32_t bits) {
  uint32_t rest = (uint32_t)bits;
  int32_t zeros = 32;
  for (int32_t step = 16; step > 0; step >>= 1) {
    if (rest >> step != 0) {
      rest >>= step;
      zeros -= step;
    }
  }
  return zeros - (int32_t)rest;
}

LIFTER_INLINE int32_t saturate16(int32_t value) { return value > 32767 ? 32767 : value < -32768 ? -32768 : value; }

#define LIFTER_LOAD_TWO(first, second, pointer) (first = *pointer++, second = *pointer++)

LIFTER_INLINE uint64_t lifter_addSquare64(uint64_t sum, int32_t value) { return sum + (uint64_t)((int64_t)value * value); }

static inline int32_t dot16(const int16_t *a, int32_t aAt, const int16_t *b, int32_t bAt, int32_t count) {
  // Unsigned, so that a forged model's table wraps as it does on other targets, and is not undefined.
  uint32_t sum = 0;
  for (int32_t i = 0; i < count; i++) sum += (uint32_t)(a[aAt + i] * b[bAt + i]);
  return (int32_t)sum;
}

static inline int32_t scaledDistance(const int16_t *x, const int16_t *means, int32_t meansAt, const uint8_t *scales,
                                     int32_t scalesAt, int32_t count) {
  int32_t sum = 0;
  for (int32_t i = 0; i < count; i++) {
    int32_t z = ((x[i] - means[meansAt + i]) * scales[scalesAt + i]) >> 6;
    z = z > 511 ? 511 : z < -512 ? -512 : z;
    sum += z * z;
  }
  return sum;
}

static inline void multiplyRows(const int32_t *weights, int32_t at, const int16_t *vector, int32_t vectorAt,
                                int32_t columns, int32_t rows, int32_t *sums) {
  weights += at;
  vector += vectorAt;
  int32_t row = 0;
#ifdef LIFTER_RISCV_H
  for (; row + 16 <= rows; row += 16, weights += 4 * columns) lifter_sixteenRows(weights, vector, columns, sums + row);
#endif
  for (; row < rows; row += 4, weights += columns) {
    // Unsigned, as in dot16. Two rows at a time suit a processor with eight registers.
    for (int32_t pair = 0; pair < 4; pair += 2) {
      uint32_t upper = 0, lower = 0;
      const int32_t *words = weights + pair;
      for (const int16_t *x = vector; x < vector + columns; x += 4, words += 4) {
        int32_t first = words[0], second = words[1];
        upper += (uint32_t)((int16_t)first * x[2]) + (uint32_t)((first >> 16) * x[3]);
        lower += (uint32_t)((int16_t)second * x[2]) + (uint32_t)((second >> 16) * x[3]);
        first = (int32_t)((uint32_t)first << 8), second = (int32_t)((uint32_t)second << 8);
        upper += (uint32_t)((int16_t)first * x[0]) + (uint32_t)((first >> 16) * x[1]);
        lower += (uint32_t)((int16_t)second * x[0]) + (uint32_t)((second >> 16) * x[1]);
      }
      sums[row + pair] = (int32_t)upper;
      sums[row + pair + 1] = (int32_t)lower;
    }
  }
}

#endif

// A header for another instruction set may leave these three out.
#ifndef LIFTER_HAS_SCALE_SUMS
LIFTER_INLINE void scaleSums(const int32_t *sums, const int32_t *factors, int32_t factorsAt, int32_t rows,
                             int16_t *values, int32_t addendsAt, int32_t outputAt, int32_t low, int32_t high) {
  const int16_t *addend = addendsAt < 0 ? values : values + addendsAt;
  int16_t *output = values + outputAt;
  factors += factorsAt;
  for (const int32_t *end = sums + rows; sums < end; sums++, factors++) {
    int32_t value = (mul32xLow(*sums, *factors) >> 12) + (*factors >> 16);
    if (addendsAt >= 0) value += *addend++;
    value = value > high ? high : value;
    *output++ = (int16_t)(value < low ? low : value);
  }
}
#endif

#ifndef LIFTER_HAS_PACKED_DISTANCE
static inline int32_t packedDistance(const int16_t *x, const uint8_t *packed, int32_t at, int32_t count) {
  int32_t sum = 0;
  packed += at;
  for (int32_t i = 0; i < count; i++, packed += 2) {
    int32_t z = ((x[i] - 32 * packed[0]) * packed[1]) >> 6;
    z = z > 511 ? 511 : z < -512 ? -512 : z;
    sum += z * z;
  }
  return sum;
}
#endif

#ifndef LIFTER_HAS_CAPPED_DISTANCE
static inline int32_t cappedDistance(const int16_t *x, const uint8_t *packed, int32_t at, int32_t count, int32_t cap) {
  const int32_t distance = packedDistance(x, packed, at, count);
  return distance < cap ? distance : cap;
}
#endif

// Stands before a loop that is worth writing out in full.
#ifndef LIFTER_UNROLL
#define LIFTER_UNROLL
#endif

#ifndef LIFTER_M0_H
LIFTER_INLINE int32_t mulQ15(int32_t a, int32_t b) { return (int32_t)(((int64_t)a * b) >> 15); }
#endif

LIFTER_INLINE int32_t divide(int32_t a, int32_t b) { return a / b; }
LIFTER_INLINE int32_t wrapAdd(int32_t a, int32_t b) { return (int32_t)((uint32_t)a + (uint32_t)b); }
LIFTER_INLINE int32_t wrapSub(int32_t a, int32_t b) { return (int32_t)((uint32_t)a - (uint32_t)b); }
LIFTER_INLINE int32_t wrapMul(int32_t a, int32_t b) { return (int32_t)((uint32_t)a * (uint32_t)b); }
LIFTER_INLINE int32_t wrapShiftLeft(int32_t bits, int32_t count) { return LIFTER_SHIFT_LEFT(bits, count); }
LIFTER_INLINE bool hasSteering(bool steered) { return steered && LIFTER_STEERING; }
LIFTER_INLINE bool hasStage(int32_t stages, int32_t stage) { return (stages & stage & (LIFTER_STAGES)) != 0; }
LIFTER_INLINE bool hasModelChecks(bool needed) { return needed && LIFTER_MODEL_CHECKS; }
LIFTER_INLINE bool hasVerifier(bool present) { return present && LIFTER_VERIFIER; }

/** The low word of `wide` >> `shift`, for a shift below 32. */
LIFTER_INLINE int32_t lifter_narrow(uint64_t wide, int32_t shift) {
  return (int32_t)(((uint32_t)wide >> shift) | ((uint32_t)(wide >> 32) << 1 << (31 - shift)));
}

LIFTER_INLINE int32_t powerMoments(const int32_t *bins, int32_t from, int32_t to, int32_t *moments) {
#ifdef LIFTER_M0_H
  uint64_t sums[2];
  lifter_sumPowers(bins + 2 * from, bins + 2 * to, sums);
  const uint64_t total = sums[0], moment = sums[1];
#else
  uint64_t total = 0, moment = 0;
  const int32_t *bin = bins + 2 * from;
  for (int32_t left = to - from; left > 0; left--) {
    int32_t real, imaginary;
    LIFTER_LOAD_TWO(real, imaginary, bin);
    moment += total;
    total = lifter_addSquare64(lifter_addSquare64(total, real), imaginary);
  }
#endif
  const int32_t shift = 32 - leadingZeros((int32_t)((total | moment) >> 29));
  moments[0] = lifter_narrow(total, shift);
  moments[1] = lifter_narrow(moment, shift);
  return shift;
}

// A view is only stored to if `bytes` may be: the compiler has checked that.
LIFTER_INLINE uint8_t *viewBytes(const uint8_t *bytes, int32_t byteOffset, int32_t count) {
  (void)count;
  return (uint8_t *)(uintptr_t)(bytes + byteOffset);
}

LIFTER_INLINE int16_t *viewInt16(const uint8_t *bytes, int32_t byteOffset, int32_t count) {
  return (int16_t *)(void *)viewBytes(bytes, byteOffset, count);
}

LIFTER_INLINE int32_t *viewInt32(const uint8_t *bytes, int32_t byteOffset, int32_t count) {
  return (int32_t *)(void *)viewBytes(bytes, byteOffset, count);
}

#endif
