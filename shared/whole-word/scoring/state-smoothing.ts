// State-based smoothing (Beattie and Young 1990). A path that has stayed n frames in a state is scored as if it had
// seen their average n times:
//   score = entry score + (n - 1) ln a + n ln b(average)      (2.9b)
// A path that moves in starts again from one frame (2.9a). The search adds ln b(frame) to every path, so staying earns
// the difference as a bonus. Noise less its mean averages to zero only as a power, and before any floor, so
//   average = ln max(mean of Y - N, beta N)
// Y, N and beta are LogPower, and the average is Q7, as the observations are.
import {
  CEPSTRUM_SHIFT,
  type Int,
  LOG_POWER_SHIFT,
  type LogPower,
  type Q15,
  type Score,
} from "../../arithmetic/formats.js";
import { maximum, roundShift } from "../../arithmetic/integers.js";
import { logBlend, logSubtract } from "../../arithmetic/logarithms.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../../arithmetic/primitives.js";
import { nats, q15 } from "../../arithmetic/units.js";
import { copy16 } from "../../arithmetic/vectors.js";
import type { Compensator } from "../../compensation/compensator.js";
import { trustedNoise } from "../../compensation/noise-tracker.js";
import { SETTING_SPECTRAL_FLOOR } from "../../compensation/spectral-subtraction.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_SUBTRACTION } from "../../model/sections.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { BAND_WORK, GAUSSIAN_WORK } from "../../runtime/work.js";
import { vectorAt } from "../history.js";
import { nodeOfToken } from "../trellis/path.js";
import { INACTIVE, moveRowAt, type Trellis } from "../trellis/trellis.js";
import { LEAD_NODE } from "../trellis/word-graph.js";
import { type Acoustics, scoreAcoustics } from "./acoustics.js";
import { bestGaussianScore, mixtureSize, SILENCE_STATE } from "./gaussians.js";

/** The spectra that each frame of the history has for this: Y and N. */
export const SMOOTHER_SPECTRA: Int = 2;
/** Only silence lasts this long. Its average then starts again, which bounds the totals. */
const LONGEST_AVERAGE: Int = 64;

export class StateSmoother {
  floor: LogPower = 0;
  /** Per token: its frames in this state, their mean power in each band, and n ln b(average). */
  counts: Int16Array = NO_INT16;
  powers: Int16Array = NO_INT16;
  totals: Int32Array = NO_INT32;
  average: Int16Array = NO_INT16;
}

export function bindStateSmoother(
  smoother: StateSmoother,
  model: ModelReader,
  arena: Arena,
  acoustics: Acoustics,
  trellis: Trellis,
): void {
  const tokens = trellis.lanes * trellis.graph.nodes;
  trellis.stayScores = takeInt32(arena, tokens);
  smoother.floor = readSetting(model, SECTION_SUBTRACTION, SETTING_SPECTRAL_FLOOR, nats(-10), 0);
  smoother.counts = takeInt16(arena, tokens);
  smoother.powers = takeInt16(arena, tokens * acoustics.bands);
  smoother.totals = takeInt32(arena, tokens);
  smoother.average = takeInt16(arena, acoustics.mixtures.width);
}

/** Completes the history's newest vector, which starts at `at`. */
export function feedStateSmoother(acoustics: Acoustics, at: Int, compensator: Compensator): void {
  const bands = acoustics.bands;
  const vectors = acoustics.history.vectors;
  copy16(vectors, at + CEPSTRA + bands, compensator.delayLine, compensator.heardAt, bands);
  for (let band = 0; band < bands; band++)
    vectors[at + CEPSTRA + 2 * bands + band] = trustedNoise(compensator.tracker, band);
}

/** Where the history has the observed frame's Y. Its N follows. */
function heardAt(acoustics: Acoustics): Int {
  return vectorAt(acoustics.history, acoustics.frame, 0) + CEPSTRA + acoustics.bands;
}

export function restartAverage(smoother: StateSmoother, acoustics: Acoustics, token: Int, state: Int): void {
  copy16(smoother.powers, token * acoustics.bands, acoustics.history.vectors, heardAt(acoustics), acoustics.bands);
  smoother.counts[token] = 1;
  smoother.totals[token] = scoreAcoustics(acoustics, state);
}

/** Takes this frame into the token's average, and returns what staying earns beyond the frame's own score. */
export function smoothingBonus(smoother: StateSmoother, acoustics: Acoustics, token: Int, state: Int): Score {
  if (smoother.counts[token] >= LONGEST_AVERAGE) {
    restartAverage(smoother, acoustics, token, state);
    return 0;
  }
  const bands = acoustics.bands;
  const vectors = acoustics.history.vectors;
  const heard = heardAt(acoustics);
  const count = smoother.counts[token] + 1;
  smoother.counts[token] = count;
  for (let band = bands; band < acoustics.mixtures.width; band++) smoother.average[band] = 0;
  const powers = smoother.powers;
  const weight: Q15 = divide(q15(1), count);
  for (let band = 0; band < bands; band++) {
    const power = saturate16(logBlend(powers[token * bands + band], vectors[heard + band], weight));
    const noise = vectors[heard + bands + band];
    const speech = maximum(logSubtract(power, noise), noise + smoother.floor);
    powers[token * bands + band] = power;
    smoother.average[band] = roundShift(speech, LOG_POWER_SHIFT - CEPSTRUM_SHIFT);
  }
  const before = smoother.totals[token];
  smoother.totals[token] = count * bestGaussianScore(acoustics.mixtures, acoustics.trained, state, smoother.average);
  acoustics.work += BAND_WORK * bands + GAUSSIAN_WORK * mixtureSize(acoustics.mixtures, state);
  return smoother.totals[token] - before - scoreAcoustics(acoustics, state);
}

/** Before the paths advance: what each would earn by staying. */
export function scoreSmoothedStays(
  smoother: StateSmoother,
  acoustics: Acoustics,
  trellis: Trellis,
  base: Int,
  first: Int,
  last: Int,
): void {
  for (let node = first; node <= last; node++) {
    const token = base + node;
    if (trellis.scores[token] === INACTIVE) continue;
    trellis.stayScores[token] = 0;
    if (node === LEAD_NODE && trellis.nextFrame === trellis.firstFrame)
      restartAverage(smoother, acoustics, token, SILENCE_STATE);
    else trellis.stayScores[token] = smoothingBonus(smoother, acoustics, token, trellis.graph.nodeStates[node]);
  }
}

/** After they have advanced: those that moved start a new average. */
export function followSmoothedMoves(smoother: StateSmoother, acoustics: Acoustics, trellis: Trellis): void {
  const row = moveRowAt(trellis, acoustics.frame);
  for (let at = 0; at < trellis.moveRowBytes; at++) {
    let token = 8 * at;
    for (let moves = trellis.moves[row + at]; moves !== 0; moves >>= 1) {
      if ((moves & 1) !== 0)
        restartAverage(smoother, acoustics, token, trellis.graph.nodeStates[nodeOfToken(trellis, token)]);
      token++;
    }
  }
}
