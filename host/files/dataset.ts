import { readdir, readFile, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { onFile } from "./file-errors.js";

/** One recording and what is said in it. */
export interface Utterance {
  /** Where the audio is, usable from the current folder. */
  path: string;
  /** The path as the manifest spells it. */
  name: string;
  words: string[];
  speaker?: string;
  /** The manifest's columns after the path and the words, the speaker included. */
  columns: string[];
}

export interface DatasetOptions {
  onWarning?: (message: string) => void;
}

/** Reads a manifest, or a folder with one subfolder of takes per word. */
export async function readDataset(path: string, options: DatasetOptions = {}): Promise<Utterance[]> {
  void options;
  return onFile(path, async () => {
    if (!(await stat(path)).isDirectory()) {
      const lines = (await readFile(path, "utf8")).split(/\r?\n/).filter(Boolean);
      return lines.map((line) => {
        const [name, text = "", ...columns] = line.split("\t");
        const words = text.split(" ").filter(Boolean);
        return { path: resolve(dirname(path), name), name, words, speaker: columns[0], columns };
      });
    }
    const utterances: Utterance[] = [];
    for (const folder of await readdir(path, { withFileTypes: true })) {
      if (!folder.isDirectory()) continue;
      for (const file of (await readdir(join(path, folder.name))).sort()) {
        const name = join(path, folder.name, file);
        utterances.push({ path: name, name, words: [folder.name], columns: [] });
      }
    }
    return utterances;
  });
}
