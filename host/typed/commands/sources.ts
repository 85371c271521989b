// Finds the command files among files, folders and texts, and merges what they say.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseAnyFormat } from "./formats/detect.js";
import { filesIn } from "./formats/folders.js";
import { isIntentsRepository, keepServed, readIntentsRepository } from "./formats/intents-repository.js";
import { LIMITS } from "./limits.js";
import { mergeSources } from "./merge.js";
import { readText } from "./read-text.js";
import { type CommandSource, listed, Reporter } from "./source.js";

/** The path of a command file or of a folder of them, or a file's text with a name for messages. */
export type Input = string | { text: string; name?: string };

export interface SourceOptions {
  onWarning?: (message: string) => void;
  /** Of OHF-Voice/intents, take every sentence, and not only the lean ones of the intents that the house can serve. */
  allSentences?: boolean;
}

const COMMAND_FILE = /^(?!readme|licen[cs]e|requirements).*\.(ya?ml|txt|csv|tsv|ini)$/i;

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

export function nameOf(inputs: Input[]): string {
  return listed(inputs.map((input) => (typeof input === "string" ? input : (input.name ?? "commands"))));
}

/** The checkout that a folder is, or whose English sentences it is. */
function repositoryAt(input: Input): string | undefined {
  if (typeof input !== "string" || !isFolder(input)) return undefined;
  const depth = ["sentences", "en"].indexOf(basename(resolve(input))) + 1;
  return [input, join(input, "../".repeat(depth))].find(isIntentsRepository);
}

function commandFilesIn(folder: string, report: Reporter): string[] {
  // Home Assistant's own folder has much YAML that is not sentences.
  const parts = existsSync(join(folder, "configuration.yaml")) ? ["custom_sentences/en", "automations.yaml"] : ["en"];
  const chosen = [...parts, "custom_sentences/en"].map((part) => join(folder, part)).filter(existsSync);
  const roots = chosen.length > 0 || parts.length > 1 ? chosen : [folder];
  const files = roots.flatMap((root) => (isFolder(root) ? filesIn(root, COMMAND_FILE, 4) : [root]));
  if (files.length > 0) return files;
  const cure = "Give a folder with .yaml, .txt, .csv or .ini files, or a checkout of OHF-Voice/intents.";
  throw report.forFile(folder).error(0, "this folder has no command files", cure);
}

function parseInput(input: Input, report: Reporter): CommandSource {
  if (typeof input !== "string") return parseAnyFormat(input.text, report);
  return parseAnyFormat(readText(input, LIMITS.fileBytes), report, dirname(input));
}

/** Every file that `readSources` would read, but for those of a checkout of OHF-Voice/intents. */
export function ownFiles<T extends Input>(
  inputs: T[],
  report: Reporter = new Reporter(nameOf(inputs)),
): (T | string)[] {
  const files = inputs
    .filter((input) => !repositoryAt(input))
    .flatMap<T | string>((input) =>
      typeof input === "string" && isFolder(input) ? commandFilesIn(input, report) : [input],
    );
  return [...new Map(files.map((file) => [typeof file === "string" ? resolve(file) : file, file])).values()];
}

export function readSources(inputs: Input[], options: SourceOptions): { source: CommandSource; report: Reporter } {
  const report = new Reporter(nameOf(inputs), options.onWarning);
  const { allSentences = false } = options;
  const repository = inputs.map(repositoryAt).find(Boolean);
  // Home Assistant's own come first, so that the user's rules take the place of theirs.
  const sources = [
    ...(repository ? readIntentsRepository(repository, allSentences, report) : []),
    ...ownFiles(inputs, report).map((input) => parseInput(input, report.forFile(nameOf([input])))),
  ];
  const source = mergeSources(sources, report);
  if (source.intents.length === 0) {
    const cure = source.home
      ? "Give the sentences too: a checkout of OHF-Voice/intents, or files of your own."
      : 'Write one on each line, such as "lights on", or in YAML put them below "intents:".';
    throw report.error(0, "it has no commands", cure);
  }
  return { source: repository && !allSentences ? keepServed(source, report) : source, report };
}
