// The feature side of every method: log mel powers in, compensated cepstra out.
import { type Arena, takeInt16 } from "../arena.js";
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { hasStage, NO_INT16 } from "../arithmetic/primitives.js";
import { copy16, fill16 } from "../arithmetic/vectors.js";
import { type FrontEnd, toCepstra } from "../frontend/front-end.js";
import { CEPSTRA_STRIDE } from "../frontend/layout.js";
import { bindEqualiser, BlindEqualiser, equalise } from "../methods/blind-equalisation.js";
import { Bfcdcn, bindBfcdcn, refineByCodeword } from "../methods/bfcdcn.js";
import { bindBsdcn, Bsdcn, correctBlindly, countFrame, remakeCorrections, restartBsdcn } from "../methods/bsdcn.js";
import { bindCdcn, Cdcn, estimateInPause, keepFrame, restartCdcn, restoreFrame } from "../methods/cdcn.js";
import { bindJRasta, filterBands, JRasta, restartJRasta, toPerceptualCepstra } from "../methods/jrasta.js";
import { bindFcdcn, bindSdcn, Calibration, correctByCodeword, correctBySnr } from "../methods/sdcn.js";
import { bindMeanSubtraction, MeanSubtraction, subtractMean } from "../methods/mean-subtraction.js";
import { bindSubtraction, SpectralSubtraction, subtractNoise } from "../methods/spectral-subtraction.js";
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
} from "../model/stages.js";
import {
  beginCorrection,
  bindCorrectionSmoother,
  CorrectionSmoother,
  smoothCorrection,
} from "./correction-smoother.js";
import { bindCodebook, Codebook } from "./codebook.js";
import { bindNoiseTracker, isSpeech, NoiseTracker, restartNoiseTracker, snrBin, trackNoise } from "./noise-tracker.js";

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
  if (hasStage(stages, STAGE_FCDCN | STAGE_BFCDCN | STAGE_CDCN)) bindCodebook(cleaner.codebook, model, arena);
  if (hasStage(stages, STAGES_RESTORING)) bindCorrectionSmoother(cleaner.smoother, arena);
  if (hasStage(stages, STAGE_SDCN)) bindSdcn(cleaner.calibration, model);
  if (hasStage(stages, STAGE_FCDCN)) bindFcdcn(cleaner.calibration, model);
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN)) bindBsdcn(cleaner.bsdcn, model, arena);
  if (hasStage(stages, STAGE_BFCDCN)) bindBfcdcn(cleaner.bfcdcn, model, arena);
  if (hasStage(stages, STAGE_CDCN)) bindCdcn(cleaner.cdcn, model, arena, frontEnd);
}

export function restartCleaner(cleaner: Cleaner, frontEnd: FrontEnd): void {
  restartNoiseTracker(cleaner.tracker);
  if (hasStage(cleaner.stages, STAGE_JRASTA)) restartJRasta(cleaner.rasta, frontEnd);
  if (hasStage(cleaner.stages, STAGE_BSDCN | STAGE_BFCDCN)) restartBsdcn(cleaner.bsdcn);
  if (hasStage(cleaner.stages, STAGE_CDCN)) restartCdcn(cleaner.cdcn, frontEnd);
  cleaner.pauseFrames = PAUSE_HEARD;
  cleaner.ss.started = false;
  cleaner.smoother.started = false;
  cleaner.delayed = 0;
  cleaner.oldest = 0;
  cleaner.speech = false;
  fill16(cleaner.logMel, frontEnd.bandStride, 0);
  fill16(cleaner.cepstra, CEPSTRA_STRIDE, 0);
}

function normaliseBlindly(cleaner: Cleaner, frontEnd: FrontEnd): void {
  const stages = cleaner.stages;
  const cepstra = cleaner.cepstra;
  const learning = cleaner.pauseFrames < PAUSE_HEARD;
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN)) {
    if (learning) countFrame(cleaner.bsdcn, cepstra, cleaner.snr);
    else remakeCorrections(cleaner.bsdcn);
    correctBlindly(cleaner.bsdcn, cepstra, cleaner.snr);
  }
  if (hasStage(stages, STAGE_BFCDCN))
    refineByCodeword(cleaner.bfcdcn, cleaner.bsdcn, cleaner.codebook, cepstra, cleaner.snr, learning);
  if (hasStage(stages, STAGE_CDCN)) {
    if (learning) keepFrame(cleaner.cdcn, cepstra);
    else estimateInPause(cleaner.cdcn, cleaner.codebook, cleaner.tracker, frontEnd);
    restoreFrame(cleaner.cdcn, cleaner.codebook, cleaner.tracker, frontEnd, cepstra);
  }
}

function compensate(cleaner: Cleaner, frontEnd: FrontEnd): void {
  const stages = cleaner.stages;
  const cepstra = cleaner.cepstra;
  if (hasStage(stages, STAGE_SS)) subtractNoise(cleaner.ss, cleaner.tracker, cleaner.logMel);
  if (hasStage(stages, STAGE_JRASTA)) {
    filterBands(cleaner.rasta, cleaner.tracker, cleaner.logMel);
    toPerceptualCepstra(cleaner.rasta, frontEnd, cleaner.logMel, cepstra);
  } else {
    toCepstra(frontEnd, cleaner.logMel, cepstra, 0);
  }
  if (hasStage(stages, STAGE_CMS)) subtractMean(cleaner.cms, cepstra, cleaner.speech);
  if (hasStage(stages, STAGE_BE)) equalise(cleaner.be, cepstra);
  if (!hasStage(stages, STAGES_RESTORING)) return;
  beginCorrection(cleaner.smoother, cepstra);
  if (hasStage(stages, STAGE_SDCN)) correctBySnr(cleaner.calibration, cepstra, cleaner.snr);
  if (hasStage(stages, STAGE_FCDCN)) correctByCodeword(cleaner.calibration, cleaner.codebook, cepstra, cleaner.snr);
  normaliseBlindly(cleaner, frontEnd);
  smoothCorrection(cleaner.smoother, cepstra);
}

/** Cleans the oldest frame that the tracker has heard, if there is one. */
export function cleanDelayedFrame(cleaner: Cleaner, frontEnd: FrontEnd): boolean {
  if (!hasStage(cleaner.stages, STAGES_TRACKING_NOISE) || cleaner.delayed === 0) return false;
  cleaner.heardAt = cleaner.oldest * frontEnd.bandStride;
  copy16(cleaner.logMel, 0, cleaner.delayLine, cleaner.heardAt, frontEnd.bandStride);
  cleaner.oldest = cleaner.oldest === TRACKER_LEAD ? 0 : cleaner.oldest + 1;
  cleaner.delayed--;
  cleaner.speech = isSpeech(cleaner.tracker, cleaner.logMel);
  cleaner.snr = snrBin(cleaner.tracker, cleaner.logMel);
  cleaner.pauseFrames = cleaner.speech ? 0 : minimum(cleaner.pauseFrames + 1, PAUSE_HEARD);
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
