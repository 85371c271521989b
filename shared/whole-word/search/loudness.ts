// How loud a sound is beside a word: 0 at the room's noise or 30 dB below the word, and FULL_LOUDNESS at its peak.
import type { Int, Q7 } from "../../arithmetic/formats.js";
import { clamp, maximum } from "../../arithmetic/integers.js";
import { divide } from "../../arithmetic/primitives.js";
import { q7 } from "../../arithmetic/units.js";

const FULL_LOUDNESS: Int = 32;
const GREATEST_LOUDNESS: Int = 40;
/** In c0. */
const AUDIBLE_RANGE: Q7 = q7(34);
const LEAST_RANGE: Q7 = q7(4);

export class LoudnessScale {
  floor: Q7 = 0;
  range: Q7 = 0;
}

export function setLoudnessScale(scale: LoudnessScale, peak: Q7, noise: Q7): void {
  scale.floor = maximum(noise, peak - AUDIBLE_RANGE);
  scale.range = maximum(LEAST_RANGE, peak - scale.floor);
}

export function loudnessOf(scale: LoudnessScale, level: Q7): Int {
  return clamp(divide(FULL_LOUDNESS * (level - scale.floor), scale.range), 0, GREATEST_LOUDNESS);
}
