// The checked twin of every operator and primitive. Each stops the program where JavaScript and C could part,
// naming the TypeScript line. For tests on a host: this is the only header of the core that needs a C library.
#ifndef LIFTER_CHECKED_H
#define LIFTER_CHECKED_H

#include <stdio.h>
#include <stdlib.h>

#include "lifter_primitives.h"

#define LIFTER_CHECKED
#define LIFTER_TRAP_STATUS 70

/** A TypeScript "file:line". */
typedef const char *checked_Where;

#ifndef LIFTER_TRAP
#define LIFTER_TRAP(where, fault, value) (fprintf(stderr, "%s: %s: %lld\n", where, fault, value), exit(LIFTER_TRAP_STATUS))
#endif

static inline int32_t checked_within(int64_t value, int64_t low, int64_t high, const char *fault, checked_Where where) {
  if (value < low || value > high) LIFTER_TRAP(where, fault, (long long)value);
  return (int32_t)value;
}

static inline int32_t checked_fits(int64_t value, checked_Where where) {
  return checked_within(value, INT32_MIN, INT32_MAX, "overflow", where);
}

static inline int32_t checked_count(int32_t count, int32_t least, checked_Where where) {
  return checked_within(count, least, 31, "bad shift count", where);
}

static inline void checked_multiple(int64_t value, int32_t step, checked_Where where) {
  if (value % step != 0) LIFTER_TRAP(where, "misaligned offset or count", (long long)value);
}

// Arrays know their length.
#define CHECKED_SPAN(bits, type, low, high)                                                                    \
  typedef struct {                                                                                             \
    type *at;                                                                                                  \
    int32_t count;                                                                                             \
  } checked_Span##bits;                                                                                        \
  static inline int32_t checked_load##bits(checked_Span##bits span, int32_t index, checked_Where where) {      \
    return span.at[checked_within(index, 0, span.count - 1, "index out of range", where)];                     \
  }                                                                                                            \
  static inline void checked_store##bits(checked_Span##bits span, int32_t index, int32_t value,                \
                                         checked_Where where) {                                                \
    checked_within(index, 0, span.count - 1, "index out of range", where);                                     \
    span.at[index] = (type)checked_within(value, low, high, "store does not fit", where);                      \
  }                                                                                                            \
  /* `count` elements from `from`, which a packed load reads a word at a time. */                              \
  static inline void checked_words##bits(checked_Span##bits span, int32_t from, int32_t count,                 \
                                         checked_Where where) {                                                \
    checked_within(from, 0, span.count, "index out of range", where);                                          \
    checked_within((int64_t)from + count, from, span.count, "index out of range", where);                      \
    checked_multiple((int64_t)((uintptr_t)span.at & 3) + (int64_t)from * (bits / 8), 4, where);                \
    checked_multiple(count, 32 / bits, where);                                                                 \
  }

CHECKED_SPAN(8, uint8_t, 0, UINT8_MAX)
CHECKED_SPAN(16, int16_t, INT16_MIN, INT16_MAX)
CHECKED_SPAN(32, int32_t, INT32_MIN, INT32_MAX)

#undef LIFTER_ARRAY
#undef LIFTER_POINTER
#define LIFTER_ARRAY(bits, pointer, count) ((checked_Span##bits){(void *)(uintptr_t)(pointer), (int32_t)(count)})
#define LIFTER_POINTER(array) ((array).at)

