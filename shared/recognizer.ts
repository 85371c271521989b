// The whole recogniser, as every target calls it.
//
//   bytes = measureRecognizer(r, model, modelBytes, wordCount)      negative: a MODEL_ error
//   bindRecognizer(r, model, memory)                                again whenever either has moved
//   resetRecognizer(r, listening)
//   for (at = 0; at < count; ) { at = pushSamples(r, samples, at, count); while (takeResult(r, result)) ... }
//   while (finishStep(r)) while (takeResult(r, result)) ...
//
// A step is one frame's worth of work. Nothing else takes long, apart from measuring, which checks the whole model.
//
// Both decoders have the same verbs: measure, bind, restart, set the sensitivity, feed, end the input, run, and say
// whether it has finished. The subset has no function pointers, so one function here dispatches each.
import type { Int } from "./arithmetic/formats.js";
import { clamp } from "./arithmetic/integers.js";
import { hasStage, NO_INT32, viewInt32, wrapAdd } from "./arithmetic/primitives.js";
import { copy32, fill32 } from "./arithmetic/vectors.js";
import {
  bindCompensator,
  compensateDelayedFrame,
  Compensator,
  compensateFrame,
  restartCompensator,
  setCompensatorNoiseMode,
} from "./compensation/compensator.js";
import { fillFrame } from "./frontend/framer.js";
import { analyseFrame, bindFrontEnd, FrontEnd, resetFrontEnd } from "./frontend/front-end.js";
import { Meter, meterFrame, meterSamples, readMeter, resetMeter } from "./listening/meter.js";
import { clearResults, DEFAULT_SENSITIVITY, popResult, Results } from "./listening/results.js";
import {
  checkModel,
  MODEL_INCONSISTENT,
  MODEL_NOT_LINKED,
  MODEL_OK,
  ModelReader,
  readSetting,
  requireOfModel,
} from "./model/reader.js";
import { SECTION_METHOD, SETTING_STAGES } from "./model/sections.js";
import { STAGE_PHONES, STAGES_KNOWN } from "./model/stages.js";
import { Arena } from "./runtime/arena.js";
import {
  bindTypedDecoder,
  endTypedInput,
  feedTypedDecoder,
  isTypedDecoderFinished,
  measureTypedDecoder,
  restartTypedDecoder,
  runTypedDecoder,
  setTypedSensitivity,
  TypedDecoder,
} from "./typed/decoder.js";
import {
  bindWholeWordDecoder,
  endWholeWordInput,
  feedWholeWordDecoder,
  isWholeWordDecoderFinished,
  measureWholeWordDecoder,
  restartWholeWordDecoder,
  runWholeWordDecoder,
  setWholeWordSensitivity,
  WholeWordDecoder,
} from "./whole-word/decoder.js";

export class Recognizer {
  model: ModelReader = new ModelReader();
  arena: Arena = new Arena();
  stages: Int = 0;
  frontEnd: FrontEnd = new FrontEnd();
  compensator: Compensator = new Compensator();
  wholeWord: WholeWordDecoder = new WholeWordDecoder();
  /** Whether `wholeWord` runs. A model with neither whole-word models nor typed commands only makes features. */
  hasWordModels: boolean = false;
  typed: TypedDecoder = new TypedDecoder();
  results: Results = new Results();
  meter: Meter = new Meter();
  /** What has been learned of the noise and the channel: environmentSize integers. */
  environment: Int32Array = NO_INT32;
  environmentSize: Int = 0;
  sensitivity: Int = 0;
  /** The number that the next input's first frame gets. */
  firstFrame: Int = 0;
  /** Whether the last pushSamples or finishStep ran a step. */
  stepped: boolean = false;
  /** Whether that step left a new frame in compensator.cepstra. */
  hasCepstra: boolean = false;
}

function measureDecoder(recognizer: Recognizer, wordCount: Int): void {
  recognizer.hasWordModels = false;
  if (hasStage(recognizer.stages, STAGE_PHONES)) measureTypedDecoder(recognizer.typed, wordCount);
  else recognizer.hasWordModels = measureWholeWordDecoder(recognizer.wholeWord, recognizer.model, wordCount);
}

