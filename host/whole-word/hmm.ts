// The models as training holds them: floats, in the units of the core's observations.
import { SCALE_UNIT } from "../../shared/arithmetic/formats.js";
import { BACKGROUND_STATE } from "../../shared/whole-word/scoring/gaussians.js";

export interface Gaussian {
  weight: number;
  mean: Float64Array;
  variance: Float64Array;
}

export interface WordModel {
  name: string;
  /** Its states in order, as indexes into the mixtures. */
  states: number[];
  /** The probability of staying in each. */
  stay: number[];
}

export interface Hmm {
  /** The values of an observation that are in use, and its padded length. */
  dimensions: number;
  width: number;
  /** Per state: silence, then the background, then the words' own. */
  mixtures: Gaussian[][];
  words: WordModel[];
}

/** A take as the decoder would see it. */
export interface Example {
  words: number[];
  frames: number;
  /** `frames` vectors of the model's width. */
  observations: Int16Array;
  /** `frames` vectors of LogPower per band, after the spectral methods. */
  logMel: Int16Array;
}

export const FIRST_WORD_STATE: number = BACKGROUND_STATE + 1;
/** The variances that a scale of 8 bits holds well. */
export const LEAST_VARIANCE: number = (SCALE_UNIT / 255) ** 2;
export const GREATEST_VARIANCE: number = (SCALE_UNIT / 4) ** 2;

export const clampTo = (value: number, low: number, high: number): number =>
  value < low ? low : value > high ? high : value;

export function copyGaussian({ weight, mean, variance }: Gaussian): Gaussian {
  return { weight, mean: mean.slice(), variance: variance.slice() };
}

export function normaliseWeights(mixture: Gaussian[]): void {
  const total = mixture.reduce((sum, { weight }) => sum + weight, 0);
  for (const gaussian of mixture) gaussian.weight /= total;
}

/** The index of each state's first Gaussian, and then their number. */
export function firstGaussians(mixtures: Gaussian[][]): Int32Array {
  const first = new Int32Array(mixtures.length + 1);
  mixtures.forEach((mixture, state) => (first[state + 1] = first[state] + mixture.length));
  return first;
}
