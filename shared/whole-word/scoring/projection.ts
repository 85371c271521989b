// The weighted projection distance (Beattie and Young 1992, 4.6). Noise shrinks the cepstra, so each mean is first
// scaled to lie as near the frame as it can:
//   lambda = sum(x mean / variance) / sum(mean^2 / variance),   distance = |x - lambda mean|
// over c1 to c12. lambda is Q15, and is held between 0 and 2.
import type { Int, Q15, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, ratioQ15 } from "../../arithmetic/integers.js";
import { mulQ15, NO_INT16, saturate16 } from "../../arithmetic/primitives.js";
import { q15 } from "../../arithmetic/units.js";
import { copy16 } from "../../arithmetic/vectors.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { PROJECTION_WORK, SHIFTED_GAUSSIAN_WORK } from "../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../history.js";
import type { Acoustics } from "./acoustics.js";
import { mixtureSize, WORST_SCORE } from "./gaussians.js";
import { HEAD_WIDTH, shiftedGaussianScore, type ShiftedScoring } from "./shifted-scoring.js";

/** Keeps twelve products within 31 bits. */
const GREATEST_WHITENED: Int = 13000;

export class Projection {
  mean: Int16Array = NO_INT16;
}

export function bindProjection(projection: Projection, arena: Arena): void {
  projection.mean = takeInt16(arena, HEAD_WIDTH);
}

function whiten(value: Int, scale: Int): Int {
  return clamp((value * scale) >> 6, 0 - GREATEST_WHITENED, GREATEST_WHITENED);
}

/** Scales `mean` where it lies. */
export function projectMean(mean: Int16Array, observation: Int16Array, scales: Uint8Array, scalesAt: Int): void {
  let along = 0;
  let length = 1;
  for (let i = 1; i < CEPSTRA; i++) {
    const whitened = whiten(mean[i], scales[scalesAt + i]);
    along += whitened * whiten(observation[i], scales[scalesAt + i]);
    length += whitened * whitened;
  }
  const lambda: Q15 = clamp(ratioQ15(along, length), 0, q15(2));
  for (let i = 1; i < CEPSTRA; i++) mean[i] = saturate16(mulQ15(mean[i], lambda));
}

export function scoreProjection(
  projection: Projection,
  shifted: ShiftedScoring,
  acoustics: Acoustics,
  set: Int,
  state: Int,
): Score {
  const mixtures = acoustics.mixtures;
  const end = mixtures.firstGaussians[state + 1];
  let best = WORST_SCORE;
  for (let gaussian = mixtures.firstGaussians[state]; gaussian < end; gaussian++) {
    copy16(projection.mean, 0, shifted.heads, (set * mixtures.count + gaussian) * shifted.headStride, HEAD_WIDTH);
    projectMean(projection.mean, shifted.head, acoustics.trained.scales, gaussian * OBSERVATION_WIDTH);
    best = maximum(best, shiftedGaussianScore(shifted, acoustics.trained, gaussian, projection.mean, 0));
  }
  acoustics.work += (SHIFTED_GAUSSIAN_WORK + PROJECTION_WORK) * mixtureSize(mixtures, state);
  return best;
}
