// Lists the recordings of public corpora in their own layouts, or of manifests.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LifterError } from "../../../device/errors.js";
import { readDataset } from "../../files/dataset.js";
import { onFile } from "../../files/file-errors.js";

export interface Transcribed {
  path: string;
  /** In lower case, with a space between words. */
  text: string;
  speaker: string;
}

/** Lines of an id and then its text, as both LibriSpeech and Kaldi write them. */
function readTable(path: string): [string, string][] {
  return readFileSync(path, "utf8")
    .split("\n")
    .map((line) => /^(\S+)\s+(.*\S)/.exec(line))
    .flatMap((match) => (match ? [[match[1], match[2]] as [string, string]] : []));
}

function libriSpeech(transcripts: string): Transcribed[] {
  return readTable(transcripts).map(([id, text]) => ({
    path: join(dirname(transcripts), `${id}.flac`),
    text,
    speaker: id.split("-")[0],
  }));
}

/** A Kaldi data folder whose wav.scp names files from the folder above it, as speechocean762's do. */
function kaldiFolder(list: string): Transcribed[] {
  const folder = dirname(list);
  const [texts, speakers] = ["text", "utt2spk"].map((name) => new Map(readTable(join(folder, name))));
  return readTable(list).map(([id, path]) => ({
    path: join(folder, "..", path),
    text: texts.get(id) ?? "",
    speaker: speakers.get(id) ?? id,
  }));
}

function readFolder(folder: string): Transcribed[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .sort()
    .map((file) => join(folder, file))
    .flatMap((file) =>
      file.endsWith(".trans.txt") ? libriSpeech(file) : basename(file) === "wav.scp" ? kaldiFolder(file) : [],
    )
    .filter(({ path }) => existsSync(path));
}

export async function readCorpus(path: string): Promise<Transcribed[]> {
  const recordings = await onFile(path, async () =>
    statSync(path).isDirectory()
      ? readFolder(path)
      : (await readDataset(path)).map(({ path, words, speaker }) => ({
          path,
          text: words.join(" "),
          speaker: speaker ?? path,
        })),
  );
  const transcribed = recordings.filter(({ text }) => text !== "");
  if (transcribed.length > 0) return transcribed.map((one) => ({ ...one, text: one.text.toLowerCase() }));
  throw new LifterError(path, "it holds no transcribed audio", "Give a manifest, or a LibriSpeech or Kaldi folder.");
}
