// Reads and checks everything that an evaluation needs, before any slow work starts.
import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { basename, parse } from "node:path";
import { LifterError } from "../../device/errors.js";
import { readAudio, type Audio } from "../audio/read.js";
import { findAudio } from "../files/audio-names.js";
import { unlessBad } from "../files/batch.js";
import { readDataset, type DatasetEntry } from "../files/dataset.js";
import { DEFAULT_METHOD, findMethod, METHODS } from "../model/methods.js";
import { loadModel, type Model } from "../model/model.js";
import type { EvaluateOptions } from "./options.js";
import { distinctNames } from "./plan.js";

/** Something to score: a method to train, a ready model, or words that were heard elsewhere. */
export interface Contender {
  name: string;
  method?: string;
  model?: Model;
  heard?: string[];
}

export interface TestRecording extends DatasetEntry {
  /** At the file's own rate, and kept only if a model could use it as it is. */
  audio?: Audio;
  digest: string;
}

const HIGHEST_MODEL_RATE: number = 16000;
const MOST_WORDS_IN_RECORDING: number = 10_000;

export const digestOf = (data: string | NodeJS.ArrayBufferView): string =>
  createHash("sha256").update(data).digest("hex").slice(0, 16);

export async function readTestData(
  data: string,
  options: EvaluateOptions,
  needsAudio: boolean,
): Promise<TestRecording[]> {
  const entries = await readDataset(data, options);
  if (entries.every(({ words }) => words.length === 0)) {
    throw new LifterError(data, "it does not say what is spoken", "Write a line of path<TAB>words per recording.");
  }
  const recordings: TestRecording[] = [];
  for (const [index, entry] of entries.entries()) {
    if (entry.words.length > MOST_WORDS_IN_RECORDING) {
      throw new LifterError(entry.path, `more than ${MOST_WORDS_IN_RECORDING} words cannot be scored`, "Cut it up.");
    }
    options.onProgress?.(index, entries.length, "reading");
    const audio = needsAudio ? await unlessBad(options, () => readAudio(entry.path, options)) : undefined;
    if (needsAudio && !audio) continue;
    const kept = audio && audio.rate <= HIGHEST_MODEL_RATE ? audio : undefined;
    recordings.push({ ...entry, audio: kept, digest: digestOf(audio?.samples ?? "") });
  }
  if (recordings.length === 0) throw new LifterError(data, "none of its recordings could be read", "Mend its paths.");
  return recordings;
}

/** Files and synthetic noises stand for themselves, and folders for the audio in them. */
export async function expandNoises(noises: string[]): Promise<string[]> {
  const expanded: string[] = [];
  for (const noise of noises.flatMap((name) => (existsSync(name) ? name : name.split(",")))) {
    const files = existsSync(noise) && statSync(noise).isDirectory() ? await findAudio(noise) : [noise];
    if (files.length === 0) throw new LifterError(noise, "it holds no audio files", "Check the path.");
    expanded.push(...files);
  }
  return expanded;
}

/** Finds each recording's line by its path as spelt, as resolved, or without its folder. No line means no words. */
async function readHypotheses(path: string, recordings: DatasetEntry[], options: EvaluateOptions): Promise<string[]> {
  const lines = await readDataset(path, options);
  const keys = [
    (entry: DatasetEntry) => entry.name,
    (entry: DatasetEntry) => entry.path,
    (entry: DatasetEntry) => basename(entry.path),
  ];
  const tables = keys.map((key) => {
    const table = new Map<string, string | undefined>();
    for (const line of lines) table.set(key(line), table.has(key(line)) ? undefined : line.words.join(" "));
    return table;
  });
  const heard = recordings.map((entry) =>
    keys.map((key, at) => tables[at].get(key(entry))).find((text) => text !== undefined),
  );
  const missing = heard.filter((text) => text === undefined).length;
  if (missing === heard.length) {
    throw new LifterError(
      path,
      "it has no line of its own for any recording",
      "Give one path<TAB>words line for each.",
    );
  }
  if (missing > 0)
    options.onWarning?.(`${path}: ${missing} recordings have no line of their own, and count as unheard`);
  return heard.map((text) => text ?? "");
}

export function methodsToTrain({ methods, train }: EvaluateOptions): string[] {
  if (train === undefined) {
    if (methods === undefined) return [];
    throw new LifterError("--methods", "there is nothing to train them on", "Give --train DATA, or --model files.");
  }
  const names = (methods ?? ["none", DEFAULT_METHOD]).flatMap((name) =>
    name === "all" ? METHODS.map((method) => method.name) : findMethod(name).name,
  );
  return [...new Set(names)];
}

export async function readContenders(recordings: DatasetEntry[], options: EvaluateOptions): Promise<Contender[]> {
  const { models = [], hypotheses = [] } = options;
  const contenders: Contender[] = methodsToTrain(options).map((method) => ({ name: method, method }));
  for (const given of models) {
    const model = typeof given === "string" ? await loadModel(given) : given;
    const name =
      typeof given === "string" && parse(given).name !== model.method
        ? `${parse(given).name} (${model.method})`
        : model.method;
    if (model.kind === "features")
      throw new LifterError(name, "this model has no words", "Make one with `lifter train`.");
    contenders.push({ name, model });
  }
  for (const path of hypotheses) {
    contenders.push({ name: parse(path).name, heard: await readHypotheses(path, recordings, options) });
  }
  if (contenders.length === 0) {
    const model = await loadModel();
    contenders.push({ name: model.method, model });
  }
  const names = distinctNames(contenders.map(({ name }) => name));
  return contenders.map((contender, at) => ({ ...contender, name: names[at] }));
}
