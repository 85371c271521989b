// A few facts about each of the last seven seconds' steps, from which a command's surroundings are weighed.
import type { Int, LogPower, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, NO_BYTES, NO_INT16, saturate16, wrapSub } from "../../arithmetic/primitives.js";
import { type Arena, takeBytes, takeInt16 } from "../../runtime/arena.js";
import { STEP_FRAMES } from "../network/input.js";

const RECENT_STEPS: Int = 256;
/** Levels are noted as the input comes, which the search trails by the network's look-ahead and its backlog. */
const STEPS_IN_REACH: Int = RECENT_STEPS - 40;
const STEPS_AHEAD: Int = 5;
const LOUDER: Int = 10;
/** Each byte counts eighths of a nat. */
export const RECENT_NAT: Int = 8;
const LEVEL_SHIFT: Int = 6;
const RECENT_SCORE_SHIFT: Int = 3;

export class RecentSteps {
  levels: Uint8Array = NO_BYTES;
  /** How far the best state lay above a pause, and above the phone loop's best path. */
  speech: Uint8Array = NO_BYTES;
  slack: Uint8Array = NO_BYTES;
  /** The Score with which a command could begin in the step. */
  openings: Int16Array = NO_INT16;
  /** The peak of the levels before `next`, which sinks by 5 dB a second. In thirds of a level. */
  ceiling: Int = 0;
  nextLevel: Int = 0;
  next: Int = 0;
  /** How many of the steps before `next` may be read. */
  known: Int = 0;
}

export function bindRecentSteps(recent: RecentSteps, arena: Arena): void {
  recent.levels = takeBytes(arena, RECENT_STEPS);
  recent.speech = takeBytes(arena, RECENT_STEPS);
  recent.slack = takeBytes(arena, RECENT_STEPS);
  recent.openings = takeInt16(arena, RECENT_STEPS);
}

export function restartRecentSteps(recent: RecentSteps): void {
  recent.ceiling = 0;
  recent.nextLevel = 0;
  recent.next = 0;
  recent.known = 0;
}

export function noteLevel(recent: RecentSteps, level: LogPower): void {
  recent.levels[recent.nextLevel] = clamp(level >> LEVEL_SHIFT, 0, 255);
  recent.nextLevel = (recent.nextLevel + 1) & (RECENT_STEPS - 1);
}

/** For a step that the search will not hear: what the first pass made of the one `ago` steps before the last level's. */
export function noteSpeechAhead(recent: RecentSteps, ago: Int, speech: Score): void {
  recent.speech[(recent.nextLevel - 1 - ago) & (RECENT_STEPS - 1)] = clamp(speech >> RECENT_SCORE_SHIFT, 0, 255);
}

export function noteUnheardStep(recent: RecentSteps, screened: boolean, opening: Score): void {
  noteStep(recent, screened ? recent.speech[recent.next] << RECENT_SCORE_SHIFT : 0, 0, opening);
}

export function noteStep(recent: RecentSteps, speech: Score, slack: Score, opening: Score): void {
  recent.speech[recent.next] = clamp(speech >> RECENT_SCORE_SHIFT, 0, 255);
  recent.slack[recent.next] = clamp(slack >> RECENT_SCORE_SHIFT, 0, 255);
  recent.openings[recent.next] = saturate16(opening);
  recent.ceiling = maximum(recent.ceiling - 1, 3 * recent.levels[recent.next]);
  recent.next = (recent.next + 1) & (RECENT_STEPS - 1);
  recent.known = minimum(recent.known + 1, STEPS_IN_REACH);
}

/** Whether a sound that is 5 dB above all the recent ones is about to begin, and was not a step ago. */
export function isLouderSoundAhead(recent: RecentSteps): boolean {
  const bar = divide(recent.ceiling, 3) + LOUDER;
  const ahead = minimum((recent.nextLevel - recent.next) & (RECENT_STEPS - 1), STEPS_AHEAD);
  let steps = 0;
  while (steps < ahead && recent.levels[placeOfStep(recent, 0 - steps)] <= bar) steps++;
  return steps === STEPS_AHEAD - 1 && steps < ahead;
}

/** How many steps before `now`, which follows the last step noted, the one at `frame` is. The last is 1. */
export function stepsAgo(now: Int, frame: Int): Int {
  return divide(clamp(wrapSub(now, frame), 0, 1 << 20), STEP_FRAMES);
}

/** @inline */
export function placeOfStep(recent: RecentSteps, ago: Int): Int {
  return (recent.next - ago) & (RECENT_STEPS - 1);
}
