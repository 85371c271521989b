import { LifterError } from "../../device/errors.js";
import type { ByteReader } from "./byte-reader.js";
import { needsConverting, refuseOtherFormats } from "./other-formats.js";
import { PCM_ENCODINGS, type PcmFormat } from "./pcm-encodings.js";
import { bytesPerSample, checkLayout, decodePcm, describePcm, type Recording, type Warn } from "./pcm.js";
import { openWav, WAV_SIGNATURE } from "./wav.js";

const HEAD_BYTES: number = 40;

/** Skips the ID3v2 tag that taggers put in front of MP3 and sometimes of FLAC. Says whether there was one. */
async function skipId3Tag(reader: ByteReader): Promise<boolean> {
  const header = await reader.peek(10);
  if (header.length < 10 || header.toString("latin1", 0, 3) !== "ID3" || header[3] > 4) return false;
  await reader.skip(10 + header.subarray(6).reduce((size, sevenBits) => size * 128 + sevenBits, 0));
  return true;
}

/** Samples of 8 bits can pass for text, but a run of wider ones has low bytes of every kind. */
function isText(head: Buffer, { encoding }: PcmFormat): boolean {
  return (
    bytesPerSample(encoding) > 1 && new Set(head).size >= 12 && /^[\x20-\x7e\t\r\n]+$/.test(head.toString("latin1"))
  );
}

function openRaw(reader: ByteReader, format: PcmFormat, warn: Warn): Recording {
  const { rate, channels, encoding } = format;
  checkLayout(reader.name, rate, channels);
  if (!PCM_ENCODINGS.includes(encoding)) {
    throw new LifterError(reader.name, `"${encoding}" is not an encoding`, `Use one of ${PCM_ENCODINGS.join(", ")}.`);
  }
  return { ...describePcm(reader, format, Infinity), blocks: decodePcm(reader, format, Infinity, warn) };
}

/** Tells the format from the content, never from the name. Input with no header is read as `raw`, if that is given. */
export async function openRecording(reader: ByteReader, raw: PcmFormat | undefined, warn: Warn): Promise<Recording> {
  const tagged = await skipId3Tag(reader);
  const head = await reader.peek(HEAD_BYTES);
  const text = head.toString("latin1");
  if (WAV_SIGNATURE.test(text)) return openWav(reader, warn);
  if (text.startsWith("fLaC")) return (await import("./flac.js")).openFlac(reader, warn);
  refuseOtherFormats(reader.name, head, raw !== undefined && !tagged);
  if (tagged) throw needsConverting(reader.name, "MP3", "ffmpeg");
  if (head.length === 0) throw new LifterError(reader.name, "it is empty", "Check what was to write it.");
  if (raw && !isText(head, raw)) return openRaw(reader, raw, warn);
  if (raw) throw new LifterError(reader.name, "it is text, not audio", "If it is a manifest, give its path instead.");
  throw new LifterError(
    reader.name,
    "it is neither WAV nor FLAC",
    "If it is raw PCM, give --raw-rate, and --raw-encoding and --raw-channels unless it is 16-bit little-endian mono.",
  );
}
