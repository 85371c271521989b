// The initial estimate of the environment, from levels alone, for when there is no alignment to trust: the quietest
// frames are the noise, and the loudest gives the gain. Levels are c0, in Q7.
import type { Int, Q7 } from "../../../arithmetic/formats.js";
import { maximum, minimum } from "../../../arithmetic/integers.js";
import { divide, wrapSub } from "../../../arithmetic/primitives.js";
import { q7 } from "../../../arithmetic/units.js";
import { fill32 } from "../../../arithmetic/vectors.js";
import { CEPSTRA } from "../../../frontend/layout.js";
import { type History, vectorAt } from "../../history.js";
import { PRIOR_NOISE, type VtsEnvironment, STATUS_NOISE_FRAMES } from "./environment.js";
import { STREAMS } from "./taylor-series.js";

/** With 23 to 26 bands, c0 moves by about this much for a decibel. */
export const DECIBEL: Q7 = q7(1.13);
export const INITIAL_FRAMES: Int = 100;

const NO_LEVEL: Q7 = 1 << 20;
export const QUIET_RANGE: Q7 = 5 * DECIBEL;
export const SPEECH_RISE: Q7 = 4 * DECIBEL;
/** Fewer quiet frames than this are the edges of a word, and the noise lies below them. */
export const FEWEST_NOISE_FRAMES: Int = 20;
export const BELOW_WORD_EDGES: Q7 = 6 * DECIBEL;
const NOISE_RISE: Q7 = 2 * DECIBEL;
export const NOISE_FALL: Q7 = 8 * DECIBEL;
const FLOOR_BLOCK_FRAMES: Int = 96;
/** No speech keeps this long within so narrow a range of level. A machine does. */
const STEADY_FRAMES: Int = 36;
const STEADY_RANGE: Q7 = 3 * DECIBEL;

export class Levels {
  frames: Int = 0;
  smoothed: Q7 = 0;
  peak: Q7 = 0;
  framesSincePeak: Int = 0;
  /** The peak when the last initial estimate was made. */
  heededPeak: Q7 = 0;
  /** The lowest level in this block of frames, and in the last. */
  floor: Q7 = 0;
  lastFloor: Q7 = 0;
  blockFrames: Int = 0;
  /** The frames of this block that lay well below the estimated noise. */
  lowFrames: Int = 0;
  /** The frames since the level last left a narrow range, and that range. */
  steadyFrames: Int = 0;
  steadyLow: Q7 = 0;
  steadyHigh: Q7 = 0;
  /** Set when a block or a steady stretch ends, if the noise has not been where it is estimated to be. */
  noiseJumped: boolean = false;
}

export function forgetPeak(levels: Levels): void {
  levels.peak = 0 - NO_LEVEL;
  levels.heededPeak = 0 - NO_LEVEL;
  levels.framesSincePeak = 0;
}

export function restartLevels(levels: Levels): void {
  levels.frames = 0;
  forgetPeak(levels);
  levels.floor = NO_LEVEL;
  levels.lastFloor = NO_LEVEL;
  levels.blockFrames = 0;
  levels.lowFrames = 0;
  levels.noiseJumped = false;
  levels.steadyFrames = 0;
}

/** Whether the level has just been steady for long enough, and far enough from the noise, to be a new noise. */
function hasSettledElsewhere(levels: Levels, noiseLevel: Q7): boolean {
  levels.steadyLow = minimum(levels.steadyLow, levels.smoothed);
  levels.steadyHigh = maximum(levels.steadyHigh, levels.smoothed);
  if (levels.steadyFrames === 0 || levels.steadyHigh - levels.steadyLow > STEADY_RANGE) {
    levels.steadyFrames = 0;
    levels.steadyLow = levels.smoothed;
    levels.steadyHigh = levels.smoothed;
  }
  levels.steadyFrames = minimum(levels.steadyFrames + 1, STEADY_FRAMES + 1);
  if (levels.steadyFrames !== STEADY_FRAMES || levels.frames <= STEADY_FRAMES) return false;
  return levels.steadyLow > noiseLevel + SPEECH_RISE || levels.steadyHigh < noiseLevel - NOISE_FALL;
}

export function watchLevel(levels: Levels, level: Q7, noiseLevel: Q7): void {
  levels.smoothed = levels.frames === 0 ? level : (levels.smoothed + level) >> 1;
  levels.frames = minimum(levels.frames + 1, INITIAL_FRAMES);
  levels.framesSincePeak++;
  // A peak that has left the window is of no more use.
  if (levels.smoothed > levels.peak || levels.framesSincePeak >= INITIAL_FRAMES) {
    levels.peak = levels.smoothed;
    levels.framesSincePeak = 0;
  }
  if (hasSettledElsewhere(levels, noiseLevel)) {
    // Only the steady frames tell of the new noise.
    restartLevels(levels);
    levels.frames = STEADY_FRAMES;
    levels.noiseJumped = true;
  }
  levels.floor = minimum(levels.floor, levels.smoothed);
  if (level < noiseLevel - NOISE_FALL) levels.lowFrames++;
  levels.blockFrames++;
  if (levels.blockFrames < FLOOR_BLOCK_FRAMES) return;
  // A rise must have left no gap for two blocks, as speech would. A fall must be more than a dropout.
  const risen = levels.lastFloor !== NO_LEVEL && minimum(levels.floor, levels.lastFloor) > noiseLevel + NOISE_RISE;
  levels.noiseJumped = risen || 2 * levels.lowFrames > FLOOR_BLOCK_FRAMES;
  levels.lowFrames = 0;
  levels.lastFloor = levels.floor;
  levels.floor = NO_LEVEL;
  levels.blockFrames = 0;
}

export function isPeakLikeSpeech(levels: Levels): boolean {
  return levels.peak > minimum(levels.floor, levels.lastFloor) + SPEECH_RISE;
}

function levelAround(history: History, frame: Int): Q7 {
  const vectors = history.vectors;
  const sides = vectors[vectorAt(history, frame, -1)] + vectors[vectorAt(history, frame, 1)];
  return (sides + 2 * vectors[vectorAt(history, frame, 0)]) >> 2;
}

/** Takes the noise from the quietest of the last `frames` frames, of which there must be one at least. */
export function estimateInitialNoise(environment: VtsEnvironment, history: History, frames: Int): void {
  let floor = NO_LEVEL;
  for (let back = 1; back <= frames; back++) floor = minimum(floor, levelAround(history, wrapSub(history.next, back)));
  let quiet = 0;
  fill32(environment.noiseMean, CEPSTRA, 0);
  for (let back = 1; back <= frames; back++) {
    const frame = wrapSub(history.next, back);
    if (levelAround(history, frame) > floor + QUIET_RANGE) continue;
    const at = vectorAt(history, frame, 0);
    for (let i = 0; i < CEPSTRA; i++) environment.noiseMean[i] += history.vectors[at + i];
    quiet++;
  }
  for (let i = 0; i < CEPSTRA; i++) environment.noiseMean[i] = divide(environment.noiseMean[i], maximum(1, quiet));
  if (quiet < FEWEST_NOISE_FRAMES) environment.noiseMean[0] -= BELOW_WORD_EDGES;
  for (let i = 0; i < STREAMS * CEPSTRA; i++)
    environment.noiseVariance[i] = (3 * environment.priors[PRIOR_NOISE + i]) >> 1;
  environment.status[STATUS_NOISE_FRAMES] = 0;
}
