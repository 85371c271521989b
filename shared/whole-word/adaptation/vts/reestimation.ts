// Re-estimates the environment from frames whose Gaussians are known. Pauses give the noise's mean and variances.
// Speech gives the channel, by one Gauss-Newton step from the expansion point towards the posterior mean:
//   (A'A + P) step = A'z + P (committed - expansion point),   A = J / deviation,   z = (y - mean) / deviation
// P is the committed channel's precision, weighted up because neighbouring frames are far from independent.
// A is Q8, z is Q7, A'A and P are Q16, and A'z is Q15.
import type { Int, Q16 } from "../../../arithmetic/formats.js";
import { clamp, maximum, minimum, ratioQ15 } from "../../../arithmetic/integers.js";
import { divide, dot16, mulQ15, NO_INT16, NO_INT32 } from "../../../arithmetic/primitives.js";
import { fill16, fill32 } from "../../../arithmetic/vectors.js";
import { CEPSTRA, CEPSTRA_STRIDE } from "../../../frontend/layout.js";
import { type ModelReader, readSetting } from "../../../model/reader.js";
import { SECTION_VTS } from "../../../model/sections.js";
import { type Arena, takeInt16, takeInt32 } from "../../../runtime/arena.js";
import type { Gaussians } from "../../scoring/gaussians.js";
import { PRIOR_NOISE, type VtsEnvironment, STATUS_NOISE_FRAMES } from "./environment.js";
import { NOISE_FALL } from "./initial-estimate.js";
import { STREAMS, VARIANCE_SHIFT, type Vts } from "./taylor-series.js";

export const SETTING_CHANNEL_PRIOR_WEIGHT: Int = 1;
export const SETTING_NOISE_PRIOR_FRAMES: Int = 2;
export const SETTING_NOISE_MEMORY_FRAMES: Int = 3;

const FEWEST_PAUSE_FRAMES: Int = 8;
/** One frame counts for at most this many times the estimated variance, so that a click does not become the noise. */
const GREATEST_SQUARE: Int = 25;
const SOLVER_ROUNDS: Int = 8;
/** Bounds that keep the sums within 32 bits. */
const MOST_FRAMES: Int = 400;
const GREATEST_DEVIATION: Int = 4095;
const GREATEST_STEP: Int = 4096;
/** A variance times its Q16 precision. */
const PRECISION_UNIT: Int = 1 << (30 - VARIANCE_SHIFT);

export class Statistics {
  priorWeight: Int = 0;
  noisePriorFrames: Int = 0;
  noiseMemory: Int = 0;
  noiseFrames: Int = 0;
  /** Of deviations from the expansion point's noise. */
  noiseSums: Int32Array = NO_INT32;
  noiseSquares: Int32Array = NO_INT32;
  speechFrames: Int = 0;
  /** The upper triangle of A'A, in a square. */
  curvature: Int32Array = NO_INT32;
  gradient: Int32Array = NO_INT32;
  step: Int32Array = NO_INT32;
  columns: Int16Array = NO_INT16;
  residual: Int16Array = NO_INT16;
}

export function bindStatistics(statistics: Statistics, model: ModelReader, arena: Arena): void {
  statistics.priorWeight = readSetting(model, SECTION_VTS, SETTING_CHANNEL_PRIOR_WEIGHT, 1, 32);
  statistics.noisePriorFrames = readSetting(model, SECTION_VTS, SETTING_NOISE_PRIOR_FRAMES, 0, MOST_FRAMES);
  statistics.noiseMemory = readSetting(model, SECTION_VTS, SETTING_NOISE_MEMORY_FRAMES, 0, MOST_FRAMES);
  statistics.noiseSums = takeInt32(arena, CEPSTRA);
  statistics.noiseSquares = takeInt32(arena, STREAMS * CEPSTRA);
  statistics.curvature = takeInt32(arena, CEPSTRA * CEPSTRA);
  statistics.gradient = takeInt32(arena, CEPSTRA);
  statistics.step = takeInt32(arena, CEPSTRA);
  statistics.columns = takeInt16(arena, CEPSTRA * CEPSTRA_STRIDE);
  statistics.residual = takeInt16(arena, CEPSTRA_STRIDE);
}

export function clearStatistics(statistics: Statistics): void {
  statistics.noiseFrames = 0;
  statistics.speechFrames = 0;
  fill32(statistics.noiseSums, CEPSTRA, 0);
  fill32(statistics.noiseSquares, STREAMS * CEPSTRA, 0);
  fill32(statistics.curvature, CEPSTRA * CEPSTRA, 0);
  fill32(statistics.gradient, CEPSTRA, 0);
  fill16(statistics.columns, CEPSTRA * CEPSTRA_STRIDE, 0);
  fill16(statistics.residual, CEPSTRA_STRIDE, 0);
}

