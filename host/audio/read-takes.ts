import { LifterError } from "../../device/errors.js";
import { readDataset } from "../files/dataset.js";
import { type AudioOptions, readAudio } from "./read.js";
import type { Take } from "./takes.js";

export interface ReadTakesOptions extends AudioOptions {
  /** Gets the error of each file that cannot be read, which is then left out. Without it, the first is thrown. */
  onBadFile?: (error: LifterError) => void;
}

/** Reads the audio and words of a manifest, or of a folder with one subfolder per word. */
export async function readTakes(path: string, options: ReadTakesOptions = {}): Promise<Take[]> {
  const takes: Take[] = [];
  for (const entry of await readDataset(path, options)) {
    try {
      takes.push({ path: entry.path, words: entry.words, audio: await readAudio(entry.path, options) });
    } catch (error) {
      if (!(error instanceof LifterError) || !options.onBadFile) throw error;
      options.onBadFile(error);
    }
  }
  return takes;
}
