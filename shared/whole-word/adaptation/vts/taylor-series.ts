// First-order vector Taylor series adaptation. Clean speech x, a channel h and noise n are heard as
//   y = x + h + DCT g(IDCT(n - x - h)),   g(d) = ln(1 + e^(p d)) / p
// where p = 1 would add powers and p = 1/2 magnitudes. About each Gaussian's mean, with J = dy/dx:
//   mean = y(mean)      deltas' means = J means      variances = diag(J X J' + (I - J) N (I - J)')
// and doubt about the channel widens the static variances. J = DCT diag(1 - g') IDCT is Toeplitz plus Hankel in the
// cosine series of 1 - g', so it takes one DCT, not a product of matrices.
// Cepstra are Q7, J is Q14, and a variance is in units of 2^VARIANCE_SHIFT squared observation steps.
import { type Int, type Q14, type Q15, type Q7, SCALE_UNIT } from "../../../arithmetic/formats.js";
import { clamp, magnitude, maximum, minimum, roundShift } from "../../../arithmetic/integers.js";
import {
  divide,
  dot16,
  leadingZeros,
  mulQ15,
  NO_BYTES,
  NO_INT16,
  NO_INT32,
  saturate16,
} from "../../../arithmetic/primitives.js";
import { q14, q15, q7 } from "../../../arithmetic/units.js";
import { fill16 } from "../../../arithmetic/vectors.js";
import { bindInverseDct, InverseDct, toLogMel } from "../../../compensation/inverse-dct.js";
import { type FrontEnd, toCepstra } from "../../../frontend/front-end.js";
import { CEPSTRA, CEPSTRA_STRIDE, GREATEST_LOG_POWER } from "../../../frontend/layout.js";
import { type ModelReader, readSetting, requireWithin, sectionBytes, sectionInt16 } from "../../../model/reader.js";
import {
  SECTION_LOG_SCALE_TABLE,
  SECTION_LOG_WEIGHTS,
  SECTION_SCALE_TABLE,
  SECTION_VTS,
  SECTION_VTS_CURVES,
} from "../../../model/sections.js";
import { type Arena, takeInt16, takeInt32 } from "../../../runtime/arena.js";
import { OBSERVATION_WIDTH } from "../../history.js";
import type { Gaussians } from "../../scoring/gaussians.js";

export const SETTING_SERIES_GAIN: Int = 0;

export const VARIANCE_SHIFT: Int = 5;
export const STREAMS: Int = 3;
/** g and g' are tabled for d from 0 downwards, in steps of 2^CURVE_STEP_SHIFT LogPower. */
export const CURVE_POINTS: Int = 128;
export const CURVE_STEP_SHIFT: Int = 6;
/** Scales and their logs are tabled by variance, at 16 steps an octave from 16 upwards. */
export const SCALE_POINTS: Int = 224;
/** The first two Gaussians of silence are the noise itself, the second with this many times its variance. */
export const NOISE_GAUSSIANS: Int = 2;
export const RESTLESS_NOISE_FACTOR: Int = 3;

const SQUARED_SCALE_UNIT: Int = (SCALE_UNIT * SCALE_UNIT) >> VARIANCE_SHIFT;
/** Of c0: about 22 nats in each band. */
const DEEPEST_MASKING: Q7 = q7(109.375);
const ROOT_TWO_Q14: Q14 = q14(Math.SQRT2);

export class Vts {
  inverse: InverseDct = new InverseDct();
  /** 1 / sqrt(2 bands), which turns a DCT into a cosine series. */
  seriesGain: Q15 = 0;
  /** g as LogPower, then g' in Q14, for each point. */
  curves: Int16Array = NO_INT16;
  scaleTable: Uint8Array = NO_BYTES;
  logScaleTable: Int16Array = NO_INT16;
  logWeights: Int16Array = NO_INT16;
  /** The expansion point: the environment that the Gaussians are adapted to. */
  noiseMean: Int16Array = NO_INT16;
  noiseVariance: Int16Array = NO_INT16;
  channel: Int16Array = NO_INT16;
  channelVariance: Int16Array = NO_INT16;
  /** The last Gaussian linearised: DCT g, and J and its squares in rows of CEPSTRA_STRIDE. */
  masking: Int16Array = NO_INT16;
  jacobian: Int16Array = NO_INT16;
  squaredJacobian: Int16Array = NO_INT16;
  vector: Int16Array = NO_INT16;
  variances: Int32Array = NO_INT32;
  series: Int16Array = NO_INT16;
  bandGaps: Int16Array = NO_INT16;
  bandSlopes: Int16Array = NO_INT16;
}

