// HMM composition ahead of the utterance (NOVO), and its cepstral mean normalisation (NOVO+CMN).
//   composed = DCT ln(k exp(IDCT mean) + N)      (9)
// The speaker's level is not known beforehand, so there are seven sets of means, whose gains k put the speech 0 to
// 30 dB above the noise, and all are decoded at once. With CMN, the features lose their own mean and each set loses
// the mean of its composed means (8). Here the difference of the two is taken from the features alone, is weighted
// down while there has been little speech, and leaves c0 and the silence model alone.
import type { Int, LogPower, Q15 } from "../../arithmetic/formats.js";
import { clamp, maximum, ratioQ15 } from "../../arithmetic/integers.js";
import { divide, mulQ15, NO_INT16, NO_INT32, saturate16 } from "../../arithmetic/primitives.js";
import { decibels } from "../../arithmetic/units.js";
import { copy16, fill32 } from "../../arithmetic/vectors.js";
import { bindInverseDct, InverseDct, toLogMel } from "../../compensation/inverse-dct.js";
import { MEAN_MEMORY_FRAMES, MEAN_PRIOR_FRAMES } from "../../compensation/mean-subtraction.js";
import { isNoiseTrusted, type NoiseTracker, totalNoise } from "../../compensation/noise-tracker.js";
import type { FrontEnd } from "../../frontend/front-end.js";
import { CEPSTRA } from "../../frontend/layout.js";
import type { ModelReader } from "../../model/reader.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { COMPOSE_WORK } from "../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../history.js";
import type { Composition } from "../scoring/composition.js";
import { BACKGROUND_STATE, type Mixtures } from "../scoring/gaussians.js";
import type { Scorer } from "../scoring/scorer.js";
import { HEAD_WIDTH, takeHeads } from "../scoring/shifted-scoring.js";
import type { Search } from "../search/search.js";
import { correctMean } from "./cmc.js";
import {
  beginComposing,
  type Composer,
  EVENT_BURST_ENDED,
  EVENT_NEW_NOISE,
  EVENT_STEADY_NOISE,
  HEARD_FRAMES,
  redecodeBurst,
  takeComposerEvent,
} from "./composer.js";

export const NOVO_SETS: Int = 7;
const SET_STEP: LogPower = decibels(5);
/** The first set's gain while the noise is unknown. */
const GAIN_WITHOUT_NOISE: LogPower = -4 * SET_STEP;

export class Novo {
  inverse: InverseDct = new InverseDct();
  spectrum: Int16Array = NO_INT16;
  /** Per set: the sum of its composed speech means. */
  meanSums: Int32Array = NO_INT32;
  /** The speech frames behind the present offsets. */
  framesUsed: Int = 0;
}

export function bindNovo(novo: Novo, model: ModelReader, arena: Arena, scorer: Scorer, withCmn: boolean): void {
  bindInverseDct(novo.inverse, model, scorer.acoustics.bands);
  novo.spectrum = takeInt16(arena, scorer.acoustics.bands);
  novo.meanSums = takeInt32(arena, NOVO_SETS * CEPSTRA);
  takeHeads(scorer.shifted, arena, scorer.acoustics);
  scorer.shifted.offsets = takeInt16(arena, NOVO_SETS * CEPSTRA);
  scorer.shifted.hasOffsets = withCmn;
}

/** `composition.gain` is that of 0 dB. In a quiet place 30 dB is too little, so the last set is never below training. */
function gainOfSet(composition: Composition, set: Int): LogPower {
  const gain = composition.gain + set * SET_STEP;
  return set === NOVO_SETS - 1 ? maximum(gain, 0) : gain;
}

function firstSpeechGaussian(mixtures: Mixtures): Int {
  return mixtures.firstGaussians[BACKGROUND_STATE + 1];
}

/** Written as a correction of the clean mean, (9) loses no precision. */
function composeNextMean(novo: Novo, scorer: Scorer, frontEnd: FrontEnd): void {
  const composition = scorer.composition;
  const mixtures = scorer.acoustics.mixtures;
  const heads = scorer.shifted.heads;
  const set = divide(composition.nextMean, mixtures.count);
  const gaussian = composition.nextMean - set * mixtures.count;
  const at = composition.nextMean * HEAD_WIDTH;
  composition.nextMean++;
  copy16(heads, at, scorer.acoustics.trained.means, gaussian * OBSERVATION_WIDTH, HEAD_WIDTH);
  copy16(composition.cepstra, 0, heads, at, CEPSTRA);
  toLogMel(novo.inverse, composition.cepstra, novo.spectrum);
  correctMean(composition, frontEnd, novo.spectrum, 0, gainOfSet(composition, set), heads, at);
  if (gaussian < firstSpeechGaussian(mixtures)) return;
  for (let i = 0; i < CEPSTRA; i++) novo.meanSums[set * CEPSTRA + i] += heads[at + i];
}

function normaliseSets(novo: Novo, composer: Composer, scorer: Scorer): void {
  const offsets = scorer.shifted.offsets;
  const gaussians = scorer.acoustics.mixtures.count - firstSpeechGaussian(scorer.acoustics.mixtures);
  novo.framesUsed = clamp(composer.heard[HEARD_FRAMES], 0, MEAN_MEMORY_FRAMES);
  const weight: Q15 = ratioQ15(novo.framesUsed, novo.framesUsed + MEAN_PRIOR_FRAMES);
  for (let at = 0; at < NOVO_SETS * CEPSTRA; at += CEPSTRA) {
    offsets[at] = 0;
    for (let i = 1; i < CEPSTRA; i++) {
      const difference = (composer.heardMean[i] >> 8) - divide(novo.meanSums[at + i], gaussians);
      offsets[at + i] = saturate16(mulQ15(difference, weight));
    }
  }
}

/** Does the next job and returns its work, or 0 when there is none. */
export function stepNovo(
  novo: Novo,
  composer: Composer,
  search: Search,
  frontEnd: FrontEnd,
  tracker: NoiseTracker,
): Int {
  const scorer = search.scorer;
  const means = NOVO_SETS * scorer.acoustics.mixtures.count;
  if (scorer.composition.nextMean < means) {
    composeNextMean(novo, scorer, frontEnd);
    if (scorer.composition.nextMean === means) normaliseSets(novo, composer, scorer);
    return COMPOSE_WORK;
  }
  switch (takeComposerEvent(composer, search, tracker)) {
    case EVENT_NEW_NOISE: {
      const gain = isNoiseTrusted(tracker) ? totalNoise(tracker) - composer.speechPower : GAIN_WITHOUT_NOISE;
      beginComposing(composer, scorer.composition, tracker, gain);
      fill32(novo.meanSums, NOVO_SETS * CEPSTRA, 0);
      return COMPOSE_WORK;
    }
    case EVENT_BURST_ENDED:
      // A mean from twice as much speech is worth decoding again for.
      if (!scorer.shifted.hasOffsets || composer.heard[HEARD_FRAMES] < 2 * novo.framesUsed) return COMPOSE_WORK;
      normaliseSets(novo, composer, scorer);
      return COMPOSE_WORK + redecodeBurst(composer, search);
    case EVENT_STEADY_NOISE:
      normaliseSets(novo, composer, scorer);
      return COMPOSE_WORK;
    default:
      return 0;
  }
}
