// The states of the vts adapter, and the conditions on which it leaves them. docs/internals/architecture.md draws them.
import type { Int, Q7 } from "../../../arithmetic/formats.js";
import { magnitude, maximum } from "../../../arithmetic/integers.js";
import { NO_BYTES, wrapSub } from "../../../arithmetic/primitives.js";
import { framesWaiting, isAwaitingCommands, isUtteranceOver, type Search } from "../../search/search.js";
import { pauseLength } from "../../trellis/path.js";
import { hasHeardSpeech, VtsEnvironment } from "./environment.js";
import { DECIBEL, INITIAL_FRAMES, isPeakLikeSpeech, Levels, SPEECH_RISE } from "./initial-estimate.js";
import { Statistics } from "./reestimation.js";
import { Vts } from "./taylor-series.js";

/** For enough of the input to make an initial estimate from. Nothing can be decoded yet. */
export const VTS_WAITING: Int = 0;
/** The Gaussians, one a job, to a new expansion point. */
export const VTS_ADAPTING: Int = 1;
/** The search is on its first pass over these frames. */
export const VTS_DECODING: Int = 2;
/** Statistics of the best path's alignment, a frame a job, from which the environment is then re-estimated. */
export const VTS_ACCUMULATING: Int = 3;
/** The search has been rewound, and the environment is re-estimated again when it has caught up. */
export const VTS_REDECODING: Int = 4;
/** The same for a command, which must be answered soon: among its N best words, and with no second re-estimation. */
export const VTS_RESCORING: Int = 5;

export const FRAMES_AFTER_PEAK: Int = 16;
const GAIN_TOLERANCE: Q7 = 8 * DECIBEL;
/** How far a peak may lie from where a learned channel puts it, before that channel is taken to be another's. */
const LEARNED_GAIN_TOLERANCE: Q7 = 10 * DECIBEL;
/** While listening, decoding starts after this much noise, so that it is not behind when the first word comes. */
const LEAD_IN_FRAMES: Int = 25;
/** The most frames from a command's end, and from its start, to its rescoring. */
const LATEST_RESCORING: Int = 18;
const LONGEST_RESCORING: Int = 100;
const MOST_FRAMES_BEHIND: Int = 40;
const PAUSE_TO_REESTIMATE: Int = 5;
const FRAMES_BETWEEN_ESTIMATES: Int = 48;

export class VtsAdapter {
  /** The usual peak level of a training take. */
  speechPeak: Q7 = 0;
  mostRedecodings: Int = 0;
  /** What a re-estimate must promise, in Q8 nats a frame, for the utterance to be decoded again. */
  redecodingGain: Int = 0;
  vts: Vts = new Vts();
  environment: VtsEnvironment = new VtsEnvironment();
  statistics: Statistics = new Statistics();
  levels: Levels = new Levels();
  state: Int = 0;
  /** While adapting: the next Gaussian, the word that it belongs to, and the state that follows the last. */
  gaussian: Int = 0;
  word: Int = 0;
  stateAfterAdapting: Int = 0;
  /** While accumulating: the next frame. */
  frame: Int = 0;
  /** Where the last alignment ends, which is what a later pass must catch up with. */
  alignedTo: Int = 0;
  /** Frames before this have been counted into the environment for good. */
  committedTo: Int = 0;
  /** Of this utterance. */
  redecodings: Int = 0;
  wordSinceCommit: boolean = false;
  /** Whether the environment has left the expansion point, so the Gaussians should be adapted in time. */
  stale: boolean = false;
  /** Per word: whether it is adapted to the expansion point. And whether any is not. */
  adaptedWords: Uint8Array = NO_BYTES;
  owesWords: boolean = false;
  /** Whether this utterance has been decoded again among its best words. */
  rescored: boolean = false;
  /** Whether the channel was kept from another input, and no peak of this one has borne it out. */
  inherited: boolean = false;
}

export function hasPeakPassed(levels: Levels): boolean {
  return levels.framesSincePeak >= FRAMES_AFTER_PEAK && isPeakLikeSpeech(levels);
}

