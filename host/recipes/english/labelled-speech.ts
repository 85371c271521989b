// A corpus as the trainer reads it: samples and their labels on disk, made once and kept in the work folder.
import { createHash } from "node:crypto";
import { existsSync, openSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { LifterError } from "../../../device/errors.js";
import { crc32 } from "../../../shared/arithmetic/crc32.js";
import { readAudio } from "../../audio/read.js";
import { fillFileAtomic } from "../../files/atomic.js";
import { ENGLISH_FRONT_END, SILENCE } from "../../typed/english/phones.js";
import { analyse, HOP } from "./analysis.js";
import { readCorpus } from "./corpora.js";
import { labelFrames } from "./forced-path.js";
import { phoneOf, UNKNOWN } from "./labels.js";
import { ClipStore, readInto, type Source, type StoredClip } from "./clip-store.js";

/** One speaker in this many is never trained on. */
const HELD_OUT_ONE_IN: number = 32;

/** A file in the work folder for what is made of `inputs`. */
export function workPath(folder: string, ...inputs: string[]): string {
  const hash = createHash("sha256").update(inputs.map((input) => resolve(input)).join("\0"));
  return join(folder, `${basename(inputs[0] ?? "none")}-${hash.digest("hex").slice(0, 8)}`);
}

export function isHeldOut({ speaker }: { speaker: string }): boolean {
  const bytes = new TextEncoder().encode(speaker);
  return (crc32(bytes, 0, bytes.length) >>> 0) % HELD_OUT_ONE_IN === 0;
}

/** A large corpus always has a few bad files, so those are only reported. */
export function storeCorpus(folder: string, corpus: string, report: (line: string) => void): Promise<ClipStore> {
  return ClipStore.of(workPath(folder, corpus), HOP, async function* (): AsyncGenerator<Source> {
    report(`Reading ${corpus}`);
    for (const { path, text, speaker } of await readCorpus(corpus)) {
      try {
        yield { values: (await readAudio(path, { rate: ENGLISH_FRONT_END.rate })).samples, text, speaker };
      } catch (error) {
        if (!(error instanceof LifterError)) throw error;
        report(`Left out ${error.message}`);
      }
    }
  });
}

/** Gives each frame a row of scores, as forcePath takes them. */
export interface FrameScorer {
  scoreFrames(logMel: Int16Array): Float32Array;
  /** A word whose frames score this much below the best, on average, is not what was said. Default: all are. */
  worstFit?: number;
}

export class LabelledSpeech {
  private readonly file: number;

  private constructor(
    readonly store: ClipStore,
    path: string,
  ) {
    this.file = openSync(path, "r");
  }

  /**
   * A clip that its words do not fit is labelled as all silence, and is never drawn.
   * @param name tells these labels from others of the same store
   */
  static async of(
    store: ClipStore,
    name: string,
    scorer: FrameScorer | undefined,
    report: (line: string) => void,
  ): Promise<LabelledSpeech> {
    const path = `${store.path}.${name}`;
    if (scorer && !existsSync(path)) {
      let [failed, spoken, unknown] = [0, 0, 0];
      await fillFileAtomic(path, async (file) => {
        for (const clip of store.clips) {
          const labels = labelFrames(clip.text, scorer.scoreFrames(analyse(store.read(clip))), scorer.worstFit);
          if (!labels) failed++;
          for (const label of labels ?? []) {
            if (label !== SILENCE) spoken++;
            if (phoneOf(label) === UNKNOWN) unknown++;
          }
          writeFileSync(file.fd, labels ?? new Uint8Array(clip.frames).fill(SILENCE));
        }
        return Promise.resolve();
      });
      report(
        `Aligned ${store.clips.length - failed} of ${store.clips.length} clips of ${basename(store.path)}: ` +
          `${(spoken / 360_000).toFixed(1)} h of speech, of which ${((100 * unknown) / spoken).toFixed()} % teaches nothing`,
      );
    }
    return new LabelledSpeech(store, path);
  }

  labels(clip: StoredClip): Uint8Array {
    return readInto(this.file, clip.first, new Uint8Array(clip.frames));
  }
}
