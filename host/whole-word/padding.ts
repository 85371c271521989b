// Takes are often trimmed to the word, which leaves the silence model nothing to learn from and shows no word's edges.
import { activePower, mixSpeech } from "../../sim/mixing.js";
import { between, colouredNoise, seededRandom } from "../../sim/sounds.js";
import type { Recording } from "./recording.js";

const PAD_SECONDS: number = 0.25;
const [LOWEST_SNR, HIGHEST_SNR]: number[] = [30, 50];
const NOISES: number = 16;
/** Few takes are each used in several forms, up to about this many examples in all. */
const ENOUGH_EXAMPLES: number = 600;
const MOST_COPIES: number = 4;
/** A take has silence of its own when this much at each end is 20 dB below the speech. */
const [OWN_SILENCE_SECONDS, OWN_SILENCE_POWER]: number[] = [0.12, 0.01];

export function copiesFor(takes: number): number {
  return Math.max(1, Math.min(MOST_COPIES, Math.round(ENOUGH_EXAMPLES / takes)));
}

function hasOwnSilence(samples: Int16Array, rate: number): boolean {
  const edge = Math.round(OWN_SILENCE_SECONDS * rate);
  const ends = [samples.subarray(0, edge), samples.subarray(-edge)];
  return ends.every((end) => activePower(end, rate) < OWN_SILENCE_POWER * activePower(samples, rate));
}

/** The takes in order, as they are or set in a faint noise that starts before them and ends after; then the copies. */
export function* withSilence(recordings: Recording[], rate: number): Generator<Recording> {
  const random = seededRandom(1);
  const noises = Array.from({ length: NOISES }, () => colouredNoise(2 * rate, rate, random));
  for (let copy = 0; copy < copiesFor(recordings.length); copy++) {
    for (const [seed, { words, samples }] of recordings.entries()) {
      if ((copy < 2 && (seed + copy) % 2 === 0) || (copy === 0 && hasOwnSilence(samples, rate))) {
        yield { words, samples };
        continue;
      }
      const noise = noises[Math.floor(random() * NOISES)];
      const snr = between(random, LOWEST_SNR, HIGHEST_SNR);
      yield { words, samples: mixSpeech(samples, { rate, noise, snr, pad: PAD_SECONDS, seed }).noisy };
    }
  }
}
