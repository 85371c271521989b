// What a recording should make a model do, and how what it did compares.
import { isDeepStrictEqual } from "node:util";
import { LifterError } from "../../device/errors.js";
import { wakePhrasesOf } from "../../device/names.js";
import { splitWords, wordKey } from "../files/words.js";
import type { Model } from "../model/model.js";
import type { SlotValue } from "../model/slots.js";
import { startsAsleep } from "../model/wake-state.js";
import { findName, suggestName } from "../nearest.js";
import { quote } from "../typed/commands/source.js";
import { COURTESIES } from "../typed/english/rival-words.js";
import { type Understanding, understander } from "../typed/sentences/understand.js";
import type { Utterance } from "../utterances.js";

/** One thing that an app would act on: a waking, a command, or one word of a model without intents. */
export type Report = { wakePhrase: string } | { intent: string; slots: Record<string, SlotValue> } | { word: string };

/** Nothing was obeyed of what was said; something else was; or something was that nobody said. */
export type Fault = "missed" | "wrong" | "false";

export interface Expectation {
  /** None, for a recording that must be ignored. */
  reports: Report[];
  /** Whether the sentence leaves out the wake phrase that the model needs. */
  needsWaking: boolean;
}

const keysOf = (text: string): string[] => splitWords(text).map(wordKey);

export class Expectations {
  private readonly understand: (sentence: string) => Understanding;

  constructor(private readonly model: Model) {
    if (model.kind === "features")
      throw new LifterError("model", "it only makes features", "Give one from `lifter compile` or `lifter train`.");
    this.understand = understander(model);
  }

  /** The longest of `names` with which `keys` begin. */
  private opening(keys: string[], names: string[]): string | undefined {
    const opens = (name: string): boolean => keysOf(name).every((key, at) => keys[at] === key);
    return names.filter(opens).sort((a, b) => b.length - a.length)[0];
  }

  /** A word of a model may hold spaces, as a folder's name can. */
  private wordsOf(sentence: string, names: string[]): string[] {
    const words: string[] = [];
    for (const keys = keysOf(sentence); keys.length > 0;) {
      const word = this.opening(keys, names);
      if (word === undefined)
        throw new LifterError(quote(sentence), `the model has no word ${quote(keys[0])}`, suggestName(names, keys[0]));
      words.push(word);
      keys.splice(0, keysOf(word).length);
    }
    return words;
  }

  /** Takes the longest command each time, and passes over courtesies between them. */
  private commandsOf(sentence: string): Report[] {
    const commands: Report[] = [];
    for (const tokens = splitWords(sentence); tokens.length > 0;) {
      const whole = this.understand(tokens.join(" "));
      let [length, found] = [tokens.length, whole];
      while (!found.understood && length > 1) found = this.understand(tokens.slice(0, --length).join(" "));
      const courtesy = this.opening(tokens.map(wordKey), COURTESIES);
      if (found.understood && found.intent !== undefined)
        commands.push({ intent: found.intent, slots: found.slots ?? {} });
      else if (courtesy !== undefined) length = keysOf(courtesy).length;
      else if (!whole.understood) throw this.refusal(sentence, whole.why);
      tokens.splice(0, length);
    }
    return commands;
  }

  private refusal(sentence: string, why: string): LifterError {
    const { words } = this.model;
    const strange = keysOf(sentence).find((key) => /^\p{L}+$/u.test(key) && findName(words, key) < 0);
    const cure = strange === undefined ? "Check it against the command file." : suggestName(words, strange);
    return new LifterError(quote(sentence), why, cure);
  }

  /** Throws for a sentence that the model cannot hear. */
  of(sentence: string): Expectation {
    const { model } = this;
    const phrases = wakePhrasesOf(model);
    if (model.kind === "wake-phrase")
      return { reports: this.wordsOf(sentence, phrases).map((wakePhrase) => ({ wakePhrase })), needsWaking: false };
    const sleeps = startsAsleep(model);
    const wakePhrase = sleeps ? this.opening(keysOf(sentence), phrases) : undefined;
    const waking: Report[] = wakePhrase === undefined ? [] : [{ wakePhrase }];
    const rest = splitWords(sentence)
      .slice(keysOf(wakePhrase ?? "").length)
      .join(" ");
    if (rest === "") return { reports: waking, needsWaking: false };
    const said =
      model.kind === "typed" ? this.commandsOf(rest) : this.wordsOf(rest, model.words).map((word) => ({ word }));
    return { reports: [...waking, ...said], needsWaking: sleeps && waking.length === 0 };
  }

  reportsOf(utterances: Utterance[]): Report[] {
    return utterances.flatMap(({ wakePhrase, intent, slots = {}, words }): Report[] => {
      if (wakePhrase !== undefined) return [{ wakePhrase }];
      if (intent !== undefined) return [{ intent, slots }];
      return words.map(({ word }) => ({ word }));
    });
  }
}

function isWithin(part: Report[], whole: Report[]): boolean {
  return whole.reduce((found, report) => found + Number(isDeepStrictEqual(report, part[found])), 0) === part.length;
}

const isCommand = (report: Report): boolean => !("wakePhrase" in report);

/** For a recording that is heard with no need of a wake phrase, which is then not reported. */
export function withoutWaking(expectation: Expectation, { kind }: Model): Expectation {
  return kind === "wake-phrase" ? expectation : { reports: expectation.reports.filter(isCommand), needsWaking: false };
}

/** Undefined if what was heard is right. */
export function faultOf({ reports: expected }: Expectation, reports: Report[]): Fault | undefined {
  // A sentence that leaves out the wake phrase does not say whether the recording has it.
  const heard = expected.length > 0 && expected.every(isCommand) ? reports.filter(isCommand) : reports;
  if (isDeepStrictEqual(expected, heard)) return undefined;
  if (isWithin(expected, heard)) return "false";
  // Some of a string of words is another string.
  const isPartial = !heard.some((report) => "word" in report) && isWithin(heard, expected);
  return isPartial ? "missed" : "wrong";
}

export function describeReports(reports: Report[]): string {
  const texts = reports.map((report) => {
    if ("word" in report) return report.word;
    if ("wakePhrase" in report) return `[${report.wakePhrase}]`;
    const slots = Object.entries(report.slots).map(([name, value]) => `${name}=${value}`);
    return slots.length > 0 ? `${report.intent}(${slots.join(", ")})` : report.intent;
  });
  return texts.join(" ") || "nothing";
}

/** Such as `expected fan(speed=3), heard nothing (unsure: "fan speed two")`. */
export function describeFault(expectation: Expectation, reports: Report[], utterances: Utterance[]): string {
  const rejections = utterances.flatMap(({ rejected, reason = "rejected", guess }) =>
    rejected ? [guess ? `${reason}: "${guess.text}"` : reason] : [],
  );
  const why = reports.some(isCommand) || rejections.length === 0 ? "" : ` (${[...new Set(rejections)].join("; ")})`;
  return `expected ${describeReports(expectation.reports)}, heard ${describeReports(reports)}${why}`;
}
