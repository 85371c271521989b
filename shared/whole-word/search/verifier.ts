// Scores a command against all other speech and sound, and then the pauses on both sides of it. Only models of
// commands that were trained for vts have one.
import type { Int, Q7 } from "../../arithmetic/formats.js";
import { clamp } from "../../arithmetic/integers.js";
import { divide, hasVerifier, NO_INT16, wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import type { Compensator } from "../../compensation/compensator.js";
import {
  type ModelReader,
  readSetting,
  requireOfModel,
  requireWithin,
  sectionInt16,
  sectionSize,
} from "../../model/reader.js";
import {
  SECTION_PAUSE_WEIGHTS,
  SECTION_VERIFIER,
  SECTION_WORD_LENGTHS,
  SECTION_WORD_WEIGHTS,
} from "../../model/sections.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { DECISION_WORK } from "../../runtime/work.js";
import { DELTA_REACH } from "../history.js";
import { observeScorer, scoresPacked, scoringWork } from "../scoring/scorer.js";
import {
  clearPauseEvidence,
  gatherPauseEvidence,
  PAUSE_EVIDENCE,
  PAUSE_FRAMES,
  PAUSE_STRIDE,
  PauseEvidence,
} from "./pause-evidence.js";
import { bindPerceptron, Perceptron, weighEvidence } from "./perceptron.js";
import { bindRecentTalk, feedRecentTalk, RecentTalk, restartRecentTalk, talkPenalty } from "./recent-talk.js";
import type { Search } from "./search.js";
import { bindTones, feedTones, restartTones, tonePenalty, Tones } from "./tones.js";
import { bindWordEvidence, misfitPenalty, sumUpWordEvidence, WORD_EVIDENCE, WordEvidence } from "./word-evidence.js";

/** The points of confidence at even odds. Training sets it, so that a sensitivity means the same for every model. */
export const SETTING_VERIFIER_BIAS: Int = 0;
/** More points for a command that stands alone, with no talk before it. A model of many voices cannot be as sure of any. */
export const SETTING_LENIENCE: Int = 1;
/** What a beep or a note loses. 0 when the commands are whistles or tones themselves. */
export const SETTING_TONE_POINTS: Int = 2;
/** The percentage of the misfit penalty that counts. Many voices share their sounds too widely for it. */
export const SETTING_STRICTNESS: Int = 3;
/** What every model's words lose after talk. */
const TALK_POINTS: Int = 12;

export class Verifier {
  present: boolean = false;
  bias: Int = 0;
  lenience: Int = 0;
  tonePoints: Int = 0;
  strictness: Int = 0;
  /** Per word: the frames that its takes usually last. */
  usualFrames: Int16Array = NO_INT16;
  wordWeights: Perceptron = new Perceptron();
  pauseWeights: Perceptron = new Perceptron();
  word: WordEvidence = new WordEvidence();
  before: PauseEvidence = new PauseEvidence();
  after: PauseEvidence = new PauseEvidence();
  tones: Tones = new Tones();
  /** Of the word being verified. */
  toneFrames: Int = 0;
  talk: RecentTalk = new RecentTalk();
  /** The next frame of the pauses: up to PAUSE_FRAMES before the word, and from there on after it. */
  pauseFrame: Int = 0;
  noise: Q7 = 0;
}

export function bindVerifier(verifier: Verifier, model: ModelReader, arena: Arena, search: Search): void {
  verifier.present = sectionSize(model, SECTION_VERIFIER) > 0;
  requireOfModel(model, hasVerifier(verifier.present) || !verifier.present);
  if (!hasVerifier(verifier.present)) return;
  const words = search.trellis.graph.words;
  requireOfModel(model, scoresPacked(search.scorer));
  verifier.bias = readSetting(model, SECTION_VERIFIER, SETTING_VERIFIER_BIAS, -1000, 1000);
  verifier.lenience = readSetting(model, SECTION_VERIFIER, SETTING_LENIENCE, 0, 100);
  verifier.tonePoints = readSetting(model, SECTION_VERIFIER, SETTING_TONE_POINTS, 0, 1000);
  verifier.strictness = readSetting(model, SECTION_VERIFIER, SETTING_STRICTNESS, 0, 100);
  verifier.usualFrames = sectionInt16(model, SECTION_WORD_LENGTHS, words);
  requireWithin(model, verifier.usualFrames, words, 1, 32767);
  bindPerceptron(verifier.wordWeights, model, SECTION_WORD_WEIGHTS, WORD_EVIDENCE);
  bindPerceptron(verifier.pauseWeights, model, SECTION_PAUSE_WEIGHTS, PAUSE_EVIDENCE);
  bindWordEvidence(verifier.word, arena);
  bindTones(verifier.tones, arena, search.scorer.acoustics.bands);
  bindRecentTalk(verifier.talk, arena);
  verifier.before.vector = takeInt16(arena, PAUSE_EVIDENCE);
  verifier.after.vector = takeInt16(arena, PAUSE_EVIDENCE);
}

export function restartVerifier(verifier: Verifier, firstFrame: Int): void {
  restartRecentTalk(verifier.talk, firstFrame);
  restartTones(verifier.tones);
}

/** The frame before `next` has just been compensated. */
export function feedVerifier(verifier: Verifier, next: Int, compensator: Compensator): void {
  feedRecentTalk(verifier.talk, next, compensator.cepstra[0]);
  feedTones(verifier.tones, wrapSub(next, 1), compensator.logMel);
}

/** The confidence of the word whose evidence has been gathered, with all its lenience, which may take it past 100. */
export function verifyWord(verifier: Verifier, word: Int, briefShare: Int, frames: Int): Int {
  sumUpWordEvidence(verifier.word, briefShare, verifier.usualFrames[word]);
  const points = verifier.bias + verifier.lenience + weighEvidence(verifier.wordWeights, verifier.word.vector);
  const misfit = divide(verifier.strictness * misfitPenalty(verifier.word), 100);
  return clamp(
    points - misfit - tonePenalty(verifier.tonePoints, verifier.toneFrames, frames),
    0,
    100 + verifier.lenience,
  );
}

export function beginPauses(verifier: Verifier, search: Search): void {
  verifier.noise = search.scorer.packed.noise[0];
  clearPauseEvidence(verifier.before, false, verifier.word.peak, verifier.noise);
  clearPauseEvidence(verifier.after, true, verifier.word.peak, verifier.noise);
  verifier.pauseFrame = 0;
}

export function arePausesWeighed(verifier: Verifier): boolean {
  return verifier.pauseFrame >= 2 * PAUSE_FRAMES;
}

/** Returns the work that the next frame took, or 0 if it has yet to come. Beyond the input's ends all is pause. */
export function weighPauseFrame(verifier: Verifier, search: Search, start: Int, end: Int): Int {
  const history = search.scorer.acoustics.history;
  const after = verifier.pauseFrame >= PAUSE_FRAMES;
  const distance = after ? verifier.pauseFrame - PAUSE_FRAMES : PAUSE_FRAMES - 1 - verifier.pauseFrame;
  const frame = after ? wrapAdd(end, distance) : wrapSub(start, distance + 1);
  const ahead = wrapSub(history.next, frame);
  if (ahead <= DELTA_REACH && !search.inputEnded) return 0;
  verifier.pauseFrame += PAUSE_STRIDE;
  if (ahead <= 0 || wrapSub(frame, history.oldest) < 0) return DECISION_WORK;
  observeScorer(search.scorer, frame);
  if (after) gatherPauseEvidence(verifier.after, search.scorer, distance);
  else gatherPauseEvidence(verifier.before, search.scorer, distance);
  return DECISION_WORK + scoringWork(search.scorer);
}

/** The points of confidence that a command loses if it has no more than this beside it. */
export function pausePenalty(verifier: Verifier, pause: PauseEvidence): Int {
  return clamp(weighEvidence(verifier.pauseWeights, pause.vector), 0, 100);
}

/** The same for all that came before a command from `start`. */
export function openingPenalty(verifier: Verifier, start: Int): Int {
  const talk = talkPenalty(verifier.talk, TALK_POINTS + verifier.lenience, start, verifier.word.peak, verifier.noise);
  return pausePenalty(verifier, verifier.before) + talk;
}
