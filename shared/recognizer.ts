// The whole recogniser, as every target calls it.
//
//   bytes = measureRecognizer(r, model, modelBytes, wordCount)      negative: a MODEL_ error
//   bindRecognizer(r, model, memory)                                again whenever either has moved
//   resetRecognizer(r, listening)
//   for (at = 0; at < count; ) { at = pushSamples(r, samples, at, count); while (takeResult(r, result)) ... }
//   while (finishStep(r)) while (takeResult(r, result)) ...
//
// While listening, steerRecognizer may be called at any point of that loop.
//
// A step is one frame's worth of work. Nothing else takes long, apart from measuring, which checks the whole model.
import type { Int } from "./arithmetic/formats.js";
import { clamp } from "./arithmetic/integers.js";
import { hasStage, hasSteering, viewInt32, wrapAdd } from "./arithmetic/primitives.js";
import { copy32, fill32 } from "./arithmetic/vectors.js";
import {
  bindCompensator,
  compensateFrame,
  restartCompensator,
  setCompensatorNoiseMode,
} from "./compensation/compensator.js";
import {
  bindDecoder,
  bindSteering,
  decodeStep,
  drainDecoder,
  measureDecoder,
  obeyOrders,
  Recognizer,
  repeatsFrame,
  restartDecoder,
  setDecoderSensitivity,
} from "./decoders.js";
import { advanceFramer, fillFrame } from "./frontend/framer.js";
import { analyseFrame, bindFrontEnd, resetFrontEnd } from "./frontend/front-end.js";
import { meterFrame, meterSamples, readMeter, resetMeter } from "./listening/meter.js";
import { clearResults, DEFAULT_SENSITIVITY, popResult } from "./listening/results.js";
import { endTalking, INPUT_HELD, INPUT_OPEN, takeOrder } from "./listening/steering.js";
import { restartWakeState } from "./listening/wake-state.js";
import {
  checkModel,
  MODEL_INCONSISTENT,
  MODEL_NOT_LINKED,
  MODEL_OK,
  readSetting,
  requireOfModel,
} from "./model/reader.js";
import { SECTION_METHOD, SETTING_STAGES } from "./model/sections.js";
import { STAGE_PHONES, STAGES_KNOWN } from "./model/stages.js";

export { Recognizer };

function bindStages(recognizer: Recognizer): void {
  const model = recognizer.model;
  const arena = recognizer.arena;
  arena.used = 4 * recognizer.environmentSize;
  arena.learned = 0;
  bindFrontEnd(recognizer.frontEnd, model, arena);
  bindCompensator(recognizer.compensator, model, arena, recognizer.frontEnd, recognizer.stages);
  bindDecoder(recognizer, model, arena);
  if (hasSteering(true)) bindSteering(recognizer, model, arena);
}

/**
 * Checks a model, which lies on a 4-byte boundary, and returns the bytes of memory needed or a MODEL_ error.
 * wordCount is the number of words in every utterance, up to MAX_WORDS, or 0 for any number.
 */
export function measureRecognizer(recognizer: Recognizer, model: Uint8Array, modelBytes: Int, wordCount: Int): Int {
  const status = checkModel(model, modelBytes);
  if (status !== MODEL_OK) return status;
  recognizer.model.bytes = model;
  recognizer.model.broken = false;
  recognizer.stages = readSetting(recognizer.model, SECTION_METHOD, SETTING_STAGES, 0, STAGES_KNOWN);
  requireOfModel(recognizer.model, (recognizer.stages & ~STAGES_KNOWN) === 0);
  for (let stage = 1; stage <= recognizer.stages; stage <<= 1) {
    if ((recognizer.stages & stage) !== 0 && !hasStage(recognizer.stages, stage)) return MODEL_NOT_LINKED;
  }
  measureDecoder(recognizer, wordCount);
  recognizer.sensitivity = DEFAULT_SENSITIVITY;
  recognizer.environmentSize = 0;
  recognizer.arena.measuring = true;
  bindStages(recognizer);
  recognizer.environmentSize = recognizer.arena.learned;
  return recognizer.model.broken ? MODEL_INCONSISTENT : recognizer.arena.used + 4 * recognizer.environmentSize;
}

/** Points a measured recogniser at its model and its memory, which starts as zeros on a 4-byte boundary. It changes no state. */
export function bindRecognizer(recognizer: Recognizer, model: Uint8Array, memory: Uint8Array): void {
  recognizer.model.bytes = model;
  recognizer.arena.memory = memory;
  recognizer.arena.measuring = false;
  recognizer.environment = viewInt32(memory, 0, recognizer.environmentSize);
  bindStages(recognizer);
}

/** From 0, which accepts almost nothing, to 100, which rejects nothing. For listening. It outlasts resets. */
export function setSensitivity(recognizer: Recognizer, sensitivity: Int): void {
  recognizer.sensitivity = clamp(sensitivity, 0, 100);
  setDecoderSensitivity(recognizer);
}

/** Whether takeResult also gives the results that explain a rejection. It holds until the next restart. */
export function setExplaining(recognizer: Recognizer, explaining: boolean): void {
  recognizer.results.explaining = explaining;
}

/**
 * Starts a new input, keeping the environment. While listening, pauses end utterances and doubtful
 * words are rejected; otherwise the whole input is one utterance.
 */
