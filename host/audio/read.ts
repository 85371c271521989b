import { readFile } from "node:fs/promises";
import { LifterError } from "../../device/errors.js";
import { onFile } from "../files/file-errors.js";

/** Mono 16-bit audio. */
export interface Audio {
  rate: number;
  samples: Int16Array;
}

export interface AudioOptions {
  /** The rate to deliver, in Hz. The default is the file's own. */
  rate?: number;
  onWarning?: (message: string) => void;
}

/** Mono 16-bit audio, a chunk at a time. It can be iterated once. */
export interface AudioStream extends AsyncIterable<Int16Array> {
  rate: number;
}

export async function readAudio(path: string, options: AudioOptions = {}): Promise<Audio> {
  const bytes = await onFile(path, () => readFile(path));
  const rate = bytes.readUInt32LE(24);
  if (rate !== (options.rate ?? rate)) throw new LifterError(path, `its rate is ${rate} Hz`, "Resample it.");
  let at = 12;
  while (bytes.toString("latin1", at, at + 4) !== "data") at += 8 + bytes.readUInt32LE(at + 4);
  const samples = new Int16Array(Math.min(bytes.readUInt32LE(at + 4), bytes.length - at - 8) >> 1);
  bytes.copy(new Uint8Array(samples.buffer), 0, at + 8);
  return { rate, samples };
}

export async function openAudio(path: string, options: AudioOptions = {}): Promise<AudioStream> {
  const audio = readAudio(path, options);
  return {
    rate: (await audio).rate,
    async *[Symbol.asyncIterator]() {
      yield (await audio).samples;
    },
  };
}
