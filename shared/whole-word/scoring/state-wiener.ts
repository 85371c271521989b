// State-based filtering (Beattie and Young 1992, 2): each state sees each band's power through its own FIR Wiener
// filter of three taps, and scores the cepstra of that.
//   R_u h = r_du      (1)        u = g s + n      (2)
// Powers have means, which the correlations keep. With everything divided by the mean of u, w the speech's share of
// that mean, and q a signal's autocorrelation over its squared mean:
//   r_u = w^2 q_s + (1 - w)^2 q_n + 2 w (1 - w)
//   r_du = w (w q_s + 1 - w)                      for d = g s: the filter removes the noise
//   r_du = r_u - (1 - w)^2 (q_n - 1)              with cmc, which removes the noise's mean, leaving only its variance
// q and the ratios of powers are Q10, w is Q15 and the taps are Q11.
import type { Int, LogPower, Q15 } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum, ratioQ15, roundShift } from "../../arithmetic/integers.js";
import { expQ15, logAdd, logOfRatio } from "../../arithmetic/logarithms.js";
import { divide, mulQ15, NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { fixedPoint, q15 } from "../../arithmetic/units.js";
import type { NoiseTracker } from "../../compensation/noise-tracker.js";
import { applyDct, type FrontEnd } from "../../frontend/front-end.js";
import { CEPSTRA, GREATEST_LOG_POWER } from "../../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../../model/reader.js";
import { SECTION_STATE_CORRELATIONS } from "../../model/sections.js";
import { type Arena, takeInt16, takeInt32, takeLearned } from "../../runtime/arena.js";
import { DESIGN_WORK } from "../../runtime/work.js";
import { type History, vectorAt } from "../history.js";
import type { Composition } from "./composition.js";

export const WIENER_TAPS: Int = 3;
/** A state's band is its mean power and then q_s at each lag; its filter is a LogPower gain and then the taps. */
export const WIENER_FIELDS: Int = WIENER_TAPS + 1;

const ONE_Q10: Int = fixedPoint(1, 10);
const NOISE_CORRELATION_MEMORY: Int = 100;
/** Each pivot of the normalised equations is held above this Q15 value, as neighbouring frames can be nearly equal. */
const LEAST_PIVOT: Q15 = q15(1 / 64);
/** Taps can be negative, so the output is held above this Q15 share of the input. */
const LEAST_OUTPUT: Q15 = q15(1 / 16);

export class StateWiener {
  bands: Int = 0;
  bandStride: Int = 0;
  dct: Int16Array = NO_INT16;
  correlations: Int16Array = NO_INT16;
  /** q_n - 1 per band and lag in Q15, and how many frames it rests on. */
  noiseCovariance: Int32Array = NO_INT32;
  noiseFrames: Int32Array = NO_INT32;
  filters: Int16Array = NO_INT16;
  /** This frame's LogPower per band, each followed by the earlier frames' powers as ratios to it. */
  recent: Int16Array = NO_INT16;
  moments: Int32Array = NO_INT32;
}

export function bindStateWiener(
  wiener: StateWiener,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  states: Int,
): void {
  const bands = frontEnd.bands;
  wiener.bands = bands;
  wiener.bandStride = frontEnd.bandStride;
  wiener.dct = frontEnd.dct;
  wiener.correlations = sectionInt16(model, SECTION_STATE_CORRELATIONS, states * bands * WIENER_FIELDS);
  wiener.noiseCovariance = takeLearned(arena, bands * WIENER_TAPS);
  wiener.noiseFrames = takeLearned(arena, 1);
  wiener.filters = takeInt16(arena, states * bands * WIENER_FIELDS);
  wiener.recent = takeInt16(arena, bands * WIENER_TAPS);
  wiener.moments = takeInt32(arena, 2 * WIENER_TAPS);
}

function ratioQ10(power: LogPower, reference: LogPower): Int {
  return minimum(roundShift(expQ15(power - reference), 5), 16 * ONE_Q10);
}

/** Learns the noise's correlation from the newest frames of the history, if enough of them are a pause. */
export function feedStateWiener(wiener: StateWiener, tracker: NoiseTracker, history: History, pauseFrames: Int): void {
  if (pauseFrames < WIENER_TAPS) return;
  const frames = clamp(wiener.noiseFrames[0] + 1, 1, NOISE_CORRELATION_MEMORY);
  wiener.noiseFrames[0] = frames;
  const newest = vectorAt(history, history.next, -1) + CEPSTRA;
  for (let lag = 0; lag < WIENER_TAPS; lag++) {
    const earlier = vectorAt(history, history.next, -1 - lag) + CEPSTRA;
    for (let band = 0; band < wiener.bands; band++) {
      const now = ratioQ10(history.vectors[newest + band], tracker.noiseSpectrum[band]) - ONE_Q10;
      const then = ratioQ10(history.vectors[earlier + band], tracker.noiseSpectrum[band]) - ONE_Q10;
      const at = band * WIENER_TAPS + lag;
      wiener.noiseCovariance[at] += divide(((now * then) >> 5) - wiener.noiseCovariance[at], frames);
    }
  }
}

function toTap(value: Q15): Int {
  return roundShift(clamp(value, q15(-8), q15(8)), 4);
}

/** Solves the symmetric Toeplitz system in `moments` (R_u, then r_du) by its even and odd parts. */
function solveTaps(moments: Int32Array, filters: Int16Array, at: Int): void {
  const power = maximum(1, moments[0]);
  for (let i = 1; i < WIENER_TAPS; i++) moments[i] = clamp(ratioQ15(moments[i], power), q15(-1), q15(1));
  for (let i = WIENER_TAPS; i < 2 * WIENER_TAPS; i++)
    moments[i] = clamp(ratioQ15(moments[i], power), q15(-32), q15(32));
  const oddPivot = maximum(LEAST_PIVOT, q15(1) - moments[2]);
  const evenPivot = maximum(LEAST_PIVOT, q15(1) + moments[2] - 2 * mulQ15(moments[1], moments[1]));
  const difference = ratioQ15(moments[3] - moments[5], oddPivot);
  const sum = ratioQ15(moments[3] + moments[5] - 2 * mulQ15(moments[1], moments[4]), evenPivot);
  filters[at] = toTap((sum + difference) >> 1);
  filters[at + 1] = toTap(moments[4] - mulQ15(sum, moments[1]));
  filters[at + 2] = toTap((sum - difference) >> 1);
}

function designFilters(wiener: StateWiener, composition: Composition, state: Int, keepsNoiseMean: boolean): void {
  const moments = wiener.moments;
  for (let band = 0; band < wiener.bands; band++) {
    const at = (state * wiener.bands + band) * WIENER_FIELDS;
    const speech = wiener.correlations[at] + composition.gain;
    const logShare = speech - logAdd(speech, composition.noiseSpectrum[band]);
    const share: Q15 = minimum(q15(1), expQ15(logShare));
    const rest: Q15 = q15(1) - share;
    for (let lag = 0; lag < WIENER_TAPS; lag++) {
      const speechCovariance: Q15 = (wiener.correlations[at + 1 + lag] - ONE_Q10) << 5;
      const signal: Q15 = q15(1) + mulQ15(mulQ15(speechCovariance, share), share);
      moments[lag] = signal + mulQ15(mulQ15(wiener.noiseCovariance[band * WIENER_TAPS + lag], rest), rest);
      // The factor w is kept apart, in the gain, so that the taps keep their precision when it is tiny.
      moments[WIENER_TAPS + lag] = keepsNoiseMean ? signal : q15(1) + mulQ15(speechCovariance, share);
    }
    wiener.filters[at] = keepsNoiseMean
      ? 0
      : clamp(logShare - composition.gain, 0 - GREATEST_LOG_POWER, GREATEST_LOG_POWER);
    solveTaps(moments, wiener.filters, at + 1);
  }
}

/** Designs the next state's filters, if any are out of date, and returns the work that took. */
export function stepStateWiener(
  wiener: StateWiener,
  composition: Composition,
  states: Int,
  keepsNoiseMean: boolean,
): Int {
  if (composition.nextState >= states) return 0;
  designFilters(wiener, composition, composition.nextState, keepsNoiseMean);
  composition.nextState++;
  return DESIGN_WORK;
}

export function observeStateWiener(wiener: StateWiener, history: History, frame: Int): void {
  const now = vectorAt(history, frame, 0) + CEPSTRA;
  for (let lag = 0; lag < WIENER_TAPS; lag++) {
    const then = vectorAt(history, frame, 0 - lag) + CEPSTRA;
    for (let band = 0; band < wiener.bands; band++) {
      const power = history.vectors[then + band];
      wiener.recent[band * WIENER_TAPS + lag] = lag === 0 ? power : ratioQ10(power, history.vectors[now + band]);
    }
  }
}

/** Writes the cepstra that `state` sees (3). */
export function filterForState(wiener: StateWiener, composition: Composition, state: Int, cepstra: Int16Array): void {
  const filters = wiener.filters;
  const recent = wiener.recent;
  for (let band = 0; band < wiener.bands; band++) {
    const at = (state * wiener.bands + band) * WIENER_FIELDS;
    const from = band * WIENER_TAPS;
    const output = filters[at + 1] * ONE_Q10 + filters[at + 2] * recent[from + 1] + filters[at + 3] * recent[from + 2];
    const power = recent[from] + filters[at] + logOfRatio(maximum(output >> 6, LEAST_OUTPUT));
    composition.shifts[band] = clamp(power, 0 - GREATEST_LOG_POWER, GREATEST_LOG_POWER);
  }
  applyDct(wiener.dct, wiener.bandStride, composition.shifts, cepstra, 0);
}
