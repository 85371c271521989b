// How much sound there has been lately, beside a word. A short word between two pauses is common in conversation and in
// music, and rare in a quiet room. Nothing before the last command counts.
import type { Int, Q7 } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { NO_INT16, wrapSub } from "../../arithmetic/primitives.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { RECENT_LOUD_SOUND, RECENT_SOUND } from "./evidence-kinds.js";
import { loudnessOf, type LoudnessScale } from "./loudness.js";

const SOUND_BLOCK_SHIFT: Int = 3;
const SOUND_BLOCK_FRAMES: Int = 1 << SOUND_BLOCK_SHIFT;
const SOUND_BLOCKS_KEPT: Int = 64;
const SOUND_BLOCKS_WEIGHED: Int = 44;

export class RecentSound {
  /** A ring of each block's mean c0. */
  levels: Int16Array = NO_INT16;
  sum: Int = 0;
  next: Int = 0;
  /** Where the input began, or the last command ended. */
  since: Int = 0;
}

export function bindRecentSound(recent: RecentSound, arena: Arena): void {
  recent.levels = takeInt16(arena, SOUND_BLOCKS_KEPT);
}

export function restartRecentSound(recent: RecentSound, firstFrame: Int): void {
  recent.sum = 0;
  recent.since = firstFrame;
}

function soundBlockOf(frame: Int): Int {
  return (frame >> SOUND_BLOCK_SHIFT) & (SOUND_BLOCKS_KEPT - 1);
}

/** `next` is the number of the frame after this one. */
export function feedRecentSound(recent: RecentSound, next: Int, level: Q7): void {
  recent.sum += level;
  recent.next = next;
  if ((next & (SOUND_BLOCK_FRAMES - 1)) !== 0) return;
  recent.levels[soundBlockOf(wrapSub(next, 1))] = recent.sum >> SOUND_BLOCK_SHIFT;
  recent.sum = 0;
}

/** For a word from `start`: the sums of the blocks' loudness, and of its fourth power. */
export function sumUpRecentSound(recent: RecentSound, scale: LoudnessScale, start: Int, vector: Int16Array): void {
  const held = SOUND_BLOCKS_KEPT - 1 - (wrapSub(recent.next, start) >> SOUND_BLOCK_SHIFT);
  const blocks = minimum(minimum(SOUND_BLOCKS_WEIGHED, held), wrapSub(start, recent.since) >>> SOUND_BLOCK_SHIFT);
  for (let back = 1; back < blocks; back++) {
    const loudness = loudnessOf(scale, recent.levels[soundBlockOf(wrapSub(start, back * SOUND_BLOCK_FRAMES))]);
    vector[RECENT_SOUND] += loudness >> 2;
    vector[RECENT_LOUD_SOUND] += (loudness * loudness * loudness * loudness) >> 16;
  }
}
