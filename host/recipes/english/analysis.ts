// Log mel frames by the fixed-point front end, one centred on each hop of the samples.
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { featureModel } from "../../model/feature-model.js";
import { Simulator } from "../../simulator.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";

export const HOP: number = ENGLISH_FRONT_END.hop;
const OVERHANG: number = (ENGLISH_FRONT_END.windowLength - HOP) / 2;
const PEAK: number = 24_000;

let simulator: Simulator | undefined;
let [frames, filled]: [Int16Array, number] = [new Int16Array(), 0];

function scale(samples: Float32Array, into: Int16Array): void {
  let peak = 1e-9;
  for (let i = 0; i < samples.length; i++) {
    const size = Math.abs(samples[i]);
    if (size > peak) peak = size;
  }
  // The offset keeps the sum positive, so that truncating it rounds.
  for (let i = 0, gain = PEAK / peak; i < samples.length; i++) into[i] = ((gain * samples[i] + 32768.5) | 0) - 32768;
}

/** Float samples are first scaled to use 16 bits well. */
export function analyse(samples: Int16Array | Float32Array): Int16Array {
  const padded = new Int16Array(samples.length + 2 * OVERHANG);
  if (samples instanceof Int16Array) {
    padded.set(samples, OVERHANG);
  } else {
    scale(samples, padded.subarray(OVERHANG));
  }
  padded.fill(padded[OVERHANG], 0, OVERHANG).fill(padded[padded.length - OVERHANG - 1], -OVERHANG);
  [frames, filled] = [new Int16Array(PHONE_BANDS * Math.floor(samples.length / HOP)), 0];
  simulator ??= new Simulator(featureModel("none", ENGLISH_FRONT_END), {
    onFrame(_, logMel) {
      if (filled < frames.length) frames.set(logMel, filled);
      filled += PHONE_BANDS;
    },
  });
  simulator.recognize(padded);
  return frames;
}
