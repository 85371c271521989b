// What tells a pause beside a word from more talk: how loud it is beside the word, and whether it sounds like speech.
// Clatter is loud but no speech, and a distant crowd is speech but not loud.
import type { Int, Q7, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16 } from "../../arithmetic/primitives.js";
import { logLikelihood, q7 } from "../../arithmetic/units.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { type Scorer, scoreState, scoreStateAbove } from "../scoring/scorer.js";
import { PERCEPTRON_ONE } from "./perceptron.js";

/** The frames on each side of a command that must be a pause, and the spacing of those that are looked at. */
export const PAUSE_FRAMES: Int = 36;
export const PAUSE_STRIDE: Int = 2;

// The vector, after a constant.
const PAUSE_IS_AFTER: Int = 1;
/** How far the word's peak stands above the noise. */
const PAUSE_DEPTH: Int = 2;
const PAUSE_LOUDEST: Int = 3;
/** For the nearest, middle and furthest third: loudness, likeness to speech, and their product. */
const PAUSE_THIRDS: Int = 4;
/** The most that any frame had of that product. */
const PAUSE_MOST_TALK: Int = 13;
export const PAUSE_EVIDENCE: Int = 14;

/** In c0, 30 dB: what lies further below the word counts as no sound. */
const AUDIBLE_RANGE: Q7 = q7(34);
const SURELY_SPEECH: Score = logLikelihood(8);

export class PauseEvidence {
  vector: Int16Array = NO_INT16;
  floor: Q7 = 0;
  range: Q7 = 0;
}

/** `peak` is the word's level and `noise` the room's. Frames that are never gathered count as silent. */
export function clearPauseEvidence(evidence: PauseEvidence, after: boolean, peak: Q7, noise: Q7): void {
  fill16(evidence.vector, PAUSE_EVIDENCE, 0);
  evidence.floor = maximum(noise, peak - AUDIBLE_RANGE);
  evidence.range = maximum(q7(4), peak - evidence.floor);
  evidence.vector[0] = PERCEPTRON_ONE;
  evidence.vector[PAUSE_IS_AFTER] = after ? PERCEPTRON_ONE : 0;
  evidence.vector[PAUSE_DEPTH] = evidence.range >> 5;
}

/** The frame has just been observed, and lies `distance` frames from the word. */
export function gatherPauseEvidence(evidence: PauseEvidence, scorer: Scorer, distance: Int): void {
  const vector = evidence.vector;
  const loudness = clamp(divide(32 * (scorer.acoustics.observation[0] - evidence.floor), evidence.range), 0, 40);
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  const likeness = minimum(scoreStateAbove(scorer, BACKGROUND_STATE, silence) - silence, SURELY_SPEECH) >> 4;
  const talk = (loudness * likeness) >> 4;
  const at = PAUSE_THIRDS + 3 * divide(3 * distance, PAUSE_FRAMES);
  vector[at] += loudness;
  vector[at + 1] += likeness;
  vector[at + 2] += talk;
  vector[PAUSE_LOUDEST] = maximum(vector[PAUSE_LOUDEST], 4 * loudness);
  vector[PAUSE_MOST_TALK] = maximum(vector[PAUSE_MOST_TALK], 2 * talk);
}
