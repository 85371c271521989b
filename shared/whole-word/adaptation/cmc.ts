// Cepstral means correction (Beattie and Young 1992, 3). A Wiener filter for each state adds a vector to the cepstra:
//   W = g S / (g S + N)      (7)          clean = noisy + DCT ln W      (6)
// so the means move by minus that vector instead, and by DCT ln g, as these models keep c0. A state here is a mixture,
// and each of its Gaussians has its own spectrum S. S, N and g are LogPower.
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { clamp } from "../../arithmetic/integers.js";
import { logAdd } from "../../arithmetic/logarithms.js";
import { NO_INT16, saturate16 } from "../../arithmetic/primitives.js";
import { copy16 } from "../../arithmetic/vectors.js";
import { type FrontEnd, toCepstra } from "../../frontend/front-end.js";
import { CEPSTRA, GREATEST_LOG_POWER } from "../../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../../model/reader.js";
import { SECTION_GAUSSIAN_SPECTRA } from "../../model/sections.js";
import type { Arena } from "../../runtime/arena.js";
import { COMPOSE_WORK } from "../../runtime/work.js";
import { OBSERVATION_WIDTH } from "../history.js";
import type { Composition } from "../scoring/composition.js";
import type { Scorer } from "../scoring/scorer.js";
import { HEAD_WIDTH, takeHeads } from "../scoring/shifted-scoring.js";

export class Cmc {
  /** S, for each Gaussian. */
  spectra: Int16Array = NO_INT16;
}

export function bindCmc(cmc: Cmc, model: ModelReader, arena: Arena, scorer: Scorer): void {
  const acoustics = scorer.acoustics;
  cmc.spectra = sectionInt16(model, SECTION_GAUSSIAN_SPECTRA, acoustics.mixtures.count * acoustics.bands);
  takeHeads(scorer.shifted, arena, acoustics);
}

/** Adds the correction for the spectrum at spectra[spectrumAt] to the cepstra at means[at]. @noinline */
export function correctMean(
  composition: Composition,
  frontEnd: FrontEnd,
  spectra: Int16Array,
  spectrumAt: Int,
  gain: LogPower,
  means: Int16Array,
  at: Int,
): void {
  const bands = frontEnd.bands;
  const noise = composition.noiseSpectrum;
  const shifts = composition.shifts;
  for (let band = 0; band < bands; band++) {
    const speech = spectra[spectrumAt + band];
    const shift = logAdd(speech + gain, noise[band]) - speech;
    shifts[band] = clamp(shift, 0 - GREATEST_LOG_POWER, GREATEST_LOG_POWER);
  }
  toCepstra(frontEnd, shifts, composition.cepstra, 0);
  for (let i = 0; i < CEPSTRA; i++) means[at + i] = saturate16(means[at + i] + composition.cepstra[i]);
}

/** Corrects the next mean, if any is out of date, and returns the work that took. */
export function stepCmc(cmc: Cmc, scorer: Scorer, frontEnd: FrontEnd): Int {
  const composition = scorer.composition;
  const gaussian = composition.nextMean;
  if (gaussian >= scorer.acoustics.mixtures.count) return 0;
  const heads = scorer.shifted.heads;
  const at = gaussian * HEAD_WIDTH;
  copy16(heads, at, scorer.acoustics.trained.means, gaussian * OBSERVATION_WIDTH, HEAD_WIDTH);
  correctMean(composition, frontEnd, cmc.spectra, gaussian * frontEnd.bands, composition.gain, heads, at);
  composition.nextMean++;
  return COMPOSE_WORK;
}
