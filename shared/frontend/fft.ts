// A real FFT of `size` windowed samples, computed as a complex one of size / 2 points by decimation in time:
// a first radix-4 pass that also windows, scales and reorders; radix-4 passes in place; a radix-2 pass if one is
// left; and a last pass that parts the even samples' spectrum from the odd ones'.
//
// Data are 32 bits wide, as real and imaginary in turn. A twiddle is a cosine and a sine in Q15, packed in one word.
// Multiplying by one drops 16 bits, so every pass that has twiddles halves its data.
import type { Int } from "../arithmetic/formats.js";
import { mul32xHigh, mul32xLow, mulPair32x16, type Pair } from "../arithmetic/primitives.js";

/** The points that the widest radix-4 pass joins four runs of. Enough for an FFT of 1,024 samples. */
const WIDEST_SPAN: Int = 64;

/** The bits by which realFft scales its input down, besides `shift`: one for the window and one for each halving. */
export function fftLoss(fftBits: Int): Int {
  return fftBits >> 1;
}

/** The words of twiddles that realFft reads, in the order of its passes. */
export function twiddleCount(size: Int): Int {
  let count = size >> 2;
  let span = 4;
  for (; span <= WIDEST_SPAN && 8 * span <= size; span <<= 2) count += 3 * span;
  return 2 * span < size ? count + span : count;
}

/**
 * The imaginary part of (real + j imaginary)(cosine - j sine) / 2. The real part is mulPair32x16.
 * @inline
 */
function turnedImaginary(real: Int, imaginary: Int, twiddle: Pair): Int {
  return mul32xLow(imaginary, twiddle) - mul32xHigh(real, twiddle);
}

/**
 * One butterfly of the first pass. The caller windows the fourth point, which for most butterflies is padding.
 * @inline
 */
function firstButterfly(
  data: Int32Array,
  to: Int,
  samples: Int32Array,
  at: Int,
  quarter: Int,
  window: Int32Array,
  shift: Int,
  real3: Int,
  imaginary3: Int,
): void {
  const real1 = mul32xLow(samples[at + quarter], window[2 * at + 1]);
  const imaginary1 = mul32xHigh(samples[at + quarter + 1], window[2 * at + 1]);
  const oddSumReal = real1 + real3;
  const oddSumImaginary = imaginary1 + imaginary3;
  const oddGapReal = real1 - real3;
  const oddGapImaginary = imaginary1 - imaginary3;
  const real0 = mul32xLow(samples[at], window[2 * at]);
  const imaginary0 = mul32xHigh(samples[at + 1], window[2 * at]);
  const real2 = mul32xLow(samples[at + 2 * quarter], window[2 * at + 2]);
  const imaginary2 = mul32xHigh(samples[at + 2 * quarter + 1], window[2 * at + 2]);
  data[to] = (real0 + real2 + oddSumReal) >> shift;
  data[to + 1] = (imaginary0 + imaginary2 + oddSumImaginary) >> shift;
  data[to + 4] = (real0 + real2 - oddSumReal) >> shift;
  data[to + 5] = (imaginary0 + imaginary2 - oddSumImaginary) >> shift;
  data[to + 2] = (real0 - real2 + oddGapImaginary) >> shift;
  data[to + 3] = (imaginary0 - imaginary2 - oddGapReal) >> shift;
  data[to + 6] = (real0 - real2 - oddGapImaginary) >> shift;
  data[to + 7] = (imaginary0 - imaginary2 + oddGapReal) >> shift;
}

/**
 * The first pass, from `length` samples that zeros pad to three quarters of `size`.
 * @param window for each butterfly, the Q15 weights of its four pairs of samples
 * @param order where each butterfly's four results go: its index with the bits reversed
 * @param shift the block scale: results are shifted right by this
 */
export function windowPass(
  data: Int32Array,
  size: Int,
  samples: Int32Array,
  length: Int,
  window: Int32Array,
  order: Uint8Array,
  shift: Int,
): void {
  const quarter = size >> 2;
  let at = 0;
  let butterfly = 0;
  for (; at < length - 3 * quarter; at += 2) {
    const real = mul32xLow(samples[at + 3 * quarter], window[2 * at + 3]);
    const imaginary = mul32xHigh(samples[at + 3 * quarter + 1], window[2 * at + 3]);
    firstButterfly(data, order[butterfly] << 3, samples, at, quarter, window, shift, real, imaginary);
    butterfly++;
  }
  for (; at < quarter; at += 2) {
    firstButterfly(data, order[butterfly] << 3, samples, at, quarter, window, shift, 0, 0);
    butterfly++;
  }
}

/**
 * Joins each four spectra of `span` points, which lie in bit-reversed order: 0, 2, 1, 3.
 * Inlined so that the span is a constant, which frees three registers.
 * @inline
 */
