// Gaussian mixtures for each third of each phone, trained from a flat start, which label the speech for the network.
import { SILENCE } from "../../typed/english/phones.js";
import { Moments } from "../../whole-word/moments.js";
import { alignmentFeatures, DIMENSIONS, varianceOf } from "./cepstra.js";
import { completeScores, forcePath, PARTS, SCORED_UNITS, toTranscript, type Transcript, UNITS } from "./forced-path.js";
import { type Matrix, rowsOf, type Workspace } from "./matrix.js";

export interface Example {
  text: string;
  logMel: Int16Array;
}

const MIXTURE: number = 8;
/** The Gaussians of each unit in each round. */
const ROUNDS: number[] = [1, 1, 1, 1, 1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8, 8];
/** An unknown word scores this much less in each frame than the best phone would. */
const UNKNOWN_COST: number = 4;
/** Without it, the phones beside a pause swallow breaths and the pause itself. */
const SILENCE_BONUS: number = 2;
const FEWEST_FRAMES: number = 10;
const BLOCK_FRAMES: number = 256;
/** One, the features, their squares, and a zero to make a multiple of 4. */
const TERMS: number = 2 * DIMENSIONS + 2;

/** The loud frames shared evenly among the nodes of the words, and the rest given to silence. */
function flatUnits({ units }: Transcript, features: Float32Array): number[] {
  const spoken = units.filter((unit) => unit >= PARTS);
  const levels = features.filter((_, i) => i % DIMENSIONS === 0);
  const threshold = 0.65 * levels.reduce((least, level) => Math.min(least, level));
  const loud = levels.filter((level) => level > threshold).length;
  let passed = 0;
  return Array.from(levels, (level, frame) =>
    level > threshold ? spoken[Math.floor((passed++ * spoken.length) / loud)] : PARTS * SILENCE + (frame % PARTS),
  );
}

function sumMoments(parts: Moments[]): Moments {
  return parts.reduce((sum, part) => sum.merge(part), new Moments(DIMENSIONS));
}

export class Aligner {
  /** A row for each Gaussian, whose product with a frame's terms is the log likelihood. */
  readonly gaussians: Matrix;
  private readonly terms: Matrix;
  private readonly likelihoods: Matrix;

  constructor(private readonly space: Workspace) {
    this.gaussians = space.matrix(UNITS * MIXTURE, TERMS);
    this.terms = space.matrix(BLOCK_FRAMES, TERMS);
    this.likelihoods = space.matrix(BLOCK_FRAMES, UNITS * MIXTURE);
  }

  /** Each frame's score for each unit, which is that of its best Gaussian. */
  private score(features: Float32Array): Float32Array {
    const frames = features.length / DIMENSIONS;
    const scores = new Float32Array(frames * SCORED_UNITS);
    const [terms, likelihoods] = [this.terms.values, this.likelihoods.values];
    for (let first = 0; first < frames; first += BLOCK_FRAMES) {
      const rows = Math.min(BLOCK_FRAMES, frames - first);
      for (let row = 0; row < rows; row++) {
        terms[row * TERMS] = 1;
        for (let i = 0; i < DIMENSIONS; i++) {
          const value = features[(first + row) * DIMENSIONS + i];
          terms[row * TERMS + 1 + i] = value;
          terms[row * TERMS + 1 + DIMENSIONS + i] = value * value;
        }
      }
      this.space.multiply(rowsOf(this.likelihoods, 0, rows), "ab'", rowsOf(this.terms, 0, rows), this.gaussians);
      for (let row = 0, at = 0; row < rows; row++) {
        const into = (first + row) * SCORED_UNITS;
        for (let unit = 0; unit < UNITS; unit++) {
          let best = likelihoods[at++];
          for (let gaussian = 1; gaussian < MIXTURE; gaussian++) best = Math.max(best, likelihoods[at++]);
          scores[into + unit] = best;
        }
        completeScores(scores, into, SILENCE_BONUS, UNKNOWN_COST);
      }
    }
    return scores;
  }

  scoreFrames(logMel: Int16Array): Float32Array {
    return this.score(alignmentFeatures(logMel));
  }

  private bestGaussian(units: number[], size: number, features: Float32Array, frame: number): number {
    const rows = this.gaussians.values;
    let [best, chosen] = [-Infinity, 0];
    for (let choice = 0; choice < units.length * size; choice++) {
      const gaussian = units[Math.floor(choice / size)] * MIXTURE + (choice % size);
      let sum = rows[gaussian * TERMS];
      for (let i = 0, at = gaussian * TERMS + 1; i < DIMENSIONS; i++, at++) {
        const value = features[frame * DIMENSIONS + i];
        sum += value * (rows[at] + value * rows[at + DIMENSIONS]);
      }
      if (sum > best) [best, chosen] = [sum, gaussian];
    }
    return chosen;
  }

  /** @param nudge moves the mean by this many deviations, to make two Gaussians of one */
  private setGaussian(gaussian: number, moments: Moments, weight: number, nudge: number): void {
    const row = rowsOf(this.gaussians, gaussian, 1).values.fill(0);
    row[0] = moments.count < FEWEST_FRAMES ? -1e4 : Math.log(weight);
    for (let i = 0; i < DIMENSIONS && moments.count >= FEWEST_FRAMES; i++) {
      const variance = varianceOf(moments, i);
      const mean = moments.sums[i] / moments.count + nudge * Math.sqrt(variance) * ((i * gaussian) % 3 ? 1 : -1);
      row[0] -= (Math.log(variance) + (mean * mean) / variance) / 2;
      row[1 + i] = mean / variance;
      row[1 + DIMENSIONS + i] = -0.5 / variance;
    }
  }

  /** A unit with too few frames for a mixture gets one Gaussian, and one with too few for that gets that of all frames. */
  private update(moments: Moments[], size: number, nextSize: number): void {
    const ofAll = sumMoments(moments);
    for (let first = 0; first < moments.length; first += MIXTURE) {
      const ofUnit = sumMoments(moments.slice(first, first + size));
      const scarce = ofUnit.count < 4 * FEWEST_FRAMES * nextSize;
      for (let gaussian = 0; gaussian < MIXTURE; gaussian++) {
        const own = moments[first + (gaussian % size)];
        const nudge = nextSize === size ? 0 : gaussian % nextSize < size ? 0.2 : -0.2;
        if (scarce) this.setGaussian(first + gaussian, ofUnit.count < 4 * FEWEST_FRAMES ? ofAll : ofUnit, 1, 0);
        else this.setGaussian(first + gaussian, own, ((own.count / ofUnit.count) * size) / nextSize, nudge);
      }
    }
  }

  train(examples: Example[]): void {
    const prepared = examples.map(({ text, logMel }) => [toTranscript(text), alignmentFeatures(logMel)] as const);
    ROUNDS.forEach((size, round) => {
      const moments = Array.from({ length: UNITS * MIXTURE }, () => new Moments(DIMENSIONS));
      for (const [transcript, features] of prepared) {
        const units =
          round === 0
            ? flatUnits(transcript, features)
            : forcePath(transcript, this.score(features))?.map((node) => transcript.units[node]);
        units?.forEach((unit, frame) => {
          if (unit >= UNITS) return;
          // Silence's units have no order, so after the flat start a frame goes to the best of them.
          const choices = unit < PARTS && round > 0 ? [0, 1, 2] : [unit];
          moments[this.bestGaussian(choices, size, features, frame)].add(features, frame * DIMENSIONS);
        });
      }
      this.update(moments, size, ROUNDS[round + 1] ?? size);
    });
  }
}
