// Cepstral means correction (Beattie and Young 1992, 3). A Wiener filter for each state adds a vector to the cepstra:
//   W = g S / (g S + N)      (7)          clean = noisy + DCT ln W      (6)
// so the means move by minus that vector instead, and by DCT ln g, as these models keep c0. A state here is a mixture,
// and each of its Gaussians has its own spectrum S. S, N and g are LogPower.
import type { Int, LogPower } from "../arithmetic/formats.js";
import { clamp } from "../arithmetic/integers.js";
import { logAdd } from "../arithmetic/logarithms.js";
import { saturate16 } from "../arithmetic/primitives.js";
import { type FrontEnd, toCepstra } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type Composition, GREATEST_SHIFT } from "./composition.js";

/** Adds the correction for the spectrum at spectra[spectrumAt] to the cepstra at means[at]. */
export function correctMean(
  composition: Composition,
  frontEnd: FrontEnd,
  spectra: Int16Array,
  spectrumAt: Int,
  gain: LogPower,
  means: Int16Array,
  at: Int,
): void {
  for (let band = 0; band < frontEnd.bands; band++) {
    const speech = spectra[spectrumAt + band];
    const shift = logAdd(speech + gain, composition.noiseSpectrum[band]) - speech;
    composition.shifts[band] = clamp(shift, 0 - GREATEST_SHIFT, GREATEST_SHIFT);
  }
  toCepstra(frontEnd, composition.shifts, composition.cepstra, 0);
  for (let i = 0; i < CEPSTRA; i++) means[at + i] = saturate16(means[at + i] + composition.cepstra[i]);
}
