// The seam of the feature stages: log mel powers in, compensated cepstra out. A stage's verbs are bind, restart (if it
// keeps more than the environment from frame to frame) and apply. Only this file calls them.
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { hasStage, NO_INT16 } from "../arithmetic/primitives.js";
import { copy16, fill16 } from "../arithmetic/vectors.js";
import { type FrontEnd, toCepstra } from "../frontend/front-end.js";
import { CEPSTRA_STRIDE } from "../frontend/layout.js";
import type { ModelReader } from "../model/reader.js";
import {
  STAGE_BE,
  STAGE_BFCDCN,
  STAGE_BSDCN,
  STAGE_CDCN,
  STAGE_CMS,
  STAGE_FCDCN,
  STAGE_JRASTA,
  STAGE_SDCN,
  STAGE_SS,
  STAGES_RESTORING,
  STAGES_TRACKING_NOISE,
  STAGES_USING_CODEBOOK,
} from "../model/stages.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";
import { applyBfcdcn, Bfcdcn, bindBfcdcn } from "./bfcdcn.js";
import { applyEqualiser, bindEqualiser, BlindEqualiser } from "./blind-equalisation.js";
import { applyBsdcn, bindBsdcn, Bsdcn, restartBsdcn } from "./bsdcn.js";
import { applyCdcn, bindCdcn, Cdcn, restartCdcn } from "./cdcn.js";
import { bindCodebook, Codebook } from "./codebook.js";
import {
  beginCorrection,
  bindCorrectionSmoother,
  CorrectionSmoother,
  restartCorrectionSmoother,
  smoothCorrection,
} from "./correction-smoother.js";
import { applyJRasta, bindJRasta, JRasta, restartJRasta } from "./jrasta.js";
import { applyMeanSubtraction, bindMeanSubtraction, MeanSubtraction } from "./mean-subtraction.js";
import {
  bindNoiseTracker,
  isSpeech,
  NoiseTracker,
  restartNoiseTracker,
  setTrackerMode,
  snrBin,
  trackNoise,
} from "./noise-tracker.js";
import { applyFcdcn, applySdcn, bindFcdcn, bindSdcn, Calibration } from "./sdcn.js";
import { applySubtraction, bindSubtraction, restartSubtraction, SpectralSubtraction } from "./spectral-subtraction.js";

/** The tracker hears this far ahead, so that it knows whether the input began with noise before anything is cleaned. */
export const TRACKER_LEAD: Int = 18;

/** The blind methods learn from speech and this much of the pause after it, and work on that in the rest of the pause. */
export const PAUSE_HEARD: Int = 12;

export class Cleaner {
  stages: Int = 0;
  tracker: NoiseTracker = new NoiseTracker();
  ss: SpectralSubtraction = new SpectralSubtraction();
  cms: MeanSubtraction = new MeanSubtraction();
  be: BlindEqualiser = new BlindEqualiser();
  rasta: JRasta = new JRasta();
  codebook: Codebook = new Codebook();
  calibration: Calibration = new Calibration();
  bsdcn: Bsdcn = new Bsdcn();
  bfcdcn: Bfcdcn = new Bfcdcn();
  cdcn: Cdcn = new Cdcn();
  smoother: CorrectionSmoother = new CorrectionSmoother();
  delayLine: Int16Array = NO_INT16;
  delayed: Int = 0;
  oldest: Int = 0;
  /** Where the delay line still has the last frame cleaned, as it was heard. */
  heardAt: Int = 0;
  /** The last frame cleaned: its LogPowers after the spectral methods, its Q7 cepstra, and whether it is speech. */
  logMel: Int16Array = NO_INT16;
  cepstra: Int16Array = NO_INT16;
  speech: boolean = false;
  snr: Int = 0;
  /** Since the last speech, up to PAUSE_HEARD. */
  pauseFrames: Int = 0;
  /** What the last frame took, if that can be much. The decoder takes it off its own budget. */
  work: Int = 0;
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
  if (hasStage(stages, STAGE_JRASTA)) bindJRasta(cleaner.rasta, model, arena, frontEnd);
  if (hasStage(stages, STAGES_USING_CODEBOOK)) bindCodebook(cleaner.codebook, model, arena);
  if (hasStage(stages, STAGES_RESTORING)) bindCorrectionSmoother(cleaner.smoother, arena);
  if (hasStage(stages, STAGE_SDCN)) bindSdcn(cleaner.calibration, model);
  if (hasStage(stages, STAGE_FCDCN)) bindFcdcn(cleaner.calibration, model);
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN)) bindBsdcn(cleaner.bsdcn, model, arena);
  if (hasStage(stages, STAGE_BFCDCN)) bindBfcdcn(cleaner.bfcdcn, model, arena);
  if (hasStage(stages, STAGE_CDCN)) bindCdcn(cleaner.cdcn, model, arena, frontEnd);
}

