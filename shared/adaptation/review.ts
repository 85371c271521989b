// Re-estimates the room from frames whose Gaussians are known. Pauses give the noise's mean and variances outright.
// Speech gives the channel, by one Gauss-Newton step from the presented one towards the posterior mean:
//   (A'A + P) step = A'z + P (settled - presented),   A = J / deviation,   z = (y - mean) / deviation
// P is the settled channel's precision, weighted up because neighbouring frames are far from independent.
// A is Q8, z is Q7, A'A and P are Q16, and A'z is Q15.
import { type Arena, takeInt16, takeInt32 } from "../arena.js";
import type { Int, Q16 } from "../arithmetic/formats.js";
import { clamp, maximum, minimum, ratioQ15 } from "../arithmetic/integers.js";
import { divide, dot16, mulQ15, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { fill16, fill32 } from "../arithmetic/vectors.js";
import type { Gaussians } from "../decoder/gaussians.js";
import { OBSERVATION_WIDTH } from "../features/history.js";
import { CEPSTRA, CEPSTRA_STRIDE } from "../frontend/layout.js";
import { STREAMS, VARIANCE_SHIFT, type Vts } from "../methods/vts.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_VTS } from "../model/sections.js";
import { NOISE_FALL } from "./first-look.js";
import { PRIOR_NOISE, type Room, ROOM_NOISE_FRAMES } from "./room.js";

export const SETTING_CHANNEL_PRIOR_WEIGHT: Int = 1;
export const SETTING_NOISE_PRIOR_FRAMES: Int = 2;
export const SETTING_NOISE_MEMORY_FRAMES: Int = 3;

export const NOISE_FRAME_WORK: Int = 700;
export const SPEECH_FRAME_WORK: Int = 4100;
export const SOLVE_WORK: Int = 32000;

const FEWEST_PAUSE_FRAMES: Int = 8;
/** One frame counts for at most this many times the believed variance, so that a click does not become the noise. */
const GREATEST_SQUARE: Int = 25;
const SOLVER_ROUNDS: Int = 8;
/** Bounds that keep the sums within 32 bits. */
const MOST_FRAMES: Int = 400;
const GREATEST_DEVIATION: Int = 4095;
const GREATEST_STEP: Int = 4096;
/** A variance times its Q16 precision. */
const PRECISION_UNIT: Int = 1 << (30 - VARIANCE_SHIFT);

export class Review {
  priorWeight: Int = 0;
  noisePriorFrames: Int = 0;
  noiseMemory: Int = 0;
  noiseFrames: Int = 0;
  /** Of deviations from the presented noise. */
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

export function bindReview(review: Review, model: ModelReader, arena: Arena): void {
  review.priorWeight = readSetting(model, SECTION_VTS, SETTING_CHANNEL_PRIOR_WEIGHT, 1, 32);
  review.noisePriorFrames = readSetting(model, SECTION_VTS, SETTING_NOISE_PRIOR_FRAMES, 0, MOST_FRAMES);
  review.noiseMemory = readSetting(model, SECTION_VTS, SETTING_NOISE_MEMORY_FRAMES, 0, MOST_FRAMES);
  review.noiseSums = takeInt32(arena, CEPSTRA);
  review.noiseSquares = takeInt32(arena, STREAMS * CEPSTRA);
  review.curvature = takeInt32(arena, CEPSTRA * CEPSTRA);
  review.gradient = takeInt32(arena, CEPSTRA);
  review.step = takeInt32(arena, CEPSTRA);
  review.columns = takeInt16(arena, CEPSTRA * CEPSTRA_STRIDE);
  review.residual = takeInt16(arena, CEPSTRA_STRIDE);
}

export function clearReview(review: Review): void {
  review.noiseFrames = 0;
  review.speechFrames = 0;
  fill32(review.noiseSums, CEPSTRA, 0);
  fill32(review.noiseSquares, STREAMS * CEPSTRA, 0);
  fill32(review.curvature, CEPSTRA * CEPSTRA, 0);
  fill32(review.gradient, CEPSTRA, 0);
  fill16(review.columns, CEPSTRA * CEPSTRA_STRIDE, 0);
  fill16(review.residual, CEPSTRA_STRIDE, 0);
}

export function reviewNoiseFrame(review: Review, vts: Vts, observation: Int16Array): void {
  // A dropout is not noise. Should the level stay down, the first look is taken again.
  if (review.noiseFrames === MOST_FRAMES || observation[0] < vts.noiseMean[0] - 2 * NOISE_FALL) return;
  review.noiseFrames++;
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    const mean = i < CEPSTRA ? vts.noiseMean[i] : 0;
    const deviation = clamp(observation[i] - mean, 0 - GREATEST_DEVIATION, GREATEST_DEVIATION);
    if (i < CEPSTRA) review.noiseSums[i] += deviation;
    review.noiseSquares[i] += minimum(
      (deviation * deviation) >> VARIANCE_SHIFT,
      GREATEST_SQUARE * vts.noiseVariance[i],
    );
  }
}

/** `vts` must have just been linearised at this Gaussian. */
export function reviewSpeechFrame(
  review: Review,
  vts: Vts,
  adapted: Gaussians,
  gaussian: Int,
  observation: Int16Array,
): void {
  if (review.speechFrames === MOST_FRAMES) return;
  review.speechFrames++;
  const at = gaussian * OBSERVATION_WIDTH;
  const columns = review.columns;
  for (let i = 0; i < CEPSTRA; i++) {
    const scale = adapted.scales[at + i];
    review.residual[i] = clamp(((observation[i] - adapted.means[at + i]) * scale) >> 6, -512, 511);
    for (let entry = i; entry < CEPSTRA * CEPSTRA_STRIDE; entry += CEPSTRA_STRIDE) {
      columns[entry] = (vts.jacobian[entry] * scale + 2048) >> 12;
    }
  }
  for (let row = 0; row < CEPSTRA; row++) {
    review.gradient[row] += dot16(columns, row * CEPSTRA_STRIDE, review.residual, 0, CEPSTRA_STRIDE);
    for (let column = row; column < CEPSTRA; column++) {
      const product = dot16(columns, row * CEPSTRA_STRIDE, columns, column * CEPSTRA_STRIDE, CEPSTRA_STRIDE);
      review.curvature[row * CEPSTRA + column] += product;
    }
  }
}

/** Blends the pauses into the room's noise. Variances from few frames come out too small, so they lean on a prior. */
export function updateNoise(review: Review, room: Room, vts: Vts): void {
  const frames = review.noiseFrames;
  if (frames < FEWEST_PAUSE_FRAMES) return;
  const old = clamp(room.status[ROOM_NOISE_FRAMES], 0, review.noiseMemory);
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    let scatter = review.noiseSquares[i];
    if (i < CEPSTRA) {
      const shift = divide(review.noiseSums[i], frames);
      scatter = maximum(0, scatter - ((shift * shift) >> VARIANCE_SHIFT) * frames);
      room.noiseMean[i] += divide((vts.noiseMean[i] + shift - room.noiseMean[i]) * frames, frames + old);
    }
    const steady = room.priors[PRIOR_NOISE + i];
    const weight = old > 0 ? old : review.noisePriorFrames;
    const believed = old > 0 ? room.noiseVariance[i] : (3 * steady) >> 1;
    room.noiseVariance[i] = clamp(divide(scatter + believed * weight, frames + weight), steady, 32767);
  }
  room.status[ROOM_NOISE_FRAMES] = old + frames;
}

