// HMM composition ahead of the utterance (NOVO), and its cepstral mean normalisation (NOVO+CMN).
//   composed = DCT ln(k exp(IDCT mean) + N)      (9)
// The speaker's level is not known beforehand, so there are seven sets of means, whose gains k put the speech 0 to
// 30 dB above the noise, and all are decoded at once. With CMN, the features lose their own mean and each set loses
// the mean of its composed means (8). Here the difference of the two is taken from the features alone, is weighted
// down while there has been little speech, and leaves c0 and the silence model alone.
import { type Arena, takeInt16, takeInt32 } from "../arena.js";
import type { Int, LogPower, Q15 } from "../arithmetic/formats.js";
import { maximum } from "../arithmetic/integers.js";
import { divide, mulQ15, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { copy16, fill32 } from "../arithmetic/vectors.js";
import { bindInverseDct, InverseDct, toLogMel } from "../features/inverse-dct.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import type { ModelReader } from "../model/reader.js";
import { correctMean } from "./cepstral-correction.js";
import type { Composition } from "./composition.js";

export const NOVO_SETS: Int = 7;
export const FIVE_DB: LogPower = 589;

export class Novo {
  inverse: InverseDct = new InverseDct();
  spectrum: Int16Array = NO_INT16;
  /** Per set: the sum of its composed speech means, and then what CMN takes from the features. */
  meanSums: Int32Array = NO_INT32;
  offsets: Int16Array = NO_INT16;
}

export function bindNovo(novo: Novo, model: ModelReader, arena: Arena, bands: Int): void {
  bindInverseDct(novo.inverse, model, bands);
  novo.spectrum = takeInt16(arena, bands);
  novo.meanSums = takeInt32(arena, NOVO_SETS * CEPSTRA);
  novo.offsets = takeInt16(arena, NOVO_SETS * CEPSTRA);
}

export function clearComposedMeans(novo: Novo): void {
  fill32(novo.meanSums, NOVO_SETS * CEPSTRA, 0);
}

/** `composition.gain` is that of 0 dB. In a quiet room 30 dB is too little, so the last set is never below training. */
export function gainOfSet(composition: Composition, set: Int): LogPower {
  const gain = composition.gain + set * FIVE_DB;
  return set === NOVO_SETS - 1 ? maximum(gain, 0) : gain;
}

/** Composes the clean mean at composition.heads[at] where it lies. Written as a correction, (9) loses no precision. */
export function composeMean(
  novo: Novo,
  composition: Composition,
  frontEnd: FrontEnd,
  set: Int,
  at: Int,
  speech: boolean,
): void {
  copy16(composition.cepstra, 0, composition.heads, at, CEPSTRA);
  toLogMel(novo.inverse, composition.cepstra, novo.spectrum);
  correctMean(composition, frontEnd, novo.spectrum, 0, gainOfSet(composition, set), composition.heads, at);
  for (let i = 0; i < CEPSTRA && speech; i++) novo.meanSums[set * CEPSTRA + i] += composition.heads[at + i];
}

/** `heardMean` is in Q15, and `gaussians` were added into each sum. */
export function normaliseSets(novo: Novo, heardMean: Int32Array, weight: Q15, gaussians: Int): void {
  for (let at = 0; at < NOVO_SETS * CEPSTRA; at += CEPSTRA) {
    novo.offsets[at] = 0;
    for (let i = 1; i < CEPSTRA; i++) {
      novo.offsets[at + i] = saturate16(mulQ15((heardMean[i] >> 8) - divide(novo.meanSums[at + i], gaussians), weight));
    }
  }
}
