// The pieces that scenes are made of.
import { activePower } from "../../../sim/mixing.js";
import { between, meanPower, type Random } from "../../../sim/sounds.js";

/** The RMS of a command. */
export const LEVEL: number = 1500;

export const pick = <T>(choices: T[], random: Random): T => choices[Math.floor(random() * choices.length)];

export function joined(parts: Int16Array[]): Int16Array {
  const whole = new Int16Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export function atLevel(samples: Int16Array | Float64Array, rate: number): Int16Array {
  const gain = LEVEL / Math.sqrt(activePower(samples, rate) + 1e-9);
  const scaled = new Int16Array(samples.length);
  for (let i = 0; i < scaled.length; i++) scaled[i] = Math.max(-32768, Math.min(32767, gain * samples[i]));
  return scaled;
}

/** Without its quiet ends. It is harsher than training's own trimming, which leaves a restless background alone. */
export function cropped(samples: Int16Array, rate: number): Int16Array {
  const block = rate / 50;
  const powers = Array.from({ length: samples.length / block }, (_, at) =>
    meanPower(samples, at * block, (at + 1) * block),
  );
  const sorted = powers.toSorted((a, b) => a - b);
  const peak = sorted[sorted.length - 1];
  const audible = Math.min(peak / 30, Math.max(peak / 1000, 4 * sorted[sorted.length >> 3]));
  const isNear = (at: number, step: number): boolean => [1, 2, 3, 4, 5].some((by) => powers[at + step * by] > audible);
  let [first, last] = [powers.indexOf(peak), powers.indexOf(peak)];
  while (isNear(first, -1)) first--;
  while (isNear(last, 1)) last++;
  return samples.subarray(Math.max(0, first - 2) * block, (last + 3) * block);
}

/** A word or two out of some talk, cut at its quietest moments. */
export function snippet(talk: Int16Array, rate: number, random: Random): Int16Array {
  const block = rate / 50;
  const quietest = (from: number, to: number): number => {
    const blocks = Array.from({ length: to - from }, (_, at) => (from + at) * block);
    return blocks.reduce((a, b) => (meanPower(talk, b, b + block) < meanPower(talk, a, a + block) ? b : a)) / block;
  };
  const first = Math.floor(random() * (talk.length / block - 70));
  const start = quietest(first, first + 15);
  const reach = start + Math.floor(between(random, 12, 35));
  const cut = talk.slice(start * block, (quietest(reach, reach + 15) + 1) * block);
  return cut.map((sample, i) => sample * Math.min(1, i / block, (cut.length - i) / block));
}

/** A beep, a buzz, a struck note or a short tune. */
export function tones(rate: number, random: Random): Int16Array {
  const notes = random() < 0.6 ? 1 : Math.floor(between(random, 2, 7));
  const spacing = between(random, 0.1, 0.45) * rate;
  const length = Math.floor(0.08 * 11 ** random() * rate);
  const decay = random() < 0.5 ? Infinity : between(random, 0.08, 0.5) * rate;
  const [partials, slope] = [random() < 0.5 ? 1 : 12, between(random, 0.7, 2)];
  const key = partials === 1 ? 200 * 18 ** random() : 110 * 8 ** random();
  const sound = new Float64Array(Math.ceil((notes - 1) * spacing) + length);
  for (let note = 0; note < notes; note++) {
    const step = (2 * Math.PI * key * 2 ** (note && between(random, -0.7, 0.7))) / rate;
    for (let partial = 1; partial <= partials && partial * step < 3; partial++) {
      let amplitude = partial ** -slope;
      for (let i = 0, at = Math.floor(note * spacing); i < length; i++, amplitude *= 1 - 1 / decay)
        sound[at + i] += amplitude * Math.sin(partial * step * i);
    }
  }
  return atLevel(sound, rate);
}
