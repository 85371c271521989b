// Scoring for the methods that change only the static cepstra or their means. Each Gaussian's distance is that of
// its head, which they change, plus that of its tail, which is read from the model as it is.
import { DISTANCE_SHIFT, type Int, type Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { NO_BYTES, NO_INT16, NO_INT32, saturate16, scaledDistance } from "../../arithmetic/primitives.js";
import { copy16 } from "../../arithmetic/vectors.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type Arena, takeBytes, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { SHIFTED_GAUSSIAN_WORK } from "../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../history.js";
import type { Acoustics } from "./acoustics.js";
import { type Gaussians, mixtureSize, SILENCE_STATE, WORST_SCORE } from "./gaussians.js";

/** An observation's head is its cepstra and, to make a multiple of 4, the first three deltas. */
export const HEAD_WIDTH: Int = 16;
const TAIL_WIDTH: Int = OBSERVATION_WIDTH - HEAD_WIDTH;

export class ShiftedScoring {
  /** The head of each Gaussian of each set: in the trained means, unless an adapter has taken a copy to rewrite. */
  heads: Int16Array = NO_INT16;
  headStride: Int = 0;
  /** Per set, if an adapter has taken them: what every state but silence takes from the cepstra. */
  offsets: Int16Array = NO_INT16;
  hasOffsets: boolean = false;
  /** The observation, as the state being scored sees it. */
  head: Int16Array = NO_INT16;
  tail: Int16Array = NO_INT16;
  /** With several sets: each Gaussian's tail distance, which they share, and per state whether this frame's is known. */
  tails: Int32Array = NO_INT32;
  knownTails: Uint8Array = NO_BYTES;
  sharedStates: Int = 0;
}

export function bindShifted(shifted: ShiftedScoring, arena: Arena, acoustics: Acoustics): void {
  shifted.heads = acoustics.trained.means;
  shifted.headStride = OBSERVATION_WIDTH;
  shifted.hasOffsets = false;
  shifted.head = takeInt16(arena, HEAD_WIDTH);
  shifted.tail = takeInt16(arena, TAIL_WIDTH);
  shifted.sharedStates = acoustics.sets > 1 ? acoustics.mixtures.states : 0;
  if (acoustics.sets === 1) return;
  shifted.tails = takeInt32(arena, acoustics.mixtures.count);
  shifted.knownTails = takeBytes(arena, acoustics.mixtures.states);
}

/** For an adapter that rewrites the static means. */
export function takeHeads(shifted: ShiftedScoring, arena: Arena, acoustics: Acoustics): void {
  shifted.heads = takeInt16(arena, acoustics.sets * acoustics.mixtures.count * HEAD_WIDTH);
  shifted.headStride = HEAD_WIDTH;
}

export function observeShifted(shifted: ShiftedScoring, observation: Int16Array): void {
  copy16(shifted.tail, 0, observation, HEAD_WIDTH, TAIL_WIDTH);
  for (let state = 0; state < shifted.sharedStates; state++) shifted.knownTails[state] = 0;
}

/** Makes `head` what this state of this set sees. */
export function presentHead(shifted: ShiftedScoring, observation: Int16Array, set: Int, state: Int): void {
  const head = shifted.head;
  copy16(head, 0, observation, 0, HEAD_WIDTH);
  if (!shifted.hasOffsets || state === SILENCE_STATE) return;
  for (let i = 0; i < CEPSTRA; i++) head[i] = saturate16(head[i] - shifted.offsets[set * CEPSTRA + i]);
}

/** A Gaussian's Score, with the head of its mean at heads[headAt]. @inline */
export function shiftedGaussianScore(
  shifted: ShiftedScoring,
  trained: Gaussians,
  gaussian: Int,
  heads: Int16Array,
  headAt: Int,
): Score {
  const at = gaussian * OBSERVATION_WIDTH;
  const tailAt = at + HEAD_WIDTH;
  const head = scaledDistance(shifted.head, heads, headAt, trained.scales, at, HEAD_WIDTH);
  const tail = scaledDistance(shifted.tail, trained.means, tailAt, trained.scales, tailAt, TAIL_WIDTH);
  return trained.peaks[gaussian] - ((head + tail) >> DISTANCE_SHIFT);
}

function scoreWithSharedTails(shifted: ShiftedScoring, acoustics: Acoustics, set: Int, state: Int): Score {
  const mixtures = acoustics.mixtures;
  const trained = acoustics.trained;
  const end = mixtures.firstGaussians[state + 1];
  const known = shifted.knownTails[state] !== 0;
  let best = WORST_SCORE;
  for (let gaussian = mixtures.firstGaussians[state]; gaussian < end; gaussian++) {
    const at = gaussian * OBSERVATION_WIDTH;
    const tailAt = at + HEAD_WIDTH;
    if (!known)
      shifted.tails[gaussian] = scaledDistance(shifted.tail, trained.means, tailAt, trained.scales, tailAt, TAIL_WIDTH);
    const headAt = (set * mixtures.count + gaussian) * shifted.headStride;
    const head = scaledDistance(shifted.head, shifted.heads, headAt, trained.scales, at, HEAD_WIDTH);
    best = maximum(best, trained.peaks[gaussian] - ((head + shifted.tails[gaussian]) >> DISTANCE_SHIFT));
  }
  shifted.knownTails[state] = 1;
  acoustics.work += (SHIFTED_GAUSSIAN_WORK >> (known ? 1 : 0)) * mixtureSize(mixtures, state);
  return best;
}

export function scoreShifted(shifted: ShiftedScoring, acoustics: Acoustics, set: Int, state: Int): Score {
  if (shifted.sharedStates > 0) return scoreWithSharedTails(shifted, acoustics, set, state);
  const mixtures = acoustics.mixtures;
  const end = mixtures.firstGaussians[state + 1];
  let best = WORST_SCORE;
  for (let gaussian = mixtures.firstGaussians[state]; gaussian < end; gaussian++) {
    const headAt = (set * mixtures.count + gaussian) * shifted.headStride;
    best = maximum(best, shiftedGaussianScore(shifted, acoustics.trained, gaussian, shifted.heads, headAt));
  }
  acoustics.work += SHIFTED_GAUSSIAN_WORK * mixtureSize(mixtures, state);
  return best;
}
