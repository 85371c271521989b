// A frame is a message and its CRC-32 (low byte first), COBS-encoded so that it holds no zero, with a zero on either
// side. Whatever the line loses or invents, the reader is back in step at the next zero.
import { crc32 } from "../arithmetic/crc32.js";
import type { Int } from "../arithmetic/formats.js";
import { NO_BYTES } from "../arithmetic/primitives.js";

export const FRAME_CRC_BYTES: Int = 4;
/** What readFrameByte returns in place of a message's length. */
export const FRAME_INCOMPLETE: Int = -1;
export const FRAME_DAMAGED: Int = -2;

/** The code of a COBS block of 254 bytes, the only one that no zero follows. */
const COBS_FULL_BLOCK: Int = 255;

export class FrameReader {
  /** Receives the message and its CRC. */
  bytes: Uint8Array = NO_BYTES;
  capacity: Int = 0;
  /** Stops at capacity + 1, which marks a frame that is too long. */
  length: Int = 0;
  /** The code of the current COBS block: 0 between frames. */
  blockCode: Int = 0;
  blockLeft: Int = 0;
}

/** The most bytes that a message of `length` bytes takes on the line. */
export function framedBytes(length: Int): Int {
  return length + FRAME_CRC_BYTES + (length >> 7) + 4;
}

function keepFrameByte(reader: FrameReader, byte: Int): void {
  if (reader.length < reader.capacity) reader.bytes[reader.length] = byte;
  if (reader.length <= reader.capacity) reader.length++;
}

function endFrame(reader: FrameReader): Int {
  const length = reader.length - FRAME_CRC_BYTES;
  const whole = reader.blockLeft === 0 && length > 0 && reader.length <= reader.capacity;
  reader.length = 0;
  reader.blockCode = 0;
  reader.blockLeft = 0;
  if (!whole) return FRAME_DAMAGED;
  let crc = crc32(reader.bytes, 0, length);
  for (let i = 0; i < FRAME_CRC_BYTES; i++) {
    if (reader.bytes[length + i] !== (crc & 255)) return FRAME_DAMAGED;
    crc >>= 8;
  }
  return length;
}

/** Takes one byte from the line. When it ends a sound frame, returns the length of the message in reader.bytes. */
export function readFrameByte(reader: FrameReader, byte: Int): Int {
  if (byte === 0) return reader.blockCode === 0 ? FRAME_INCOMPLETE : endFrame(reader);
  if (reader.blockLeft > 0) {
    keepFrameByte(reader, byte);
    reader.blockLeft--;
  } else {
    if (reader.blockCode !== 0 && reader.blockCode !== COBS_FULL_BLOCK) keepFrameByte(reader, 0);
    reader.blockCode = byte;
    reader.blockLeft = byte - 1;
  }
  return FRAME_INCOMPLETE;
}

/** Frames the `length` bytes at message[from] into `line`, which holds framedBytes(length). Returns the bytes used. */
export function writeFrame(line: Uint8Array, message: Uint8Array, from: Int, length: Int): Int {
  let crc = crc32(message, from, from + length);
  let codeAt = 1;
  let at = 2;
  line[0] = 0;
  for (let i = 0; i < length + FRAME_CRC_BYTES; i++) {
    const byte = i < length ? message[from + i] : crc & 255;
    if (i >= length) crc >>= 8;
    if (byte !== 0) {
      line[at] = byte;
      at++;
    }
    if (byte === 0 || at - codeAt === COBS_FULL_BLOCK) {
      line[codeAt] = at - codeAt;
      codeAt = at;
      at++;
    }
  }
  line[codeAt] = at - codeAt;
  line[at] = 0;
  return at + 1;
}
