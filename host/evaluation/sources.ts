// The noises and impulse responses that users name.
import { existsSync } from "node:fs";
import { LifterError } from "../../device/errors.js";
import { SYNTHETIC_NOISES, synthesiseNoise } from "../../sim/noises.js";
import { readAudio, type AudioOptions } from "../audio/read.js";
import { resample } from "../audio/resample.js";

const LONGEST_IMPULSE_SECONDS: number = 20;

/** A noise file, or a synthetic noise by name. A file of that name wins. */
export async function loadNoise(name: string, rate: number, options: AudioOptions): Promise<Int16Array | Float64Array> {
  if (!existsSync(name) && name !== "-") {
    if (SYNTHETIC_NOISES.includes(name)) return synthesiseNoise(name, rate);
    throw new LifterError(name, "no such noise", `Name an audio file, or one of ${SYNTHETIC_NOISES.join(", ")}.`);
  }
  const { samples } = await readAudio(name, { rate, raw: options.raw, onWarning: options.onWarning });
  if (samples.every((sample) => sample === samples[0])) {
    throw new LifterError(name, "this noise is digital silence", "Record it again.");
  }
  return samples;
}

export async function loadImpulse(path: string, rate: number, { onWarning }: AudioOptions): Promise<Float64Array> {
  const recorded = await readAudio(path, { onWarning });
  if (recorded.samples.every((sample) => sample === 0)) {
    throw new LifterError(path, "this impulse response is digital silence", "Measure it again.");
  }
  if (recorded.samples.length > LONGEST_IMPULSE_SECONDS * recorded.rate) {
    throw new LifterError(path, `an impulse response may be ${LONGEST_IMPULSE_SECONDS} s long at most`, "Trim it.");
  }
  // Resampling spreads the first peak to before the start, so it needs zeros there.
  const margin = recorded.rate === rate ? 0 : Math.round(recorded.rate / 100);
  const padded = new Float64Array(recorded.samples.length + 2 * margin);
  padded.set(recorded.samples, margin);
  return resample(padded, recorded.rate, rate);
}
