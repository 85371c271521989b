// Adds noise to speech, and recognises it: typed commands, and digits without and with compensation.
import { join, parse } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { readAudio, type Audio, type AudioOptions } from "../audio/read.js";
import { writeWav } from "../audio/write-wav.js";
import { checkOutputs } from "../files/atomic.js";
import { readDataset } from "../files/dataset.js";
import { splitWords } from "../files/words.js";
import { mix } from "../mix.js";
import { loadModel } from "../model/model.js";
import { type Recognition, recognize } from "../recognize.js";
import { compile } from "../typed/compiling/compile.js";

export interface DemoOptions extends Omit<AudioOptions, "rate"> {
  /** A recording of English digits, or of a command. The default is the synthetic clips. */
  input?: string;
  /** What is said in `input`. */
  said?: string;
  noise: string;
  snrs: number[];
  /** A folder to save the noisy audio in. */
  output?: string;
}

export interface DemoRow<Heard> {
  /** Null for the recording as it is. */
  snr: number | null;
  heard: Heard;
}

export interface DemoClip<Heard> {
  said?: string[];
  rows: DemoRow<Heard>[];
}

export interface DigitDemo {
  method: string;
  /** The words heard without compensation, and with. */
  clips: DemoClip<[string[], string[]]>[];
}

export const DEMO_COMMANDS: string = packagePath("host/demo/clips/kitchen.yaml");
/** A moment of noise before the speech, as a board that is already listening has. */
const LEAD_IN_SECONDS: number = 0.5;

/** Hears the user's recording, or else the bundled manifest's, as it is and at each SNR. */
async function hearInNoise<Heard>(
  options: DemoOptions,
  manifest: string,
  rate: number,
  hear: (audio: Audio) => Promise<Heard>,
): Promise<DemoClip<Heard>[]> {
  const { input, said, noise, snrs, output } = options;
  const entries =
    input === undefined
      ? await readDataset(packagePath("host/demo/clips", manifest))
      : [{ path: input, words: said === undefined ? undefined : splitWords(said) }];
  const clips: DemoClip<Heard>[] = [];
  for (const [seed, { path, words }] of entries.entries()) {
    const speech = await readAudio(path, { ...options, rate });
    const rows: DemoRow<Heard>[] = [];
    for (const snr of [null, ...snrs]) {
      const audio = snr === null ? speech : await mix(speech, { noise, snr, seed, pad: LEAD_IN_SECONDS });
      rows.push({ snr, heard: await hear(audio) });
      if (output === undefined || snr === null) continue;
      const copy = join(output, `${parse(path).name}-${snr}dB.wav`);
      await checkOutputs([copy], [path, noise]);
      await writeWav(copy, audio);
    }
    clips.push({ said: words, rows });
  }
  return clips;
}

export async function demonstrateCommands(commands: string, options: DemoOptions): Promise<DemoClip<Recognition>[]> {
  const model = await compile(commands, { onWarning: options.onWarning });
  return hearInNoise(options, "kitchen.tsv", model.frontEnd.rate, (audio) => recognize(audio, { model }));
}

export async function demonstrateDigits(options: DemoOptions): Promise<DigitDemo> {
  const [plain, robust] = [await loadModel(packagePath("host/models/digits-none.lifter")), await loadModel()];
  const clips = await hearInNoise<[string[], string[]]>(options, "clips.tsv", robust.frontEnd.rate, async (audio) => [
    splitWords((await recognize(audio, { model: plain })).text),
    splitWords((await recognize(audio, { model: robust })).text),
  ]);
  return { method: robust.method, clips };
}
