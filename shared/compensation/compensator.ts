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
  STAGE_DEREVERB,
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
import {
  bindLateReverberation,
  LateReverberation,
  restartLateReverberation,
  subtractLateReverberation,
} from "./late-reverberation.js";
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

/**
 * The tracker hears this far ahead, so that it knows whether the input began with noise before anything is compensated.
 */
export const TRACKER_LEAD: Int = 18;

/**
 * The blind methods learn from speech and this much of the pause after it, and work on that in the rest of the pause.
 */
export const PAUSE_HEARD: Int = 12;

export class Compensator {
  stages: Int = 0;
  tracker: NoiseTracker = new NoiseTracker();
  ss: SpectralSubtraction = new SpectralSubtraction();
  late: LateReverberation = new LateReverberation();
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
  /** Where the delay line still has the last frame compensated, as it was heard. */
  heardAt: Int = 0;
  /** The last frame compensated: its LogPowers after the spectral methods, its Q7 cepstra, and whether it is speech. */
  logMel: Int16Array = NO_INT16;
  cepstra: Int16Array = NO_INT16;
  speech: boolean = false;
  snr: Int = 0;
  /** Since the last speech, up to PAUSE_HEARD. */
  pauseFrames: Int = 0;
  /** What the last frame took, if that can be much. The decoder takes it off its own budget. */
  work: Int = 0;
}

export function bindCompensator(
  compensator: Compensator,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  stages: Int,
): void {
  compensator.stages = stages;
  compensator.logMel = takeInt16(arena, frontEnd.bandStride);
  compensator.cepstra = takeInt16(arena, CEPSTRA_STRIDE);
  if (hasStage(stages, STAGES_TRACKING_NOISE)) {
    bindNoiseTracker(compensator.tracker, model, arena, frontEnd.bands);
    compensator.delayLine = takeInt16(arena, (TRACKER_LEAD + 1) * frontEnd.bandStride);
  }
  if (hasStage(stages, STAGE_SS)) bindSubtraction(compensator.ss, model, arena, frontEnd.bands);
  if (hasStage(stages, STAGE_DEREVERB)) bindLateReverberation(compensator.late, model, arena, frontEnd.bands);
  if (hasStage(stages, STAGE_CMS)) bindMeanSubtraction(compensator.cms, model, arena);
  if (hasStage(stages, STAGE_BE)) bindEqualiser(compensator.be, model, arena);
  if (hasStage(stages, STAGE_JRASTA)) bindJRasta(compensator.rasta, model, arena, frontEnd);
  if (hasStage(stages, STAGES_USING_CODEBOOK)) bindCodebook(compensator.codebook, model, arena);
  if (hasStage(stages, STAGES_RESTORING)) bindCorrectionSmoother(compensator.smoother, arena);
  if (hasStage(stages, STAGE_SDCN)) bindSdcn(compensator.calibration, model);
  if (hasStage(stages, STAGE_FCDCN)) bindFcdcn(compensator.calibration, model);
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN)) bindBsdcn(compensator.bsdcn, model, arena);
  if (hasStage(stages, STAGE_BFCDCN)) bindBfcdcn(compensator.bfcdcn, model, arena);
  if (hasStage(stages, STAGE_CDCN)) bindCdcn(compensator.cdcn, model, arena, frontEnd);
}

export function restartCompensator(compensator: Compensator, frontEnd: FrontEnd): void {
  if (hasStage(compensator.stages, STAGES_TRACKING_NOISE)) restartNoiseTracker(compensator.tracker);
  if (hasStage(compensator.stages, STAGE_SS)) restartSubtraction(compensator.ss);
  if (hasStage(compensator.stages, STAGE_DEREVERB)) restartLateReverberation(compensator.late);
  if (hasStage(compensator.stages, STAGES_RESTORING)) restartCorrectionSmoother(compensator.smoother);
  if (hasStage(compensator.stages, STAGE_JRASTA)) restartJRasta(compensator.rasta, frontEnd);
  if (hasStage(compensator.stages, STAGE_BSDCN | STAGE_BFCDCN)) restartBsdcn(compensator.bsdcn);
  if (hasStage(compensator.stages, STAGE_CDCN)) restartCdcn(compensator.cdcn, frontEnd);
  compensator.pauseFrames = PAUSE_HEARD;
  compensator.work = 0;
  compensator.delayed = 0;
  compensator.oldest = 0;
  compensator.speech = false;
  fill16(compensator.logMel, frontEnd.bandStride, 0);
  fill16(compensator.cepstra, CEPSTRA_STRIDE, 0);
}

