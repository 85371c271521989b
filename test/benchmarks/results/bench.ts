// What the experiments share: the data, trained models kept between runs, and word error.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readAudio } from "../../../host/audio/read.js";
import { readTakes } from "../../../host/audio/read-takes.js";
import { addCounts, alignWords, countErrors, totalErrors } from "../../../host/evaluation/scoring.js";
import { readDataset } from "../../../host/files/dataset.js";
import { loadModel, saveModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { train } from "../../../host/whole-word/train.js";
import { noisySet, streamSet } from "./sets.js";

export const [corpus, speech, work] = process.argv.slice(2);

const read = new Map();
export function takesOf(...path) {
  if (!read.has(join(...path))) read.set(join(...path), readTakes(join(...path)));
  return read.get(join(...path));
}

/** The takes of one part of a corpus, by speaker. */
export async function bySpeaker(name, part) {
  const [entries, takes] = [await readDataset(join(corpus, name, part)), await takesOf(corpus, name, part)];
  return [...new Set(entries.map(({ speaker }) => speaker))].map((speaker) =>
    takes.filter((_, at) => entries[at].speaker === speaker),
  );
}

export const soundOf = async (rate, ...path) => (await readAudio(join(corpus, ...path), { rate })).samples;
const soundsIn = (folder, rate) =>
  Promise.all(
    readdirSync(join(corpus, folder))
      .filter((file) => file.endsWith(".wav"))
      .sort()
      .map((file) => soundOf(rate, folder, file)),
  );
export const testNoises = (rate) => soundsIn("noise/test", rate);

async function makeSet(name, set) {
  const takes = await takesOf(corpus, name, "test.tsv");
  const { rate } = takes[0].audio;
  if (set === "clean") return takes;
  if (set === "stream") return streamSet(takes, await testNoises(rate));
  return noisySet(takes, await testNoises(rate), set === "channel" ? await soundsIn("channel", rate) : undefined);
}

/** The clean, noise, channel or stream set of a corpus. */
export function setOf(name, set) {
  if (!read.has(`${name} ${set}`)) read.set(`${name} ${set}`, makeSet(name, set));
  return read.get(`${name} ${set}`);
}

export async function kept(name, make) {
  const path = join(work, `${name}.lifter`);
  if (!existsSync(path)) await saveModel(path, await make());
  return loadModel(path);
}

export const trained = (name, method, options = {}, label = method) =>
  kept(`${name}-${label}`, async () => train(await takesOf(corpus, name, "train.tsv"), { method, ...options }));

export const percentWrong = (counts) => (100 * totalErrors(addCounts(counts))) / addCounts(counts).words;

/** Each take is heard from `state`, or with `keepState` from what the last one left. */
export function wordError(model, takes, { words = 0, keepState = false, state = undefined } = {}) {
  const simulator = new Simulator(model, { words });
  return percentWrong(
    takes.map((take) => {
      const heard = simulator.recognize(take.audio.samples, state);
      if (keepState) state = simulator.environment();
      return countErrors(alignWords(take.words, heard));
    }),
  );
}
