import { LifterError } from "../../device/errors.js";
import * as stage from "../../shared/model/stages.js";

export interface Method {
  name: string;
  summary: string;
  /** What it changes: the features, or the models and the way that they are scored. */
  side: "feature" | "model";
  /** Whether it does nothing until `calibrate` has shown it paired recordings. */
  needsCalibration: boolean;
  /** Its bits from shared/model/stages.ts. */
  stages: number;
}

function method(name: string, stages: number, summary: string): Method {
  const side = stages >= stage.STAGE_FILTERBANK ? "model" : "feature";
  return { name, summary, side, needsCalibration: (stages & (stage.STAGE_SDCN | stage.STAGE_FCDCN)) !== 0, stages };
}

export const METHODS: readonly Method[] = [
  method("none", 0, "No compensation: the baseline"),
  method("ss", stage.STAGE_SS, "Spectral subtraction of the noise heard in the pauses"),
  method("cms", stage.STAGE_CMS, "Cepstral mean subtraction, against a different microphone"),
  method("be", stage.STAGE_BE, "Blind equalisation: an adaptive filter against a different microphone"),
  method("ss+cms", stage.STAGE_SS | stage.STAGE_CMS, "Spectral subtraction, then cepstral mean subtraction"),
  method("ss+be", stage.STAGE_SS | stage.STAGE_BE, "Spectral subtraction, then blind equalisation"),
  method(
    "vts",
    stage.STAGE_VTS,
    "Adapts means, variances and deltas to noise, gain and channel, from the decoder's alignment",
  ),
];

export const DEFAULT_METHOD: string = "ss+be";

export function findMethod(name: string): Method {
  const found = METHODS.find((candidate) => candidate.name === name.trim().toLowerCase());
  if (found) return found;
  throw new LifterError(name, "no such method", `Choose one of ${METHODS.map((known) => known.name).join(", ")}.`);
}