function restoreCepstra(compensator: Compensator, frontEnd: FrontEnd): void {
  const stages = compensator.stages;
  const cepstra = compensator.cepstra;
  const learning = compensator.pauseFrames < PAUSE_HEARD;
  beginCorrection(compensator.smoother, cepstra);
  if (hasStage(stages, STAGE_SDCN)) applySdcn(compensator.calibration, cepstra, compensator.snr);
  if (hasStage(stages, STAGE_FCDCN))
    applyFcdcn(compensator.calibration, compensator.codebook, cepstra, compensator.snr);
  if (hasStage(stages, STAGE_BSDCN | STAGE_BFCDCN))
    compensator.work = applyBsdcn(compensator.bsdcn, cepstra, compensator.snr, learning);
  if (hasStage(stages, STAGE_BFCDCN))
    applyBfcdcn(compensator.bfcdcn, compensator.bsdcn, compensator.codebook, cepstra, compensator.snr, learning);
  if (hasStage(stages, STAGE_CDCN))
    compensator.work = applyCdcn(
      compensator.cdcn,
      compensator.codebook,
      compensator.tracker,
      frontEnd,
      cepstra,
      learning,
    );
  smoothCorrection(compensator.smoother, cepstra);
}

function applyStages(compensator: Compensator, frontEnd: FrontEnd): void {
  const stages = compensator.stages;
  const cepstra = compensator.cepstra;
  if (hasStage(stages, STAGE_SS)) applySubtraction(compensator.ss, compensator.tracker, compensator.logMel);
  if (hasStage(stages, STAGE_DEREVERB)) subtractLateReverberation(compensator.late, compensator.logMel);
  if (hasStage(stages, STAGE_JRASTA))
    applyJRasta(compensator.rasta, compensator.tracker, frontEnd, compensator.logMel, cepstra);
  else toCepstra(frontEnd, compensator.logMel, cepstra, 0);
  if (hasStage(stages, STAGE_CMS)) applyMeanSubtraction(compensator.cms, cepstra, compensator.speech);
  if (hasStage(stages, STAGE_BE)) applyEqualiser(compensator.be, cepstra);
  if (hasStage(stages, STAGES_RESTORING)) restoreCepstra(compensator, frontEnd);
}

function compensateOldestFrame(compensator: Compensator, frontEnd: FrontEnd): void {
  compensator.heardAt = compensator.oldest * frontEnd.bandStride;
  copy16(compensator.logMel, 0, compensator.delayLine, compensator.heardAt, frontEnd.bandStride);
  compensator.oldest = compensator.oldest === TRACKER_LEAD ? 0 : compensator.oldest + 1;
  compensator.delayed--;
  compensator.speech = isSpeech(compensator.tracker, compensator.logMel);
  compensator.snr = snrBin(compensator.tracker, compensator.logMel);
  compensator.pauseFrames = compensator.speech ? 0 : minimum(compensator.pauseFrames + 1, PAUSE_HEARD);
  applyStages(compensator, frontEnd);
}

/** Compensates the oldest frame that the tracker has heard, if there is one. */
export function compensateDelayedFrame(compensator: Compensator, frontEnd: FrontEnd): boolean {
  if (hasStage(compensator.stages, STAGES_TRACKING_NOISE) && compensator.delayed > 0) {
    compensateOldestFrame(compensator, frontEnd);
    return true;
  }
  return false;
}

/** Takes the front end's new frame, and returns whether a compensated one came out. */
export function compensateFrame(compensator: Compensator, frontEnd: FrontEnd): boolean {
  const stride = frontEnd.bandStride;
  if (hasStage(compensator.stages, STAGES_TRACKING_NOISE)) {
    trackNoise(compensator.tracker, frontEnd.logMel);
    const next = compensator.oldest + compensator.delayed;
    const slot = next > TRACKER_LEAD ? next - TRACKER_LEAD - 1 : next;
    copy16(compensator.delayLine, slot * stride, frontEnd.logMel, 0, stride);
    compensator.delayed++;
    return compensator.delayed > TRACKER_LEAD && compensateDelayedFrame(compensator, frontEnd);
  }
  copy16(compensator.logMel, 0, frontEnd.logMel, 0, stride);
  applyStages(compensator, frontEnd);
  return true;
}

/** Sets a NOISE_ mode. False when the method has no noise tracker. */
export function setCompensatorNoiseMode(compensator: Compensator, mode: Int): boolean {
  if (hasStage(compensator.stages, STAGES_TRACKING_NOISE)) {
    setTrackerMode(compensator.tracker, mode);
    return true;
  }
  return false;
}
