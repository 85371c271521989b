// Pairs the SNRs heard with those of the training speech (Liu, Acero and Stern 1992, 2.1), by dynamic programming over
// the two histograms, each of unit area. A step pairs one bin with one to five, which limits the slope to between
// 0.2 and 5 dB per dB, and costs the squared difference of the two areas. Areas are Q12.
import type { Int } from "../arithmetic/formats.js";
import { clamp, maximum, minimum, ratioQ15 } from "../arithmetic/integers.js";
import { divide, NO_BYTES, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { fixedPoint } from "../arithmetic/units.js";
import { fill32 } from "../arithmetic/vectors.js";
import { type ModelReader, requireRising, sectionInt16 } from "../model/reader.js";
import { SECTION_SNR_HISTOGRAM } from "../model/sections.js";
import { type Arena, takeBytes, takeInt32 } from "../runtime/arena.js";
import { SNR_BINS } from "./noise-tracker.js";

export const WHOLE_AREA: Int = fixedPoint(1, 12);
const STEEPEST: Int = 5;
const EDGES: Int = SNR_BINS + 1;
const UNREACHED: Int = 1 << 30;
/** A histogram is taken to end where all but this much of it lies below. */
const TAIL_AREA: Int = 20;

export class SnrWarping {
  /** The area below each bin edge. */
  cleanAreas: Int16Array = NO_INT16;
  heardAreas: Int32Array = NO_INT32;
  cleanTop: Int = 0;
  heardTop: Int = 0;
  /** The least cost to each pair of edges, for the last few heard edges; and each pair's step, 8 x heard + clean. */
  costs: Int32Array = NO_INT32;
  steps: Uint8Array = NO_BYTES;
  nextEdge: Int = 0;
}

export function bindSnrWarping(warping: SnrWarping, model: ModelReader, arena: Arena): void {
  warping.cleanAreas = sectionInt16(model, SECTION_SNR_HISTOGRAM, EDGES);
  requireRising(model, warping.cleanAreas, SNR_BINS, 0, WHOLE_AREA, 0);
  warping.heardAreas = takeInt32(arena, EDGES);
  warping.costs = takeInt32(arena, 8 * EDGES);
  warping.steps = takeBytes(arena, EDGES * EDGES);
}

/** Starts on a histogram of counts, which need not be normalised. */
export function beginWarping(warping: SnrWarping, counts: Int32Array): void {
  const areas = warping.heardAreas;
  areas[0] = 0;
  for (let bin = 0; bin < SNR_BINS; bin++) areas[bin + 1] = areas[bin] + clamp(counts[bin], 0, 1 << 20);
  const total = maximum(1, areas[SNR_BINS]);
  warping.heardTop = 1;
  warping.cleanTop = 1;
  for (let edge = 1; edge < EDGES; edge++) {
    areas[edge] = ratioQ15(areas[edge], total) >> 3;
    if (areas[edge - 1] < WHOLE_AREA - TAIL_AREA) warping.heardTop = edge;
    if (warping.cleanAreas[edge - 1] < WHOLE_AREA - TAIL_AREA) warping.cleanTop = edge;
  }
  // The ends must be within the slopes' reach of each other.
  warping.cleanTop = minimum(warping.cleanTop, STEEPEST * warping.heardTop);
  warping.heardTop = minimum(warping.heardTop, STEEPEST * warping.cleanTop);
  fill32(warping.costs, EDGES, UNREACHED);
  warping.costs[0] = 0;
  warping.nextEdge = 1;
}

export function isWarpingDone(warping: SnrWarping): boolean {
  return warping.nextEdge > warping.heardTop;
}

/** Finds the best way to each clean edge for one more heard edge. */
export function warpNextEdge(warping: SnrWarping): void {
  const heard = warping.nextEdge;
  warping.nextEdge++;
  for (let clean = 0; clean <= warping.cleanTop; clean++) {
    let least = UNREACHED;
    for (let move = 1 - STEEPEST; move < STEEPEST; move++) {
      const heardBins = maximum(1, 1 - move);
      const cleanBins = maximum(1, 1 + move);
      if (heardBins > heard || cleanBins > clean) continue;
      const heardArea = warping.heardAreas[heard] - warping.heardAreas[heard - heardBins];
      const difference = heardArea - warping.cleanAreas[clean] + warping.cleanAreas[clean - cleanBins];
      const cost = warping.costs[((heard - heardBins) & 7) * EDGES + clean - cleanBins] + difference * difference;
      if (cost >= least) continue;
      least = cost;
      warping.steps[heard * EDGES + clean] = 8 * heardBins + cleanBins;
    }
    warping.costs[(heard & 7) * EDGES + clean] = least;
  }
}

/** Writes the clean bin that each heard bin is paired with. */
export function readWarping(warping: SnrWarping, pairing: Int32Array): void {
  let heard = warping.heardTop;
  let clean = warping.cleanTop;
  for (let bin = heard; bin < SNR_BINS; bin++) pairing[bin] = minimum(SNR_BINS - 1, clean + bin - heard);
  while (heard > 0) {
    const step = warping.steps[heard * EDGES + clean];
    clean -= step & 7;
    for (let bins = step >> 3; bins > 0; bins--) {
      heard--;
      pairing[heard] = clean + divide((step & 7) - 1, 2);
    }
  }
}
