// The steps of input that the network has yet to take. While it is idle, the latest are kept, so that it can start from
// before the sound that woke it.
import type { Int } from "../../arithmetic/formats.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { copy16 } from "../../arithmetic/vectors.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { INPUT_WIDTH } from "./input.js";

export class Backlog {
  capacity: Int = 0;
  /** A ring. */
  values: Int16Array = NO_INT16;
  oldest: Int = 0;
  count: Int = 0;
}

export function bindBacklog(backlog: Backlog, arena: Arena, capacity: Int): void {
  backlog.capacity = capacity;
  backlog.values = takeInt16(arena, capacity * INPUT_WIDTH);
}

export function clearBacklog(backlog: Backlog): void {
  backlog.oldest = 0;
  backlog.count = 0;
}

function placeAfter(backlog: Backlog, steps: Int): Int {
  const place = backlog.oldest + steps;
  return place < backlog.capacity ? place : place - backlog.capacity;
}

/** Drops all but the latest `kept` steps, and returns how many that was. */
export function trimBacklog(backlog: Backlog, kept: Int): Int {
  const dropped = backlog.count - kept;
  if (dropped <= 0) return 0;
  backlog.oldest = placeAfter(backlog, dropped);
  backlog.count = kept;
  return dropped;
}

/** Removes the oldest step, and returns where its values lie until the next is added. */
export function takeFromBacklog(backlog: Backlog): Int {
  const at = backlog.oldest * INPUT_WIDTH;
  trimBacklog(backlog, backlog.count - 1);
  return at;
}

/** Returns how many steps were dropped to make room: 0 or 1. */
export function addToBacklog(backlog: Backlog, step: Int16Array): Int {
  const dropped = trimBacklog(backlog, backlog.capacity - 1);
  copy16(backlog.values, placeAfter(backlog, backlog.count) * INPUT_WIDTH, step, 0, INPUT_WIDTH);
  backlog.count++;
  return dropped;
}
