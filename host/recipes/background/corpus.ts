// The open speech that the background and the verifier are made from. host/models/README.md gives the folder's layout.
import { join } from "node:path";
import { readAudio } from "../../audio/read.js";
import { type DatasetEntry, readDataset } from "../../files/dataset.js";

/** `each` recordings of every speaker of a manifest, by speaker. */
export async function bySpeaker(speech: string, manifest: string, each: number): Promise<DatasetEntry[][]> {
  const speakers = new Map<string | undefined, DatasetEntry[]>();
  for (const entry of await readDataset(join(speech, manifest))) {
    if (!speakers.has(entry.speaker)) speakers.set(entry.speaker, []);
    speakers.get(entry.speaker)?.push(entry);
  }
  return [...speakers.values()].map((entries) => entries.slice(0, each));
}

/** Every second reader is kept out of the background, for the verifier to be fitted on. */
export async function readers(speech: string, each: number, heldOut: boolean): Promise<DatasetEntry[]> {
  return (await bySpeaker(speech, "train/books.tsv", each)).filter((_, at) => (at % 2 === 1) === heldOut).flat();
}

export async function samplesOf(entries: { path: string }[], rate: number): Promise<Int16Array[]> {
  const all: Int16Array[] = [];
  for (const { path } of entries) all.push((await readAudio(path, { rate })).samples);
  return all;
}
