import { firstGaussians, type Gaussian, type Hmm } from "./hmm.js";
import { type Kernels, kernelsWith } from "./kernels.js";

/** The core holds each deviation within 4 (see shared/whole-word/scoring/gaussians.ts), so training does too. */
export const GREATEST_SQUARED_DEVIATION: number = 16;

/** The Gaussians in flat arrays, `width` apart, for scoring many frames. */
export class Scorer {
  readonly first: Int32Array;
  readonly means: Float32Array;
  readonly precisions: Float32Array;
  /** The Gaussian that won the last `best`. */
  winner = 0;
  private readonly peaks: Float64Array;
  private readonly dimensions: number;
  private readonly size: number;
  private readonly distance: Kernels["distance"];
  private readonly frame: Float32Array;
  private readonly meansAt: number;
  private readonly precisionsAt: number;
  private frameSource?: Int16Array;
  private frameAt = -1;

  constructor({ mixtures, dimensions, width }: Omit<Hmm, "words">) {
    this.dimensions = dimensions;
    this.size = 4 * width;
    this.first = firstGaussians(mixtures);
    const count = this.first[mixtures.length];
    const { kernels, vectors } = kernelsWith(width, count * width, count * width);
    [this.frame, this.means, this.precisions] = vectors;
    [this.meansAt, this.precisionsAt] = [this.means.byteOffset, this.precisions.byteOffset];
    this.distance = kernels.distance;
    this.peaks = new Float64Array(count);
    mixtures.flat().forEach((gaussian, index) => this.set(index, gaussian));
  }

  set(index: number, { weight, mean, variance }: Gaussian): void {
    const { means, precisions } = this;
    // One log of a product is far quicker than a sum of logs, and this many variances cannot overflow a double.
    let product = 1;
    for (let i = 0, at = index * this.frame.length; i < this.dimensions; i++, at++) {
      means[at] = mean[i];
      precisions[at] = 1 / variance[i];
      product *= 1e-4 * variance[i];
    }
    this.peaks[index] = Math.log(weight) - 0.5 * Math.log(product);
  }

  /** A state's score as the decoder takes it: its best Gaussian's. The vector must not have changed since last seen. */
  best(state: number, vectors: Int16Array, at: number): number {
    this.load(vectors, at);
    let best = -Infinity;
    for (let index = this.first[state]; index < this.first[state + 1]; index++) {
      const score = this.gaussian(index);
      if (score <= best) continue;
      best = score;
      this.winner = index;
    }
    return best;
  }

  /** A state's log likelihood, up to a constant. Each Gaussian's share of it is left in `shares`. */
  mixture(state: number, vectors: Int16Array, at: number, shares: Float64Array): number {
    this.load(vectors, at);
    const first = this.first[state];
    const size = this.first[state + 1] - first;
    let best = -Infinity;
    for (let k = 0; k < size; k++) if ((shares[k] = this.gaussian(first + k)) > best) best = shares[k];
    let total = 0;
    for (let k = 0; k < size; k++)
      total += shares[k] = shares[k] === best ? 1 : shares[k] < best - 8 ? 0 : Math.exp(shares[k] - best);
    if (total === 1) return best;
    for (let k = 0; k < size; k++) shares[k] /= total;
    return best + Math.log(total);
  }

  private load(vectors: Int16Array, at: number): void {
    if (at === this.frameAt && vectors === this.frameSource) return;
    const { frame } = this;
    for (let i = 0; i < frame.length; i++) frame[i] = vectors[at + i];
    this.frameSource = vectors;
    this.frameAt = at;
  }

  private gaussian(index: number): number {
    const at = index * this.size;
    return (
      this.peaks[index] -
      0.5 * this.distance(0, this.meansAt + at, this.precisionsAt + at, this.size, GREATEST_SQUARED_DEVIATION)
    );
  }
}
