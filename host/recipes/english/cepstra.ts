// The features of the Gaussians that align the speech and tie its states. No board ever computes them.
import { LOG_POWER_SHIFT } from "../../../shared/arithmetic/formats.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { dctBasis } from "../../model/front-end-tables.js";
import type { Moments } from "../../whole-word/moments.js";

export const DIMENSIONS: number = 3 * CEPSTRA;
/** In nats below the loudest band of a clip. It makes digital silence like any other. */
const DEPTH: number = 13;
const BASIS: Float32Array = Float32Array.from({ length: CEPSTRA * PHONE_BANDS }, (_, i) =>
  dctBasis(Math.floor(i / PHONE_BANDS), i % PHONE_BANDS, PHONE_BANDS),
);

function staticCepstra(logMel: Int16Array): Float32Array {
  const frames = logMel.length / PHONE_BANDS;
  const features = new Float32Array(frames * DIMENSIONS);
  let loudest = 0;
  for (let i = 0; i < logMel.length; i++) loudest = Math.max(loudest, logMel[i]);
  const floored = logMel.slice();
  for (let i = 0; i < floored.length; i++) floored[i] = Math.max(floored[i], loudest - (DEPTH << LOG_POWER_SHIFT));
  for (let frame = 0; frame < frames; frame++) {
    for (let i = 0; i < CEPSTRA; i++) {
      let sum = 0;
      for (let band = 0; band < PHONE_BANDS; band++)
        sum += BASIS[i * PHONE_BANDS + band] * floored[frame * PHONE_BANDS + band];
      features[frame * DIMENSIONS + i] = sum / (1 << LOG_POWER_SHIFT);
    }
  }
  return features;
}

/** Cepstra less the mean of the louder frames, which does not depend on how much silence there is, and two deltas. */
export function alignmentFeatures(logMel: Int16Array): Float32Array {
  const features = staticCepstra(logMel);
  const rows = Array.from({ length: features.length / DIMENSIONS }, (_, frame) => frame * DIMENSIONS);
  const meanOver = (some: number[], i: number): number =>
    some.reduce((sum, at) => sum + features[at + i], 0) / some.length;
  const level = meanOver(rows, 0);
  const louder = rows.filter((at) => features[at] >= level - 1e-3);
  for (let i = 0; i < CEPSTRA; i++) {
    const mean = meanOver(louder, i);
    for (const at of rows) features[at + i] -= mean;
  }
  const last = rows[rows.length - 1];
  for (let from = 0; from < 2 * CEPSTRA; from += CEPSTRA) {
    for (const at of rows) {
      const before = Math.max(0, at - 2 * DIMENSIONS) + from;
      const after = Math.min(last, at + 2 * DIMENSIONS) + from;
      for (let i = 0; i < CEPSTRA; i++)
        features[at + from + CEPSTRA + i] = (features[after + i] - features[before + i]) / 2;
    }
  }
  return features;
}

export function varianceOf({ count, sums, squares }: Moments, i: number): number {
  return Math.max(0.02, squares[i] / count - (sums[i] / count) ** 2);
}
