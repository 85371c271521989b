// What J-RASTA does besides its filter when the front end's triangles are one Bark apart.
//   x[b] = Y[b - 2] / 32 + Y[b - 1] / 3.2 + Y[b] + Y[b + 1] / 18      the critical band's curve, taken at each Bark
//   1 / J = C * (the mean over bands of the noise's x)
//   mapped = M[J] filtered
// A small J flattens the filtered bands. M is the regression, learned from the training speech, from what they are at
// this J to what they are at the reference J. Levels are LogPower, and M is Q10.
import type { Int, LogPower } from "../arithmetic/formats.js";
import { clamp, roundShift } from "../arithmetic/integers.js";
import { logAdd, logOfRatio } from "../arithmetic/logarithms.js";
import { divide, dot16, NO_INT16, saturate16 } from "../arithmetic/primitives.js";
import { decibels, fixedPoint, nats, q15 } from "../arithmetic/units.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { GREATEST_LOG_POWER } from "../frontend/layout.js";
import { type ModelReader, readSetting, requireWithin, sectionInt16 } from "../model/reader.js";
import type { NoiseTracker } from "./noise-tracker.js";

/** Settings. A model without them filters mel bands, each with a J of its own. */
export const SECTION_CRITICAL_BANDS: Int = 140;
export const SETTING_J_RULE: Int = 0;
/** ln(1 / J) of the reference. */
export const SETTING_REFERENCE_LEVEL: Int = 1;
export const SETTING_MAP_COUNT: Int = 2;
/** A matrix for each MAP_STEP by which 1 / J exceeds the reference's. */
export const SECTION_J_MAPS: Int = 141;

export const J_OF_EACH_BAND: Int = 0;
export const J_OF_ALL_BANDS: Int = 1;
/** Training learns the maps with this. */
export const J_OF_REFERENCE: Int = 2;

export const MAP_STEP: LogPower = decibels(5);
export const MAP_SHIFT: Int = 10;
/** These two keep a row's sum within 31 bits. */
export const GREATEST_MAP_WEIGHT: Int = fixedPoint(8, 10);
const GREATEST_MAPPED: LogPower = nats(12);
const MOST_MAPS: Int = 16;

const TWO_BELOW: LogPower = decibels(-15);
const ONE_BELOW: LogPower = decibels(-5);
const ONE_ABOVE: LogPower = decibels(-12.5);
/** The sum of the four weights. */
const BAND_WIDTH: LogPower = decibels(1.474);

export class CriticalBands {
  rule: Int = 0;
  referenceLevel: LogPower = 0;
  mapCount: Int = 0;
  maps: Int16Array = NO_INT16;
}

export function bindCriticalBands(critical: CriticalBands, model: ModelReader, frontEnd: FrontEnd): void {
  critical.rule = readSetting(model, SECTION_CRITICAL_BANDS, SETTING_J_RULE, J_OF_EACH_BAND, J_OF_REFERENCE);
  critical.referenceLevel = readSetting(
    model,
    SECTION_CRITICAL_BANDS,
    SETTING_REFERENCE_LEVEL,
    0 - GREATEST_LOG_POWER,
    GREATEST_LOG_POWER,
  );
  critical.mapCount = readSetting(model, SECTION_CRITICAL_BANDS, SETTING_MAP_COUNT, 0, MOST_MAPS);
  if (critical.mapCount === 0) return;
  const weights = critical.mapCount * frontEnd.bands * frontEnd.bandStride;
  critical.maps = sectionInt16(model, SECTION_J_MAPS, weights);
  requireWithin(model, critical.maps, weights, 0 - GREATEST_MAP_WEIGHT, GREATEST_MAP_WEIGHT);
}

/** ln(1 / J). */
export function levelOfJ(critical: CriticalBands, tracker: NoiseTracker, logNoiseFactor: LogPower): LogPower {
  if (critical.rule === J_OF_REFERENCE) return critical.referenceLevel;
  let total: LogPower = saturate16(tracker.noiseSpectrum[0]);
  for (let band = 1; band < tracker.bands; band++) total = logAdd(total, saturate16(tracker.noiseSpectrum[band]));
  return total + logOfRatio(divide(q15(1), tracker.bands)) + BAND_WIDTH + logNoiseFactor;
}

export function criticalBandPower(triangles: Int16Array, band: Int, bands: Int): LogPower {
  let power: LogPower = triangles[band];
  if (band >= 2) power = logAdd(power, triangles[band - 2] + TWO_BELOW);
  if (band >= 1) power = logAdd(power, triangles[band - 1] + ONE_BELOW);
  if (band + 1 < bands) power = logAdd(power, triangles[band + 1] + ONE_ABOVE);
  return power;
}

/** Maps `filtered` where it lies. `scratch` has bandStride values, of which any after the bands is zero. */
export function mapToReference(
  critical: CriticalBands,
  frontEnd: FrontEnd,
  level: LogPower,
  filtered: Int16Array,
  scratch: Int16Array,
): void {
  const steps = clamp(divide(level - critical.referenceLevel + (MAP_STEP >> 1), MAP_STEP), 0, critical.mapCount);
  if (steps === 0) return;
  for (let band = 0; band < frontEnd.bands; band++)
    scratch[band] = clamp(filtered[band], 0 - GREATEST_MAPPED, GREATEST_MAPPED);
  for (let band = 0; band < frontEnd.bands; band++) {
    const row = ((steps - 1) * frontEnd.bands + band) * frontEnd.bandStride;
    filtered[band] = saturate16(roundShift(dot16(critical.maps, row, scratch, 0, frontEnd.bandStride), MAP_SHIFT));
  }
}
