// Decides when vts looks, reviews, adapts and hears again. Each call does one small job.
//
// A new input waits for its first peak, and levels alone give a first room. After that, each pause brings a review of
// the decoder's own alignment. If the room then moves much, the Gaussians are swept and the utterance is decoded
// again; if a little, the sweep waits until the answer is out.
import type { Arena } from "../arena.js";
import type { Int, Q7 } from "../arithmetic/formats.js";
import { maximum } from "../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { observeFrame, scoreState } from "../decoder/acoustics.js";
import { SILENCE_STATE } from "../decoder/gaussians.js";
import { NO_WORD } from "../decoder/network.js";
import { allowAllWords, allowBestWords } from "../decoder/rivals.js";
import { nodeOfToken, pauseLength } from "../decoder/path.js";
import { isAwaitingCommands, isUtteranceOver, rewind, type Search, traceBest } from "../decoder/search.js";
import { OBSERVATION_WIDTH } from "../features/history.js";
import type { FrontEnd } from "../frontend/front-end.js";
import {
  ADAPT_WORK,
  adaptGaussian,
  bindVts,
  linearise,
  LINEARISE_WORK,
  NOISE_GAUSSIANS,
  restartVts,
  Vts,
} from "../methods/vts.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_VTS } from "../model/sections.js";
import {
  DECIBEL,
  forgetPeak,
  isPeakLikeSpeech,
  Levels,
  LOOK_FRAMES,
  LOOK_WORK,
  lookForNoise,
  restartLevels,
} from "./first-look.js";
import {
  bindReview,
  clearReview,
  NOISE_FRAME_WORK,
  Review,
  reviewNoiseFrame,
  reviewSpeechFrame,
  SOLVE_WORK,
  SPEECH_FRAME_WORK,
  updateChannel,
  updateNoise,
} from "./review.js";
import {
  bindRoom,
  closeChannel,
  hasHeardSpeech,
  noiseMisfit,
  presentRoom,
  restartRoom,
  revertChannel,
  Room,
  settleChannel,
} from "./room.js";

export const SETTING_SPEECH_PEAK: Int = 4;
export const SETTING_REHEARINGS: Int = 5;
export const SETTING_REHEARING_GAIN: Int = 6;

const TASK_WAITING: Int = 0;
const TASK_SWEEPING: Int = 1;
const TASK_REVIEWING: Int = 2;
const TASK_FOLLOWING: Int = 3;

const FRAMES_AFTER_PEAK: Int = 16;
/** With no speech heard yet, it is expected this far above the noise. */
const EXPECTED_RISE: Q7 = 14 * DECIBEL;
const GAIN_TOLERANCE: Q7 = 8 * DECIBEL;
/** While listening, decoding starts after this much noise, so that it is not behind when the first word comes. */
const LEAD_IN_FRAMES: Int = 25;
/** Frames from a command's end, and from its start, to now. */
const LATEST_REHEARING: Int = 18;
const LONGEST_REHEARING: Int = 100;
const WORDS_HEARD_AGAIN: Int = 3;
const REVIEW_STRIDE: Int = 2;
const REVIEW_PAUSE: Int = 5;
const FRAMES_BETWEEN_REVIEWS: Int = 48;
const FEWEST_SPEECH_FRAMES: Int = 3;
const NOISE_MISFIT_TO_SWEEP: Int = 32;

export class VtsAdapter {
  /** The usual peak level of a training take. */
  speechPeak: Q7 = 0;
  mostRehearings: Int = 0;
  /** What a review must promise, in Q8 nats a frame, for the utterance to be decoded again. */
  rehearingGain: Int = 0;
  vts: Vts = new Vts();
  room: Room = new Room();
  review: Review = new Review();
  levels: Levels = new Levels();
  task: Int = 0;
  /** The next Gaussian of a sweep or the next frame of a review, and where that task ends. */
  cursor: Int = 0;
  end: Int = 0;
  /** The word that a sweep has reached. */
  word: Int = 0;
  /** Frames before `settled` have been counted into the room for good. */
  settled: Int = 0;
  /** While hearing again: the frame at which the last review is repeated. */
  repeatAt: Int = 0;
  repeating: boolean = false;
  rehearings: Int = 0;
  wordSinceReview: boolean = false;
  sweepWanted: boolean = false;
}

