// Fits the perceptron of shared/whole-word/search/perceptron.ts by Adam, on weighted cross-entropy.
import * as core from "../../../shared/whole-word/search/perceptron.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import { clampTo } from "../../whole-word/hmm.js";

export interface Lesson {
  evidence: number[];
  truth: boolean;
  weight: number;
}

const UNITS: number = core.PERCEPTRON_UNITS;
const [STEPS, BATCH, RATE]: number[] = [4000, 48, 0.02];
/** Keeps it close to linear, so that it goes on making sense for words unlike the panel's. */
const DECAY: number = 0.0006;

function forward(weights: ArrayLike<number>, inputs: ArrayLike<number>, units: Float64Array): number {
  let odds = 0;
  for (let unit = 0; unit < UNITS; unit++) {
    let sum = 0;
    for (let i = 0; i < inputs.length; i++) sum += weights[unit * inputs.length + i] * inputs[i];
    units[unit] = unit === 0 || sum > 0 ? sum : 0;
    odds += units[unit] * weights[UNITS * inputs.length + unit];
  }
  return odds;
}

/** What the core makes of some evidence. */
export function pointsOf(weights: number[], evidence: number[]): number {
  const perceptron = { inputs: evidence.length, weights: Int16Array.from(weights) };
  return core.weighEvidence(perceptron, Int16Array.from(evidence));
}

/** The weights, as the core stores them, for `scale` times the log odds plus `shift`. */
export function learn(lessons: Lesson[], scale: number = 1, shift: number = 0): number[] {
  const random = seededRandom(6);
  const size = lessons[0].evidence.length;
  const centre = lessons[0].evidence.map(
    (_, i) => i && lessons.reduce((sum, { evidence }) => sum + evidence[i], 0) / lessons.length,
  );
  const rows = lessons.map(({ evidence }) =>
    Float64Array.from(evidence, (value, i) => (value - centre[i]) / core.PERCEPTRON_ONE),
  );
  const meanWeight = lessons.reduce((sum, { weight }) => sum + weight, 0) / lessons.length;
  const weights = Float64Array.from({ length: UNITS * (size + 1) }, () => 0.2 * bell(random));
  const [slopes, drift, spread] = [0, 1, 2].map(() => new Float64Array(weights.length));
  const units = new Float64Array(UNITS);
  for (let step = 0; step < STEPS; step++) {
    weights.forEach((weight, i) => (slopes[i] = DECAY * weight));
    for (let drawn = 0; drawn < BATCH; drawn++) {
      const at = Math.floor(random() * lessons.length);
      const chance = 1 / (1 + Math.exp(-forward(weights, rows[at], units)));
      const error = ((chance - Number(lessons[at].truth)) * lessons[at].weight) / (meanWeight * BATCH);
      for (let unit = 0; unit < UNITS; unit++) {
        if (units[unit] === 0) continue;
        slopes[UNITS * size + unit] += error * units[unit];
        const back = error * weights[UNITS * size + unit];
        for (let i = 0; i < size; i++) slopes[unit * size + i] += back * rows[at][i];
      }
    }
    slopes.forEach((slope, i) => {
      drift[i] += 0.1 * (slope - drift[i]);
      spread[i] += Math.max(0.005, 1 / (step + 1)) * (slope * slope - spread[i]);
      weights[i] -= (RATE * (1 - step / STEPS) * drift[i]) / Math.sqrt(spread[i] + 1e-10);
    });
  }
  // The linear unit takes over its own output weight and the shift, and each unit's constant takes the centring.
  for (let i = 0; i < size; i++) weights[i] *= weights[UNITS * size];
  weights[UNITS * size] = 1;
  weights[0] += shift / scale;
  for (let at = 0; at < UNITS * size; at++)
    weights[at - (at % size)] -= (weights[at] * centre[at % size]) / core.PERCEPTRON_ONE;
  const limit = core.GREATEST_PERCEPTRON_WEIGHT;
  return Array.from(weights, (weight, at) =>
    clampTo(Math.round(weight * (at < UNITS * size ? 1 : scale) * 2 ** core.PERCEPTRON_SHIFT), -limit, limit),
  );
}
