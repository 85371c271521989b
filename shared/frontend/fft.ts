// A real FFT in place, as a complex one of half the size. Data are 32 bits wide and never scaled down: the caller
// leaves headroom. twiddles[2k] and twiddles[2k + 1] are the cosine and sine of 2 pi k / size, in Q15.
import type { Int } from "../arithmetic/formats.js";
import { mulQ15 } from "../arithmetic/primitives.js";

function reverseBitOrder(data: Int32Array, size: Int): void {
  let reversed = 0;
  for (let at = 0; at < size - 2; at += 2) {
    if (at < reversed) {
      const real = data[at];
      const imaginary = data[at + 1];
      data[at] = data[reversed];
      data[at + 1] = data[reversed + 1];
      data[reversed] = real;
      data[reversed + 1] = imaginary;
    }
    let bit = size >> 1;
    for (; (reversed & bit) !== 0; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
}

/** Leaves twice bin k in data[2k] and data[2k + 1], for k from 1 to size / 2 - 1. */
export function realFft(data: Int32Array, size: Int, twiddles: Int16Array): void {
  reverseBitOrder(data, size);
  let step = size >> 1;
  for (let span = 2; span < size; span <<= 1) {
    for (let offset = 0; offset < span; offset += 2) {
      const cosine = twiddles[offset * step];
      const sine = twiddles[offset * step + 1];
      for (let top = offset; top < size; top += 2 * span) {
        const bottom = top + span;
        const real = mulQ15(data[bottom], cosine) + mulQ15(data[bottom + 1], sine);
        const imaginary = mulQ15(data[bottom + 1], cosine) - mulQ15(data[bottom], sine);
        data[bottom] = data[top] - real;
        data[bottom + 1] = data[top + 1] - imaginary;
        data[top] += real;
        data[top + 1] += imaginary;
      }
    }
    step >>= 1;
  }
  for (let low = 2; low <= size >> 1; low += 2) {
    const high = size - low;
    const evenReal = data[low] + data[high];
    const evenImaginary = data[low + 1] - data[high + 1];
    const oddReal = data[low + 1] + data[high + 1];
    const oddImaginary = data[high] - data[low];
    const real = mulQ15(oddReal, twiddles[low]) + mulQ15(oddImaginary, twiddles[low + 1]);
    const imaginary = mulQ15(oddImaginary, twiddles[low]) - mulQ15(oddReal, twiddles[low + 1]);
    data[low] = evenReal + real;
    data[low + 1] = evenImaginary + imaginary;
    data[high] = evenReal - real;
    data[high + 1] = imaginary - evenImaginary;
  }
}
