// A phrase's confidence, from 0 to 100. The whole must have enough evidence, which is a weighted sum. No word of
// it may fit much worse than the phone loop either, or a long command could carry a wrong word along.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { type ModelReader, sectionInt16 } from "../../model/reader.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { type Graph, LABEL_PHONES, labelField, SECTION_COMMAND_EVIDENCE } from "./graph.js";
import { isIntentEntry, lastWakeEntry, NO_ENTRY, type Phrase } from "./phrase.js";

/** The phrase's log likelihood ratio against the phone loop, with the pauses on each side. */
export const EVIDENCE_RATIO: Int = 0;
export const EVIDENCE_PHONES: Int = 1;
/** Frames a phone. A word that is not there is hurried through. */
export const EVIDENCE_PACE: Int = 2;
/** Seconds of other talk lately, which count against it. One rejected word hardly matters, so it can be said again. */
export const EVIDENCE_TALK: Int = 3;
export const EVIDENCE_KINDS: Int = 4;
/** After a weight for each kind, the model has the most that each counts for, and then these. */
export const CONFIDENCE_COMMAND_BIAS: Int = 2 * EVIDENCE_KINDS;
export const CONFIDENCE_WAKE_BIAS: Int = CONFIDENCE_COMMAND_BIAS + 1;
/** Added when no pause need follow. */
export const CONFIDENCE_OPEN_BIAS: Int = CONFIDENCE_COMMAND_BIAS + 2;
export const CONFIDENCE_WORD_BIAS: Int = CONFIDENCE_COMMAND_BIAS + 3;
export const CONFIDENCE_WORD_WEIGHT: Int = CONFIDENCE_COMMAND_BIAS + 4;
export const CONFIDENCE_FIELDS: Int = CONFIDENCE_COMMAND_BIAS + 5;

/** Evidence is counted as Scores are, and so are weights and biases, in points of confidence. */
export const EVIDENCE_UNIT: Int = logLikelihood(1);
const GREATEST_RATIO: Score = logLikelihood(200);
const LONGEST_WORD_FRAMES: Int = 1000;
const FRAMES_A_SECOND: Int = 100;
const MOST_TALK_FRAMES: Int = 4 * FRAMES_A_SECOND;

export class PhraseRule {
  weights: Int16Array = NO_INT16;
  evidence: Int32Array = NO_INT32;
  /** Frames of rejected speech, of which each step forgets one. */
  talk: Int = 0;
}

export function bindPhraseRule(rule: PhraseRule, model: ModelReader, arena: Arena): void {
  rule.weights = sectionInt16(model, SECTION_COMMAND_EVIDENCE, CONFIDENCE_FIELDS);
  rule.evidence = takeInt32(arena, EVIDENCE_KINDS);
}

/** Adds frames of talk, or with a negative number forgets some. */
export function countTalk(rule: PhraseRule, frames: Int): void {
  rule.talk = clamp(rule.talk + minimum(frames, MOST_TALK_FRAMES), 0, MOST_TALK_FRAMES);
}

function pointsFor(weight: Int, evidence: Score): Int {
  return divide(weight * clamp(evidence, 0 - GREATEST_RATIO, GREATEST_RATIO), EVIDENCE_UNIT);
}

function toConfidence(points: Int): Int {
  return clamp(divide(points, EVIDENCE_UNIT), 0, 100);
}

/** Gives each word the confidence of its own fit, which counts the pause before it and, after a command, that too. */
function weighWords(rule: PhraseRule, phrase: Phrase, graph: Graph): void {
  const weights = rule.weights;
  let phones = 0;
  let frames = 0;
  let before = phrase.opening;
  for (let entry = phrase.first; entry < phrase.end; entry++) {
    phrase.confidences[entry] = 100;
    if (isIntentEntry(phrase, graph, entry)) continue;
    const after = phrase.scores[entry + 1 < phrase.end && isIntentEntry(phrase, graph, entry + 1) ? entry + 1 : entry];
    phrase.confidences[entry] = toConfidence(
      weights[CONFIDENCE_WORD_BIAS] + pointsFor(weights[CONFIDENCE_WORD_WEIGHT], after - before),
    );
    before = after;
    phones += labelField(graph, phrase.labels[entry], LABEL_PHONES);
    frames += clamp(wrapSub(phrase.ends[entry], phrase.starts[entry]), 0, LONGEST_WORD_FRAMES);
  }
  rule.evidence[EVIDENCE_RATIO] = before - phrase.opening;
  rule.evidence[EVIDENCE_PHONES] = phones * EVIDENCE_UNIT;
  rule.evidence[EVIDENCE_PACE] = divide(frames * EVIDENCE_UNIT, maximum(1, phones));
}

/** Sets each word's confidence, and returns the least. */
export function phraseConfidence(rule: PhraseRule, phrase: Phrase, graph: Graph, open: boolean): Int {
  const weights = rule.weights;
  weighWords(rule, phrase, graph);
  rule.evidence[EVIDENCE_TALK] = divide(rule.talk * EVIDENCE_UNIT, FRAMES_A_SECOND);
  const wakes = lastWakeEntry(phrase, graph) !== NO_ENTRY;
  let points: Int =
    weights[wakes ? CONFIDENCE_WAKE_BIAS : CONFIDENCE_COMMAND_BIAS] + (open ? weights[CONFIDENCE_OPEN_BIAS] : 0);
  for (let kind = 0; kind < EVIDENCE_KINDS; kind++)
    points += pointsFor(weights[kind], minimum(rule.evidence[kind], weights[EVIDENCE_KINDS + kind]));
  let least = 100;
  for (let entry = phrase.first; entry < phrase.end; entry++) {
    phrase.confidences[entry] = minimum(phrase.confidences[entry], toConfidence(points));
    least = minimum(least, phrase.confidences[entry]);
  }
  return least;
}
