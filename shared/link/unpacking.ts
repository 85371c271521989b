// A model may be stored packed, where flash is scarcer than RAM. Each bit is coded by asymmetric numeral systems (Duda,
// 2013), at a chance that is learned for its place: its byte's parity, and the bits before it in that byte.
import type { Int } from "../arithmetic/formats.js";
import { viewInt16 } from "../arithmetic/primitives.js";
import { fill16 } from "../arithmetic/vectors.js";

export const CHANCE_BITS: Int = 12;
export const CERTAIN: Int = 1 << CHANCE_BITS;
export const CHANCE_PLACES: Int = 512;
/** The coder's state is at least this, and below 256 times this. */
export const LEAST_CODER_STATE: Int = 1 << 20;
const LEARNING_SHIFT: Int = 4;

export function forgetChances(chances: Int16Array): void {
  fill16(chances, CHANCE_PLACES, CERTAIN >> 1);
}

/** Each is the chance of a 0, and stays between the two certainties. */
export function learnBit(chances: Int16Array, place: Int, bit: Int): void {
  chances[place] += bit === 0 ? (CERTAIN - chances[place]) >> LEARNING_SHIFT : 0 - (chances[place] >> LEARNING_SHIFT);
}

/** `count` is a multiple of 4, and `bytes` has 2 * CHANCE_PLACES more to work in. */
export function unpackModel(bytes: Uint8Array, count: Int, packed: Uint8Array): void {
  const chances = viewInt16(bytes, count, CHANCE_PLACES);
  forgetChances(chances);
  let state = 0;
  let taken = 0;
  for (let at = 0; at < count; at++) {
    let bits = 1;
    while (bits < 256) {
      for (; state < LEAST_CODER_STATE; taken++) state = (state << 8) | packed[taken];
      const place = ((at & 1) << 8) | bits;
      const chance = chances[place];
      const share = state & (CERTAIN - 1);
      const bit = share < chance ? 0 : 1;
      state = (state >> CHANCE_BITS) * (bit === 0 ? chance : CERTAIN - chance) + share - bit * chance;
      learnBit(chances, place, bit);
      bits = 2 * bits + bit;
    }
    bytes[at] = bits - 256;
  }
}
