// Counters that tell whether the microphone is set up well. They wrap, so read them by their differences.
import type { Int } from "../arithmetic/formats.js";
import { maximum, minimum } from "../arithmetic/integers.js";
import { wrapAdd } from "../arithmetic/primitives.js";

export const COUNTER_FRAMES: Int = 0;
/** Not a count: half the recent peak-to-peak swing, 0 to 32767, which halves in about 0.45 s. */
export const COUNTER_LEVEL: Int = 1;
/** Samples within 1 % of full scale, which an 8-bit converter's limits are too. */
export const COUNTER_CLIPPED: Int = 2;
/** Times that the caller lost samples. */
export const COUNTER_OVERRUNS: Int = 3;
export const COUNTER_UTTERANCES: Int = 4;
export const COUNTER_REJECTED: Int = 5;
export const COUNTERS: Int = 6;

const CLIPPING_LEVEL: Int = 32440;

export class Meter {
  frames: Int = 0;
  level: Int = 0;
  clipped: Int = 0;
  overruns: Int = 0;
  utterances: Int = 0;
  rejected: Int = 0;
  lowest: Int = 0;
  highest: Int = 0;
}

export function resetMeter(meter: Meter): void {
  meter.frames = 0;
  meter.level = 0;
  meter.clipped = 0;
  meter.overruns = 0;
  meter.utterances = 0;
  meter.rejected = 0;
  meter.lowest = 32767;
  meter.highest = -32768;
}

export function meterSamples(meter: Meter, samples: Int16Array, from: Int, to: Int): void {
  let lowest = meter.lowest;
  let highest = meter.highest;
  for (let at = from; at < to; at++) {
    // Nearly every sample lies between the two, which takes one test.
    if (((samples[at] - lowest) | (highest - samples[at])) >= 0) continue;
    lowest = minimum(lowest, samples[at]);
    highest = maximum(highest, samples[at]);
  }
  meter.lowest = lowest;
  meter.highest = highest;
  if (highest < CLIPPING_LEVEL && lowest > 0 - CLIPPING_LEVEL) return;
  for (let at = from; at < to; at++) {
    if (samples[at] >= CLIPPING_LEVEL || samples[at] <= 0 - CLIPPING_LEVEL) meter.clipped = wrapAdd(meter.clipped, 1);
  }
}

export function meterFrame(meter: Meter): void {
  meter.frames = wrapAdd(meter.frames, 1);
  meter.level = maximum((meter.highest - meter.lowest) >> 1, (meter.level * 63) >> 6);
  meter.lowest = 32767;
  meter.highest = -32768;
}

export function readMeter(meter: Meter, counters: Int32Array): void {
  counters[COUNTER_FRAMES] = meter.frames;
  counters[COUNTER_LEVEL] = meter.level;
  counters[COUNTER_CLIPPED] = meter.clipped;
  counters[COUNTER_OVERRUNS] = meter.overruns;
  counters[COUNTER_UTTERANCES] = meter.utterances;
  counters[COUNTER_REJECTED] = meter.rejected;
}
