// What tells a word from other speech and from other sounds, gathered a frame at a time along its alignment.
// Nearly all of it is a ratio, which stays put when a new voice or microphone moves every state's score together.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { fill32 } from "../../arithmetic/vectors.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { unpackGaussian } from "../scoring/packed-gaussians.js";
import { type Scorer, scoreState, scoreStateAbove } from "../scoring/scorer.js";
import { LONG_STAY } from "../trellis/trellis.js";
import { PERCEPTRON_ONE } from "./perceptron.js";

// The vector, after a constant. Means are per frame.
/** How much better the word's states fit than the background or silence: in all of it, and in its worst quarter. */
const WORD_FIT: Int = 1;
const WORD_WORST_FIT: Int = 2;
/** How much better the best of all the model's states fit, in any order: the same two. */
const WORD_SHORTFALL: Int = 3;
/** Those that are means of one sum each, from SUM_OVER_SILENCE on. */
const WORD_MEANS: Int = 5;
/** The share of its states that lasted one frame, and its length: in itself, and against its takes'. */
const WORD_BRIEF_STATES: Int = 11;
const WORD_LENGTH: Int = 12;
const WORD_PACE: Int = 13;
/** For the level, the spectrum and its deltas: how well their changes agree with the model's, and how large they are. */
const WORD_TRAJECTORIES: Int = 14;
export const WORD_EVIDENCE: Int = 20;

const QUARTERS: Int = 4;
const TRAJECTORIES: Int = 3;
const TRAJECTORY_VALUES: Int = 2 * CEPSTRA;

// The sums. The first four are per quarter.
const SUM_FIT: Int = 0;
const SUM_FIT_FRAMES: Int = QUARTERS;
const SUM_SHORTFALL: Int = 2 * QUARTERS;
const SUM_SHORTFALL_FRAMES: Int = 3 * QUARTERS;
const SUM_OVER_SILENCE: Int = 4 * QUARTERS;
/** From the word's Gaussians and from the background's. A beep is far from both. */
const SUM_OWN_DISTANCE: Int = SUM_OVER_SILENCE + 1;
const SUM_BACKGROUND_DISTANCE: Int = SUM_OVER_SILENCE + 2;
const SUM_LOSING_FRAMES: Int = SUM_OVER_SILENCE + 3;
const SUM_LINGERING_FRAMES: Int = SUM_OVER_SILENCE + 4;
const SUM_PAUSED_FRAMES: Int = SUM_OVER_SILENCE + 5;
/** Per trajectory: heard squared, expected squared, and their product. Then per value: heard and expected. */
const SUM_PRODUCTS: Int = SUM_OVER_SILENCE + 6;
const SUM_VALUES: Int = SUM_PRODUCTS + 3 * TRAJECTORIES;
const WORD_SUMS: Int = SUM_VALUES + 2 * TRAJECTORY_VALUES;

/** To score every state is costly, so it is done on one frame in this many. */
const SHORTFALL_STRIDE: Int = 4;
const GREATEST_GAP: Score = logLikelihood(16);
const MOST_MISFIT_FRAMES: Int = 64;
const FREE_MISFIT: Int = 105;
/** Bounds that keep the sums within 32 bits. */
const MOST_WEIGHED_FRAMES: Int = 128;
const GREATEST_TRAJECTORY_VALUE: Int = 700;

export class WordEvidence {
  sums: Int32Array = NO_INT32;
  vector: Int16Array = NO_INT16;
  frames: Int = 0;
  /** The highest c0 in the word. */
  peak: Int = 0;
}

export function bindWordEvidence(evidence: WordEvidence, arena: Arena): void {
  evidence.sums = takeInt32(arena, WORD_SUMS);
  evidence.vector = takeInt16(arena, WORD_EVIDENCE);
}

export function clearWordEvidence(evidence: WordEvidence): void {
  fill32(evidence.sums, WORD_SUMS, 0);
  evidence.frames = 0;
  evidence.peak = -32768;
}

function productsOf(value: Int): Int {
  return SUM_PRODUCTS + (value === 0 ? 0 : value < CEPSTRA ? 3 : 6);
}

function followTrajectories(sums: Int32Array, observation: Int16Array, means: Int16Array): void {
  for (let i = 0; i < TRAJECTORY_VALUES; i++) {
    const heard = clamp(observation[i] >> 5, 0 - GREATEST_TRAJECTORY_VALUE, GREATEST_TRAJECTORY_VALUE);
    const expected = clamp(means[i] >> 5, 0 - GREATEST_TRAJECTORY_VALUE, GREATEST_TRAJECTORY_VALUE);
    const at = productsOf(i);
    sums[at] += heard * heard;
    sums[at + 1] += expected * expected;
    sums[at + 2] += heard * expected;
    sums[SUM_VALUES + 2 * i] += heard;
    sums[SUM_VALUES + 2 * i + 1] += expected;
  }
}

/** A frame in which the speaker paused inside a phrase tells nothing else. */
export function notePausedFrame(evidence: WordEvidence): void {
  evidence.sums[SUM_PAUSED_FRAMES] += 2 * PERCEPTRON_ONE;
}

