import { clampTo, type Gaussian, GREATEST_VARIANCE, LEAST_VARIANCE } from "./hmm.js";

/** Weighted sums of vectors and of their squares. */
export class Moments {
  count = 0;
  readonly sums: Float64Array;
  readonly squares: Float64Array;

  constructor(readonly dimensions: number) {
    this.sums = new Float64Array(dimensions);
    this.squares = new Float64Array(dimensions);
  }

  add(vectors: Int16Array | Float32Array | Float64Array, at: number, weight: number = 1): void {
    const { sums, squares, dimensions } = this;
    this.count += weight;
    for (let i = 0; i < dimensions; i++) {
      const weighted = weight * vectors[at + i];
      sums[i] += weighted;
      squares[i] += weighted * vectors[at + i];
    }
  }

  /** Counts all that `other` has seen too. A weight of -1 takes it away again. */
  merge(other: Moments, weight: number = 1): this {
    this.count += weight * other.count;
    for (let i = 0; i < this.dimensions; i++) {
      this.sums[i] += weight * other.sums[i];
      this.squares[i] += weight * other.squares[i];
    }
    return this;
  }

  mean(): Float64Array {
    return this.sums.map((sum) => (this.count > 0 ? sum / this.count : 0));
  }

  /** The sum of squares about the mean. */
  scatter(): Float64Array {
    return this.squares.map((square, i) => (this.count > 0 ? Math.max(0, square - this.sums[i] ** 2 / this.count) : 0));
  }

  /** Its variance leans on `prior`, as if that had been seen in `priorCount` more frames. */
  toGaussian(prior: Float64Array, priorCount: number): Gaussian {
    const variance = this.scatter().map((scatter, i) =>
      clampTo((scatter + priorCount * prior[i]) / (this.count + priorCount), LEAST_VARIANCE, GREATEST_VARIANCE),
    );
    return { weight: this.count, mean: this.mean(), variance };
  }
}

/** The variance of all the groups' vectors, each about its own group's mean. */
export function pooledVariance(groups: Moments[]): Float64Array {
  const pooled = new Float64Array(groups[0].dimensions);
  const freedom = groups.reduce((sum, { count }) => sum + Math.max(0, count - 1), 1);
  for (const group of groups) group.scatter().forEach((scatter, i) => (pooled[i] += scatter / freedom));
  return pooled.map((variance) => clampTo(variance, LEAST_VARIANCE, GREATEST_VARIANCE));
}
