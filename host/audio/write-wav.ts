import { LifterError } from "../../device/errors.js";
import { writeFileAtomic } from "../files/atomic.js";
import { hasAudioName } from "../files/audio-names.js";
import type { Audio } from "./read.js";

const HEADER_BYTES: number = 44;

/** The bytes of a 16-bit mono WAV file. */
export function encodeWav({ rate, samples }: Audio): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES + samples.byteLength);
  bytes.write("RIFF", 0, "latin1");
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.write("WAVEfmt ", 8, "latin1");
  bytes.writeUInt32LE(16, 16); // size of the format chunk
  bytes.writeUInt16LE(1, 20); // integer PCM
  bytes.writeUInt16LE(1, 22); // channels
  bytes.writeUInt32LE(rate, 24);
  bytes.writeUInt32LE(2 * rate, 28); // bytes per second
  bytes.writeUInt16LE(2, 32); // bytes per sample frame
  bytes.writeUInt16LE(16, 34); // bits per sample
  bytes.write("data", 36, "latin1");
  bytes.writeUInt32LE(samples.byteLength, 40);
  for (let i = 0; i < samples.length; i++) bytes.writeInt16LE(samples[i], HEADER_BYTES + 2 * i);
  return bytes;
}

/** Writes a 16-bit mono WAV file, whole or not at all. */
export async function writeWav(path: string, audio: Audio): Promise<void> {
  if (hasAudioName(path) && !/\.wave?$/i.test(path))
    throw new LifterError(path, "only WAV is written", "Name it .wav.");
  await writeFileAtomic(path, encodeWav(audio));
}
