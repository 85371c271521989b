import { readTakes } from "../../host/audio/read-takes.js";
import { findMethod } from "../../host/model/methods.js";
import type { Model } from "../../host/model/model.js";
import { calibrate } from "../../host/whole-word/calibrate.js";
import { train } from "../../host/whole-word/train.js";
import { mixSpeech } from "../../sim/mixing.js";
import { synthesiseNoise } from "../../sim/noises.js";
import { whistledWords } from "./speech.js";

const models = new Map();
let takes;

/** Takes of the whistled words "down", "flat" and "up", at 8 kHz. */
export const smallTakes = () => (takes ??= readTakes(whistledWords(4)));

async function build(method): Promise<Model> {
  const model = train(await smallTakes(), { method, epochs: method === "vts" ? 4 : undefined });
  if (!findMethod(method).needsCalibration) return model;
  const noise = synthesiseNoise("pink", 8000);
  const pairs = (await smallTakes()).map(({ audio }, seed) =>
    mixSpeech(audio.samples, { rate: 8000, noise, snr: 10, pad: 0.3, seed }),
  );
  return calibrate(model, pairs);
}

/** A model of the whistled words for any method, calibrated if it needs that. It is made once, in under a second. */
export function smallModel(method): Promise<Model> {
  if (!models.has(method)) models.set(method, build(method));
  return models.get(method);
}
