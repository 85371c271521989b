// State-based smoothing (Beattie and Young 1990). A path that has stayed n frames in a state is scored as if it had
// seen their average n times:
//   score = entry score + (n - 1) ln a + n ln b(average)      (2.9b)
// A path that moves in starts again from one frame (2.9a). The search adds ln b(frame) to every path, so staying earns
// the difference as a bonus. Noise less its mean averages to zero only as a power, and before any floor, so
//   average = ln max(mean of Y - N, beta N)
// Y, N and beta are LogPower, and the average is Q7, as the observations are.
import { type Arena, takeInt16, takeInt32 } from "../arena.js";
import type { Int, LogPower, Score } from "../arithmetic/formats.js";
import { maximum, roundShift } from "../arithmetic/integers.js";
import { logBlend, logSubtract } from "../arithmetic/logarithms.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { copy16, fill16 } from "../arithmetic/vectors.js";
import { type Acoustics, scoreState } from "../decoder/acoustics.js";
import { bestGaussianScore, GAUSSIAN_WORK, mixtureSize } from "../decoder/gaussians.js";
import { vectorAt } from "../features/history.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_SUBTRACTION } from "../model/sections.js";
import { SETTING_SPECTRAL_FLOOR } from "./spectral-subtraction.js";

/** Only silence lasts this long. Its average then starts again, which bounds the totals. */
const LONGEST_AVERAGE: Int = 64;
const BAND_WORK: Int = 120;

export class Smoother {
  floor: LogPower = 0;
  /** Per token: its frames in this state, their mean power in each band, and n ln b(average). */
  counts: Int16Array = NO_INT16;
  powers: Int16Array = NO_INT16;
  totals: Int32Array = NO_INT32;
  average: Int16Array = NO_INT16;
}

export function bindSmoother(
  smoother: Smoother,
  model: ModelReader,
  arena: Arena,
  tokens: Int,
  acoustics: Acoustics,
): void {
  smoother.floor = readSetting(model, SECTION_SUBTRACTION, SETTING_SPECTRAL_FLOOR, -10 << 9, 0);
  smoother.counts = takeInt16(arena, tokens);
  smoother.powers = takeInt16(arena, tokens * acoustics.bands);
  smoother.totals = takeInt32(arena, tokens);
  smoother.average = takeInt16(arena, acoustics.mixtures.width);
}

/** Where the history has the observed frame's Y. Its N follows. */
function heardAt(acoustics: Acoustics): Int {
  return vectorAt(acoustics.history, acoustics.frame, 0) + CEPSTRA + acoustics.bands;
}

export function restartAverage(smoother: Smoother, acoustics: Acoustics, token: Int, state: Int): void {
  copy16(smoother.powers, token * acoustics.bands, acoustics.history.vectors, heardAt(acoustics), acoustics.bands);
  smoother.counts[token] = 1;
  smoother.totals[token] = scoreState(acoustics, 0, state);
}

/** Takes this frame into the token's average, and returns what staying earns beyond the frame's own score. */
export function smoothingBonus(smoother: Smoother, acoustics: Acoustics, token: Int, state: Int): Score {
  if (smoother.counts[token] >= LONGEST_AVERAGE) {
    restartAverage(smoother, acoustics, token, state);
    return 0;
  }
  const bands = acoustics.bands;
  const vectors = acoustics.history.vectors;
  const heard = heardAt(acoustics);
  const count = smoother.counts[token] + 1;
  smoother.counts[token] = count;
  fill16(smoother.average, acoustics.mixtures.width, 0);
  for (let band = 0; band < bands; band++) {
    const power = saturate16(
      logBlend(smoother.powers[token * bands + band], vectors[heard + band], divide(32768, count)),
    );
    const noise = vectors[heard + bands + band];
    smoother.powers[token * bands + band] = power;
    smoother.average[band] = roundShift(maximum(logSubtract(power, noise), noise + smoother.floor), 2);
  }
  const before = smoother.totals[token];
  smoother.totals[token] = count * bestGaussianScore(acoustics.mixtures, acoustics.adapted, state, smoother.average);
  acoustics.work += BAND_WORK * bands + GAUSSIAN_WORK * mixtureSize(acoustics.mixtures, state);
  return smoother.totals[token] - before - scoreState(acoustics, 0, state);
}
