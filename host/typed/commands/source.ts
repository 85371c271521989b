// What a command file says, whichever format it is in.
import type { SlotValue } from "../../model/slots.js";

export { listed, quote, Reporter } from "./reporter.js";

export interface Range {
  from: number;
  to: number;
  step: number;
  /** The tenths that may follow a whole number. */
  tenths: number[];
  multiplier: number;
}

export interface Text {
  kind: "text";
  text: string;
  line: number;
}

export type Template =
  | Text
  | { kind: "sequence" | "choice" | "permutation"; parts: Template[] }
  | { kind: "rule"; name: string; line: number }
  | { kind: "list"; name: string; slot: string | undefined; line: number }
  | { kind: "range"; range: Range; slot: string | undefined; line: number };

/** For each key, its value or those that it may have. An empty array stands for any value. */
export type Context = Map<string, SlotValue[]>;

export interface ListValue {
  spoken: Template;
  /** Without it, the value is the text that was said. */
  out?: SlotValue;
  context?: Context;
  line: number;
}

export type List = { kind: "values"; values: ListValue[] } | { kind: "range"; range: Range } | { kind: "wildcard" };

export interface Definitions {
  rules: Map<string, Template>;
  lists: Map<string, List>;
}

export interface Sentence {
  template: Template;
  line: number;
}

/** Sentences of one intent that share fixed slots and local definitions. */
export interface Block extends Definitions {
  sentences: Sentence[];
  fixed: Map<string, SlotValue>;
  requires: Context;
  excludes: Context;
  /** For a required key, the slot that its value fills. */
  contextSlots?: Map<string, string>;
  /** One of these words must be said. */
  keywords?: string[];
  /** Whether a list that nothing defines is a wildcard, as in a sentence trigger. */
  hasWildcards?: boolean;
  /** Of Home Assistant's own sentences: the domains of which a house must have a device, for these to be of use. */
  domains?: string[];
}

export interface Intent {
  name: string;
  line: number;
  blocks: Block[];
  /** Those by which an app can switch it on and off with others. */
  groups?: string[];
}

export interface OwnPronunciation {
  word: string;
  sounds: string;
  line: number;
}

export interface CommandSource extends Definitions {
  intents: Intent[];
  skipWords: Text[];
  /** Whether "please" and the like may stand around every command, unreported. */
  courtesies: boolean;
  /** Sentences that are near a command but are not one. */
  rivals: Sentence[];
  pronunciations: OwnPronunciation[];
  /** How its format gives a word's pronunciation, if it can. */
  pronounces?: "line" | "key";
  /** Set if Home Assistant's names or sentences are among the sources. `area` is where the microphone is. */
  home?: { area?: string };
}

/** Home Assistant fills these lists from the home that it runs in. */
export const HOME_LISTS: string[] = ["name", "area", "floor"];

export function emptySource(): CommandSource {
  const lists = new Map<string, List>();
  return { intents: [], rules: new Map(), lists, skipWords: [], courtesies: false, rivals: [], pronunciations: [] };
}

export function blockOf(sentences: Sentence[]): Block {
  return { sentences, rules: new Map(), lists: new Map(), fixed: new Map(), requires: new Map(), excludes: new Map() };
}

/** Undoes what editors vary: the kind of apostrophe, hyphen and space, and how accents are composed. */
export function tidy(text: string): string {
  return text
    .normalize("NFC")
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, "")
    .replace(/[‘’ʼ´`′]/g, "'")
    .replace(/[“”„]/g, '"')
    .replace(/[\u2010-\u2013\u2212]/g, "-")
    .replace(/\s+/g, " ")
    .trim();
}

export function splitLines(text: string): string[] {
  return text.split(/\r{0,2}\n|[\r\u0085\u2028\u2029]/);
}
