// Puts accepted words into the results, and keeps them back while the model sleeps.
import type { Int } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { wrapAdd } from "../../arithmetic/primitives.js";
import type { Meter } from "../../listening/meter.js";
import { addResult, RESULT_END, RESULT_REJECTED, type Results } from "../../listening/results.js";
import { WakeState, bindWakeState, restartWakeState, wakeUp } from "../../listening/wake-state.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_WAKE_WORD } from "../../model/sections.js";

export class Reporter {
  wakeState: WakeState = new WakeState();
  wakeWord: Int = 0;
  listening: boolean = false;
  /** The utterance so far. */
  hasWords: boolean = false;
  woke: boolean = false;
  start: Int = 0;
  end: Int = 0;
  confidence: Int = 0;
  bestRejected: Int = 0;
}

export function bindReporter(reporter: Reporter, model: ModelReader, words: Int): void {
  bindWakeState(reporter.wakeState, model);
  reporter.wakeWord = readSetting(model, SECTION_WAKE_WORD, 0, 0, words - 1);
}

function beginReport(reporter: Reporter): void {
  reporter.hasWords = false;
  reporter.woke = false;
  reporter.confidence = 100;
  reporter.bestRejected = 0;
}

export function restartReporter(reporter: Reporter, listening: boolean): void {
  restartWakeState(reporter.wakeState, listening);
  reporter.listening = listening;
  beginReport(reporter);
}

export function rejectWord(reporter: Reporter, confidence: Int): void {
  reporter.bestRejected = maximum(reporter.bestRejected, confidence);
}

export function reportWord(
  reporter: Reporter,
  results: Results,
  word: Int,
  start: Int,
  end: Int,
  confidence: Int,
): void {
  const wakeState = reporter.wakeState;
  if (reporter.listening && wakeState.timeout > 0 && word === reporter.wakeWord && !reporter.hasWords) {
    wakeUp(wakeState, results, start, end, confidence);
    reporter.woke = true;
  } else if (wakeState.asleep) {
    rejectWord(reporter, confidence);
  } else {
    addResult(results, word, start, end, confidence);
    if (!reporter.hasWords) reporter.start = start;
    reporter.end = end;
    reporter.confidence = minimum(reporter.confidence, confidence);
    reporter.hasWords = true;
    wakeState.lastHeard = end;
  }
}

/** Marks the end of an utterance, in which something was heard from `start` to `end` if they differ. */
export function closeReport(reporter: Reporter, results: Results, meter: Meter, start: Int, end: Int): void {
  if (reporter.hasWords) {
    addResult(results, RESULT_END, reporter.start, reporter.end, reporter.confidence);
    meter.utterances = wrapAdd(meter.utterances, 1);
  } else if (!reporter.listening) {
    addResult(results, RESULT_END, 0, 0, 0);
  } else if (start !== end && !reporter.woke) {
    addResult(results, RESULT_REJECTED, start, end, reporter.bestRejected);
    meter.rejected = wrapAdd(meter.rejected, 1);
  }
  beginReport(reporter);
}
