// The search and how far it has got, which is all that an adapter needs of the decoder.
import type { Int, Q15, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { hasSteering, mulQ15, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood, q15 } from "../../arithmetic/units.js";
import type { FrontEnd } from "../../frontend/front-end.js";
import { advanceEndpointer, bindEndpointer, ENDPOINT_ENDED, restartEndpointer } from "../../listening/endpointer.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_SCHEDULE } from "../../model/sections.js";
import type { Arena } from "../../runtime/arena.js";
import { DELTA_REACH } from "../history.js";
import { bindPathScorer, bindScorer, restartScorer, Scorer, scoresPaths, scoringWork } from "../scoring/scorer.js";
import {
  bindPath,
  finalToken,
  firstWordAge,
  hasAllWords,
  hasAnyWord,
  Path,
  pauseLength,
  tracePath,
} from "../trellis/path.js";
import { allowAllWords } from "../trellis/rivals.js";
import { bindTrellis, restartTrellis, Trellis } from "../trellis/trellis.js";
import { bindWordGraph } from "../trellis/word-graph.js";
import { bindViterbi, Viterbi } from "./viterbi.js";
import { VoiceActivityDetector, restartVad, wakeSearch } from "./voice-activity.js";

export const SETTING_HISTORY_BITS: Int = 0;
export const SETTING_FRAME_BUDGET: Int = 1;
export const SETTING_ENDPOINT_FRAMES: Int = 2;
export const SETTING_WORD_DEADLINE: Int = 3;

/** How much is decoded again before the first word, in case its start was missed. */
const REWIND_MARGIN: Int = 20;
const LINGERING_COST: Score = logLikelihood(4);
/** Of the budget, what one frame of the search may take. */
const USUAL_SHARE: Q15 = q15(5 / 8);
const SHARE_WHEN_BEHIND: Q15 = q15(3 / 8);
const NARROWEST_BEAM: Q15 = q15(1 / 8);
/** The longest pause inside a phrase, unless the model states another. */
const PHRASE_PATIENCE: Int = 60;
const FEWEST_ALIGNED_FRAMES: Int = 128;

export class Search {
  /** For commands: how long one may wait behind the sounds that follow it. 0 for sentences, which are kept whole. */
  wordDeadline: Int = 0;
  scorer: Scorer = new Scorer();
  trellis: Trellis = new Trellis();
  viterbi: Viterbi = new Viterbi();
  vad: VoiceActivityDetector = new VoiceActivityDetector();
  path: Path = new Path();
  listening: boolean = false;
  /** Whether the button is down, so that no pause ends a sentence. A command is still answered at once. */
  talking: boolean = false;
  inputEnded: boolean = false;
  /** Whether words of this utterance have been reported already, so that it cannot be decoded again. */
  partlyReported: boolean = false;
}

export function bindSearch(
  search: Search,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  stages: Int,
  sets: Int,
): void {
  const historyFrames = 1 << readSetting(model, SECTION_SCHEDULE, SETTING_HISTORY_BITS, 7, 11);
  const alignedFrames = maximum(FEWEST_ALIGNED_FRAMES, historyFrames >> 1);
  const shortPause = readSetting(model, SECTION_SCHEDULE, SETTING_ENDPOINT_FRAMES, 1, 1000);
  search.wordDeadline = readSetting(model, SECTION_SCHEDULE, SETTING_WORD_DEADLINE, 0, 100);
  bindEndpointer(search.trellis.endpointer, model, shortPause, search.wordDeadline > 0 ? PHRASE_PATIENCE : shortPause);
  bindScorer(search.scorer, model, arena, frontEnd, stages, sets, historyFrames);
  bindWordGraph(search.trellis.graph, model, search.scorer.acoustics.mixtures.states);
  bindTrellis(search.trellis, arena, sets, alignedFrames);
  bindPathScorer(search.scorer, model, arena, search.trellis);
  bindViterbi(search.viterbi, arena);
  bindPath(search.path, arena, alignedFrames);
}

export function restartSearch(search: Search, frontEnd: FrontEnd, listening: boolean, firstFrame: Int): void {
  restartScorer(search.scorer, frontEnd, firstFrame);
  restartTrellis(search.trellis, firstFrame);
  allowAllWords(search.trellis);
  search.viterbi.midFrame = false;
  // A scorer of paths must see every frame.
  restartVad(search.vad, listening && !scoresPaths(search.scorer), firstFrame);
  search.listening = listening;
  search.trellis.beam = search.trellis.graph.beam;
  search.trellis.beamShare = q15(1);
  search.trellis.lingeringCost = listening ? LINGERING_COST : 0;
  search.inputEnded = false;
  search.partlyReported = false;
}

export function framesWaiting(search: Search): Int {
  return wrapSub(search.scorer.acoustics.history.next, search.trellis.nextFrame);
}

export function canDecode(search: Search): boolean {
  return framesWaiting(search) > (search.inputEnded ? 0 : DELTA_REACH);
}

/** Whether frames would be lost unless the search moves on now. */
export function isFallingBehind(search: Search): boolean {
  return framesWaiting(search) >= search.scorer.acoustics.history.capacity - 2 * DELTA_REACH;
}

/** Whether half the history is waiting, so that work which can be put off should be. */
export function isFarBehind(search: Search): boolean {
  return 2 * framesWaiting(search) > search.scorer.acoustics.history.capacity;
}

/**
 * After each frame of an endless input, so that a costly method keeps up. The beam narrows if the frame took too much
 * of `budget`, and else widens again. The rest of the budget is for catching up.
 */
export function paceBeam(search: Search, budget: Int): void {
  const work = search.viterbi.work + scoringWork(search.scorer);
  const affordable = mulQ15(budget, isFarBehind(search) ? SHARE_WHEN_BEHIND : USUAL_SHARE);
  const share = search.trellis.beamShare;
  search.trellis.beamShare = clamp(
    work > affordable ? share - (share >> 3) : share + (share >> 4),
    NARROWEST_BEAM,
    q15(1),
  );
}

export function isExhausted(search: Search): boolean {
  return search.inputEnded && framesWaiting(search) === 0;
}

/** Whether each word is an utterance of its own, to be answered soon. */
export function isAwaitingCommands(search: Search): boolean {
  return search.listening && search.wordDeadline > 0 && search.trellis.wordCount <= 1;
}

/** After each frame of an endless input. A sentence may go on after any word, and a phrase after a pause inside it. */
export function followEndpoint(search: Search): void {
  const trellis = search.trellis;
  const endpointer = trellis.endpointer;
  if (!hasAnyWord(trellis) || !hasAllWords(trellis)) restartEndpointer(endpointer, trellis.firstFrame);
  else if (isAwaitingCommands(search) && trellis.phrasePauseFrames > 0)
    advanceEndpointer(endpointer, trellis.nextFrame, trellis.phrasePauseFrames, true);
  else advanceEndpointer(endpointer, trellis.nextFrame, pauseLength(trellis), search.wordDeadline === 0);
}

export function isUtteranceOver(search: Search): boolean {
  if (hasSteering(search.talking) && !isAwaitingCommands(search)) return isExhausted(search);
  if (isAwaitingCommands(search) && firstWordAge(search.trellis) >= search.wordDeadline) return true;
  return isExhausted(search) || search.trellis.endpointer.state === ENDPOINT_ENDED;
}

/** Fills `path` with the best so far, aligned over at most `frames` frames. Returns the work that took. */
export function traceBest(search: Search, frames: Int): Int {
  const trellis = search.trellis;
  const held = search.scorer.acoustics.history.capacity - framesWaiting(search);
  return tracePath(
    search.path,
    trellis,
    isExhausted(search) ? finalToken(trellis) : trellis.bestToken,
    minimum(frames, held),
  );
}

/**
 * Starts the utterance again, from shortly before the first word of the path last traced or before `onset`, whichever
 * is earlier. False, with no change, when that is no longer in the history.
 */
export function rewind(search: Search, onset: Int): boolean {
  const trellis = search.trellis;
  const path = search.path;
  const start = path.count > 0 && wrapSub(path.starts[0], onset) < 0 ? path.starts[0] : onset;
  // Some history is kept clear for the frames that arrive while the search catches up.
  const reach = (13 * search.scorer.acoustics.history.capacity) >> 4;
  const next = search.scorer.acoustics.history.next;
  const wholeInReach = wrapSub(next, trellis.firstFrame) <= reach && wrapSub(next, trellis.firstFrame) >= 0;
  let frame = wrapSub(start, REWIND_MARGIN);
  if (wholeInReach && (!search.listening || wrapSub(frame, trellis.firstFrame) < 0)) frame = trellis.firstFrame;
  if (search.partlyReported || wrapSub(next, frame) > reach) return false;
  wakeSearch(search.vad, wrapSub(onset, trellis.nextFrame) > 0 ? onset : trellis.nextFrame);
  restartTrellis(trellis, wrapSub(frame, trellis.nextFrame) > 0 ? trellis.nextFrame : frame);
  return true;
}
