// Each state's mixture of diagonal Gaussians. A state scores as its best Gaussian:
//   score = peak - sum(z^2) / 2,   z = (x - mean) / deviation, held within 4 so that a burst cannot veto a word
// Means have the observation's format, a scale is SCALE_UNIT / deviation, and a peak is ln(weight) + sum(ln scale).
import { DISTANCE_SHIFT, type Int, type Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { NO_BYTES, NO_INT16, scaledDistance } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { type ModelReader, readSetting, requireRising, sectionBytes, sectionInt16 } from "../../model/reader.js";
import {
  SECTION_ACOUSTICS,
  SECTION_MEANS,
  SECTION_PEAK_SCORES,
  SECTION_SCALES,
  SECTION_STATE_GAUSSIANS,
} from "../../model/sections.js";

export const SETTING_STATES: Int = 0;
export const SETTING_GAUSSIANS: Int = 1;

export const SILENCE_STATE: Int = 0;
/** A mixture over all speech, belonging to no word: what a word must beat to be accepted. */
export const BACKGROUND_STATE: Int = 1;
export const MAX_GAUSSIANS: Int = 32000;
export const WORST_SCORE: Score = logLikelihood(-1024);

export class Mixtures {
  states: Int = 0;
  count: Int = 0;
  /** Values per vector: a multiple of 4. */
  width: Int = 0;
  firstGaussians: Int16Array = NO_INT16;
}

export class Gaussians {
  means: Int16Array = NO_INT16;
  scales: Uint8Array = NO_BYTES;
  peaks: Int16Array = NO_INT16;
}

export function bindMixtures(mixtures: Mixtures, trained: Gaussians, model: ModelReader, width: Int): void {
  mixtures.states = readSetting(model, SECTION_ACOUSTICS, SETTING_STATES, 3, MAX_GAUSSIANS);
  mixtures.count = readSetting(model, SECTION_ACOUSTICS, SETTING_GAUSSIANS, 3, MAX_GAUSSIANS);
  mixtures.width = width;
  mixtures.firstGaussians = sectionInt16(model, SECTION_STATE_GAUSSIANS, mixtures.states + 1);
  trained.means = sectionInt16(model, SECTION_MEANS, mixtures.count * width);
  trained.scales = sectionBytes(model, SECTION_SCALES, mixtures.count * width);
  trained.peaks = sectionInt16(model, SECTION_PEAK_SCORES, mixtures.count);
  requireRising(model, mixtures.firstGaussians, mixtures.states, 0, mixtures.count, 1);
}

export function mixtureSize(mixtures: Mixtures, state: Int): Int {
  return mixtures.firstGaussians[state + 1] - mixtures.firstGaussians[state];
}

export function bestGaussianScore(
  mixtures: Mixtures,
  gaussians: Gaussians,
  state: Int,
  observation: Int16Array,
): Score {
  const width = mixtures.width;
  const end = mixtures.firstGaussians[state + 1];
  let best = WORST_SCORE;
  for (let gaussian = mixtures.firstGaussians[state]; gaussian < end; gaussian++) {
    const at = gaussian * width;
    const distance = scaledDistance(observation, gaussians.means, at, gaussians.scales, at, width);
    best = maximum(best, gaussians.peaks[gaussian] - (distance >> DISTANCE_SHIFT));
  }
  return best;
}
