// The recogniser's record, and the decoder that it runs.
//
// Both decoders have the same verbs: measure, bind, restart, set the sensitivity, feed, end the input, run, be
// interrupted, and say whether it has finished. The subset has no function pointers, so one function here dispatches each.
import type { Int } from "./arithmetic/formats.js";
import { hasStage, NO_INT32, wrapAdd } from "./arithmetic/primitives.js";
import { compensateDelayedFrame, Compensator, restartCompensator } from "./compensation/compensator.js";
import { FrontEnd } from "./frontend/front-end.js";
import { Meter } from "./listening/meter.js";
import { Results } from "./listening/results.js";
import {
  beginTalking,
  chooseInput,
  endTalking,
  forgetOrders,
  INPUT_CLOSING,
  INPUT_HELD,
  INPUT_OPEN,
  INPUT_TALKING,
  obeyWaking,
  putOffSleep,
  Steering,
} from "./listening/steering.js";
import { bindSteeredState, type WakeState } from "./listening/wake-state.js";
import { ModelReader, readSetting } from "./model/reader.js";
import { STAGE_PHONES } from "./model/stages.js";
import { Arena } from "./runtime/arena.js";
import {
  bindTypedDecoder,
  endTypedInput,
  feedTypedDecoder,
  interruptTypedDecoder,
  isTypedDecoderFinished,
  measureTypedDecoder,
  restartTypedDecoder,
  runTypedDecoder,
  setTypedSensitivity,
  TypedDecoder,
} from "./typed/decoder.js";
import { MAX_LABELS, SECTION_COMMANDS, SETTING_COMMAND_INTENTS } from "./typed/grammar/graph.js";
import { sparesFrame } from "./typed/network/phone-scorer.js";
import {
  bindWholeWordDecoder,
  endWholeWordInput,
  feedWholeWordDecoder,
  interruptWholeWordDecoder,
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
  steering: Steering = new Steering();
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

export function measureDecoder(recognizer: Recognizer, wordCount: Int): void {
  recognizer.hasWordModels = false;
  if (hasStage(recognizer.stages, STAGE_PHONES)) measureTypedDecoder(recognizer.typed, wordCount);
  else recognizer.hasWordModels = measureWholeWordDecoder(recognizer.wholeWord, recognizer.model, wordCount);
}

export function bindDecoder(recognizer: Recognizer, model: ModelReader, arena: Arena): void {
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

/** It keeps its wake state. */
export function restartDecoder(recognizer: Recognizer, listening: boolean, frame: Int): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) restartTypedDecoder(recognizer.typed, listening, frame);
  else if (recognizer.hasWordModels)
    restartWholeWordDecoder(recognizer.wholeWord, recognizer.frontEnd, listening, frame);
}

/** Drops what is being said, and goes on in the wake state as it now is. */
function interruptDecoder(recognizer: Recognizer): void {
  if (hasStage(recognizer.stages, STAGE_PHONES)) interruptTypedDecoder(recognizer.typed);
  else interruptWholeWordDecoder(recognizer.wholeWord, recognizer.results, recognizer.meter);
}

export function setDecoderSensitivity(recognizer: Recognizer): void {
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

export function bindSteering(recognizer: Recognizer, model: ModelReader, arena: Arena): void {
  const wakeState = hasStage(recognizer.stages, STAGE_PHONES)
    ? recognizer.typed.acceptance.wakeState
    : recognizer.wholeWord.estimator.reporter.wakeState;
  const frontEnd = recognizer.frontEnd;
  if (arena.measuring) forgetOrders(recognizer.steering, wakeState, frontEnd.rate, frontEnd.framer.hop);
  if (hasStage(recognizer.stages, STAGE_PHONES))
    bindSteeredState(
      wakeState,
      model,
      arena,
      readSetting(model, SECTION_COMMANDS, SETTING_COMMAND_INTENTS, 0, MAX_LABELS),
    );
  else if (recognizer.hasWordModels)
    bindSteeredState(wakeState, model, arena, recognizer.wholeWord.search.trellis.graph.words);
}

/** Whether a typed model is so idle that it can take the last frame again. A method of compensation needs every one. */
export function repeatsFrame(recognizer: Recognizer): boolean {
  return recognizer.stages === STAGE_PHONES && sparesFrame(recognizer.typed.scorer);
}

export function decodeStep(recognizer: Recognizer): void {
  if (recognizer.hasCepstra) feedDecoder(recognizer);
  runDecoder(recognizer, recognizer.results, recognizer.meter);
}

/** A step of the work left when the input has ended. False when there was none. */
export function drainDecoder(recognizer: Recognizer): boolean {
  recognizer.hasCepstra = compensateDelayedFrame(recognizer.compensator, recognizer.frontEnd);
  if (!recognizer.hasCepstra) endDecoderInput(recognizer);
  if (!recognizer.hasCepstra && isDecoderFinished(recognizer)) return false;
  decodeStep(recognizer);
  return true;
}

/** Acts on the orders since the last frame, and returns whether this one goes unheard. */
export function obeyOrders(recognizer: Recognizer, wakeState: WakeState): boolean {
  if (!wakeState.steered || !wakeState.listening) return false;
  const steering = recognizer.steering;
  const frame = wrapAdd(recognizer.firstFrame, recognizer.meter.frames);
  if (steering.input !== INPUT_OPEN) putOffSleep(wakeState);
  if (steering.input === INPUT_TALKING && steering.released) steering.input = INPUT_CLOSING;
  if (steering.input === INPUT_TALKING) return false;
  if (steering.input === INPUT_CLOSING) {
    if (!drainDecoder(recognizer)) endTalking(steering, wakeState, recognizer.results, recognizer.meter, frame);
    return true;
  }
  const before = steering.input;
  const changed = obeyWaking(steering, wakeState, recognizer.results, frame);
  chooseInput(steering);
  if (steering.input === INPUT_TALKING) beginTalking(steering, wakeState, recognizer.meter, frame);
  if (before === INPUT_OPEN && (changed || steering.input !== INPUT_OPEN)) interruptDecoder(recognizer);
  if (before === INPUT_HELD && steering.input !== INPUT_HELD) {
    restartCompensator(recognizer.compensator, recognizer.frontEnd);
    restartDecoder(recognizer, true, frame);
  }
  return steering.input === INPUT_HELD;
}
