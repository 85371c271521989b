// Learns the maps of shared/compensation/critical-bands.ts, by hearing the same clean speech at each value of J.
import { LOG_POWER_SHIFT } from "../../shared/arithmetic/formats.js";
import * as critical from "../../shared/compensation/critical-bands.js";
import { SECTION_LOUDNESS } from "../../shared/model/sections.js";
import { STAGE_JRASTA } from "../../shared/model/stages.js";
import { type Sections, toFixed16 } from "../model/container.js";
import { criticalBandSection, featureModel, untrainedSections } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { assembleModel } from "../model/model.js";
import { Observer } from "./examples.js";
import { clampTo } from "./hmm.js";
import { withSilence } from "./padding.js";
import type { Recording } from "./recording.js";
import { speechPower } from "./topology.js";

const MAPS: number = 8;
/** Of 1 / J below the mean band of the usual take's speech: 35 dB. */
const REFERENCE_DEPTH: number = 3.5 * Math.LN10;
const MOST_TAKES: number = 100;
/** Neighbouring bands overlap, so the regression is damped by this share of a band's power. */
const RIDGE: number = 0.01;

/** The matrix of sums over frames of left[i] * right[j]. */
function products(left: Float64Array, right: Float64Array, bands: number): Float64Array[] {
  const rows = Array.from({ length: bands }, () => new Float64Array(bands));
  for (let at = 0; at < left.length; at += bands) {
    for (let i = 0; i < bands; i++) for (let j = 0; j < bands; j++) rows[i][j] += left[at + i] * right[at + j];
  }
  return rows;
}

/** The least-squares weight of input j in output i, as [j][i], by Gauss-Jordan elimination of the normal equations. */
function regress(inputs: Float64Array, outputs: Float64Array, bands: number): Float64Array[] {
  const [own, cross] = [products(inputs, inputs, bands), products(inputs, outputs, bands)];
  const ridge = 1 + (RIDGE * own.reduce((sum, row, i) => sum + row[i], 0)) / bands;
  let rows = own.map((row, i) => Float64Array.of(...row.with(i, row[i] + ridge), ...cross[i]));
  for (let pivot = 0; pivot < bands; pivot++) {
    const unit = rows[pivot].map((value) => value / rows[pivot][pivot]);
    rows = rows.map((row, i) => (i === pivot ? unit : row.map((value, j) => value - row[pivot] * unit[j])));
  }
  return rows.map((row) => row.subarray(bands));
}

export function jMappingSections(frontEnd: FrontEndSettings, recordings: Recording[]): Sections {
  const bands = frontEnd.filters;
  const chosen = recordings.filter((_, at) => at % Math.ceil(recordings.length / MOST_TAKES) === 0);
  const takes = [...withSilence(chosen, frontEnd.rate)].slice(0, chosen.length);
  const plain = new Observer(featureModel("none", frontEnd));
  const powers = takes
    .map((take) => speechPower(plain.observe(take)))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const usual = (powers.at(powers.length >> 1) ?? 0) - Math.log(bands);
  const reference = Math.round((usual - REFERENCE_DEPTH) * 2 ** LOG_POWER_SHIFT);

  const sections = untrainedSections(STAGE_JRASTA, frontEnd);
  const loudness = sections.get(SECTION_LOUDNESS) as Int16Array;
  const filteredAt = (steps: number): Float64Array => {
    const settings = criticalBandSection(critical.J_OF_REFERENCE, reference + steps * critical.MAP_STEP);
    const observer = new Observer(
      assembleModel({ method: "", frontEnd }, sections.set(critical.SECTION_CRITICAL_BANDS, settings)),
    );
    const heard = takes.map((take) => observer.observe(take).logMel);
    const levels = new Float64Array(heard.reduce((sum, { length }) => sum + length, 0));
    heard.reduce((at, one) => (levels.set(one, at), at + one.length), 0);
    return levels.map((level, at) => level - loudness[at % bands]);
  };
  const wanted = filteredAt(0);
  const maps = Array.from({ length: MAPS }, (_, map) => regress(filteredAt(map + 1), wanted, bands));
  const stride = bands + (bands % 2);
  const greatest = critical.GREATEST_MAP_WEIGHT / 2 ** critical.MAP_SHIFT;
  const table = toFixed16(MAPS * bands * stride, critical.MAP_SHIFT, (at) => {
    const [row, input] = [Math.floor(at / stride), at % stride];
    return input < bands ? clampTo(maps[Math.floor(row / bands)][input][row % bands], -greatest, greatest) : 0;
  });
  return new Map<number, ArrayBufferView>([
    [critical.SECTION_CRITICAL_BANDS, criticalBandSection(critical.J_OF_ALL_BANDS, reference, MAPS)],
    [critical.SECTION_J_MAPS, table],
  ]);
}
