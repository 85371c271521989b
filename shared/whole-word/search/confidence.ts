// Gives each word of a finished path a confidence, a frame at a time, and reports those that are believed.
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
import { EVIDENCE_WORK, VERDICT_WORK, VERIFY_WORK } from "../../runtime/work.js";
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
import { restingGain } from "./viterbi.js";
import { clearWordEvidence, gatherWordEvidence, noteRestingFrame } from "./word-evidence.js";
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

export class Judge {
  bias: Int = 0;
  fitWeight: Int = 0;
  leadWeight: Int = 0;
  durationWeight: Int = 0;
  /** Words below this confidence are dropped. */
  threshold: Int = 0;
  verifier: Verifier = new Verifier();
  run: WordRun = new WordRun();
  reporter: Reporter = new Reporter();
  /** The word being judged. */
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
  believed: boolean = false;
}

export function bindJudge(judge: Judge, model: ModelReader, arena: Arena, search: Search): void {
  judge.bias = readSetting(model, SECTION_LISTENING, SETTING_CONFIDENCE_BIAS, -1 << 16, 1 << 16);
  judge.fitWeight = readSetting(model, SECTION_LISTENING, SETTING_FIT_WEIGHT, 0, 1 << 16);
  judge.leadWeight = readSetting(model, SECTION_LISTENING, SETTING_LEAD_WEIGHT, 0, 1 << 16);
  judge.durationWeight = readSetting(model, SECTION_LISTENING, SETTING_DURATION_WEIGHT, 0, 1 << 16);
  bindReporter(judge.reporter, model, search.trellis.network.words);
  bindVerifier(judge.verifier, model, arena, search);
  if (hasVerifier(judge.verifier.present)) bindWordRun(judge.run, arena);
}

export function restartJudge(judge: Judge, listening: boolean, firstFrame: Int): void {
  if (hasVerifier(judge.verifier.present)) restartVerifier(judge.verifier, firstFrame);
  restartReporter(judge.reporter, listening);
  restartWordRun(judge.run);
  judge.believed = false;
}

function needsPauses(judge: Judge, search: Search): boolean {
  return hasVerifier(judge.verifier.present) && isAwaitingCommands(search) && !judge.reporter.attention.spotting;
}

export function beginWord(judge: Judge, path: Path, index: Int): void {
  judge.index = index;
  judge.frames = 0;
  judge.fit = 0;
  judge.states = 0;
  judge.briefStates = 0;
  judge.confidence = -1;
  judge.inPauses = false;
  judge.verifier.toneFrames = 0;
  if (hasVerifier(judge.verifier.present)) clearWordEvidence(judge.verifier.word);
  if (index === path.count) return;
  judge.frame = wrapSub(path.starts[index], path.firstAligned) > 0 ? path.starts[index] : path.firstAligned;
}

export function believeWord(judge: Judge, path: Path, results: Results, index: Int, confidence: Int): void {
  reportWord(judge.reporter, results, path.words[index], path.starts[index], path.ends[index], confidence);
  judge.believed = true;
}

function gatherEvidence(judge: Judge, search: Search, node: Int): Int {
  const network = search.trellis.network;
  const word = search.path.words[judge.index];
  const first = network.firstNodes[word];
  const quarter = clamp(divide(4 * (node - first), pauseNode(network, word) - first), 0, 3);
  let work = EVIDENCE_WORK;
  if (judge.stay > 0 && restingGain(network, search.scorer, 0, node) > 0) {
    noteRestingFrame(judge.verifier.word);
    judge.stay = 0;
    return work;
  }
  if (network.hasRests) {
    // A state's best Gaussian is known only just after it is scored.
    work += scoringWork(search.scorer);
    observeScorer(search.scorer, judge.frame);
  }
  gatherWordEvidence(judge.verifier.word, search.scorer, network.nodeStates[node], quarter, judge.stay);
  return work;
}

function weighFrame(judge: Judge, search: Search): Int {
  const path = search.path;
  const scorer = search.scorer;
  const node = path.nodes[judge.frame & path.mask];
  const next = wrapAdd(judge.frame, 1);
  judge.stay++;
  if (judge.frames === 0 || path.nodes[wrapSub(judge.frame, 1) & path.mask] !== node) {
    judge.states++;
    judge.stay = 0;
    if (next === path.ends[judge.index] || path.nodes[next & path.mask] !== node) judge.briefStates++;
  }
  observeScorer(scorer, judge.frame);
  let work = 0;
  if (hasVerifier(judge.verifier.present)) {
    work = gatherEvidence(judge, search, node);
    if (wasTone(judge.verifier.tones, judge.frame)) judge.verifier.toneFrames++;
  } else {
    const rival = maximum(scoreState(scorer, path.set, BACKGROUND_STATE), scoreState(scorer, path.set, SILENCE_STATE));
    judge.fit += scoreState(scorer, path.set, search.trellis.network.nodeStates[node]) - rival;
  }
  judge.frames++;
  judge.frame = next;
  return work + scoringWork(scorer);
}

