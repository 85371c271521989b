// A signal with the rhythm and spectrum of speech, for exercising the recogniser where there is no recording.

/** The first three formants of some vowels, in Hz. */
const VOWELS: number[][] = [
  [730, 1090, 2440],
  [270, 2290, 3010],
  [300, 870, 2240],
  [530, 1840, 2480],
  [570, 840, 2410],
];
const FORMANT_BANDWIDTH: number = 120;
// Each period is a pause, a hiss, and then a vowel that glides into another. Times are in seconds.
const PERIOD: number = 1.1;
const HISS_FROM: number = 0.35;
const VOWEL_FROM: number = 0.43;
const VOWEL_TO: number = 0.8;

/** Made-up words over faint noise, the first of them after 0.35 s. */
export function speechLike(rate: number, seconds: number): Int16Array {
  let seed = 1;
  const noise = (): number => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) / 2 ** 31;
  const radius = Math.exp((-Math.PI * FORMANT_BANDWIDTH) / rate);
  const resonators = VOWELS[0].map(() => ({ last: 0, beforeLast: 0 }));
  let phase = 0;
  return Int16Array.from({ length: Math.round(rate * seconds) }, (_, i) => {
    const word = Math.floor(i / rate / PERIOD);
    const time = i / rate - word * PERIOD;
    const progress = Math.max(0, Math.min(1, (time - VOWEL_FROM) / (VOWEL_TO - VOWEL_FROM)));
    phase += (140 - 40 * progress) / rate;
    const pulse = phase >= 1 ? Math.sqrt(Math.sin(Math.PI * progress)) : 0;
    phase %= 1;
    const [from, to] = [VOWELS[word % VOWELS.length], VOWELS[(2 * word + 1) % VOWELS.length]];
    let sum = noise() * (time >= HISS_FROM && time < VOWEL_FROM ? 900 : 60);
    resonators.forEach((state, formant) => {
      const angle = (2 * Math.PI * (from[formant] + (to[formant] - from[formant]) * progress)) / rate;
      const value = pulse * Math.sin(angle) + radius * (2 * Math.cos(angle) * state.last - radius * state.beforeLast);
      [state.beforeLast, state.last] = [state.last, value];
      sum += (value * 9000) / (1 + 2 * formant);
    });
    return Math.round(sum);
  });
}
