// Synthetic noises and rooms for training. Everything follows from a seeded generator.
import { mixSeeds } from "../../sim/mixing.js";

/** Uniform on [0, 1). */
export type Random = () => number;

export function seededRandom(seed: number): Random {
  let draws = 0;
  return () => mixSeeds(seed, draws++) / 2 ** 32;
}

export const between = (random: Random, low: number, high: number): number => low + (high - low) * random();
/** Near enough to a standard normal, and quick. */
export const bell = (random: Random): number => 2 * (random() + random() + random() - 1.5);
export const fromDb = (decibels: number): number => 10 ** (decibels / 20);

export function meanPower(samples: ArrayLike<number>, from: number = 0, to: number = samples.length): number {
  let sum = 0;
  for (let i = from; i < to; i++) sum += samples[i] * samples[i];
  return sum / Math.max(1, to - from);
}

/** A second-order resonance in place: `gainDb` at `centre`, which is a share of the sample rate. */
function resonate(samples: Float64Array, centre: number, quality: number, gainDb: number): void {
  const amplitude = fromDb(gainDb / 2);
  const alpha = Math.sin(2 * Math.PI * centre) / (2 * quality);
  const a0 = 1 + alpha / amplitude;
  const [b0, b2] = [(1 + alpha * amplitude) / a0, (1 - alpha * amplitude) / a0];
  const [a1, a2] = [(-2 * Math.cos(2 * Math.PI * centre)) / a0, (1 - alpha / amplitude) / a0];
  let [x1, x2, y1, y2] = [0, 0, 0, 0];
  for (let i = 0; i < samples.length; i++) {
    const y = b0 * samples[i] + a1 * (x1 - y1) + b2 * x2 - a2 * y2;
    x2 = x1;
    x1 = samples[i];
    y2 = y1;
    samples[i] = y1 = y;
  }
}

/** Steady noise of unit power, from white to a deep rumble, with a few broad humps and dips. */
export function colouredNoise(length: number, rate: number, random: Random): Float64Array {
  const settling = rate / 20;
  const noise = new Float64Array(length + settling);
  const pole = Math.exp((-2 * Math.PI * 60 * 60 ** random()) / rate);
  const hiss = fromDb(between(random, -20, 0));
  for (let i = 0, low = 0; i < noise.length; i++) {
    const white = random() - 0.5;
    low = pole * low + white;
    noise[i] = low + hiss * white;
  }
  for (let hump = 0; hump < 3; hump++)
    resonate(noise, (100 / rate) * (rate / 230) ** random(), between(random, 0.5, 2), between(random, -10, 10));
  const settled = noise.subarray(settling);
  const gain = 1 / Math.sqrt(meanPower(settled));
  return settled.map((sample) => sample * gain);
}
