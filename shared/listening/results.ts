// The queue of what was heard. A result is four integers: a word's index or one of the marks below, its first frame,
// the first frame after it, and a confidence from 0 to 100. An utterance is its words and then a mark.
import type { Int } from "../arithmetic/formats.js";
import { NO_INT32 } from "../arithmetic/primitives.js";
import { copy32 } from "../arithmetic/vectors.js";
import { type Arena, takeInt32 } from "../runtime/arena.js";

/** The most words that can be asked for, and the most that stay undecided in a long utterance. */
export const MAX_WORDS: Int = 24;
export const DEFAULT_SENSITIVITY: Int = 50;

export const RESULT_FIELDS: Int = 4;
/** Ends an utterance, and carries its span and its weakest word's confidence. A file may end one with no words. */
export const RESULT_END: Int = -1;
/** Stands for a whole utterance in which no word was accepted. Only while listening. */
export const RESULT_REJECTED: Int = -2;

/** Between a typed command's words and its end: each slot, with its amount and confidence, and then its intent. */
export const RESULT_SLOT: Int = -3;
export const RESULT_INTENT: Int = -4;
/** Between utterances, for a model with a wake phrase. The first has the phrase's span, or none if it was ordered. */
export const RESULT_WOKE: Int = -5;
export const RESULT_SLEPT: Int = -6;

/**
 * These explain a rejection, and come before its mark. Earlier programs do not know them, so they are passed over unless
 * `explaining` is set. The first has a REASON_. In a recording that is recognised whole it marks a doubtful utterance.
 */
export const RESULT_REASON: Int = -7;
/** The best guess of an unsure rejection: each word's index, and then its slots and intent as above. */
export const RESULT_GUESSED_WORD: Int = -8;
export const RESULT_GUESSED_SLOT: Int = -9;
export const RESULT_GUESSED_INTENT: Int = -10;
/** The index of any wake phrase but the first, before its RESULT_WOKE or, in a model with nothing else, its end. */
export const RESULT_WAKE_PHRASE: Int = -11;

export const REASON_NO_MATCH: Int = 1;
export const REASON_UNSURE: Int = 2;
export const REASON_ASLEEP: Int = 3;
/** The app has switched off the command, or one of its values. The guess says what it was. */
export const REASON_DISABLED: Int = 4;

/** The most that the app's orders and a wake phrase's name add to one step's results. */
const STEERING_RESULTS: Int = 4;

/** Enough for a step of whole-word models. */
export const RESULT_CAPACITY: Int = MAX_WORDS + 4;

export class Results {
  capacity: Int = 0;
  entries: Int32Array = NO_INT32;
  count: Int = 0;
  taken: Int = 0;
  explaining: boolean = false;
}

export function bindResults(results: Results, arena: Arena, capacity: Int): void {
  results.capacity = capacity + STEERING_RESULTS;
  results.entries = takeInt32(arena, results.capacity * RESULT_FIELDS);
}

export function clearResults(results: Results): void {
  results.count = 0;
  results.taken = 0;
}

/** A caller that never takes results loses the newest. */
export function addResult(results: Results, word: Int, start: Int, end: Int, confidence: Int): void {
  if (results.count === results.capacity) return;
  const at = results.count * RESULT_FIELDS;
  results.entries[at] = word;
  results.entries[at + 1] = start;
  results.entries[at + 2] = end;
  results.entries[at + 3] = confidence;
  results.count++;
}

export function popResult(results: Results, result: Int32Array): boolean {
  while (results.taken < results.count) {
    copy32(result, 0, results.entries, results.taken * RESULT_FIELDS, RESULT_FIELDS);
    results.taken++;
    if (results.taken === results.count) clearResults(results);
    if (results.explaining || result[0] > RESULT_REASON) return true;
  }
  return false;
}
