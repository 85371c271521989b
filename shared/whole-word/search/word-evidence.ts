// The evidence that every whole-word model has for a word, gathered a frame at a time along its alignment.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { fill16, fill32 } from "../../arithmetic/vectors.js";
import { EVIDENCE_ONE } from "../../listening/confidence.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { type Scorer, scoreState } from "../scoring/scorer.js";
import { LONG_STAY } from "../trellis/trellis.js";
import {
  VERIFIED_KINDS,
  WORD_BRIEF_STATES,
  WORD_FIT,
  WORD_LENGTH,
  WORD_LINGERING,
  WORD_TONES,
} from "./evidence-kinds.js";

export const QUARTERS: Int = 4;
/** The sums: one at each kind that is a mean, and then for each quarter a sum and its frames, twice over. */
export const FIT_SUMS: Int = WORD_TONES + 1;
export const SHORTFALL_SUMS: Int = FIT_SUMS + 2 * QUARTERS;
const WORD_SUMS: Int = SHORTFALL_SUMS + 2 * QUARTERS;

/** What a frame adds to a share. */
export const WHOLE_SHARE: Int = 2 * EVIDENCE_ONE;
export const GREATEST_GAP: Score = logLikelihood(16);
/** Keeps the sums within 32 bits. */
export const MOST_WEIGHED_FRAMES: Int = 128;

export class WordEvidence {
  sums: Int32Array = NO_INT32;
  vector: Int16Array = NO_INT16;
  frames: Int = 0;
  states: Int = 0;
  briefStates: Int = 0;
}

export function bindWordEvidence(evidence: WordEvidence, arena: Arena): void {
  evidence.sums = takeInt32(arena, WORD_SUMS);
  evidence.vector = takeInt16(arena, VERIFIED_KINDS);
}

export function clearWordEvidence(evidence: WordEvidence): void {
  fill32(evidence.sums, WORD_SUMS, 0);
  fill16(evidence.vector, VERIFIED_KINDS, 0);
  evidence.frames = 0;
  evidence.states = 0;
  evidence.briefStates = 0;
}

/** The frame has just been observed, and `state` has held it and the `stay` before it. */
export function gatherWordEvidence(
  evidence: WordEvidence,
  scorer: Scorer,
  set: Int,
  state: Int,
  quarter: Int,
  stay: Int,
): void {
  const sums = evidence.sums;
  const rival = maximum(scoreState(scorer, set, BACKGROUND_STATE), scoreState(scorer, set, SILENCE_STATE));
  sums[FIT_SUMS + quarter] += clamp(scoreState(scorer, set, state) - rival, 0 - GREATEST_GAP, GREATEST_GAP);
  sums[FIT_SUMS + QUARTERS + quarter]++;
  if (stay >= LONG_STAY) sums[WORD_LINGERING] += WHOLE_SHARE;
  evidence.frames++;
}

/** Puts the mean of the quarters' sums at vector[to], and the least of their own means after it, in fours of nats. */
export function sumUpQuarters(evidence: WordEvidence, from: Int, to: Int): void {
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
  evidence.vector[to + 1] = worst >> 2;
}

/** After one frame at least. */
export function sumUpWordEvidence(evidence: WordEvidence): void {
  const vector = evidence.vector;
  sumUpQuarters(evidence, FIT_SUMS, WORD_FIT);
  for (let kind = WORD_LINGERING; kind <= WORD_TONES; kind++)
    vector[kind] = clamp(divide(evidence.sums[kind], evidence.frames), -1024, 1024);
  vector[WORD_BRIEF_STATES] = divide(WHOLE_SHARE * evidence.briefStates, evidence.states);
  vector[WORD_LENGTH] = 2 * evidence.frames;
}
