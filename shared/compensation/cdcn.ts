// Codeword-dependent cepstral normalisation in its real-time form (Liu, Acero and Stern 1992, 3). With noise n and a
// channel q, speech codeword k is expected at c_k + q + r_k, and codeword 0 at n:
//   r_k = DCT ln(1 + exp(IDCT(n - q - c_k)))
//   x = z - sum over k of f_k (expected_k - c_k)          f_k: the codeword's posterior
// The more of a codeword the noise masks, the nearer its variance comes to the noise's, which is much smaller.
// Only the nearest codewords count, and only the first cepstra are restored. In pauses, EM runs over the last few
// seconds of speech, a few frames at a time, until it settles: n is the mean of z weighted by f_0, and q that of
// z - c_k - r_k weighted by those not masked. Cepstra are Q7 and posteriors Q8.
import { type Int, type Q7, type Q8 } from "../arithmetic/formats.js";
import { clamp, magnitude, maximum, minimum, roundShift } from "../arithmetic/integers.js";
import { expQ15, logAdd, logOfRatio } from "../arithmetic/logarithms.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { nats, q7, q8 } from "../arithmetic/units.js";
import { fill16, fill32 } from "../arithmetic/vectors.js";
import { type FrontEnd, toCepstra } from "../frontend/front-end.js";
import { CEPSTRA, CEPSTRA_STRIDE, GREATEST_LOG_POWER } from "../frontend/layout.js";
import { type ModelReader, sectionInt16 } from "../model/reader.js";
import { SECTION_CODEBOOK_WEIGHTS } from "../model/sections.js";
import { type Arena, takeInt16, takeInt32, takeLearned } from "../runtime/arena.js";
import { CANDIDATE_WORK, CODEWORD_WORK, POSTERIORS_WORK } from "../runtime/work.js";
import { type Codebook, CODEWORD_WIDTH, CODEWORDS, lookUp } from "./codebook.js";
import { bindInverseDct, InverseDct, toLogMel } from "./inverse-dct.js";
import { bindNearCodewords, findNearCodewords, NearCodewords } from "./near-codewords.js";
import { isNoiseTrusted, type NoiseTracker, trustedNoise } from "./noise-tracker.js";

export const RESTORED_CEPSTRA: Int = 8;
/** Each step is damped by this many kept frames, which also pull the channel's shape towards flat. */
export const CHANNEL_PRIOR_FRAMES: Int = 20;
/** The noise's precision over a speech codeword's. */
export const NOISE_SHARPNESS: Int = 4;
/** That of a codeword whose power is one third speech. */
const MASKED_SHARPNESS: Q8 = q8(2);
const KEPT_FRAMES: Int = 160;
const KEEP_EVERY: Int = 3;
const WORK_PER_STEP: Int = 70000;
const ROUNDS_PER_PAUSE: Int = 6;
/** EM has settled when a round moves no cepstrum by this much. */
const SETTLED_STEP: Q7 = q7(0.25);
/** When c0 of the tracked noise is this far from n's, about 1.5 dB, n starts again from it. */
const NOISE_DRIFT: Q7 = q7(1.72);
/** After a change of about 4 dB, the kept frames are of another noise, and are dropped. */
const NOISE_JUMP: Q7 = q7(4.53);

const KEPT_COUNT: Int = 0;
const KEPT_NEXT: Int = 1;

export class Cdcn {
  inverse: InverseDct = new InverseDct();
  logWeights: Int16Array = NO_INT16;
  noise: Int32Array = NO_INT32;
  channel: Int32Array = NO_INT32;
  kept: Int32Array = NO_INT32;
  keptStatus: Int32Array = NO_INT32;
  near: NearCodewords = new NearCodewords();
  /** The sums of one round of EM, each followed by its weight. */
  noiseSums: Int32Array = NO_INT32;
  channelSums: Int32Array = NO_INT32;
  vector: Int16Array = NO_INT16;
  spectrum: Int16Array = NO_INT16;
  ready: boolean = false;
  trusted: boolean = false;
  skipped: Int = 0;
  roundsLeft: Int = 0;
  cursor: Int = 0;
  /** Done in this frame. */
  work: Int = 0;
}

export function bindCdcn(cdcn: Cdcn, model: ModelReader, arena: Arena, frontEnd: FrontEnd): void {
  bindInverseDct(cdcn.inverse, model, frontEnd.bands);
  cdcn.logWeights = sectionInt16(model, SECTION_CODEBOOK_WEIGHTS, CODEWORDS);
  cdcn.noise = takeLearned(arena, CEPSTRA);
  cdcn.channel = takeLearned(arena, CEPSTRA);
  cdcn.kept = takeLearned(arena, KEPT_FRAMES * CEPSTRA);
  cdcn.keptStatus = takeLearned(arena, 2);
  bindNearCodewords(cdcn.near, arena);
  cdcn.noiseSums = takeInt32(arena, CEPSTRA + 1);
  cdcn.channelSums = takeInt32(arena, CEPSTRA + 1);
  cdcn.vector = takeInt16(arena, CEPSTRA_STRIDE);
  cdcn.spectrum = takeInt16(arena, frontEnd.bandStride);
}

