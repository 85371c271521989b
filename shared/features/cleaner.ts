// The feature side of every method: log mel powers in, compensated cepstra out.
import { type Arena, takeInt16 } from "../arena.js";
import type { Int } from "../arithmetic/formats.js";
import { hasStage, NO_INT16 } from "../arithmetic/primitives.js";
import { copy16, fill16 } from "../arithmetic/vectors.js";
import { type FrontEnd, toCepstra } from "../frontend/front-end.js";
import { CEPSTRA_STRIDE } from "../frontend/layout.js";
import { bindEqualiser, BlindEqualiser, equalise } from "../methods/blind-equalisation.js";
import { bindMeanSubtraction, MeanSubtraction, subtractMean } from "../methods/mean-subtraction.js";
import { bindSubtraction, SpectralSubtraction, subtractNoise } from "../methods/spectral-subtraction.js";
import type { ModelReader } from "../model/reader.js";
import { STAGE_BE, STAGE_CMS, STAGE_SS, STAGES_TRACKING_NOISE } from "../model/stages.js";
import { bindNoiseTracker, isSpeech, NoiseTracker, restartNoiseTracker, trackNoise } from "./noise-tracker.js";

/** The tracker hears this far ahead, so that it knows whether the input began with noise before anything is cleaned. */
export const TRACKER_LEAD: Int = 12;

export class Cleaner {
  stages: Int = 0;
  tracker: NoiseTracker = new NoiseTracker();
  ss: SpectralSubtraction = new SpectralSubtraction();
  cms: MeanSubtraction = new MeanSubtraction();
  be: BlindEqualiser = new BlindEqualiser();
  delayLine: Int16Array = NO_INT16;
  delayed: Int = 0;
  oldest: Int = 0;
  /** The last frame cleaned: its LogPowers after the spectral methods, its Q7 cepstra, and whether it is speech. */
  logMel: Int16Array = NO_INT16;
  cepstra: Int16Array = NO_INT16;
  speech: boolean = false;
}

export function bindCleaner(cleaner: Cleaner, model: ModelReader, arena: Arena, frontEnd: FrontEnd, stages: Int): void {
  cleaner.stages = stages;
  cleaner.logMel = takeInt16(arena, frontEnd.bandStride);
  cleaner.cepstra = takeInt16(arena, CEPSTRA_STRIDE);
  if (hasStage(stages, STAGES_TRACKING_NOISE)) {
    bindNoiseTracker(cleaner.tracker, model, arena, frontEnd.bands);
    cleaner.delayLine = takeInt16(arena, (TRACKER_LEAD + 1) * frontEnd.bandStride);
  }
  if (hasStage(stages, STAGE_SS)) bindSubtraction(cleaner.ss, model, arena, frontEnd.bands);
  if (hasStage(stages, STAGE_CMS)) bindMeanSubtraction(cleaner.cms, model, arena);
  if (hasStage(stages, STAGE_BE)) bindEqualiser(cleaner.be, model, arena);
}

export function restartCleaner(cleaner: Cleaner, frontEnd: FrontEnd): void {
  restartNoiseTracker(cleaner.tracker);
  cleaner.ss.started = false;
  cleaner.delayed = 0;
  cleaner.oldest = 0;
  cleaner.speech = false;
  fill16(cleaner.logMel, frontEnd.bandStride, 0);
  fill16(cleaner.cepstra, CEPSTRA_STRIDE, 0);
}

function compensate(cleaner: Cleaner, frontEnd: FrontEnd): void {
  const stages = cleaner.stages;
  if (hasStage(stages, STAGE_SS)) subtractNoise(cleaner.ss, cleaner.tracker, cleaner.logMel);
  toCepstra(frontEnd, cleaner.logMel, cleaner.cepstra, 0);
  if (hasStage(stages, STAGE_CMS)) subtractMean(cleaner.cms, cleaner.cepstra, cleaner.speech);
  if (hasStage(stages, STAGE_BE)) equalise(cleaner.be, cleaner.cepstra);
}

/** Cleans the oldest frame that the tracker has heard, if there is one. */
export function cleanDelayedFrame(cleaner: Cleaner, frontEnd: FrontEnd): boolean {
  if (!hasStage(cleaner.stages, STAGES_TRACKING_NOISE) || cleaner.delayed === 0) return false;
  copy16(cleaner.logMel, 0, cleaner.delayLine, cleaner.oldest * frontEnd.bandStride, frontEnd.bandStride);
  cleaner.oldest = cleaner.oldest === TRACKER_LEAD ? 0 : cleaner.oldest + 1;
  cleaner.delayed--;
  cleaner.speech = isSpeech(cleaner.tracker, cleaner.logMel);
  compensate(cleaner, frontEnd);
  return true;
}

/** Takes the front end's new frame, and returns whether a cleaned one came out. */
export function cleanFrame(cleaner: Cleaner, frontEnd: FrontEnd): boolean {
  const stride = frontEnd.bandStride;
  if (!hasStage(cleaner.stages, STAGES_TRACKING_NOISE)) {
    copy16(cleaner.logMel, 0, frontEnd.logMel, 0, stride);
    compensate(cleaner, frontEnd);
    return true;
  }
  trackNoise(cleaner.tracker, frontEnd.logMel);
  const slot = cleaner.oldest + cleaner.delayed;
  copy16(
    cleaner.delayLine,
    (slot > TRACKER_LEAD ? slot - TRACKER_LEAD - 1 : slot) * stride,
    frontEnd.logMel,
    0,
    stride,
  );
  cleaner.delayed++;
  return cleaner.delayed > TRACKER_LEAD && cleanDelayedFrame(cleaner, frontEnd);
}
