// The chance that a command was said and is rightly understood, from a decoder's evidence, by a fitted perceptron:
//   h[k] = max(0, W[k] . evidence),   log odds = v . h,   confidence = 100 / (1 + e^-odds)
// The first unit is not cut off at zero, which gives a linear path, and the first evidence is always one. Evidence and log
// odds are Q6, and weights Q8. host/recipes/confidence/ fits the weights.
import { type Int, LOG_POWER_SHIFT } from "../arithmetic/formats.js";
import { clamp } from "../arithmetic/integers.js";
import { expQ15 } from "../arithmetic/logarithms.js";
import { divide, dot16, hasModelChecks, NO_INT16 } from "../arithmetic/primitives.js";
import { q15 } from "../arithmetic/units.js";
import { type ModelReader, requireWithin, sectionInt16, sectionSize } from "../model/reader.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";

export const EVIDENCE_SHIFT: Int = 6;
export const EVIDENCE_ONE: Int = 1 << EVIDENCE_SHIFT;
export const GREATEST_EVIDENCE: Int = 8 * EVIDENCE_ONE;
export const CONFIDENCE_UNITS: Int = 12;
export const CONFIDENCE_WEIGHT_SHIFT: Int = 8;
export const GREATEST_CONFIDENCE_WEIGHT: Int = 32 << CONFIDENCE_WEIGHT_SHIFT;
const GREATEST_CONFIDENCE_UNIT: Int = 64 * EVIDENCE_ONE;
/** A rejected command with at least this confidence is worth asking about. */
export const UNSURE_CONFIDENCE: Int = 5;

export class ConfidenceRule {
  /** An even number. */
  kinds: Int = 0;
  evidence: Int16Array = NO_INT16;
  /** The rows of W, and then v. */
  weights: Int16Array = NO_INT16;
  /** The least confidence that is accepted. */
  threshold: Int = 0;
}

/** @param defaults the weights for a model that was made before it could carry its own in `section` */
export function bindConfidenceRule(
  rule: ConfidenceRule,
  model: ModelReader,
  arena: Arena,
  kinds: Int,
  section: Int,
  defaults: Int16Array,
): void {
  const count = CONFIDENCE_UNITS * (kinds + 1);
  rule.kinds = kinds;
  rule.evidence = takeInt16(arena, kinds);
  rule.weights = hasModelChecks(sectionSize(model, section) === 0) ? defaults : sectionInt16(model, section, count);
  requireWithin(model, rule.weights, count, 0 - GREATEST_CONFIDENCE_WEIGHT, GREATEST_CONFIDENCE_WEIGHT);
}

/** From 0 to 100. It first holds the evidence within its range. */
export function confidenceOf(rule: ConfidenceRule): Int {
  const kinds = rule.kinds;
  const evidence = rule.evidence;
  evidence[0] = EVIDENCE_ONE;
  for (let kind = 1; kind < kinds; kind++)
    evidence[kind] = clamp(evidence[kind], 0 - GREATEST_EVIDENCE, GREATEST_EVIDENCE);
  let odds = 0;
  for (let unit = 0; unit < CONFIDENCE_UNITS; unit++) {
    const sum = dot16(rule.weights, unit * kinds, evidence, 0, kinds) >> CONFIDENCE_WEIGHT_SHIFT;
    const lowest = unit === 0 ? 0 - GREATEST_CONFIDENCE_UNIT : 0;
    odds += clamp(sum, lowest, GREATEST_CONFIDENCE_UNIT) * rule.weights[CONFIDENCE_UNITS * kinds + unit];
  }
  const against = expQ15(0 - (odds >> (CONFIDENCE_WEIGHT_SHIFT + EVIDENCE_SHIFT - LOG_POWER_SHIFT)));
  return (divide(200 * q15(1), q15(1) + against) + 1) >> 1;
}
