// Command files, compiled to a graph of words with their pronunciations. docs/command-files.md describes them.
import { groupsOf } from "../commands/groups.js";
import { LIMITS, withCommas } from "../commands/limits.js";
import { readText, tooLong } from "../commands/read-text.js";
import { type CommandSource, quote, Reporter, tidy } from "../commands/source.js";
import { type Input, readSources, type SourceOptions } from "../commands/sources.js";
import { isTemplate } from "../commands/template.js";
import type { CommandSet, Word } from "../commands/types.js";
import { Lexicon, parsePronunciations } from "../english/lexicon.js";
import { readAloud } from "../english/reading.js";
import { buildCommandSet } from "./build.js";
import { warnOfLikenesses } from "./sound-alike.js";

export interface CommandOptions extends SourceOptions {
  /** The user's own, in CMUdict's form: a file's path, or text with a name for messages. */
  pronunciations?: string | { name: string; text: string };
  /** Wake phrases, which are then pronounced as the file says. */
  phrases?: string[];
}

function howToGive(form: CommandSource["pronounces"], word: string, phones: string): string {
  if (form === "key") return `put "${word}: ${phones}" under "pronunciations"`;
  return form ? `add the line "${word} = ${phones}"` : `put "${word} ${phones}" in a file of pronunciations`;
}

function lexiconFor(report: Reporter, form: CommandSource["pronounces"], options: CommandOptions): Lexicon {
  const lexicon = new Lexicon(report, (word, phones) => howToGive(form, word, phones));
  const own = options.pronunciations;
  if (own === undefined) return lexicon;
  const { name, text } = typeof own === "string" ? { name: own, text: readText(own, LIMITS.pronunciationBytes) } : own;
  if (Buffer.byteLength(text) > LIMITS.pronunciationBytes) throw tooLong(name, LIMITS.pronunciationBytes);
  lexicon.define(parsePronunciations(text), new Reporter(name, options.onWarning));
  return lexicon;
}

/** Compiles command files, folders of them and texts into one set. */
export function compileCommands(inputs: Input[], options: CommandOptions = {}): CommandSet {
  const { source, report } = readSources(inputs, options);
  const lexicon = lexiconFor(report, source.pronounces, options);
  lexicon.define(source.pronunciations, report);
  const phrases = options.phrases?.map((phrase) => pronouncePhrase(phrase, options, lexicon));
  const { set, intents } = buildCommandSet(source, lexicon, report);
  lexicon.warnOfSlips(source.pronunciations);
  const lines = intents.map(({ line }) => line);
  if (options.onWarning) warnOfLikenesses(set, lines, report);
  return { ...set, groups: groupsOf(intents, report), phrases };
}

export function parseCommands(text: string, name: string, options: CommandOptions = {}): CommandSet {
  return compileCommands([{ text, name }], options);
}

export function readCommands(path: string, options: CommandOptions = {}): Promise<CommandSet> {
  return new Promise((resolve) => resolve(compileCommands([path], options)));
}

/** The words of a wake phrase, in order. A numeral is read in its plainest way. */
export function pronouncePhrase(text: string, options: CommandOptions = {}, ofFile?: Lexicon): Word[] {
  const phrase = tidy(text);
  const report = new Reporter(`the phrase ${quote(phrase)}`, options.onWarning);
  if (isTemplate(phrase)) throw report.error(0, "it has a template's brackets or bars", "Give plain words.");
  const tokens = phrase.split(" ");
  if (phrase.length > LIMITS.sentenceLength || tokens.some((token) => token.length > LIMITS.wordLength)) {
    const limits = `${withCommas(LIMITS.sentenceLength)} characters, or ${LIMITS.wordLength} in a word`;
    throw report.error(0, `it is longer than the limit of ${limits}`, "Shorten it.");
  }
  const lexicon = ofFile ?? lexiconFor(report, undefined, options);
  const words = tokens.flatMap((token) => readAloud(token, lexicon.isKnown).flatMap(([plainest]) => plainest));
  if (words.length === 0) throw report.error(0, "it has no words to say", 'Give some, such as "hey computer".');
  return words.map((word) => lexicon.pronounce(word.toLowerCase(), word === word.toUpperCase(), 0));
}
