// Adds noise to speech, and recognises it with the bundled digit model without and with compensation.
import { join, parse } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { readAudio, type AudioOptions } from "../audio/read.js";
import { writeWav } from "../audio/write-wav.js";
import { checkOutputs } from "../files/atomic.js";
import { readDataset } from "../files/dataset.js";
import { splitWords } from "../files/words.js";
import { mix } from "../mix.js";
import { loadModel } from "../model/model.js";
import { recognize } from "../recognize.js";

export interface DemoOptions extends Omit<AudioOptions, "rate"> {
  /** A recording of English digits. The default is the synthetic clips. */
  input?: string;
  /** What is said in `input`. */
  said?: string;
  noise: string;
  snrs: number[];
  /** A folder to save the noisy audio in. */
  output?: string;
}

export interface DemoRow {
  /** Null for the recording as it is. */
  snr: number | null;
  /** The words heard without compensation, and with. */
  heard: [string[], string[]];
}

export interface Demo {
  method: string;
  clips: { said?: string[]; rows: DemoRow[] }[];
}

/** A moment of noise before the speech, as a board that is already listening has. */
const LEAD_IN_SECONDS: number = 0.5;

export async function demonstrate(options: DemoOptions): Promise<Demo> {
  const { input, said, noise, snrs, output } = options;
  const [plain, robust] = [await loadModel(packagePath("host/models/digits-none.lifter")), await loadModel()];
  const entries =
    input === undefined
      ? await readDataset(packagePath("host/demo/clips/clips.tsv"))
      : [{ path: input, words: said === undefined ? undefined : splitWords(said) }];
  const demo: Demo = { method: robust.method, clips: [] };
  for (const [seed, { path, words }] of entries.entries()) {
    const speech = await readAudio(path, { ...options, rate: robust.frontEnd.rate });
    const rows: DemoRow[] = [];
    for (const snr of [null, ...snrs]) {
      const audio = snr === null ? speech : await mix(speech, { noise, snr, seed, pad: LEAD_IN_SECONDS });
      const [without, compensated] = [
        await recognize(audio, { model: plain }),
        await recognize(audio, { model: robust }),
      ];
      rows.push({ snr, heard: [splitWords(without.text), splitWords(compensated.text)] });
      if (output === undefined || snr === null) continue;
      const copy = join(output, `${parse(path).name}-${snr}dB.wav`);
      await checkOutputs([copy], [path, noise]);
      await writeWav(copy, audio);
    }
    demo.clips.push({ said: words, rows });
  }
  return demo;
}
