// Whether a sound's level, spectrum and deltas move as its word's Gaussians do, which a beep's or a note's do not:
//   agreement = covariance(heard, expected) / (variance(heard) + variance(expected)),   and heard's share of that sum
import type { Int } from "../../arithmetic/formats.js";
import { clamp, maximum } from "../../arithmetic/integers.js";
import { divide } from "../../arithmetic/primitives.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { WORD_TRAJECTORIES } from "./evidence-kinds.js";

const TRAJECTORIES: Int = 3;
export const TRAJECTORY_VALUES: Int = 2 * CEPSTRA;
/** The sums. Per trajectory: heard squared, expected squared, and their product. Then per value: heard and expected. */
const VALUE_SUMS: Int = 3 * TRAJECTORIES;
export const TRAJECTORY_SUMS: Int = VALUE_SUMS + 2 * TRAJECTORY_VALUES;
/** Keeps them within 32 bits. */
const GREATEST_TRAJECTORY_VALUE: Int = 700;

function productsOf(value: Int): Int {
  return value === 0 ? 0 : value < CEPSTRA ? 3 : 6;
}

export function followTrajectories(sums: Int32Array, observation: Int16Array, means: Int16Array): void {
  for (let i = 0; i < TRAJECTORY_VALUES; i++) {
    const heard = clamp(observation[i] >> 5, 0 - GREATEST_TRAJECTORY_VALUE, GREATEST_TRAJECTORY_VALUE);
    const expected = clamp(means[i] >> 5, 0 - GREATEST_TRAJECTORY_VALUE, GREATEST_TRAJECTORY_VALUE);
    const at = productsOf(i);
    sums[at] += heard * heard;
    sums[at + 1] += expected * expected;
    sums[at + 2] += heard * expected;
    sums[VALUE_SUMS + 2 * i] += heard;
    sums[VALUE_SUMS + 2 * i + 1] += expected;
  }
}

export function sumUpTrajectories(sums: Int32Array, frames: Int, vector: Int16Array): void {
  for (let i = 0; i < TRAJECTORY_VALUES; i++) {
    const heard = sums[VALUE_SUMS + 2 * i];
    const expected = sums[VALUE_SUMS + 2 * i + 1];
    const meanHeard = divide(16 * heard, frames);
    const at = productsOf(i);
    sums[at] -= (meanHeard * heard) >> 4;
    sums[at + 1] -= (divide(16 * expected, frames) * expected) >> 4;
    sums[at + 2] -= (meanHeard * expected) >> 4;
  }
  for (let trajectory = 0; trajectory < TRAJECTORIES; trajectory++) {
    const at = 3 * trajectory;
    const unit = maximum(1, (sums[at] >> 8) + (sums[at + 1] >> 8));
    vector[WORD_TRAJECTORIES + 2 * trajectory] = clamp(divide(sums[at + 2], unit), -256, 256);
    vector[WORD_TRAJECTORIES + 2 * trajectory + 1] = clamp(divide(sums[at], unit), 0, 256) - 128;
  }
}
