// Samples in, log mel powers out; and the DCT that makes cepstra of them, apart, because spectral methods act between.
import { CEPSTRUM_SHIFT, type Int, LOG_POWER_SHIFT, type LogPower, type Q15 } from "../arithmetic/formats.js";
import { maximum, roundShift } from "../arithmetic/integers.js";
import { LN2_Q15, logQ15 } from "../arithmetic/logarithms.js";
import {
  dot16,
  hasModelChecks,
  leadingZeros,
  mulHigh,
  NO_BYTES,
  NO_INT16,
  NO_INT32,
  powerMoments,
  saturate16,
} from "../arithmetic/primitives.js";
import { nats } from "../arithmetic/units.js";
import {
  type ModelReader,
  readSetting,
  requireOfModel,
  requireWithin,
  sectionBytes,
  sectionInt16,
  sectionInt32,
} from "../model/reader.js";
import { type Arena, takeInt16, takeInt32 } from "../runtime/arena.js";
import { fftLoss, realFft, twiddleCount, windowPass } from "./fft.js";
import { advanceFramer, bindFramer, Framer, resetFramer, SAMPLE_SHIFT } from "./framer.js";
import {
  CEPSTRA,
  MAX_BANDS,
  MAX_STRETCH,
  SECTION_DCT,
  SECTION_FRONT_END,
  SECTION_MEL_EDGES,
  SECTION_MEL_GAINS,
  SECTION_MEL_SLOPES,
  SECTION_ORDER,
  SECTION_TWIDDLES,
  SECTION_WINDOW,
  SETTING_BANDS,
  SETTING_FFT_BITS,
  SETTING_LOG_FLOOR,
  SETTING_RATE,
} from "./layout.js";

/** The most bits in a bin's amplitude. */
const SPECTRUM_BITS: Int = 23;

export class FrontEnd {
  rate: Int = 0;
  fftBits: Int = 0;
  bands: Int = 0;
  /** `bands` rounded up to an even number. */
  bandStride: Int = 0;
  logFloor: LogPower = 0;
  window: Int32Array = NO_INT32;
  order: Uint8Array = NO_BYTES;
  twiddles: Int32Array = NO_INT32;
  /** The first bin of each stretch between neighbouring filter centres. */
  melEdges: Int16Array = NO_INT16;
  /** For each stretch, in Q31: the falling filter's weight at the last bin, and what each bin before that adds. */
  melSlopes: Int32Array = NO_INT32;
  melGains: Int16Array = NO_INT16;
  /** CEPSTRA rows of bandStride, in Q14. */
  dct: Int16Array = NO_INT16;
  framer: Framer = new Framer();
  spectrum: Int32Array = NO_INT32;
  /** Two words of scratch; then for each band, half its power shifted right, and that shift. */
  bandPowers: Int32Array = NO_INT32;
  /** The last frame's LogPower per band. */
  logMel: Int16Array = NO_INT16;
}

function checkFrontEndTables(frontEnd: FrontEnd, model: ModelReader, size: Int): void {
  const edges = frontEnd.melEdges;
  requireOfModel(model, edges[0] >= 1 && edges[frontEnd.bands + 1] <= size >> 1);
  for (let i = 0; i <= frontEnd.bands; i++) {
    requireOfModel(model, edges[i + 1] >= edges[i] && edges[i + 1] - edges[i] <= MAX_STRETCH);
  }
  requireWithin(model, frontEnd.melGains, frontEnd.bands, nats(-12), 0);
  // Rows of unit length keep the DCT's sums within 32 bits.
  for (let row = 0; row < CEPSTRA * frontEnd.bandStride; row += frontEnd.bandStride) {
    let squares = 0;
    for (let at = row; at < row + frontEnd.bandStride; at++) squares += (frontEnd.dct[at] * frontEnd.dct[at]) >> 14;
    requireOfModel(model, squares <= (1 << 14) + 64);
  }
  // The order is a bit reversal, so its own inverse. A run that it missed would grow from frame to frame.
  const order = frontEnd.order;
  for (let i = 0; i < size >> 3; i++) requireOfModel(model, order[i] < size >> 3 && order[order[i]] === i);
}

export function bindFrontEnd(frontEnd: FrontEnd, model: ModelReader, arena: Arena): void {
  frontEnd.rate = readSetting(model, SECTION_FRONT_END, SETTING_RATE, 8000, 16000);
  frontEnd.fftBits = readSetting(model, SECTION_FRONT_END, SETTING_FFT_BITS, 6, 10);
  frontEnd.bands = readSetting(model, SECTION_FRONT_END, SETTING_BANDS, CEPSTRA, MAX_BANDS);
  frontEnd.bandStride = (frontEnd.bands + 1) & ~1;
  frontEnd.logFloor = readSetting(model, SECTION_FRONT_END, SETTING_LOG_FLOOR, nats(-12), nats(12));
  const size = 1 << frontEnd.fftBits;
  bindFramer(frontEnd.framer, model, arena, size);
  frontEnd.window = sectionInt32(model, SECTION_WINDOW, size >> 1);
  frontEnd.order = sectionBytes(model, SECTION_ORDER, size >> 3);
  frontEnd.twiddles = sectionInt32(model, SECTION_TWIDDLES, twiddleCount(size));
  frontEnd.melEdges = sectionInt16(model, SECTION_MEL_EDGES, frontEnd.bands + 2);
  frontEnd.melSlopes = sectionInt32(model, SECTION_MEL_SLOPES, 2 * frontEnd.bands + 2);
  frontEnd.melGains = sectionInt16(model, SECTION_MEL_GAINS, frontEnd.bands);
  frontEnd.dct = sectionInt16(model, SECTION_DCT, CEPSTRA * frontEnd.bandStride);
  frontEnd.spectrum = takeInt32(arena, size);
  frontEnd.bandPowers = takeInt32(arena, 2 * frontEnd.bands + 2);
  frontEnd.logMel = takeInt16(arena, frontEnd.bandStride);
  if (hasModelChecks(arena.measuring && !model.broken)) checkFrontEndTables(frontEnd, model, size);
}

