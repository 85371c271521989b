import { FLACDecoder, type FLACDecodedAudio } from "@wasm-audio-decoders/flac";
import { LifterError } from "../../device/errors.js";
import type { ByteReader } from "./byte-reader.js";
import { needsConverting } from "./other-formats.js";
import { checkLayout, truncation, type Block, type Recording, type Warn } from "./pcm.js";

/** Silence packs thousands of samples into a few bytes, so the decoder is fed little at a time. */
const FEED_BYTES: number = 4096;
const STREAM_INFO_BYTES: number = 34;

interface StreamInfo {
  rate: number;
  channels: number;
  bits: number;
  /** 0 when the encoder did not know. */
  frames: number;
}

function damaged(reader: ByteReader): LifterError {
  return new LifterError(reader.name, "this FLAC file is damaged or cut short", "Copy or export it again.");
}

/** Reads STREAMINFO (RFC 9639, 8.2) and skips the other metadata, whose pictures could pass for frames. */
async function readMetadata(reader: ByteReader): Promise<StreamInfo> {
  const start = await reader.peek(8 + STREAM_INFO_BYTES);
  if (start.length < 8 + STREAM_INFO_BYTES) throw damaged(reader);
  const fields = start.readBigUInt64BE(18);
  await reader.skip(4);
  for (let last = false; !last;) {
    const header = await reader.take(4);
    if (header.length < 4) throw damaged(reader);
    last = header[0] >= 0x80;
    await reader.skip(header.readUIntBE(1, 3));
  }
  return {
    rate: Number(fields >> 44n),
    channels: Number((fields >> 41n) & 7n) + 1,
    bits: Number((fields >> 36n) & 31n) + 1,
    frames: Number(BigInt.asUintN(36, fields)),
  };
}

/** The decoder divides by the largest positive sample. This undoes that, so that the integers come back exactly. */
function interleave({ channelData, samplesDecoded }: FLACDecodedAudio, { channels, bits }: StreamInfo): Block {
  const block = bits > 16 ? new Float64Array(samplesDecoded * channels) : new Int16Array(samplesDecoded * channels);
  const largest = 2 ** (bits - 1) - 1;
  const step = 2 ** (16 - bits);
  channelData.forEach((samples, channel) => {
    for (let i = 0; i < samplesDecoded; i++) block[i * channels + channel] = Math.round(samples[i] * largest) * step;
  });
  return block;
}

async function* decodeFrames(reader: ByteReader, info: StreamInfo, warn: Warn): AsyncGenerator<Block> {
  const decoder = new FLACDecoder();
  await decoder.ready;
  let frames = 0;
  let errors = 0;
  try {
    for (let ended = false; !ended;) {
      const bytes = await reader.takeSome(FEED_BYTES);
      ended = bytes.length === 0;
      const decoded = await (ended ? decoder.flush() : decoder.decode(new Uint8Array(bytes))).catch(() => {
        throw damaged(reader);
      });
      errors += decoded.errors.length;
      if (decoded.samplesDecoded === 0) continue;
      if (decoded.channelData.length !== info.channels) throw damaged(reader);
      frames += decoded.samplesDecoded;
      yield interleave(decoded, info);
    }
  } finally {
    decoder.free();
  }
  if (frames < info.frames) warn(truncation(frames, info.frames, info.rate));
  else if (errors > 0) warn("some of its FLAC frames are damaged");
}

export async function openFlac(reader: ByteReader, warn: Warn): Promise<Recording> {
  const info = await readMetadata(reader);
  checkLayout(reader.name, info.rate, info.channels);
  if (![8, 12, 16, 20, 24].includes(info.bits)) throw needsConverting(reader.name, `${info.bits}-bit FLAC`, "ffmpeg");
  const { rate, channels, bits, frames } = info;
  return { rate, channels, wide: bits > 16, seconds: frames / rate, blocks: decodeFrames(reader, info, warn) };
}