export function restartCdcn(cdcn: Cdcn, frontEnd: FrontEnd): void {
  fill16(cdcn.near.expected, CODEWORDS * CODEWORD_WIDTH, 0);
  fill16(cdcn.vector, CEPSTRA_STRIDE, 0);
  fill16(cdcn.spectrum, frontEnd.bandStride, 0);
  cdcn.ready = false;
  cdcn.skipped = 0;
  cdcn.cursor = 0;
  cdcn.roundsLeft = cdcn.keptStatus[KEPT_COUNT] > 0 ? ROUNDS_PER_PAUSE : 0;
}

/** `share` is the mean over the bands of how much of the codeword's power is speech, in Q8. */
function sharpen(cdcn: Cdcn, codeword: Int, share: Int): void {
  const sharpness = divide(NOISE_SHARPNESS << 16, q8(1) + (NOISE_SHARPNESS - 1) * share);
  cdcn.near.sharpness[codeword] = sharpness;
  cdcn.near.peaks[codeword] = saturate16(cdcn.logWeights[codeword] + ((CEPSTRA * logOfRatio(sharpness << 7)) >> 4));
}

function expectCodewords(cdcn: Cdcn, codebook: Codebook, frontEnd: FrontEnd): void {
  for (let i = 0; i < CEPSTRA; i++) cdcn.near.expected[i] = saturate16(cdcn.noise[i]);
  sharpen(cdcn, 0, 0);
  for (let codeword = 1; codeword < CODEWORDS; codeword++) {
    const at = codeword * CODEWORD_WIDTH;
    for (let i = 0; i < CEPSTRA; i++)
      cdcn.vector[i] = saturate16(cdcn.noise[i] - cdcn.channel[i] - codebook.codewords[at + i]);
    toLogMel(cdcn.inverse, cdcn.vector, cdcn.spectrum);
    let shares = 0;
    for (let band = 0; band < frontEnd.bands; band++) {
      cdcn.spectrum[band] = minimum(logAdd(0, cdcn.spectrum[band]), GREATEST_LOG_POWER);
      shares += expQ15(0 - cdcn.spectrum[band]);
    }
    sharpen(cdcn, codeword, divide(shares, frontEnd.bands) >> 7);
    toCepstra(frontEnd, cdcn.spectrum, cdcn.near.expected, at);
    for (let i = 0; i < CEPSTRA; i++) {
      cdcn.near.expected[at + i] = saturate16(
        cdcn.near.expected[at + i] + codebook.codewords[at + i] + cdcn.channel[i],
      );
    }
  }
  cdcn.work += CODEWORD_WORK * CODEWORDS;
  cdcn.ready = true;
  cdcn.cursor = 0;
}

/** EM cannot find noise that is far from where it looks, so the tracker says where to start. */
function followTracker(cdcn: Cdcn, tracker: NoiseTracker, frontEnd: FrontEnd): void {
  for (let band = 0; band < frontEnd.bands; band++)
    cdcn.spectrum[band] = clamp(trustedNoise(tracker, band), nats(-4), GREATEST_LOG_POWER);
  toCepstra(frontEnd, cdcn.spectrum, cdcn.vector, 0);
  const change = magnitude(cdcn.vector[0] - cdcn.noise[0]);
  if (change < NOISE_DRIFT) return;
  if (change >= NOISE_JUMP) fill32(cdcn.keptStatus, 2, 0);
  for (let i = 0; i < CEPSTRA; i++) cdcn.noise[i] = cdcn.vector[i];
  cdcn.ready = false;
}

function gatherKeptFrame(cdcn: Cdcn, codebook: Codebook): void {
  for (let i = 0; i < CEPSTRA; i++) cdcn.vector[i] = saturate16(cdcn.kept[cdcn.cursor * CEPSTRA + i]);
  lookUp(codebook, cdcn.vector);
  cdcn.work += POSTERIORS_WORK + CANDIDATE_WORK * findNearCodewords(cdcn.near, codebook);
  for (let at = 0; at < cdcn.near.count; at++) {
    const codeword = cdcn.near.codewords[at];
    // A codeword that the noise masks says little of the channel, and would drag it down to the noise.
    const posterior = codeword > 0 && cdcn.near.sharpness[codeword] > MASKED_SHARPNESS ? 0 : cdcn.near.posteriors[at];
    if (posterior === 0) continue;
    const sums = codeword === 0 ? cdcn.noiseSums : cdcn.channelSums;
    for (let i = 0; i < CEPSTRA; i++)
      sums[i] += posterior * saturate16(cdcn.vector[i] - cdcn.near.expected[codeword * CODEWORD_WIDTH + i]);
    sums[CEPSTRA] += posterior;
  }
  cdcn.cursor++;
}

