// Gathers the further evidence that tells a command from all other speech and sound, and that of the pauses on both
// sides of it. Only models of commands that were trained for vts have a verifier.
import type { Int, Q7 } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, hasVerifier, NO_INT16, NO_INT32, wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import { fill32 } from "../../arithmetic/vectors.js";
import type { Compensator } from "../../compensation/compensator.js";
import { EVIDENCE_ONE } from "../../listening/confidence.js";
import {
  type ModelReader,
  readSetting,
  requireOfModel,
  requireWithin,
  sectionInt16,
  sectionSize,
} from "../../model/reader.js";
import { SECTION_VERIFIER, SECTION_WORD_LENGTHS } from "../../model/sections.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { DECISION_WORK } from "../../runtime/work.js";
import { DELTA_REACH, type History, vectorAt } from "../history.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { unpackGaussian } from "../scoring/packed-gaussians.js";
import {
  observeScorer,
  type Scorer,
  scoresPacked,
  scoreState,
  scoreStateAbove,
  scoringWork,
} from "../scoring/scorer.js";
import {
  PAUSE_AFTER,
  PAUSE_BEFORE,
  WORD_BACKGROUND_DISTANCE,
  WORD_HEADROOM,
  WORD_LOSING,
  WORD_OVER_SILENCE,
  WORD_OWN_DISTANCE,
  WORD_PACE,
  WORD_SHORTFALL,
  WORD_TAIL,
  WORD_TONES,
  WORD_VOICES,
} from "./evidence-kinds.js";
import { loudnessOf, LoudnessScale, setLoudnessScale } from "./loudness.js";
import { gatherPauseEvidence, PAUSE_FRAMES, PAUSE_STRIDE } from "./pause-evidence.js";
import { bindRecentSound, feedRecentSound, RecentSound, restartRecentSound } from "./recent-sound.js";
import type { Search } from "./search.js";
import { bindTones, feedTones, restartTones, Tones, wasTone } from "./tones.js";
import { followTrajectories, sumUpTrajectories, TRAJECTORY_SUMS, TRAJECTORY_VALUES } from "./trajectories.js";
import {
  FIT_SUMS,
  GREATEST_GAP,
  QUARTERS,
  SHORTFALL_SUMS,
  sumUpQuarters,
  WHOLE_SHARE,
  type WordEvidence,
} from "./word-evidence.js";

/** From 0 for a model of one voice to MOST_VOICES. */
export const SETTING_VOICES: Int = 1;
export const MOST_VOICES: Int = 32;
/** 0 when the commands are whistles or tones themselves. */
export const SETTING_SPOKEN: Int = 2;

/** To score every state is costly, so it is done on one frame in this many. */
const SHORTFALL_STRIDE: Int = 4;
const TAIL_FRAMES: Int = 10;

export class Verifier {
  present: boolean = false;
  voices: Int = 0;
  spoken: boolean = false;
  /** Per word: the frames that its takes usually last. */
  usualFrames: Int16Array = NO_INT16;
  tones: Tones = new Tones();
  recent: RecentSound = new RecentSound();
  /** Of the word being verified. The peak is its highest c0. */
  trajectorySums: Int32Array = NO_INT32;
  peak: Q7 = 0;
  scale: LoudnessScale = new LoudnessScale();
  /** The next frame of the pauses: up to PAUSE_FRAMES before the word, and from there on after it. */
  pauseFrame: Int = 0;
}

export function bindVerifier(verifier: Verifier, model: ModelReader, arena: Arena, search: Search): void {
  verifier.present = sectionSize(model, SECTION_VERIFIER) > 0;
  requireOfModel(model, hasVerifier(verifier.present) || !verifier.present);
  if (!hasVerifier(verifier.present)) return;
  const words = search.trellis.graph.words;
  requireOfModel(model, scoresPacked(search.scorer));
  verifier.voices = readSetting(model, SECTION_VERIFIER, SETTING_VOICES, 0, MOST_VOICES);
  verifier.spoken = readSetting(model, SECTION_VERIFIER, SETTING_SPOKEN, 0, 1000) > 0;
  verifier.usualFrames = sectionInt16(model, SECTION_WORD_LENGTHS, words);
  requireWithin(model, verifier.usualFrames, words, 1, 32767);
  verifier.trajectorySums = takeInt32(arena, TRAJECTORY_SUMS);
  bindTones(verifier.tones, arena, search.scorer.acoustics.bands);
  bindRecentSound(verifier.recent, arena);
}

export function restartVerifier(verifier: Verifier, firstFrame: Int): void {
  restartRecentSound(verifier.recent, firstFrame);
  restartTones(verifier.tones);
}

/** The frame before `next` has just been compensated. */
export function feedVerifier(verifier: Verifier, next: Int, compensator: Compensator): void {
  feedRecentSound(verifier.recent, next, compensator.cepstra[0]);
  feedTones(verifier.tones, wrapSub(next, 1), compensator.logMel);
}

