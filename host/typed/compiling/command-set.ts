// Command files, compiled to a graph of words with their pronunciations. docs/command-files.md describes them.
import { closeSync, openSync, readSync } from "node:fs";
import { LifterError } from "../../../device/errors.js";
import { explainFileError } from "../../files/file-errors.js";
import { decodeText } from "../../files/text.js";
import { groupsOf } from "../commands/groups.js";
import { LIMITS, withCommas } from "../commands/limits.js";
import { quote, Reporter, tidy } from "../commands/source.js";
import { isTemplate } from "../commands/template.js";
import { parseTextFile } from "../commands/text-file.js";
import type { CommandSet, Word } from "../commands/types.js";
import { parseYamlFile } from "../commands/yaml-file.js";
import { Lexicon, parsePronunciations } from "../english/lexicon.js";
import { readAloud } from "../english/reading.js";
import { buildCommandSet } from "./build.js";
import { warnOfLikenesses } from "./sound-alike.js";

export interface CommandOptions {
  onWarning?: (message: string) => void;
  /** The user's own, in CMUdict's form: a file's path, or text with a name for messages. */
  pronunciations?: string | { name: string; text: string };
  /** Wake phrases, which are then pronounced as the file says. */
  phrases?: string[];
}

function tooLong(name: string, mostBytes: number): LifterError {
  const problem = `it is longer than the limit of ${withCommas(mostBytes)} bytes`;
  return new LifterError(name, problem, "Check that it is the right file, or split it.");
}

/** Reads no further than the limit, since a pipe has no size to check first. */
function readText(path: string, mostBytes: number): string {
  // UTF-16 takes two bytes a letter.
  const bytes = Buffer.alloc(2 * mostBytes + 3);
  let length = 0;
  try {
    const file = openSync(path, "r");
    try {
      for (let count = 1; count > 0 && length < bytes.length; length += count) {
        count = readSync(file, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw explainFileError(error, path);
  }
  if (length === bytes.length) throw tooLong(path, mostBytes);
  return decodeText(path, bytes.subarray(0, length));
}

function lexiconFor(
  report: Reporter,
  howToGive: (word: string, phones: string) => string,
  options: CommandOptions,
): Lexicon {
  const lexicon = new Lexicon(report, howToGive);
  const own = options.pronunciations;
  if (own === undefined) return lexicon;
  const { name, text } = typeof own === "string" ? { name: own, text: readText(own, LIMITS.pronunciationBytes) } : own;
  if (Buffer.byteLength(text) > LIMITS.pronunciationBytes) throw tooLong(name, LIMITS.pronunciationBytes);
  lexicon.define(parsePronunciations(text), new Reporter(name, options.onWarning));
  return lexicon;
}

/** Compiles the text of a command file. It is YAML if `name` ends so, or if it has the key "intents". */
export function parseCommands(text: string, name: string, options: CommandOptions = {}): CommandSet {
  if (Buffer.byteLength(text) > LIMITS.fileBytes) throw tooLong(name, LIMITS.fileBytes);
  const report = new Reporter(name, options.onWarning);
  const isYaml = /\.(ya?ml|json)$/i.test(name) || /^[\ufeff{ ]*["']?intents["']? *:/m.test(text);
  const source = isYaml ? parseYamlFile(text, report) : parseTextFile(text, report);
  if (source.intents.length === 0) {
    const cure = isYaml ? 'Put them below "intents:".' : 'Write one on each line, such as "lights on".';
    throw report.error(0, "it has no commands", cure);
  }
  const howToGive = (word: string, phones: string): string =>
    isYaml ? `put "${word}: ${phones}" under "pronunciations"` : `add the line "${word} = ${phones}"`;
  const lexicon = lexiconFor(report, howToGive, options);
  lexicon.define(source.pronunciations, report);
  const phrases = options.phrases?.map((phrase) => pronouncePhrase(phrase, options, lexicon));
  const set = { ...buildCommandSet(source, lexicon, report), groups: groupsOf(source.intents, report), phrases };
  const lines = source.intents.map(({ line }) => line);
  if (options.onWarning) warnOfLikenesses(set, lines, report);
  return set;
}

export function readCommands(path: string, options: CommandOptions = {}): Promise<CommandSet> {
  return new Promise((resolve) => resolve(parseCommands(readText(path, LIMITS.fileBytes), path, options)));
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
  const lexicon =
    ofFile ?? lexiconFor(report, (word, phones) => `put "${word} ${phones}" in a file of pronunciations`, options);
  const words = tokens.flatMap((token) => readAloud(token, lexicon.isKnown).flatMap(([plainest]) => plainest));
  if (words.length === 0) throw report.error(0, "it has no words to say", 'Give some, such as "hey computer".');
  return words.map((word) => lexicon.pronounce(word.toLowerCase(), word === word.toUpperCase(), 0));
}
