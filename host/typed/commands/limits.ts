import { TooLargeError } from "./acceptor.js";

/** What a command file may hold. docs/command-files.md states each. */
export const LIMITS = {
  fileBytes: 1_000_000,
  pronunciationBytes: 8_000_000,
  files: 1000,
  commands: 10_000,
  nesting: 50,
  permuted: 8,
  states: 100_000,
  arcs: 200_000,
  words: 25_000,
  sentenceLength: 1000,
  slotValues: 10_000,
  number: 999_999_999,
  wordLength: 50,
  guesses: 1000,
} as const;

/** Thrown by what does not know the line at fault. */
export class BeyondLimit extends Error {
  constructor(readonly limit: "sentenceLength" | "words") {
    super(limit);
  }
}

const MOST_STEPS: number = 4_000_000;

/** Counts the work of compiling one file, so that one that expands without bound is refused within seconds. */
export class Effort {
  private steps: number = 0;

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS) throw new TooLargeError(`more than ${MOST_STEPS} steps`);
  }
}

/** A number as messages show it. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
