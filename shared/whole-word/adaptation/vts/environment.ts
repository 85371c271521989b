// What vts has estimated of the noise and the channel. Means are Q7 cepstra; variances are as in taylor-series.ts.
import type { Int } from "../../../arithmetic/formats.js";
import { maximum, minimum } from "../../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../../../arithmetic/primitives.js";
import { copy32, fill32 } from "../../../arithmetic/vectors.js";
import { CEPSTRA } from "../../../frontend/layout.js";
import { type ModelReader, requireWithin, sectionInt16 } from "../../../model/reader.js";
import { SECTION_VTS_PRIORS } from "../../../model/sections.js";
import { type Arena, takeInt32, takeLearned } from "../../../runtime/arena.js";
import { STREAMS, VARIANCE_SHIFT, type Vts } from "./taylor-series.js";

/** The model's priors: the variances of steady noise, of an unknown channel, and of its change between utterances. */
export const PRIOR_NOISE: Int = 0;
export const PRIOR_CHANNEL: Int = STREAMS * CEPSTRA;
export const PRIOR_DRIFT: Int = PRIOR_CHANNEL + CEPSTRA;
export const PRIOR_COUNT: Int = PRIOR_DRIFT + CEPSTRA;

export const STATUS_NOISE_FRAMES: Int = 0;
export const STATUS_HEARD_SPEECH: Int = 1;
const STATUS_FIELDS: Int = 2;

const MOVED_CHANNEL_MISFIT: Int = 3;

export class VtsEnvironment {
  priors: Int16Array = NO_INT16;
  status: Int32Array = NO_INT32;
  noiseMean: Int32Array = NO_INT32;
  noiseVariance: Int32Array = NO_INT32;
  /** From the speech that will not be decoded again. */
  committedChannel: Int32Array = NO_INT32;
  committedVariance: Int32Array = NO_INT32;
  /** The same, with the speech last aligned counted too. */
  channel: Int32Array = NO_INT32;
  channelVariance: Int32Array = NO_INT32;
  /** The committed channel, its variance and whether speech had been heard, as the utterance began. */
  opening: Int32Array = NO_INT32;
}

export function bindEnvironment(environment: VtsEnvironment, model: ModelReader, arena: Arena): void {
  environment.priors = sectionInt16(model, SECTION_VTS_PRIORS, PRIOR_COUNT);
  requireWithin(model, environment.priors, PRIOR_COUNT, 1, 32767);
  environment.status = takeLearned(arena, STATUS_FIELDS);
  environment.noiseMean = takeLearned(arena, CEPSTRA);
  environment.noiseVariance = takeLearned(arena, STREAMS * CEPSTRA);
  environment.committedChannel = takeLearned(arena, CEPSTRA);
  environment.committedVariance = takeLearned(arena, CEPSTRA);
  environment.opening = takeInt32(arena, 2 * CEPSTRA + 1);
  environment.channel = takeInt32(arena, CEPSTRA);
  environment.channelVariance = takeInt32(arena, CEPSTRA);
}

export function hasHeardSpeech(environment: VtsEnvironment): boolean {
  return environment.status[STATUS_HEARD_SPEECH] !== 0;
}

/** Drops what the speech last aligned has taught. */
export function revertChannel(environment: VtsEnvironment): void {
  for (let i = 0; i < CEPSTRA; i++) {
    if (!hasHeardSpeech(environment)) environment.committedVariance[i] = environment.priors[PRIOR_CHANNEL + i];
    environment.channel[i] = environment.committedChannel[i];
    environment.channelVariance[i] = environment.committedVariance[i];
  }
}

export function commitChannel(environment: VtsEnvironment): void {
  environment.status[STATUS_HEARD_SPEECH] = 1;
  for (let i = 0; i < CEPSTRA; i++) {
    environment.committedChannel[i] = environment.channel[i];
    environment.committedVariance[i] = environment.channelVariance[i];
  }
}

/** Speech has come at a level that the channel cannot explain, so the rest of the channel is in doubt too. */
export function forgetChannel(environment: VtsEnvironment): void {
  environment.status[STATUS_HEARD_SPEECH] = 0;
  fill32(environment.committedChannel, CEPSTRA, 0);
}

export function restartEnvironment(environment: VtsEnvironment): void {
  revertChannel(environment);
  copy32(environment.opening, 0, environment.committedChannel, 0, CEPSTRA);
  copy32(environment.opening, CEPSTRA, environment.committedVariance, 0, CEPSTRA);
  environment.opening[2 * CEPSTRA] = environment.status[STATUS_HEARD_SPEECH];
}

/**
 * Ends an utterance. One that was rejected must teach nothing, or clatter would pull the gain down to itself.
 * The next may come from another speaker or from another place, so the channel becomes less certain.
 */
export function closeChannel(environment: VtsEnvironment, accepted: boolean): void {
  if (!accepted) {
    copy32(environment.committedChannel, 0, environment.opening, 0, CEPSTRA);
    copy32(environment.committedVariance, 0, environment.opening, CEPSTRA, CEPSTRA);
    environment.status[STATUS_HEARD_SPEECH] = environment.opening[2 * CEPSTRA];
  }
  for (let i = 0; i < CEPSTRA; i++) {
    const drifted = environment.committedVariance[i] + environment.priors[PRIOR_DRIFT + i];
    environment.committedVariance[i] = minimum(drifted, environment.priors[PRIOR_CHANNEL + i]);
  }
  restartEnvironment(environment);
}

/** Makes this the environment that the Taylor series is expanded about. */
export function setExpansionPoint(environment: VtsEnvironment, vts: Vts): void {
  for (let i = 0; i < STREAMS * CEPSTRA; i++) vts.noiseVariance[i] = saturate16(environment.noiseVariance[i]);
  for (let i = 0; i < CEPSTRA; i++) {
    vts.noiseMean[i] = saturate16(environment.noiseMean[i]);
    vts.channel[i] = saturate16(environment.channel[i]);
    vts.channelVariance[i] = saturate16(environment.channelVariance[i]);
  }
}

/** Whether the channel has left the expansion point by more than it drifts between utterances, or its doubt fourfold. */
export function hasChannelMoved(environment: VtsEnvironment, vts: Vts): boolean {
  let misfit = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const change = saturate16(environment.channel[i] - vts.channel[i]);
    misfit += divide((change * change) >> VARIANCE_SHIFT, environment.priors[PRIOR_DRIFT + i]);
  }
  const doubt = saturate16(environment.channelVariance[0]);
  return misfit >= MOVED_CHANNEL_MISFIT || doubt > 4 * vts.channelVariance[0] || 4 * doubt < vts.channelVariance[0];
}

/** How badly the expansion point's noise now fits, as a sum of squared deviations in Q4. */
export function noiseMisfit(environment: VtsEnvironment, vts: Vts): Int {
  let misfit = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const change = saturate16(environment.noiseMean[i] - vts.noiseMean[i]);
    misfit += divide((change * change) >> (VARIANCE_SHIFT - 4), maximum(16, vts.noiseVariance[i]));
  }
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    const expanded = maximum(16, vts.noiseVariance[i]);
    const change = divide(16 * (saturate16(environment.noiseVariance[i]) - expanded), expanded);
    misfit += (change * change) >> 6;
  }
  return misfit;
}
