// The two normalisations that are calibrated on paired recordings (Liu, Acero and Stern 1992, 1).
//   SDCN:    x = z + w[l]                                              l is the frame's SNR, in bins of 1 dB
//   FCDCN:   x = z + r[k, l],  for the k that minimises |z + r[k, l] - c_k|
// The model holds c_k - r[k, l], where clean codeword k turns up in the noise, so that the choice is one nearest
// neighbour search. Until they are calibrated, both corrections are zero. Everything is in Q7.
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { NO_INT16, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_NOISY_CODEWORDS, SECTION_SNR_CORRECTIONS } from "../model/sections.js";
import { type Codebook, CODEWORD_WIDTH, CODEWORDS, lookUp, nearestCodeword } from "./codebook.js";

/** Higher SNRs share the last bin. */
export const CALIBRATED_BINS: Int = 30;

export class Calibration {
  corrections: Int16Array = NO_INT16;
  noisyCodewords: Int16Array = NO_INT16;
}

export function bindSdcn(calibration: Calibration, model: ModelReader): void {
  calibration.corrections = sectionInt16(model, SECTION_SNR_CORRECTIONS, CALIBRATED_BINS * CEPSTRA);
}

export function bindFcdcn(calibration: Calibration, model: ModelReader): void {
  calibration.noisyCodewords = sectionInt16(
    model,
    SECTION_NOISY_CODEWORDS,
    CALIBRATED_BINS * CODEWORDS * CODEWORD_WIDTH,
  );
}

export function applySdcn(calibration: Calibration, cepstra: Int16Array, snr: Int): void {
  const at = minimum(snr, CALIBRATED_BINS - 1) * CEPSTRA;
  for (let i = 0; i < CEPSTRA; i++) cepstra[i] = saturate16(cepstra[i] + calibration.corrections[at + i]);
}

export function applyFcdcn(calibration: Calibration, codebook: Codebook, cepstra: Int16Array, snr: Int): void {
  const first = minimum(snr, CALIBRATED_BINS - 1) * CODEWORDS;
  lookUp(codebook, cepstra);
  const clean = nearestCodeword(codebook, calibration.noisyCodewords, first) * CODEWORD_WIDTH;
  const noisy = first * CODEWORD_WIDTH + clean;
  for (let i = 0; i < CEPSTRA; i++) {
    cepstra[i] = saturate16(cepstra[i] + codebook.codewords[clean + i] - calibration.noisyCodewords[noisy + i]);
  }
}
