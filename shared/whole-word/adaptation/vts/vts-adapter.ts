// The transitions of the vts adapter. Each step does one small job.
//
// A new input waits for its first peak, and levels alone give an initial estimate of the environment. After that, each
// pause has it re-estimated from the search's own alignment. If it then moves much, the Gaussians are adapted and the
// utterance is decoded again; if a little, adaptation waits until the answer is out.
import type { Int, Q7 } from "../../../arithmetic/formats.js";
import { maximum } from "../../../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../../../arithmetic/primitives.js";
import { fixedPoint } from "../../../arithmetic/units.js";
import type { FrontEnd } from "../../../frontend/front-end.js";
import { CEPSTRA } from "../../../frontend/layout.js";
import { type ModelReader, readSetting } from "../../../model/reader.js";
import { SECTION_VTS } from "../../../model/sections.js";
import { type Arena, takeBytes } from "../../../runtime/arena.js";
import {
  CLEAR_STATISTICS_WORK,
  INITIAL_FRAME_WORK,
  LINEARISE_WORK,
  NOISE_FRAME_WORK,
  SOLVE_WORK,
  SPEECH_FRAME_WORK,
  UPDATE_NOISE_WORK,
} from "../../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../../history.js";
import { SILENCE_STATE } from "../../scoring/gaussians.js";
import { unpackGaussian } from "../../scoring/packed-gaussians.js";
import { observeScorer, scoreState } from "../../scoring/scorer.js";
import { isAwaitingCommands, rewind, type Search, traceBest } from "../../search/search.js";
import { phrasePauseGain } from "../../search/viterbi.js";
import { nodeOfToken } from "../../trellis/path.js";
import { allowAllWords, allowBestWords } from "../../trellis/rivals.js";
import { adaptNextGaussian, beginAdapting, resumeAdapting } from "./adapting.js";
import {
  bindEnvironment,
  closeChannel,
  commitChannel,
  forgetChannel,
  hasChannelMoved,
  hasHeardSpeech,
  noiseMisfit,
  restartEnvironment,
  revertChannel,
} from "./environment.js";
import {
  DECIBEL,
  estimateInitialNoise,
  forgetPeak,
  INITIAL_FRAMES,
  isPeakLikeSpeech,
  restartLevels,
  watchLevel,
} from "./initial-estimate.js";
import {
  accumulateNoise,
  accumulateSpeech,
  bindStatistics,
  clearStatistics,
  updateChannel,
  updateNoise,
} from "./reestimation.js";
import { bindVts, linearise, NOISE_GAUSSIANS, restartVts } from "./taylor-series.js";
import {
  FRAMES_AFTER_PEAK,
  areWordsDue,
  hasPeakPassed,
  isAnswerNear,
  isChannelBelied,
  isEstimateLost,
  isInitialEstimateDue,
  isReestimationDue,
  mayRedecode,
  VTS_ACCUMULATING,
  VTS_ADAPTING,
  VTS_DECODING,
  VTS_REDECODING,
  VTS_RESCORING,
  VTS_WAITING,
  type VtsAdapter,
} from "./vts-states.js";

export const SETTING_SPEECH_PEAK: Int = 4;
export const SETTING_REDECODINGS: Int = 5;
export const SETTING_REDECODING_GAIN: Int = 6;

/** With no speech heard yet, it is expected this far above the noise. */
const EXPECTED_RISE: Q7 = 14 * DECIBEL;
export const N_BEST: Int = 3;
const ACCUMULATION_STRIDE: Int = 2;
const FEWEST_SPEECH_FRAMES: Int = 3;
const STALE_NOISE_MISFIT: Int = fixedPoint(2, 4);

export function bindVtsAdapter(
  adapter: VtsAdapter,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  search: Search,
): void {
  adapter.speechPeak = readSetting(model, SECTION_VTS, SETTING_SPEECH_PEAK, -32768, 32767);
  adapter.mostRedecodings = readSetting(model, SECTION_VTS, SETTING_REDECODINGS, 0, 8);
  adapter.redecodingGain = readSetting(model, SECTION_VTS, SETTING_REDECODING_GAIN, 0, 1 << 20);
  bindVts(adapter.vts, model, arena, frontEnd, search.scorer.acoustics.mixtures.count);
  adapter.adaptedWords = takeBytes(arena, search.trellis.graph.words);
  bindEnvironment(adapter.environment, model, arena);
  bindStatistics(adapter.statistics, model, arena);
}

