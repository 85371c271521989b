// How much talk there has been lately. A short word between two pauses is common in conversation, so one that follows
// talk must be surer than one in a quiet room. Only what was nearly as loud as the word counts, and nothing before the
// last command. A single word, such as a first try that was rejected, is too little to count.
import type { Int, Q7 } from "../../arithmetic/formats.js";
import { clamp, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, wrapSub } from "../../arithmetic/primitives.js";
import { q7 } from "../../arithmetic/units.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";

const TALK_BLOCK_SHIFT: Int = 3;
const TALK_BLOCK_FRAMES: Int = 1 << TALK_BLOCK_SHIFT;
const TALK_BLOCKS_KEPT: Int = 64;
const TALK_BLOCKS_WEIGHED: Int = 44;
/** Loud blocks: the most that are not yet talk, and how many more surely are. */
const BLOCKS_OF_A_WORD: Int = 5;
const BLOCKS_OF_TALK: Int = 8;
/** In c0, 18 dB. */
const TALK_RANGE: Q7 = q7(20);

export class RecentTalk {
  /** A ring of each block's mean c0. */
  levels: Int16Array = NO_INT16;
  sum: Int = 0;
  next: Int = 0;
  /** Where the input began, or the last command ended. */
  since: Int = 0;
}

export function bindRecentTalk(talk: RecentTalk, arena: Arena): void {
  talk.levels = takeInt16(arena, TALK_BLOCKS_KEPT);
}

export function restartRecentTalk(talk: RecentTalk, firstFrame: Int): void {
  talk.sum = 0;
  talk.since = firstFrame;
}

function talkBlockOf(frame: Int): Int {
  return (frame >> TALK_BLOCK_SHIFT) & (TALK_BLOCKS_KEPT - 1);
}

/** `next` is the number of the frame after this one. */
export function feedRecentTalk(talk: RecentTalk, next: Int, level: Q7): void {
  talk.sum += level;
  talk.next = next;
  if ((next & (TALK_BLOCK_FRAMES - 1)) !== 0) return;
  talk.levels[talkBlockOf(wrapSub(next, 1))] = talk.sum >> TALK_BLOCK_SHIFT;
  talk.sum = 0;
}

/** The share of `points` that a word from `start` loses. `peak` is its level, and `noise` the room's. */
export function talkPenalty(talk: RecentTalk, points: Int, start: Int, peak: Q7, noise: Q7): Int {
  const loud = peak - minimum(TALK_RANGE, (peak - noise) >> 1);
  const held = TALK_BLOCKS_KEPT - 1 - (wrapSub(talk.next, start) >> TALK_BLOCK_SHIFT);
  const blocks = minimum(minimum(TALK_BLOCKS_WEIGHED, held), wrapSub(start, talk.since) >>> TALK_BLOCK_SHIFT);
  let count = 0;
  for (let back = 1; back < blocks; back++) {
    if (talk.levels[talkBlockOf(wrapSub(start, back * TALK_BLOCK_FRAMES))] > loud) count++;
  }
  return divide(points * clamp(count - BLOCKS_OF_A_WORD, 0, BLOCKS_OF_TALK), BLOCKS_OF_TALK);
}
