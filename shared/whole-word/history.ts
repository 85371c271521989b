// The last few seconds of feature vectors, from which the decoder may decode an utterance again. Frames are numbered
// by counters that wrap, so they are compared by wrapSub alone.
import { CEPSTRUM_SHIFT, type Int, LOG_POWER_SHIFT } from "../arithmetic/formats.js";
import { clamp, roundShift } from "../arithmetic/integers.js";
import { mulQ15, NO_INT16, saturate16, wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { q15 } from "../arithmetic/units.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";

/** Cepstra in Q7, deltas in Q9, second deltas in Q10, and a zero: formats that give all three a like spread. */
export const OBSERVATION_WIDTH: Int = 40;
/** The frames on each side that the second deltas span. */
export const DELTA_REACH: Int = 4;

export class History {
  /** A power of two. */
  capacity: Int = 0;
  width: Int = 0;
  vectors: Int16Array = NO_INT16;
  /** The frames held are oldest up to next - 1. */
  oldest: Int = 0;
  next: Int = 0;
}

export function bindHistory(history: History, arena: Arena, capacity: Int, width: Int): void {
  history.capacity = capacity;
  history.width = width;
  history.vectors = takeInt16(arena, capacity * width);
}

export function restartHistory(history: History, firstFrame: Int): void {
  history.oldest = firstFrame;
  history.next = firstFrame;
}

/** Makes room for one more frame, and returns where its vector goes. */
export function addFrame(history: History): Int {
  const at = (history.next & (history.capacity - 1)) * history.width;
  history.next = wrapAdd(history.next, 1);
  if (wrapSub(history.next, history.oldest) > history.capacity) history.oldest = wrapAdd(history.oldest, 1);
  return at;
}

/** Where the vector `offset` frames after `frame` starts. Beyond either end, the nearest one stands in. */
export function vectorAt(history: History, frame: Int, offset: Int): Int {
  const last = wrapSub(history.next, history.oldest) - 1;
  const held = wrapAdd(history.oldest, clamp(wrapSub(frame, history.oldest) + offset, 0, last));
  return (held & (history.capacity - 1)) * history.width;
}

/** A frame's cepstra, their regression over two frames each side, and the same regression of that. */
export function observeWithDeltas(history: History, frame: Int, observation: Int16Array): void {
  const c = history.vectors;
  const now = vectorAt(history, frame, 0);
  const before1 = vectorAt(history, frame, -1);
  const before2 = vectorAt(history, frame, -2);
  const before3 = vectorAt(history, frame, -3);
  const before4 = vectorAt(history, frame, -4);
  const after1 = vectorAt(history, frame, 1);
  const after2 = vectorAt(history, frame, 2);
  const after3 = vectorAt(history, frame, 3);
  const after4 = vectorAt(history, frame, 4);
  for (let i = 0; i < CEPSTRA; i++) {
    const slope = c[after1 + i] - c[before1 + i] + 2 * (c[after2 + i] - c[before2 + i]);
    const outer = c[after4 + i] + c[before4 + i] + c[after3 + i] + c[before3 + i] - c[after1 + i] - c[before1 + i];
    const curve = 4 * outer + c[after2 + i] + c[before2 + i] - 10 * c[now + i];
    observation[i] = c[now + i];
    // slope / 10 in Q9, and curve / 100 in Q10.
    observation[CEPSTRA + i] = saturate16(roundShift(mulQ15(slope, q15(8 / 10)), 1));
    observation[2 * CEPSTRA + i] = saturate16(roundShift(mulQ15(curve, q15(64 / 100)), 3));
  }
  observation[OBSERVATION_WIDTH - 1] = 0;
}

/** A frame's log mel powers, in Q7. */
export function observeFilterbank(history: History, frame: Int, observation: Int16Array, bands: Int): void {
  const at = vectorAt(history, frame, 0);
  for (let i = CEPSTRA; i < CEPSTRA + bands; i++)
    observation[i - CEPSTRA] = roundShift(history.vectors[at + i], LOG_POWER_SHIFT - CEPSTRUM_SHIFT);
}