export function restartRecognizer(recognizer: Recognizer, listening: boolean): void {
  resetFrontEnd(recognizer.frontEnd);
  restartCompensator(recognizer.compensator, recognizer.frontEnd);
  restartWakeState(
    hasStage(recognizer.stages, STAGE_PHONES)
      ? recognizer.typed.acceptance.wakeState
      : recognizer.wholeWord.estimator.reporter.wakeState,
    listening,
  );
  restartDecoder(recognizer, listening, recognizer.firstFrame);
  recognizer.steering.input = INPUT_OPEN;
  clearResults(recognizer.results);
  setExplaining(recognizer, false);
  resetMeter(recognizer.meter);
  setSensitivity(recognizer, recognizer.sensitivity);
  recognizer.stepped = false;
  recognizer.hasCepstra = false;
}

/** Starts a new input, knowing nothing. */
export function resetRecognizer(recognizer: Recognizer, listening: boolean): void {
  fill32(recognizer.environment, recognizer.environmentSize, 0);
  restartRecognizer(recognizer, listening);
}

/** Starts a new input from a copy of `environment` that the same model made. False, with no change, if its size is wrong. */
export function resumeRecognizer(recognizer: Recognizer, listening: boolean, saved: Int32Array, count: Int): boolean {
  if (count !== recognizer.environmentSize) return false;
  copy32(recognizer.environment, 0, saved, 0, count);
  restartRecognizer(recognizer, listening);
  return true;
}

/** Sets a NOISE_ mode, which becomes part of the environment. False when the method has no noise tracker. */
export function setNoiseMode(recognizer: Recognizer, mode: Int): boolean {
  return setCompensatorNoiseMode(recognizer.compensator, mode);
}

/**
 * Gives an ORDER_, which holds from the next frame and outlasts resets. False, with no change, if the model has no such
 * thing, if the input is not listened to, or if steering is left out of the build.
 */
export function steerRecognizer(recognizer: Recognizer, order: Int, first: Int, second: Int): boolean {
  const hasDecoder = hasStage(recognizer.stages, STAGE_PHONES) || recognizer.hasWordModels;
  return (
    hasSteering(hasDecoder) &&
    takeOrder(
      recognizer.steering,
      hasStage(recognizer.stages, STAGE_PHONES)
        ? recognizer.typed.acceptance.wakeState
        : recognizer.wholeWord.estimator.reporter.wakeState,
      order,
      first,
      second,
    )
  );
}

/** Takes samples up to the end of the next frame, steps if it is whole, and returns the index of the first not taken. */
export function pushSamples(recognizer: Recognizer, samples: Int16Array, from: Int, to: Int): Int {
  const end = fillFrame(recognizer.frontEnd.framer, samples, from, to);
  meterSamples(recognizer.meter, samples, from, end);
  recognizer.stepped = recognizer.frontEnd.framer.missing === 0;
  recognizer.hasCepstra = false;
  if (!recognizer.stepped) return end;
  if (
    hasSteering(true) &&
    obeyOrders(
      recognizer,
      hasStage(recognizer.stages, STAGE_PHONES)
        ? recognizer.typed.acceptance.wakeState
        : recognizer.wholeWord.estimator.reporter.wakeState,
    )
  ) {
    advanceFramer(recognizer.frontEnd.framer);
  } else {
    if (hasStage(recognizer.stages, STAGE_PHONES) && repeatsFrame(recognizer)) {
      advanceFramer(recognizer.frontEnd.framer);
      recognizer.hasCepstra = true;
    } else {
      analyseFrame(recognizer.frontEnd);
      recognizer.hasCepstra = compensateFrame(recognizer.compensator, recognizer.frontEnd);
    }
    decodeStep(recognizer);
  }
  meterFrame(recognizer.meter);
  return end;
}

/** Runs a step of the work left when the input has ended. False when there was none: restart before pushing again. */
export function finishStep(recognizer: Recognizer): boolean {
  const steering = recognizer.steering;
  recognizer.stepped = !hasSteering(steering.input === INPUT_HELD) && drainDecoder(recognizer);
  if (hasSteering(!recognizer.stepped && steering.input !== INPUT_OPEN && steering.input !== INPUT_HELD)) {
    endTalking(
      steering,
      hasStage(recognizer.stages, STAGE_PHONES)
        ? recognizer.typed.acceptance.wakeState
        : recognizer.wholeWord.estimator.reporter.wakeState,
      recognizer.results,
      recognizer.meter,
      wrapAdd(recognizer.firstFrame, recognizer.meter.frames),
    );
    recognizer.stepped = true;
  }
  return recognizer.stepped;
}

/** Moves the oldest result into RESULT_FIELDS integers, if there is one. Take them all after each step. */
export function takeResult(recognizer: Recognizer, result: Int32Array): boolean {
  return popResult(recognizer.results, result);
}

/** For the caller to own up when it has lost samples. */
export function noteOverrun(recognizer: Recognizer): void {
  recognizer.meter.overruns = wrapAdd(recognizer.meter.overruns, 1);
}

/** Fills COUNTERS integers. They start from zero with each input. */
export function readCounters(recognizer: Recognizer, counters: Int32Array): void {
  readMeter(recognizer.meter, counters);
}