export function bindVts(vts: Vts, model: ModelReader, arena: Arena, frontEnd: FrontEnd, gaussians: Int): void {
  bindInverseDct(vts.inverse, model, frontEnd.bands);
  vts.seriesGain = readSetting(model, SECTION_VTS, SETTING_SERIES_GAIN, 1, q15(0.25));
  vts.curves = sectionInt16(model, SECTION_VTS_CURVES, 2 * CURVE_POINTS);
  requireWithin(model, vts.curves, 2 * CURVE_POINTS, 0, q14(0.5));
  vts.scaleTable = sectionBytes(model, SECTION_SCALE_TABLE, SCALE_POINTS);
  vts.logScaleTable = sectionInt16(model, SECTION_LOG_SCALE_TABLE, SCALE_POINTS);
  vts.logWeights = sectionInt16(model, SECTION_LOG_WEIGHTS, gaussians);
  vts.noiseMean = takeInt16(arena, CEPSTRA);
  vts.noiseVariance = takeInt16(arena, STREAMS * CEPSTRA);
  vts.channel = takeInt16(arena, CEPSTRA);
  vts.channelVariance = takeInt16(arena, CEPSTRA);
  vts.masking = takeInt16(arena, CEPSTRA);
  vts.jacobian = takeInt16(arena, CEPSTRA * CEPSTRA_STRIDE);
  vts.squaredJacobian = takeInt16(arena, CEPSTRA * CEPSTRA_STRIDE);
  vts.vector = takeInt16(arena, CEPSTRA_STRIDE);
  vts.variances = takeInt32(arena, CEPSTRA);
  vts.series = takeInt16(arena, 2 * CEPSTRA);
  vts.bandGaps = takeInt16(arena, frontEnd.bandStride);
  vts.bandSlopes = takeInt16(arena, frontEnd.bandStride);
}

/** Zeroes the padding that the paired multiplies read. */
export function restartVts(vts: Vts, frontEnd: FrontEnd): void {
  fill16(vts.jacobian, CEPSTRA * CEPSTRA_STRIDE, 0);
  fill16(vts.squaredJacobian, CEPSTRA * CEPSTRA_STRIDE, 0);
  fill16(vts.vector, CEPSTRA_STRIDE, 0);
  fill16(vts.series, 2 * CEPSTRA, 0);
  fill16(vts.bandGaps, frontEnd.bandStride, 0);
  fill16(vts.bandSlopes, frontEnd.bandStride, 0);
}

/** @inline */
function setSymmetric(jacobian: Int16Array, squared: Int16Array, upper: Int, lower: Int, entry: Q14): void {
  const square: Q14 = (entry * entry + 8192) >> 14;
  jacobian[upper] = entry;
  jacobian[lower] = entry;
  squared[upper] = square;
  squared[lower] = square;
}

/** @unroll */
function fillJacobian(vts: Vts): void {
  const series = vts.series;
  const jacobian = vts.jacobian;
  const squared = vts.squaredJacobian;
  for (let row = 0; row < CEPSTRA; row++) {
    const diagonal = row * (CEPSTRA_STRIDE + 1);
    const entry: Q14 = row === 0 ? series[0] : series[0] + series[2 * row];
    setSymmetric(jacobian, squared, diagonal, diagonal, minimum(saturate16(entry), q14(1)));
  }
  for (let column = 1; column < CEPSTRA; column++) {
    setSymmetric(jacobian, squared, column, column * CEPSTRA_STRIDE, saturate16((series[column] * ROOT_TWO_Q14) >> 14));
  }
  // Along a diagonal, the Toeplitz term is constant.
  for (let gap = 1; gap < CEPSTRA - 1; gap++) {
    const toeplitz: Q14 = series[gap];
    let at = CEPSTRA_STRIDE + 1;
    for (let sum = gap + 2; sum < 2 * CEPSTRA - gap; sum += 2) {
      setSymmetric(jacobian, squared, at + gap, at + gap * CEPSTRA_STRIDE, saturate16(toeplitz + series[sum]));
      at += CEPSTRA_STRIDE + 1;
    }
  }
}

