// Samples in, log mel powers out; and the DCT that makes cepstra of them, apart, because spectral methods act between.
import { type Arena, takeInt16, takeInt32 } from "../arena.js";
import type { Int, LogPower } from "../arithmetic/formats.js";
import { maximum, minimum, roundShift } from "../arithmetic/integers.js";
import { LN2_Q15, logQ15 } from "../arithmetic/logarithms.js";
import { dot16, leadingZeros, mulHigh, mulQ15, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting, requireOfModel, requireRising, sectionInt16 } from "../model/reader.js";
import { realFft } from "./fft.js";
import { bindFramer, Framer, resetFramer, SAMPLE_SHIFT } from "./framer.js";
import {
  CEPSTRA,
  MAX_BANDS,
  SECTION_DCT,
  SECTION_FRONT_END,
  SECTION_MEL_EDGES,
  SECTION_MEL_GAINS,
  SECTION_MEL_WEIGHTS,
  SECTION_TWIDDLES,
  SECTION_WINDOW,
  SETTING_BANDS,
  SETTING_FFT_BITS,
  SETTING_LOG_FLOOR,
  SETTING_RATE,
} from "./layout.js";

export class FrontEnd {
  rate: Int = 0;
  fftBits: Int = 0;
  bands: Int = 0;
  /** `bands` rounded up to an even number. */
  bandStride: Int = 0;
  logFloor: LogPower = 0;
  window: Int16Array = NO_INT16;
  twiddles: Int16Array = NO_INT16;
  /** The first bin of each stretch between neighbouring filter centres. */
  melEdges: Int16Array = NO_INT16;
  /** Each bin's Q15 weight in the filter that rises there; the falling one has the rest. */
  melWeights: Int16Array = NO_INT16;
  melGains: Int16Array = NO_INT16;
  /** CEPSTRA rows of bandStride, in Q14. */
  dct: Int16Array = NO_INT16;
  framer: Framer = new Framer();
  spectrum: Int32Array = NO_INT32;
  /** The last frame's LogPower per band. */
  logMel: Int16Array = NO_INT16;
}

export function bindFrontEnd(frontEnd: FrontEnd, model: ModelReader, arena: Arena): void {
  frontEnd.rate = readSetting(model, SECTION_FRONT_END, SETTING_RATE, 8000, 16000);
  frontEnd.fftBits = readSetting(model, SECTION_FRONT_END, SETTING_FFT_BITS, 6, 10);
  frontEnd.bands = readSetting(model, SECTION_FRONT_END, SETTING_BANDS, CEPSTRA, MAX_BANDS);
  frontEnd.bandStride = (frontEnd.bands + 1) & ~1;
  frontEnd.logFloor = readSetting(model, SECTION_FRONT_END, SETTING_LOG_FLOOR, -12 << 9, 12 << 9);
  const size = 1 << frontEnd.fftBits;
  bindFramer(frontEnd.framer, model, arena, size);
  frontEnd.window = sectionInt16(model, SECTION_WINDOW, frontEnd.framer.windowLength);
  frontEnd.twiddles = sectionInt16(model, SECTION_TWIDDLES, size);
  frontEnd.melEdges = sectionInt16(model, SECTION_MEL_EDGES, frontEnd.bands + 2);
  frontEnd.melWeights = sectionInt16(model, SECTION_MEL_WEIGHTS, size >> 1);
  frontEnd.melGains = sectionInt16(model, SECTION_MEL_GAINS, frontEnd.bands);
  frontEnd.dct = sectionInt16(model, SECTION_DCT, CEPSTRA * frontEnd.bandStride);
  frontEnd.spectrum = takeInt32(arena, size);
  frontEnd.logMel = takeInt16(arena, frontEnd.bandStride);
  if (model.broken) return;
  const last = frontEnd.melEdges[frontEnd.bands + 1];
  requireOfModel(model, frontEnd.melEdges[0] >= 1 && last <= size >> 1);
  requireRising(model, frontEnd.melEdges, frontEnd.bands + 1, frontEnd.melEdges[0], last, 0);
}

