// Gathers a rejection's reason and guess, and a typed command's intent and slots, by the names in
// the file that ../names-file.ts describes.
import { REASON_NO_MATCH, RESULT_GUESSED_SLOT, RESULT_GUESSED_WORD } from "../../../shared/listening/results.js";
import { RESULT_REASON, RESULT_SLOT } from "../../../shared/listening/results.js";
import type { Require } from "./espruino.js";

declare const require: Require;
// The export fills these in.
/** Whether the model has intents. Its words are then in lifter.names, and not in WORDS. */
declare const TYPED: boolean;
/** The wake phrases follow them. */
declare const WORDS: string[];
declare const OFFSET_FIGURES: number;
/** Where the intents begin among the names, after the words. */
declare const FIRST_INTENT: number;
/** For each slot: where its name is, and for one of numbers the multiplier and divisor of its amount. */
declare const SLOTS: number[][];

export interface Meaning {
  intent?: unknown;
  slots?: Record<string, unknown>;
  slotConfidences?: Record<string, number>;
  reason?: string;
  guess?: Meaning;
  text?: string;
}

const names: string[] = WORDS;

function nameAt(index: number): string {
  const file = require("Storage").read("lifter.names")!;
  const offset = (at: number): number => parseInt(file.substr(OFFSET_FIGURES * at, OFFSET_FIGURES).trim(), 10);
  const entry = file.substring(offset(index), offset(index + 1));
  // A piece of a file points into flash, which a compaction moves, so it is copied by joining.
  return entry[0] == '"' ? [entry.substr(1), ""].join("") : (JSON.parse(entry) as string);
}

/** A word, or for a model with intents any name. */
export function nameOf(index: number): string {
  return TYPED ? nameAt(index) : names[index];
}

/** Takes any result that is not a word and does not end or begin anything. */
export function addMeaning(meaning: Meaning, result: Int32Array): void {
  const kind = result[0];
  if (kind == RESULT_REASON) {
    meaning.reason = ["no match", "unsure", "asleep", "disabled"][result[1] - REASON_NO_MATCH];
    return;
  }
  if (kind < RESULT_REASON) meaning = meaning.guess = meaning.guess || {};
  if (!TYPED || kind == RESULT_GUESSED_WORD) {
    meaning.text = (meaning.text ? meaning.text + " " : "") + nameOf(result[1]);
    return;
  }
  const slots = (meaning.slots = meaning.slots || {});
  if (kind != RESULT_SLOT && kind != RESULT_GUESSED_SLOT) {
    meaning.intent = nameAt(FIRST_INTENT + result[1]);
    return;
  }
  const slot = SLOTS[result[1]];
  const name = nameAt(slot[0]);
  slots[name] = slot[1] ? (result[2] * slot[1]) / slot[2] : nameAt(slot[0] + 1 + result[2]);
  (meaning.slotConfidences = meaning.slotConfidences || {})[name] = result[3] / 100;
}