export function restartCleaner(cleaner: Cleaner, frontEnd: FrontEnd): void {
  if (hasStage(cleaner.stages, STAGES_TRACKING_NOISE)) restartNoiseTracker(cleaner.tracker);
  if (hasStage(cleaner.stages, STAGE_SS)) restartSubtraction(cleaner.ss);
  if (hasStage(cleaner.stages, STAGES_RESTORING)) restartCorrectionSmoother(cleaner.smoother);
  if (hasStage(cleaner.stages, STAGE_JRASTA)) restartJRasta(cleaner.rasta, frontEnd);
  if (hasStage(cleaner.stages, STAGE_BSDCN | STAGE_BFCDCN)) restartBsdcn(cleaner.bsdcn);
  if (hasStage(cleaner.stages, STAGE_CDCN)) restartCdcn(cleaner.cdcn, frontEnd);
  cleaner.pauseFrames = PAUSE_HEARD;
  cleaner.work = 0;
  cleaner.delayed = 0;
  cleaner.oldest = 0;
  cleaner.speech = false;
  fill16(cleaner.logMel, frontEnd.bandStride, 0);
  fill16(cleaner.cepstra, CEPSTRA_STRIDE, 0);
}

function restoreCepstra(cleaner: Cleaner, frontEnd: FrontEnd): void {
  const stages = cleaner.stages;
  const cepstra = cleaner.cepstra;
  const learning = cleaner.pauseFrames < PAUSE_HEARD;
  beginCorrection(cleaner.smoother, cepstra);
  if (hasStage(stages, STAGE_SDCN)) applySdcn(cleaner.calibration, cepstra, cleaner.snr);
  if (hasStage(stages, STAGE_FCDCN)) applyFcdcn(cleaner.calibration, cleaner.codebook, cepstra, cleaner.snr);
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN))
    cleaner.work = applyBsdcn(cleaner.bsdcn, cepstra, cleaner.snr, learning);
  if (hasStage(stages, STAGE_BFCDCN))
    applyBfcdcn(cleaner.bfcdcn, cleaner.bsdcn, cleaner.codebook, cepstra, cleaner.snr, learning);
  if (hasStage(stages, STAGE_CDCN))
    cleaner.work = applyCdcn(cleaner.cdcn, cleaner.codebook, cleaner.tracker, frontEnd, cepstra, learning);
  smoothCorrection(cleaner.smoother, cepstra);
}

function applyStages(cleaner: Cleaner, frontEnd: FrontEnd): void {
  const stages = cleaner.stages;
  const cepstra = cleaner.cepstra;
  if (hasStage(stages, STAGE_SS)) applySubtraction(cleaner.ss, cleaner.tracker, cleaner.logMel);
  if (hasStage(stages, STAGE_JRASTA)) applyJRasta(cleaner.rasta, cleaner.tracker, frontEnd, cleaner.logMel, cepstra);
  else toCepstra(frontEnd, cleaner.logMel, cepstra, 0);
  if (hasStage(stages, STAGE_CMS)) applyMeanSubtraction(cleaner.cms, cepstra, cleaner.speech);
  if (hasStage(stages, STAGE_BE)) applyEqualiser(cleaner.be, cepstra);
  if (hasStage(stages, STAGES_RESTORING)) restoreCepstra(cleaner, frontEnd);
}

function cleanOldestFrame(cleaner: Cleaner, frontEnd: FrontEnd): void {
  cleaner.heardAt = cleaner.oldest * frontEnd.bandStride;
  copy16(cleaner.logMel, 0, cleaner.delayLine, cleaner.heardAt, frontEnd.bandStride);
  cleaner.oldest = cleaner.oldest === TRACKER_LEAD ? 0 : cleaner.oldest + 1;
  cleaner.delayed--;
  cleaner.speech = isSpeech(cleaner.tracker, cleaner.logMel);
  cleaner.snr = snrBin(cleaner.tracker, cleaner.logMel);
  cleaner.pauseFrames = cleaner.speech ? 0 : minimum(cleaner.pauseFrames + 1, PAUSE_HEARD);
  applyStages(cleaner, frontEnd);
}

/** Cleans the oldest frame that the tracker has heard, if there is one. */
export function cleanDelayedFrame(cleaner: Cleaner, frontEnd: FrontEnd): boolean {
  if (hasStage(cleaner.stages, STAGES_TRACKING_NOISE) && cleaner.delayed > 0) {
    cleanOldestFrame(cleaner, frontEnd);
    return true;
  }
  return false;
}

/** Takes the front end's new frame, and returns whether a cleaned one came out. */
export function cleanFrame(cleaner: Cleaner, frontEnd: FrontEnd): boolean {
  const stride = frontEnd.bandStride;
  if (hasStage(cleaner.stages, STAGES_TRACKING_NOISE)) {
    trackNoise(cleaner.tracker, frontEnd.logMel);
    const next = cleaner.oldest + cleaner.delayed;
    const slot = next > TRACKER_LEAD ? next - TRACKER_LEAD - 1 : next;
    copy16(cleaner.delayLine, slot * stride, frontEnd.logMel, 0, stride);
    cleaner.delayed++;
    return cleaner.delayed > TRACKER_LEAD && cleanDelayedFrame(cleaner, frontEnd);
  }
  copy16(cleaner.logMel, 0, frontEnd.logMel, 0, stride);
  applyStages(cleaner, frontEnd);
  return true;
}

/** Sets a NOISE_ mode. False when the method has no noise tracker. */
export function setCleanerNoiseMode(cleaner: Cleaner, mode: Int): boolean {
  if (hasStage(cleaner.stages, STAGES_TRACKING_NOISE)) {
    setTrackerMode(cleaner.tracker, mode);
    return true;
  }
  return false;
}
