// What a command file says, whichever format it is in, and how its faults are reported.
import { LifterError } from "../../../device/errors.js";
import type { SlotValue } from "../../model/slots.js";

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
}

/** Words errors and warnings about one file. Line 0 stands for the whole of it. */
export class Reporter {
  private readonly said: Set<string> = new Set();

  constructor(
    readonly name: string,
    private readonly onWarning?: (message: string) => void,
  ) {}

  error(line: number, problem: string, cure: string): LifterError {
    return new LifterError(this.name, line > 0 ? `line ${line}: ${problem}` : problem, cure);
  }

  warn(line: number, problem: string, cure: string): void {
    const message = `${this.name}: ${line > 0 ? `line ${line}: ` : ""}${problem}. ${cure}`;
    if (!this.said.has(message)) this.onWarning?.(message);
    this.said.add(message);
  }
}

/** The user's text within a message, cut short if it is long. */
export function quote(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77)}...` : text}"`;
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
