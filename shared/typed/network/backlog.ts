// The steps of input that the network has yet to take. While it is idle, the latest are kept, so that it can start from
// before the onset that woke it.
import type { Int } from "../../arithmetic/formats.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { copy16 } from "../../arithmetic/vectors.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { INPUT_WIDTH } from "./input.js";

/** 0.21 s, which holds a weak "s" or "f" before the vowel that is noticed. */
const BACKLOG_STEPS: Int = 7;

export class Backlog {
  /** A ring. */
  values: Int16Array = NO_INT16;
  oldest: Int = 0;
  count: Int = 0;
}

export function bindBacklog(backlog: Backlog, arena: Arena): void {
  backlog.values = takeInt16(arena, BACKLOG_STEPS * INPUT_WIDTH);
}

export function clearBacklog(backlog: Backlog): void {
  backlog.oldest = 0;
  backlog.count = 0;
}

function placeAfter(backlog: Backlog, steps: Int): Int {
  const place = backlog.oldest + steps;
  return place < BACKLOG_STEPS ? place : place - BACKLOG_STEPS;
}

/** Removes the oldest step, and returns where its values lie until the next is added. */
export function takeFromBacklog(backlog: Backlog): Int {
  const at = backlog.oldest * INPUT_WIDTH;
  backlog.oldest = placeAfter(backlog, 1);
  backlog.count--;
  return at;
}

/** Returns whether the oldest step was dropped to make room. */
export function addToBacklog(backlog: Backlog, step: Int16Array): boolean {
  const full = backlog.count === BACKLOG_STEPS;
  if (full) takeFromBacklog(backlog);
  copy16(backlog.values, placeAfter(backlog, backlog.count) * INPUT_WIDTH, step, 0, INPUT_WIDTH);
  backlog.count++;
  return full;
}
