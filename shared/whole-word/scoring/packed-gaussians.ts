// The scorer for Gaussians that an adapter rewrites whole, and which therefore fill most of a board's RAM. Each mean
// takes one byte: steps of 32, a third of a usual deviation or less, from an origin that follows the noise. The noise's
// own mean is then exact. c0 and c1 range twice as far as the rest, so they are halved and their scales doubled.
import { DISTANCE_SHIFT, type Int, type Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { cappedDistance, NO_BYTES, NO_INT16, saturate16 } from "../../arithmetic/primitives.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type Arena, takeBytes, takeInt16 } from "../../runtime/arena.js";
import { PACKED_GAUSSIAN_WORK } from "../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../history.js";
import { type Acoustics, NOT_SCORED } from "./acoustics.js";
import { Gaussians, WORST_SCORE } from "./gaussians.js";

const MEAN_STEP_SHIFT: Int = 5;
const PACKED_BYTES: Int = 2 * OBSERVATION_WIDTH;
const HALVED_CEPSTRA: Int = 2;
/** Where the noise lies among the steps: in the middle, but for c0, in which nothing is below it. */
const NOISE_STEP: Int = 128 << MEAN_STEP_SHIFT;
const NOISE_LEVEL_STEP: Int = 4 << MEAN_STEP_SHIFT;

export class PackedGaussians {
  terms: Uint8Array = NO_BYTES;
  peaks: Int16Array = NO_INT16;
  noise: Int16Array = NO_INT16;
  /** The observation, in the means' terms. */
  observation: Int16Array = NO_INT16;
  /** One Gaussian, on its way in or out. */
  unpacked: Gaussians = new Gaussians();
  /** The winner of the last state scored. */
  best: Int = 0;
}

export function bindPackedGaussians(packed: PackedGaussians, arena: Arena, count: Int): void {
  packed.terms = takeBytes(arena, count * PACKED_BYTES);
  packed.peaks = takeInt16(arena, count);
  packed.noise = takeInt16(arena, CEPSTRA);
  packed.observation = takeInt16(arena, OBSERVATION_WIDTH);
  packed.unpacked.means = takeInt16(arena, OBSERVATION_WIDTH);
  packed.unpacked.scales = takeBytes(arena, OBSERVATION_WIDTH);
  packed.unpacked.peaks = takeInt16(arena, 1);
}

/** @unroll */
function toSteps(packed: PackedGaussians, from: Int16Array, to: Int16Array): void {
  const noise = packed.noise;
  to[0] = saturate16(((from[0] - noise[0]) >> 1) + NOISE_LEVEL_STEP);
  to[1] = saturate16(((from[1] - noise[1]) >> 1) + NOISE_STEP);
  for (let i = HALVED_CEPSTRA; i < CEPSTRA; i++) to[i] = saturate16(from[i] - noise[i] + NOISE_STEP);
  for (let i = CEPSTRA; i < OBSERVATION_WIDTH; i++) to[i] = saturate16(from[i] + NOISE_STEP);
}

/** Stores `unpacked`, which is spoiled. @unroll */
export function packGaussian(packed: PackedGaussians, gaussian: Int): void {
  const means = packed.unpacked.means;
  const scales = packed.unpacked.scales;
  const terms = packed.terms;
  const at = gaussian * PACKED_BYTES;
  toSteps(packed, means, means);
  for (let i = 0; i < HALVED_CEPSTRA; i++) scales[i] = minimum(2 * scales[i], 255);
  for (let i = 0; i < OBSERVATION_WIDTH; i++) {
    terms[at + 2 * i] = clamp((means[i] + (1 << (MEAN_STEP_SHIFT - 1))) >> MEAN_STEP_SHIFT, 0, 255);
    terms[at + 2 * i + 1] = scales[i];
  }
  packed.peaks[gaussian] = packed.unpacked.peaks[0];
}

/** Fills `unpacked` with the first `count` terms of a Gaussian, which are its cepstra at least. */
export function unpackGaussian(packed: PackedGaussians, gaussian: Int, count: Int): void {
  const means = packed.unpacked.means;
  const scales = packed.unpacked.scales;
  const at = gaussian * PACKED_BYTES;
  for (let i = 0; i < count; i++) {
    means[i] = (packed.terms[at + 2 * i] << MEAN_STEP_SHIFT) - NOISE_STEP;
    scales[i] = packed.terms[at + 2 * i + 1];
  }
  means[0] += NOISE_STEP - NOISE_LEVEL_STEP;
  for (let i = 0; i < HALVED_CEPSTRA; i++) {
    means[i] = 2 * means[i];
    scales[i] = scales[i] >> 1;
  }
  for (let i = 0; i < CEPSTRA; i++) means[i] = saturate16(means[i] + packed.noise[i]);
}

export function observePacked(packed: PackedGaussians, observation: Int16Array): void {
  toSteps(packed, observation, packed.observation);
}

/** A state's score, or `floor` if that is higher. A Gaussian is given up as soon as it cannot win. */
export function scorePackedAbove(packed: PackedGaussians, acoustics: Acoustics, state: Int, floor: Score): Score {
  if (acoustics.scores[state] !== NOT_SCORED) return maximum(floor, acoustics.scores[state]);
  const first = acoustics.mixtures.firstGaussians[state];
  const end = acoustics.mixtures.firstGaussians[state + 1];
  acoustics.work += PACKED_GAUSSIAN_WORK * (end - first);
  let best = floor;
  for (let gaussian = first; gaussian < end; gaussian++) {
    const peak = packed.peaks[gaussian];
    const cap = (peak - best) << DISTANCE_SHIFT;
    const distance = cappedDistance(packed.observation, packed.terms, gaussian * PACKED_BYTES, OBSERVATION_WIDTH, cap);
    if (distance < cap) {
      best = peak - (distance >> DISTANCE_SHIFT);
      packed.best = gaussian;
    }
  }
  return best;
}

export function scorePacked(packed: PackedGaussians, acoustics: Acoustics, state: Int): Score {
  if (acoustics.scores[state] === NOT_SCORED)
    acoustics.scores[state] = scorePackedAbove(packed, acoustics, state, WORST_SCORE);
  return acoustics.scores[state];
}
