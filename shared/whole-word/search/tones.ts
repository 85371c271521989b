// Tells beeps and notes from a voice. The strong bands of a tone hold still or fade evenly, which a voice's never do:
//   a frame is a tone's when the mean of |x[t] - 2 x[t-1] + x[t-2]| over its strong bands is tiny
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { magnitude, maximum } from "../../arithmetic/integers.js";
import { NO_BYTES, NO_INT16 } from "../../arithmetic/primitives.js";
import { decibels } from "../../arithmetic/units.js";
import { copy16, fill16 } from "../../arithmetic/vectors.js";
import { type Arena, takeBytes, takeInt16 } from "../../runtime/arena.js";

const STRONG_BAND_RANGE: LogPower = decibels(10);
const TONE_WAVER: LogPower = decibels(0.4);
const TONE_MARK_BYTES: Int = 64;

export class Tones {
  bands: Int = 0;
  /** A ring of the last three frames' log mel powers, and where the newest starts. */
  spectra: Int16Array = NO_INT16;
  newest: Int = 0;
  /** A ring with a bit for each frame. */
  marks: Uint8Array = NO_BYTES;
}

export function bindTones(tones: Tones, arena: Arena, bands: Int): void {
  tones.bands = bands;
  tones.spectra = takeInt16(arena, 3 * bands);
  tones.marks = takeBytes(arena, TONE_MARK_BYTES);
}

export function restartTones(tones: Tones): void {
  fill16(tones.spectra, 3 * tones.bands, 0);
  tones.newest = 0;
}

/** Three frames in a row start at `first`, `second` and `third`. */
export function isToneFrame(spectra: Int16Array, first: Int, second: Int, third: Int, bands: Int): boolean {
  let strongest: LogPower = spectra[third];
  for (let band = 1; band < bands; band++) strongest = maximum(strongest, spectra[third + band]);
  let excess = 0;
  for (let band = 0; band < bands; band++) {
    const power = spectra[third + band];
    if (power < strongest - STRONG_BAND_RANGE) continue;
    excess += magnitude(power - 2 * spectra[second + band] + spectra[first + band]) - TONE_WAVER;
  }
  // Digital silence holds still too.
  return excess < 0 && strongest > STRONG_BAND_RANGE;
}

export function feedTones(tones: Tones, frame: Int, logMel: Int16Array): void {
  const bands = tones.bands;
  const second = tones.newest;
  tones.newest = second === 2 * bands ? 0 : second + bands;
  copy16(tones.spectra, tones.newest, logMel, 0, bands);
  const at = (frame >> 3) & (TONE_MARK_BYTES - 1);
  if (isToneFrame(tones.spectra, 3 * bands - second - tones.newest, second, tones.newest, bands))
    tones.marks[at] |= 1 << (frame & 7);
  else tones.marks[at] &= 255 - (1 << (frame & 7));
}

export function wasTone(tones: Tones, frame: Int): boolean {
  return ((tones.marks[(frame >> 3) & (TONE_MARK_BYTES - 1)] >> (frame & 7)) & 1) !== 0;
}
