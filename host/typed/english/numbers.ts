// Numbers in English words.

/** A word of a number, and what it adds to the value. */
export type NumberWord = [word: string, adds: number];

export const UNITS: string[] = (
  "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen " +
  "eighteen nineteen"
).split(" ");
const TENS: string[] = "- - twenty thirty forty fifty sixty seventy eighty ninety".split(" ");
export const SCALES: [word: string, size: number][] = [
  ["billion", 1e9],
  ["million", 1e6],
  ["thousand", 1e3],
  ["hundred", 100],
];
const ODD_ORDINALS = new Map<string, string>(
  Object.entries({
    one: "first",
    two: "second",
    three: "third",
    five: "fifth",
    eight: "eighth",
    nine: "ninth",
    twelve: "twelfth",
  }),
);

const NUMBER_WORDS = new Set<string>(
  [...UNITS, ...TENS, ...SCALES.map(([word]) => word)].flatMap((word) => [word, ordinalOf(word)]).concat("a", "and"),
);

export function isNumberWord(word: string): boolean {
  return NUMBER_WORDS.has(word);
}

/** The ordinal that a number's last word turns into. */
export function ordinalOf(word: string): string {
  return ODD_ORDINALS.get(word) ?? `${word.replace(/y$/, "ie")}th`;
}

/** The ways to say how many of a scale there are: "two thousand", and first in a number also "a thousand". */
export function countsOf(count: number, [word, size]: [string, number], isFirst: boolean): NumberWord[][] {
  const counts: NumberWord[][] = count === 1 && isFirst ? [[["one", 1]], [["a", 1]]] : wordingsOf(count, isFirst);
  return counts.map((words) => [...words.map(([text, adds]): NumberWord => [text, adds * size]), [word, 0]]);
}

/** The ways to say a whole number below a trillion, with and without "and". */
export function wordingsOf(value: number, isFirst: boolean = true): NumberWord[][] {
  if (value < 20) return [[[UNITS[value], value]]];
  const scale = SCALES.find(([, size]) => value >= size);
  const rest = value % (scale?.[1] ?? 10);
  const heads: NumberWord[][] = scale
    ? countsOf((value - rest) / scale[1], scale, isFirst)
    : [[[TENS[(value - rest) / 10], value - rest]]];
  const tails = rest === 0 ? [[]] : wordingsOf(rest, false);
  if (scale && rest > 0 && rest < 100) tails.push([["and", 0], ...tails[0]]);
  return heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));
}

/** Whether a number may be said in hundreds, as "fifteen hundred" is. */
export function countsInHundreds(hundreds: number): boolean {
  return hundreds > 10 && hundreds < 100 && hundreds % 10 !== 0;
}

function plain(value: number): string[][] {
  return wordingsOf(value).map((wording) => wording.map(([word]) => word));
}

export function digitByDigit(digits: string): string[][] {
  const words = [...digits].map((digit) => UNITS[Number(digit)]);
  return digits.includes("0") ? [words, words.map((word) => (word === "zero" ? "oh" : word))] : [words];
}

/** The last two digits of a year, a time or a room: "oh five", "thirty". */
export function pairOf(value: number): string[] {
  return value < 10 ? ["oh", UNITS[value]] : plain(value)[0];
}

/** The ways to say a numeral as an amount. */
export function cardinalsOf(digits: string): string[][] {
  if (digits.length > 12 || /^0./.test(digits)) return digitByDigit(digits);
  const value = Number(digits);
  const [hundreds, rest] = [Math.floor(value / 100), value % 100];
  if (!countsInHundreds(hundreds)) return plain(value);
  const tails = rest === 0 ? [[]] : [plain(rest)[0], ["and", ...plain(rest)[0]]];
  return [...plain(value), ...tails.map((tail) => [...plain(hundreds)[0], "hundred", ...tail])];
}

/** The ways to say a numeral that may also be a name or a year: 101 is "one oh one" too. */
export function numeralsOf(digits: string): string[][] {
  if (digits.length < 3 || digits.length > 12 || /^0|00$/.test(digits)) return cardinalsOf(digits);
  const inPairs =
    digits.length > 4 ? [] : [[...plain(Number(digits.slice(0, -2)))[0], ...pairOf(Number(digits) % 100)]];
  return [...cardinalsOf(digits), ...inPairs, ...digitByDigit(digits)];
}
