// How a written word is read aloud: numerals, symbols, hyphens and initials become plain words.
import { cardinalsOf, digitByDigit, numeralsOf, ordinalOf, pairOf } from "./numbers.js";

/** Parts that are said in turn. Each is one of several wordings, and each wording is a list of words. */
export type Reading = string[][][];

/** Follows the last word of a range's number, so that an ordinal's ending can be told from a new word. */
export const AFTER_NUMBER: string = "\u2060";

const SYMBOLS = new Map<string, string>(
  Object.entries({
    "%": "percent",
    "°": "degrees|degree",
    "°c": "degrees celsius|degree celsius|degrees|degree",
    "°f": "degrees fahrenheit|degree fahrenheit|degrees|degree",
    "&": "and",
    "+": "plus",
    "=": "equals",
    "@": "at",
    "#": "number",
    "×": "times",
    $: "dollars|dollar",
    "€": "euros|euro",
    "£": "pounds|pound",
    "1/2": "half|a half|one half",
    "1/3": "a third|one third",
    "2/3": "two thirds",
    "1/4": "quarter|a quarter|one quarter",
    "3/4": "three quarters",
  }),
);
const PUNCTUATION = /^[-.,;:!?¡¿'"«»‹›()[\]{}<>|/\\_…—•·。、™®\u2060]$/;
const LIGATURES: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "th",
  þ: "th",
  ı: "i",
};

function wordings(text: string): string[][] {
  return text.split("|").map((wording) => wording.split(" "));
}

function withLast(words: string[], change: (word: string) => string): string[] {
  return words.with(-1, change(words[words.length - 1]));
}

function amount(whole: string, decimals: string | undefined, say: (digits: string) => string[][]): Reading {
  const digits = whole.replaceAll(",", "");
  if (decimals === undefined) return [digits === whole ? say(digits) : cardinalsOf(digits)];
  const fractions = digitByDigit(decimals).map((words) => ["point", ...words]);
  if (Number(digits) === 0) return [[["zero"], []], fractions];
  return [cardinalsOf(digits), decimals === "5" ? [...fractions, ["and", "a", "half"]] : fractions];
}

const WHOLE: string = String.raw`\d{1,3}(?:,\d{3})+(?!\d)|\d+`;

/** Each is tried in turn at each place in a word. */
const RULES: [pattern: RegExp, read: (...groups: string[]) => Reading][] = [
  [/([a-z]+)\u2060(?:st|nd|rd|th)\b/iy, (word) => [[[ordinalOf(word)]]]],
  [/(?:[a-z]\.){2,}(?:[a-z]\b)?|[a-z]\.[a-z]\b/iy, (all) => all.match(/[a-z]/gi)!.map((letter) => [[`${letter}.`]])],
  [/°[cf]\b|(?:1\/[234]|2\/3|3\/4)(?!\d)/iy, (symbol) => [wordings(SYMBOLS.get(symbol.toLowerCase())!)]],
  [/(?<![\p{L}\d\u2060])-(?=\.?\d)/uy, () => [wordings("minus|negative")]],
  [/(\d\d?):00(?!\d)/y, (hour) => [cardinalsOf(String(Number(hour))), [["o'clock"], []]]],
  [/(\d\d?):([0-5]\d)(?!\d)/y, (hour, minute) => [cardinalsOf(String(Number(hour))), [pairOf(Number(minute))]]],
  [
    new RegExp(String.raw`([$€£])(${WHOLE})(?:\.(\d+))?`, "y"),
    (unit, whole, decimals) => [...amount(whole, decimals, cardinalsOf), wordings(SYMBOLS.get(unit)!)],
  ],
  [
    new RegExp(String.raw`(${WHOLE})(?:st|nd|rd|th)\b`, "iy"),
    (whole) => [cardinalsOf(whole.replaceAll(",", "")).map((words) => withLast(words, ordinalOf))],
  ],
  [
    /((?:\d\d)?[1-9]0)'?s\b/iy,
    (decade) => [
      ...(decade.length > 2 ? [cardinalsOf(decade.slice(0, 2))] : []),
      [withLast(pairOf(Number(decade) % 100), (word) => `${word.replace(/y$/, "ie")}s`)],
    ],
  ],
  [/(?<![\p{L}\d.])\.(\d+)/uy, (decimals) => amount("0", decimals, cardinalsOf)],
  [new RegExp(String.raw`(${WHOLE})(?:\.(\d+))?`, "y"), (whole, decimals) => amount(whole, decimals, numeralsOf)],
];

/** Latin letters lose their accents, and wide or raised characters become the usual ones. */
export function fold(text: string): string {
  return text
    .replace(/[™®]/g, "")
    .replace(/(?<=\d)º/g, "°")
    .replace(/(?<=\d)(?=[¼-¾⅓⅔])/g, "&")
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .replace(/[ßæœøłđðþı]/giu, (letter) => LIGATURES[letter.toLowerCase()] ?? letter)
    .replaceAll("⁄", "/")
    .normalize("NFC");
}

/** The words of a run of letters. Capitals within an unknown one part it, as in "DeskLamp". */
function readLetters(run: string, isKnown: (word: string) => boolean): Reading {
  const parts = isKnown(run) ? [run] : run.split(/(?<=[a-z])(?=[A-Z])/);
  return [[parts.every(isKnown) ? parts : [run]]];
}

/**
 * Reads text that has no spaces. Words keep their case, and anything that has no reading is passed on as a word.
 * Punctuation alone gives no parts.
 */
export function readAloud(written: string, isKnown: (word: string) => boolean): Reading {
  const text = fold(written);
  const bare = text.replace(/^["(]+|[,;:!?")]+$/g, "");
  // A final stop is dropped first, as the dictionary's "in." is an inch.
  const whole = [bare.replace(/\.+$/, ""), bare].find(isKnown);
  if (whole !== undefined && !/^([a-z]\.)+[a-z]$/i.test(whole)) return [[[whole]]];

  const reading: Reading = [];
  const letters = /[\p{L}\p{M}]+(?:'[\p{L}\p{M}]+)*/uy;
  for (let at = 0; at < text.length;) {
    const matchOf = (pattern: RegExp): RegExpExecArray | null => Object.assign(pattern, { lastIndex: at }).exec(text);
    const rule = RULES.find(([pattern]) => matchOf(pattern));
    const match = matchOf(rule?.[0] ?? letters);
    const found = match?.[0] ?? String.fromCodePoint(text.codePointAt(at)!);
    if (rule) reading.push(...rule[1](...(match!.length > 1 ? match!.slice(1) : [found])));
    else if (match) reading.push(...readLetters(found, isKnown));
    else if (isKnown(found)) reading.push([[found]]);
    else if (!PUNCTUATION.test(found)) reading.push(wordings(SYMBOLS.get(found) ?? found));
    at += found.length;
  }
  return reading;
}
