// Weighs a vector of evidence, with one hidden layer:   log odds = sum(v[k] h[k]),   h[k] = max(0, W[k] . evidence)
// The first unit is not cut off at zero, which gives a linear path. Evidence and log odds are Q6, and weights Q8.
import type { Int } from "../../arithmetic/formats.js";
import { clamp } from "../../arithmetic/integers.js";
import { dot16, NO_INT16 } from "../../arithmetic/primitives.js";
import { type ModelReader, requireWithin, sectionInt16 } from "../../model/reader.js";

export const PERCEPTRON_ONE: Int = 64;
export const GREATEST_INPUT: Int = 8 * PERCEPTRON_ONE;
export const PERCEPTRON_SHIFT: Int = 8;
export const GREATEST_PERCEPTRON_WEIGHT: Int = 16 << PERCEPTRON_SHIFT;
export const PERCEPTRON_UNITS: Int = 10;
const GREATEST_UNIT: Int = 64 * PERCEPTRON_ONE;

export class Perceptron {
  /** An even number. */
  inputs: Int = 0;
  /** The rows of W, and then v. */
  weights: Int16Array = NO_INT16;
}

export function bindPerceptron(perceptron: Perceptron, model: ModelReader, section: Int, inputs: Int): void {
  const count = PERCEPTRON_UNITS * (inputs + 1);
  perceptron.inputs = inputs;
  perceptron.weights = sectionInt16(model, section, count);
  requireWithin(model, perceptron.weights, count, 0 - GREATEST_PERCEPTRON_WEIGHT, GREATEST_PERCEPTRON_WEIGHT);
}

/** Holds the evidence within its range, and gives ten points for each unit of log odds. */
export function weighEvidence(perceptron: Perceptron, evidence: Int16Array): Int {
  const inputs = perceptron.inputs;
  for (let i = 0; i < inputs; i++) evidence[i] = clamp(evidence[i], 0 - GREATEST_INPUT, GREATEST_INPUT);
  let odds = 0;
  for (let unit = 0; unit < PERCEPTRON_UNITS; unit++) {
    const sum = dot16(perceptron.weights, unit * inputs, evidence, 0, inputs) >> PERCEPTRON_SHIFT;
    odds +=
      clamp(sum, unit === 0 ? 0 - GREATEST_UNIT : 0, GREATEST_UNIT) *
      perceptron.weights[PERCEPTRON_UNITS * inputs + unit];
  }
  return (10 * (odds >> PERCEPTRON_SHIFT)) >> 6;
}
