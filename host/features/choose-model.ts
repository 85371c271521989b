// Finds or makes the model that computes the features asked for.
import { LifterError } from "../../device/errors.js";
import { readAudio } from "../audio/read.js";
import { readDataset } from "../files/dataset.js";
import { featureModel, featureSideMethod } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { findMethod } from "../model/methods.js";
import { loadModel, type Model } from "../model/model.js";
import type { FeatureOptions } from "./options.js";
import { flagOf, FRONT_END_OPTIONS } from "./settings.js";

/** The most takes of `train` that are heard: enough for any method's statistics. */
const MOST_TAKES: number = 500;

export async function givenModel(options: FeatureOptions): Promise<Model | undefined> {
  const { model } = options;
  if (model === undefined) return undefined;
  const clash = FRONT_END_OPTIONS.find((option) => options[option] !== undefined);
  if (clash) throw new LifterError(flagOf(clash), "a model has its own front end", "Leave out one or the other.");
  return typeof model === "string" ? loadModel(model) : model;
}

/** Whether the given model is all that the options ask for. */
export function serves(model: Model, { method, train }: FeatureOptions): boolean {
  return train === undefined && (method === undefined || findMethod(method).name === model.method);
}

export async function learnFrom(method: string, frontEnd: FrontEndSettings, speech: Int16Array[]): Promise<Model> {
  const { featureModelFrom } = await import("../whole-word/feature-statistics.js");
  return featureModelFrom(method, frontEnd, speech);
}

/** A model with no words, or undefined if the method needs clean speech and there is none. */
export async function makeModel(
  method: string,
  frontEnd: FrontEndSettings,
  options: FeatureOptions,
): Promise<Model | undefined> {
  const { train, raw, onWarning } = options;
  const { name, needsSpeech, needsCalibration } = featureSideMethod(method);
  if (needsCalibration) {
    onWarning?.(`${name} corrects nothing until it is calibrated. Give a --model made by \`lifter calibrate\`.`);
  }
  if (train === undefined) {
    if (!needsSpeech) return featureModel(name, frontEnd);
    onWarning?.(`${name} needs clean speech, and the input is standing in for it. Give --train DATA or a --model.`);
    return undefined;
  }
  const entries = await readDataset(train, options);
  const stride = Math.ceil(entries.length / MOST_TAKES);
  const speech: Int16Array[] = [];
  for (const { path } of entries.filter((_, at) => at % stride === 0)) {
    speech.push((await readAudio(path, { rate: frontEnd.rate, raw, onWarning })).samples);
  }
  return learnFrom(name, frontEnd, speech);
}
