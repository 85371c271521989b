// What becomes of a path that has reached the end of a command: it gets a confidence, and if it is accepted, it wakes
// the listener or is reported.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { hasSteering, wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import {
  bindConfidenceRule,
  confidenceOf,
  ConfidenceRule,
  EVIDENCE_ONE,
  GREATEST_EVIDENCE,
  UNSURE_CONFIDENCE,
} from "../../listening/confidence.js";
import type { Meter } from "../../listening/meter.js";
import {
  addResult,
  bindResults,
  REASON_ASLEEP,
  REASON_DISABLED,
  REASON_NO_MATCH,
  REASON_UNSURE,
  RESULT_REASON,
  RESULT_REJECTED,
  type Results,
} from "../../listening/results.js";
import { WakeState, bindWakeState, isTalking, wakeThreshold, wakeUp } from "../../listening/wake-state.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import type { Arena } from "../../runtime/arena.js";
import { SECTION_PHONE_CONFIDENCE } from "../network/layout.js";
import { DEFAULT_TYPED_WEIGHTS } from "./default-weights.js";
import {
  EVIDENCE_KINDS,
  EVIDENCE_LONGEST_PAUSE,
  EVIDENCE_MARGIN,
  EVIDENCE_OPEN_END,
  EVIDENCE_TALK_TARGETS,
  EVIDENCE_WAKE_PHRASE,
  EVIDENCE_WOKEN,
  EVIDENCE_WORST_WORD,
  rootEvidence,
  Span,
  weighSurroundings,
  weighWords,
} from "./evidence.js";
import {
  type Graph,
  hasMarks,
  LABEL_NAME,
  labelField,
  SECTION_COMMANDS,
  SETTING_TALK_TARGETS,
  wakePhraseOfName,
} from "./graph.js";
import { type GraphSearch, isOpenEnd, WORDS_BEHIND } from "./search-state.js";
import {
  bindPhrase,
  dropThrough,
  hasCommand,
  hasRival,
  isIntentEntry,
  lastWakeEntry,
  NO_ENTRY,
  Phrase,
  readPhrase,
} from "./phrase.js";
import { placeOfStep, stepsAgo } from "./recent-steps.js";
import { rejectIfOff, reportCommand, reportGuess } from "./report.js";
import { NO_TOKEN, nodeOfKey } from "./tokens.js";

export const NO_CONFIDENCE: Int = -1;
/** How long after its accepted end a wake phrase may still be heard. */
const WAKE_TAIL_FRAMES: Int = 42;
/** Beside a command's words and slots: its intent and end, a waking, a rejection and its reason, and a sleep. */
const OTHER_RESULTS: Int = 6;

export class Acceptance {
  phrase: Phrase = new Phrase();
  rule: ConfidenceRule = new ConfidenceRule();
  span: Span = new Span();
  wakeState: WakeState = new WakeState();
  talkTargets: Int = 0;
  /** Of `phrase`, or NO_CONFIDENCE if this utterance has had none. */
  confidence: Int = 0;
  /** The least confidence at which `phrase` is accepted. */
  threshold: Int = 0;
  /** How many phrases the rule has weighed, by which its recipe knows a new one. */
  decisions: Int = 0;
  /** Whether `phrase` has commands left to report, and whether it ever had. */
  reporting: boolean = false;
  reported: boolean = false;
}

export function bindAcceptance(
  acceptance: Acceptance,
  model: ModelReader,
  arena: Arena,
  graph: Graph,
  results: Results,
): void {
  bindPhrase(acceptance.phrase, arena, WORDS_BEHIND + 2 * (graph.longest + 1));
  bindConfidenceRule(acceptance.rule, model, arena, EVIDENCE_KINDS, SECTION_PHONE_CONFIDENCE, DEFAULT_TYPED_WEIGHTS);
  bindWakeState(acceptance.wakeState, model);
  bindResults(results, arena, graph.longest + graph.slots + OTHER_RESULTS);
  acceptance.talkTargets = readSetting(
    model,
    SECTION_COMMANDS,
    SETTING_TALK_TARGETS,
    0 - GREATEST_EVIDENCE,
    GREATEST_EVIDENCE,
  );
}

export function restartAcceptance(acceptance: Acceptance): void {
  acceptance.confidence = NO_CONFIDENCE;
  acceptance.threshold = 0;
  acceptance.reporting = false;
  acceptance.reported = false;
}

/** A wake phrase that is all that the model knows is a command like any other. */
function wakeEntry(acceptance: Acceptance, graph: Graph): Int {
  return acceptance.wakeState.timeout > 0 ? lastWakeEntry(acceptance.phrase, graph) : NO_ENTRY;
}

