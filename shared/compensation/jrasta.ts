// J-RASTA-PLP (Kermorvant 1999, 3.5.3).
//   y = ln(1 + J x),   J = 1 / (C N)               linear for noise, and logarithmic for the channel
//   filtered = y * 0.1 (2 + z^-1 - z^-3 - 2 z^-4) / (1 - 0.94 z^-1)
//   P = (equal loudness * exp(filtered))^(1/3), then an all-pole model of P, and its cepstra
// On critical bands there is one J, the filtered bands are mapped (see critical-bands.ts), and the model's order is 10.
// On mel bands, each has its own J, and the order is 12.
// The cepstra are scaled to the size of the others: three times the orthonormal DCT of the model's log spectrum.
// y is LogPower, the filter's state is Q13, and the model's coefficients are Q15.
import { CEPSTRUM_SHIFT, type Int, LOG_POWER_SHIFT, type LogPower, type Q15 } from "../arithmetic/formats.js";
import { clamp, maximum, ratioQ15, roundShift } from "../arithmetic/integers.js";
import { expQ15, logAdd, logOfRatio } from "../arithmetic/logarithms.js";
import { divide, dot16, mulQ15, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { nats, q14, q15 } from "../arithmetic/units.js";
import { copy16, fill16, fill32 } from "../arithmetic/vectors.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, readSetting, sectionInt16 } from "../model/reader.js";
import { SECTION_LOUDNESS, SECTION_RASTA } from "../model/sections.js";
import { type Arena, takeInt16, takeInt32 } from "../runtime/arena.js";
import {
  bindCriticalBands,
  criticalBandPower,
  CriticalBands,
  J_OF_EACH_BAND,
  levelOfJ,
  mapToReference,
} from "./critical-bands.js";
import type { NoiseTracker } from "./noise-tracker.js";

export const SETTING_LOG_NOISE_FACTOR: Int = 0;

const POLE: Q15 = q15(0.94);
const TENTH_TIMES_16: Q15 = q15(16 * 0.1);
const ROOT_TWO: Q15 = q15(Math.SQRT2);
const GREATEST_REFLECTION: Q15 = q15(0.97656);
const RASTA_DELAYS: Int = 4;
const LAST_CEPSTRUM: Int = CEPSTRA - 1;
const CRITICAL_ORDER: Int = 10;

export class JRasta {
  /** ln C. */
  logNoiseFactor: LogPower = 0;
  /** The log of the equal-loudness curve at each band. */
  loudness: Int16Array = NO_INT16;
  critical: CriticalBands = new CriticalBands();
  order: Int = 0;
  delays: Int16Array = NO_INT16;
  filtered: Int32Array = NO_INT32;
  powers: Int16Array = NO_INT16;
  correlations: Int32Array = NO_INT32;
  predictor: Int32Array = NO_INT32;
  /** The last predictor while the model is fitted, and then n times cepstrum n. */
  scratch: Int32Array = NO_INT32;
}

export function bindJRasta(rasta: JRasta, model: ModelReader, arena: Arena, frontEnd: FrontEnd): void {
  rasta.logNoiseFactor = readSetting(model, SECTION_RASTA, SETTING_LOG_NOISE_FACTOR, nats(-8), nats(8));
  rasta.loudness = sectionInt16(model, SECTION_LOUDNESS, frontEnd.bands);
  bindCriticalBands(rasta.critical, model, frontEnd);
  rasta.order = rasta.critical.rule === J_OF_EACH_BAND ? LAST_CEPSTRUM : CRITICAL_ORDER;
  rasta.delays = takeInt16(arena, frontEnd.bands * RASTA_DELAYS);
  rasta.filtered = takeInt32(arena, frontEnd.bands);
  rasta.powers = takeInt16(arena, frontEnd.bandStride);
  rasta.correlations = takeInt32(arena, CEPSTRA);
  rasta.predictor = takeInt32(arena, CEPSTRA);
  rasta.scratch = takeInt32(arena, CEPSTRA);
}

export function restartJRasta(rasta: JRasta, frontEnd: FrontEnd): void {
  // The filter starts as if it had heard noise alone.
  fill16(rasta.delays, frontEnd.bands * RASTA_DELAYS, logAdd(0, 0 - rasta.logNoiseFactor));
  fill32(rasta.filtered, frontEnd.bands, 0);
  fill16(rasta.powers, frontEnd.bandStride, 0);
  fill32(rasta.predictor, CEPSTRA, 0);
}

/** Takes ln(J x), and returns the band's filtered value. */
function filterBand(rasta: JRasta, band: Int, scaled: LogPower): LogPower {
  const delays = rasta.delays;
  const at = band * RASTA_DELAYS;
  const input = saturate16(logAdd(0, scaled));
  const slope = 2 * (input - delays[at + 3]) + delays[at] - delays[at + 2];
  for (let delay = RASTA_DELAYS - 1; delay > 0; delay--) delays[at + delay] = delays[at + delay - 1];
  delays[at] = input;
  rasta.filtered[band] = mulQ15(rasta.filtered[band], POLE) + mulQ15(slope, TENTH_TIMES_16);
  return saturate16(roundShift(rasta.filtered[band], 4));
}

/** Leaves the filtered, loudness-weighted spectrum in logMel. */
function filterBands(rasta: JRasta, tracker: NoiseTracker, frontEnd: FrontEnd, logMel: Int16Array): void {
  const bands = frontEnd.bands;
  if (rasta.critical.rule === J_OF_EACH_BAND) {
    for (let band = 0; band < bands; band++)
      logMel[band] = filterBand(rasta, band, logMel[band] - tracker.noiseSpectrum[band] - rasta.logNoiseFactor);
  } else {
    const level = levelOfJ(rasta.critical, tracker, rasta.logNoiseFactor);
    copy16(rasta.powers, 0, logMel, 0, bands);
    for (let band = 0; band < bands; band++)
      logMel[band] = filterBand(rasta, band, criticalBandPower(rasta.powers, band, bands) - level);
    mapToReference(rasta.critical, frontEnd, level, logMel, rasta.powers);
  }
  for (let band = 0; band < bands; band++) logMel[band] = saturate16(logMel[band] + rasta.loudness[band]);
}

/** Levinson's recursion on correlations whose first is one. Returns the share of the power that is not predicted. */
function fitPredictor(rasta: JRasta): Q15 {
  const predictor = rasta.predictor;
  const last = rasta.scratch;
  let error: Q15 = q15(1);
  for (let order = 1; order <= rasta.order; order++) {
    let unpredicted = rasta.correlations[order];
    for (let i = 1; i < order; i++) {
      unpredicted -= mulQ15(predictor[i], rasta.correlations[order - i]);
      last[i] = predictor[i];
    }
    const reflection: Q15 = clamp(ratioQ15(unpredicted, error), 0 - GREATEST_REFLECTION, GREATEST_REFLECTION);
    for (let i = 1; i < order; i++) predictor[i] -= mulQ15(last[order - i], reflection);
    predictor[order] = reflection;
    error = maximum(16, error - mulQ15(mulQ15(reflection, reflection), error));
  }
  return error;
}

function toPerceptualCepstra(rasta: JRasta, frontEnd: FrontEnd, logMel: Int16Array, cepstra: Int16Array): void {
  let loudest: LogPower = -32768;
  for (let band = 0; band < frontEnd.bands; band++) loudest = maximum(loudest, logMel[band]);
  for (let band = 0; band < frontEnd.bands; band++)
    rasta.powers[band] = roundShift(expQ15(divide(logMel[band] - loudest, 3)), 1);
  // The DCT's rows are the cosines of an autocorrelation, but all after the first are larger by the root of 2.
  const power = maximum(1, dot16(frontEnd.dct, 0, rasta.powers, 0, frontEnd.bandStride));
  for (let lag = 1; lag <= rasta.order; lag++) {
    const sum = dot16(frontEnd.dct, lag * frontEnd.bandStride, rasta.powers, 0, frontEnd.bandStride);
    rasta.correlations[lag] = mulQ15(
      clamp(ratioQ15(sum >> 4, maximum(1, power >> 4)), 0 - ROOT_TWO, ROOT_TWO),
      ROOT_TWO >> 1,
    );
  }
  const error = fitPredictor(rasta);
  const rootBands: Q15 = ratioQ15(q14(1), maximum(q14(1 / 16), frontEnd.dct[0]));
  const meanPower: Q15 = ratioQ15(power >> 13, rootBands);
  cepstra[0] = saturate16(
    mulQ15(loudest + 3 * (logOfRatio(meanPower) + logOfRatio(error)), rootBands) >> (LOG_POWER_SHIFT - CEPSTRUM_SHIFT),
  );
  const weighted = rasta.scratch;
  for (let n = 1; n <= LAST_CEPSTRUM; n++) {
    weighted[n] = n * rasta.predictor[n];
    for (let i = 1; i < n; i++) weighted[n] += mulQ15(weighted[i], rasta.predictor[n - i]);
    weighted[n] = clamp(weighted[n], -LAST_CEPSTRUM << 15, LAST_CEPSTRUM << 15);
    cepstra[n] = saturate16(roundShift(mulQ15(divide(3 * weighted[n], n), mulQ15(rootBands, ROOT_TWO)), 8));
  }
}

/** Takes the place of the DCT. */
export function applyJRasta(
  rasta: JRasta,
  tracker: NoiseTracker,
  frontEnd: FrontEnd,
  logMel: Int16Array,
  cepstra: Int16Array,
): void {
  filterBands(rasta, tracker, frontEnd, logMel);
  toPerceptualCepstra(rasta, frontEnd, logMel, cepstra);
}
