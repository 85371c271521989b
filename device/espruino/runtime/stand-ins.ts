// What the core uses that Espruino lacks, or does far faster itself.
import type { Utilities } from "./espruino.js";

declare const E: Utilities;

/** Math.imul. Each partial product is exact in a double. */
export function lifterImul(a: number, b: number): number {
  return ((((a >> 16) * b) << 16) + (a & 0xffff) * b) | 0;
}

/** Math.clz32. */
export function lifterClz32(bits: number): number {
  return bits < 0 ? 0 : bits === 0 ? 32 : 32 - (bits | 0).toString(2).length;
}

/** The core's crc32. A view of length 0 would reach to the end of the buffer. */
export function lifterCrc32(bytes: Uint8Array, from: number, to: number): number {
  return to > from ? E.CRC32(new Uint8Array(bytes.buffer, bytes.byteOffset + from, to - from)) | 0 : 0;
}
