import { createReadStream, statSync } from "node:fs";
import { open, stat } from "node:fs/promises";
import { dirname, join, relative, resolve, sep } from "node:path";
import { LifterError } from "../../device/errors.js";
import { findAudio, hasAudioName, visibleEntries } from "./audio-names.js";
import { onFile } from "./file-errors.js";
import { decodeText, looksLikeText } from "./text.js";
import { splitWords, unifySpellings } from "./words.js";

/** One recording and what is said in it. */
export interface DatasetEntry {
  /** Where the audio is, usable from the current folder. */
  path: string;
  /** The path as the manifest spells it. */
  name: string;
  words: string[];
  speaker?: string;
  /** The manifest's other columns, the speaker's first. */
  columns: string[];
}

export interface DatasetOptions {
  onWarning?: (message: string) => void;
}

const MOST_MANIFEST_BYTES: number = 64 << 20;

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** Looks beside the manifest, then in the current folder, allowing for Windows' separators and macOS's accents. */
function locate(folder: string, name: string): string | undefined {
  const slashed = name.replaceAll("\\", "/");
  for (const base of [folder, "."]) {
    for (const spelling of new Set([name, slashed, slashed.normalize("NFC"), slashed.normalize("NFD")])) {
      if (isFile(resolve(base, spelling))) return resolve(base, spelling);
    }
  }
  return undefined;
}

async function readManifestText(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    if (length === 0 && /^(PK.{2}|\xd0\xcf)/s.test(chunk.toString("latin1", 0, 4)) && !looksLikeText(chunk)) {
      throw new LifterError(path, "it is a spreadsheet or an archive", "Save the table as CSV, or unpack the archive.");
    }
    chunks.push(chunk);
    length += chunk.length;
    if (length > MOST_MANIFEST_BYTES) throw new LifterError(path, "a manifest may be 64 MB at most", "Split it.");
  }
  return decodeText(path, Buffer.concat(chunks));
}

async function readManifest(path: string, { onWarning }: DatasetOptions): Promise<DatasetEntry[]> {
  if (hasAudioName(path)) {
    const cure = "Give a manifest of path<TAB>words lines, or a folder with one subfolder per word.";
    throw new LifterError(path, "it is one recording, with no transcript", cure);
  }
  const { parseManifest } = await import("./manifest.js");
  const folder = dirname(path);
  const rows = parseManifest(
    path,
    await readManifestText(path),
    (name) => locate(folder, name) !== undefined,
    onWarning,
  );
  return rows.map(({ name, transcript, columns }) => ({
    path: locate(folder, name) ?? resolve(folder, name.replaceAll("\\", "/")),
    name,
    words: splitWords(transcript),
    speaker: columns[0] || undefined,
    columns,
  }));
}

const unlisted = (path: string, words: string[] = []): DatasetEntry => ({ path, name: path, words, columns: [] });

async function readWordFolders(path: string, { onWarning }: DatasetOptions): Promise<DatasetEntry[]> {
  const takes: DatasetEntry[][] = [];
  let strays = 0;
  for (const { name, isFolder } of await visibleEntries(path)) {
    const folder = join(path, name);
    if (!isFolder) {
      if (hasAudioName(name)) strays++;
    } else if (/^_.*_$/.test(name)) {
      onWarning?.(`${folder}: left out, since a name between underscores is not a word`);
    } else {
      const files = await findAudio(folder);
      if (files.length === 0) onWarning?.(`${folder}: left out, since it holds no audio files`);
      takes.push(files.map((file) => unlisted(file, splitWords(name))));
    }
  }
  if (takes.every((files) => files.length === 0)) {
    const cure = "Put each word's takes in a subfolder named after it, or give a manifest.";
    throw new LifterError(path, "it has no subfolder with audio files", cure);
  }
  if (strays > 0) onWarning?.(`${path}: ${strays} audio files were left out, since they are in no word's subfolder`);
  return takes.flat();
}

/** Reads a manifest, or a folder with one subfolder of takes per word. Words that differ only in case become one. */
export async function readDataset(path: string, options: DatasetOptions = {}): Promise<DatasetEntry[]> {
  const entries = await onFile(path, async () =>
    (await stat(path)).isDirectory() ? readWordFolders(path, options) : readManifest(path, options),
  );
  const transcripts = unifySpellings(entries.map(({ words }) => words));
  return entries.map((entry, at) => ({ ...entry, words: transcripts[at] }));
}

async function isManifest(path: string): Promise<boolean> {
  if (/\.(tsv|csv|txt|lst|list|xlsx?|ods)$/i.test(path)) return true;
  if (hasAudioName(path) || !isFile(path)) return false;
  const file = await open(path);
  const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(512) }).finally(() => file.close());
  return looksLikeText(buffer.subarray(0, bytesRead));
}

/**
 * The recordings that an input stands for: itself, the rows of a manifest, or all the audio under a folder, with its
 * subfolders' names for words.
 */
export async function listRecordings(input: string, options: DatasetOptions = {}): Promise<DatasetEntry[]> {
  if (input === "-") return [unlisted(input)];
  return onFile(input, async () => {
    if (!(await stat(input)).isDirectory())
      return (await isManifest(input)) ? readDataset(input, options) : [unlisted(input)];
    const files = await findAudio(input);
    if (files.length === 0) throw new LifterError(input, "it holds no audio files", "Check the path.");
    const wordsOf = (file: string): string[] => splitWords(relative(input, file).split(sep).slice(0, -1)[0] ?? "");
    return files.map((file) => unlisted(file, wordsOf(file)));
  });
}
