import { parse } from "csv-parse/sync";
import { LifterError } from "../../device/errors.js";
import { AUDIO_EXTENSION, hasAudioName } from "./audio-names.js";

export interface ManifestRow {
  name: string;
  transcript: string;
  /** The other cells in order, except that the speaker's comes first. */
  columns: string[];
}

/** Where a table keeps what, by column number; -1 for nowhere. */
interface Layout {
  path: number;
  words: number;
  speaker: number;
}

// Each list is in order of preference, and spelt without case, spaces or punctuation.
const PATH_TITLES: string[] =
  "path filepath audiofilepath audiopath wavfilename wavpath filename file audiofile audio wav recording clip".split(
    " ",
  );
const WORDS_TITLES: string[] =
  "words word transcript transcription text sentence label phrase command keyword utterance class".split(" ");
const SPEAKER_TITLES: string[] = "speaker speakerid speakername spk spkid clientid talker".split(" ");

const DELIMITERS: string[] = ["\t", ";", ",", "|"];
const SAMPLE_LINES: number = 200;
const SPACED_ROW: RegExp = new RegExp(`^"?(.+?${AUDIO_EXTENSION})"?(?:\\s+(.*))?$`, "i");
const SWALLOWED_ROW: RegExp = new RegExp(`\\n.*${AUDIO_EXTENSION}\\b`, "i");

function splitCells(text: string, delimiter: string): string[][] {
  const options = { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true };
  let rows: string[][] | undefined;
  try {
    rows = parse(text, { ...options, ltrim: delimiter !== "\t" });
  } catch {
    rows = undefined;
  }
  // A stray quote in a transcript is just a character, and must not swallow the rows after it.
  if (!rows || rows.some((row) => row.some((cell) => SWALLOWED_ROW.test(cell)))) {
    rows = parse(text, { ...options, quote: false });
  }
  return rows.map((row) => row.map((cell) => cell.trim().replace(/^"([^"]*)"$/, "$1")));
}

/** Rows typed by hand, with spaces between the file and its words. */
function splitSpaced(line: string): string[] {
  const [, name = line, transcript = ""] = SPACED_ROW.exec(line) ?? [];
  return [name, transcript];
}

/** Splits at whichever delimiter sets the most file names apart from other cells. */
function splitTable(text: string, isAudio: (cell: string) => boolean): string[][] {
  const sample = text.split("\n", SAMPLE_LINES).join("\n");
  const scores = DELIMITERS.map(
    (delimiter) => splitCells(sample, delimiter).filter((row) => row.length > 1 && row.some(isAudio)).length,
  );
  const best = Math.max(...scores);
  const rows = splitCells(text, DELIMITERS[scores.indexOf(best)]);
  return rows.map((row) => (isAudio(row[0]) || row.slice(1).some(Boolean) ? row : splitSpaced(row[0])));
}

function findTitle(header: string[], titles: string[]): number {
  const names = header.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ""));
  return titles.map((title) => names.indexOf(title)).find((column) => column >= 0) ?? -1;
}

/** The header's titles decide where they are known. Otherwise the words follow the path, and the speaker the words. */
function findLayout(preamble: string[][], first: string[], path: number): Layout {
  const header = preamble.findLast((row) => Math.max(findTitle(row, PATH_TITLES), findTitle(row, WORDS_TITLES)) >= 0);
  const titled = findTitle(header ?? [], WORDS_TITLES);
  const speaker = findTitle(header ?? [], SPEAKER_TITLES);
  if (titled >= 0 && titled !== path) return { path, words: titled, speaker };
  const words = path > 0 && !first[path + 1] ? path - 1 : path + 1;
  if (speaker >= 0) return { path, words: words === speaker ? words + 1 : words, speaker };
  return { path, words, speaker: Math.max(path, words) + 1 };
}

/**
 * Reads a table of recordings however it was saved. `exists` says whether a cell names a file, for audio whose name
 * does not show what it is.
 */
export function parseManifest(
  path: string,
  text: string,
  exists: (name: string) => boolean,
  warn?: (message: string) => void,
): ManifestRow[] {
  const isAudio = (cell: string): boolean => hasAudioName(cell) || (cell !== "" && exists(cell));
  const isComment = (row: string[]): boolean => /^(#|```)/.test(row[0]) && !exists(row[0]);
  if (/^\s*[{[]\s*["{]/.test(text)) {
    throw new LifterError(path, "it is JSON, not a table", "Save it as lines of path<TAB>words.");
  }
  const rows = splitTable(text, isAudio).filter((row) => row.some(Boolean));
  const start = rows.findIndex((row) => !isComment(row) && row.some(isAudio));
  if (start < 0) {
    throw new LifterError(path, "no line of it names an audio file", "Write a line of path<TAB>words per recording.");
  }
  const [preamble, first] = [rows.slice(0, start), rows[start]];
  const named = first.findIndex(hasAudioName);
  const titled = preamble.map((row) => findTitle(row, PATH_TITLES)).findLast((at) => isAudio(first[at] ?? ""));
  const layout = findLayout(preamble, first, titled ?? (named >= 0 ? named : first.findIndex(isAudio)));
  const titles = new Set(preamble.map((row) => row.join("\t")));
  // Manifests that were joined end to end repeat their header.
  const body = rows.slice(start).filter((row) => !isComment(row) && !titles.has(row.join("\t")));
  return body.flatMap((row) => {
    if (!row[layout.path]) {
      warn?.(`${path}: the row "${row.join(" ").trim()}" names no file, and was left out`);
      return [];
    }
    const others = row.filter((_, at) => at !== layout.path && at !== layout.words && at !== layout.speaker);
    const columns = [row[layout.speaker] ?? "", ...others];
    while (columns.at(-1) === "") columns.pop();
    return { name: row[layout.path], transcript: row[layout.words] ?? "", columns };
  });
}
