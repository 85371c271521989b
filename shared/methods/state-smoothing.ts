// State-based smoothing (Beattie and Young 1990). A path that has stayed n frames in a state is scored as if it had
// seen their average n times, which cancels noise of zero mean:
//   score = entry score + (n - 1) ln a + n ln b(average)      (2.9b)
// A path that moves in starts again from one frame (2.9a). The search adds ln b(frame) to every path, so staying earns
// the difference as a bonus. Averages are Q7 log powers.
import { type Arena, takeInt16, takeInt32 } from "../arena.js";
import type { Int, Score } from "../arithmetic/formats.js";
import { divide, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { type Acoustics, scoreState } from "../decoder/acoustics.js";
import { bestGaussianScore, GAUSSIAN_WORK, mixtureSize } from "../decoder/gaussians.js";

/** Only silence lasts this long. Its average then starts again, which bounds the sums. */
const LONGEST_AVERAGE: Int = 64;

export class Smoother {
  /** Per token: its frames in this state, their sum, and n ln b(average). */
  counts: Int16Array = NO_INT16;
  sums: Int32Array = NO_INT32;
  totals: Int32Array = NO_INT32;
  average: Int16Array = NO_INT16;
}

export function bindSmoother(smoother: Smoother, arena: Arena, tokens: Int, width: Int): void {
  smoother.counts = takeInt16(arena, tokens);
  smoother.sums = takeInt32(arena, tokens * width);
  smoother.totals = takeInt32(arena, tokens);
  smoother.average = takeInt16(arena, width);
}

export function restartAverage(smoother: Smoother, acoustics: Acoustics, token: Int, state: Int): void {
  const width = acoustics.mixtures.width;
  for (let i = 0; i < width; i++) smoother.sums[token * width + i] = acoustics.observation[i];
  smoother.counts[token] = 1;
  smoother.totals[token] = scoreState(acoustics, 0, state);
}

/** Takes this frame into the token's average, and returns what staying earns beyond the frame's own score. */
export function smoothingBonus(smoother: Smoother, acoustics: Acoustics, token: Int, state: Int): Score {
  if (smoother.counts[token] >= LONGEST_AVERAGE) {
    restartAverage(smoother, acoustics, token, state);
    return 0;
  }
  const width = acoustics.mixtures.width;
  const count = smoother.counts[token] + 1;
  smoother.counts[token] = count;
  for (let i = 0; i < width; i++) {
    smoother.sums[token * width + i] += acoustics.observation[i];
    smoother.average[i] = divide(smoother.sums[token * width + i], count);
  }
  const before = smoother.totals[token];
  smoother.totals[token] = count * bestGaussianScore(acoustics.mixtures, acoustics.adapted, state, smoother.average);
  acoustics.work += GAUSSIAN_WORK * (2 + mixtureSize(acoustics.mixtures, state));
  return smoother.totals[token] - before - scoreState(acoustics, 0, state);
}