export function resetFrontEnd(frontEnd: FrontEnd): void {
  resetFramer(frontEnd.framer);
  for (let band = 0; band < frontEnd.bandStride; band++) frontEnd.logMel[band] = 0;
}

/** The right shift that keeps the spectrum's total power within 2^45, by Parseval's theorem. */
function blockShift(frontEnd: FrontEnd): Int {
  const bits = 32 - leadingZeros(frontEnd.framer.newerBits | frontEnd.framer.olderBits);
  return maximum(0, bits + frontEnd.fftBits - fftLoss(frontEnd.fftBits) - SPECTRUM_BITS);
}

/**
 * Sums the power under each filter. Between two centres one filter falls as the next rises, both in straight lines,
 * so the stretch's total power and its first moment give both shares, and no bin is multiplied by a weight.
 */
function filterSpectrum(frontEnd: FrontEnd): void {
  const edges = frontEnd.melEdges;
  const slopes = frontEnd.melSlopes;
  const spectrum = frontEnd.spectrum;
  const powers = frontEnd.bandPowers;
  const bands = frontEnd.bands;
  let rising = 0;
  let risingShift = 0;
  for (let stretch = 0; stretch <= bands; stretch++) {
    const shift = powerMoments(spectrum, edges[stretch], edges[stretch + 1], powers);
    const total = powers[0];
    const falling = mulHigh(total, slopes[2 * stretch]) + mulHigh(powers[1], slopes[2 * stretch + 1]);
    const common = maximum(shift, risingShift);
    powers[2 * stretch] = (rising >> (common - risingShift)) + (falling >> (common - shift));
    powers[2 * stretch + 1] = common;
    rising = (total >> 1) - falling;
    risingShift = shift;
  }
}

/** @param fractionBits of the spectrum's amplitudes */
function takeLogs(frontEnd: FrontEnd, fractionBits: Int): void {
  const powers = frontEnd.bandPowers;
  const floor = frontEnd.logFloor;
  // With half a step of the result, for rounding.
  const offset: Q15 = (1 - 2 * fractionBits) * LN2_Q15 + 32;
  for (let band = 0; band < frontEnd.bands; band++) {
    const power = powers[2 * band + 2];
    let log: LogPower = floor;
    if (power > 0)
      log =
        ((logQ15(power) + powers[2 * band + 3] * LN2_Q15 + offset) >> (15 - LOG_POWER_SHIFT)) + frontEnd.melGains[band];
    frontEnd.logMel[band] = maximum(log, floor);
  }
}

/** Turns the frame that fillFrame has just completed into logMel. */
export function analyseFrame(frontEnd: FrontEnd): void {
  const framer = frontEnd.framer;
  const size = 1 << frontEnd.fftBits;
  const shift = blockShift(frontEnd);
  windowPass(frontEnd.spectrum, size, framer.frame, framer.windowLength, frontEnd.window, frontEnd.order, shift);
  realFft(frontEnd.spectrum, size, frontEnd.twiddles);
  filterSpectrum(frontEnd);
  takeLogs(frontEnd, SAMPLE_SHIFT - shift - fftLoss(frontEnd.fftBits));
  advanceFramer(framer);
}

/** The orthonormal DCT of bandStride LogPowers, none beyond 40 in size, as CEPSTRA values in Q7. */
export function toCepstra(frontEnd: FrontEnd, logMel: Int16Array, cepstra: Int16Array, cepstraAt: Int): void {
  applyDct(frontEnd.dct, frontEnd.bandStride, logMel, cepstra, cepstraAt);
}

/** @inline */
function multiplyByDct(
  dct: Int16Array,
  bandStride: Int,
  logMel: Int16Array,
  cepstra: Int16Array,
  cepstraAt: Int,
): void {
  for (let i = 0; i < CEPSTRA; i++) {
    const sum = dot16(dct, i * bandStride, logMel, 0, bandStride);
    cepstra[cepstraAt + i] = saturate16(roundShift(sum, 14 + LOG_POWER_SHIFT - CEPSTRUM_SHIFT));
  }
}

/** toCepstra, for a stage that keeps the table and not the front end. */
export function applyDct(
  dct: Int16Array,
  bandStride: Int,
  logMel: Int16Array,
  cepstra: Int16Array,
  cepstraAt: Int,
): void {
  // Adaptation takes two for each Gaussian, so the usual widths get copies with no inner loop.
  if (bandStride === 24) multiplyByDct(dct, 24, logMel, cepstra, cepstraAt);
  else if (bandStride === 26) multiplyByDct(dct, 26, logMel, cepstra, cepstraAt);
  else multiplyByDct(dct, bandStride, logMel, cepstra, cepstraAt);
}
