// The model of everything else that can be heard: any phones in any order, at a cost for each, and a state for silence
// and other sounds. Commands are scored against its best path, so a path's Score is a log likelihood ratio.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { NO_INT16, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import { fill32 } from "../../arithmetic/vectors.js";
import { type ModelReader, readSetting, requireRising, sectionInt16 } from "../../model/reader.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { NO_SPEECH_STATE, SECTION_PHONE_HALVES, SECTION_PHONE_SHAPE, SETTING_PHONES } from "../network/layout.js";
import type { SearchSettings } from "./settings.js";

const UNREACHED_PHONE: Score = -1 << 20;

export class FreeLoop {
  halves: Int = 0;
  firstStates: Int16Array = NO_INT16;
  /** The best path into each half of each phone, and into silence, less the best of all. */
  paths: Int32Array = NO_INT32;
  silence: Score = 0;
  bestPhoneEnd: Score = 0;
  /** The frame at which the best path into silence got there. */
  silenceStart: Int = 0;
  /** In the last step: what the best path gained, and the best state's Score. */
  gain: Score = 0;
  bestState: Score = 0;
}

export function bindFreeLoop(loop: FreeLoop, model: ModelReader, arena: Arena, states: Int): void {
  loop.halves = 2 * readSetting(model, SECTION_PHONE_SHAPE, SETTING_PHONES, 1, 256);
  loop.firstStates = sectionInt16(model, SECTION_PHONE_HALVES, loop.halves + 1);
  requireRising(model, loop.firstStates, loop.halves, NO_SPEECH_STATE + 1, states, 1);
  loop.paths = takeInt32(arena, loop.halves);
}

export function restartFreeLoop(loop: FreeLoop, frame: Int): void {
  fill32(loop.paths, loop.halves, UNREACHED_PHONE);
  loop.silence = 0;
  loop.bestPhoneEnd = UNREACHED_PHONE;
  loop.silenceStart = frame;
}

/** @inline */
function bestOfHalf(loop: FreeLoop, scores: Int16Array, half: Int): Score {
  const end = loop.firstStates[half + 1];
  let best = scores[end - 1];
  for (let state = loop.firstStates[half]; state < end - 1; state++) best = maximum(best, scores[state]);
  return best;
}

export function advanceFreeLoop(loop: FreeLoop, settings: SearchSettings, scores: Int16Array, frame: Int): void {
  const paths = loop.paths;
  const entering = maximum(loop.silence, loop.bestPhoneEnd) - settings.phoneCost;
  if (loop.bestPhoneEnd > loop.silence) loop.silenceStart = frame;
  const silence = maximum(loop.silence, loop.bestPhoneEnd) + scores[NO_SPEECH_STATE];
  let bestState: Score = scores[NO_SPEECH_STATE];
  let bestEnd = UNREACHED_PHONE;
  let best = silence;
  for (let half = 0; half < loop.halves; half += 2) {
    const first = bestOfHalf(loop, scores, half);
    const second = bestOfHalf(loop, scores, half + 1);
    bestState = maximum(bestState, maximum(first, second));
    paths[half + 1] = maximum(maximum(paths[half + 1], paths[half]), entering - settings.skipCost) + second;
    paths[half] = maximum(paths[half], entering) + first;
    bestEnd = maximum(bestEnd, paths[half + 1]);
    best = maximum(best, paths[half]);
  }
  best = maximum(best, bestEnd);
  for (let half = 0; half < loop.halves; half++) paths[half] -= best;
  loop.silence = silence - best;
  loop.bestPhoneEnd = bestEnd - best;
  loop.gain = best;
  loop.bestState = bestState;
}

/** The frames for which nobody has spoken, up to `frame`. */
export function quietFrames(loop: FreeLoop, frame: Int): Int {
  return loop.silence === 0 ? wrapSub(frame, loop.silenceStart) : 0;
}
