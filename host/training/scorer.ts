import { firstGaussians, type Gaussian, type Hmm } from "./hmm.js";

/** The core holds each deviation within 4 (see shared/decoder/gaussians.ts), so training does too. */
export const GREATEST_SQUARED_DEVIATION: number = 16;

/** The Gaussians in flat arrays, for scoring many frames. */
export class Scorer {
  readonly first: Int32Array;
  readonly means: Float64Array;
  readonly precisions: Float64Array;
  readonly peaks: Float64Array;
  /** The Gaussian that won the last `best`. */
  winner = 0;
  private readonly dimensions: number;

  constructor({ mixtures, dimensions }: Pick<Hmm, "mixtures" | "dimensions">) {
    this.dimensions = dimensions;
    this.first = firstGaussians(mixtures);
    const count = this.first[mixtures.length];
    this.means = new Float64Array(count * dimensions);
    this.precisions = new Float64Array(count * dimensions);
    this.peaks = new Float64Array(count);
    mixtures.flat().forEach((gaussian, index) => this.set(index, gaussian));
  }

  set(index: number, { weight, mean, variance }: Gaussian): void {
    const at = index * this.dimensions;
    // One log of a product is far quicker than a sum of logs, and 39 precisions cannot underflow a double.
    let product = 1;
    for (let i = 0; i < this.dimensions; i++) {
      this.means[at + i] = mean[i];
      this.precisions[at + i] = 1 / variance[i];
      product *= 1e4 / variance[i];
    }
    this.peaks[index] = Math.log(weight) + 0.5 * Math.log(product);
  }

  /** A Gaussian's weighted log likelihood, up to a constant. */
  gaussian(index: number, vectors: Int16Array, at: number): number {
    const { means, precisions, dimensions } = this;
    const base = index * dimensions;
    let twiceDistance = dimensions * GREATEST_SQUARED_DEVIATION;
    for (let i = 0; i < dimensions; i++) {
      const difference = vectors[at + i] - means[base + i];
      const squared = difference * difference * precisions[base + i];
      // 2 min(a, b) = a + b - |a - b|, with no branch to mispredict.
      twiceDistance += squared - Math.abs(squared - GREATEST_SQUARED_DEVIATION);
    }
    return this.peaks[index] - 0.25 * twiceDistance;
  }

  /** A state's score as the decoder takes it: its best Gaussian's. */
  best(state: number, vectors: Int16Array, at: number): number {
    let best = -Infinity;
    for (let index = this.first[state]; index < this.first[state + 1]; index++) {
      const score = this.gaussian(index, vectors, at);
      if (score <= best) continue;
      best = score;
      this.winner = index;
    }
    return best;
  }

  /** A state's log likelihood. Each Gaussian's share of it is left in `shares`. */
  mixture(state: number, vectors: Int16Array, at: number, shares: Float64Array): number {
    const size = this.first[state + 1] - this.first[state];
    let best = -Infinity;
    for (let k = 0; k < size; k++)
      best = Math.max(best, (shares[k] = this.gaussian(this.first[state] + k, vectors, at)));
    let total = 0;
    for (let k = 0; k < size; k++) total += shares[k] = Math.exp(shares[k] - best);
    for (let k = 0; k < size; k++) shares[k] /= total;
    return best + Math.log(total);
  }
}
