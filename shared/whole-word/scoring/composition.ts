// What the methods that are composed ahead of the speech have in common: the noise and gain that they are composed
// for, and how far that has got.
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import type { FrontEnd } from "../../frontend/front-end.js";
import { CEPSTRA_STRIDE } from "../../frontend/layout.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";

/** Beyond every index. */
const ALL_COMPOSED: Int = 1 << 30;

export class Composition {
  noiseSpectrum: Int16Array = NO_INT16;
  /** From the training speech's level to this speaker's. */
  gain: LogPower = 0;
  /** The next mean, counted over all sets, and the next state that are still made for the last noise and gain. */
  nextMean: Int = 0;
  nextState: Int = 0;
  shifts: Int16Array = NO_INT16;
  cepstra: Int16Array = NO_INT16;
}

export function bindComposition(composition: Composition, arena: Arena, frontEnd: FrontEnd): void {
  composition.noiseSpectrum = takeInt16(arena, frontEnd.bands);
  composition.shifts = takeInt16(arena, frontEnd.bandStride);
  composition.cepstra = takeInt16(arena, CEPSTRA_STRIDE);
}

export function restartComposition(composition: Composition, frontEnd: FrontEnd): void {
  composition.nextMean = ALL_COMPOSED;
  composition.nextState = ALL_COMPOSED;
  fill16(composition.shifts, frontEnd.bandStride, 0);
  fill16(composition.cepstra, CEPSTRA_STRIDE, 0);
}
