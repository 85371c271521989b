// What vts believes about the noise and the channel. Means are Q7 cepstra; variances are as in methods/vts.ts.
import { type Arena, takeInt32, takeLearned } from "../arena.js";
import type { Int } from "../arithmetic/formats.js";
import { maximum, minimum } from "../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { copy32 } from "../arithmetic/vectors.js";
import { CEPSTRA } from "../frontend/layout.js";
import { STREAMS, VARIANCE_SHIFT, type Vts } from "../methods/vts.js";
import { type ModelReader, requireWithin, sectionInt16 } from "../model/reader.js";
import { SECTION_VTS_PRIORS } from "../model/sections.js";

/** The model's priors: the variances of steady noise, of an unknown channel, and of its change between utterances. */
export const PRIOR_NOISE: Int = 0;
export const PRIOR_CHANNEL: Int = STREAMS * CEPSTRA;
export const PRIOR_DRIFT: Int = PRIOR_CHANNEL + CEPSTRA;
export const PRIOR_COUNT: Int = PRIOR_DRIFT + CEPSTRA;

export const ROOM_NOISE_FRAMES: Int = 0;
export const ROOM_HEARD_SPEECH: Int = 1;
const ROOM_FIELDS: Int = 2;

export class Room {
  priors: Int16Array = NO_INT16;
  status: Int32Array = NO_INT32;
  noiseMean: Int32Array = NO_INT32;
  noiseVariance: Int32Array = NO_INT32;
  /** From the speech that will not be heard again. */
  settledChannel: Int32Array = NO_INT32;
  settledVariance: Int32Array = NO_INT32;
  /** The same, with the speech under review counted too. */
  channel: Int32Array = NO_INT32;
  channelVariance: Int32Array = NO_INT32;
  /** The settled channel, its variance and whether speech had been heard, as the utterance began. */
  opening: Int32Array = NO_INT32;
}

export function bindRoom(room: Room, model: ModelReader, arena: Arena): void {
  room.priors = sectionInt16(model, SECTION_VTS_PRIORS, PRIOR_COUNT);
  requireWithin(model, room.priors, PRIOR_COUNT, 1, 32767);
  room.status = takeLearned(arena, ROOM_FIELDS);
  room.noiseMean = takeLearned(arena, CEPSTRA);
  room.noiseVariance = takeLearned(arena, STREAMS * CEPSTRA);
  room.settledChannel = takeLearned(arena, CEPSTRA);
  room.settledVariance = takeLearned(arena, CEPSTRA);
  room.opening = takeInt32(arena, 2 * CEPSTRA + 1);
  room.channel = takeInt32(arena, CEPSTRA);
  room.channelVariance = takeInt32(arena, CEPSTRA);
}

export function hasHeardSpeech(room: Room): boolean {
  return room.status[ROOM_HEARD_SPEECH] !== 0;
}

/** Drops what the speech under review has taught. */
export function revertChannel(room: Room): void {
  for (let i = 0; i < CEPSTRA; i++) {
    if (!hasHeardSpeech(room)) room.settledVariance[i] = room.priors[PRIOR_CHANNEL + i];
    room.channel[i] = room.settledChannel[i];
    room.channelVariance[i] = room.settledVariance[i];
  }
}

export function settleChannel(room: Room): void {
  room.status[ROOM_HEARD_SPEECH] = 1;
  for (let i = 0; i < CEPSTRA; i++) {
    room.settledChannel[i] = room.channel[i];
    room.settledVariance[i] = room.channelVariance[i];
  }
}

export function restartRoom(room: Room): void {
  revertChannel(room);
  copy32(room.opening, 0, room.settledChannel, 0, CEPSTRA);
  copy32(room.opening, CEPSTRA, room.settledVariance, 0, CEPSTRA);
  room.opening[2 * CEPSTRA] = room.status[ROOM_HEARD_SPEECH];
}

/**
 * Ends an utterance. One that was not believed must teach nothing, or clatter would pull the gain down to itself.
 * The next may come from another speaker or from another place, so the channel becomes less certain.
 */
export function closeChannel(room: Room, believed: boolean): void {
  if (!believed) {
    copy32(room.settledChannel, 0, room.opening, 0, CEPSTRA);
    copy32(room.settledVariance, 0, room.opening, CEPSTRA, CEPSTRA);
    room.status[ROOM_HEARD_SPEECH] = room.opening[2 * CEPSTRA];
  }
  for (let i = 0; i < CEPSTRA; i++) {
    const drifted = room.settledVariance[i] + room.priors[PRIOR_DRIFT + i];
    room.settledVariance[i] = minimum(drifted, room.priors[PRIOR_CHANNEL + i]);
  }
  restartRoom(room);
}

/** Makes this the room that Gaussians are adapted to. */
export function presentRoom(room: Room, vts: Vts): void {
  for (let i = 0; i < STREAMS * CEPSTRA; i++) vts.noiseVariance[i] = saturate16(room.noiseVariance[i]);
  for (let i = 0; i < CEPSTRA; i++) {
    vts.noiseMean[i] = saturate16(room.noiseMean[i]);
    vts.channel[i] = saturate16(room.channel[i]);
    vts.channelVariance[i] = saturate16(room.channelVariance[i]);
  }
}

/** How badly the presented noise now fits, as a sum of squared deviations in Q4. */
export function noiseMisfit(room: Room, vts: Vts): Int {
  let misfit = 0;
  for (let i = 0; i < CEPSTRA; i++) {
    const change = saturate16(room.noiseMean[i] - vts.noiseMean[i]);
    misfit += divide((change * change) >> (VARIANCE_SHIFT - 4), maximum(16, vts.noiseVariance[i]));
  }
  for (let i = 0; i < STREAMS * CEPSTRA; i++) {
    const presented = maximum(16, vts.noiseVariance[i]);
    const change = divide(16 * (saturate16(room.noiseVariance[i]) - presented), presented);
    misfit += (change * change) >> 6;
  }
  return misfit;
}
