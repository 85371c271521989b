// The part of MessagePack that the link uses: one flat array of integers and byte strings. A reader or writer that
// meets anything else, or its end, sets `failed` and does nothing more, so callers check once, afterwards.
import type { Int } from "../arithmetic/formats.js";
import { NO_BYTES, wrapShiftLeft } from "../arithmetic/primitives.js";

const PACK_FIXARRAY: Int = 0x90;
const PACK_BIN8: Int = 0xc4;
const PACK_BIN16: Int = 0xc5;
const PACK_UINT8: Int = 0xcc;
const PACK_UINT32: Int = 0xce;
const PACK_INT8: Int = 0xd0;
const PACK_INT16: Int = 0xd1;
const PACK_INT32: Int = 0xd2;
const PACK_ARRAY16: Int = 0xdc;
const PACK_NEGATIVE_FIXINT: Int = 0xe0;

/** A place in a message that is being read or written. */
export class PackCursor {
  bytes: Uint8Array = NO_BYTES;
  start: Int = 0;
  at: Int = 0;
  end: Int = 0;
  /** The array's items: those still to read, or those written. */
  items: Int = 0;
  failed: boolean = false;
}

function placeCursor(cursor: PackCursor, bytes: Uint8Array, start: Int, length: Int): void {
  cursor.bytes = bytes;
  cursor.start = start;
  cursor.at = start;
  cursor.end = start + length;
  cursor.items = 0;
  cursor.failed = false;
}

/** Moves past `count` bytes if they are there. */
function advanceCursor(cursor: PackCursor, count: Int): boolean {
  if (count > cursor.end - cursor.at) cursor.failed = true;
  if (!cursor.failed) cursor.at += count;
  return !cursor.failed;
}

function unpackBigEndian(cursor: PackCursor, count: Int): Int {
  let value = 0;
  if (!advanceCursor(cursor, count)) return 0;
  for (let at = cursor.at - count; at < cursor.at; at++) value = wrapShiftLeft(value, 8) | cursor.bytes[at];
  return value;
}

function unpackTag(cursor: PackCursor): Int {
  if (cursor.items === 0) cursor.failed = true;
  else cursor.items--;
  return unpackBigEndian(cursor, 1);
}

export function beginUnpacking(cursor: PackCursor, bytes: Uint8Array, length: Int): void {
  placeCursor(cursor, bytes, 0, length);
  const tag = unpackBigEndian(cursor, 1);
  if ((tag & 0xf0) === PACK_FIXARRAY) cursor.items = tag & 15;
  else if (tag === PACK_ARRAY16) cursor.items = unpackBigEndian(cursor, 2);
  else cursor.failed = true;
}

/** The next integer. An unsigned one of 2^31 or more comes back as the signed integer with the same bits. */
export function unpackInt(cursor: PackCursor): Int {
  const tag = unpackTag(cursor);
  if (tag < 128) return tag;
  if (tag >= PACK_NEGATIVE_FIXINT) return tag - 256;
  if (tag >= PACK_UINT8 && tag <= PACK_UINT32) return unpackBigEndian(cursor, wrapShiftLeft(1, tag - PACK_UINT8));
  if (tag === PACK_INT8) return (unpackBigEndian(cursor, 1) ^ 0x80) - 0x80;
  if (tag === PACK_INT16) return (unpackBigEndian(cursor, 2) ^ 0x8000) - 0x8000;
  if (tag === PACK_INT32) return unpackBigEndian(cursor, 4);
  cursor.failed = true;
  return 0;
}

/** Passes the next byte string and returns its length: it lies just before cursor.at. */
export function unpackBytes(cursor: PackCursor): Int {
  const tag = unpackTag(cursor);
  if (tag !== PACK_BIN8 && tag !== PACK_BIN16) cursor.failed = true;
  const length = unpackBigEndian(cursor, tag === PACK_BIN8 ? 1 : 2);
  return advanceCursor(cursor, length) ? length : 0;
}

/** Writes `tag`, then the low `count` bytes of `value`. */
function packTagged(cursor: PackCursor, tag: Int, value: Int, count: Int): void {
  if (!advanceCursor(cursor, count + 1)) return;
  let rest = value;
  for (let i = 1; i <= count; i++) {
    cursor.bytes[cursor.at - i] = rest & 255;
    rest >>= 8;
  }
  cursor.bytes[cursor.at - count - 1] = tag;
}

export function beginPacking(cursor: PackCursor, bytes: Uint8Array, start: Int, capacity: Int): void {
  placeCursor(cursor, bytes, start, capacity);
  packTagged(cursor, PACK_ARRAY16, 0, 2);
}

export function packInt(cursor: PackCursor, value: Int): void {
  cursor.items++;
  if (value >= -32 && value < 128) packTagged(cursor, value & 255, 0, 0);
  else if (value >= -32768 && value < 32768) packTagged(cursor, PACK_INT16, value, 2);
  else packTagged(cursor, PACK_INT32, value, 4);
}

export function packBytes(cursor: PackCursor, bytes: Uint8Array, from: Int, count: Int): void {
  cursor.items++;
  packTagged(cursor, PACK_BIN16, count, 2);
  if (!advanceCursor(cursor, count)) return;
  for (let i = 0; i < count; i++) cursor.bytes[cursor.at - count + i] = bytes[from + i];
}

/** Fills in the array's size and returns the message's length, or 0 if it did not fit. */
export function endPacking(cursor: PackCursor): Int {
  if (cursor.failed) return 0;
  cursor.bytes[cursor.start + 1] = cursor.items >> 8;
  cursor.bytes[cursor.start + 2] = cursor.items & 255;
  return cursor.at - cursor.start;
}