function wakePhraseAt(phrase: Phrase, graph: Graph, entry: Int): Int {
  return wakePhraseOfName(labelField(graph, phrase.labels[entry], LABEL_NAME));
}

/** A wake phrase may have a sensitivity of its own, which lends nothing to a command that follows it. */
function thresholdOf(acceptance: Acceptance, graph: Graph): Int {
  const phrase = acceptance.phrase;
  const usual = acceptance.rule.threshold;
  const wake = lastWakeEntry(phrase, graph);
  if (wake === NO_ENTRY) return usual;
  const own = wakeThreshold(acceptance.wakeState, wakePhraseAt(phrase, graph, wake), usual);
  return wake === phrase.end - 1 ? own : maximum(own, usual);
}

/** A wake phrase may be accepted before its last syllable is over, which is no talk before a command. */
function isSoonAfterWaking(wakeState: WakeState, frame: Int): boolean {
  return wakeState.timeout > 0 && !wakeState.asleep && wrapSub(frame, wakeState.lastHeard) < WAKE_TAIL_FRAMES;
}

/** Nor is it a rejection, unless the button is down. */
export function isWakeTail(wakeState: WakeState, frame: Int): boolean {
  return isSoonAfterWaking(wakeState, frame) && !isTalking(wakeState);
}

/** The Score with which a path that began at `frame` did so. */
function openingAt(search: GraphSearch, frame: Int): Score {
  const ago = stepsAgo(search.frame, frame);
  return ago < 1 || ago > search.recent.known ? 0 : search.recent.openings[placeOfStep(search.recent, ago)];
}

/**
 * Gives each entry that fills a slot the confidence that the phrase would have if its words, up to the next such entry,
 * were the worst fitting and the most contested.
 */
function weighSlots(acceptance: Acceptance, graph: Graph): void {
  const phrase = acceptance.phrase;
  const evidence = acceptance.rule.evidence;
  const wholeMargin = evidence[EVIDENCE_MARGIN];
  const wholeWorst = evidence[EVIDENCE_WORST_WORD];
  let margin = 32767;
  let worst = 32767;
  for (let entry = phrase.end - 1; entry >= phrase.first; entry--) {
    phrase.confidences[entry] = acceptance.confidence;
    if (isIntentEntry(phrase, graph, entry)) continue;
    margin = minimum(margin, phrase.margins[entry]);
    worst = minimum(worst, phrase.ratios[entry]);
    if (!hasMarks(graph, phrase.labels[entry]) || hasRival(phrase, graph)) continue;
    evidence[EVIDENCE_MARGIN] = rootEvidence(4 * margin);
    evidence[EVIDENCE_WORST_WORD] = rootEvidence(worst);
    phrase.confidences[entry] = maximum(acceptance.confidence, confidenceOf(acceptance.rule));
    margin = 32767;
    worst = 32767;
  }
  evidence[EVIDENCE_MARGIN] = wholeMargin;
  evidence[EVIDENCE_WORST_WORD] = wholeWorst;
}

function phraseConfidence(acceptance: Acceptance, search: GraphSearch, open: boolean): Int {
  const phrase = acceptance.phrase;
  const evidence = acceptance.rule.evidence;
  const wakeState = acceptance.wakeState;
  const wakes = lastWakeEntry(phrase, search.graph) !== NO_ENTRY;
  weighWords(evidence, acceptance.span, phrase, search);
  if (!wakes && isSoonAfterWaking(wakeState, phrase.starts[phrase.first]))
    search.recent.known = minimum(search.recent.known, stepsAgo(search.frame, phrase.starts[phrase.first]));
  weighSurroundings(evidence, acceptance.span, phrase, search.recent, search.frame, search.spotting);
  evidence[EVIDENCE_TALK_TARGETS] = wakes ? 0 : acceptance.talkTargets;
  evidence[EVIDENCE_WAKE_PHRASE] = wakes ? EVIDENCE_ONE : 0;
  evidence[EVIDENCE_WOKEN] = !wakes && search.listening && wakeState.timeout > 0 ? EVIDENCE_ONE : 0;
  evidence[EVIDENCE_OPEN_END] = open ? EVIDENCE_ONE : 0;
  // The button vouches for any pause.
  if (isTalking(wakeState)) evidence[EVIDENCE_LONGEST_PAUSE] = 0;
  if (hasRival(phrase, search.graph)) return 0;
  acceptance.decisions = wrapAdd(acceptance.decisions, 1);
  return confidenceOf(acceptance.rule);
}

