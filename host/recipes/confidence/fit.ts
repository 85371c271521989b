// Fits the perceptron of shared/listening/confidence.ts to a decoder's decisions, on weighted cross-entropy.
import * as core from "../../../shared/listening/confidence.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import { adamStep } from "../adam.js";
import { weightedDraw } from "../weighted-draw.js";

/** One command that a decoder weighed. */
export interface Decision {
  /** As the core had it. */
  evidence: number[];
  right: boolean;
  weight: number;
}

export interface FitSettings {
  /** For a kind of evidence that can only speak for a command, 1, and only against it, -1. */
  directions?: number[];
  steps?: number;
  rate?: number;
  decay?: number;
}

const UNITS: number = core.CONFIDENCE_UNITS;
const [STEPS, WARM_UP_STEPS, BATCH, RATE]: number[] = [12000, 100, 128, 0.02];
/** Keeps it close to linear, so that it goes on making sense for commands unlike those that it was fitted on. */
const DECAY: number = 0.0002;

/** What the core makes of some evidence, from 0 to 100. */
export function confidenceBy(weights: Int16Array, evidence: number[]): number {
  return core.confidenceOf({ kinds: evidence.length, weights, evidence: Int16Array.from(evidence), threshold: 0 });
}

/** Adds the gradient of one decision's loss, times `share`. */
function addGradient(
  weights: Float32Array,
  gradient: Float32Array,
  row: Float32Array,
  right: boolean,
  share: number,
): void {
  const kinds = row.length;
  const units = new Float32Array(UNITS);
  let odds = 0;
  for (let unit = 0; unit < UNITS; unit++) {
    let sum = 0;
    for (let i = 0; i < kinds; i++) sum += weights[unit * kinds + i] * row[i];
    units[unit] = unit === 0 || sum > 0 ? sum : 0;
    odds += units[unit] * weights[UNITS * kinds + unit];
  }
  const error = (1 / (1 + Math.exp(-odds)) - Number(right)) * share;
  for (let unit = 0; unit < UNITS; unit++) {
    if (units[unit] === 0) continue;
    gradient[UNITS * kinds + unit] += error * units[unit];
    const back = error * weights[UNITS * kinds + unit];
    for (let i = 0; i < kinds; i++) gradient[unit * kinds + i] += back * row[i];
  }
}

/** Half the units add to the odds and half take from them. Each then has a known sign for every kind with a direction. */
function keepDirections(weights: Float32Array, kinds: number, directions: number[]): void {
  for (let unit = 0; unit < UNITS; unit++) {
    const sign = unit % 2 ? -1 : 1;
    weights[UNITS * kinds + unit] = sign * Math.max(0, sign * weights[UNITS * kinds + unit]);
    for (let i = 0; i < kinds; i++)
      if (sign * (directions[i] ?? 0) * weights[unit * kinds + i] < 0) weights[unit * kinds + i] = 0;
  }
}

/** The weights, as the core stores them. The same decisions give the same weights. */
export function fitConfidence(
  decisions: Decision[],
  { directions = [], steps = STEPS, rate = RATE, decay = DECAY }: FitSettings = {},
): Int16Array {
  const random = seededRandom(1);
  const kinds = decisions[0].evidence.length;
  const total = decisions.reduce((sum, { weight }) => sum + weight, 0);
  const meanOf = (valueOf: (evidence: number[]) => number): number =>
    decisions.reduce((sum, { evidence, weight }) => sum + weight * valueOf(evidence), 0) / total;
  const centres = decisions[0].evidence.map((_, i) => i && meanOf((evidence) => evidence[i]));
  const spreads = centres.map((centre, i) =>
    Math.max(core.EVIDENCE_ONE / 2, Math.sqrt(meanOf((evidence) => (evidence[i] - centre) ** 2))),
  );
  const rows = decisions.map(({ evidence }) =>
    Float32Array.from(evidence, (value, i) => (value - centres[i]) / spreads[i]),
  );
  const anyDecision = weightedDraw([...decisions.keys()], (at) => decisions[at].weight);
  const outputs = UNITS * kinds;
  const weights = Float32Array.from({ length: outputs + UNITS }, (_, at) =>
    at < outputs ? 0.2 * bell(random) : 0.3 * (-1) ** (at - outputs),
  );
  const [gradient, momentum, squares] = [0, 1, 2].map(() => new Float32Array(weights.length));
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < weights.length; i++) gradient[i] = decay * weights[i];
    for (let drawn = 0; drawn < BATCH; drawn++) {
      const at = anyDecision(random);
      addGradient(weights, gradient, rows[at], decisions[at].right, 1 / BATCH);
    }
    adamStep({ weights, gradient, momentum, squares }, rate * Math.min(step / WARM_UP_STEPS, 1 - step / steps), 0);
    keepDirections(weights, kinds, directions);
  }
  // The weights take over the scaling, and each unit's constant the centring.
  for (let at = 0; at < outputs; at++) {
    const kind = at % kinds;
    weights[at] *= core.EVIDENCE_ONE / spreads[kind];
    weights[at - kind] -= (weights[at] * centres[kind]) / core.EVIDENCE_ONE;
  }
  const limit = core.GREATEST_CONFIDENCE_WEIGHT;
  return Int16Array.from(weights, (weight) =>
    Math.max(-limit, Math.min(limit, Math.round(weight * 2 ** core.CONFIDENCE_WEIGHT_SHIFT))),
  );
}