/** Finds `masking` and the Jacobian at the clean mean that starts at means[at]. */
export function linearise(vts: Vts, frontEnd: FrontEnd, means: Int16Array, at: Int): void {
  for (let i = 0; i < CEPSTRA; i++) vts.vector[i] = saturate16(vts.noiseMean[i] - vts.channel[i] - means[at + i]);
  // Far below the noise, a mean's depth no longer matters. What is cut off here would not fit a LogPower.
  const excess = maximum(0, vts.vector[0] - DEEPEST_MASKING);
  vts.vector[0] -= excess;
  toLogMel(vts.inverse, vts.vector, vts.bandGaps);
  for (let band = 0; band < frontEnd.bands; band++) {
    const gap = minimum(vts.bandGaps[band], GREATEST_LOG_POWER);
    const point = 2 * minimum((magnitude(gap) + (1 << (CURVE_STEP_SHIFT - 1))) >> CURVE_STEP_SHIFT, CURVE_POINTS - 1);
    const slope: Q14 = vts.curves[point + 1];
    vts.bandGaps[band] = maximum(gap, 0) + vts.curves[point];
    vts.bandSlopes[band] = gap > 0 ? slope : q14(1) - slope;
  }
  toCepstra(frontEnd, vts.bandGaps, vts.masking, 0);
  vts.masking[0] = saturate16(vts.masking[0] + excess);
  // From Q14 slopes this gives Q12. The series' terms beyond the cepstra are small, and are left at zero.
  toCepstra(frontEnd, vts.bandSlopes, vts.series, 0);
  vts.series[0] = mulQ15(vts.series[0] * vts.seriesGain, ROOT_TWO_Q14) >> 12;
  for (let i = 1; i < CEPSTRA; i++) vts.series[i] = roundShift(vts.series[i] * vts.seriesGain, 13);
  fillJacobian(vts);
}

function scaleIndex(variance: Int): Int {
  const held = clamp(variance, 16, (16 << (SCALE_POINTS >> 4)) - 1);
  const octave = 27 - leadingZeros(held);
  return 16 * octave + (held >> octave) - 16;
}

/** Adapts one stream's variances, and returns the sum of the logs of their scales in Q10. @noinline */
function adaptVariances(vts: Vts, clean: Gaussians, adapted: Gaussians, gaussian: Int, stream: Int): Int {
  const at = gaussian * OBSERVATION_WIDTH + stream * CEPSTRA;
  const noiseAt = stream * CEPSTRA;
  const vector = vts.vector;
  for (let i = 0; i < CEPSTRA; i++) {
    const scale = maximum(1, clean.scales[at + i]);
    vector[i] = saturate16(divide(SQUARED_SCALE_UNIT, scale * scale) + vts.noiseVariance[noiseAt + i]);
  }
  // Several short loops, as one would not fit the registers.
  const variances = vts.variances;
  for (let i = 0; i < CEPSTRA; i++) {
    // Off the diagonal, (I - J)^2 is J^2. On it, it is J^2 + 1 - 2 J.
    const spread = dot16(vts.squaredJacobian, i * CEPSTRA_STRIDE, vector, 0, CEPSTRA_STRIDE) >> 14;
    variances[i] =
      spread + (((q14(0.5) - vts.jacobian[i * (CEPSTRA_STRIDE + 1)]) * vts.noiseVariance[noiseAt + i]) >> 13);
  }
  for (let i = 0; i < CEPSTRA && stream === 0; i++) {
    variances[i] += (vts.squaredJacobian[i * (CEPSTRA_STRIDE + 1)] * vts.channelVariance[i]) >> 14;
  }
  for (let i = 0; i < CEPSTRA && gaussian === NOISE_GAUSSIANS - 1; i++) variances[i] *= RESTLESS_NOISE_FACTOR;
  const scales = adapted.scales;
  const scaleTable = vts.scaleTable;
  const logScaleTable = vts.logScaleTable;
  let logScales = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const index = scaleIndex(variances[i]);
    scales[noiseAt + i] = scaleTable[index];
    logScales += logScaleTable[index];
  }
  return logScales;
}

/** `adapted` has room for this one Gaussian. */
export function adaptGaussian(vts: Vts, frontEnd: FrontEnd, clean: Gaussians, adapted: Gaussians, gaussian: Int): void {
  const at = gaussian * OBSERVATION_WIDTH;
  linearise(vts, frontEnd, clean.means, at);
  for (let i = 0; i < CEPSTRA; i++) {
    adapted.means[i] = saturate16(clean.means[at + i] + vts.channel[i] + vts.masking[i]);
  }
  for (let from = CEPSTRA; from < STREAMS * CEPSTRA; from += CEPSTRA) {
    for (let i = 0; i < CEPSTRA; i++) vts.vector[i] = clean.means[at + from + i];
    for (let i = 0; i < CEPSTRA; i++) {
      adapted.means[from + i] = saturate16(
        roundShift(dot16(vts.jacobian, i * CEPSTRA_STRIDE, vts.vector, 0, CEPSTRA_STRIDE), 14),
      );
    }
  }
  let logScales = 0;
  for (let stream = 0; stream < STREAMS; stream++) logScales += adaptVariances(vts, clean, adapted, gaussian, stream);
  adapted.means[OBSERVATION_WIDTH - 1] = 0;
  adapted.scales[OBSERVATION_WIDTH - 1] = 0;
  adapted.peaks[0] = saturate16(vts.logWeights[gaussian] + roundShift(logScales, 4));
}
