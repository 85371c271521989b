// The model of everything else that can be heard: any phones in any order, at a cost for each, and a state for silence
// and other sounds. Commands are scored against its best path, so a path's Score is a log likelihood ratio.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp, maximum } from "../../arithmetic/integers.js";
import { NO_INT16, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import { fill32 } from "../../arithmetic/vectors.js";
import { type ModelReader, readSetting, requireRising, sectionInt16 } from "../../model/reader.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { NO_SPEECH_STATE, SECTION_BIPHONE_STATES, SECTION_PHONE_SHAPE, SETTING_PHONES } from "../network/layout.js";
import type { SearchSettings } from "./settings.js";

const UNREACHED_PHONE: Score = -1 << 20;

export class PhoneLoop {
  /** Two to a phone, each filled by any of its biphone states. */
  positions: Int = 0;
  firstStates: Int16Array = NO_INT16;
  /** The best path into each position, and into silence, less the best of all. */
  paths: Int32Array = NO_INT32;
  silence: Score = 0;
  bestPhoneEnd: Score = 0;
  /** The frame at which the best path into silence got there. */
  silenceStart: Int = 0;
  /** In the last step: what the best path gained, the best state's Score, and a pause's. */
  gain: Score = 0;
  bestState: Score = 0;
  pauseState: Score = 0;
}

export function bindPhoneLoop(loop: PhoneLoop, model: ModelReader, arena: Arena, states: Int): void {
  loop.positions = 2 * readSetting(model, SECTION_PHONE_SHAPE, SETTING_PHONES, 1, 256);
  loop.firstStates = sectionInt16(model, SECTION_BIPHONE_STATES, loop.positions + 1);
  if (!model.broken)
    requireRising(model, loop.firstStates, loop.positions, clamp(loop.firstStates[0], 1, 2), states, 1);
  loop.paths = takeInt32(arena, loop.positions);
}

export function restartPhoneLoop(loop: PhoneLoop, frame: Int): void {
  fill32(loop.paths, loop.positions, UNREACHED_PHONE);
  loop.silence = 0;
  loop.bestPhoneEnd = UNREACHED_PHONE;
  loop.silenceStart = frame;
}

/** @inline */
function bestBiphoneScore(loop: PhoneLoop, scores: Int16Array, position: Int): Score {
  const end = loop.firstStates[position + 1];
  let best = scores[end - 1];
  for (let state = loop.firstStates[position]; state < end - 1; state++) best = maximum(best, scores[state]);
  return best;
}

export function advancePhoneLoop(loop: PhoneLoop, settings: SearchSettings, scores: Int16Array, frame: Int): void {
  const paths = loop.paths;
  const entering = maximum(loop.silence, loop.bestPhoneEnd) - settings.phoneCost;
  if (loop.bestPhoneEnd > loop.silence) loop.silenceStart = frame;
  loop.pauseState = maximum(scores[NO_SPEECH_STATE], scores[loop.firstStates[0] - 1]);
  const silence = maximum(loop.silence, loop.bestPhoneEnd) + loop.pauseState;
  let bestState = loop.pauseState;
  let bestEnd = UNREACHED_PHONE;
  let best = silence;
  for (let position = 0; position < loop.positions; position += 2) {
    const first = bestBiphoneScore(loop, scores, position);
    const second = bestBiphoneScore(loop, scores, position + 1);
    bestState = maximum(bestState, maximum(first, second));
    paths[position + 1] = maximum(maximum(paths[position + 1], paths[position]), entering - settings.skipCost) + second;
    paths[position] = maximum(paths[position], entering) + first;
    bestEnd = maximum(bestEnd, paths[position + 1]);
    best = maximum(best, paths[position]);
  }
  best = maximum(best, bestEnd);
  for (let position = 0; position < loop.positions; position++) paths[position] -= best;
  loop.silence = silence - best;
  loop.bestPhoneEnd = bestEnd - best;
  loop.gain = best;
  loop.bestState = bestState;
}

/** The frames for which nobody has spoken, up to `frame`. */
export function quietFrames(loop: PhoneLoop, frame: Int): Int {
  return loop.silence === 0 ? wrapSub(frame, loop.silenceStart) : 0;
}
