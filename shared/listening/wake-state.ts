// When commands count. Usually that is whenever one stands between pauses. A model may instead spot them inside other
// talk, and may sleep until it hears a wake phrase, and again once no command has come for a while. The app can overrule
// all this, through steering.ts.
import type { Int } from "../arithmetic/formats.js";
import { hasSteering, NO_BYTES, NO_INT16, wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting, requireOfModel, sectionInt16, sectionSize } from "../model/reader.js";
import { type Arena, takeBytes } from "../runtime/arena.js";
import { addResult, RESULT_SLEPT, RESULT_WAKE_PHRASE, RESULT_WOKE, type Results } from "./results.js";
import { bindSwitches, isSwitchedOff, SET_WAKE_PHRASES, Switches } from "./switches.js";

export const SECTION_WAKE_STATE: Int = 120;
export const SETTING_SPOTTING: Int = 0;
/** In frames. 0 for a model that never sleeps. */
export const SETTING_WAKE_TIMEOUT: Int = 1;
export const MAX_WAKE_TIMEOUT: Int = 360000;

/**
 * For each wake phrase: its word, in a whole-word model, and its sensitivity or USUAL_SENSITIVITY. A model with one
 * phrase of the usual sensitivity leaves it out.
 */
export const SECTION_WAKE_PHRASES: Int = 146;
export const MAX_WAKE_PHRASES: Int = 32;
/** A wake phrase with this follows the sensitivity of the commands. */
export const USUAL_SENSITIVITY: Int = -1;
/** No confidence reaches it. */
const CLOSED_THRESHOLD: Int = 101;

export class WakeState {
  spotting: boolean = false;
  timeout: Int = 0;
  statedPhrases: Int = 0;
  phrases: Int16Array = NO_INT16;
  /** Only an input that is listened to can sleep, or be steered. */
  listening: boolean = false;
  asleep: boolean = false;
  /** The frame at which the wake phrase, or the last command since, ended. */
  lastHeard: Int = 0;

  /** Whether the app has steered. Until then nothing below has any effect. */
  steered: boolean = false;
  switches: Switches = new Switches();
  /** For each wake phrase, one more than the sensitivity that the app has given it, or 0. */
  sensitivities: Uint8Array = NO_BYTES;
  /** It does not go to sleep at all, or not before this frame. */
  staysAwake: boolean = false;
  awakeUntil: Int = 0;
  /** Whether the button is down, so that only the end of the input ends an utterance. */
  talking: boolean = false;
}

export function bindWakeState(wakeState: WakeState, model: ModelReader): void {
  wakeState.spotting = readSetting(model, SECTION_WAKE_STATE, SETTING_SPOTTING, 0, 1) === 1;
  wakeState.timeout = readSetting(model, SECTION_WAKE_STATE, SETTING_WAKE_TIMEOUT, 0, MAX_WAKE_TIMEOUT);
  wakeState.statedPhrases = sectionSize(model, SECTION_WAKE_PHRASES) >> 2;
  requireOfModel(model, wakeState.statedPhrases <= MAX_WAKE_PHRASES);
  wakeState.phrases = sectionInt16(model, SECTION_WAKE_PHRASES, 2 * wakeState.statedPhrases);
}

/** @param commands the model's intents or, for a whole-word model, its words */
export function bindSteeredState(wakeState: WakeState, model: ModelReader, arena: Arena, commands: Int): void {
  const phrases = wakeState.statedPhrases > 0 ? wakeState.statedPhrases : 1;
  bindSwitches(wakeState.switches, model, arena, phrases, commands);
  wakeState.sensitivities = takeBytes(arena, phrases);
}

/** A recording that is recognised whole needs no wake phrase. */
export function restartWakeState(wakeState: WakeState, listening: boolean): void {
  wakeState.listening = listening;
  wakeState.asleep = listening && wakeState.timeout > 0;
  wakeState.lastHeard = 0;
  if (!hasSteering(true)) return;
  wakeState.staysAwake = wakeState.timeout === 0;
  wakeState.talking = false;
}

/** Whether the app has switched something off, as switches.ts numbers it. */
export function isOff(wakeState: WakeState, set: Int, index: Int): boolean {
  return hasSteering(wakeState.steered) && wakeState.listening && isSwitchedOff(wakeState.switches, set, index);
}

export function isTalking(wakeState: WakeState): boolean {
  return hasSteering(wakeState.talking);
}

/** The least confidence at which a wake phrase is accepted, where `usual` is that for a command. */
export function wakeThreshold(wakeState: WakeState, phrase: Int, usual: Int): Int {
  if (isOff(wakeState, SET_WAKE_PHRASES, phrase)) return CLOSED_THRESHOLD;
  if (hasSteering(wakeState.steered) && wakeState.sensitivities[phrase] > 0)
    return CLOSED_THRESHOLD - wakeState.sensitivities[phrase];
  const stated = phrase < wakeState.statedPhrases ? wakeState.phrases[2 * phrase + 1] : USUAL_SENSITIVITY;
  return stated < 0 ? usual : 100 - stated;
}

/** A wake phrase has been heard. It means nothing while the button is down. */
export function wakeUp(
  wakeState: WakeState,
  results: Results,
  phrase: Int,
  start: Int,
  end: Int,
  confidence: Int,
): void {
  if (isTalking(wakeState)) return;
  if (phrase > 0) addResult(results, RESULT_WAKE_PHRASE, phrase, 0, 0);
  addResult(results, RESULT_WOKE, start, end, confidence);
  if (hasSteering(wakeState.asleep)) wakeState.awakeUntil = end;
  wakeState.asleep = false;
  wakeState.lastHeard = end;
}

function isKeptAwake(wakeState: WakeState, frame: Int): boolean {
  if (!hasSteering(wakeState.steered)) return wakeState.timeout === 0;
  return wakeState.staysAwake || wakeState.talking || wrapSub(frame, wakeState.awakeUntil) < 0;
}

/** The frame before which a command must begin. */
export function sleepDeadline(wakeState: WakeState): Int {
  const timedOut = wrapAdd(wakeState.lastHeard, wakeState.timeout);
  return hasSteering(wakeState.steered) && wrapSub(wakeState.awakeUntil, timedOut) > 0
    ? wakeState.awakeUntil
    : timedOut;
}

/** Call it while listening, whenever no command may be under way. Returns whether it has just gone to sleep. */
export function sleepIfIdle(wakeState: WakeState, results: Results, frame: Int): boolean {
  if (wakeState.asleep || isKeptAwake(wakeState, frame) || wrapSub(frame, wakeState.lastHeard) < wakeState.timeout)
    return false;
  addResult(results, RESULT_SLEPT, frame, frame, 0);
  wakeState.asleep = true;
  return true;
}
