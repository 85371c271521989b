// Synthetic noises and rooms for training. Everything follows from a seeded generator.
import { mixSeeds } from "./mixing.js";

/** Uniform on [0, 1). */
export type Random = () => number;

const [TAPS, PHASES]: number[] = [8, 256];
/** A windowed sinc for each fraction of a sample. */
const INTERPOLATOR: Float64Array = Float64Array.from({ length: TAPS * PHASES }, (_, i) => {
  const angle = Math.PI * ((i % TAPS) - TAPS / 2 + 1 - Math.floor(i / TAPS) / PHASES);
  return angle === 0 ? 1 : (Math.sin(angle) / angle) * Math.cos(angle / TAPS) ** 2;
});

export function seededRandom(seed: number): Random {
  let state = mixSeeds(seed) | 1;
  // Marsaglia's xorshift: millions of samples are drawn.
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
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
  const pole = Math.exp((-2 * Math.PI * 150 * 60 ** random()) / rate);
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

/** The noise with a level that wanders, or throbs like a rotor. */
export function waver(noise: Float64Array, rate: number, random: Random): Float64Array {
  const swings = [0.3, 1.5, 12].map((hertz) => ({
    step: (2 * Math.PI * hertz * between(random, 0.5, 2)) / rate,
    decibels: between(random, 0, 3),
  }));
  return noise.map(
    (sample, i) => sample * fromDb(swings.reduce((sum, { step, decibels }) => sum + decibels * Math.sin(step * i), 0)),
  );
}

/** Unit-power noise with knocks and clinks on top: sudden sounds that ring at a few pitches and die away. */
export function clatter(noise: Float64Array, rate: number, random: Random): Float64Array {
  const mixed = noise.slice();
  for (let count = (between(random, 1, 5) * noise.length) / rate; count > 0; count--) {
    const decay = rate * 0.004 * 20 ** random();
    const burst = Float64Array.from({ length: Math.ceil(7 * decay) }, (_, i) => bell(random) * Math.exp(-i / decay));
    for (let mode = 0; mode < 3; mode++)
      resonate(burst, between(random, 0.03, 0.46), 2 * 20 ** random(), between(random, 0, 25));
    const gain = fromDb(between(random, 0, 18)) / Math.sqrt(meanPower(burst, 0, Math.ceil(decay)));
    const start = Math.floor(random() * noise.length);
    burst.forEach((sample, i) => (mixed[(start + i) % mixed.length] += gain * sample));
  }
  return mixed;
}

/** Unit-power noise with a crowd on top. Its voices run backwards, so that no word is ever taught as noise. */
export function babble(noise: Float64Array, voices: Int16Array[], rate: number, random: Random): Float64Array {
  const mixed = noise.slice();
  const talkers = between(random, 4, 14);
  const level = fromDb(between(random, 3, 12)) / Math.sqrt(talkers);
  for (let spoken = 0; spoken < talkers * noise.length;) {
    const voice = stretch(
      voices[Math.floor(random() * voices.length)].subarray(0, 2 * rate),
      between(random, 0.8, 1.25),
    );
    const gain = (level * fromDb(between(random, -5, 3))) / Math.sqrt(meanPower(voice) + 1);
    const end = Math.floor(random() * noise.length) + voice.length;
    voice.forEach((sample, i) => (mixed[(end - i) % mixed.length] += gain * sample));
    spoken += voice.length + 1;
  }
  return mixed;
}

/** The direct sound, and then echoes that die away in 0.15 to 0.5 s. */
export function roomResponse(rate: number, random: Random): Float64Array {
  const decay = (rate * between(random, 0.15, 0.5)) / Math.log(1000);
  const response = Float64Array.from({ length: Math.ceil(3.5 * decay) }, (_, i) =>
    i < rate / 400 ? 0 : bell(random) * Math.exp(-i / decay),
  );
  response[0] = fromDb(between(random, 0, 12)) * Math.sqrt(meanPower(response) * response.length);
  return response;
}

/** The take played `speed` times as fast, which is much like another speaker. */
export function stretch(samples: Int16Array, speed: number): Int16Array {
  const stretched = new Int16Array(Math.floor(samples.length / speed));
  for (let i = 0; i < stretched.length; i++) {
    const whole = Math.floor(i * speed);
    const row = TAPS * Math.floor((i * speed - whole) * PHASES);
    const first = whole - TAPS / 2 + 1;
    let sum = samples[whole];
    if (first >= 0 && first + TAPS <= samples.length) {
      sum = 0;
      for (let tap = 0; tap < TAPS; tap++) sum += INTERPOLATOR[row + tap] * samples[first + tap];
    }
    stretched[i] = sum > 32767 ? 32767 : sum < -32768 ? -32768 : Math.floor(sum + 0.5);
  }
  return stretched;
}
