// The operations that the compiler does not translate. Each has this body, a portable C body and, where the
// instruction exists, an ARM DSP body. The checked twin of each traps a breach of the range stated here.
import type { Int, Q15 } from "./formats.js";

/** Two signed 16-bit values in one word, as an Int32Array reads two neighbours of an Int16Array. */
export type Pair = number;

/** floor(a * b / 2^15). The result must fit 32 bits. */
export function mulQ15(a: Int, b: Q15): Int {
  return Math.floor((a * b) / 32768) | 0;
}

/** floor(a * b / 2^16), where b fits 16 signed bits. SMULWB. */
export function mul32x16(a: Int, b: Int): Int {
  return (Math.imul(a >> 16, b) + (Math.imul(a & 0xffff, b) >> 16)) | 0;
}

/** mul32x16 by the low half of a pair. SMULWB. */
export function mul32xLow(a: Int, pair: Pair): Int {
  return mul32x16(a, (pair << 16) >> 16);
}

/** mul32x16 by the high half of a pair. SMULWT. */
export function mul32xHigh(a: Int, pair: Pair): Int {
  return mul32x16(a, pair >> 16);
}

/** mul32xLow(a, pair) + mul32xHigh(b, pair), which must fit 32 bits. SMULWB, SMLAWT. */
export function mulPair32x16(a: Int, b: Int, pair: Pair): Int {
  return (mul32xLow(a, pair) + mul32xHigh(b, pair)) | 0;
}

/** floor(a * b / 2^32). SMMUL. */
export function mulHigh(a: Int, b: Int): Int {
  return Math.floor((a * (b >> 16) + Math.floor((a * (b & 0xffff)) / 65536)) / 65536) | 0;
}

/** a / b rounded towards zero. b must be positive. */
export function divide(a: Int, b: Int): Int {
  return (a / b) | 0;
}

/** The zero bits above the highest one bit: 32 for zero. CLZ. */
export function leadingZeros(bits: Int): Int {
  return Math.clz32(bits);
}

/** The nearest value that fits 16 signed bits. SSAT. */
export function saturate16(value: Int): Int {
  return value > 32767 ? 32767 : value < -32768 ? -32768 : value;
}

/** a + b modulo 2^32, for counters. */
export function wrapAdd(a: Int, b: Int): Int {
  return (a + b) | 0;
}

/** a - b modulo 2^32: the distance between two counters, right across their wrap. */
export function wrapSub(a: Int, b: Int): Int {
  return (a - b) | 0;
}

/** a * b modulo 2^32, for hashes. */
export function wrapMul(a: Int, b: Int): Int {
  return Math.imul(a, b);
}

/** A left shift by 0 to 31 that may lose bits or reach the sign, for bit patterns. */
export function wrapShiftLeft(bits: Int, count: Int): Int {
  return bits << count;
}

/** The sum of a[aAt + i] * b[bAt + i]. Offsets and count are even, and every partial sum fits 32 bits. SMLAD. */
export function dot16(a: Int16Array, aAt: Int, b: Int16Array, bAt: Int, count: Int): Int {
  let sum = 0;
  for (let i = 0; i < count; i++) sum = (sum + Math.imul(a[aAt + i], b[bAt + i])) | 0;
  return sum;
}

/**
 * The sum of z^2, where z = ((x[i] - means[meansAt + i]) * scales[scalesAt + i]) >> 6, saturated to 10 signed bits.
 * Offsets and count are multiples of 4, and each difference is first saturated to 16 bits, which cannot change z.
 * QSUB16, SMULxy, SSAT, SMLABB.
 */
export function scaledDistance(
  x: Int16Array,
  means: Int16Array,
  meansAt: Int,
  scales: Uint8Array,
  scalesAt: Int,
  count: Int,
): Int {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const z = Math.max(-512, Math.min(511, Math.imul(x[i] - means[meansAt + i], scales[scalesAt + i]) >> 6));
    sum = (sum + Math.imul(z, z)) | 0;
  }
  return sum;
}

/**
 * The same for a Gaussian in half the bytes: from packed[at], each term has its mean in steps of 32 and then its scale.
 * `at` is a multiple of 4, and count a positive multiple of 8.
 */
export function packedDistance(x: Int16Array, packed: Uint8Array, at: Int, count: Int): Int {
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const product = Math.imul(x[i] - 32 * packed[at + 2 * i], packed[at + 2 * i + 1]);
    const z = Math.max(-512, Math.min(511, product >> 6));
    sum = (sum + Math.imul(z, z)) | 0;
  }
  return sum;
}

