// Synthetic noises, for users who have recorded none yet.
import { mixSeeds } from "./mixing.js";

const SECONDS: number = 20;

type Generator = (white: () => number, rate: number) => (time: number) => number;

function lowPass(hertz: number, rate: number): (input: number) => number {
  const step = 1 - Math.exp((-2 * Math.PI * hertz) / rate);
  let output = 0;
  return (input) => (output += step * (input - output));
}

const GENERATORS: Record<string, Generator> = {
  white: (white) => white,
  // Low-pass filters two octaves apart, each with half the gain of the last, sum to a slope of 3 dB per octave.
  pink(white, rate) {
    const filters = [20, 80, 320, 1280, 5120].map((hertz) => lowPass(hertz, rate));
    return () => {
      const input = white();
      return filters.reduce((sum, filter, order) => sum + filter(input) / 2 ** order, 0);
    };
  },
  // The harmonics of a wavering firing rate, over a rumble and some hiss.
  engine(white, rate) {
    const rumble = lowPass(300, rate);
    return (time) => {
      const phase = 2 * Math.PI * (47 * time + 0.8 * Math.sin(0.9 * time));
      let hum = 0;
      for (let harmonic = 1; harmonic <= 20; harmonic++) hum += Math.sin(harmonic * (phase + harmonic)) / harmonic;
      return 0.15 * hum + rumble(white()) * Math.sqrt(rate / 8000) + 0.05 * white();
    };
  },
};

export const SYNTHETIC_NOISES: string[] = Object.keys(GENERATORS);

/** Twenty seconds of one of SYNTHETIC_NOISES, at no particular level. It is the same every time. */
export function synthesiseNoise(name: string, rate: number): Float64Array {
  let draws = 0;
  const uniform = (): number => mixSeeds(draws++) / 2 ** 32 - 0.5;
  const sampleAt = GENERATORS[name](() => 2 * (uniform() + uniform() + uniform()), rate);
  return Float64Array.from({ length: SECONDS * rate }, (_, i) => sampleAt(i / rate));
}
