import type { Block } from "./pcm.js";

/** A channel this far below the strongest (20 dB) carries no speech worth mixing in. */
const DEAD_CHANNEL_POWER: number = 0.01;
/** Channels this strongly opposed are one signal wired in opposite polarity, and would cancel. */
const INVERTED_CORRELATION: number = -0.5;
/** Below this peak (-42 dBFS), rounding to 16 bits would bury the weak sounds of speech. */
const QUIET_PEAK: number = 256;
const USUAL_PEAK: number = 8192;
const FULL_SCALE: number = 32768;

/** Makes one channel of 16 bits: gain * (the weighted sum of the channels - offset). */
export interface Mixdown {
  weights: number[];
  offset: number;
  gain: number;
}

/** Running statistics of a recording's channels, from which to choose its mixdown. */
export class Survey {
  private frames: number = 0;
  private finerThan16Bits: boolean = false;
  private readonly sums: Float64Array;
  private readonly products: Float64Array;
  private readonly lowest: Float64Array;
  private readonly highest: Float64Array;

  constructor(private readonly channels: number) {
    this.sums = new Float64Array(channels);
    this.products = new Float64Array(channels * channels);
    this.lowest = new Float64Array(channels).fill(Infinity);
    this.highest = new Float64Array(channels).fill(-Infinity);
  }

  add(block: Block): void {
    const { channels, sums, products, lowest, highest } = this;
    for (let at = 0; at < block.length; at += channels) {
      for (let a = 0; a < channels; a++) {
        const sample = block[at + a];
        sums[a] += sample;
        if (sample < lowest[a]) lowest[a] = sample;
        if (sample > highest[a]) highest[a] = sample;
        for (let b = 0; b <= a; b++) products[a * channels + b] += sample * block[at + b];
      }
    }
    this.finerThan16Bits ||= block instanceof Float64Array && block.some((sample) => !Number.isInteger(sample));
    this.frames += block.length / channels;
  }

  private covariance(a: number, b: number): number {
    const product = this.products[Math.max(a, b) * this.channels + Math.min(a, b)];
    return product - (this.sums[a] * this.sums[b]) / Math.max(1, this.frames);
  }

  /** The average of the live channels, each in the polarity of the strongest; or `only` that channel. */
  weights(only?: number): number[] {
    const powers = Array.from(this.sums, (_, channel) => Math.max(0, this.covariance(channel, channel)));
    const strongest = powers.indexOf(Math.max(...powers));
    const signs = powers.map((power, channel): number => {
      if (only !== undefined) return channel === only ? 1 : 0;
      if (power < DEAD_CHANNEL_POWER * powers[strongest]) return 0;
      const correlation = this.covariance(channel, strongest) / Math.sqrt(power * powers[strongest]);
      return correlation < INVERTED_CORRELATION ? -1 : 1;
    });
    const live = signs.filter((sign) => sign !== 0).length;
    return signs.map((sign) => sign / live);
  }

  /** The level is left alone unless 16 bits would lose the signal, and then moves by a power of two. */
  mixdown(only?: number): Mixdown {
    const weights = this.weights(only);
    const unchanged = { weights, offset: 0, gain: 1 };
    if (this.frames === 0) return unchanged;
    let offset = 0;
    let swing = 0;
    let peak = 0;
    weights.forEach((weight, channel) => {
      const mean = this.sums[channel] / this.frames;
      offset += weight * mean;
      swing += Math.abs(weight) * Math.max(this.highest[channel] - mean, mean - this.lowest[channel]);
      peak += Math.abs(weight) * Math.max(this.highest[channel], -this.lowest[channel]);
    });
    if (peak > FULL_SCALE) {
      // Scripts often write 16-bit values into a float file without scaling them.
      const unscaled = peak > 16 * FULL_SCALE && peak <= FULL_SCALE ** 2;
      return { ...unchanged, gain: unscaled ? 1 / FULL_SCALE : 2 ** Math.floor(Math.log2(FULL_SCALE / peak)) };
    }
    if (!this.finerThan16Bits || swing >= QUIET_PEAK || swing < 2 ** -16) return unchanged;
    return { weights, offset, gain: 2 ** Math.floor(Math.log2(USUAL_PEAK / swing)) };
  }
}

export function mixDown(block: Block, { weights, offset, gain }: Mixdown): Block {
  const channels = weights.length;
  if (channels === 1 && gain === 1) return block;
  const mono = new Float64Array(block.length / channels);
  for (let i = 0; i < mono.length; i++) {
    let sum = -offset;
    for (let channel = 0; channel < channels; channel++) sum += weights[channel] * block[i * channels + channel];
    mono[i] = gain * sum;
  }
  return mono;
}
