// What a room and its noise do to clean speech: noisy = speech * impulse response + rival talker + noise.
import FFT from "fft.js";

type Signal = Int16Array | Float64Array;

export interface MixSettings {
  rate: number;
  /** A stretch of it is added, starting where `seed` says. It repeats if it is too short. */
  noise?: Signal;
  /** Of the speech without its pauses to the noise, in dB. Needed with `noise`. */
  snr?: number;
  /** The channel. It changes the speech's colour, but neither its level nor its timing. */
  impulse?: Signal;
  /** The sample of `impulse` that is the direct sound. The default is its peak, which from afar may be an echo. */
  direct?: number;
  /** Other talk, whose power without its pauses is 1. A stretch of it is added, `rivalLevel` dB above the speech. */
  rival?: Float64Array;
  rivalLevel?: number;
  /** Seconds without speech to add at each end. The default is 0. */
  pad?: number;
  seed?: number;
}

export interface Mixture {
  noisy: Int16Array;
  /** The speech as it came, padded so that it lines up with `noisy`. */
  clean: Int16Array;
  /** Below 1 if the mixture had to be turned down to fit 16 bits. */
  gain: number;
}

/** Frames more than 30 dB below the loudest are pauses. */
const PAUSE_POWER: number = 1e-3;

function meanOf(signal: Signal): number {
  let sum = 0;
  for (let i = 0; i < signal.length; i++) sum += signal[i];
  return sum / Math.max(1, signal.length);
}

function powerAbout(signal: Signal, mean: number): number {
  let sum = 0;
  for (let i = 0; i < signal.length; i++) sum += (signal[i] - mean) ** 2;
  return sum / Math.max(1, signal.length);
}

/** The mean power of the 10 ms frames that are not pauses. A DC offset does not count. */
export function activePower(signal: Signal, rate: number): number {
  const hop = Math.round(rate / 100);
  const mean = meanOf(signal);
  const powers = Float64Array.from({ length: Math.max(1, Math.floor(signal.length / hop)) }, (_, frame) =>
    powerAbout(signal.subarray(frame * hop, (frame + 1) * hop), mean),
  );
  const loudest = powers.reduce((a, b) => Math.max(a, b));
  return meanOf(powers.filter((power) => power >= PAUSE_POWER * loudest));
}

/** The full convolution, by overlap and add. */
export function convolve(signal: Signal, impulse: Signal): Float64Array {
  const size = 2 ** Math.ceil(Math.log2(Math.max(512, 2 * impulse.length)));
  const fft = new FFT(size);
  const transform = (piece: Signal): Float64Array => {
    const [padded, spectrum] = [new Float64Array(size), new Float64Array(2 * size)];
    padded.set(piece);
    fft.realTransform(spectrum, padded);
    return spectrum;
  };
  const response = transform(impulse);
  const output = new Float64Array(Math.max(0, signal.length + impulse.length - 1));
  const filtered = new Float64Array(2 * size);
  for (let start = 0, step = size - impulse.length + 1; start < signal.length; start += step) {
    const spectrum = transform(signal.subarray(start, start + step));
    for (let k = 0; k <= size; k += 2) {
      const [real, imaginary] = [spectrum[k], spectrum[k + 1]];
      spectrum[k] = real * response[k] - imaginary * response[k + 1];
      spectrum[k + 1] = real * response[k + 1] + imaginary * response[k];
    }
    fft.completeSpectrum(spectrum);
    fft.inverseTransform(filtered, spectrum);
    for (let i = 0; i < size && start + i < output.length; i++) output[start + i] += filtered[2 * i];
  }
  return output;
}

/** Stirs whole numbers into 32 bits, so that neighbouring seeds give unrelated results. */
export function mixSeeds(...seeds: number[]): number {
  let state = 0x6c696674;
  for (const seed of seeds) {
    state ^= seed;
    for (let round = 0; round < 3; round++) state = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) + 0x297a2d39;
  }
  return (state ^ (state >>> 15)) >>> 0;
}

function addNoise(mixture: Float64Array, noise: Signal, power: number, seed: number): void {
  const starts = noise.length >= mixture.length ? noise.length - mixture.length + 1 : noise.length;
  let start = mixSeeds(seed) % starts;
  // Digital silence cannot be scaled to any level, so a cut of it moves on to the next sound.
  let same = 1;
  while (same < noise.length && noise[(start + same) % noise.length] === noise[start]) same++;
  if (same >= mixture.length) start += same;
  const cut = new Float64Array(mixture.length);
  for (let i = 0, at = start % noise.length; i < cut.length; i++, at = at + 1 < noise.length ? at + 1 : 0)
    cut[i] = noise[at];
  const mean = meanOf(cut);
  const gain = Math.sqrt(power / (powerAbout(cut, mean) || Infinity));
  for (let i = 0; i < mixture.length; i++) mixture[i] += gain * (cut[i] - mean);
}

/** Unlike a noise's, its gain does not depend on the stretch, which may be a pause. */
function addRival(mixture: Float64Array, rival: Float64Array, power: number, seed: number): void {
  const [start, gain] = [mixSeeds(seed, rival.length), Math.sqrt(power)];
  for (let i = 0; i < mixture.length; i++) mixture[i] += gain * rival[(start + i) % rival.length];
}

function peakOf(signal: Signal): number {
  let peak = 0;
  for (let i = 0; i < signal.length; i++) if (Math.abs(signal[i]) > Math.abs(signal[peak])) peak = i;
  return peak;
}

/** Makes a noisy copy of speech. The same arguments give the same samples. */
export function mixSpeech(speech: Int16Array, settings: MixSettings): Mixture {
  const { rate, noise, snr = 0, impulse, rival, rivalLevel = 0, pad = 0, seed = 1 } = settings;
  const margin = Math.round(pad * rate);
  const level = activePower(speech, rate);
  const offset = meanOf(speech);
  // Padding continues a DC offset: zeros would put a click at each end.
  const clean = new Int16Array(speech.length + 2 * margin).fill(Math.round(offset));
  clean.set(speech, margin);
  let mixture = new Float64Array(clean);
  if (impulse) {
    const filtered = convolve(
      mixture.map((sample) => sample - offset),
      impulse,
    );
    const direct = settings.direct ?? peakOf(impulse);
    const aligned = filtered.subarray(direct, direct + clean.length);
    const makeUp = Math.sqrt(level / (activePower(aligned.subarray(margin), rate) || Infinity));
    mixture = aligned.map((sample) => sample * makeUp);
  }
  if (rival) addRival(mixture, rival, level * 10 ** (rivalLevel / 10), seed);
  if (noise) addNoise(mixture, noise, level / 10 ** (snr / 10), seed);
  let excess = 1;
  for (let i = 0; i < mixture.length; i++) {
    const share = mixture[i] / (mixture[i] > 0 ? 32767 : -32768);
    if (share > excess) excess = share;
  }
  const gain = 1 / excess;
  const noisy = new Int16Array(mixture.length);
  for (let i = 0; i < mixture.length; i++) noisy[i] = Math.floor(gain * mixture[i] + 0.5);
  return { noisy, clean, gain };
}
