// Blind SDCN (Liu, Acero and Stern 1992, 2). It gathers the mean cepstra at each SNR, pairs the SNRs with those of
// the training speech, and corrects by the difference of the paired means:
//   x = z + smooth(clean means)[pairing(l)] - smooth(heard means)[l]
//   smooth(v)[l] = 0.40 v[l] + 0.24 (v[l - 1] + v[l + 1]) + 0.06 (v[l - 2] + v[l + 2])
// The pairing and the corrections are remade in pauses, a little in each frame. They fade in over the first seconds,
// when the means say more about the words than about the environment. Cepstra are Q7 and heard means Q15.
import type { Int } from "../arithmetic/formats.js";
import { clamp, maximum, minimum, ratioQ15 } from "../arithmetic/integers.js";
import { divide, mulQ15, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_SNR_MEANS } from "../model/sections.js";
import { type Arena, takeLearned } from "../runtime/arena.js";
import { CORRECTION_WORK, EDGE_PAIR_WORK } from "../runtime/work.js";
import { SNR_BINS } from "./noise-tracker.js";
import { beginWarping, bindSnrWarping, isWarpingDone, readWarping, SnrWarping, warpNextEdge } from "./snr-warping.js";

/** The smoothing weights, in hundredths. */
export const SNR_SMOOTHING: Int16Array = new Int16Array([6, 24, 40, 24, 6]);

/** When this many frames have been counted, all counts are halved, so that a new environment takes over. */
const MOST_COUNTED: Int = 12000;
const FADE_IN_FRAMES: Int = 100;
const JOBS_PER_FRAME: Int = 6;

export class Bsdcn {
  /** Smoothed already. */
  cleanMeans: Int16Array = NO_INT16;
  counts: Int32Array = NO_INT32;
  counted: Int32Array = NO_INT32;
  heardMeans: Int32Array = NO_INT32;
  pairing: Int32Array = NO_INT32;
  corrections: Int32Array = NO_INT32;
  warping: SnrWarping = new SnrWarping();
  /** Whether speech has come since the last remaking began. */
  stale: boolean = false;
  remaking: boolean = false;
  nextBin: Int = 0;
}

export function bindBsdcn(bsdcn: Bsdcn, model: ModelReader, arena: Arena): void {
  bsdcn.cleanMeans = sectionInt16(model, SECTION_SNR_MEANS, SNR_BINS * CEPSTRA);
  bsdcn.counts = takeLearned(arena, SNR_BINS);
  bsdcn.counted = takeLearned(arena, 1);
  bsdcn.heardMeans = takeLearned(arena, SNR_BINS * CEPSTRA);
  bsdcn.pairing = takeLearned(arena, SNR_BINS);
  bsdcn.corrections = takeLearned(arena, SNR_BINS * CEPSTRA);
  bindSnrWarping(bsdcn.warping, model, arena);
}

export function restartBsdcn(bsdcn: Bsdcn): void {
  bsdcn.stale = bsdcn.counted[0] > 0;
  bsdcn.remaking = false;
}

export function countFrame(bsdcn: Bsdcn, cepstra: Int16Array, snr: Int): void {
  bsdcn.stale = true;
  bsdcn.counts[snr] = clamp(bsdcn.counts[snr] + 1, 1, MOST_COUNTED);
  for (let i = 0; i < CEPSTRA; i++) {
    const at = snr * CEPSTRA + i;
    bsdcn.heardMeans[at] += divide((cepstra[i] << 8) - bsdcn.heardMeans[at], bsdcn.counts[snr]);
  }
  bsdcn.counted[0]++;
  if (bsdcn.counted[0] < MOST_COUNTED) return;
  bsdcn.counted[0] >>= 1;
  for (let bin = 0; bin < SNR_BINS; bin++) bsdcn.counts[bin] >>= 1;
}

/** A bin with no frames near it keeps the correction of the one below. */
function remakeCorrection(bsdcn: Bsdcn, bin: Int): void {
  const counted = maximum(0, bsdcn.counted[0]);
  const trust = ratioQ15(counted, counted + FADE_IN_FRAMES);
  for (let i = 0; i < CEPSTRA; i++) {
    let sum = 0;
    let weights = 0;
    for (let near = maximum(0, bin - 2); near <= minimum(SNR_BINS - 1, bin + 2); near++) {
      const weight = SNR_SMOOTHING[near - bin + 2] * clamp(bsdcn.counts[near], 0, 8);
      sum += weight * (bsdcn.heardMeans[near * CEPSTRA + i] >> 8);
      weights += weight;
    }
    const at = bin * CEPSTRA + i;
    if (weights === 0) bsdcn.corrections[at] = bin === 0 ? 0 : bsdcn.corrections[at - CEPSTRA];
    else
      bsdcn.corrections[at] = mulQ15(bsdcn.cleanMeans[bsdcn.pairing[bin] * CEPSTRA + i] - divide(sum, weights), trust);
  }
}

/** One frame's share of the work between utterances. Returns how much that was. */
export function remakeCorrections(bsdcn: Bsdcn): Int {
  const warping = bsdcn.warping;
  if (!bsdcn.remaking && bsdcn.stale) {
    beginWarping(warping, bsdcn.counts);
    bsdcn.stale = false;
    bsdcn.remaking = true;
    bsdcn.nextBin = 0;
  }
  let work = 0;
  for (let done = 0; done < JOBS_PER_FRAME && bsdcn.remaking; done++) {
    if (!isWarpingDone(warping)) {
      warpNextEdge(warping);
      work += EDGE_PAIR_WORK * (warping.cleanTop + 1);
      continue;
    }
    if (bsdcn.nextBin === 0) readWarping(warping, bsdcn.pairing);
    remakeCorrection(bsdcn, bsdcn.nextBin);
    bsdcn.nextBin++;
    bsdcn.remaking = bsdcn.nextBin < SNR_BINS;
    work += CORRECTION_WORK;
  }
  return work;
}

/** Returns the work that it took. */
export function applyBsdcn(bsdcn: Bsdcn, cepstra: Int16Array, snr: Int, learning: boolean): Int {
  if (learning) countFrame(bsdcn, cepstra, snr);
  const work = learning ? 0 : remakeCorrections(bsdcn);
  for (let i = 0; i < CEPSTRA; i++) cepstra[i] = saturate16(cepstra[i] + bsdcn.corrections[snr * CEPSTRA + i]);
  return work;
}
