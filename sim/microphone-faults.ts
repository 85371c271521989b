// What cheap microphones and their boards do to a recording.
import { bell, between, fromDb, meanPower, type Random } from "./sounds.js";

const peakOf = (samples: Int16Array): number => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 1);
const toSample = (value: number): number => Math.max(-32768, Math.min(32767, Math.round(value)));

/** Too much gain: the peaks are cut off 6 to 18 dB down. */
export function clip(samples: Int16Array, _rate: number, random: Random): Int16Array {
  const limit = Math.ceil(peakOf(samples) * fromDb(-between(random, 6, 18)));
  return samples.map((sample) => Math.max(-limit, Math.min(limit, sample)));
}

/** Automatic gain control, which falls at once and recovers slowly. It brings all but the peak up by as much as 20 dB. */
export function controlGain(samples: Int16Array, rate: number, random: Random): Int16Array {
  const peak = peakOf(samples);
  const greatestGain = fromDb(between(random, 8, 22));
  const decay = Math.exp(-1 / (rate * between(random, 0.1, 0.6)));
  let envelope = 0;
  return samples.map((sample) => {
    envelope = Math.max(Math.abs(sample), envelope * decay);
    return toSample(sample * Math.min(greatestGain, peak / (envelope + 1)));
  });
}

/** A radio or a display on the same supply: a burst of a few milliseconds, again and again. */
export function tick(samples: Int16Array, rate: number, random: Random): Int16Array {
  const period = Math.round(rate * between(random, 0.05, 0.3));
  const length = rate * between(random, 0.0005, 0.004);
  const level = Math.sqrt(meanPower(samples)) * fromDb(between(random, -6, 6));
  const phase = Math.floor(random() * period);
  return samples.map((sample, i) => ((i + phase) % period < length ? toSample(sample + level * bell(random)) : sample));
}

export const MICROPHONE_FAULTS: (typeof clip)[] = [clip, controlGain, tick];
