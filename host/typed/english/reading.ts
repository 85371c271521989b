// How a written word is read aloud: numerals, symbols, hyphens and initials become plain words.
import { cardinalsOf, digitByDigit, numeralsOf, ordinalOf, pairOf } from "./numbers.js";
import { UNIT_PATTERN, unitWordings } from "./units.js";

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

/** One part that is any of these whole readings. */
function either(...readings: Reading[]): Reading {
  const join = (heads: string[][], tails: string[][]): string[][] =>
    heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));
  return [readings.flatMap((reading) => reading.reduce(join, [[]]))];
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

const COINS: Record<string, string> = { $: "cents|cent", "€": "cents|cent", "£": "pence|p" };

function money(unit: string, whole: string, decimals: string | undefined): Reading {
  const plain = [...amount(whole, decimals, cardinalsOf), wordings(SYMBOLS.get(unit)!)];
  if (decimals?.length !== 2) return plain;
  const [units, cents] = [cardinalsOf(whole.replaceAll(",", "")), Number(decimals)];
  const coins = [cardinalsOf(String(cents)), wordings(COINS[unit])];
  if (cents === 0) return either([units, plain.at(-1)!], plain);
  if (Number(whole) === 0) return either(coins, plain);
  const pair = [pairOf(cents)];
  return either([units, plain.at(-1)!, [["and"], []], ...coins], [units, [...plain.at(-1)!, []], pair], plain);
}

function fraction(above: string, below: string): Reading {
  const plain = [numeralsOf(above), numeralsOf(below)];
  if (Number(above) >= Number(below) || !/^([3-9]|1[026]|32|64|100)$/.test(below)) return plain;
  const ordinal = withLast(below === "100" ? ["hundred"] : cardinalsOf(below)[0], ordinalOf);
  const parts = below === "4" ? [["quarter"], ordinal] : [ordinal];
  if (above === "1") return [[["one"], [below === "8" ? "an" : "a"]], parts];
  return [cardinalsOf(above), parts.map((words) => withLast(words, (word) => `${word}s`))];
}

/** "80s" is a decade or a time. */
function decade(digits: string, apostrophe: string): Reading {
  const tens = withLast(pairOf(Number(digits) % 100), (word) => `${word.replace(/y$/, "ie")}s`);
  if (digits.length > 2) return [cardinalsOf(digits.slice(0, 2)), [tens]];
  return apostrophe ? [[tens]] : either([cardinalsOf(digits), wordings("seconds|second")], [[tens]]);
}

const WHOLE: string = String.raw`\d{1,3}(?:,\d{3})+(?!\d)|\d+`;

/** Each is tried in turn at each place in a word. */
const RULES: [pattern: RegExp, read: (...groups: string[]) => Reading][] = [
  [/([a-z]+)\u2060(?:st|nd|rd|th)\b/iy, (word) => [[[ordinalOf(word)]]]],
  [/(?:[a-z]\.){2,}(?:[a-z]\b)?|[a-z]\.[a-z]\b/iy, (all) => all.match(/[a-z]/gi)!.map((letter) => [[`${letter}.`]])],
  [/°[cf]\b|(?:1\/[234]|2\/3|3\/4)(?!\d)/iy, (symbol) => [wordings(SYMBOLS.get(symbol.toLowerCase())!)]],
  [/(?<![\d/])([1-9]\d?)\/([1-9]\d{0,2})(?![\d/])/y, fraction],
  [/(?<![\p{L}\d\u2060])-(?=\.?\d)/uy, () => [wordings("minus|negative")]],
  [/^-$/y, () => [[["minus"]]]],
  [/no\.(?=\d)/iy, () => [[["number"]]]],
  [new RegExp(String.raw`(?<=\d|\u2060)\u2060?(${UNIT_PATTERN})`, "iuy"), (unit) => [unitWordings(unit)]],
  [/(\d\d?):00(?!\d)/y, (hour) => [cardinalsOf(String(Number(hour))), [["o'clock"], []]]],
  [/(\d\d?):([0-5]\d)(?!\d)/y, (hour, minute) => [cardinalsOf(String(Number(hour))), [pairOf(Number(minute))]]],
  [new RegExp(String.raw`([$€£])(${WHOLE})(?:\.(\d+))?`, "y"), money],
  [
    new RegExp(String.raw`(${WHOLE})(?:st|nd|rd|th)\b`, "iy"),
    (whole) => [cardinalsOf(whole.replaceAll(",", "")).map((words) => withLast(words, ordinalOf))],
  ],
  [/((?:\d\d)?[1-9]0)('?)s\b/iy, decade],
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

/**
 * Joins the words that are read by their neighbours, as in "5 kg" and "No. 5", and drops a dash between words.
 * @param followsNumber whether a range stands before the text
 */
export function bindNeighbours(text: string, followsNumber: boolean = false): string {
  const unit = new RegExp(String.raw`(?<=\d${followsNumber ? "|^" : ""}) (?=${UNIT_PATTERN})`, "giu");
  return text
    .replace(unit, "")
    .replace(/\b(no\.) (?=\d)/gi, "$1")
    .replace(/(?<=\d) (?=[1-7]\/[2348](?!\d))/g, "&")
    .replace(/(^| )-(?= )/g, "$1");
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
