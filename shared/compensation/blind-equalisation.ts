// Blind equalisation (Kermorvant 1999, 2.3): an adaptive filter that pulls the cepstra towards the training mean R.
//   output = c + H,   H += mu(E) (R - (c + H))       (21)
// mu is 0.005 times a factor that rises from 0.5 to 2.5 between two levels of c0 taken from the training data (22).
// c0 itself is left alone. Cepstra are Q7, H is Q15 and mu is Q20.
import type { Int, Q7 } from "../arithmetic/formats.js";
import { clamp, roundShift } from "../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { fixedPoint } from "../arithmetic/units.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, readSetting, sectionInt16 } from "../model/reader.js";
import { SECTION_EQUALISER, SECTION_SPEECH_MEAN } from "../model/sections.js";
import { type Arena, takeLearned } from "../runtime/arena.js";

export const SETTING_QUIET_LEVEL: Int = 0;
export const SETTING_LOUD_LEVEL: Int = 1;

const LEAST_STEP_Q20: Int = fixedPoint(0.005 * 0.5, 20);
const GREATEST_STEP_Q20: Int = fixedPoint(0.005 * 2.5, 20);

export class BlindEqualiser {
  quietLevel: Q7 = 0;
  loudLevel: Q7 = 0;
  speechMean: Int16Array = NO_INT16;
  filter: Int32Array = NO_INT32;
}

export function bindEqualiser(be: BlindEqualiser, model: ModelReader, arena: Arena): void {
  be.quietLevel = readSetting(model, SECTION_EQUALISER, SETTING_QUIET_LEVEL, -32768, 32766);
  be.loudLevel = readSetting(model, SECTION_EQUALISER, SETTING_LOUD_LEVEL, be.quietLevel + 1, 32767);
  be.speechMean = sectionInt16(model, SECTION_SPEECH_MEAN, CEPSTRA);
  be.filter = takeLearned(arena, CEPSTRA);
}

export function applyEqualiser(be: BlindEqualiser, cepstra: Int16Array): void {
  const loudness = clamp(cepstra[0], be.quietLevel, be.loudLevel) - be.quietLevel;
  const stepQ20 =
    LEAST_STEP_Q20 + divide((GREATEST_STEP_Q20 - LEAST_STEP_Q20) * loudness, be.loudLevel - be.quietLevel);
  for (let i = 1; i < CEPSTRA; i++) {
    cepstra[i] = saturate16(cepstra[i] + roundShift(be.filter[i], 8));
    be.filter[i] += roundShift(stepQ20 * (be.speechMean[i] - cepstra[i]), 12);
  }
}
