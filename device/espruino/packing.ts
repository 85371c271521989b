// Packs a model as shared/link/unpacking.ts reads it.
import * as coder from "../../shared/link/unpacking.js";

/** The coder works from the last bit to the first, so the chances are learned beforehand. */
export function packModel(bytes: Uint8Array): Uint8Array {
  const chances = new Int16Array(coder.CHANCE_PLACES);
  coder.forgetChances(chances);
  const coded: [bit: number, chance: number][] = [];
  bytes.forEach((byte, at) => {
    for (let shift = 7; shift >= 0; shift--) {
      const [place, bit] = [((at & 1) << 8) | ((256 + byte) >> (shift + 1)), (byte >> shift) & 1];
      coded.push([bit, chances[place]]);
      coder.learnBit(chances, place, bit);
    }
  });
  const packed: number[] = [];
  let state = coder.LEAST_CODER_STATE;
  for (const [bit, chance] of coded.reverse()) {
    const size = bit === 0 ? chance : coder.CERTAIN - chance;
    for (; state >= size * 256 * (coder.LEAST_CODER_STATE >> coder.CHANCE_BITS); state >>= 8) packed.push(state & 255);
    state = Math.floor(state / size) * coder.CERTAIN + (state % size) + bit * chance;
  }
  for (; state > 0; state >>= 8) packed.push(state & 255);
  return Uint8Array.from(packed.reverse());
}