export function bindVtsAdapter(
  adapter: VtsAdapter,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  gaussians: Int,
): void {
  adapter.speechPeak = readSetting(model, SECTION_VTS, SETTING_SPEECH_PEAK, -32768, 32767);
  adapter.mostRehearings = readSetting(model, SECTION_VTS, SETTING_REHEARINGS, 0, 8);
  adapter.rehearingGain = readSetting(model, SECTION_VTS, SETTING_REHEARING_GAIN, 0, 1 << 20);
  bindVts(adapter.vts, model, arena, frontEnd, gaussians);
  bindRoom(adapter.room, model, arena);
  bindReview(adapter.review, model, arena);
}

export function restartVtsAdapter(adapter: VtsAdapter, frontEnd: FrontEnd, firstFrame: Int): void {
  restartVts(adapter.vts, frontEnd);
  restartLevels(adapter.levels);
  restartRoom(adapter.room);
  adapter.task = TASK_WAITING;
  adapter.settled = firstFrame;
  adapter.repeating = false;
  adapter.rehearings = 0;
  adapter.wordSinceReview = false;
  adapter.sweepWanted = false;
}

/** Whether the Gaussians are yet to be adapted for the first time, so that nothing can be decoded. */
export function isVtsWaiting(adapter: VtsAdapter): boolean {
  return adapter.task === TASK_WAITING;
}

function beginSweep(adapter: VtsAdapter, search: Search): Int {
  presentRoom(adapter.room, adapter.vts);
  adapter.task = TASK_SWEEPING;
  adapter.cursor = 0;
  adapter.word = NO_WORD;
  adapter.end = search.acoustics.mixtures.count;
  adapter.sweepWanted = false;
  return 1000;
}

function hasPeakPassed(levels: Levels): boolean {
  return levels.framesSincePeak >= FRAMES_AFTER_PEAK && isPeakLikeSpeech(levels);
}

/** Until speech has been heard, the gain is what would make `peak` a take's usual one. */
function guessGain(adapter: VtsAdapter, peak: Q7): void {
  if (!hasHeardSpeech(adapter.room)) adapter.room.settledChannel[0] = peak - adapter.speechPeak;
  revertChannel(adapter.room);
}

function look(adapter: VtsAdapter, search: Search): Int {
  const room = adapter.room;
  const levels = adapter.levels;
  levels.noiseJumped = false;
  levels.lowFrames = 0;
  lookForNoise(room, search.acoustics.history, levels.frames);
  const speech = search.inputEnded || isPeakLikeSpeech(levels);
  guessGain(adapter, speech ? levels.peak : room.noiseMean[0] + EXPECTED_RISE);
  allowAllWords(search.trellis);
  adapter.repeating = false;
  return LOOK_WORK + beginSweep(adapter, search);
}

/** Whether a Gaussian is silence's, the background's or an allowed word's. Words' Gaussians lie in the words' order. */
function isGaussianWanted(adapter: VtsAdapter, search: Search): boolean {
  const network = search.trellis.network;
  const firstGaussians = search.acoustics.mixtures.firstGaussians;
  while (
    adapter.word + 1 < network.words &&
    adapter.cursor >= firstGaussians[network.nodeStates[network.firstNodes[adapter.word + 1]]]
  ) {
    adapter.word++;
  }
  return adapter.word === NO_WORD || search.trellis.allowed[adapter.word] !== 0;
}

