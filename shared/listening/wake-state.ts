// When commands count. Usually that is whenever one stands between pauses. A model may instead spot them inside other
// talk, and may sleep until it hears a wake phrase, and again once no command has come for a while.
import type { Int } from "../arithmetic/formats.js";
import { wrapSub } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { addResult, RESULT_SLEPT, RESULT_WOKE, type Results } from "./results.js";

export const SECTION_ATTENTION: Int = 120;
export const SETTING_SPOTTING: Int = 0;
/** In frames. 0 for a model that never sleeps. */
export const SETTING_WAKE_TIMEOUT: Int = 1;
export const MAX_WAKE_TIMEOUT: Int = 360000;

export class Attention {
  spotting: boolean = false;
  timeout: Int = 0;
  asleep: boolean = false;
  /** The frame at which the wake phrase, or the last command since, ended. */
  lastHeard: Int = 0;
}

export function bindAttention(attention: Attention, model: ModelReader): void {
  attention.spotting = readSetting(model, SECTION_ATTENTION, SETTING_SPOTTING, 0, 1) === 1;
  attention.timeout = readSetting(model, SECTION_ATTENTION, SETTING_WAKE_TIMEOUT, 0, MAX_WAKE_TIMEOUT);
}

/** A recording that is recognised whole needs no wake phrase. */
export function restartAttention(attention: Attention, listening: boolean): void {
  attention.asleep = listening && attention.timeout > 0;
  attention.lastHeard = 0;
}

export function wakeUp(attention: Attention, results: Results, start: Int, end: Int, confidence: Int): void {
  addResult(results, RESULT_WOKE, start, end, confidence);
  attention.asleep = false;
  attention.lastHeard = end;
}

/** Call it while listening, whenever no command may be under way. Returns whether it has just gone to sleep. */
export function sleepIfIdle(attention: Attention, results: Results, frame: Int): boolean {
  if (attention.asleep || attention.timeout === 0 || wrapSub(frame, attention.lastHeard) < attention.timeout)
    return false;
  addResult(results, RESULT_SLEPT, frame, frame, 0);
  attention.asleep = true;
  return true;
}
