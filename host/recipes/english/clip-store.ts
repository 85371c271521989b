// Clips on disk, as a row of 16-bit values for each frame: its samples for speech, and its log mel powers for other sounds.
// Only the index is in memory, so a thousand hours need little more of it than ten.
import { existsSync, openSync, readFileSync, readSync } from "node:fs";
import { fillFileAtomic, writeFileAtomic } from "../../files/atomic.js";

export interface Source {
  values: Int16Array;
  text: string;
  speaker: string;
}

export interface StoredClip {
  text: string;
  speaker: string;
  /** Its first frame in the store. */
  first: number;
  frames: number;
}

/** Fills `into` from a file's byte `at`. */
export function readInto<Values extends Int16Array | Uint8Array>(file: number, at: number, into: Values): Values {
  readSync(file, into, 0, into.byteLength, at);
  return into;
}

export class ClipStore {
  readonly clips: StoredClip[];
  private readonly file: number;

  private constructor(
    readonly path: string,
    private readonly width: number,
  ) {
    this.clips = JSON.parse(readFileSync(`${path}.json`, "utf8")) as StoredClip[];
    this.file = openSync(`${path}.rows`, "r");
  }

  /** Opens the store at `path`, with `width` values a frame, having made it of `sources` unless an earlier run did. */
  static async of(
    path: string,
    width: number,
    sources: () => AsyncIterable<Source> | Iterable<Source>,
  ): Promise<ClipStore> {
    if (!existsSync(`${path}.json`)) {
      const clips: StoredClip[] = [];
      await fillFileAtomic(`${path}.rows`, async (file) => {
        let first = 0;
        for await (const { values, text, speaker } of sources()) {
          const frames = Math.floor(values.length / width);
          if (frames === 0) continue;
          await file.writeFile(new Uint8Array(values.buffer, values.byteOffset, 2 * frames * width));
          clips.push({ text, speaker, first, frames });
          first += frames;
        }
      });
      await writeFileAtomic(`${path}.json`, JSON.stringify(clips));
    }
    return new ClipStore(path, width);
  }

  read(clip: StoredClip, from: number = 0, to: number = clip.frames): Int16Array {
    return readInto(this.file, 2 * this.width * (clip.first + from), new Int16Array(this.width * (to - from)));
  }
}