function sweepStep(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const wanted = isGaussianWanted(adapter, search);
  if (wanted) adaptGaussian(adapter.vts, frontEnd, search.acoustics.trained, search.acoustics.adapted, adapter.cursor);
  adapter.cursor++;
  if (adapter.cursor === adapter.end) adapter.task = TASK_FOLLOWING;
  return wanted ? ADAPT_WORK : 200;
}

function reviewStep(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const acoustics = search.acoustics;
  const state = search.trellis.network.nodeStates[search.path.nodes[adapter.cursor & search.path.mask]];
  observeFrame(acoustics, adapter.cursor);
  scoreState(acoustics, 0, state);
  const gaussian = acoustics.adapted.best;
  adapter.cursor = wrapAdd(adapter.cursor, REVIEW_STRIDE);
  if (state === SILENCE_STATE) {
    if (gaussian < NOISE_GAUSSIANS) reviewNoiseFrame(adapter.review, adapter.vts, acoustics.observation);
    return acoustics.work + NOISE_FRAME_WORK;
  }
  linearise(adapter.vts, frontEnd, acoustics.trained.means, gaussian * OBSERVATION_WIDTH);
  reviewSpeechFrame(adapter.review, adapter.vts, acoustics.adapted, gaussian, acoustics.observation);
  return acoustics.work + LINEARISE_WORK + SPEECH_FRAME_WORK;
}

/** A command must be answered soon after it ends, so it is heard again only if there is time, and by a few words. */
function beginRehearing(adapter: VtsAdapter, search: Search): boolean {
  const path = search.path;
  const hurried = isAwaitingCommands(search);
  const next = search.acoustics.history.next;
  if (adapter.rehearings >= (hurried ? 1 : adapter.mostRehearings)) return false;
  if (
    hurried &&
    (path.count !== 1 ||
      wrapSub(next, path.ends[0]) > LATEST_REHEARING ||
      wrapSub(next, path.starts[0]) > LONGEST_REHEARING)
  ) {
    return false;
  }
  if (hurried) allowBestWords(search.trellis, WORDS_HEARD_AGAIN);
  if (!rewind(search, adapter.end)) {
    allowAllWords(search.trellis);
    return false;
  }
  adapter.rehearings++;
  adapter.repeatAt = adapter.end;
  return true;
}

function settleReview(adapter: VtsAdapter, speech: boolean): void {
  if (speech) settleChannel(adapter.room);
  adapter.settled = adapter.end;
  adapter.wordSinceReview = false;
  adapter.task = TASK_FOLLOWING;
}

function concludeReview(adapter: VtsAdapter, search: Search): Int {
  const room = adapter.room;
  const speech = adapter.review.speechFrames >= FEWEST_SPEECH_FRAMES;
  updateNoise(adapter.review, room, adapter.vts);
  const gain = speech ? updateChannel(adapter.review, room, adapter.vts) : 0;
  adapter.repeating = speech && gain >= adapter.rehearingGain && beginRehearing(adapter, search);
  if (adapter.repeating) {
    if (isAwaitingCommands(search)) settleReview(adapter, speech);
    return SOLVE_WORK + beginSweep(adapter, search);
  }
  settleReview(adapter, speech);
  if (gain >= adapter.rehearingGain || noiseMisfit(room, adapter.vts) >= NOISE_MISFIT_TO_SWEEP)
    adapter.sweepWanted = true;
  return speech ? SOLVE_WORK : SOLVE_WORK >> 3;
}

function isReviewDue(adapter: VtsAdapter, search: Search, inSilence: boolean): boolean {
  const trellis = search.trellis;
  const unsettled = wrapSub(trellis.nextFrame, adapter.settled);
  if (unsettled <= 0) return false;
  if (isUtteranceOver(search)) return adapter.wordSinceReview || adapter.repeating || search.inputEnded;
  if (adapter.repeating) return wrapSub(trellis.nextFrame, adapter.repeatAt) >= 0;
  if (unsettled >= (7 * trellis.moveRows) >> 3) return true;
  if (!adapter.wordSinceReview) return inSilence && unsettled >= FRAMES_BETWEEN_REVIEWS;
  const pause = pauseLength(trellis);
  return pause >= REVIEW_PAUSE || (inSilence && pause === 0 && unsettled >= FRAMES_BETWEEN_REVIEWS);
}

