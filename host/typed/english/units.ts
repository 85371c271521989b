// The abbreviations of units, as they are said after a number.

/** Each abbreviation in lower case, with the singulars that it may stand for. A "+" marks where the plural's S goes. */
const UNITS = new Map<string, string>(
  Object.entries({
    ms: "millisecond+",
    "s sec secs": "second+",
    "min mins": "minute+",
    "h hr hrs": "hour+",
    mm: "millimeter+",
    cm: "centimeter+",
    m: "meter+|minute+",
    km: "kilometer+",
    ft: "feet|foot",
    mph: "mile+ per hour|mile+ an hour",
    "km/h kph kmh": "kilometer+ per hour|kilometer+ an hour",
    mg: "milligram+",
    g: "gram+",
    kg: "kilogram+|kilo+",
    oz: "ounce+",
    "lb lbs": "pound+",
    ml: "milliliter+",
    l: "liter+",
    tsp: "teaspoon+",
    tbsp: "tablespoon+",
    v: "volt+",
    w: "watt+",
    kw: "kilowatt+",
    kwh: "kilowatt hour+",
    hz: "hertz",
    khz: "kilohertz",
    mhz: "megahertz",
    ghz: "gigahertz",
    db: "decibel+",
    kb: "kilobyte+",
    mb: "megabyte+",
    gb: "gigabyte+",
    deg: "degree+",
    pct: "percent",
    x: "time+",
  }).flatMap(([names, said]) => names.split(" ").map((name): [string, string] => [name, said])),
);
/** These are also said as they are written. Any other is either a letter, which may be, or never is. */
const ALSO_AS_WRITTEN: string[] = ["sec", "secs", "min", "mins"];
const ALSO_AS_LETTERS: string[] = ["ms", "mph", "kph", "db", "kg", "km", "ml", "kb", "mb", "gb", "mm", "cm"];

/** Matches any of the abbreviations, the longest first. */
export const UNIT_PATTERN: string = `(?:${[...UNITS.keys()].sort((a, b) => b.length - a.length).join("|")})(?![\\p{L}\\d'/])`;

export function unitWordings(abbreviation: string): string[][] {
  const key = abbreviation.toLowerCase();
  const texts = UNITS.get(key)!
    .split("|")
    .flatMap((said) => [said.replace("+", "s"), said.replace("+", "")]);
  if (key.length === 1 || ALSO_AS_WRITTEN.includes(key)) texts.push(key);
  if (ALSO_AS_LETTERS.includes(key)) texts.push([...key].map((letter) => `${letter}.`).join(" "));
  return [...new Set(texts)].map((text) => text.split(" "));
}