function priorPrecision(review: Review, room: Room, i: Int): Q16 {
  return review.priorWeight * divide(PRECISION_UNIT, maximum(8, room.settledVariance[i]));
}

/** Solves for the channel by Gauss-Seidel rounds, and returns about how many nats a reviewed frame would gain, in Q8. */
export function updateChannel(review: Review, room: Room, vts: Vts): Int {
  const step = review.step;
  fill32(step, CEPSTRA, 0);
  for (let round = 0; round < SOLVER_ROUNDS; round++) {
    for (let row = 0; row < CEPSTRA; row++) {
      const precision = priorPrecision(review, room, row);
      let unexplained =
        (review.gradient[row] >> 7) + mulQ15(precision, room.settledChannel[row] - vts.channel[row] - step[row]);
      for (let column = 0; column < CEPSTRA; column++) {
        unexplained -= mulQ15(review.curvature[minimum(row, column) * CEPSTRA + maximum(row, column)], step[column]);
      }
      const change = ratioQ15(unexplained, review.curvature[row * CEPSTRA + row] + precision);
      step[row] = clamp(step[row] + clamp(change, 0 - GREATEST_STEP, GREATEST_STEP), 0 - GREATEST_STEP, GREATEST_STEP);
    }
  }
  let gain = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const curvature = review.curvature[i * CEPSTRA + i];
    room.channel[i] = clamp(vts.channel[i] + step[i], -20000, 20000);
    room.channelVariance[i] = divide(
      PRECISION_UNIT,
      divide(curvature + priorPrecision(review, room, i), review.priorWeight),
    );
    gain += mulQ15(mulQ15(divide(curvature, review.speechFrames), step[i] << 3), step[i] << 4);
  }
  return gain;
}
