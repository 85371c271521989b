// Log mel frames on disk. Only the index is in memory, so a thousand hours need little more of it than ten.
import { closeSync, existsSync, openSync, readFileSync, readSync } from "node:fs";
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { fillFileAtomic, writeFileAtomic } from "../../files/atomic.js";
import { featureModel } from "../../model/feature-model.js";
import { Simulator } from "../../simulator.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";

export interface Source {
  samples: Int16Array;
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

/** A function from samples to their log mel frames, by the fixed-point front end. */
export function logMelAnalyser(): (samples: Int16Array) => Int16Array {
  let [frames, filled] = [new Int16Array(), 0];
  const simulator = new Simulator(featureModel("none", ENGLISH_FRONT_END), {
    onFrame: (_, logMel) => frames.set(logMel, PHONE_BANDS * filled++),
  });
  return (samples) => {
    [frames, filled] = [new Int16Array(PHONE_BANDS * Math.ceil(samples.length / ENGLISH_FRONT_END.hop)), 0];
    simulator.recognize(samples);
    return frames.subarray(0, PHONE_BANDS * filled);
  };
}

/** Fills `into` from a file's byte `at`. */
export function readInto<Values extends Int16Array | Uint8Array>(file: number, at: number, into: Values): Values {
  readSync(file, into, 0, into.byteLength, at);
  return into;
}

export class FrameStore {
  readonly clips: StoredClip[];
  private readonly file: number;

  private constructor(readonly path: string) {
    this.clips = JSON.parse(readFileSync(`${path}.json`, "utf8")) as StoredClip[];
    this.file = openSync(`${path}.frames`, "r");
  }

  /** Opens the store at `path`, having made it of `sources` unless an earlier run did. */
  static async of(path: string, sources: () => AsyncIterable<Source>): Promise<FrameStore> {
    if (!existsSync(`${path}.json`)) {
      const analyse = logMelAnalyser();
      const clips: StoredClip[] = [];
      await fillFileAtomic(`${path}.frames`, async (file) => {
        let first = 0;
        for await (const { samples, text, speaker } of sources()) {
          const logMel = analyse(samples);
          const frames = logMel.length / PHONE_BANDS;
          if (frames === 0) continue;
          await file.writeFile(new Uint8Array(logMel.buffer, 0, logMel.byteLength));
          clips.push({ text, speaker, first, frames });
          first += frames;
        }
      });
      await writeFileAtomic(`${path}.json`, JSON.stringify(clips));
    }
    return new FrameStore(path);
  }

  read(clip: StoredClip, from: number = 0, to: number = clip.frames): Int16Array {
    return readInto(this.file, 2 * PHONE_BANDS * (clip.first + from), new Int16Array(PHONE_BANDS * (to - from)));
  }

  close(): void {
    closeSync(this.file);
  }
}
