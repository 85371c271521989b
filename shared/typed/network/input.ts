// What the phone network sees in a step of three frames. Every value is a difference of LogPowers, so gain is nothing to it:
//   each frame less the running mean, the mean less its own average, and the floor and ceiling less the mean
// The floor falls quickly and rises slowly, so it follows the noise. The ceiling does the opposite, and follows the
// speaker and the channel. Both are kept for pairs of bands.
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum, roundShift } from "../../arithmetic/integers.js";
import { divide, NO_INT16 } from "../../arithmetic/primitives.js";
import { copy16, fill16 } from "../../arithmetic/vectors.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { GREATEST_SIGNED } from "./layers.js";

export const STEP_FRAMES: Int = 3;
export const PHONE_BANDS: Int = 32;
export const BAND_PAIRS: Int = PHONE_BANDS >> 1;
export const INPUT_MEAN: Int = STEP_FRAMES * PHONE_BANDS;
export const INPUT_FLOOR: Int = INPUT_MEAN + PHONE_BANDS;
export const INPUT_CEILING: Int = INPUT_FLOOR + BAND_PAIRS;
export const INPUT_WIDTH: Int = INPUT_CEILING + BAND_PAIRS;

/** From a LogPower to a value, which leaves 1/32 of a nat. */
export const INPUT_SHIFT: Int = 4;

/** About half a second. */
const MEAN_MEMORY_STEPS: Int = 16;
const QUICK_SHIFT: Int = 2;
const SLOW_SHIFT: Int = 6;

export class PhoneInput {
  mean: Int16Array = NO_INT16;
  floor: Int16Array = NO_INT16;
  ceiling: Int16Array = NO_INT16;
  /** Counted up to MEAN_MEMORY_STEPS. */
  steps: Int = 0;
  /** How loud the step is: halfway between its mean and its strongest pair of bands. */
  level: LogPower = 0;
  /** The INPUT_WIDTH values of the step. */
  values: Int16Array = NO_INT16;
}

export function bindPhoneInput(input: PhoneInput, arena: Arena): void {
  input.mean = takeInt16(arena, PHONE_BANDS);
  input.floor = takeInt16(arena, BAND_PAIRS);
  input.ceiling = takeInt16(arena, BAND_PAIRS);
  input.values = takeInt16(arena, INPUT_WIDTH);
}

export function restartPhoneInput(input: PhoneInput): void {
  input.steps = 0;
  fill16(input.values, INPUT_WIDTH, 0);
}

/** Takes the log mel powers at logMel[at] as frame `frame` of the step. */
export function stackFrame(input: PhoneInput, frame: Int, logMel: Int16Array, at: Int): void {
  copy16(input.values, frame * PHONE_BANDS, logMel, at, PHONE_BANDS);
}

/** For a step whose first frame only repeats the last step's last: draws a line from that to its own last frame. */
export function interpolateFrames(input: PhoneInput): void {
  const values = input.values;
  for (let band = 0; band < PHONE_BANDS; band++) {
    const third = divide(values[2 * PHONE_BANDS + band] - values[band], STEP_FRAMES);
    values[band] += third;
    values[PHONE_BANDS + band] = values[band] + third;
  }
}

/** @inline */
function toInput(difference: LogPower): Int {
  return clamp(difference >> INPUT_SHIFT, -1 - GREATEST_SIGNED, GREATEST_SIGNED);
}

/** Takes the running mean from one band's frames, and returns their level. */
function centreBand(input: PhoneInput, band: Int): LogPower {
  const values = input.values;
  const level = divide(values[band] + values[PHONE_BANDS + band] + values[2 * PHONE_BANDS + band], STEP_FRAMES);
  const mean = input.steps === 1 ? level : input.mean[band] + divide(level - input.mean[band], input.steps);
  input.mean[band] = mean;
  for (let at = band; at < INPUT_MEAN; at += PHONE_BANDS) values[at] = toInput(values[at] - mean);
  return level;
}

/** Turns the stacked frames into the step's values. */
export function normaliseStep(input: PhoneInput): void {
  input.steps = minimum(input.steps + 1, MEAN_MEMORY_STEPS);
  let total = 0;
  let levels = 0;
  let strongest = 0;
  for (let pair = 0; pair < BAND_PAIRS; pair++) {
    const level = (centreBand(input, 2 * pair) + centreBand(input, 2 * pair + 1)) >> 1;
    const floor = input.steps === 1 ? level : input.floor[pair];
    const ceiling = input.steps === 1 ? level : input.ceiling[pair];
    const mean = (input.mean[2 * pair] + input.mean[2 * pair + 1]) >> 1;
    input.floor[pair] = floor + roundShift(level - floor, level < floor ? QUICK_SHIFT : SLOW_SHIFT);
    input.ceiling[pair] = ceiling + roundShift(level - ceiling, level > ceiling ? QUICK_SHIFT : SLOW_SHIFT);
    input.values[INPUT_FLOOR + pair] = toInput(input.floor[pair] - mean);
    input.values[INPUT_CEILING + pair] = toInput(input.ceiling[pair] - mean);
    total += mean;
    levels += level;
    strongest = maximum(strongest, level);
  }
  input.level = (strongest + divide(levels, BAND_PAIRS)) >> 1;
  const average = divide(total, BAND_PAIRS);
  for (let band = 0; band < PHONE_BANDS; band++) input.values[INPUT_MEAN + band] = toInput(input.mean[band] - average);
}
