import { execFileSync } from "node:child_process";

/** Runs sox repeatably and without dither, and returns its standard output. */
export const sox = (...args) => execFileSync("sox", ["-R", "-D", "-V1", ...args.map(String)], { maxBuffer: 1 << 28 });

/** A gliding, swelling buzz with harmonics below 3.3 kHz, the same at every rate. */
export function buzz(rate, seconds = 0.5, peak = 12000) {
  return Int16Array.from({ length: Math.round(rate * seconds) }, (_, i) => {
    const time = i / rate;
    const phase = 2 * Math.PI * (140 * time + 10 * Math.sin(4 * time));
    let sum = 0;
    for (let harmonic = 1; harmonic <= 18; harmonic++) sum += Math.sin(harmonic * phase) / harmonic;
    return Math.round((peak / 1.8) * sum * Math.sin((Math.PI * time) / seconds) ** 2);
  });
}

/** How far the difference between two signals lies below the first, in dB. */
export function agreement(reference, other, gain = 1) {
  let signal = 0;
  let error = 0;
  reference.forEach((sample, i) => {
    signal += sample ** 2;
    error += (sample - (other[i] ?? 0) / gain) ** 2;
  });
  return 10 * Math.log10(signal / error);
}

export const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);

export function chunk(name, body, size = body.length, padded = true) {
  const header = Buffer.alloc(8);
  header.write(name, "latin1");
  header.writeUInt32LE(size, 4);
  return Buffer.concat([header, body, Buffer.alloc(padded ? body.length % 2 : 0)]);
}

export function formatChunk({ tag = 1, channels = 1, rate = 8000, bits = 16 } = {}) {
  const frameBytes = (channels * bits) / 8;
  const words = Uint32Array.of(tag + channels * 65536, rate, rate * frameBytes, frameBytes + bits * 65536);
  return chunk("fmt ", bytesOf(words));
}

export function riff(chunks, name = "RIFF", size = undefined) {
  return chunk(name, Buffer.concat([Buffer.from("WAVE"), ...chunks]), size);
}