export function accumulateNoise(statistics: Statistics, vts: Vts, observation: Int16Array): void {
  // A dropout is not noise. Should the level stay down, the initial estimate is made again.
  if (statistics.noiseFrames === MOST_FRAMES || observation[0] < vts.noiseMean[0] - 2 * NOISE_FALL) return;
  statistics.noiseFrames++;
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    const mean = i < CEPSTRA ? vts.noiseMean[i] : 0;
    const deviation = clamp(observation[i] - mean, 0 - GREATEST_DEVIATION, GREATEST_DEVIATION);
    if (i < CEPSTRA) statistics.noiseSums[i] += deviation;
    statistics.noiseSquares[i] += minimum(
      (deviation * deviation) >> VARIANCE_SHIFT,
      GREATEST_SQUARE * vts.noiseVariance[i],
    );
  }
}

/** `vts` must have just been linearised at the one Gaussian of `adapted`. @noinline */
export function accumulateSpeech(statistics: Statistics, vts: Vts, adapted: Gaussians, observation: Int16Array): void {
  if (statistics.speechFrames === MOST_FRAMES) return;
  statistics.speechFrames++;
  const columns = statistics.columns;
  for (let i = 0; i < CEPSTRA; i++) {
    const scale = adapted.scales[i];
    statistics.residual[i] = clamp(((observation[i] - adapted.means[i]) * scale) >> 6, -512, 511);
    for (let entry = i; entry < CEPSTRA * CEPSTRA_STRIDE; entry += CEPSTRA_STRIDE) {
      columns[entry] = (vts.jacobian[entry] * scale + 2048) >> 12;
    }
  }
  for (let row = 0; row < CEPSTRA; row++) {
    statistics.gradient[row] += dot16(columns, row * CEPSTRA_STRIDE, statistics.residual, 0, CEPSTRA_STRIDE);
    for (let column = row; column < CEPSTRA; column++) {
      const product = dot16(columns, row * CEPSTRA_STRIDE, columns, column * CEPSTRA_STRIDE, CEPSTRA_STRIDE);
      statistics.curvature[row * CEPSTRA + column] += product;
    }
  }
}

/** Blends the pauses into the noise. Variances from few frames come out too small, so they lean on a prior. */
export function updateNoise(statistics: Statistics, environment: VtsEnvironment, vts: Vts): void {
  const frames = statistics.noiseFrames;
  if (frames < FEWEST_PAUSE_FRAMES) return;
  const old = clamp(environment.status[STATUS_NOISE_FRAMES], 0, statistics.noiseMemory);
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    let scatter = statistics.noiseSquares[i];
    if (i < CEPSTRA) {
      const shift = divide(statistics.noiseSums[i], frames);
      scatter = maximum(0, scatter - ((shift * shift) >> VARIANCE_SHIFT) * frames);
      environment.noiseMean[i] += divide((vts.noiseMean[i] + shift - environment.noiseMean[i]) * frames, frames + old);
    }
    const steady = environment.priors[PRIOR_NOISE + i];
    const weight = old > 0 ? old : statistics.noisePriorFrames;
    const accepted = old > 0 ? environment.noiseVariance[i] : (3 * steady) >> 1;
    environment.noiseVariance[i] = clamp(divide(scatter + accepted * weight, frames + weight), steady, 32767);
  }
  environment.status[STATUS_NOISE_FRAMES] = old + frames;
}

function priorPrecision(statistics: Statistics, environment: VtsEnvironment, i: Int): Q16 {
  return statistics.priorWeight * divide(PRECISION_UNIT, maximum(8, environment.committedVariance[i]));
}

/** Solves for the channel by Gauss-Seidel rounds, and returns about how many nats a frame would gain, in Q8. */
export function updateChannel(statistics: Statistics, environment: VtsEnvironment, vts: Vts): Int {
  const step = statistics.step;
  fill32(step, CEPSTRA, 0);
  for (let round = 0; round < SOLVER_ROUNDS; round++) {
    for (let row = 0; row < CEPSTRA; row++) {
      const precision = priorPrecision(statistics, environment, row);
      let unexplained =
        (statistics.gradient[row] >> 7) +
        mulQ15(precision, environment.committedChannel[row] - vts.channel[row] - step[row]);
      for (let column = 0; column < CEPSTRA; column++) {
        unexplained -= mulQ15(
          statistics.curvature[minimum(row, column) * CEPSTRA + maximum(row, column)],
          step[column],
        );
      }
      const change = ratioQ15(unexplained, statistics.curvature[row * CEPSTRA + row] + precision);
      step[row] = clamp(step[row] + clamp(change, 0 - GREATEST_STEP, GREATEST_STEP), 0 - GREATEST_STEP, GREATEST_STEP);
    }
  }
  let gain = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const curvature = statistics.curvature[i * CEPSTRA + i];
    environment.channel[i] = clamp(vts.channel[i] + step[i], -20000, 20000);
    environment.channelVariance[i] = divide(
      PRECISION_UNIT,
      divide(curvature + priorPrecision(statistics, environment, i), statistics.priorWeight),
    );
    gain += mulQ15(mulQ15(divide(curvature, statistics.speechFrames), step[i] << 3), step[i] << 4);
  }
  return gain;
}