export function isInitialEstimateDue(levels: Levels, search: Search): boolean {
  if (levels.frames === 0) return false;
  if (search.inputEnded || levels.frames === INITIAL_FRAMES || hasPeakPassed(levels)) return true;
  return search.listening && levels.frames >= LEAD_IN_FRAMES && !isPeakLikeSpeech(levels);
}

/**
 * Whether a peak of speech is far above a learned gain. One far below is most often no command, unless the gain is
 * inherited. A word that is trimmed to its ends seems to be its own noise, so that cannot excuse an inherited gain.
 */
export function isChannelBelied(adapter: VtsAdapter, speech: boolean): boolean {
  const levels = adapter.levels;
  const expected = adapter.environment.committedChannel[0] + adapter.speechPeak;
  if (!hasHeardSpeech(adapter.environment) || !speech) return false;
  // An alignment may put the gain far from where its peak did. To doubt it again for that peak would never end.
  if (magnitude(levels.peak - levels.heededPeak) < SPEECH_RISE) return false;
  if (adapter.inherited && magnitude(levels.peak - expected) > LEARNED_GAIN_TOLERANCE) return true;
  return levels.peak > maximum(expected, adapter.environment.noiseMean[0]) + LEARNED_GAIN_TOLERANCE;
}

/** Whether no alignment could be trusted: the noise has jumped, or speech is far from the gain that was expected. */
export function isEstimateLost(adapter: VtsAdapter): boolean {
  const levels = adapter.levels;
  if (levels.noiseJumped) return true;
  if (!hasPeakPassed(levels)) return false;
  if (hasHeardSpeech(adapter.environment)) return isChannelBelied(adapter, isPeakLikeSpeech(levels));
  return levels.peak > adapter.environment.committedChannel[0] + adapter.speechPeak + GAIN_TOLERANCE;
}

export function isReestimationDue(adapter: VtsAdapter, search: Search, inSilence: boolean): boolean {
  const trellis = search.trellis;
  const uncommitted = wrapSub(trellis.nextFrame, adapter.committedTo);
  const laterPass = adapter.state !== VTS_DECODING;
  if (uncommitted <= 0) return false;
  if (isUtteranceOver(search)) return adapter.wordSinceCommit || laterPass || search.inputEnded;
  if (laterPass) return wrapSub(trellis.nextFrame, adapter.alignedTo) >= 0;
  // The trellis is about to forget the alignment.
  if (uncommitted >= (7 * trellis.moveRows) >> 3) return true;
  if (!adapter.wordSinceCommit) return inSilence && uncommitted >= FRAMES_BETWEEN_ESTIMATES;
  const pause = pauseLength(trellis);
  return pause >= PAUSE_TO_REESTIMATE || (inSilence && pause === 0 && uncommitted >= FRAMES_BETWEEN_ESTIMATES);
}

/** A command gets one more pass at most, and only if that can end in time. */
export function mayRedecode(adapter: VtsAdapter, search: Search): boolean {
  if (!isAwaitingCommands(search)) return adapter.redecodings < adapter.mostRedecodings;
  const path = search.path;
  const now = search.scorer.acoustics.history.next;
  if (adapter.redecodings > 0 || path.count !== 1 || path.unfinished) return false;
  return wrapSub(now, path.ends[0]) <= LATEST_RESCORING && wrapSub(now, path.starts[0]) <= LONGEST_RESCORING;
}

/** Whether to adapt now would delay an answer, or leave the search still further behind in unbroken talk. */
export function isAnswerNear(search: Search): boolean {
  if (isAwaitingCommands(search) && framesWaiting(search) > MOST_FRAMES_BEHIND) return true;
  return isUtteranceOver(search) || (search.listening && pauseLength(search.trellis) > 0);
}

/** Words that a rescoring passed over can wait for its answer. Those that idling passed over are needed at once. */
export function areWordsDue(adapter: VtsAdapter, search: Search): boolean {
  if (!adapter.owesWords || search.vad.idle || adapter.state === VTS_RESCORING) return false;
  return !adapter.rescored || !isAnswerNear(search);
}
