// The codewords that are near a frame, and their posteriors in Q8. A distance is taken only for those whose level is
// like the frame's (Liu, Acero and Stern 1992, 3).
import { type Int, LOG_POWER_SHIFT, type Q8, type Score, SCORE_SHIFT, SCALE_UNIT } from "../arithmetic/formats.js";
import { magnitude, maximum, minimum } from "../arithmetic/integers.js";
import { expQ15 } from "../arithmetic/logarithms.js";
import { divide, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { logLikelihood, q8 } from "../arithmetic/units.js";
import { type Arena, takeInt16, takeInt32 } from "../runtime/arena.js";
import { type Codebook, CODEWORD_WIDTH, codewordDistance, CODEWORDS } from "./codebook.js";

/** In deviations of c0: how much further from the frame's level a codeword may lie than the nearest one does. */
const LEVEL_REACH: Q8 = q8(1);
/** Codewords less likely than the best by this much are not near. */
const NEAR_SCORE: Score = logLikelihood(5);

export class NearCodewords {
  /** Per codeword: where it is expected, its precision over the codebook's in Q8, and its weight with that allowed for. */
  expected: Int16Array = NO_INT16;
  sharpness: Int16Array = NO_INT16;
  peaks: Int16Array = NO_INT16;
  count: Int = 0;
  codewords: Int16Array = NO_INT16;
  posteriors: Int32Array = NO_INT32;
}

export function bindNearCodewords(near: NearCodewords, arena: Arena): void {
  near.expected = takeInt16(arena, CODEWORDS * CODEWORD_WIDTH);
  near.sharpness = takeInt16(arena, CODEWORDS);
  near.peaks = takeInt16(arena, CODEWORDS);
  near.codewords = takeInt16(arena, CODEWORDS);
  near.posteriors = takeInt32(arena, CODEWORDS);
}

/** Lists those of a like level, with their scores in place of posteriors, and returns the best score. */
function scoreCandidates(near: NearCodewords, codebook: Codebook): Score {
  const expected = near.expected;
  const level = codebook.frame[0];
  let nearest = 65535;
  for (let at = 0; at < CODEWORDS * CODEWORD_WIDTH; at += CODEWORD_WIDTH)
    nearest = minimum(nearest, magnitude(level - expected[at]));
  const reach = nearest + divide(LEVEL_REACH * (SCALE_UNIT >> 8), maximum(1, codebook.scales[0]));
  let best = -1 << 28;
  let count = 0;
  for (let codeword = 0; codeword < CODEWORDS; codeword++) {
    if (magnitude(level - expected[codeword * CODEWORD_WIDTH]) > reach) continue;
    const score =
      near.peaks[codeword] - ((near.sharpness[codeword] * codewordDistance(codebook, expected, codeword)) >> 8);
    near.codewords[count] = codeword;
    near.posteriors[count] = score;
    best = maximum(best, score);
    count++;
  }
  near.count = count;
  return best;
}

/** For the frame that the codebook has looked up. Returns how many distances it took. */
export function findNearCodewords(near: NearCodewords, codebook: Codebook): Int {
  const best = scoreCandidates(near, codebook);
  const posteriors = near.posteriors;
  const candidates = near.count;
  let total = 0;
  near.count = 0;
  for (let at = 0; at < candidates; at++) {
    const behind = best - posteriors[at];
    if (behind > NEAR_SCORE) continue;
    near.codewords[near.count] = near.codewords[at];
    posteriors[near.count] = expQ15(0 - (behind << (LOG_POWER_SHIFT - SCORE_SHIFT)));
    total += posteriors[near.count];
    near.count++;
  }
  for (let at = 0; at < near.count; at++) posteriors[at] = divide((posteriors[at] << 8) + (total >> 1), total);
  return candidates;
}
