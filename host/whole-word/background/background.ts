// What speech in general is like, learned from open corpora by host/recipes/background/make-background.ts. Features are
// those of the default front end, with each recording's peak level at a c0 of zero.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { packagePath } from "../../../device/package-root.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { BACKGROUND_STATE } from "../../../shared/whole-word/scoring/gaussians.js";
import { FIRST_WORD_STATE, type Gaussian, type Hmm } from "../hmm.js";

export interface StoredGaussian {
  weight: number;
  mean: number[];
  deviation: number[];
}

export interface Background {
  /** Mixtures of all speech, from the smallest up. */
  mixtures: StoredGaussian[][];
  /** A finer mixture, whose Gaussians are about one sound each, and how often each was followed by each. */
  sounds: StoredGaussian[];
  successors: number[][];
}

export const BACKGROUND_FILE: string = "host/models/background.json.gz";
export const BACKGROUND_SIZES: number[] = [6, 12, 24];
/** How much of the difference between the takes' mean spectrum and the background's is put down to the microphone. */
const MICROPHONE_SHARE: number = 0.5;
/** With this many takes of a word, its own variances and the background's count equally. */
const PRIOR_TAKES: number = 12;

let byRate: Record<number, Background> | undefined;

export function backgroundAt(rate: number): Background {
  byRate ??= JSON.parse(gunzipSync(readFileSync(packagePath(BACKGROUND_FILE))).toString()) as Record<
    number,
    Background
  >;
  return byRate[rate];
}

function weightedMean(gaussians: { weight: number }[], valueOf: (index: number) => number): number {
  const total = gaussians.reduce((sum, { weight }) => sum + weight, 0);
  return gaussians.reduce((sum, { weight }, index) => sum + weight * valueOf(index), 0) / total;
}

/** The mixture to take the place of the one that `hmm` learned from its own takes, whose peaks lie at `speechPeak`. */
export function backgroundMixture({ mixtures }: Background, hmm: Hmm, size: number, speechPeak: number): Gaussian[] {
  const mixture = mixtures.findLast(({ length }) => length <= size) ?? mixtures[0];
  const own = hmm.mixtures[BACKGROUND_STATE];
  const shift = Array.from({ length: CEPSTRA }, (_, i) => {
    const difference = weightedMean(own, (k) => own[k].mean[i]) - weightedMean(mixture, (k) => mixture[k].mean[i]);
    return i === 0 ? speechPeak : MICROPHONE_SHARE * difference;
  });
  return mixture.map(({ weight, mean, deviation }) => ({
    weight,
    mean: Float64Array.from(mean, (value, i) => value + (shift[i] ?? 0)),
    variance: Float64Array.from(deviation, (value) => value * value),
  }));
}

/** A few takes from one sitting vary less than the word will. This widens them towards how much any sound varies. */
export function widenWords({ sounds }: Background, hmm: Hmm, takesPerWord: number): void {
  const share = PRIOR_TAKES / (PRIOR_TAKES + takesPerWord);
  for (let i = 0; i < hmm.dimensions; i++) {
    const usual = weightedMean(sounds, (k) => sounds[k].deviation[i] ** 2);
    for (const { variance } of hmm.mixtures.slice(FIRST_WORD_STATE).flat())
      variance[i] += share * Math.max(0, usual - variance[i]);
  }
}