/** The frame has just been observed, and `state` has held it and the `stay` before it. */
export function gatherWordEvidence(evidence: WordEvidence, scorer: Scorer, state: Int, quarter: Int, stay: Int): void {
  if (evidence.frames === MOST_WEIGHED_FRAMES) return;
  const sums = evidence.sums;
  const acoustics = scorer.acoustics;
  const own = scoreState(scorer, 0, state);
  const packed = scorer.packed;
  unpackGaussian(packed, packed.best, TRAJECTORY_VALUES);
  followTrajectories(sums, acoustics.observation, packed.unpacked.means);
  sums[SUM_OWN_DISTANCE] += (packed.peaks[packed.best] - own) >> 4;
  const background = scoreState(scorer, 0, BACKGROUND_STATE);
  sums[SUM_BACKGROUND_DISTANCE] += (packed.peaks[packed.best] - background) >> 4;
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  const fit = clamp(own - maximum(background, silence), 0 - GREATEST_GAP, GREATEST_GAP);
  sums[SUM_FIT + quarter] += fit;
  sums[SUM_FIT_FRAMES + quarter]++;
  sums[SUM_OVER_SILENCE] += clamp(own - silence, 0 - GREATEST_GAP, GREATEST_GAP) >> 3;
  if (fit < 0) sums[SUM_LOSING_FRAMES] += 2 * PERCEPTRON_ONE;
  if (stay >= LONG_STAY) sums[SUM_LINGERING_FRAMES] += 2 * PERCEPTRON_ONE;
  if (SHORTFALL_STRIDE * sums[SUM_SHORTFALL_FRAMES + quarter] < sums[SUM_FIT_FRAMES + quarter]) {
    let best = own;
    for (let other = 0; other < acoustics.mixtures.states; other++) best = scoreStateAbove(scorer, other, best);
    sums[SUM_SHORTFALL + quarter] -= minimum(best - own, GREATEST_GAP);
    sums[SUM_SHORTFALL_FRAMES + quarter]++;
  }
  evidence.peak = maximum(evidence.peak, acoustics.observation[0]);
  evidence.frames++;
}

/** Puts the mean of the quarters' sums at vector[to], and the least of their own means after it, in fours of nats. */
function sumUpQuarters(evidence: WordEvidence, from: Int, to: Int): void {
  let total = 0;
  let frames = 0;
  let worst = GREATEST_GAP;
  for (let at = from; at < from + QUARTERS; at++) {
    const own = evidence.sums[at + QUARTERS];
    total += evidence.sums[at];
    frames += own;
    if (own > 0) worst = minimum(worst, divide(evidence.sums[at], own));
  }
  evidence.vector[to] = divide(total, frames) >> 2;
  evidence.vector[to + WORD_WORST_FIT - WORD_FIT] = worst >> 2;
}

function sumUpTrajectories(evidence: WordEvidence): void {
  const sums = evidence.sums;
  for (let i = 0; i < TRAJECTORY_VALUES; i++) {
    const heard = sums[SUM_VALUES + 2 * i];
    const expected = sums[SUM_VALUES + 2 * i + 1];
    const meanHeard = divide(16 * heard, evidence.frames);
    const at = productsOf(i);
    sums[at] -= (meanHeard * heard) >> 4;
    sums[at + 1] -= (divide(16 * expected, evidence.frames) * expected) >> 4;
    sums[at + 2] -= (meanHeard * expected) >> 4;
  }
  for (let trajectory = 0; trajectory < TRAJECTORIES; trajectory++) {
    const at = SUM_PRODUCTS + 3 * trajectory;
    const unit = maximum(1, (sums[at] >> 8) + (sums[at + 1] >> 8));
    evidence.vector[WORD_TRAJECTORIES + 2 * trajectory] = clamp(divide(sums[at + 2], unit), -256, 256);
    evidence.vector[WORD_TRAJECTORIES + 2 * trajectory + 1] = clamp(divide(sums[at], unit), 0, 256) - 128;
  }
}

/** Fills the vector, after one frame at least. `briefShare` is in 64ths. */
export function sumUpWordEvidence(evidence: WordEvidence, briefShare: Int, usualFrames: Int): void {
  const vector = evidence.vector;
  const frames = evidence.frames;
  vector[0] = PERCEPTRON_ONE;
  sumUpQuarters(evidence, SUM_FIT, WORD_FIT);
  sumUpQuarters(evidence, SUM_SHORTFALL, WORD_SHORTFALL);
  for (let i = 0; i < WORD_BRIEF_STATES - WORD_MEANS; i++)
    vector[WORD_MEANS + i] = clamp(divide(evidence.sums[SUM_OVER_SILENCE + i], frames), -1024, 1024);
  vector[WORD_BRIEF_STATES] = 2 * briefShare;
  vector[WORD_LENGTH] = 2 * frames;
  vector[WORD_PACE] = divide(4 * PERCEPTRON_ONE * (frames - usualFrames), frames + usualFrames);
  sumUpTrajectories(evidence);
}

/**
 * The points that a word of one voice loses for sounds that the model's other states fit better, and for states that it
 * rushed. A new microphone or a cold hardly moves those, but another word by the same speaker does.
 */
export function misfitPenalty(evidence: WordEvidence): Int {
  const shortfall = (evidence.vector[WORD_SHORTFALL] * minimum(evidence.frames, MOST_MISFIT_FRAMES)) >> 5;
  return maximum(0, (evidence.vector[WORD_BRIEF_STATES] >> 1) - shortfall - FREE_MISFIT);
}
