// Turns compensated frames into utterances, with whole-word models. All work comes in small jobs, and each frame does
// jobs up to a fixed budget, so no frame overruns and every target does the same job on the same frame.
import type { Int } from "../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../arithmetic/integers.js";
import { hasSteering, hasVerifier, wrapSub } from "../arithmetic/primitives.js";
import type { Compensator } from "../compensation/compensator.js";
import type { NoiseTracker } from "../compensation/noise-tracker.js";
import type { FrontEnd } from "../frontend/front-end.js";
import type { Meter } from "../listening/meter.js";
import { bindResults, MAX_WORDS, RESULT_CAPACITY, type Results } from "../listening/results.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_SCHEDULE } from "../model/sections.js";
import type { Arena } from "../runtime/arena.js";
import { FORGET_WORD_WORK, RESTART_WORK } from "../runtime/work.js";
import {
  Adapter,
  adapterSets,
  bindAdapter,
  closeAdapter,
  feedAdapter,
  isAdapterWaiting,
  restartAdapter,
  stepAdapter,
} from "./adaptation/adapter.js";
import { feedScorer } from "./scoring/scorer.js";
import {
  beginWord,
  bindEstimator,
  closeUtterance,
  ConfidenceEstimator,
  stepEstimator,
  NEUTRAL_CONFIDENCE,
  reportPathWord,
  restartEstimator,
  watchSilence,
} from "./search/confidence.js";
import { closeReport } from "./search/reporter.js";
import {
  bindSearch,
  canDecode,
  followEndpoint,
  isAwaitingCommands,
  isExhausted,
  isFallingBehind,
  isFarBehind,
  isUtteranceOver,
  paceBeam,
  restartSearch,
  Search,
  SETTING_FRAME_BUDGET,
  traceBest,
} from "./search/search.js";
import { feedVerifier } from "./search/verifier.js";
import { decodeFrame } from "./search/viterbi.js";
import { beginIdling, idleIfQuiet, stepIdleSearch } from "./search/voice-activity.js";
import { forgetFirstWord, isPathFull } from "./trellis/path.js";
import { allowAllWords } from "./trellis/rivals.js";
import { restartTrellis } from "./trellis/trellis.js";
import { countWords } from "./trellis/word-graph.js";

/** A frame gets this much work for each Gaussian, whatever the method, and a small model no less. */
const LISTENING_BUDGET_SHARE: Int = 570;
const RECORDING_BUDGET_SHARE: Int = 615;
const SMALL_MODEL_GAUSSIANS: Int = 280;

const PHASE_DECODING: Int = 0;
const PHASE_CONFIDENCE: Int = 1;
const PHASE_FINISHED: Int = 2;

export class WholeWordDecoder {
  /** The model's own, which is larger for a costly method. A recording gets it when the search is far behind. */
  frameBudget: Int = 0;
  /** For any other frame of a recording, and of an endless input. And what is left in this frame. */
  recordingBudget: Int = 0;
  listeningBudget: Int = 0;
  budget: Int = 0;
  search: Search = new Search();
  adapter: Adapter = new Adapter();
  estimator: ConfidenceEstimator = new ConfidenceEstimator();
  phase: Int = 0;
  /** Where the search starts again after the utterance whose confidence is being estimated. */
  resumeAt: Int = 0;
}

/** Whether the model has whole-word models. If so, each utterance will have `wordCount` words, or for 0 any number. */
export function measureWholeWordDecoder(decoder: WholeWordDecoder, model: ModelReader, wordCount: Int): boolean {
  const trellis = decoder.search.trellis;
  trellis.graph.words = countWords(model);
  trellis.wordCount = clamp(wordCount, 0, MAX_WORDS);
  return trellis.graph.words > 0;
}

export function bindWholeWordDecoder(
  decoder: WholeWordDecoder,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  results: Results,
  stages: Int,
): void {
  decoder.frameBudget = readSetting(model, SECTION_SCHEDULE, SETTING_FRAME_BUDGET, 10000, 1 << 28);
  bindSearch(decoder.search, model, arena, frontEnd, stages, adapterSets(stages));
  const gaussians = maximum(SMALL_MODEL_GAUSSIANS, decoder.search.scorer.acoustics.mixtures.count);
  decoder.recordingBudget = minimum(decoder.frameBudget, RECORDING_BUDGET_SHARE * gaussians);
  decoder.listeningBudget = minimum(decoder.frameBudget, LISTENING_BUDGET_SHARE * gaussians);
  bindAdapter(decoder.adapter, model, arena, frontEnd, decoder.search);
  bindEstimator(decoder.estimator, model, arena, decoder.search);
  bindResults(results, arena, RESULT_CAPACITY);
}

export function restartWholeWordDecoder(
  decoder: WholeWordDecoder,
  frontEnd: FrontEnd,
  listening: boolean,
  firstFrame: Int,
): void {
  restartSearch(decoder.search, frontEnd, listening, firstFrame);
  restartAdapter(decoder.adapter, frontEnd, firstFrame);
  restartEstimator(decoder.estimator, listening, firstFrame);
  decoder.phase = PHASE_DECODING;
}