/** Returns the most that any cepstrum moved. */
function moveBy(estimate: Int32Array, sums: Int32Array): Q7 {
  const weight = sums[CEPSTRA] + (CHANNEL_PRIOR_FRAMES << 8);
  let most = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const step = divide(sums[i], weight);
    estimate[i] = saturate16(estimate[i] + step);
    most = maximum(most, magnitude(step));
  }
  return most;
}

/** One frame's share of the work between utterances. */
export function estimateInPause(cdcn: Cdcn, codebook: Codebook, tracker: NoiseTracker, frontEnd: FrontEnd): void {
  if (cdcn.roundsLeft === 0) followTracker(cdcn, tracker, frontEnd);
  if (cdcn.roundsLeft === 0 || !cdcn.ready) return;
  const count = clamp(cdcn.keptStatus[KEPT_COUNT], 0, KEPT_FRAMES);
  if (cdcn.cursor === 0) {
    fill32(cdcn.noiseSums, CEPSTRA + 1, 0);
    fill32(cdcn.channelSums, CEPSTRA + 1, 0);
  }
  if (cdcn.cursor < count) {
    while (cdcn.work < WORK_PER_STEP && cdcn.cursor < count) gatherKeptFrame(cdcn, codebook);
    return;
  }

  const noiseStep = moveBy(cdcn.noise, cdcn.noiseSums);
  for (let i = 1; i < CEPSTRA; i++) cdcn.channelSums[i] -= (CHANNEL_PRIOR_FRAMES << 8) * saturate16(cdcn.channel[i]);
  const step = maximum(noiseStep, moveBy(cdcn.channel, cdcn.channelSums));
  cdcn.roundsLeft = step < SETTLED_STEP ? 0 : cdcn.roundsLeft - 1;
  cdcn.ready = false;
}

export function keepFrame(cdcn: Cdcn, cepstra: Int16Array): void {
  cdcn.roundsLeft = ROUNDS_PER_PAUSE;
  cdcn.skipped = cdcn.skipped === KEEP_EVERY - 1 ? 0 : cdcn.skipped + 1;
  if (cdcn.skipped !== 0) return;
  const status = cdcn.keptStatus;
  const slot = clamp(status[KEPT_NEXT], 0, KEPT_FRAMES - 1);
  for (let i = 0; i < CEPSTRA; i++) cdcn.kept[slot * CEPSTRA + i] = cepstra[i];
  status[KEPT_NEXT] = slot === KEPT_FRAMES - 1 ? 0 : slot + 1;
  status[KEPT_COUNT] = maximum(status[KEPT_COUNT], slot + 1);
}

export function restoreFrame(
  cdcn: Cdcn,
  codebook: Codebook,
  tracker: NoiseTracker,
  frontEnd: FrontEnd,
  cepstra: Int16Array,
): void {
  // The tracker has given up the noise, or found it.
  if (cdcn.trusted !== isNoiseTrusted(tracker)) cdcn.ready = false;
  cdcn.trusted = isNoiseTrusted(tracker);
  if (!cdcn.ready) {
    followTracker(cdcn, tracker, frontEnd);
    expectCodewords(cdcn, codebook, frontEnd);
  }
  lookUp(codebook, cepstra);
  cdcn.work += POSTERIORS_WORK + CANDIDATE_WORK * findNearCodewords(cdcn.near, codebook);
  for (let i = 0; i < RESTORED_CEPSTRA; i++) {
    let shift = 0;
    let weight = 0;
    for (let place = 0; place < cdcn.near.count; place++) {
      const at = cdcn.near.codewords[place] * CODEWORD_WIDTH + i;
      shift += cdcn.near.posteriors[place] * (cdcn.near.expected[at] - codebook.codewords[at]);
      weight += cdcn.near.posteriors[place];
    }
    cepstra[i] = saturate16(cepstra[i] - roundShift(divide(2 * shift, weight), 1));
  }
}

/** Returns the work that it took. */
export function applyCdcn(
  cdcn: Cdcn,
  codebook: Codebook,
  tracker: NoiseTracker,
  frontEnd: FrontEnd,
  cepstra: Int16Array,
  learning: boolean,
): Int {
  cdcn.work = 0;
  if (learning) keepFrame(cdcn, cepstra);
  // A change of trust moves every codeword, which is work enough for one frame.
  else if (cdcn.trusted === isNoiseTrusted(tracker)) estimateInPause(cdcn, codebook, tracker, frontEnd);
  restoreFrame(cdcn, codebook, tracker, frontEnd, cepstra);
  return cdcn.work;
}
