import { CEPSTRUM_SHIFT, type Int, LOG_POWER_SHIFT } from "../arithmetic/formats.js";
import { roundShift } from "../arithmetic/integers.js";
import { dot16, NO_INT16, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA_STRIDE } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_INVERSE_DCT } from "../model/sections.js";

export class InverseDct {
  bands: Int = 0;
  /** One row of CEPSTRA_STRIDE per band, in Q14. */
  basis: Int16Array = NO_INT16;
}

export function bindInverseDct(inverse: InverseDct, model: ModelReader, bands: Int): void {
  inverse.bands = bands;
  inverse.basis = sectionInt16(model, SECTION_INVERSE_DCT, bands * CEPSTRA_STRIDE);
}

/** The smooth spectrum, as LogPower per band, that CEPSTRA_STRIDE Q7 cepstra stand for. */
export function toLogMel(inverse: InverseDct, cepstra: Int16Array, logMel: Int16Array): void {
  for (let band = 0; band < inverse.bands; band++) {
    const sum = dot16(inverse.basis, band * CEPSTRA_STRIDE, cepstra, 0, CEPSTRA_STRIDE);
    logMel[band] = saturate16(roundShift(sum, 14 + CEPSTRUM_SHIFT - LOG_POWER_SHIFT));
  }
}
