// Checks the takes, and turns them into what training works on.
import { LifterError } from "../../device/errors.js";
import { MAX_VOCABULARY } from "../../shared/whole-word/trellis/word-graph.js";
import { type Audio, resampleAudio } from "../audio/read.js";
import { isSilent, type Take } from "../audio/takes.js";
import type { Recording } from "./recording.js";

const LONGEST_TAKE_SECONDS: number = 60;
const MOST_HOURS: number = 10;
/** Less than this cannot hold the fewest states of a word. */
const SECONDS_PER_WORD: number = 0.06;

const secondsOf = ({ samples, rate }: Audio): number => samples.length / rate;

/** The takes that can be learned from. Silent and short ones go without a word, as inspectTakes speaks of those. */
export function usableTakes(takes: Take[], onWarning?: (message: string) => void): Take[] {
  const long = takes.find(({ audio }) => secondsOf(audio) > LONGEST_TAKE_SECONDS);
  if (long)
    throw new LifterError(long.path, `a take may last ${LONGEST_TAKE_SECONDS} s at most`, "Cut it into sentences.");
  if (takes.reduce((sum, { audio }) => sum + secondsOf(audio), 0) > MOST_HOURS * 3600) {
    throw new LifterError("takes", `there are more than ${MOST_HOURS} hours of them`, "Train on a part.");
  }
  const odd = takes.find(({ words }) => words.some((word) => !/^[^\s\0]+$/.test(word)));
  if (odd)
    throw new LifterError(odd.path, "one of its words is empty, or holds a space or a NUL", "Mend its transcript.");
  const wordless = takes.filter(({ words }) => words.length === 0);
  if (wordless.length > 0)
    onWarning?.(`${wordless[0].path}: it has no words, so it is left out (${wordless.length} such in all).`);
  const usable = takes.filter(
    ({ words, audio }) => words.length > 0 && secondsOf(audio) >= SECONDS_PER_WORD * words.length && !isSilent(audio),
  );
  if (usable.length === 0) {
    throw new LifterError(
      takes[0]?.path ?? "takes",
      "no take has both sound and words",
      "Give a manifest of path and words, or a folder per word.",
    );
  }
  return usable;
}

/** The words to learn, sorted. */
export function vocabularyOf(takes: Take[], wanted?: string[]): string[] {
  const spoken = new Set(takes.flatMap(({ words }) => words));
  const names = [...(wanted ? new Set(wanted) : spoken)].sort();
  const absent = names.find((name) => !spoken.has(name));
  if (absent !== undefined)
    throw new LifterError(absent, "no usable take has this word", "Record it, or leave it out of the vocabulary.");
  if (names.length === 0 || names.length > MAX_VOCABULARY) {
    throw new LifterError("vocabulary", `it has ${names.length} words`, `Give 1 to ${MAX_VOCABULARY}.`);
  }
  return names;
}

export function toRecordings(takes: Take[], names: string[], rate: number): Recording[] {
  const indexes = new Map(names.map((name, index) => [name, index]));
  return takes.map(({ words, audio }) => ({
    words: words.map((word) => indexes.get(word) ?? 0),
    samples: resampleAudio(audio, rate).samples,
  }));
}