/** Reads a final token's commands into `phrase` and weighs them. Returns whether listening would accept them. */
export function weighToken(acceptance: Acceptance, search: GraphSearch, token: Int): boolean {
  const phrase = acceptance.phrase;
  if (token === NO_TOKEN) return false;
  acceptance.confidence = NO_CONFIDENCE;
  if (!readPhrase(phrase, search.tokens, token, search.frame)) return false;
  phrase.opening = openingAt(search, phrase.starts[0]);
  const wake = wakeEntry(acceptance, search.graph);
  if ((acceptance.wakeState.asleep && wake === NO_ENTRY) || !hasCommand(phrase, search.graph)) return false;
  // Another reading of the wake phrase that has just been accepted is no second waking.
  if (
    !acceptance.wakeState.asleep &&
    wake === phrase.end - 1 &&
    search.listening &&
    wrapSub(phrase.starts[0], acceptance.wakeState.lastHeard) < 0
  )
    return false;
  // Asleep, the wake phrase and a command that follows at once vouch for each other. Awake, it has had its say.
  if (!acceptance.wakeState.asleep && wake !== NO_ENTRY && wake < phrase.end - 1) dropThrough(phrase, wake);
  acceptance.confidence = phraseConfidence(acceptance, search, isOpenEnd(search, nodeOfKey(search.tokens.keys[token])));
  acceptance.threshold = thresholdOf(acceptance, search.graph);
  return acceptance.confidence >= acceptance.threshold;
}

/** Acts on the phrase that weighToken has just read. */
export function acceptPhrase(acceptance: Acceptance, search: GraphSearch, results: Results): void {
  const phrase = acceptance.phrase;
  const wake = wakeEntry(acceptance, search.graph);
  weighSlots(acceptance, search.graph);
  if (wake !== NO_ENTRY) {
    if (search.listening)
      wakeUp(
        acceptance.wakeState,
        results,
        wakePhraseAt(phrase, search.graph, wake),
        phrase.starts[phrase.first],
        phrase.starts[wake],
        acceptance.confidence,
      );
    dropThrough(phrase, wake);
  }
  phrase.confidence = acceptance.confidence;
  acceptance.confidence = NO_CONFIDENCE;
  acceptance.wakeState.lastHeard = phrase.starts[phrase.end - 1];
  // What was obeyed is no talk to hold against the next command.
  search.recent.known = minimum(search.recent.known, stepsAgo(search.frame, acceptance.wakeState.lastHeard));
  acceptance.reporting = phrase.first < phrase.end;
  acceptance.reported = acceptance.reported || acceptance.reporting;
}

function reasonFor(confidence: Int): Int {
  return confidence >= UNSURE_CONFIDENCE ? REASON_UNSURE : REASON_NO_MATCH;
}

/** Reports that nothing was accepted of the speech from `start` to `end`. */
export function rejectSpeech(
  acceptance: Acceptance,
  graph: Graph,
  results: Results,
  meter: Meter,
  start: Int,
  end: Int,
): void {
  const confidence = maximum(0, acceptance.confidence);
  const wakes = confidence > 0 && wakeEntry(acceptance, graph) !== NO_ENTRY;
  let reason = acceptance.wakeState.asleep ? REASON_ASLEEP : wakes ? REASON_NO_MATCH : reasonFor(confidence);
  if (reason === REASON_UNSURE) {
    weighSlots(acceptance, graph);
    // No app should ask whether something was meant that it has switched off.
    const disabled = reportGuess(acceptance.phrase, graph, results, acceptance.wakeState);
    if (disabled || acceptance.threshold > 100) reason = REASON_DISABLED;
  }
  addResult(results, RESULT_REASON, reason, 0, 0);
  addResult(results, RESULT_REJECTED, start, end, confidence);
  meter.rejected = wrapAdd(meter.rejected, 1);
}

/** Reports one more command, if there is one. Only a recording that is recognised whole has doubtful ones. */
export function reportNext(acceptance: Acceptance, graph: Graph, results: Results, meter: Meter): void {
  const phrase = acceptance.phrase;
  if (!acceptance.reporting) return;
  const doubt = phrase.confidence < acceptance.threshold ? reasonFor(phrase.confidence) : 0;
  const wakeState = acceptance.wakeState;
  if (!(hasSteering(wakeState.steered) && rejectIfOff(phrase, graph, results, meter, wakeState)))
    reportCommand(phrase, graph, results, meter, doubt);
  acceptance.reporting = phrase.first < phrase.end;
}