/** Whether the first speech of all is so far from the guessed gain that the decoder could not be trusted with it. */
function isGuessWrong(adapter: VtsAdapter): boolean {
  const levels = adapter.levels;
  if (hasHeardSpeech(adapter.room) || !hasPeakPassed(levels)) return false;
  return levels.peak > adapter.room.settledChannel[0] + adapter.speechPeak + GAIN_TOLERANCE;
}

function follow(adapter: VtsAdapter, search: Search): Int {
  const trellis = search.trellis;
  const levels = adapter.levels;
  if (isGuessWrong(adapter) || levels.noiseJumped) {
    const work = traceBest(search, 0);
    if (
      rewind(search, wrapSub(search.acoustics.history.next, levels.framesSincePeak + FRAMES_AFTER_PEAK)) &&
      isAwaitingCommands(search)
    ) {
      adapter.rehearings++;
    }
    if (wrapSub(adapter.settled, trellis.nextFrame) > 0) adapter.settled = trellis.nextFrame;
    return work + look(adapter, search);
  }
  if (adapter.repeating && adapter.settled === adapter.repeatAt && trellis.nextFrame === adapter.repeatAt) {
    // A hurried rehearing has caught up, and needs no second review.
    allowAllWords(trellis);
    adapter.repeating = false;
    adapter.wordSinceReview = false;
    adapter.sweepWanted = true;
  }
  const inSilence = trellis.network.nodeStates[nodeOfToken(trellis, trellis.bestToken)] === SILENCE_STATE;
  if (!inSilence) adapter.wordSinceReview = true;
  if (isReviewDue(adapter, search, inSilence)) {
    const work = traceBest(search, maximum(0, wrapSub(trellis.nextFrame, adapter.settled)));
    clearReview(adapter.review);
    adapter.task = TASK_REVIEWING;
    adapter.cursor = search.path.firstAligned;
    adapter.end = trellis.nextFrame;
    return work + 2000;
  }
  const answerIsNear = isUtteranceOver(search) || (search.listening && pauseLength(trellis) > 0);
  return adapter.sweepWanted && !answerIsNear ? beginSweep(adapter, search) : 0;
}

function isLookDue(levels: Levels, search: Search): boolean {
  if (search.inputEnded || levels.frames === LOOK_FRAMES || hasPeakPassed(levels)) return true;
  return search.listening && levels.frames >= LEAD_IN_FRAMES && !isPeakLikeSpeech(levels);
}

/** Does the next job and returns its work, or 0 when there is none. */
export function vtsJob(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const levels = adapter.levels;
  switch (adapter.task) {
    case TASK_WAITING:
      if (levels.frames === 0) return 0;
      return isLookDue(levels, search) ? look(adapter, search) : 0;
    case TASK_SWEEPING:
      return sweepStep(adapter, search, frontEnd);
    case TASK_REVIEWING:
      return wrapSub(adapter.end, adapter.cursor) > 0
        ? reviewStep(adapter, search, frontEnd)
        : concludeReview(adapter, search);
    default:
      return follow(adapter, search);
  }
}

/** After an utterance has been reported. */
export function closeVtsUtterance(adapter: VtsAdapter, nextFrame: Int, believed: boolean): void {
  closeChannel(adapter.room, believed);
  adapter.settled = nextFrame;
  adapter.rehearings = 0;
  adapter.repeating = false;
  adapter.sweepWanted = true;
  if (hasHeardSpeech(adapter.room)) return;
  // Still no speech: the next peak is looked at afresh, however loud this one was.
  forgetPeak(adapter.levels);
  guessGain(adapter, adapter.room.noiseMean[0] + EXPECTED_RISE);
}
