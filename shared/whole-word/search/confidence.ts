// Gives each word of a finished path a confidence, a frame at a time, and reports those that are accepted.
//
// A model with a verifier leaves the confidence to it, and its commands must stand apart. For any other it is a
// weighted sum of how much better the word's states fit than the background mixture or silence does, how far the
// runner-up lies behind, and how many of its states lasted only a single frame. Those weights are in Q8 points of
// confidence per nat, or per whole.
import { type Int, type Score, SCORE_SHIFT } from "../../arithmetic/formats.js";
import { clamp, maximum } from "../../arithmetic/integers.js";
import { divide, hasVerifier, wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import type { Meter } from "../../listening/meter.js";
import type { Results } from "../../listening/results.js";
import { sleepIfIdle } from "../../listening/wake-state.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_LISTENING } from "../../model/sections.js";
import type { Arena } from "../../runtime/arena.js";
import { EVIDENCE_WORK, DECISION_WORK, VERIFY_WORK } from "../../runtime/work.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { observeScorer, scoreState, scoringWork } from "../scoring/scorer.js";
import { hasAnyWord, type Path } from "../trellis/path.js";
import { pauseNode } from "../trellis/word-graph.js";
import { PAUSE_FRAMES } from "./pause-evidence.js";
import { PERCEPTRON_ONE } from "./perceptron.js";
import { bindReporter, closeReport, rejectWord, Reporter, reportWord, restartReporter } from "./reporter.js";
import { isAwaitingCommands, isExhausted, type Search } from "./search.js";
import { wasTone } from "./tones.js";
import {
  arePausesWeighed,
  beginPauses,
  bindVerifier,
  openingPenalty,
  pausePenalty,
  restartVerifier,
  Verifier,
  verifyWord,
  weighPauseFrame,
} from "./verifier.js";
import { phrasePauseGain } from "./viterbi.js";
import { clearWordEvidence, gatherWordEvidence, notePausedFrame } from "./word-evidence.js";
import { bindWordRun, extendRun, followsRun, isRunDecided, restartWordRun, settleRun, WordRun } from "./word-run.js";

export const SETTING_CONFIDENCE_BIAS: Int = 0;
export const SETTING_FIT_WEIGHT: Int = 1;
export const SETTING_LEAD_WEIGHT: Int = 2;
export const SETTING_DURATION_WEIGHT: Int = 3;

/** The confidence of a word that is too old to be decoded again. */
export const NEUTRAL_CONFIDENCE: Int = 50;
/** Only the last word's runner-up is known. Earlier words are given this lead. */
const USUAL_LEAD: Score = logLikelihood(80);
const GREATEST_LEAD: Score = logLikelihood(130);
const GREATEST_FIT: Score = logLikelihood(50);
/** By this long after a word, the search has found any that began within the pause. */
const RUN_PATIENCE: Int = PAUSE_FRAMES + 12;

export class ConfidenceEstimator {
  bias: Int = 0;
  fitWeight: Int = 0;
  leadWeight: Int = 0;
  durationWeight: Int = 0;
  /** Words below this confidence are dropped. */
  threshold: Int = 0;
  verifier: Verifier = new Verifier();
  run: WordRun = new WordRun();
  reporter: Reporter = new Reporter();
  /** The word whose confidence is being estimated. */
  index: Int = 0;
  frame: Int = 0;
  frames: Int = 0;
  fit: Score = 0;
  states: Int = 0;
  briefStates: Int = 0;
  stay: Int = 0;
  /** Its own, which is negative until all its frames have been weighed. */
  confidence: Int = 0;
  inPauses: boolean = false;
  /** Whether the utterance so far is fit to learn the channel from. */
  accepted: boolean = false;
}

export function bindEstimator(estimator: ConfidenceEstimator, model: ModelReader, arena: Arena, search: Search): void {
  estimator.bias = readSetting(model, SECTION_LISTENING, SETTING_CONFIDENCE_BIAS, -1 << 16, 1 << 16);
  estimator.fitWeight = readSetting(model, SECTION_LISTENING, SETTING_FIT_WEIGHT, 0, 1 << 16);
  estimator.leadWeight = readSetting(model, SECTION_LISTENING, SETTING_LEAD_WEIGHT, 0, 1 << 16);
  estimator.durationWeight = readSetting(model, SECTION_LISTENING, SETTING_DURATION_WEIGHT, 0, 1 << 16);
  bindReporter(estimator.reporter, model, search.trellis.graph.words);
  bindVerifier(estimator.verifier, model, arena, search);
  if (hasVerifier(estimator.verifier.present)) bindWordRun(estimator.run, arena);
}

export function restartEstimator(estimator: ConfidenceEstimator, listening: boolean, firstFrame: Int): void {
  if (hasVerifier(estimator.verifier.present)) restartVerifier(estimator.verifier, firstFrame);
  restartReporter(estimator.reporter, listening);
  restartWordRun(estimator.run);
  estimator.accepted = false;
}

function needsPauses(estimator: ConfidenceEstimator, search: Search): boolean {
  return (
    hasVerifier(estimator.verifier.present) && isAwaitingCommands(search) && !estimator.reporter.wakeState.spotting
  );
}

export function beginWord(estimator: ConfidenceEstimator, path: Path, index: Int): void {
  estimator.index = index;
  estimator.frames = 0;
  estimator.fit = 0;
  estimator.states = 0;
  estimator.briefStates = 0;
  estimator.confidence = -1;
  estimator.inPauses = false;
  estimator.verifier.toneFrames = 0;
  if (hasVerifier(estimator.verifier.present)) clearWordEvidence(estimator.verifier.word);
  if (index === path.count) return;
  estimator.frame = wrapSub(path.starts[index], path.firstAligned) > 0 ? path.starts[index] : path.firstAligned;
}

export function acceptWord(
  estimator: ConfidenceEstimator,
  path: Path,
  results: Results,
  index: Int,
  confidence: Int,
): void {
  reportWord(estimator.reporter, results, path.words[index], path.starts[index], path.ends[index], confidence);
  estimator.accepted = true;
}

function gatherEvidence(estimator: ConfidenceEstimator, search: Search, node: Int): Int {
  const graph = search.trellis.graph;
  const word = search.path.words[estimator.index];
  const first = graph.firstNodes[word];
  const quarter = clamp(divide(4 * (node - first), pauseNode(graph, word) - first), 0, 3);
  let work = EVIDENCE_WORK;
  if (estimator.stay > 0 && phrasePauseGain(graph, search.scorer, 0, node) > 0) {
    notePausedFrame(estimator.verifier.word);
    estimator.stay = 0;
    return work;
  }
  if (graph.hasPhrasePauses) {
    // A state's best Gaussian is known only just after it is scored.
    work += scoringWork(search.scorer);
    observeScorer(search.scorer, estimator.frame);
  }
  gatherWordEvidence(estimator.verifier.word, search.scorer, graph.nodeStates[node], quarter, estimator.stay);
  return work;
}

function weighFrame(estimator: ConfidenceEstimator, search: Search): Int {
  const path = search.path;
  const scorer = search.scorer;
  const node = path.nodes[estimator.frame & path.mask];
  const next = wrapAdd(estimator.frame, 1);
  estimator.stay++;
  if (estimator.frames === 0 || path.nodes[wrapSub(estimator.frame, 1) & path.mask] !== node) {
    estimator.states++;
    estimator.stay = 0;
    if (next === path.ends[estimator.index] || path.nodes[next & path.mask] !== node) estimator.briefStates++;
  }
  observeScorer(scorer, estimator.frame);
  let work = 0;
  if (hasVerifier(estimator.verifier.present)) {
    work = gatherEvidence(estimator, search, node);
    if (wasTone(estimator.verifier.tones, estimator.frame)) estimator.verifier.toneFrames++;
  } else {
    const rival = maximum(scoreState(scorer, path.set, BACKGROUND_STATE), scoreState(scorer, path.set, SILENCE_STATE));
    estimator.fit += scoreState(scorer, path.set, search.trellis.graph.nodeStates[node]) - rival;
  }
  estimator.frames++;
  estimator.frame = next;
  return work + scoringWork(scorer);
}

function wordConfidence(estimator: ConfidenceEstimator, path: Path): Int {
  if (estimator.frames === 0)
    return hasVerifier(estimator.verifier.present) && estimator.threshold > 0 ? 0 : NEUTRAL_CONFIDENCE;
  if (hasVerifier(estimator.verifier.present) && path.unfinished && estimator.index === path.count - 1) return 0;
  if (hasVerifier(estimator.verifier.present))
    return verifyWord(
      estimator.verifier,
      path.words[estimator.index],
      divide(PERCEPTRON_ONE * estimator.briefStates, estimator.states),
      estimator.frames,
    );
  const fit = clamp(divide(estimator.fit, estimator.frames), 0 - GREATEST_FIT, GREATEST_FIT);
  const lead = estimator.index === path.count - 1 && path.hasLead ? clamp(path.lead, 0, GREATEST_LEAD) : USUAL_LEAD;
  const evidence = (fit * estimator.fitWeight + lead * estimator.leadWeight) >> SCORE_SHIFT;
  return clamp(
    (estimator.bias + evidence - divide(estimator.briefStates * estimator.durationWeight, estimator.states)) >> 8,
    0,
    100,
  );
}

function settle(estimator: ConfidenceEstimator, results: Results, meter: Meter): void {
  settleRun(estimator.run, estimator.threshold, estimator.reporter, results, meter);
  if (estimator.run.open) estimator.verifier.talk.since = estimator.run.end;
}

function joinRun(estimator: ConfidenceEstimator, path: Path, results: Results, meter: Meter): void {
  const run = estimator.run;
  const verifier = estimator.verifier;
  const start = path.starts[estimator.index];
  const confidence = estimator.confidence - verifier.lenience;
  if (!followsRun(run, start)) {
    settle(estimator, results, meter);
    run.lenience = verifier.lenience;
    run.penaltyBefore = openingPenalty(verifier, start);
  }
  const penaltyAfter = pausePenalty(verifier, verifier.after);
  extendRun(run, path.words[estimator.index], start, path.ends[estimator.index], confidence, penaltyAfter);
  if (confidence + run.lenience - run.penaltyBefore >= estimator.threshold) estimator.accepted = true;
  if (isRunDecided(run, estimator.threshold)) settle(estimator, results, meter);
}

/** What is no word ends the run, which then has it for a neighbour. */
function breakRun(estimator: ConfidenceEstimator, path: Path, results: Results, meter: Meter): void {
  settle(estimator, results, meter);
  estimator.run.open = false;
  rejectWord(estimator.reporter, estimator.confidence);
  closeReport(estimator.reporter, results, meter, path.starts[estimator.index], path.ends[estimator.index]);
}

/** Weighs one more frame in or beside the current word, or concludes it. Returns the work, or 0 to wait for a frame. */
export function stepEstimator(estimator: ConfidenceEstimator, search: Search, results: Results, meter: Meter): Int {
  const path = search.path;
  const verifier = estimator.verifier;
  if (wrapSub(path.ends[estimator.index], estimator.frame) > 0) return weighFrame(estimator, search);
  if (estimator.confidence < 0) estimator.confidence = wordConfidence(estimator, path);
  if (!needsPauses(estimator, search)) {
    const spotting = search.listening && estimator.reporter.wakeState.spotting;
    const confidence = clamp(estimator.confidence - (spotting ? verifier.lenience : 0), 0, 100);
    if (confidence >= estimator.threshold) acceptWord(estimator, path, results, estimator.index, confidence);
    else rejectWord(estimator.reporter, confidence);
  } else if (estimator.confidence < estimator.threshold) {
    breakRun(estimator, path, results, meter);
  } else if (!estimator.inPauses) {
    beginPauses(verifier, search);
    estimator.inPauses = true;
    return VERIFY_WORK;
  } else if (!arePausesWeighed(verifier)) {
    return weighPauseFrame(verifier, search, path.starts[estimator.index], path.ends[estimator.index]);
  } else {
    joinRun(estimator, path, results, meter);
  }
  beginWord(estimator, path, estimator.index + 1);
  return hasVerifier(verifier.present) ? VERIFY_WORK : DECISION_WORK;
}

/** Marks the end of the utterance. While listening, one with no words at all leaves no mark. */
export function closeUtterance(estimator: ConfidenceEstimator, search: Search, results: Results, meter: Meter): void {
  const path = search.path;
  estimator.accepted = false;
  if (needsPauses(estimator, search)) return;
  if (path.count === 0) closeReport(estimator.reporter, results, meter, 0, 0);
  else closeReport(estimator.reporter, results, meter, path.starts[0], path.ends[path.count - 1]);
}

/** Between the search's frames: settles a run that nothing has followed, and goes to sleep when it is time. */
export function watchSilence(estimator: ConfidenceEstimator, search: Search, results: Results, meter: Meter): void {
  const trellis = search.trellis;
  if (!search.listening || hasAnyWord(trellis)) return;
  if (isExhausted(search) || wrapSub(trellis.nextFrame, estimator.run.end) >= RUN_PATIENCE)
    settle(estimator, results, meter);
  if (estimator.run.count === 0) sleepIfIdle(estimator.reporter.wakeState, results, trellis.nextFrame);
}
