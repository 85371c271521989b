// Gives each word of a finished path its confidence, a frame at a time, and reports it. The confidence is one fitted
// function of the evidence in evidence-kinds.ts. A word is first taken as if it stood alone. If its model has a verifier,
// and that leaves it a chance, what surrounds it is gathered too, and it joins a run of words.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp } from "../../arithmetic/integers.js";
import { divide, hasSteering, hasVerifier, wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { copy16 } from "../../arithmetic/vectors.js";
import {
  bindConfidenceRule,
  confidenceOf,
  ConfidenceRule,
  EVIDENCE_ONE,
  UNSURE_CONFIDENCE,
} from "../../listening/confidence.js";
import type { Meter } from "../../listening/meter.js";
import type { Results } from "../../listening/results.js";
import { sleepIfIdle } from "../../listening/wake-state.js";
import type { ModelReader } from "../../model/reader.js";
import { SECTION_WORD_CONFIDENCE } from "../../model/sections.js";
import type { Arena } from "../../runtime/arena.js";
import { CONFIDENCE_WORK, DECISION_WORK, EVIDENCE_WORK } from "../../runtime/work.js";
import { observeScorer, scoringWork } from "../scoring/scorer.js";
import { hasAnyWord, type Path } from "../trellis/path.js";
import { pauseNode } from "../trellis/word-graph.js";
import { PLAIN_WEIGHTS, VERIFIED_WEIGHTS } from "./default-weights.js";
import { PLAIN_KINDS, VERIFIED_KINDS, WORD_CLOSE_RIVAL, WORD_IN_SENTENCE, WORD_PAUSED } from "./evidence-kinds.js";
import { PAUSE_FRAMES } from "./pause-evidence.js";
import { sumUpRecentSound } from "./recent-sound.js";
import {
  bindReporter,
  closeReport,
  Reporter,
  reportWord,
  restartReporter,
  screenWord,
  wordThreshold,
} from "./reporter.js";
import { isAwaitingCommands, isExhausted, type Search } from "./search.js";
import {
  arePausesWeighed,
  beginVerifying,
  bindVerifier,
  restartVerifier,
  sumUpVerifier,
  Verifier,
  verifyFrame,
  weighPauseFrame,
} from "./verifier.js";
import { phrasePauseGain } from "./viterbi.js";
import {
  bindWordEvidence,
  clearWordEvidence,
  gatherWordEvidence,
  MOST_WEIGHED_FRAMES,
  QUARTERS,
  sumUpWordEvidence,
  WHOLE_SHARE,
  WordEvidence,
} from "./word-evidence.js";
import { bindWordRun, extendRun, followsRun, LONGEST_RUN, restartWordRun, settleRun, WordRun } from "./word-run.js";

/** The confidence of a word that is too old to be decoded again. */
export const NEUTRAL_CONFIDENCE: Int = 50;
/** A runner-up that is further behind is no rival. */
const GREATEST_LEAD: Score = logLikelihood(64);
/** By this long after a word, the search has found any that began within the pause. */
const RUN_PATIENCE: Int = PAUSE_FRAMES + 12;

export class ConfidenceEstimator {
  rule: ConfidenceRule = new ConfidenceRule();
  verifier: Verifier = new Verifier();
  run: WordRun = new WordRun();
  reporter: Reporter = new Reporter();
  /** The word whose confidence is being estimated, its next frame, and how long that frame's state has been held. */
  index: Int = 0;
  frame: Int = 0;
  stay: Int = 0;
  word: WordEvidence = new WordEvidence();
  /** Its confidence if it stood alone, which is negative until all its frames have been weighed. */
  alone: Int = 0;
  /** Whether the utterance so far is fit to learn the channel from. */
  accepted: boolean = false;
}

export function bindEstimator(estimator: ConfidenceEstimator, model: ModelReader, arena: Arena, search: Search): void {
  bindReporter(estimator.reporter, model, arena, search.trellis.graph.words);
  bindWordEvidence(estimator.word, arena);
  bindVerifier(estimator.verifier, model, arena, search);
  if (hasVerifier(estimator.verifier.present)) {
    bindWordRun(estimator.run, arena);
    bindConfidenceRule(estimator.rule, model, arena, VERIFIED_KINDS, SECTION_WORD_CONFIDENCE, VERIFIED_WEIGHTS);
  } else {
    bindConfidenceRule(estimator.rule, model, arena, PLAIN_KINDS, SECTION_WORD_CONFIDENCE, PLAIN_WEIGHTS);
  }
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
  estimator.alone = -1;
  clearWordEvidence(estimator.word);
  if (hasVerifier(estimator.verifier.present)) beginVerifying(estimator.verifier);
  if (index === path.count) return;
  estimator.frame = wrapSub(path.starts[index], path.firstAligned) > 0 ? path.starts[index] : path.firstAligned;
}

export function reportPathWord(
  estimator: ConfidenceEstimator,
  path: Path,
  results: Results,
  index: Int,
  confidence: Int,
): void {
  if (hasSteering(index === 0)) for (let at = 1; at < path.count; at++) screenWord(estimator.reporter, path.words[at]);
  if (reportWord(estimator.reporter, results, path.words[index], path.starts[index], path.ends[index], confidence))
    estimator.accepted = true;
}

function weighFrame(estimator: ConfidenceEstimator, search: Search): Int {
  const path = search.path;
  const graph = search.trellis.graph;
  const scorer = search.scorer;
  const evidence = estimator.word;
  const frame = estimator.frame;
  const node = path.nodes[frame & path.mask];
  const word = path.words[estimator.index];
  const first = graph.firstNodes[word];
  const quarter = clamp(divide(QUARTERS * (node - first), pauseNode(graph, word) - first), 0, QUARTERS - 1);
  estimator.frame = wrapAdd(frame, 1);
  estimator.stay++;
  if (evidence.states === 0 || path.nodes[wrapSub(frame, 1) & path.mask] !== node) {
    evidence.states++;
    estimator.stay = 0;
    if (estimator.frame === path.ends[estimator.index] || path.nodes[estimator.frame & path.mask] !== node)
      evidence.briefStates++;
  }
  if (evidence.frames === MOST_WEIGHED_FRAMES) return DECISION_WORK;
  let work = DECISION_WORK;
  observeScorer(scorer, frame);
  if (hasVerifier(estimator.verifier.present)) {
    if (estimator.stay > 0 && graph.hasPhrasePauses) {
      const paused = phrasePauseGain(graph, scorer, 0, node) > 0;
      work += scoringWork(scorer);
      if (paused) {
        evidence.sums[WORD_PAUSED] += WHOLE_SHARE;
        estimator.stay = 0;
        return work;
      }
      observeScorer(scorer, frame);
    }
    verifyFrame(estimator.verifier, evidence, scorer, graph.nodeStates[node], quarter);
    work += EVIDENCE_WORK;
  }
  gatherWordEvidence(evidence, scorer, path.set, graph.nodeStates[node], quarter, estimator.stay);
  return work + scoringWork(scorer);
}

function confidenceFrom(rule: ConfidenceRule, evidence: Int16Array): Int {
  copy16(rule.evidence, 0, evidence, 0, rule.kinds);
  return confidenceOf(rule);
}

/** A command that was not heard from its start to its end has no evidence, and no chance. */
function confidenceAlone(estimator: ConfidenceEstimator, search: Search): Int {
  const path = search.path;
  const index = estimator.index;
  const evidence = estimator.word;
  const last = index === path.count - 1;
  const verified = hasVerifier(estimator.verifier.present);
  if (evidence.frames === 0) return verified && search.listening ? 0 : NEUTRAL_CONFIDENCE;
  if (verified && last && path.unfinished) return 0;
  sumUpWordEvidence(evidence);
  if (last && path.hasLead)
    evidence.vector[WORD_CLOSE_RIVAL] = (GREATEST_LEAD - clamp(path.lead, 0, GREATEST_LEAD)) >> 5;
  if (search.wordDeadline === 0) evidence.vector[WORD_IN_SENTENCE] = EVIDENCE_ONE;
  if (verified) sumUpVerifier(estimator.verifier, evidence, search.scorer, path.words[index], path.ends[index]);
  return confidenceFrom(estimator.rule, evidence.vector);
}

function settle(estimator: ConfidenceEstimator, results: Results, meter: Meter): void {
  settleRun(estimator.run, estimator.reporter, results, meter);
  if (estimator.run.open) estimator.verifier.recent.since = estimator.run.end;
}

/** A word that fails even alone is a run of its own, and the run before then has it for a neighbour. */
function joinRun(estimator: ConfidenceEstimator, path: Path, results: Results, meter: Meter): void {
  const run = estimator.run;
  const verifier = estimator.verifier;
  const threshold = wordThreshold(estimator.reporter, path.words[estimator.index]);
  const start = path.starts[estimator.index];
  const likely = estimator.alone >= threshold;
  const weighed = arePausesWeighed(verifier);
  if (!likely || !followsRun(run, start)) {
    settle(estimator, results, meter);
    run.open = false;
  }
  if (weighed) sumUpRecentSound(verifier.recent, verifier.scale, start, estimator.word.vector);
  extendRun(run, path.words[estimator.index], start, path.ends[estimator.index], estimator.word.vector);
  run.confidence = weighed ? confidenceFrom(estimator.rule, run.evidence) : estimator.alone;
  if (run.confidence >= threshold) estimator.accepted = true;
  if (run.confidence >= threshold || !likely || run.count === LONGEST_RUN) settle(estimator, results, meter);
}

/** Weighs one more frame in or beside the current word, or concludes it. Returns the work, or 0 to wait for a frame. */
export function stepEstimator(estimator: ConfidenceEstimator, search: Search, results: Results, meter: Meter): Int {
  const path = search.path;
  const index = estimator.index;
  if (wrapSub(path.ends[index], estimator.frame) > 0) return weighFrame(estimator, search);
  if (estimator.alone < 0) {
    estimator.alone = confidenceAlone(estimator, search);
    return CONFIDENCE_WORK;
  }
  if (!needsPauses(estimator, search)) reportPathWord(estimator, path, results, index, estimator.alone);
  else if (estimator.alone >= UNSURE_CONFIDENCE && !arePausesWeighed(estimator.verifier))
    return weighPauseFrame(estimator.verifier, estimator.word.vector, search, path.starts[index], path.ends[index]);
  else joinRun(estimator, path, results, meter);
  beginWord(estimator, path, index + 1);
  return CONFIDENCE_WORK;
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
