// What speakers of English say that is near a command but is not one.
import { readFileSync } from "node:fs";
import { packagePath } from "../../../device/package-root.js";
import { lookUp, withoutStress } from "./dictionary.js";

/** The commonest words of the training speech, commonest first. host/recipes/english/common-words.ts makes it. */
export const COMMON_WORDS_FILE: string = "host/models/common-words.txt";

export { COURTESIES } from "./courtesies.js";
export const NEGATIONS: string[] = ["don't", "do not", "never"];

const groupsOf = (text: string): string[][] => text.split(", ").map((group) => group.split(" "));

/** Each word of a group undoes the others. */
const OPPOSITES: string[][] = groupsOf(
  "on off, up down, in out, start stop, start pause, start cancel, play pause, play stop, resume pause, go stop, " +
    "begin end, open close, open shut, opened closed, open closed, left right, yes no, more less, high low, " +
    "higher lower, raise lower, louder quieter, faster slower, fast slow, warmer cooler, hotter colder, hot cold, " +
    "heat cool, brighter dimmer, brighten dim, next previous, next last, forward backward, forwards backwards, " +
    "front back, top bottom, first last, add remove, add subtract, set cancel, show hide, accept reject, allow deny, " +
    "enable disable, increase decrease, maximum minimum, max min, upstairs downstairs, inside outside, " +
    "indoor outdoor, with without, plus minus, push pull, day night, engage disengage, import export, activate deactivate",
);
const UNDOING_PREFIXES: string[] = ["un", "dis"];
const SHORTEST_STEM: number = 3;
const NUMBER_FAMILIES: string[][] = groupsOf(
  "two twelve twenty, three thirteen thirty, four fourteen forty, five fifteen fifty, six sixteen sixty, " +
    "seven seventeen seventy, eight eighteen eighty, nine nineteen ninety, five nine, seven eleven, fifty sixty, " +
    "fifteen sixteen, thirty forty, thirteen fourteen",
);
/** People vary these freely, so a word like one of them is no reason to refuse a sentence. */
const FUNCTION_WORDS: Set<string> = new Set(
  (
    "a an the to for of at by and or with in is are am be it its my me i i'd we you your this that some can could " +
    "would will may do does have get give make want like please"
  ).split(" "),
);
/** A word with one of these added is the same word, inflected. */
const INFLECTIONS: string[] = ["S", "Z", "D", "T"];
const MOST_NEAR_WORDS: number = 3;

const othersIn = (groups: string[][], word: string): string[] =>
  groups.filter((group) => group.includes(word)).flatMap((group) => group.filter((other) => other !== word));

export function oppositesOf(word: string): string[] {
  const prefixed = UNDOING_PREFIXES.flatMap((prefix) =>
    word.startsWith(prefix) ? word.slice(prefix.length) : `${prefix}${word}`,
  );
  const undone = prefixed.filter((other) => Math.min(word.length, other.length) >= SHORTEST_STEM && lookUp(other));
  return [...new Set([...othersIn(OPPOSITES, word), ...(FUNCTION_WORDS.has(word) ? [] : undone)])];
}

export const numbersLike = (word: string): string[] => [...new Set(othersIn(NUMBER_FAMILIES, word))];

export const isFunctionWord = (word: string): boolean => FUNCTION_WORDS.has(word);

/** Each pronunciation as one string, without stress. */
export const soundsOf = (pronunciations: string[][]): string[] =>
  pronunciations.map((phones) => phones.map(withoutStress).join(" "));

/** The ways to write phones with one of them, or a gap between two, as "?". Two that share a pattern differ by a phone. */
function patternsOf(sound: string): string[] {
  const phones = sound.split(" ");
  const gaps = [...phones, ""].map((_, at) => phones.toSpliced(at, 0, "?"));
  return [...phones.map((_, at) => phones.with(at, "?")), ...gaps].map((pattern) => pattern.join(" "));
}

let commonWords: { words: string[]; byPattern: Map<string, number[]> } | undefined;

function loadCommonWords(): NonNullable<typeof commonWords> {
  const words = readFileSync(packagePath(COMMON_WORDS_FILE), "utf8").trim().split(/\s+/);
  const byPattern = new Map<string, number[]>();
  words.forEach((word, rank) => {
    for (const pattern of patternsOf(soundsOf(lookUp(word)!)[0]))
      byPattern.set(pattern, [...(byPattern.get(pattern) ?? []), rank]);
  });
  return { words, byPattern };
}

/** The commonest words that are one phone from these sounds, and are neither the same nor an inflection. */
export function wordsNear(sounds: string[]): string[] {
  const { words, byPattern } = (commonWords ??= loadCommonWords());
  const inflects = (stem: string, other: string): boolean => INFLECTIONS.some((end) => `${stem} ${end}` === other);
  const differs = (other: string): boolean =>
    sounds.every((sound) => sound !== other && !inflects(sound, other) && !inflects(other, sound));
  const ranks = new Set(patternsOf(sounds[0]).flatMap((pattern) => byPattern.get(pattern) ?? []));
  return [...ranks]
    .sort((a, b) => a - b)
    .map((rank) => words[rank])
    .filter((word) => !FUNCTION_WORDS.has(word) && soundsOf(lookUp(word)!).every(differs))
    .slice(0, MOST_NEAR_WORDS);
}
