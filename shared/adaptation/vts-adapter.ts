// Decides when vts looks, reviews, adapts and hears again. Each call does one small job.
//
// A new input waits for its first peak. Levels give a first room, which the background mixture refines, as that
// favours no word. After that, each pause brings a review of the decoder's own alignment. If the room then moves
// much, the Gaussians are swept and the utterance is decoded again; if a little, the sweep waits for the answer.
import type { Arena } from "../arena.js";
import type { Int, Q7 } from "../arithmetic/formats.js";
import { maximum } from "../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { observeFrame, scoreState } from "../decoder/acoustics.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../decoder/gaussians.js";
import { nodeOfToken, pauseLength } from "../decoder/path.js";
import { isUtteranceOver, rewind, type Search, traceBest } from "../decoder/search.js";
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
  hasNoiseJumped,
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
  doubtChannel,
  hasHeardSpeech,
  noiseMisfit,
  presentRoom,
  revertChannel,
  Room,
  settleChannel,
} from "./room.js";

export const SETTING_SPEECH_PEAK: Int = 4;
export const SETTING_BACKGROUND_ROUNDS: Int = 5;
export const SETTING_REHEARINGS: Int = 6;
export const SETTING_REHEARING_GAIN: Int = 7;

const TASK_WAITING: Int = 0;
const TASK_SWEEPING: Int = 1;
const TASK_REVIEWING: Int = 2;
const TASK_FOLLOWING: Int = 3;

const FRAMES_AFTER_PEAK: Int = 16;
/** With no speech heard yet, it is expected this far above the noise. */
const EXPECTED_RISE: Q7 = 8 * DECIBEL;
const REVIEW_STRIDE: Int = 2;
const REVIEW_PAUSE: Int = 5;
const FRAMES_BETWEEN_REVIEWS: Int = 48;
const FEWEST_SPEECH_FRAMES: Int = 3;
const NOISE_MISFIT_TO_SWEEP: Int = 32;

export class VtsAdapter {
  /** The usual peak level of a training take. */
  speechPeak: Q7 = 0;
  backgroundRounds: Int = 0;
  mostRehearings: Int = 0;
  rehearingGain: Int = 0;
  vts: Vts = new Vts();
  room: Room = new Room();
  review: Review = new Review();
  levels: Levels = new Levels();
  task: Int = 0;
  /** The next Gaussian of a sweep or the next frame of a review, and where that task ends. */
  cursor: Int = 0;
  end: Int = 0;
  /** Background rounds still to come after a look. While there are any, only that mixture and silence are swept. */
  roundsLeft: Int = 0;
  peakLookedAt: Q7 = 0;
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
  adapter.backgroundRounds = readSetting(model, SECTION_VTS, SETTING_BACKGROUND_ROUNDS, 0, 8);
  adapter.mostRehearings = readSetting(model, SECTION_VTS, SETTING_REHEARINGS, 0, 8);
  adapter.rehearingGain = readSetting(model, SECTION_VTS, SETTING_REHEARING_GAIN, 0, 1 << 20);
  bindVts(adapter.vts, model, arena, frontEnd, gaussians);
  bindRoom(adapter.room, model, arena);
  bindReview(adapter.review, model, arena);
}

export function restartVtsAdapter(adapter: VtsAdapter, frontEnd: FrontEnd, firstFrame: Int): void {
  restartVts(adapter.vts, frontEnd);
  restartLevels(adapter.levels);
  revertChannel(adapter.room);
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
  const mixtures = search.acoustics.mixtures;
  presentRoom(adapter.room, adapter.vts);
  adapter.task = TASK_SWEEPING;
  adapter.cursor = 0;
  adapter.end = adapter.roundsLeft > 0 ? mixtures.firstGaussians[BACKGROUND_STATE + 1] : mixtures.count;
  adapter.sweepWanted = false;
  return 1000;
}

function beginReview(adapter: VtsAdapter, from: Int, to: Int): void {
  clearReview(adapter.review);
  adapter.task = TASK_REVIEWING;
  adapter.cursor = from;
  adapter.end = to;
}

function hasPeakPassed(levels: Levels): boolean {
  return levels.framesSincePeak >= FRAMES_AFTER_PEAK && isPeakLikeSpeech(levels);
}

function look(adapter: VtsAdapter, search: Search): Int {
  const room = adapter.room;
  const levels = adapter.levels;
  lookForNoise(room, search.acoustics.history, levels.frames);
  const speech = search.inputEnded || isPeakLikeSpeech(levels);
  if (!hasHeardSpeech(room)) {
    room.settledChannel[0] = (speech ? levels.peak : room.noiseMean[0] + EXPECTED_RISE) - adapter.speechPeak;
  }
  revertChannel(room);
  adapter.peakLookedAt = speech ? levels.peak : room.noiseMean[0];
  adapter.roundsLeft = speech ? adapter.backgroundRounds : 0;
  adapter.repeating = false;
  return LOOK_WORK + beginSweep(adapter, search);
}

function sweepStep(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const acoustics = search.acoustics;
  adaptGaussian(adapter.vts, frontEnd, acoustics.trained, acoustics.adapted, adapter.cursor);
  adapter.cursor++;
  if (adapter.cursor < adapter.end) return ADAPT_WORK;
  adapter.task = TASK_FOLLOWING;
  const next = acoustics.history.next;
  if (adapter.roundsLeft > 0) beginReview(adapter, wrapSub(next, adapter.levels.frames), next);
  return ADAPT_WORK;
}

