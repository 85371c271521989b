// The weighted projection distance (Beattie and Young 1992, 4.6). Noise shrinks the cepstra, so each mean is first
// scaled to lie as near the frame as it can:
//   lambda = sum(x mean / variance) / sum(mean^2 / variance),   distance = |x - lambda mean|
// over c1 to c12. lambda is Q15, and is held between 0 and 2.
import type { Int, Q15 } from "../arithmetic/formats.js";
import { clamp, ratioQ15 } from "../arithmetic/integers.js";
import { mulQ15, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";

export const PROJECTION_WORK: Int = 450;

/** Keeps twelve products within 31 bits. */
const GREATEST_WHITENED: Int = 13000;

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
  const lambda: Q15 = clamp(ratioQ15(along, length), 0, 65536);
  for (let i = 1; i < CEPSTRA; i++) mean[i] = saturate16(mulQ15(mean[i], lambda));
}
