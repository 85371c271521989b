// Puts accepted words into the results, keeps them back while the model sleeps, and says why an utterance was rejected.
import type { Int } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { NO_INT16, wrapAdd } from "../../arithmetic/primitives.js";
import { UNSURE_CONFIDENCE } from "../../listening/confidence.js";
import type { Meter } from "../../listening/meter.js";
import {
  addResult,
  MAX_WORDS,
  REASON_ASLEEP,
  REASON_NO_MATCH,
  REASON_UNSURE,
  RESULT_END,
  RESULT_GUESSED_WORD,
  RESULT_REASON,
  RESULT_REJECTED,
  type Results,
} from "../../listening/results.js";
import { WakeState, bindWakeState, restartWakeState, wakeUp } from "../../listening/wake-state.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_WAKE_WORD } from "../../model/sections.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";

export class Reporter {
  wakeState: WakeState = new WakeState();
  wakeWord: Int = 0;
  listening: boolean = false;
  /** A word below this confidence is dropped while listening, and else makes its utterance doubtful. */
  threshold: Int = 0;
  /** The utterance so far. */
  hasWords: boolean = false;
  woke: boolean = false;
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
  reporter.wakeWord = readSetting(model, SECTION_WAKE_WORD, 0, 0, words - 1);
  reporter.guessedWords = takeInt16(arena, MAX_WORDS);
}

function beginReport(reporter: Reporter): void {
  reporter.hasWords = false;
  reporter.woke = false;
  reporter.confidence = 100;
  reporter.guesses = 0;
  reporter.bestRejected = 0;
}

export function restartReporter(reporter: Reporter, listening: boolean): void {
  restartWakeState(reporter.wakeState, listening);
  reporter.listening = listening;
  beginReport(reporter);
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
  const accepted = !reporter.listening || confidence >= reporter.threshold;
  if (accepted && reporter.listening && wakeState.timeout > 0 && word === reporter.wakeWord && !reporter.hasWords) {
    wakeUp(wakeState, results, start, end, confidence);
    reporter.woke = true;
  } else if (accepted && !wakeState.asleep) {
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
  let reason = reporter.wakeState.asleep ? REASON_ASLEEP : REASON_UNSURE;
  if (confidence < UNSURE_CONFIDENCE) reason = REASON_NO_MATCH;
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
    const guesses = addWordReason(reporter, results, reporter.bestRejected) === REASON_UNSURE ? reporter.guesses : 0;
    for (let at = 0; at < guesses; at++) addResult(results, RESULT_GUESSED_WORD, reporter.guessedWords[at], 0, 0);
    addResult(results, RESULT_REJECTED, start, end, reporter.bestRejected);
    meter.rejected = wrapAdd(meter.rejected, 1);
  }
  beginReport(reporter);
}