export function restartVtsAdapter(adapter: VtsAdapter, frontEnd: FrontEnd, firstFrame: Int): void {
  restartVts(adapter.vts, frontEnd);
  restartLevels(adapter.levels);
  restartEnvironment(adapter.environment);
  adapter.state = VTS_WAITING;
  adapter.committedTo = firstFrame;
  adapter.redecodings = 0;
  adapter.wordSinceCommit = false;
  adapter.stale = false;
  adapter.rescored = false;
  adapter.inherited = hasHeardSpeech(adapter.environment);
}

export function feedVtsAdapter(adapter: VtsAdapter, cepstra: Int16Array): void {
  watchLevel(adapter.levels, cepstra[0], adapter.environment.noiseMean[0]);
}

export function isVtsWaiting(adapter: VtsAdapter): boolean {
  return adapter.state === VTS_WAITING;
}

/** Until speech has been heard, the gain is what would make `peak` a take's usual one. */
function guessGain(adapter: VtsAdapter, peak: Q7): void {
  if (!hasHeardSpeech(adapter.environment)) adapter.environment.committedChannel[0] = peak - adapter.speechPeak;
  revertChannel(adapter.environment);
}

function estimateFromLevels(adapter: VtsAdapter, search: Search): Int {
  const levels = adapter.levels;
  levels.noiseJumped = false;
  levels.lowFrames = 0;
  estimateInitialNoise(adapter.environment, search.scorer.acoustics.history, levels.frames);
  // A short input may be all word. One whose level never moves is all silence.
  const speech =
    isPeakLikeSpeech(levels) ||
    (search.inputEnded && levels.peak > levels.floor + DECIBEL && levels.frames < INITIAL_FRAMES);
  if (isChannelBelied(adapter, adapter.inherited ? speech : isPeakLikeSpeech(levels)))
    forgetChannel(adapter.environment);
  levels.heededPeak = levels.peak;
  guessGain(adapter, speech ? levels.peak : adapter.environment.noiseMean[0] + EXPECTED_RISE);
  allowAllWords(search.trellis);
  adapter.rescored = false;
  return INITIAL_FRAME_WORK * INITIAL_FRAMES + beginAdapting(adapter, search, VTS_DECODING);
}

function beginAccumulating(adapter: VtsAdapter, search: Search): Int {
  const work = traceBest(search, maximum(0, wrapSub(search.trellis.nextFrame, adapter.committedTo)));
  clearStatistics(adapter.statistics);
  adapter.state = VTS_ACCUMULATING;
  adapter.frame = search.path.firstAligned;
  adapter.alignedTo = search.trellis.nextFrame;
  return work + CLEAR_STATISTICS_WORK;
}

function accumulateNextFrame(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const acoustics = search.scorer.acoustics;
  const node = search.path.nodes[adapter.frame & search.path.mask];
  const state = search.trellis.graph.nodeStates[node];
  observeScorer(search.scorer, adapter.frame);
  scoreState(search.scorer, 0, state);
  const gaussian = search.scorer.packed.best;
  adapter.frame = wrapAdd(adapter.frame, ACCUMULATION_STRIDE);
  if (state === SILENCE_STATE) {
    if (gaussian < NOISE_GAUSSIANS) accumulateNoise(adapter.statistics, adapter.vts, acoustics.observation);
    return acoustics.work + NOISE_FRAME_WORK;
  }
  if (phrasePauseGain(search.trellis.graph, search.scorer, 0, node) > 0) return acoustics.work;
  linearise(adapter.vts, frontEnd, acoustics.trained.means, gaussian * OBSERVATION_WIDTH);
  unpackGaussian(search.scorer.packed, gaussian, CEPSTRA);
  accumulateSpeech(adapter.statistics, adapter.vts, search.scorer.packed.unpacked, acoustics.observation);
  return acoustics.work + LINEARISE_WORK + SPEECH_FRAME_WORK;
}

/** False when the utterance has left the history. */
function rewindForPass(adapter: VtsAdapter, search: Search): boolean {
  if (isAwaitingCommands(search)) allowBestWords(search.trellis, N_BEST);
  if (!rewind(search, adapter.alignedTo)) {
    allowAllWords(search.trellis);
    return false;
  }
  adapter.redecodings++;
  return true;
}

