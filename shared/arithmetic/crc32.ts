import type { Int } from "./formats.js";

/** The reflected IEEE 802.3 polynomial 0xEDB88320. */
const CRC_POLYNOMIAL: Int = -306674912;

/** The CRC-32 that zlib computes, of bytes[from] up to bytes[to - 1], as a signed integer. */
export function crc32(bytes: Uint8Array, from: Int, to: Int): Int {
  let crc = -1;
  for (let at = from; at < to; at++) {
    crc ^= bytes[at];
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (CRC_POLYNOMIAL & (0 - (crc & 1)));
  }
  return ~crc;
}
