// A vector quantiser of clean cepstra, by splitting and k-means.
import { SCALE_UNIT } from "../../shared/arithmetic/formats.js";
import { CODEWORD_WIDTH, CODEWORDS } from "../../shared/compensation/codebook.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as section from "../../shared/model/sections.js";
import { type Sections, toFixed16 } from "../model/container.js";
import { splitMixture } from "./baum-welch.js";
import { clampTo, type Gaussian } from "./hmm.js";
import { Moments, pooledVariance } from "./moments.js";
import { toScores } from "./pack.js";
import type { SnrFrame } from "./snr-frames.js";

const MOST_FRAMES: number = 30_000;
const ROUNDS_PER_SPLIT: number = 4;

/** Codeword 0 is silence, and all share one variance. Weights are counts of frames. */
export type Codewords = Gaussian[];

export function weightedDistance(
  vector: ArrayLike<number>,
  centre: ArrayLike<number>,
  variance: ArrayLike<number>,
): number {
  let sum = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const difference = vector[i] - centre[i];
    sum += (difference * difference) / variance[i];
  }
  return sum;
}

export function nearest(codewords: Codewords, cepstra: Int16Array): number {
  let [chosen, least] = [0, Infinity];
  for (let index = 0; index < codewords.length; index++) {
    const distance = weightedDistance(cepstra, codewords[index].mean, codewords[index].variance);
    if (distance >= least) continue;
    chosen = index;
    least = distance;
  }
  return chosen;
}

function recentre(codewords: Codewords, frames: SnrFrame[]): Codewords {
  const cells = codewords.map(() => new Moments(CEPSTRA));
  for (const { cepstra } of frames) cells[nearest(codewords, cepstra)].add(cepstra, 0);
  const variance = pooledVariance(cells);
  return cells.map((cell, index) => ({
    weight: cell.count + 1,
    mean: cell.count > 0 ? cell.mean() : codewords[index].mean,
    variance,
  }));
}

export function trainCodebook(frames: SnrFrame[]): Codewords {
  const sample = frames.filter((_, index) => index % Math.ceil(frames.length / MOST_FRAMES) === 0);
  const some = (wanted: SnrFrame[]): SnrFrame[] => (wanted.length > 0 ? wanted : sample);
  const start = [{ weight: 1, mean: new Float64Array(CEPSTRA), variance: new Float64Array(CEPSTRA).fill(1) }];
  const speechFrames = some(sample.filter(({ speech }) => speech));
  let codewords = recentre(start, speechFrames);
  while (codewords.length < CODEWORDS - 1) {
    splitMixture(codewords, Math.min(CODEWORDS - 1, 2 * codewords.length));
    for (let round = 0; round < ROUNDS_PER_SPLIT; round++) codewords = recentre(codewords, speechFrames);
  }
  const [silence] = recentre(start, some(sample.filter(({ speech }) => !speech)));
  return [{ ...silence, variance: codewords[0].variance }, ...codewords];
}

/** Vectors of CEPSTRA, padded to CODEWORD_WIDTH. */
export function toCodewordTable(vectors: ArrayLike<number>[]): Int16Array {
  return toFixed16(
    vectors.length * CODEWORD_WIDTH,
    0,
    (i) => vectors[Math.floor(i / CODEWORD_WIDTH)][i % CODEWORD_WIDTH] ?? 0,
  );
}

export function codebookSections(codewords: Codewords): Sections {
  const total = codewords.reduce((sum, { weight }) => sum + weight, 0);
  const scales = new Uint8Array(CODEWORD_WIDTH);
  scales.set(codewords[0].variance.map((variance) => clampTo(Math.round(SCALE_UNIT / Math.sqrt(variance)), 1, 255)));
  return new Map<number, ArrayBufferView>([
    [section.SECTION_CODEBOOK, toCodewordTable(codewords.map(({ mean }) => mean))],
    [section.SECTION_CODEBOOK_SCALES, scales],
    [section.SECTION_CODEBOOK_WEIGHTS, toScores(codewords.map(({ weight }) => Math.log(weight / total)))],
  ]);
}
