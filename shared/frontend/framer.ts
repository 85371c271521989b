// Removes DC, pre-emphasises, and keeps the last window of samples.
//   d[n] = x[n] - dc,  dc += d[n] / 2^dcShift,  y[n] = d[n] - preEmphasis * d[n-1]
// dc starts at the first sample, so that an offset leaves no click. Samples are kept in Q12.
import { type Arena, takeInt32 } from "../arena.js";
import type { Int, Q12, Q15 } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { mulQ15, NO_INT32 } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import {
  SECTION_FRONT_END,
  SETTING_DC_SHIFT,
  SETTING_HOP,
  SETTING_PRE_EMPHASIS,
  SETTING_WINDOW_LENGTH,
} from "./layout.js";

export const SAMPLE_SHIFT: Int = 12;

export class Framer {
  windowLength: Int = 0;
  hop: Int = 0;
  preEmphasis: Q15 = 0;
  /** 0 leaves DC in. */
  dcShift: Int = 0;
  ring: Int32Array = NO_INT32;
  oldest: Int = 0;
  /** Samples still missing from the next frame. */
  missing: Int = 0;
  started: boolean = false;
  dc: Q12 = 0;
  previous: Q12 = 0;
}

export function bindFramer(framer: Framer, model: ModelReader, arena: Arena, fftSize: Int): void {
  framer.windowLength = readSetting(model, SECTION_FRONT_END, SETTING_WINDOW_LENGTH, 16, fftSize);
  framer.hop = readSetting(model, SECTION_FRONT_END, SETTING_HOP, 8, framer.windowLength);
  framer.preEmphasis = readSetting(model, SECTION_FRONT_END, SETTING_PRE_EMPHASIS, 0, 32767);
  framer.dcShift = readSetting(model, SECTION_FRONT_END, SETTING_DC_SHIFT, 0, 12);
  framer.ring = takeInt32(arena, framer.windowLength);
}

export function resetFramer(framer: Framer): void {
  framer.oldest = 0;
  framer.missing = framer.windowLength;
  framer.started = false;
  framer.dc = 0;
  framer.previous = 0;
}

/** Takes samples until a frame is whole or they run out, and returns the index of the first one not taken. */
export function fillFrame(framer: Framer, samples: Int16Array, from: Int, to: Int): Int {
  const end = from + minimum(to - from, framer.missing);
  for (let at = from; at < end; at++) {
    const sample: Q12 = samples[at] << SAMPLE_SHIFT;
    if (!framer.started && framer.dcShift > 0) framer.dc = sample;
    framer.started = true;
    const centred: Q12 = sample - framer.dc;
    if (framer.dcShift > 0) framer.dc += centred >> framer.dcShift;
    framer.ring[framer.oldest] = centred - mulQ15(framer.previous, framer.preEmphasis);
    framer.previous = centred;
    framer.oldest = framer.oldest + 1 === framer.windowLength ? 0 : framer.oldest + 1;
  }
  framer.missing -= end - from;
  return end;
}
