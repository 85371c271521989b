// A command counts when it stands apart: all that lies between two pauses must be in the vocabulary. So accepted words
// that follow closely on each other are held, and are then reported or rejected together:
//   confidence = (the sum of the words' own + lenience) / count - the penalty before the first - that after the last
import type { Int } from "../../arithmetic/formats.js";
import { clamp, minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import type { Meter } from "../../listening/meter.js";
import type { Results } from "../../listening/results.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { PAUSE_FRAMES } from "./pause-evidence.js";
import { closeReport, rejectWord, type Reporter, reportWord } from "./reporter.js";

/** A run that reaches this many words is decided as if a pause followed. Each takes two results. */
const LONGEST_RUN: Int = 10;

export class WordRun {
  /** Each word's index, start and end. */
  held: Int32Array = NO_INT32;
  count: Int = 0;
  total: Int = 0;
  /** It and the penalty before are 0 when the run follows on from one that was reported. */
  lenience: Int = 0;
  penaltyBefore: Int = 0;
  penaltyAfter: Int = 0;
  /** Where the last word ended, and whether it is held or was reported, so that the next may follow on from it. */
  end: Int = 0;
  open: boolean = false;
}

export function bindWordRun(run: WordRun, arena: Arena): void {
  run.held = takeInt32(arena, 3 * LONGEST_RUN);
}

export function restartWordRun(run: WordRun): void {
  run.count = 0;
  run.total = 0;
  run.open = false;
}

export function followsRun(run: WordRun, start: Int): boolean {
  const gap = wrapSub(start, run.end);
  return run.open && gap >= 0 && gap < PAUSE_FRAMES;
}

export function extendRun(run: WordRun, word: Int, start: Int, end: Int, confidence: Int, penaltyAfter: Int): void {
  run.held[3 * run.count] = word;
  run.held[3 * run.count + 1] = start;
  run.held[3 * run.count + 2] = end;
  run.count++;
  run.total += confidence;
  run.penaltyAfter = run.count === LONGEST_RUN ? 0 : penaltyAfter;
  run.end = end;
  run.open = true;
}

function runConfidence(run: WordRun): Int {
  // Lenience must not lift a sure word so high that talk beside it cannot bring it down.
  const words = minimum(divide(run.total + run.lenience, run.count), 100 + (run.lenience >> 1));
  return clamp(words - run.penaltyBefore - run.penaltyAfter, 0, 100);
}

/** Whether there is no point in waiting for another word. */
export function isRunDecided(run: WordRun, threshold: Int): boolean {
  return run.penaltyAfter === 0 || runConfidence(run) >= threshold;
}

/** Reports the held words, each as an utterance, or rejects them as one. */
export function settleRun(run: WordRun, threshold: Int, reporter: Reporter, results: Results, meter: Meter): void {
  if (run.count === 0) return;
  const held = run.held;
  const confidence = runConfidence(run);
  run.open = confidence >= threshold;
  for (let at = 0; at < 3 * run.count && run.open; at += 3) {
    reportWord(reporter, results, held[at], held[at + 1], held[at + 2], confidence);
    closeReport(reporter, results, meter, held[at + 1], held[at + 2]);
  }
  if (!run.open) {
    rejectWord(reporter, confidence);
    closeReport(reporter, results, meter, held[1], run.end);
  }
  run.count = 0;
  run.total = 0;
  run.lenience = 0;
  run.penaltyBefore = 0;
}