function wordConfidence(judge: Judge, path: Path): Int {
  if (judge.frames === 0) return hasVerifier(judge.verifier.present) && judge.threshold > 0 ? 0 : NEUTRAL_CONFIDENCE;
  if (hasVerifier(judge.verifier.present) && path.unfinished && judge.index === path.count - 1) return 0;
  if (hasVerifier(judge.verifier.present))
    return verifyWord(
      judge.verifier,
      path.words[judge.index],
      divide(PERCEPTRON_ONE * judge.briefStates, judge.states),
      judge.frames,
    );
  const fit = clamp(divide(judge.fit, judge.frames), 0 - GREATEST_FIT, GREATEST_FIT);
  const lead = judge.index === path.count - 1 && path.hasLead ? clamp(path.lead, 0, GREATEST_LEAD) : USUAL_LEAD;
  const evidence = (fit * judge.fitWeight + lead * judge.leadWeight) >> SCORE_SHIFT;
  return clamp((judge.bias + evidence - divide(judge.briefStates * judge.durationWeight, judge.states)) >> 8, 0, 100);
}

function settle(judge: Judge, results: Results, meter: Meter): void {
  settleRun(judge.run, judge.threshold, judge.reporter, results, meter);
  if (judge.run.open) judge.verifier.talk.since = judge.run.end;
}

function joinRun(judge: Judge, path: Path, results: Results, meter: Meter): void {
  const run = judge.run;
  const verifier = judge.verifier;
  const start = path.starts[judge.index];
  const confidence = judge.confidence - verifier.lenience;
  if (!followsRun(run, start)) {
    settle(judge, results, meter);
    run.lenience = verifier.lenience;
    run.penaltyBefore = openingPenalty(verifier, start);
  }
  const penaltyAfter = pausePenalty(verifier, verifier.after);
  extendRun(run, path.words[judge.index], start, path.ends[judge.index], confidence, penaltyAfter);
  if (confidence + run.lenience - run.penaltyBefore >= judge.threshold) judge.believed = true;
  if (isRunDecided(run, judge.threshold)) settle(judge, results, meter);
}

/** What is no word ends the run, which then has it for a neighbour. */
function breakRun(judge: Judge, path: Path, results: Results, meter: Meter): void {
  settle(judge, results, meter);
  judge.run.open = false;
  rejectWord(judge.reporter, judge.confidence);
  closeReport(judge.reporter, results, meter, path.starts[judge.index], path.ends[judge.index]);
}

/** Weighs one more frame in or beside the current word, or concludes it. Returns the work, or 0 to wait for a frame. */
export function judgeStep(judge: Judge, search: Search, results: Results, meter: Meter): Int {
  const path = search.path;
  const verifier = judge.verifier;
  if (wrapSub(path.ends[judge.index], judge.frame) > 0) return weighFrame(judge, search);
  if (judge.confidence < 0) judge.confidence = wordConfidence(judge, path);
  if (!needsPauses(judge, search)) {
    const spotting = search.listening && judge.reporter.attention.spotting;
    const confidence = clamp(judge.confidence - (spotting ? verifier.lenience : 0), 0, 100);
    if (confidence >= judge.threshold) believeWord(judge, path, results, judge.index, confidence);
    else rejectWord(judge.reporter, confidence);
  } else if (judge.confidence < judge.threshold) {
    breakRun(judge, path, results, meter);
  } else if (!judge.inPauses) {
    beginPauses(verifier, search);
    judge.inPauses = true;
    return VERIFY_WORK;
  } else if (!arePausesWeighed(verifier)) {
    return weighPauseFrame(verifier, search, path.starts[judge.index], path.ends[judge.index]);
  } else {
    joinRun(judge, path, results, meter);
  }
  beginWord(judge, path, judge.index + 1);
  return hasVerifier(verifier.present) ? VERIFY_WORK : VERDICT_WORK;
}

/** Marks the end of the utterance. While listening, one with no words at all leaves no mark. */
export function closeUtterance(judge: Judge, search: Search, results: Results, meter: Meter): void {
  const path = search.path;
  judge.believed = false;
  if (needsPauses(judge, search)) return;
  if (path.count === 0) closeReport(judge.reporter, results, meter, 0, 0);
  else closeReport(judge.reporter, results, meter, path.starts[0], path.ends[path.count - 1]);
}

/** Between the search's frames: settles a run that nothing has followed, and goes to sleep when it is time. */
export function watchSilence(judge: Judge, search: Search, results: Results, meter: Meter): void {
  const trellis = search.trellis;
  if (!search.listening || hasAnyWord(trellis)) return;
  if (isExhausted(search) || wrapSub(trellis.nextFrame, judge.run.end) >= RUN_PATIENCE) settle(judge, results, meter);
  if (judge.run.count === 0) sleepIfIdle(judge.reporter.attention, results, trellis.nextFrame);
}
