// Puts accepted words into the results, keeps them back while the model sleeps, and says why an utterance was rejected.
import type { Int } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { hasSteering, NO_INT16, wrapAdd } from "../../arithmetic/primitives.js";
import { UNSURE_CONFIDENCE } from "../../listening/confidence.js";
import type { Meter } from "../../listening/meter.js";
import {
  addResult,
  MAX_WORDS,
  REASON_ASLEEP,
  REASON_DISABLED,
  REASON_NO_MATCH,
  REASON_UNSURE,
  RESULT_END,
  RESULT_GUESSED_WORD,
  RESULT_REASON,
  RESULT_REJECTED,
  type Results,
} from "../../listening/results.js";
import { SET_COMMANDS } from "../../listening/switches.js";
import { bindWakeState, isOff, WakeState, wakeThreshold, wakeUp } from "../../listening/wake-state.js";
import { type ModelReader, readSetting, sectionSize } from "../../model/reader.js";
import { SECTION_WAKE_WORD } from "../../model/sections.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";

export class Reporter {
  wakeState: WakeState = new WakeState();
  /** That of the first wake phrase, or -1. */
  wakeWord: Int = 0;
  listening: boolean = false;
  /** A word below this confidence is dropped while listening, and else makes its utterance doubtful. */
  threshold: Int = 0;
  /** The utterance so far. */
  hasWords: boolean = false;
  woke: boolean = false;
  /** Whether it has a word that the app has switched off. */
  disabled: boolean = false;
  start: Int = 0;
  end: Int = 0;
  confidence: Int = 0;
  /** The words that were dropped, and the highest confidence among them. */
  guessedWords: Int16Array = NO_INT16;
  guesses: Int = 0;
  bestRejected: Int = 0;
}

export function bindReporter(reporter: Reporter, model: ModelReader, arena: Arena, words: Int): void {
  bindWakeState(reporter.wakeState, model);
  reporter.wakeWord =
    sectionSize(model, SECTION_WAKE_WORD) > 0 ? readSetting(model, SECTION_WAKE_WORD, 0, 0, words - 1) : -1;
  reporter.guessedWords = takeInt16(arena, MAX_WORDS);
}

function beginReport(reporter: Reporter): void {
  reporter.hasWords = false;
  reporter.woke = false;
  reporter.disabled = false;
  reporter.confidence = 100;
  reporter.guesses = 0;
  reporter.bestRejected = 0;
}

export function restartReporter(reporter: Reporter, listening: boolean): void {
  reporter.listening = listening;
  beginReport(reporter);
}

/** The wake phrase that a word is, or -1. */
function wakePhraseOfWord(reporter: Reporter, word: Int): Int {
  let phrase = reporter.wakeState.statedPhrases - 1;
  while (phrase > 0 && reporter.wakeState.phrases[2 * phrase] !== word) phrase--;
  return phrase > 0 ? phrase : word === reporter.wakeWord ? 0 : -1;
}

export function wordThreshold(reporter: Reporter, word: Int): Int {
  const phrase = wakePhraseOfWord(reporter, word);
  return phrase < 0 ? reporter.threshold : wakeThreshold(reporter.wakeState, phrase, reporter.threshold);
}

/** A word that is switched off takes the rest of its utterance with it, or a sentence would be obeyed without it. */
export function screenWord(reporter: Reporter, word: Int): void {
  if (isOff(reporter.wakeState, SET_COMMANDS, word) && wakePhraseOfWord(reporter, word) < 0) reporter.disabled = true;
}

/** Returns whether the word is accepted, even if the model is asleep. */
export function reportWord(
  reporter: Reporter,
  results: Results,
  word: Int,
  start: Int,
  end: Int,
  confidence: Int,
): boolean {
  const wakeState = reporter.wakeState;
  const accepted = !reporter.listening || confidence >= wordThreshold(reporter, word);
  const phrase = wakePhraseOfWord(reporter, word);
  screenWord(reporter, word);
  if (accepted && reporter.listening && wakeState.timeout > 0 && phrase >= 0 && !reporter.hasWords) {
    wakeUp(wakeState, results, phrase, start, end, confidence);
    reporter.woke = true;
  } else if (accepted && !wakeState.asleep && !hasSteering(reporter.disabled)) {
    addResult(results, word, start, end, confidence);
    if (!reporter.hasWords) reporter.start = start;
    reporter.end = end;
    reporter.confidence = minimum(reporter.confidence, confidence);
    reporter.hasWords = true;
    wakeState.lastHeard = end;
  } else if (reporter.guesses < MAX_WORDS) {
    reporter.guessedWords[reporter.guesses] = word;
    reporter.guesses++;
    reporter.bestRejected = maximum(reporter.bestRejected, confidence);
  }
  return accepted;
}

function addWordReason(reporter: Reporter, results: Results, confidence: Int): Int {
  let reason = reporter.wakeState.asleep
    ? REASON_ASLEEP
    : hasSteering(reporter.disabled)
      ? REASON_DISABLED
      : REASON_UNSURE;
  if (confidence < minimum(UNSURE_CONFIDENCE, reporter.threshold)) reason = REASON_NO_MATCH;
  addResult(results, RESULT_REASON, reason, 0, confidence);
  return reason;
}

/** Marks the end of an utterance, in which something was heard from `start` to `end` if they differ. */
export function closeReport(reporter: Reporter, results: Results, meter: Meter, start: Int, end: Int): void {
  if (reporter.hasWords) {
    if (!reporter.listening && reporter.confidence < reporter.threshold)
      addWordReason(reporter, results, reporter.confidence);
    addResult(results, RESULT_END, reporter.start, reporter.end, reporter.confidence);
    meter.utterances = wrapAdd(meter.utterances, 1);
  } else if (!reporter.listening) {
    addResult(results, RESULT_END, 0, 0, 0);
  } else if (start !== end && !reporter.woke) {
    const reason = addWordReason(reporter, results, reporter.bestRejected);
    const guesses = reason === REASON_UNSURE || hasSteering(reason === REASON_DISABLED) ? reporter.guesses : 0;
    for (let at = 0; at < guesses; at++) addResult(results, RESULT_GUESSED_WORD, reporter.guessedWords[at], 0, 0);
    addResult(results, RESULT_REJECTED, start, end, reporter.bestRejected);
    meter.rejected = wrapAdd(meter.rejected, 1);
  }
  beginReport(reporter);
}