function radix4Pass(data: Int32Array, size: Int, span: Int, twiddles: Int32Array, twiddlesAt: Int): void {
  for (let group = 0; group < size; group += 8 * span) {
    let turn = twiddlesAt;
    for (let at = group; at < group + 2 * span; at += 2) {
      const real1 = mulPair32x16(data[at + 4 * span], data[at + 4 * span + 1], twiddles[turn]);
      const imaginary1 = turnedImaginary(data[at + 4 * span], data[at + 4 * span + 1], twiddles[turn]);
      const real3 = mulPair32x16(data[at + 6 * span], data[at + 6 * span + 1], twiddles[turn + 2]);
      const imaginary3 = turnedImaginary(data[at + 6 * span], data[at + 6 * span + 1], twiddles[turn + 2]);
      const oddSumReal = real1 + real3;
      const oddSumImaginary = imaginary1 + imaginary3;
      const oddGapReal = real1 - real3;
      const oddGapImaginary = imaginary1 - imaginary3;
      const real2 = mulPair32x16(data[at + 2 * span], data[at + 2 * span + 1], twiddles[turn + 1]);
      const imaginary2 = turnedImaginary(data[at + 2 * span], data[at + 2 * span + 1], twiddles[turn + 1]);
      const evenSumReal = (data[at] >> 1) + real2;
      const evenSumImaginary = (data[at + 1] >> 1) + imaginary2;
      const evenGapReal = (data[at] >> 1) - real2;
      const evenGapImaginary = (data[at + 1] >> 1) - imaginary2;
      data[at] = evenSumReal + oddSumReal;
      data[at + 1] = evenSumImaginary + oddSumImaginary;
      data[at + 4 * span] = evenSumReal - oddSumReal;
      data[at + 4 * span + 1] = evenSumImaginary - oddSumImaginary;
      data[at + 2 * span] = evenGapReal + oddGapImaginary;
      data[at + 2 * span + 1] = evenGapImaginary - oddGapReal;
      data[at + 6 * span] = evenGapReal - oddGapImaginary;
      data[at + 6 * span + 1] = evenGapImaginary + oddGapReal;
      turn += 3;
    }
  }
}

function radix2Pass(data: Int32Array, size: Int, twiddles: Int32Array, twiddlesAt: Int): void {
  let turn = twiddlesAt;
  let high = size >> 1;
  for (let low = 0; low < size >> 1; low += 2) {
    const real = mulPair32x16(data[high], data[high + 1], twiddles[turn]);
    const imaginary = turnedImaginary(data[high], data[high + 1], twiddles[turn]);
    const lowReal = data[low];
    const lowImaginary = data[low + 1];
    data[high] = (lowReal >> 1) - real;
    data[high + 1] = (lowImaginary >> 1) - imaginary;
    data[low] = (lowReal >> 1) + real;
    data[low + 1] = (lowImaginary >> 1) + imaginary;
    high += 2;
    turn++;
  }
}

/** Turns the spectrum of (even + j odd) samples into that of the real signal. */
function splitPass(data: Int32Array, size: Int, twiddles: Int32Array, twiddlesAt: Int): void {
  let turn = twiddlesAt;
  let high = size - 2;
  for (let low = 2; low <= size >> 1; low += 2) {
    const evenReal = data[low] + data[high];
    const evenImaginary = data[low + 1] - data[high + 1];
    const oddReal = data[low + 1] + data[high + 1];
    const oddImaginary = data[high] - data[low];
    const real = mulPair32x16(oddReal, oddImaginary, twiddles[turn]);
    const imaginary = turnedImaginary(oddReal, oddImaginary, twiddles[turn]);
    data[low] = real + (evenReal >> 1);
    data[low + 1] = imaginary + (evenImaginary >> 1);
    data[high] = (evenReal >> 1) - real;
    data[high + 1] = imaginary - (evenImaginary >> 1);
    high -= 2;
    turn++;
  }
}

/** Finishes what windowPass began, and leaves bin k in data[2k] and data[2k + 1], for k from 1 to size / 2 - 1. */
export function realFft(data: Int32Array, size: Int, twiddles: Int32Array): void {
  let span = 16;
  radix4Pass(data, size, 4, twiddles, 0);
  if (size >= 8 * 16) {
    radix4Pass(data, size, 16, twiddles, 3 * 4);
    span = WIDEST_SPAN;
  }
  if (size >= 8 * WIDEST_SPAN) {
    radix4Pass(data, size, WIDEST_SPAN, twiddles, 3 * (4 + 16));
    span = 4 * WIDEST_SPAN;
  }
  let twiddlesAt = span - 4;
  if (2 * span < size) {
    radix2Pass(data, size, twiddles, twiddlesAt);
    twiddlesAt += span;
  }
  splitPass(data, size, twiddles, twiddlesAt);
}
