// Cepstral mean subtraction (Kermorvant 1999, 2.2), made causal.
//   channel = sum over speech frames of (c - R) / (frames + prior),   output = c - channel
// R is the training speech's mean. Pauses are left out, as the mean would otherwise depend on how much silence
// surrounds a word, and the prior keeps one word's own colour from being taken for the channel. As in the paper, c0
// is left alone. Cepstra are Q7 and the channel is Q15.
import type { Int } from "../arithmetic/formats.js";
import { clamp, roundShift } from "../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_SPEECH_MEAN } from "../model/sections.js";
import { type Arena, takeLearned } from "../runtime/arena.js";

export const MEAN_PRIOR_FRAMES: Int = 100;
/** Older speech fades, so that a new environment is learned. */
export const MEAN_MEMORY_FRAMES: Int = 1000;

export class MeanSubtraction {
  speechMean: Int16Array = NO_INT16;
  channel: Int32Array = NO_INT32;
  speechFrames: Int32Array = NO_INT32;
}

export function bindMeanSubtraction(cms: MeanSubtraction, model: ModelReader, arena: Arena): void {
  cms.speechMean = sectionInt16(model, SECTION_SPEECH_MEAN, CEPSTRA);
  cms.channel = takeLearned(arena, CEPSTRA);
  cms.speechFrames = takeLearned(arena, 1);
}

export function applyMeanSubtraction(cms: MeanSubtraction, cepstra: Int16Array, speech: boolean): void {
  if (speech) cms.speechFrames[0] = clamp(cms.speechFrames[0] + 1, 1, MEAN_MEMORY_FRAMES);
  for (let i = 1; i < CEPSTRA; i++) {
    if (speech) {
      const surprise = ((cepstra[i] - cms.speechMean[i]) << 8) - cms.channel[i];
      cms.channel[i] += divide(surprise, cms.speechFrames[0] + MEAN_PRIOR_FRAMES);
    }
    cepstra[i] = saturate16(cepstra[i] - roundShift(cms.channel[i], 8));
  }
}
