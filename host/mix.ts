import { join, parse } from "node:path";
import { LifterError } from "../device/errors.js";
import { mixSeeds, mixSpeech, type MixSettings } from "../sim/mixing.js";
import { readAudio, type Audio, type AudioOptions } from "./audio/read.js";
import { writeWav } from "./audio/write-wav.js";
import { changesRoom, checkRoom, loadRoom, type RoomOptions } from "./evaluation/room.js";
import { loadNoise } from "./evaluation/sources.js";
import { checkOutputs, writeFileAtomic } from "./files/atomic.js";
import { unlessBad, type BatchOptions } from "./files/batch.js";
import { copyNames } from "./files/copy-names.js";
import type { DatasetEntry } from "./files/dataset.js";
import { tsvLine } from "./files/tables.js";

export interface MixOptions extends AudioOptions, RoomOptions {
  /** An audio file, or white, pink or engine. */
  noise?: string;
  /** Of the speech without its pauses to the noise, in dB. It goes with `noise`. */
  snr?: number;
  /** Seconds without speech to add at each end. The default is 0. */
  pad?: number;
}

export const MIXED_MANIFEST: string = "manifest.tsv";

/** Mixes the `index`th recording of a set. The noise and the room are made once for each rate. */
export function mixerFor(options: MixOptions): (speech: Audio, index: number, name: string) => Promise<Audio> {
  const { noise, snr, pad, seed = 1, onWarning } = options;
  checkRoom(options);
  if ((noise === undefined) !== (snr === undefined) || (noise === undefined && !changesRoom(options))) {
    throw new LifterError(
      "mix",
      "it is not clear what to add",
      "Give --noise with --snr, or --distance, --impulse or --rival.",
    );
  }
  const byRate = new Map<number, MixSettings>();
  return async ({ rate, samples }, index, name) => {
    const settings = byRate.get(rate) ?? {
      rate,
      noise: noise === undefined ? undefined : await loadNoise(noise, rate, options),
      ...(await loadRoom(options, rate)),
    };
    byRate.set(rate, settings);
    if (samples.every((sample) => sample === samples[0])) onWarning?.(`${name}: it is silent, so nothing was added`);
    return { rate, samples: mixSpeech(samples, { ...settings, snr, pad, seed: mixSeeds(seed, index) }).noisy };
  };
}

/** A noisy copy of a recording. If it would clip, all of it is turned down. */
export async function mix(speech: string | Audio, options: MixOptions): Promise<Audio> {
  const mixer = mixerFor(options);
  return typeof speech === "string" ? mixer(await readAudio(speech, options), 0, speech) : mixer(speech, 0, "speech");
}

/** Writes a noisy copy of each entry into a folder, and a manifest of them whose path it returns. */
export async function mixDataset(
  entries: DatasetEntry[],
  folder: string,
  options: MixOptions & BatchOptions,
): Promise<string> {
  if (entries.length === 0) throw new LifterError("mix", "there are no recordings", "Give at least one.");
  const { noise, snr, impulse, distance, rival } = options;
  const mixer = mixerFor(options);
  const names = copyNames(
    entries.map(({ path }) => path),
    "wav",
  );
  const manifest = join(folder, MIXED_MANIFEST);
  await checkOutputs(
    [manifest, ...names.map((name) => join(folder, name))],
    [noise, impulse, rival, ...entries.map(({ path }) => path)],
  );
  const condition = [
    noise && `${snr}dB ${parse(noise).name}`,
    impulse && parse(impulse).name,
    distance && `${distance}m`,
    rival && "rival",
  ]
    .filter(Boolean)
    .join(" ");
  const lines: string[] = [];
  for (const [index, { path, words, speaker = "" }] of entries.entries()) {
    options.onProgress?.(index, entries.length);
    const speech = await unlessBad(options, () => readAudio(path, options));
    if (!speech) continue;
    await writeWav(join(folder, names[index]), await mixer(speech, index, path));
    lines.push(tsvLine([names[index], words.join(" "), speaker, condition]));
  }
  if (lines.length === 0) throw new LifterError("mix", "no recording could be read", "Mend the files named above.");
  await writeFileAtomic(manifest, lines.join(""));
  return manifest;
}
