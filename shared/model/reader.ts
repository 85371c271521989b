// Reads a model in place. The file is little-endian 32-bit words: magic, version, length, CRC-32 of all that follows,
// section count, then (id, offset, length) per section. Each stage checks its own sections as it binds them.
import { crc32 } from "../arithmetic/crc32.js";
import type { Int } from "../arithmetic/formats.js";
import {
  hasModelChecks,
  NO_BYTES,
  NO_INT16,
  NO_INT32,
  viewBytes,
  viewInt16,
  viewInt32,
} from "../arithmetic/primitives.js";

/** "LFTR" */
export const MODEL_MAGIC: Int = 0x5254464c;
export const MODEL_VERSION: Int = 3;
/** Each version adds the sections from an id on. A model is written as the lowest version that has all its sections. */
export const FIRST_SECTION_OF_VERSION_2: Int = 96;
export const FIRST_SECTION_OF_VERSION_3: Int = 128;
export const MODEL_HEADER_BYTES: Int = 20;
export const MODEL_CHECKED_FROM: Int = 16;
export const MODEL_ENTRY_BYTES: Int = 12;
export const MAX_MODEL_BYTES: Int = 1 << 24;
const MAX_SECTIONS: Int = 64;

export const MODEL_OK: Int = 0;
export const MODEL_NOT_LIFTER: Int = -1;
export const MODEL_TOO_NEW: Int = -2;
export const MODEL_TRUNCATED: Int = -3;
export const MODEL_DAMAGED: Int = -4;
/** The checksum is right, yet the sections disagree with each other. */
export const MODEL_INCONSISTENT: Int = -5;
/** The model's method was left out of this build. */
export const MODEL_NOT_LINKED: Int = -6;

export class ModelReader {
  bytes: Uint8Array = NO_BYTES;
  /** Set by the first section or setting that is out of bounds. Nothing read after that may be indexed. */
  broken: boolean = false;
}

function modelWord(bytes: Uint8Array, at: Int): Int {
  const top = bytes[at + 3];
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | ((top - ((top & 128) << 1)) << 24);
}

/** Checks the header, the checksum and the directory of a model that lies within `available` bytes. */
export function checkModel(bytes: Uint8Array, available: Int): Int {
  if (available < 4 || modelWord(bytes, 0) !== MODEL_MAGIC) return MODEL_NOT_LIFTER;
  if (available < MODEL_HEADER_BYTES) return MODEL_TRUNCATED;
  if (modelWord(bytes, 4) > MODEL_VERSION) return MODEL_TOO_NEW;
  const length = modelWord(bytes, 8);
  if (modelWord(bytes, 4) < 1 || length < MODEL_HEADER_BYTES || length > MAX_MODEL_BYTES) return MODEL_DAMAGED;
  if (length > available) return MODEL_TRUNCATED;
  if (crc32(bytes, MODEL_CHECKED_FROM, length) !== modelWord(bytes, 12)) return MODEL_DAMAGED;
  if (!hasModelChecks(true)) return MODEL_OK;

  const sections = modelWord(bytes, 16);
  if (sections < 0 || sections > MAX_SECTIONS) return MODEL_INCONSISTENT;
  const directoryEnd = MODEL_HEADER_BYTES + sections * MODEL_ENTRY_BYTES;
  if (directoryEnd > length) return MODEL_INCONSISTENT;
  for (let entry = MODEL_HEADER_BYTES; entry < directoryEnd; entry += MODEL_ENTRY_BYTES) {
    const offset = modelWord(bytes, entry + 4);
    const size = modelWord(bytes, entry + 8);
    if (offset < directoryEnd || offset > length || (offset & 3) !== 0) return MODEL_INCONSISTENT;
    if (size < 0 || size > length - offset) return MODEL_INCONSISTENT;
  }
  return MODEL_OK;
}

/** The checksum of a checked model, which also serves as its identity. */
export function modelChecksum(bytes: Uint8Array): Int {
  return modelWord(bytes, 12);
}

/** The word at `field` bytes into a section's directory entry, or 0 when there is no such section. */
function entryField(model: ModelReader, id: Int, field: Int): Int {
  const directoryEnd = MODEL_HEADER_BYTES + modelWord(model.bytes, 16) * MODEL_ENTRY_BYTES;
  for (let entry = MODEL_HEADER_BYTES; entry < directoryEnd; entry += MODEL_ENTRY_BYTES) {
    if (modelWord(model.bytes, entry) === id) return modelWord(model.bytes, entry + field);
  }
  return 0;
}

export function sectionSize(model: ModelReader, id: Int): Int {
  return entryField(model, id, 8);
}

export function requireOfModel(model: ModelReader, condition: boolean): void {
  if (hasModelChecks(!condition)) model.broken = true;
}

function isBroken(model: ModelReader): boolean {
  return hasModelChecks(model.broken);
}

function sectionOffset(model: ModelReader, id: Int, size: Int): Int {
  requireOfModel(model, sectionSize(model, id) === size);
  return entryField(model, id, 4);
}

export function sectionBytes(model: ModelReader, id: Int, count: Int): Uint8Array {
  const offset = sectionOffset(model, id, count);
  return isBroken(model) ? NO_BYTES : viewBytes(model.bytes, offset, count);
}

export function sectionInt16(model: ModelReader, id: Int, count: Int): Int16Array {
  const offset = sectionOffset(model, id, 2 * count);
  return isBroken(model) ? NO_INT16 : viewInt16(model.bytes, offset, count);
}

export function sectionInt32(model: ModelReader, id: Int, count: Int): Int32Array {
  const offset = sectionOffset(model, id, 4 * count);
  return isBroken(model) ? NO_INT32 : viewInt32(model.bytes, offset, count);
}

/** One integer of a section of settings. One that an older model lacks reads as 0; one out of range reads as `low`. */
export function readSetting(model: ModelReader, id: Int, index: Int, low: Int, high: Int): Int {
  const present = 4 * index + 4 <= sectionSize(model, id);
  const value = present ? modelWord(model.bytes, entryField(model, id, 4) + 4 * index) : 0;
  if (!hasModelChecks(value < low || value > high)) return value;
  model.broken = true;
  return low;
}

/** Requires values[0] to values[count - 1] to lie between low and high. */
export function requireWithin(model: ModelReader, values: Int16Array, count: Int, low: Int, high: Int): void {
  for (let i = 0; hasModelChecks(i < count && !model.broken); i++)
    requireOfModel(model, values[i] >= low && values[i] <= high);
}

/** Requires the count + 1 values to climb from `first` to `last` in steps of at least `step`. */
export function requireRising(
  model: ModelReader,
  values: Int16Array,
  count: Int,
  first: Int,
  last: Int,
  step: Int,
): void {
  if (!hasModelChecks(!model.broken)) return;
  requireOfModel(model, values[0] === first && values[count] === last);
  for (let i = 0; i < count; i++) requireOfModel(model, values[i + 1] - values[i] >= step);
}
