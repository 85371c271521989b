// Runs the primitives that a port may replace over their whole ranges, for the C library's self-test.
import type { Int } from "./formats.js";
import {
  cappedDistance,
  divide,
  dot16,
  leadingZeros,
  mul32x16,
  mul32xHigh,
  mul32xLow,
  mulHigh,
  mulPair32x16,
  mulQ15,
  multiplyRows,
  packedDistance,
  powerMoments,
  saturate16,
  scaledDistance,
  scaleSums,
  wrapAdd,
  wrapMul,
} from "./primitives.js";

/** As many as sweptResult has cases. */
export const SWEPT_PRIMITIVES: Int = 16;
/** The elements in each of the arrays that sweepPrimitive needs. */
export const SWEEP_ELEMENTS: Int = 48;

function scramble(seed: Int): Int {
  const mixed = wrapMul(seed ^ (seed >>> 15), 1103515245);
  return wrapAdd(mixed ^ (mixed >>> 13), 12345);
}

/** A value of any size, which one time in four is an end of the range. */
function anyValue(seed: Int): Int {
  const bits = scramble(seed);
  return (seed & 3) === 0 ? (bits >> 31) ^ 0x7fffffff : bits >> ((seed >> 2) & 31);
}

function sweptResult(
  which: Int,
  a: Int,
  b: Int,
  count: Int,
  bytes: Uint8Array,
  halves: Int16Array,
  words: Int32Array,
): Int {
  switch (which) {
    case 0:
      return mulQ15(a >> 1, b >> 16);
    case 1:
      return mul32x16(a, b >> 16);
    case 2:
      return mul32xLow(a, b);
    case 3:
      return mul32xHigh(a, b);
    case 4:
      return mulPair32x16(a >> 1, b >> 1, a ^ b);
    case 5:
      return mulHigh(a, b);
    case 6:
      return divide(a, (b >>> 1) | 1);
    case 7:
      return leadingZeros(a);
    case 8:
      return saturate16(a);
    case 9:
      for (let i = 0; i < count; i++) halves[i] >>= 5;
      return dot16(halves, 0, halves, SWEEP_ELEMENTS >> 1, count & ~1);
    case 10:
      return scaledDistance(halves, halves, SWEEP_ELEMENTS >> 1, bytes, 4, count & ~3);
    case 11:
      multiplyRows(words, 8, halves, 2, 4 + (count & 12), 8, words);
      return words[count & 7];
    case 13:
      return packedDistance(halves, bytes, count & 12, count & ~7);
    case 14:
      return cappedDistance(halves, bytes, count & 12, count & ~7, a >> 8);
    case 15:
      scaleSums(words, words, 8, 8, halves, (count & 2) - 2, 8, -1 - (b >>> 17), a >>> 17);
      return halves[8 + (count & 7)];
    default: {
      const shift = powerMoments(words, 1, 1 + count, words);
      return shift ^ words[0] ^ (words[1] << 1);
    }
  }
}

/** A hash of one primitive's results. */
export function sweepPrimitive(which: Int, bytes: Uint8Array, halves: Int16Array, words: Int32Array): Int {
  let seed = which;
  let hash = 0;
  for (let round = 0; round < 500; round++) {
    for (let i = 0; i < SWEEP_ELEMENTS; i++) {
      seed = scramble(seed);
      bytes[i] = seed >>> 24;
      halves[i] = anyValue(seed) >> 16;
      words[i] = anyValue(seed) >> 9;
    }
    const count = 8 + (round & 15);
    hash = scramble(hash ^ sweptResult(which, anyValue(seed), anyValue(scramble(seed)), count, bytes, halves, words));
  }
  return hash;
}