export function beginVerifying(verifier: Verifier): void {
  fill32(verifier.trajectorySums, TRAJECTORY_SUMS, 0);
  verifier.peak = -32768;
  verifier.pauseFrame = 0;
}

/** The frame has just been observed, and no state scored: a state's best Gaussian is known only just after that. */
export function verifyFrame(
  verifier: Verifier,
  evidence: WordEvidence,
  scorer: Scorer,
  state: Int,
  quarter: Int,
): void {
  const sums = evidence.sums;
  const acoustics = scorer.acoustics;
  const packed = scorer.packed;
  const own = scoreState(scorer, 0, state);
  unpackGaussian(packed, packed.best, TRAJECTORY_VALUES);
  followTrajectories(verifier.trajectorySums, acoustics.observation, packed.unpacked.means);
  const distance = (packed.peaks[packed.best] - own) >> 4;
  sums[WORD_OWN_DISTANCE] += distance;
  const background = scoreState(scorer, 0, BACKGROUND_STATE);
  // That a whistled command is unlike speech, and a tone, tells nothing.
  sums[WORD_BACKGROUND_DISTANCE] += verifier.spoken ? (packed.peaks[packed.best] - background) >> 4 : distance;
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  sums[WORD_OVER_SILENCE] += clamp(own - silence, 0 - GREATEST_GAP, GREATEST_GAP) >> 3;
  if (own < maximum(background, silence)) sums[WORD_LOSING] += WHOLE_SHARE;
  if (verifier.spoken && wasTone(verifier.tones, acoustics.frame)) sums[WORD_TONES] += 2 * WHOLE_SHARE;
  verifier.peak = maximum(verifier.peak, acoustics.observation[0]);
  if (sums[FIT_SUMS + QUARTERS + quarter] < SHORTFALL_STRIDE * sums[SHORTFALL_SUMS + QUARTERS + quarter]) return;
  let best = own;
  for (let other = 0; other < acoustics.mixtures.states; other++) best = scoreStateAbove(scorer, other, best);
  sums[SHORTFALL_SUMS + quarter] -= minimum(best - own, GREATEST_GAP);
  sums[SHORTFALL_SUMS + QUARTERS + quarter]++;
}

function tailLoudness(verifier: Verifier, history: History, end: Int): Int {
  let sum = 0;
  for (let after = 0; after < TAIL_FRAMES; after++)
    sum += loudnessOf(verifier.scale, history.vectors[vectorAt(history, end, after)]);
  return sum >> 1;
}

/** Completes the evidence of `word` itself, which ends at `end`. */
export function sumUpVerifier(verifier: Verifier, evidence: WordEvidence, scorer: Scorer, word: Int, end: Int): void {
  const vector = evidence.vector;
  const frames = evidence.frames;
  const usual = verifier.usualFrames[word];
  setLoudnessScale(verifier.scale, verifier.peak, scorer.packed.noise[0]);
  sumUpQuarters(evidence, SHORTFALL_SUMS, WORD_SHORTFALL);
  sumUpTrajectories(verifier.trajectorySums, frames, vector);
  vector[WORD_PACE] = divide(4 * EVIDENCE_ONE * (frames - usual), frames + usual);
  vector[WORD_VOICES] = 2 * verifier.voices;
  vector[WORD_HEADROOM] = (verifier.peak - scorer.packed.noise[0]) >> 6;
  vector[WORD_TAIL] = tailLoudness(verifier, scorer.acoustics.history, end);
}

export function arePausesWeighed(verifier: Verifier): boolean {
  return verifier.pauseFrame >= 2 * PAUSE_FRAMES;
}

/** Returns the work that the next frame took, or 0 if it has yet to come. Beyond the input's ends all is pause. */
export function weighPauseFrame(verifier: Verifier, vector: Int16Array, search: Search, start: Int, end: Int): Int {
  const history = search.scorer.acoustics.history;
  const after = verifier.pauseFrame >= PAUSE_FRAMES;
  const distance = after ? verifier.pauseFrame - PAUSE_FRAMES : PAUSE_FRAMES - 1 - verifier.pauseFrame;
  const frame = after ? wrapAdd(end, distance) : wrapSub(start, distance + 1);
  const ahead = wrapSub(history.next, frame);
  if (ahead <= DELTA_REACH && !search.inputEnded) return 0;
  verifier.pauseFrame += PAUSE_STRIDE;
  if (ahead <= 0 || wrapSub(frame, history.oldest) < 0) return DECISION_WORK;
  observeScorer(search.scorer, frame);
  gatherPauseEvidence(vector, after ? PAUSE_AFTER : PAUSE_BEFORE, verifier.scale, search.scorer, distance);
  return DECISION_WORK + scoringWork(search.scorer);
}
