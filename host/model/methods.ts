import { LifterError } from "../../device/errors.js";
import * as stage from "../../shared/model/stages.js";

export interface Method {
  name: string;
  summary: string;
  /** What it changes: the features, or the models and the way that they are scored. */
  side: "feature" | "model";
  /** Whether it does nothing until `calibrate` has shown it paired recordings. */
  needsCalibration: boolean;
  /** Whether even its features need statistics of clean speech. */
  needsSpeech: boolean;
  /** Its bits from shared/model/stages.ts. */
  stages: number;
}

function method(name: string, stages: number, summary: string): Method {
  const side = stages & ~stage.STAGES_OF_FEATURES ? "model" : "feature";
  const needsCalibration = (stages & stage.STAGES_NEEDING_CALIBRATION) !== 0;
  const needsSpeech = (stages & stage.STAGES_NEEDING_SPEECH) !== 0;
  return { name, summary, side, needsCalibration, needsSpeech, stages };
}

const { STAGE_SS, STAGE_CMC, STAGE_NOVO, STAGE_NOVO_CMN, STAGE_FILTERBANK } = stage;

export const METHODS: readonly Method[] = [
  method("none", 0, "No compensation: the baseline"),
  method("ss", STAGE_SS, "Spectral subtraction of the noise heard in the pauses"),
  method("cms", stage.STAGE_CMS, "Cepstral mean subtraction, against a different microphone"),
  method("be", stage.STAGE_BE, "Blind equalisation: an adaptive filter against a different microphone"),
  method("ss+cms", STAGE_SS | stage.STAGE_CMS, "Spectral subtraction, then cepstral mean subtraction"),
  method("ss+be", STAGE_SS | stage.STAGE_BE, "Spectral subtraction, then blind equalisation"),
  method("dereverb", stage.STAGE_DEREVERB, "Subtraction of a room's late echoes, for speech from afar"),
  method("jrasta", stage.STAGE_JRASTA, "J-RASTA-PLP: features that ignore whatever changes slowly"),
  method("sdcn", stage.STAGE_SDCN, "A correction for each SNR, calibrated on paired recordings"),
  method("fcdcn", stage.STAGE_FCDCN, "A correction for each SNR and codeword, calibrated on paired recordings"),
  method("bsdcn", stage.STAGE_BSDCN, "A correction for each SNR, learned blindly between utterances"),
  method("bfcdcn", stage.STAGE_BFCDCN, "A correction for each SNR and codeword, learned blindly"),
  method("cdcn", stage.STAGE_CDCN, "Noise and channel fitted to a codebook between utterances"),
  method(
    "filterbank",
    STAGE_SS | STAGE_FILTERBANK,
    "Log filterbank channels less the noise's mean: the baseline of smoothing",
  ),
  method(
    "smoothing",
    STAGE_SS | STAGE_FILTERBANK | stage.STAGE_SMOOTHING,
    "Each state scores its running average of filterbank frames",
  ),
  method("state-wiener", stage.STAGE_STATE_WIENER, "A Wiener filter over time for each state and band"),
  method(
    "state-wiener+cmc",
    stage.STAGE_STATE_WIENER | STAGE_CMC,
    "Those filters against the noise's variance, and cmc against its mean",
  ),
  method("cmc", STAGE_CMC, "Cepstral means correction: the models' means move with the noise"),
  method("projection", stage.STAGE_PROJECTION, "The weighted projection distance"),
  method("projection+cmc", stage.STAGE_PROJECTION | STAGE_CMC, "The projection distance to corrected means"),
  method("novo", STAGE_NOVO, "Models composed with the noise at seven SNRs, decoded in parallel"),
  method("ss+novo", STAGE_SS | STAGE_NOVO, "Spectral subtraction, then novo for the noise that is left"),
  method("novo+cmn", STAGE_NOVO | STAGE_NOVO_CMN, "novo with cepstral mean normalisation"),
  method(
    "ss+novo+cmn",
    STAGE_SS | STAGE_NOVO | STAGE_NOVO_CMN,
    "Spectral subtraction, then novo with mean normalisation",
  ),
  method("vts", stage.STAGE_VTS, "Means, variances and deltas adapted to noise, gain and channel"),
  method("dereverb+vts", stage.STAGE_DEREVERB | stage.STAGE_VTS, "Subtraction of late echoes, then vts"),
];

export const DEFAULT_METHOD: string = "vts";

export function findMethod(name: string): Method {
  const found = METHODS.find((candidate) => candidate.name === name.trim().toLowerCase());
  if (found) return found;
  throw new LifterError(name, "no such method", `Choose one of ${METHODS.map((known) => known.name).join(", ")}.`);
}
