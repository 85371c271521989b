// A stream of FLAC (RFC 9639): its metadata, and its frames with what damage may lie between them.
import type { ByteReader } from "./byte-reader.js";
import { damagedFile, recordingOf, type Decoded } from "./decoded.js";
import { decodeFrame, MOST_HEADER_BYTES, parseHeader, type FrameHeader } from "./flac-frame.js";
import { checkLayout, truncation, type Recording, type Warn } from "./pcm.js";

const STREAM_INFO_BYTES: number = 34;
/** The most that the metadata can state of a frame. */
const MOST_FRAME_BYTES: number = 1 << 24;
const MOST_DAMAGED_FRAMES: number = 1000;
const TRAILING_TAG: RegExp = /^(TAG|ID3|APETAGEX)/;

/** Each is 0 where it is not known. */
interface StreamInfo {
  rate: number;
  channels: number;
  bits: number;
  samples: number;
}

const NO_INFO: StreamInfo = { rate: 0, channels: 0, bits: 0, samples: 0 };

/** Reads STREAMINFO and skips the other metadata, whose pictures could pass for frames. */
async function readMetadata(reader: ByteReader): Promise<StreamInfo> {
  if ((await reader.peek(4)).toString("latin1") !== "fLaC") return NO_INFO;
  await reader.skip(4);
  let info = NO_INFO;
  for (let last = false; !last;) {
    const header = await reader.take(4);
    if (header.length < 4) throw damagedFile(reader.name, "FLAC");
    last = header[0] >= 0x80;
    if ((header[0] & 0x7f) === 0 && info === NO_INFO) {
      const body = await reader.peek(STREAM_INFO_BYTES);
      if (body.length < STREAM_INFO_BYTES) throw damagedFile(reader.name, "FLAC");
      const fields = body.readBigUInt64BE(10);
      info = {
        rate: Number(fields >> 44n),
        channels: Number((fields >> 41n) & 7n) + 1,
        bits: Number((fields >> 36n) & 31n) + 1,
        samples: Number(BigInt.asUintN(36, fields)),
      };
    }
    await reader.skip(header.readUIntBE(1, 3));
  }
  return info;
}

/** A frame does not state its length, so it is tried on what has arrived, and again when more has. */
async function readFrame(reader: ByteReader, header: FrameHeader): Promise<ReturnType<typeof decodeFrame>> {
  for (let wanted = 1; wanted <= MOST_FRAME_BYTES;) {
    const bytes = await reader.peekAll(wanted);
    const frame = decodeFrame(bytes, header);
    if (frame !== "short" || bytes.length < wanted) return frame;
    // Live audio is tried as soon as any more comes, unless the frame is so long that each try is costly.
    wanted = bytes.length < 1 << 15 ? bytes.length + 1 : 2 * bytes.length;
  }
  return "damaged";
}

/** The format forbids such samples, though a frame that has them may pass its checksum. Returns whether any did. */
function limitToDepth(channels: Float64Array[], bits: number): boolean {
  const most = 2 ** (bits - 1) - 1;
  let limited = false;
  for (const samples of channels) {
    for (let i = 0; i < samples.length; i++) {
      if (samples[i] <= most && samples[i] >= -most - 1) continue;
      samples[i] = samples[i] > 0 ? most : -most - 1;
      limited = true;
    }
  }
  return limited;
}

async function* decodeFrames(reader: ByteReader, info: StreamInfo, warn: Warn): AsyncGenerator<Decoded, void> {
  let [samples, failures] = [0, 0];
  let [isDamaged, overshoots] = [false, false];
  /** What has been passed over since the last sound frame. */
  let lost: { header?: FrameHeader; isTag: boolean } | undefined;
  const stretch = ({ rate, bits }: FrameHeader, channels: Float64Array[]): Decoded => {
    samples += channels[0].length;
    return { rate, channels, scale: 2 ** (16 - bits), wide: bits > 16 };
  };
  for (;;) {
    const bytes = await reader.peekAll(MOST_HEADER_BYTES);
    if (bytes.length === 0) break;
    const header = parseHeader(bytes, 0, info);
    const frame = header && (await readFrame(reader, header));
    if (header && typeof frame === "object") {
      // Silence in place of a damaged frame keeps the times of what follows.
      const missing = lost?.header?.blockSize;
      if (missing) yield stretch(header, new Array<Float64Array>(header.channels).fill(new Float64Array(missing)));
      isDamaged ||= lost !== undefined && (info !== NO_INFO || samples > 0);
      lost = undefined;
      overshoots = limitToDepth(frame.channels, header.bits) || overshoots;
      await reader.take(frame.length);
      yield stretch(header, frame.channels);
      continue;
    }
    if (header && ++failures > MOST_DAMAGED_FRAMES) throw damagedFile(reader.name, "FLAC");
    lost ??= { header, isTag: TRAILING_TAG.test(bytes.toString("latin1", 0, 8)) };
    let next = 1;
    while (next <= bytes.length - MOST_HEADER_BYTES && !parseHeader(bytes, next, info)) next++;
    await reader.take(next);
  }
  if (samples === 0 && (info.samples > 0 || lost?.isTag === false)) throw damagedFile(reader.name, "FLAC");
  if (overshoots) warn("its FLAC encoder was faulty: some samples lie beyond their depth, and were clipped");
  if (isDamaged) warn("some of its FLAC frames are damaged, and the rest were read");
  else if (samples < info.samples) warn(truncation(samples, info.samples, info.rate));
  else if (info.samples === 0 && lost?.isTag === false) warn("it ends in the middle of a frame, which was left out");
}

/** Whether a sound frame lies in these bytes, as in a stream that was joined after its start. */
export function holdsFlacFrame(bytes: Buffer): boolean {
  for (let at = 0, tries = 0; at < bytes.length && tries < 8; at++) {
    const header = parseHeader(bytes, at, NO_INFO);
    if (header && typeof decodeFrame(bytes.subarray(at), header) === "object") return true;
    if (header) tries++;
  }
  return false;
}

export async function openFlac(reader: ByteReader, warn: Warn): Promise<Recording> {
  const info = await readMetadata(reader);
  const recording = await recordingOf(reader.name, decodeFrames(reader, info, warn), warn);
  if (recording) return { ...recording, seconds: info.samples / recording.rate };
  checkLayout(reader.name, info.rate, info.channels);
  return { rate: info.rate, channels: info.channels, wide: false, blocks: (async function* () {})() };
}
