// Packs sections into the file that shared/model/reader.ts reads, and unpacks them again.
import { crc32 } from "../../shared/arithmetic/crc32.js";
import { SECTION_CRITICAL_BANDS, SECTION_J_MAPS } from "../../shared/compensation/critical-bands.js";
import {
  FIRST_SECTION_OF_VERSION_2,
  FIRST_SECTION_OF_VERSION_3,
  MODEL_CHECKED_FROM,
  MODEL_ENTRY_BYTES,
  MODEL_HEADER_BYTES,
  MODEL_MAGIC,
} from "../../shared/model/reader.js";

export type Sections = Map<number, ArrayBufferView>;

/** A section of settings, from their indexes to their values. */
export function settingsSection(settings: Record<number, number>): Int32Array {
  const length = Math.max(...Object.keys(settings).map(Number)) + 1;
  return Int32Array.from({ length }, (_, index) => Math.round(settings[index] ?? 0));
}

/** A table with `shift` fractional bits, rounded and saturated. */
export function toFixed16(length: number, shift: number, valueAt: (index: number) => number): Int16Array {
  return Int16Array.from({ length }, (_, i) => Math.max(-32768, Math.min(32767, Math.round(valueAt(i) * 2 ** shift))));
}

/** These belong to version 2, though their ids are higher. */
const RASTA_SECTIONS: number[] = [SECTION_CRITICAL_BANDS, SECTION_J_MAPS];

const padded = (bytes: number): number => (bytes + 3) & ~3;

export function packSections(sections: Sections): Uint8Array {
  let offset = MODEL_HEADER_BYTES + sections.size * MODEL_ENTRY_BYTES;
  const bytes = new Uint8Array([...sections.values()].reduce((sum, data) => sum + padded(data.byteLength), offset));
  const words = new Int32Array(bytes.buffer);
  const last = Math.max(
    ...[...sections.keys()].map((id) => (RASTA_SECTIONS.includes(id) ? FIRST_SECTION_OF_VERSION_2 : id)),
  );
  const version = last < FIRST_SECTION_OF_VERSION_2 ? 1 : last < FIRST_SECTION_OF_VERSION_3 ? 2 : 3;
  words.set([MODEL_MAGIC, version, bytes.length, 0, sections.size]);
  [...sections]
    .sort(([a], [b]) => a - b)
    .forEach(([id, data], index) => {
      words.set([id, offset, data.byteLength], (MODEL_HEADER_BYTES + index * MODEL_ENTRY_BYTES) / 4);
      bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), offset);
      offset += padded(data.byteLength);
    });
  words[3] = crc32(bytes, MODEL_CHECKED_FROM, bytes.length);
  return bytes;
}

/** The sections of a model that has passed checkModel, as views of its bytes. */
export function unpackSections(bytes: Uint8Array): Map<number, Uint8Array> {
  const words = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  const sections = new Map<number, Uint8Array>();
  for (let index = 0; index < words[4]; index++) {
    const [id, offset, size] = words.subarray((MODEL_HEADER_BYTES + index * MODEL_ENTRY_BYTES) / 4);
    if (!sections.has(id)) sections.set(id, bytes.subarray(offset, offset + size));
  }
  return sections;
}
