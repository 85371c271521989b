// Builds a waveform a hop at a time out of pieces of others. Where it jumps, it fades across, and it repeats or skips whole
// pitch periods to change the pace without changing the pitch (Verhelst and Roelands' WSOLA).
import { HOP as FRONT_END_HOP } from "./analysis.js";

/** V8 folds a module's own constants into its loops, but not imported ones. */
const HOP: number = FRONT_END_HOP;
/** A jump may land this far from where it should, which is half the period of a deep voice. */
const SEARCH: number = 96;

export class Splicer {
  private readonly samples: Float32Array;
  private length: number = 0;
  /** Where the last hop would have gone on, and how loud. */
  private source: Int16Array = new Int16Array(HOP);
  private next: number = 0;
  private gain: number = 0;

  constructor(hops: number) {
    this.samples = new Float32Array(hops * HOP);
  }

  get waveform(): Float32Array {
    return this.samples.subarray(0, this.length);
  }

  /** The place near `wanted` that is most like what would have come next. */
  private likest(wanted: number): number {
    const { source } = this;
    const next = Math.min(this.next, source.length - HOP);
    const last = Math.min(source.length - HOP, wanted + SEARCH);
    let best = -Infinity;
    let chosen = wanted;
    for (let at = Math.max(0, wanted - SEARCH); at <= last; at += 3) {
      let product = 0.5;
      let power = 0.5;
      for (let i = 0; i < HOP; i += 5) {
        const sample = source[at + i];
        product += sample * source[next + i];
        power += sample * sample;
      }
      const likeness = product / Math.sqrt(power);
      if (likeness <= best) continue;
      best = likeness;
      chosen = at;
    }
    return chosen;
  }

  /** Adds the hop of `source` that starts at about `wanted`. */
  add(source: Int16Array, wanted: number, gain: number): void {
    const { samples, length, source: before, gain: gainBefore } = this;
    const next = Math.min(this.next, before.length - HOP);
    const goesOn = source === before && Math.abs(wanted - this.next) <= HOP && next === this.next;
    const at = goesOn ? next : source === before ? this.likest(wanted) : wanted;
    if (goesOn && gain === 1 && gainBefore === 1) samples.set(source.subarray(at, at + HOP), length);
    else
      for (let i = 0; i < HOP; i++)
        samples[length + i] = (gain * source[at + i] * i + gainBefore * before[next + i] * (HOP - i)) / HOP;
    this.length += HOP;
    this.source = source;
    this.next = at + HOP;
    this.gain = gain;
  }

  /** Adds a hop of `source` to the last one. */
  underlay(source: Int16Array, at: number, gain: number): void {
    for (let i = 0; i < HOP; i++) this.samples[this.length - HOP + i] += gain * source[at + i];
  }
}
