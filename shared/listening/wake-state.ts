// When commands count. Usually that is whenever one stands between pauses. A model may instead spot them inside other
// talk, and may sleep until it hears a wake phrase, and again once no command has come for a while.
import type { Int } from "../arithmetic/formats.js";
import { wrapSub } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { addResult, RESULT_SLEPT, RESULT_WOKE, type Results } from "./results.js";

export const SECTION_WAKE_STATE: Int = 120;
export const SETTING_SPOTTING: Int = 0;
/** In frames. 0 for a model that never sleeps. */
export const SETTING_WAKE_TIMEOUT: Int = 1;
export const MAX_WAKE_TIMEOUT: Int = 360000;

export class WakeState {
  spotting: boolean = false;
  timeout: Int = 0;
  asleep: boolean = false;
  /** The frame at which the wake phrase, or the last command since, ended. */
  lastHeard: Int = 0;
}

export function bindWakeState(wakeState: WakeState, model: ModelReader): void {
  wakeState.spotting = readSetting(model, SECTION_WAKE_STATE, SETTING_SPOTTING, 0, 1) === 1;
  wakeState.timeout = readSetting(model, SECTION_WAKE_STATE, SETTING_WAKE_TIMEOUT, 0, MAX_WAKE_TIMEOUT);
}

/** A recording that is recognised whole needs no wake phrase. */
export function restartWakeState(wakeState: WakeState, listening: boolean): void {
  wakeState.asleep = listening && wakeState.timeout > 0;
  wakeState.lastHeard = 0;
}

export function wakeUp(wakeState: WakeState, results: Results, start: Int, end: Int, confidence: Int): void {
  addResult(results, RESULT_WOKE, start, end, confidence);
  wakeState.asleep = false;
  wakeState.lastHeard = end;
}

/** Call it while listening, whenever no command may be under way. Returns whether it has just gone to sleep. */
export function sleepIfIdle(wakeState: WakeState, results: Results, frame: Int): boolean {
  if (wakeState.asleep || wakeState.timeout === 0 || wrapSub(frame, wakeState.lastHeard) < wakeState.timeout)
    return false;
  addResult(results, RESULT_SLEPT, frame, frame, 0);
  wakeState.asleep = true;
  return true;
}
