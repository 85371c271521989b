// The noises and channels of the results, from their sources. All are mono at 16 kHz.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { resampleAudio } from "../../../host/audio/read.js";
import { readAudio, writeWav } from "../../../host/index.js";
import { concatenate } from "../../support/core.js";
import { mean, range, sum } from "../../support/equations.js";

const RATE = 16000;
const NOISE = { seconds: 60, rms: 2000, mostPeak: 29_800 };
const CHANNEL = { taps: 256, peak: 32_000, frequencies: 1024 };

const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
const scaled = (samples, gain) => Int16Array.from(samples, (sample) => Math.round(gain * sample));
const write = (path, samples) => writeWav(path, { rate: RATE, samples });

/** The recordings are joined. Of their first minute, one half is for training and the other for testing. */
export async function layOutNoise(corpus, name, paths) {
  const parts = await Promise.all(paths.map(async (path) => (await readAudio(path, { rate: RATE })).samples));
  const noise = concatenate(parts).subarray(0, NOISE.seconds * RATE);
  const rms = Math.sqrt(mean(Array.from(noise, (sample) => sample ** 2)));
  const samples = scaled(noise, Math.min(NOISE.rms / rms, NOISE.mostPeak / peakOf(noise)));
  await write(join(corpus, "noise/train", `${name}.wav`), samples.subarray(0, samples.length >> 1));
  await write(join(corpus, "noise/test", `${name}.wav`), samples.subarray(samples.length >> 1));
}

const atFullScale = (response) => scaled(response, CHANNEL.peak / peakOf(response));

/** G.191 keeps its responses as bare floats at 32 kHz. */
export function layOutRoom(corpus, path) {
  const bytes = readFileSync(path);
  const samples = atFullScale(range(bytes.length / 4).map((at) => bytes.readFloatLE(4 * at)));
  const response = resampleAudio({ rate: 32_000, samples }, RATE).samples;
  return write(join(corpus, "channel/room-50cm.wav"), atFullScale(response));
}

/** The impulse response of a digital Butterworth filter. `prototype` maps a warped frequency to its low pass's. */
function butterworth(order, prototype) {
  const poles = range(order).map((k) => (Math.PI * (2 * k + order + 1)) / (2 * order));
  const spectrum = range(CHANNEL.frequencies).map((bin) => {
    const angle = (Math.PI * (bin + 0.5)) / CHANNEL.frequencies;
    const gaps = poles.map((pole) => [-Math.cos(pole), prototype(Math.tan(angle / 2)) - Math.sin(pole)]);
    const gain = gaps.reduce((product, gap) => product / Math.hypot(...gap), 1);
    return { angle, gain, phase: -sum(gaps.map(([real, imaginary]) => Math.atan2(imaginary, real))) };
  });
  return range(CHANNEL.taps).map((tap) =>
    mean(spectrum.map(({ angle, gain, phase }) => gain * Math.cos(angle * tap + phase))),
  );
}

export async function layOutFilters(corpus) {
  const [low, corner, high] = [300, 900, 3400].map((hertz) => Math.tan((Math.PI * hertz) / RATE));
  const lowPass = butterworth(2, (frequency) => frequency / corner);
  const bandPass = butterworth(3, (frequency) => (frequency - (low * high) / frequency) / (high - low));
  const filters = {
    muffled: lowPass.map((value, tap) => value + (tap === 0 ? 0.04 : 0)),
    telephone: bandPass.map((value, tap) => value - 0.7 * (bandPass[tap - 1] ?? 0)),
  };
  for (const [name, response] of Object.entries(filters))
    await write(join(corpus, "channel", `${name}.wav`), atFullScale(response));
}
