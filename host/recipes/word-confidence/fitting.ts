// How much each kind of mistake counts in the fit, and which way each kind of evidence may speak.
import { EVIDENCE_ONE } from "../../../shared/listening/confidence.js";
import * as kinds from "../../../shared/whole-word/search/evidence-kinds.js";
import { type Decision, fitConfidence } from "../confidence/fit.js";
import type { Sighting, Source } from "./decisions.js";

/** Beside a right command's 1. A board hears hours of talk and music for each command, and the scenes have minutes. */
const WRONG_WEIGHTS: Record<Source, number> = {
  command: 1,
  run: 1,
  embedded: 2,
  unknown: 1,
  snippet: 1,
  tone: 4,
  sound: 2,
  between: 1,
  alone: 4,
};
/** With no verifier, talk cannot be told from commands at any price that is worth paying. */
const PLAIN_WRONG_WEIGHT: number = 0.3;
/** A model of many voices cannot be as sure of any. It would miss half its commands if a stray word counted in full. */
const STRAY_WORDS: Source[] = ["command", "unknown", "snippet"];
const SHARE_FOR_MANY_VOICES: number = 0.15;

const FOR: number[] = [
  kinds.WORD_FIT,
  kinds.WORD_WORST_FIT,
  kinds.WORD_SHORTFALL,
  kinds.WORD_WORST_SHORTFALL,
  kinds.WORD_VOICES,
];
const AGAINST: number[] = [
  kinds.WORD_BRIEF_STATES,
  kinds.WORD_CLOSE_RIVAL,
  kinds.WORD_LINGERING,
  kinds.WORD_LOSING,
  kinds.WORD_TONES,
];
const DIRECTIONS: number[] = Array.from({ length: kinds.VERIFIED_KINDS }, (_, kind) =>
  FOR.includes(kind) ? 1 : AGAINST.includes(kind) || kind >= kinds.RECENT_SOUND ? -1 : 0,
);

export function toDecision({ evidence, right, source }: Sighting): Decision {
  const wrong = evidence.length === kinds.PLAIN_KINDS ? PLAIN_WRONG_WEIGHT : WRONG_WEIGHTS[source];
  const voices = STRAY_WORDS.includes(source) ? (evidence[kinds.WORD_VOICES] ?? 0) / EVIDENCE_ONE : 0;
  return { evidence, right, weight: right ? 1 : wrong * SHARE_FOR_MANY_VOICES ** voices };
}

export const fitTo = (sightings: Sighting[]): Int16Array =>
  fitConfidence(sightings.map(toDecision), { directions: DIRECTIONS, steps: 8000 });
