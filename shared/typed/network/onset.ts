// Notices anything that might be the start of speech, for a few hundred instructions a step.
//   rise = sum over pairs of bands of max(0, level - running mean)^2
// Each level is the lower of the last two steps', so that a click or a raindrop counts for nothing.
// An onset is a rise above the bar. The bar settles where the room's own noise passes it once in about 800 steps, but
// never so high that a word in that noise would not.
import type { Int } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { BAND_PAIRS, INPUT_MEAN, PHONE_BANDS } from "./input.js";

/** A pair's six values sum to 192 for each nat. So its square, shifted by this, is RISE_UNIT for a nat. */
const RISE_SHIFT: Int = 3;
const RISE_UNIT: Int = (192 * 192) >> RISE_SHIFT;
const LOWEST_BAR: Int = 2 * RISE_UNIT;
const HIGHEST_BAR: Int = 10 * RISE_UNIT;
const RAISING_SHIFT: Int = 1;
const LOWERING_SHIFT: Int = 11;
const LONGEST_CALM: Int = 1000;

export class Onsets {
  /** How far each pair lay above its mean in the last step. */
  above: Int16Array = NO_INT16;
  bar: Int = 0;
  /** Steps since the last onset, counted up to LONGEST_CALM. */
  calm: Int = 0;
  /** Steps since the last rise that passed the bar in one step alone, counted in the same way. */
  still: Int = 0;
}

export function bindOnsets(onsets: Onsets, arena: Arena): void {
  onsets.above = takeInt16(arena, BAND_PAIRS);
}

export function restartOnsets(onsets: Onsets): void {
  fill16(onsets.above, BAND_PAIRS, 0);
  onsets.bar = LOWEST_BAR;
  onsets.calm = 0;
  onsets.still = 0;
}

function riseOf(onsets: Onsets, step: Int16Array): Int {
  let rise = 0;
  let briefRise = 0;
  for (let pair = 0; pair < BAND_PAIRS; pair++) {
    let above = 0;
    for (let at = 2 * pair; at < INPUT_MEAN; at += PHONE_BANDS) above += step[at] + step[at + 1];
    const lasting = clamp(above, 0, onsets.above[pair]);
    onsets.above[pair] = maximum(0, above);
    rise += (lasting * lasting) >> RISE_SHIFT;
    briefRise += (onsets.above[pair] * onsets.above[pair]) >> RISE_SHIFT;
  }
  onsets.still = briefRise > onsets.bar ? 0 : minimum(onsets.still + 1, LONGEST_CALM);
  return rise;
}

/** Takes a step of the network's input. The bar moves only if `idle`, which says that nobody is known to be speaking. */
export function watchForOnset(onsets: Onsets, step: Int16Array, idle: boolean): void {
  const bar = onsets.bar;
  const onset = riseOf(onsets, step) > bar;
  // Only a first onset raises the bar, or speech would in the steps before the network has heard it.
  const change = !onset ? 0 - (bar >> LOWERING_SHIFT) : onsets.calm > 0 ? bar >> RAISING_SHIFT : 0;
  if (idle) onsets.bar = clamp(bar + change, LOWEST_BAR, HIGHEST_BAR);
  onsets.calm = onset ? 0 : minimum(onsets.calm + 1, LONGEST_CALM);
}