#define CHECKED_VIEW(name, bits)                                                                               \
  static inline checked_Span##bits checked_##name(checked_Span8 bytes, int32_t byteOffset, int32_t count,      \
                                                  checked_Where where) {                                       \
    checked_within(byteOffset, 0, bytes.count, "view out of range", where);                                    \
    checked_within(byteOffset + (int64_t)count * (bits / 8), byteOffset, bytes.count, "view out of range", where); \
    checked_multiple((int64_t)((uintptr_t)bytes.at & 3) + byteOffset, bits / 8, where);                        \
    return (checked_Span##bits){bytes.at ? name(bytes.at, byteOffset, count) : NULL, count};                   \
  }

CHECKED_VIEW(viewBytes, 8)
CHECKED_VIEW(viewInt16, 16)
CHECKED_VIEW(viewInt32, 32)

#define CHECKED_1(name, result)                                                                                \
  static inline int32_t checked_##name(int32_t a, checked_Where where) { return (void)where, result; }
#define CHECKED_2(name, result)                                                                                \
  static inline int32_t checked_##name(int32_t a, int32_t b, checked_Where where) { return (void)where, result; }

CHECKED_1(negate, checked_fits(-(int64_t)a, where))
CHECKED_2(add, checked_fits((int64_t)a + b, where))
CHECKED_2(subtract, checked_fits((int64_t)a - b, where))
CHECKED_2(multiply, checked_fits((int64_t)a * b, where))
CHECKED_2(shiftLeft, checked_fits(a * ((int64_t)1 << checked_count(b, 0, where)), where))
CHECKED_2(shiftRight, a >> checked_count(b, 0, where))
CHECKED_2(shiftUnsigned, LIFTER_SHIFT_UNSIGNED(a, checked_count(b, 1, where)))

static inline int32_t checked_half(int32_t value, checked_Where where) {
  return checked_within(value, INT16_MIN, INT16_MAX, "operand does not fit 16 bits", where);
}

CHECKED_1(leadingZeros, leadingZeros(a))
CHECKED_1(saturate16, saturate16(a))
CHECKED_2(mulQ15, checked_fits(((int64_t)a * b) >> 15, where))
CHECKED_2(mul32x16, mul32x16(a, checked_half(b, where)))
CHECKED_2(mul32xLow, mul32xLow(a, b))
CHECKED_2(mul32xHigh, mul32xHigh(a, b))
CHECKED_2(mulHigh, mulHigh(a, b))
CHECKED_2(divide, divide(a, checked_within(b, 1, INT32_MAX, "divisor is not positive", where)))
CHECKED_2(wrapAdd, wrapAdd(a, b))
CHECKED_2(wrapSub, wrapSub(a, b))
CHECKED_2(wrapMul, wrapMul(a, b))
CHECKED_2(wrapShiftLeft, wrapShiftLeft(a, checked_count(b, 0, where)))
CHECKED_2(hasStage, hasStage(a, b))
CHECKED_1(hasVerifier, hasVerifier(a))
CHECKED_1(hasModelChecks, hasModelChecks(a))
CHECKED_1(hasSteering, hasSteering(a))

static inline int32_t checked_mulPair32x16(int32_t a, int32_t b, int32_t pair, checked_Where where) {
  return checked_add(mul32xLow(a, pair), mul32xHigh(b, pair), where);
}

static inline int32_t checked_powerMoments(checked_Span32 bins, int32_t from, int32_t to, checked_Span32 moments,
                                           checked_Where where) {
  checked_words32(bins, checked_multiply(2, from, where), checked_fits(2 * ((int64_t)to - from), where), where);
  checked_words32(moments, 0, 2, where);
  uint64_t total = 0, moment = 0;
  for (int32_t at = 2 * from; at < 2 * to; at++) {
    if (at % 2 == 0) moment += total;
    total = lifter_addSquare64(total, bins.at[at]);
    checked_within((int64_t)((total | moment) >> 53), 0, 0, "overflow, in units of 2^53", where);
  }
  return powerMoments(bins.at, from, to, moments.at);
}

static inline int32_t checked_dot16(checked_Span16 a, int32_t aAt, checked_Span16 b, int32_t bAt, int32_t count,
                                    checked_Where where) {
  checked_words16(a, aAt, count, where);
  checked_words16(b, bAt, count, where);
  int32_t sum = 0;
  for (int32_t i = 0; i < count; i++) sum = checked_add(sum, a.at[aAt + i] * b.at[bAt + i], where);
  return sum;
}

static inline void checked_multiplyRows(checked_Span32 weights, int32_t at, checked_Span16 vector, int32_t vectorAt,
                                        int32_t columns, int32_t rows, checked_Span32 sums, checked_Where where) {
  checked_multiple(checked_within(columns, 4, INT32_MAX, "index out of range", where), 4, where);
  checked_multiple(checked_within(rows, 4, INT32_MAX, "index out of range", where), 4, where);
  checked_words32(weights, at, checked_multiply(columns / 4, rows, where), where);
  checked_words16(vector, vectorAt, columns, where);
  checked_words32(sums, 0, rows, where);
  multiplyRows(weights.at, at, vector.at, vectorAt, columns, rows, sums.at);
}

static inline void checked_scaleSums(checked_Span32 sums, checked_Span32 factors, int32_t factorsAt, int32_t rows,
                                     checked_Span16 values, int32_t addendsAt, int32_t outputAt, int32_t low,
                                     int32_t high, checked_Where where) {
  checked_multiple(checked_within(rows, 4, INT32_MAX, "index out of range", where), 4, where);
  checked_words32(sums, 0, rows, where);
  checked_words32(factors, factorsAt, rows, where);
  if (addendsAt >= 0) checked_words16(values, addendsAt, rows, where);
  checked_words16(values, outputAt, rows, where);
  checked_within(high, checked_within(low, INT16_MIN, INT16_MAX, "overflow", where), INT16_MAX, "overflow", where);
  scaleSums(sums.at, factors.at, factorsAt, rows, values.at, addendsAt, outputAt, low, high);
}

static inline int32_t checked_scaledDistance(checked_Span16 x, checked_Span16 means, int32_t meansAt,
                                             checked_Span8 scales, int32_t scalesAt, int32_t count,
                                             checked_Where where) {
  checked_words16(x, 0, count, where);
  checked_words16(means, meansAt, count, where);
  checked_words8(scales, scalesAt, count, where);
  checked_within(count, 0, 8188, "overflow", where);
  return scaledDistance(x.at, means.at, meansAt, scales.at, scalesAt, count);
}

static inline int32_t checked_packedDistance(checked_Span16 x, checked_Span8 packed, int32_t at, int32_t count,
                                             checked_Where where) {
  checked_within(count, 8, 8184, "overflow", where);
  checked_within(count & 7, 0, 0, "misaligned", where);
  checked_words16(x, 0, count, where);
  checked_words8(packed, at, 2 * count, where);
  return packedDistance(x.at, packed.at, at, count);
}

static inline int32_t checked_cappedDistance(checked_Span16 x, checked_Span8 packed, int32_t at, int32_t count,
                                             int32_t cap, checked_Where where) {
  const int32_t distance = checked_packedDistance(x, packed, at, count, where);
  return distance < cap ? distance : cap;
}

#endif
