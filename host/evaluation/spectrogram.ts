import { CEPSTRUM_SHIFT, LOG_POWER_SHIFT } from "../../shared/arithmetic/formats.js";
import { dctBasis, filterCorners } from "../model/front-end-tables.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import { SPECTROGRAM_STEP_DB, type Spectrogram } from "./evaluation.js";

const STEPS_PER_NEPER: number = 10 / Math.LN10 / SPECTROGRAM_STEP_DB;

/** The bands as the decoder would see them: whatever a method did to the cepstra is carried back into the spectrum. */
function compensatedBands(cepstra: Int16Array, logMel: Int16Array): number[] {
  const bands = Array.from(logMel, (value) => value / 2 ** LOG_POWER_SHIFT);
  const basis = (order: number, band: number): number => dctBasis(order, band, bands.length);
  const changes = Array.from(cepstra, (value, order) =>
    bands.reduce((rest, level, band) => rest - level * basis(order, band), value / 2 ** CEPSTRUM_SHIFT),
  );
  return bands.map((level, band) => changes.reduce((sum, change, order) => sum + change * basis(order, band), level));
}

export function spectrogramOf(title: string, model: Model, samples: Int16Array, state?: Int32Array): Spectrogram {
  const levels: number[] = [];
  const onFrame = (cepstra: Int16Array, logMel: Int16Array): void => {
    levels.push(...compensatedBands(cepstra, logMel).map((level) => level * STEPS_PER_NEPER));
  };
  new Simulator(model, { onFrame }).recognize(samples, state);
  const peak = levels.reduce((a, b) => Math.max(a, b), -Infinity);
  return {
    title,
    framePeriod: model.frontEnd.hop / model.frontEnd.rate,
    centres: filterCorners(model.frontEnd).slice(1, -1).map(Math.round),
    levels: Buffer.from(Uint8ClampedArray.from(levels, (level) => 255 + level - peak)).toString("base64"),
  };
}
