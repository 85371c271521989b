import { parse, sep } from "node:path";
import { LifterError } from "../../device/errors.js";
import { readAudio } from "../audio/read.js";
import type { ReadTakesOptions } from "../audio/read-takes.js";
import { type DatasetEntry, listRecordings } from "../files/dataset.js";
import type { Pair } from "./calibrate.js";

/** Each noisy entry's clean one: by file name, by folder and name where names repeat, and failing those by order. */
function matchEntries(clean: DatasetEntry[], noisy: DatasetEntry[]): DatasetEntry[] | undefined {
  for (const depth of [0, 1]) {
    const keyOf = ({ path }: DatasetEntry): string =>
      `${depth ? parse(path).dir.split(sep).at(-1) : ""}/${parse(path).name}`;
    const byKey = new Map(clean.map((entry) => [keyOf(entry), entry]));
    const matches = noisy.flatMap((entry) => byKey.get(keyOf(entry)) ?? []);
    if (byKey.size === clean.length && matches.length === noisy.length) return matches;
  }
  return clean.length === noisy.length ? clean : undefined;
}

/** Reads paired recordings. Each side is an audio file, a folder or a manifest. */
export async function readPairs(cleanPath: string, noisyPath: string, options: ReadTakesOptions): Promise<Pair[]> {
  const [clean, noisy] = [await listRecordings(cleanPath, options), await listRecordings(noisyPath, options)];
  const matches = matchEntries(clean, noisy);
  if (!matches) {
    const problem = `its ${noisy.length} recordings do not pair with the ${clean.length} of ${cleanPath}`;
    throw new LifterError(noisyPath, problem, "Give each pair one file name, or list both sides in the same order.");
  }
  const pairs: Pair[] = [];
  for (const [index, { path }] of noisy.entries()) {
    try {
      const { samples } = await readAudio(matches[index].path, options);
      pairs.push({ name: path, clean: samples, noisy: (await readAudio(path, options)).samples });
    } catch (error) {
      if (!(error instanceof LifterError) || !options.onBadFile) throw error;
      options.onBadFile(error);
    }
  }
  return pairs;
}
