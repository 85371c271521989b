// A command counts when it stands apart: all that lies between two pauses must be in the vocabulary. So likely words
// that follow closely on each other are held, and are then reported or rejected together. A run's evidence is the mean
// of its words' own, with what came before the first and after the last.
import type { Int } from "../../arithmetic/formats.js";
import { divide, NO_INT16, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import type { Meter } from "../../listening/meter.js";
import type { Results } from "../../listening/results.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { PAUSE_AFTER, RECENT_SOUND, VERIFIED_KINDS } from "./evidence-kinds.js";
import { PAUSE_FRAMES } from "./pause-evidence.js";
import { closeReport, type Reporter, reportWord } from "./reporter.js";

/** A run that reaches this many words is decided as if a pause followed. Each takes two results. */
export const LONGEST_RUN: Int = 10;

export class WordRun {
  /** Each word's index, start and end. */
  held: Int32Array = NO_INT32;
  count: Int = 0;
  evidence: Int16Array = NO_INT16;
  confidence: Int = 0;
  /** Where the last word ended, and whether it is held or was accepted, so that the next may follow on from it. */
  end: Int = 0;
  open: boolean = false;
}

export function bindWordRun(run: WordRun, arena: Arena): void {
  run.held = takeInt32(arena, 3 * LONGEST_RUN);
  run.evidence = takeInt16(arena, VERIFIED_KINDS);
}

export function restartWordRun(run: WordRun): void {
  run.count = 0;
  run.open = false;
}

export function followsRun(run: WordRun, start: Int): boolean {
  const gap = wrapSub(start, run.end);
  return run.open && gap >= 0 && gap < PAUSE_FRAMES;
}

/** What lies before a word counts only if it does not follow on from another. */
export function extendRun(run: WordRun, word: Int, start: Int, end: Int, evidence: Int16Array): void {
  const follows = followsRun(run, start);
  const own = run.evidence;
  run.held[3 * run.count] = word;
  run.held[3 * run.count + 1] = start;
  run.held[3 * run.count + 2] = end;
  run.count++;
  for (let kind = 0; kind < VERIFIED_KINDS; kind++) {
    if (kind < RECENT_SOUND) own[kind] += divide(evidence[kind] - own[kind], run.count);
    else if (kind >= PAUSE_AFTER) own[kind] = run.count === LONGEST_RUN ? 0 : evidence[kind];
    else if (run.count === 1) own[kind] = follows ? 0 : evidence[kind];
  }
  run.end = end;
  run.open = true;
}

/** Reports the held words, each as an utterance, or rejects them as one. */
export function settleRun(run: WordRun, reporter: Reporter, results: Results, meter: Meter): void {
  const held = run.held;
  const last = 3 * run.count - 3;
  for (let at = 0; at <= last; at += 3) {
    run.open = reportWord(reporter, results, held[at], held[at + 1], held[at + 2], run.confidence);
    if (run.open || at === last) closeReport(reporter, results, meter, held[run.open ? at + 1 : 1], held[at + 2]);
  }
  run.count = 0;
}
