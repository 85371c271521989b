// What the methods that are composed ahead of the speech have in common: the noise and gain that they were composed
// for, and the means that came of it.
import { type Arena, takeInt16 } from "../arena.js";
import type { Int, LogPower } from "../arithmetic/formats.js";
import { NO_INT16 } from "../arithmetic/primitives.js";
import { fill16 } from "../arithmetic/vectors.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA_STRIDE } from "../frontend/layout.js";

/** An observation's head is its cepstra and, to make a multiple of 4, the first three deltas. Only heads are composed. */
export const HEAD_WIDTH: Int = 16;
/** The most that toCepstra takes. */
export const GREATEST_SHIFT: LogPower = 38 << 9;
export const COMPOSE_WORK: Int = 3500;

export class Composition {
  noiseSpectrum: Int16Array = NO_INT16;
  /** From the training speech's level to this speaker's. */
  gain: LogPower = 0;
  /** One head for each Gaussian of each set. */
  heads: Int16Array = NO_INT16;
  shifts: Int16Array = NO_INT16;
  cepstra: Int16Array = NO_INT16;
}

export function bindComposition(composition: Composition, arena: Arena, frontEnd: FrontEnd, heads: Int): void {
  composition.noiseSpectrum = takeInt16(arena, frontEnd.bands);
  composition.heads = takeInt16(arena, heads * HEAD_WIDTH);
  composition.shifts = takeInt16(arena, frontEnd.bandStride);
  composition.cepstra = takeInt16(arena, CEPSTRA_STRIDE);
}

export function restartComposition(composition: Composition, frontEnd: FrontEnd): void {
  fill16(composition.shifts, frontEnd.bandStride, 0);
  fill16(composition.cepstra, CEPSTRA_STRIDE, 0);
}