/** Ends the report of the words so far. */
export function interruptWholeWordDecoder(decoder: WholeWordDecoder, results: Results, meter: Meter): void {
  closeReport(decoder.estimator.reporter, results, meter, 0, 0);
}

export function setWholeWordSensitivity(decoder: WholeWordDecoder, sensitivity: Int): void {
  decoder.estimator.reporter.threshold = 100 - sensitivity;
}

export function feedWholeWordDecoder(decoder: WholeWordDecoder, compensator: Compensator): void {
  feedScorer(decoder.search.scorer, compensator);
  feedAdapter(decoder.adapter, decoder.search.scorer, compensator);
  const verifier = decoder.estimator.verifier;
  if (hasVerifier(verifier.present)) feedVerifier(verifier, decoder.search.scorer.acoustics.history.next, compensator);
}

/** No more frames will be fed. */
export function endWholeWordInput(decoder: WholeWordDecoder): void {
  decoder.search.inputEnded = true;
}

export function isWholeWordDecoderFinished(decoder: WholeWordDecoder): boolean {
  return decoder.phase === PHASE_FINISHED;
}

function beginConfidence(decoder: WholeWordDecoder): Int {
  const search = decoder.search;
  const path = search.path;
  const work = traceBest(search, search.trellis.moveRows);
  decoder.resumeAt = search.trellis.nextFrame;
  if (isAwaitingCommands(search) && path.count > 1 && wrapSub(path.ends[0], path.firstAligned) > 0) {
    path.count = 1;
    path.hasLead = false;
    path.unfinished = false;
    decoder.resumeAt = path.ends[0];
  }
  beginWord(decoder.estimator, path, 0);
  decoder.phase = PHASE_CONFIDENCE;
  return work;
}

function confidenceJob(decoder: WholeWordDecoder, results: Results, meter: Meter): Int {
  const search = decoder.search;
  if (decoder.estimator.index < search.path.count) return stepEstimator(decoder.estimator, search, results, meter);
  closeAdapter(decoder.adapter, decoder.resumeAt, decoder.estimator.accepted);
  closeUtterance(decoder.estimator, search, results, meter);
  search.partlyReported = false;
  restartTrellis(search.trellis, decoder.resumeAt);
  allowAllWords(search.trellis);
  beginIdling(search.vad, decoder.resumeAt);
  watchSilence(decoder.estimator, search, results, meter);
  decoder.phase = isExhausted(search) ? PHASE_FINISHED : PHASE_DECODING;
  return RESTART_WORK * search.trellis.links.capacity;
}

function searchingJob(decoder: WholeWordDecoder): Int {
  const search = decoder.search;
  if (search.vad.idle) return stepIdleSearch(search.vad, search.trellis, search.scorer, search.inputEnded);
  const work = decodeFrame(search.viterbi, search.trellis, search.scorer, decoder.budget);
  if (search.viterbi.midFrame) return work;
  if (search.listening) {
    paceBeam(search, decoder.listeningBudget);
    followEndpoint(search);
  }
  return work + idleIfQuiet(search.vad, search.trellis);
}

function decodingJob(
  decoder: WholeWordDecoder,
  frontEnd: FrontEnd,
  tracker: NoiseTracker,
  results: Results,
  meter: Meter,
): Int {
  const search = decoder.search;
  const trellis = search.trellis;
  if (search.viterbi.midFrame) return searchingJob(decoder);
  const adapting = stepAdapter(decoder.adapter, search, frontEnd, tracker);
  if (adapting > 0 || (isAdapterWaiting(decoder.adapter) && !search.inputEnded)) return adapting;
  if (isPathFull(trellis)) {
    const work = traceBest(search, 0);
    reportPathWord(decoder.estimator, search.path, results, 0, NEUTRAL_CONFIDENCE);
    forgetFirstWord(trellis);
    search.partlyReported = true;
    return work + FORGET_WORD_WORK * trellis.lanes * trellis.graph.nodes;
  }
  watchSilence(decoder.estimator, search, results, meter);
  if (!isUtteranceOver(search)) return canDecode(search) ? searchingJob(decoder) : 0;
  return beginConfidence(decoder);
}

function budgetOf(decoder: WholeWordDecoder): Int {
  const search = decoder.search;
  if (search.listening) return decoder.listeningBudget;
  return isFarBehind(search) && !search.inputEnded ? decoder.frameBudget : decoder.recordingBudget;
}

/** Does one frame's share of the work. It does more only when frames would otherwise be lost. */
export function runWholeWordDecoder(
  decoder: WholeWordDecoder,
  frontEnd: FrontEnd,
  compensator: Compensator,
  results: Results,
  meter: Meter,
): void {
  decoder.budget = budgetOf(decoder) - compensator.work;
  compensator.work = 0;
  if (hasSteering(true)) decoder.search.talking = decoder.estimator.reporter.wakeState.talking;
  while (decoder.phase !== PHASE_FINISHED && (decoder.budget > 0 || isFallingBehind(decoder.search))) {
    const work =
      decoder.phase === PHASE_CONFIDENCE
        ? confidenceJob(decoder, results, meter)
        : decodingJob(decoder, frontEnd, compensator.tracker, results, meter);
    if (work === 0) return;
    if (decoder.budget > 0) decoder.budget -= work;
  }
}