function reviewStep(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const acoustics = search.acoustics;
  const path = search.path;
  observeFrame(acoustics, adapter.cursor);
  const aligned = adapter.roundsLeft === 0;
  let state = aligned ? search.trellis.network.nodeStates[path.nodes[adapter.cursor & path.mask]] : SILENCE_STATE;
  const score = scoreState(acoustics, 0, state);
  let gaussian = acoustics.adapted.best;
  if (!aligned && scoreState(acoustics, 0, BACKGROUND_STATE) > score) {
    state = BACKGROUND_STATE;
    gaussian = acoustics.adapted.best;
  }
  adapter.cursor = wrapAdd(adapter.cursor, REVIEW_STRIDE);
  if (state === SILENCE_STATE) {
    if (gaussian < NOISE_GAUSSIANS) reviewNoiseFrame(adapter.review, adapter.vts, acoustics.observation);
    return acoustics.work + NOISE_FRAME_WORK;
  }
  linearise(adapter.vts, frontEnd, acoustics.trained.means, gaussian * OBSERVATION_WIDTH);
  reviewSpeechFrame(adapter.review, adapter.vts, acoustics.adapted, gaussian, acoustics.observation);
  return acoustics.work + LINEARISE_WORK + SPEECH_FRAME_WORK;
}

function concludeReview(adapter: VtsAdapter, search: Search): Int {
  const room = adapter.room;
  const speech = adapter.review.speechFrames >= FEWEST_SPEECH_FRAMES;
  updateNoise(adapter.review, room, adapter.vts);
  const gain = speech ? updateChannel(adapter.review, room, adapter.vts) : 0;
  if (adapter.roundsLeft > 0) {
    adapter.roundsLeft--;
    return SOLVE_WORK + beginSweep(adapter, search);
  }
  const worthRehearing = speech && gain >= adapter.rehearingGain && adapter.rehearings < adapter.mostRehearings;
  adapter.repeating = worthRehearing && rewind(search, adapter.end);
  if (adapter.repeating) {
    adapter.rehearings++;
    adapter.repeatAt = adapter.end;
    return SOLVE_WORK + beginSweep(adapter, search);
  }
  if (speech) settleChannel(room);
  adapter.settled = adapter.end;
  adapter.wordSinceReview = false;
  adapter.task = TASK_FOLLOWING;
  if (4 * gain >= adapter.rehearingGain || noiseMisfit(room, adapter.vts) >= NOISE_MISFIT_TO_SWEEP)
    adapter.sweepWanted = true;
  return speech ? SOLVE_WORK : SOLVE_WORK >> 3;
}

function isReviewDue(adapter: VtsAdapter, search: Search, inSilence: boolean): boolean {
  const trellis = search.trellis;
  const unsettled = wrapSub(trellis.nextFrame, adapter.settled);
  if (unsettled <= 0) return false;
  if (isUtteranceOver(search)) return adapter.wordSinceReview || adapter.repeating || search.inputEnded;
  if (adapter.repeating) return wrapSub(trellis.nextFrame, adapter.repeatAt) >= 0;
  if (unsettled >= search.acoustics.history.capacity >> 1) return true;
  if (!adapter.wordSinceReview) return inSilence && unsettled >= FRAMES_BETWEEN_REVIEWS;
  const pause = pauseLength(trellis);
  return pause >= REVIEW_PAUSE || (inSilence && pause === 0 && unsettled >= FRAMES_BETWEEN_REVIEWS);
}

function follow(adapter: VtsAdapter, search: Search): Int {
  const trellis = search.trellis;
  const levels = adapter.levels;
  const louder =
    !hasHeardSpeech(adapter.room) && hasPeakPassed(levels) && levels.peak > adapter.peakLookedAt + 3 * DECIBEL;
  if (louder || hasNoiseJumped(levels, adapter.room)) {
    const work = traceBest(search, 0);
    rewind(search, wrapSub(search.acoustics.history.next, levels.framesSincePeak + FRAMES_AFTER_PEAK));
    if (wrapSub(adapter.settled, trellis.nextFrame) > 0) adapter.settled = trellis.nextFrame;
    return work + look(adapter, search);
  }
  const inSilence = trellis.network.nodeStates[nodeOfToken(trellis, trellis.bestToken)] === SILENCE_STATE;
  if (!inSilence) adapter.wordSinceReview = true;
  if (isReviewDue(adapter, search, inSilence)) {
    const work = traceBest(search, maximum(0, wrapSub(trellis.nextFrame, adapter.settled)));
    beginReview(adapter, search.path.firstAligned, trellis.nextFrame);
    return work + 2000;
  }
  const answerIsNear = isUtteranceOver(search) || (search.listening && pauseLength(trellis) > 0);
  return adapter.sweepWanted && !answerIsNear ? beginSweep(adapter, search) : 0;
}

/** Does the next job and returns its work, or 0 when there is none. */
export function vtsJob(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  const levels = adapter.levels;
  switch (adapter.task) {
    case TASK_WAITING:
      if (levels.frames === 0) return 0;
      return search.inputEnded || levels.frames === LOOK_FRAMES || hasPeakPassed(levels) ? look(adapter, search) : 0;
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
export function closeVtsUtterance(adapter: VtsAdapter, nextFrame: Int): void {
  doubtChannel(adapter.room);
  adapter.settled = nextFrame;
  adapter.rehearings = 0;
  adapter.repeating = false;
  adapter.sweepWanted = true;
}
