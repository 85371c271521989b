// Takes are often trimmed to the word, which leaves the silence model nothing to learn from and shows no word's edges.
import { mixSpeech } from "../../sim/mixing.js";
import type { Recording } from "./examples.js";
import { between, colouredNoise, seededRandom } from "./sounds.js";
import { tune } from "./tune.js";

const PAD_SECONDS: number = 0.2;
const NOISES: number = 16;
/** Few takes are each used in several forms, up to about this many examples in all. */
const ENOUGH_EXAMPLES: number = 600;
const MOST_COPIES: number = 4;

export function copiesFor(takes: number): number {
  return Math.max(1, Math.min(MOST_COPIES, Math.round(ENOUGH_EXAMPLES / takes)));
}

/** The takes, by turns as they are and set in a faint noise that starts before them and ends after. */
export function* withSilence(recordings: Recording[], rate: number): Generator<Recording> {
  const random = seededRandom(1);
  const noises = Array.from({ length: NOISES }, () => colouredNoise(2 * rate, rate, random));
  for (let copy = 0; copy < copiesFor(recordings.length); copy++) {
    for (const [seed, { words, samples }] of recordings.entries()) {
      if (copy < 2 && (seed + copy) % 2 === 0) {
        yield { words, samples };
        continue;
      }
      const noise = noises[Math.floor(random() * NOISES)];
      const snr = between(random, tune("PADLO", 30), tune("PADHI", 50));
      yield { words, samples: mixSpeech(samples, { rate, noise, snr, pad: PAD_SECONDS, seed }).noisy };
    }
  }
}