export function resetFrontEnd(frontEnd: FrontEnd): void {
  resetFramer(frontEnd.framer);
  for (let band = 0; band < frontEnd.bandStride; band++) frontEnd.logMel[band] = 0;
}

/** Windows the frame into the FFT's input, as large as the FFT's headroom allows. Returns the left shift applied. */
function windowFrame(frontEnd: FrontEnd): Int {
  const framer = frontEnd.framer;
  const spectrum = frontEnd.spectrum;
  let bits = 1;
  for (let i = 0; i < framer.windowLength; i++) bits |= framer.ring[i] ^ (framer.ring[i] >> 31);
  const shift = leadingZeros(bits) - 3 - frontEnd.fftBits;
  let at = framer.oldest;
  for (let i = 0; i < framer.windowLength; i++) {
    spectrum[i] = mulQ15(shift >= 0 ? framer.ring[at] << shift : framer.ring[at] >> (0 - shift), frontEnd.window[i]);
    at = at + 1 === framer.windowLength ? 0 : at + 1;
  }
  for (let i = framer.windowLength; i < 1 << frontEnd.fftBits; i++) spectrum[i] = 0;
  return shift;
}

/** Sums the power under each filter. Every stretch has its own scale, so weak bands keep their precision. */
function filterSpectrum(frontEnd: FrontEnd, spectrumShift: Int): void {
  const spectrum = frontEnd.spectrum;
  let carried = 0;
  let carriedShift = 0;
  for (let stretch = 0; stretch <= frontEnd.bands; stretch++) {
    const from = frontEnd.melEdges[stretch];
    const to = frontEnd.melEdges[stretch + 1];
    let bits = 1;
    for (let at = 2 * from; at < 2 * to; at++) bits |= spectrum[at] ^ (spectrum[at] >> 31);
    const shift = leadingZeros(bits) - 6;
    let total = 0;
    let rising = 0;
    for (let bin = from; bin < to; bin++) {
      const real = shift >= 0 ? spectrum[2 * bin] << shift : spectrum[2 * bin] >> (0 - shift);
      const imaginary = shift >= 0 ? spectrum[2 * bin + 1] << shift : spectrum[2 * bin + 1] >> (0 - shift);
      const power = mulHigh(real, real) + mulHigh(imaginary, imaginary);
      total += power;
      rising += mulQ15(power, frontEnd.melWeights[bin]);
    }
    if (stretch > 0) {
      const common = minimum(shift, carriedShift);
      const sum =
        (carried >> minimum(31, 2 * (carriedShift - common))) + ((total - rising) >> minimum(31, 2 * (shift - common)));
      const log = roundShift(logQ15(maximum(sum, 1)) + (32 - 2 * (common + spectrumShift)) * LN2_Q15, 6);
      frontEnd.logMel[stretch - 1] = saturate16(maximum(log + frontEnd.melGains[stretch - 1], frontEnd.logFloor));
    }
    carried = rising;
    carriedShift = shift;
  }
}

/** Turns the frame that fillFrame has just completed into logMel. */
export function analyseFrame(frontEnd: FrontEnd): void {
  const shift = windowFrame(frontEnd);
  realFft(frontEnd.spectrum, 1 << frontEnd.fftBits, frontEnd.twiddles);
  filterSpectrum(frontEnd, shift + SAMPLE_SHIFT + 1);
  frontEnd.framer.missing = frontEnd.framer.hop;
}

/** The orthonormal DCT of bandStride LogPowers, none beyond 40 in size, as CEPSTRA values in Q7. */
export function toCepstra(frontEnd: FrontEnd, logMel: Int16Array, cepstra: Int16Array, cepstraAt: Int): void {
  for (let i = 0; i < CEPSTRA; i++) {
    const sum = dot16(frontEnd.dct, i * frontEnd.bandStride, logMel, 0, frontEnd.bandStride);
    cepstra[cepstraAt + i] = saturate16(roundShift(sum, 16));
  }
}