function commitEstimate(adapter: VtsAdapter, speech: boolean): void {
  if (speech) commitChannel(adapter.environment);
  adapter.committedTo = adapter.alignedTo;
  adapter.wordSinceCommit = false;
}

function reestimate(adapter: VtsAdapter, search: Search): Int {
  const environment = adapter.environment;
  const speech = adapter.statistics.speechFrames >= FEWEST_SPEECH_FRAMES;
  updateNoise(adapter.statistics, environment, adapter.vts);
  const gain = speech ? updateChannel(adapter.statistics, environment, adapter.vts) : 0;
  const moved = gain >= adapter.redecodingGain;
  if (speech && moved && mayRedecode(adapter, search) && rewindForPass(adapter, search)) {
    const command = isAwaitingCommands(search);
    if (command) commitEstimate(adapter, speech);
    adapter.rescored = command;
    return SOLVE_WORK + beginAdapting(adapter, search, command ? VTS_RESCORING : VTS_REDECODING);
  }
  commitEstimate(adapter, speech);
  adapter.state = VTS_DECODING;
  if (moved || noiseMisfit(environment, adapter.vts) >= STALE_NOISE_MISFIT) adapter.stale = true;
  return speech ? SOLVE_WORK : UPDATE_NOISE_WORK;
}

/** Goes back to before the last peak, and starts again from the levels. */
function recoverEstimate(adapter: VtsAdapter, search: Search): Int {
  const work = traceBest(search, 0);
  const onset = wrapSub(search.scorer.acoustics.history.next, adapter.levels.framesSincePeak + FRAMES_AFTER_PEAK);
  if (rewind(search, onset) && isAwaitingCommands(search)) adapter.redecodings++;
  if (wrapSub(adapter.committedTo, search.trellis.nextFrame) > 0) adapter.committedTo = search.trellis.nextFrame;
  return work + estimateFromLevels(adapter, search);
}

function endRescoring(adapter: VtsAdapter, search: Search): void {
  allowAllWords(search.trellis);
  adapter.state = VTS_DECODING;
  adapter.wordSinceCommit = false;
}

/** Between the search's frames, on any pass. */
function followSearch(adapter: VtsAdapter, search: Search): Int {
  const trellis = search.trellis;
  if (isEstimateLost(adapter)) return recoverEstimate(adapter, search);
  if (hasPeakPassed(adapter.levels)) adapter.inherited = false;
  if (adapter.state === VTS_RESCORING && trellis.nextFrame === adapter.alignedTo) endRescoring(adapter, search);
  const inSilence = trellis.graph.nodeStates[nodeOfToken(trellis, trellis.bestToken)] === SILENCE_STATE;
  if (!inSilence) adapter.wordSinceCommit = true;
  if (isReestimationDue(adapter, search, inSilence)) return beginAccumulating(adapter, search);
  if (adapter.stale && !isAnswerNear(search)) return beginAdapting(adapter, search, adapter.state);
  return areWordsDue(adapter, search) ? resumeAdapting(adapter, search) : 0;
}

/** Does the next job and returns its work, or 0 when there is none. */
export function stepVtsAdapter(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  switch (adapter.state) {
    case VTS_WAITING:
      return isInitialEstimateDue(adapter.levels, search) ? estimateFromLevels(adapter, search) : 0;
    case VTS_ADAPTING:
      return adaptNextGaussian(adapter, search, frontEnd);
    case VTS_ACCUMULATING:
      if (wrapSub(adapter.alignedTo, adapter.frame) > 0) return accumulateNextFrame(adapter, search, frontEnd);
      return reestimate(adapter, search);
    default:
      return followSearch(adapter, search);
  }
}

/** After an utterance has been reported. */
export function closeVtsAdapter(adapter: VtsAdapter, nextFrame: Int, accepted: boolean): void {
  closeChannel(adapter.environment, accepted);
  if (adapter.state !== VTS_WAITING) adapter.state = VTS_DECODING;
  adapter.committedTo = nextFrame;
  adapter.redecodings = 0;
  adapter.rescored = false;
  // The next peak counts afresh, however loud this one was.
  forgetPeak(adapter.levels);
  if (!hasHeardSpeech(adapter.environment)) guessGain(adapter, adapter.environment.noiseMean[0] + EXPECTED_RISE);
  if (hasChannelMoved(adapter.environment, adapter.vts)) adapter.stale = true;
}