function bindDecoder(recognizer: Recognizer, model: ModelReader, arena: Arena): void {
  if (hasStage(recognizer.stages, STAGE_PHONES))
    bindTypedDecoder(recognizer.typed, model, arena, recognizer.frontEnd, recognizer.results);
  else if (recognizer.hasWordModels)
    bindWholeWordDecoder(
      recognizer.wholeWord,
      model,
      arena,
      recognizer.frontEnd,
      recognizer.results,
      recognizer.stages,
    );
}

function restartDecoder(recognizer: Recognizer, listening: boolean): void {
  if (hasStage(recognizer.stages, STAGE_PHONES))
    restartTypedDecoder(recognizer.typed, listening, recognizer.firstFrame);
  else if (recognizer.hasWordModels)
    restartWholeWordDecoder(recognizer.wholeWord, recognizer.frontEnd, listening, recognizer.firstFrame);
}

function setDecoderSensitivity(recognizer: Recognizer): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) setTypedSensitivity(recognizer.typed, recognizer.sensitivity);
  else if (recognizer.hasWordModels) setWholeWordSensitivity(recognizer.wholeWord, recognizer.sensitivity);
}

function feedDecoder(recognizer: Recognizer): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) feedTypedDecoder(recognizer.typed, recognizer.compensator);
  else if (recognizer.hasWordModels) feedWholeWordDecoder(recognizer.wholeWord, recognizer.compensator);
}

function endDecoderInput(recognizer: Recognizer): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) endTypedInput(recognizer.typed);
  else if (recognizer.hasWordModels) endWholeWordInput(recognizer.wholeWord);
}

function runDecoder(recognizer: Recognizer, results: Results, meter: Meter): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) runTypedDecoder(recognizer.typed, results, meter);
  else if (recognizer.hasWordModels)
    runWholeWordDecoder(recognizer.wholeWord, recognizer.frontEnd, recognizer.compensator, results, meter);
}

function isDecoderFinished(recognizer: Recognizer): boolean {
  if (hasStage(recognizer.stages, STAGE_PHONES)) return isTypedDecoderFinished(recognizer.typed);
  return !recognizer.hasWordModels || isWholeWordDecoderFinished(recognizer.wholeWord);
}

function bindStages(recognizer: Recognizer): void {
  const model = recognizer.model;
  const arena = recognizer.arena;
  arena.used = 4 * recognizer.environmentSize;
  arena.learned = 0;
  bindFrontEnd(recognizer.frontEnd, model, arena);
  bindCompensator(recognizer.compensator, model, arena, recognizer.frontEnd, recognizer.stages);
  bindDecoder(recognizer, model, arena);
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

/** Points a measured recogniser at its model and its memory, on a 4-byte boundary. It changes no state. */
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
  restartDecoder(recognizer, listening);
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

function decodeStep(recognizer: Recognizer): void {
  if (recognizer.hasCepstra) feedDecoder(recognizer);
  runDecoder(recognizer, recognizer.results, recognizer.meter);
}

/** Takes samples up to the end of the next frame, steps if it is whole, and returns the index of the first not taken. */
export function pushSamples(recognizer: Recognizer, samples: Int16Array, from: Int, to: Int): Int {
  const end = fillFrame(recognizer.frontEnd.framer, samples, from, to);
  meterSamples(recognizer.meter, samples, from, end);
  recognizer.stepped = recognizer.frontEnd.framer.missing === 0;
  recognizer.hasCepstra = false;
  if (recognizer.stepped) {
    meterFrame(recognizer.meter);
    analyseFrame(recognizer.frontEnd);
    recognizer.hasCepstra = compensateFrame(recognizer.compensator, recognizer.frontEnd);
    decodeStep(recognizer);
  }
  return end;
}

/** Runs a step of the work left when the input has ended. False when there was none: restart before pushing again. */
export function finishStep(recognizer: Recognizer): boolean {
  recognizer.hasCepstra = compensateDelayedFrame(recognizer.compensator, recognizer.frontEnd);
  if (!recognizer.hasCepstra) endDecoderInput(recognizer);
  recognizer.stepped = recognizer.hasCepstra || !isDecoderFinished(recognizer);
  if (recognizer.stepped) decodeStep(recognizer);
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
