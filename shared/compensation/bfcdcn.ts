// Blind FCDCN, which Liu, Acero and Stern (1992, 2.2) name as future work: BSDCN's pairing, with a vector for each
// codeword. A frame y that BSDCN has corrected finds its nearest clean codeword k, and then
//   x = y + r[k, l],   r[k, l] = mean of (the training speech's mean in codeword k at the paired SNR - y)
// l counts SNR in bands of several dB, and r starts from zero, as there are many vectors to fill. Cepstra are Q7, r Q15.
import type { Int } from "../arithmetic/formats.js";
import { clamp, roundShift } from "../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_CODEWORD_MEANS } from "../model/sections.js";
import { type Arena, takeLearned } from "../runtime/arena.js";
import type { Bsdcn } from "./bsdcn.js";
import { type Codebook, CODEWORDS, lookUp, nearestCodeword } from "./codebook.js";
import { SNR_BINS } from "./noise-tracker.js";

export const SNR_BAND_SHIFT: Int = 3;
export const SNR_BANDS: Int = SNR_BINS >> SNR_BAND_SHIFT;
export const CELL_PRIOR_FRAMES: Int = 50;
const CELL_MEMORY: Int = 300;

export class Bfcdcn {
  cleanMeans: Int16Array = NO_INT16;
  counts: Int32Array = NO_INT32;
  residuals: Int32Array = NO_INT32;
}

export function bindBfcdcn(bfcdcn: Bfcdcn, model: ModelReader, arena: Arena): void {
  bfcdcn.cleanMeans = sectionInt16(model, SECTION_CODEWORD_MEANS, SNR_BANDS * CODEWORDS * CEPSTRA);
  bfcdcn.counts = takeLearned(arena, SNR_BANDS * CODEWORDS);
  bfcdcn.residuals = takeLearned(arena, SNR_BANDS * CODEWORDS * CEPSTRA);
}

export function applyBfcdcn(
  bfcdcn: Bfcdcn,
  bsdcn: Bsdcn,
  codebook: Codebook,
  cepstra: Int16Array,
  snr: Int,
  learn: boolean,
): void {
  lookUp(codebook, cepstra);
  const codeword = nearestCodeword(codebook, codebook.codewords, 0);
  const cell = (snr >> SNR_BAND_SHIFT) * CODEWORDS + codeword;
  const cleanCell = (clamp(bsdcn.pairing[snr], 0, SNR_BINS - 1) >> SNR_BAND_SHIFT) * CODEWORDS + codeword;
  const count = clamp(bfcdcn.counts[cell] + 1, 1, CELL_MEMORY);
  if (learn) bfcdcn.counts[cell] = count;
  for (let i = 0; i < CEPSTRA; i++) {
    const at = cell * CEPSTRA + i;
    const residual = bfcdcn.residuals[at];
    const wanted = (bfcdcn.cleanMeans[cleanCell * CEPSTRA + i] - cepstra[i]) << 8;
    if (learn) bfcdcn.residuals[at] += divide(wanted - residual, count + CELL_PRIOR_FRAMES);
    cepstra[i] = saturate16(cepstra[i] + roundShift(residual, 8));
  }
}