/** packedDistance, or `cap` if that is less. A body may therefore stop adding terms when it has reached `cap`. */
export function cappedDistance(x: Int16Array, packed: Uint8Array, at: Int, count: Int, cap: Int): Int {
  return Math.min(packedDistance(x, packed, at, count), cap);
}

/**
 * sums = a matrix times `columns` values from vector[vectorAt], modulo 2^32. Both its sizes are positive multiples of 4,
 * and vectorAt is even. From weights[at], four words hold four rows' weights for four columns, then for the next four.
 * A weight has one byte, but is read as 16 bits with the byte below it, which saves unpacking: the halves of
 * word << 8 weigh the first two columns, and those of the word itself the last two. SMLAD.
 */
export function multiplyRows(
  weights: Int32Array,
  at: Int,
  vector: Int16Array,
  vectorAt: Int,
  columns: Int,
  rows: Int,
  sums: Int32Array,
): void {
  for (let row = 0; row < rows; row++) {
    const first = at + (row >> 2) * columns + (row & 3);
    let sum = 0;
    for (let column = 0; column < columns; column += 4) {
      const word = weights[first + column];
      const x = vectorAt + column;
      const firstTwo = ((word << 24) >> 16) * vector[x] + ((word << 8) >> 16) * vector[x + 1];
      sum = (sum + firstTwo + ((word << 16) >> 16) * vector[x + 2] + (word >> 16) * vector[x + 3]) | 0;
    }
    sums[row] = sum;
  }
}

/**
 * Makes a layer's outputs of its sums. A row's factors are a Pair of its scale and its bias:
 *   values[outputAt + row] = sum scale / 2^28 + bias + values[addendsAt + row], held from `low` to `high`
 * `rows` is a positive multiple of 4. The places are even, and are the same or a whole run apart. Below 0, there are no addends.
 */
export function scaleSums(
  sums: Int32Array,
  factors: Int32Array,
  factorsAt: Int,
  rows: Int,
  values: Int16Array,
  addendsAt: Int,
  outputAt: Int,
  low: Int,
  high: Int,
): void {
  for (let row = 0; row < rows; row++) {
    const pair = factors[factorsAt + row];
    const value = (mul32xLow(sums[row], pair) >> 12) + (pair >> 16) + (addendsAt < 0 ? 0 : values[addendsAt + row]);
    values[outputAt + row] = Math.max(low, Math.min(high, value));
  }
}

/**
 * With p[k] = bins[2k]^2 + bins[2k + 1]^2, for k from `from` up to `to` - 1: the sum of p[k] and the sum of
 * (to - 1 - k) p[k], both below 2^53. Stores them in moments[0] and [1], shifted right by the least count that
 * brings both below 2^29, and returns that count. SMLAL.
 */
export function powerMoments(bins: Int32Array, from: Int, to: Int, moments: Int32Array): Int {
  let total = 0;
  let moment = 0;
  for (let at = 2 * from; at < 2 * to; at += 2) {
    moment += total;
    total += bins[at] * bins[at] + bins[at + 1] * bins[at + 1];
  }
  const shift = 32 - Math.clz32(Math.floor(Math.max(total, moment) / 536870912));
  moments[0] = Math.floor(total / (1 << shift));
  moments[1] = Math.floor(moment / (1 << shift));
  return shift;
}

/** Whether `stage` is among `stages`. In C it is also false for a stage left out of the build, whose code then goes. */
export function hasStage(stages: Int, stage: Int): boolean {
  return (stages & stage) !== 0;
}

/** `present`, but in C false if the verifier is left out of the build, whose code then goes. */
export function hasVerifier(present: boolean): boolean {
  return present;
}

/**
 * `needed`, but in C false in a build for one model that the host has checked, and that has its own confidence weights.
 * The checks of its sections and the default weights then go.
 */
export function hasModelChecks(needed: boolean): boolean {
  return needed;
}

/** `steered`, but in C false if steering is left out of the build, whose code then goes. */
export function hasSteering(steered: boolean): boolean {
  return steered;
}

// What a record's arrays hold until they are bound: null pointers in C.
export const NO_BYTES: Uint8Array = new Uint8Array(0);
export const NO_INT16: Int16Array = new Int16Array(0);
export const NO_INT32: Int32Array = new Int32Array(0);

// Views share the memory of `bytes`, which starts on a 4-byte boundary. They are for set-up only.
export function viewBytes(bytes: Uint8Array, byteOffset: Int, count: Int): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset + byteOffset, count);
}

export function viewInt16(bytes: Uint8Array, byteOffset: Int, count: Int): Int16Array {
  return new Int16Array(bytes.buffer, bytes.byteOffset + byteOffset, count);
}

export function viewInt32(bytes: Uint8Array, byteOffset: Int, count: Int): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset + byteOffset, count);
}
