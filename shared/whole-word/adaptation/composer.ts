// What the composed methods hear of the input, and when they must act on it. They are composed from the tracked noise
// before the speaker starts, and again in a pause when it has changed. What can only be learned from speech, its power
// and its mean, is looked at after each burst of it.
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { clamp, magnitude, minimum } from "../../arithmetic/integers.js";
import { logAdd, logBlend } from "../../arithmetic/logarithms.js";
import { divide, NO_INT32, saturate16, wrapSub } from "../../arithmetic/primitives.js";
import { decibels, nats, q15 } from "../../arithmetic/units.js";
import type { Compensator } from "../../compensation/compensator.js";
import { MEAN_MEMORY_FRAMES } from "../../compensation/mean-subtraction.js";
import { isNoiseTrusted, NO_NOISE, type NoiseTracker } from "../../compensation/noise-tracker.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_COMPOSER } from "../../model/sections.js";
import { type Arena, takeLearned } from "../../runtime/arena.js";
import type { Composition } from "../scoring/composition.js";
import { isFarBehind, rewind, type Search, traceBest } from "../search/search.js";
import { hasAnyWord } from "../trellis/path.js";

export const SETTING_SPEECH_POWER: Int = 0;
export const SETTING_NOISE_OFFSET: Int = 1;

export const EVENT_NONE: Int = 0;
/** Nothing has been composed yet, or the noise has moved since. */
export const EVENT_NEW_NOISE: Int = 1;
export const EVENT_BURST_ENDED: Int = 2;
/** The pause goes on, and the noise is as it was. */
export const EVENT_STEADY_NOISE: Int = 3;

export const HEARD_FRAMES: Int = 0;
export const HEARD_POWER: Int = 1;
const HEARD_FIELDS: Int = 2;

export const BURST_FRAMES: Int = 8;
const PAUSE_AFTER_BURST: Int = 8;
const POWER_MEMORY_FRAMES: Int = 256;
/** The mean change over the bands. */
const NOISE_TO_RECOMPOSE: LogPower = decibels(1);
const FRAMES_BETWEEN_COMPOSITIONS: Int = 100;

export class Composer {
  /** The mean power of the training speech, over all bands. */
  speechPower: LogPower = 0;
  /** From the tracked noise's mean power to the mean log of what the features hold of it. */
  noiseOffset: LogPower = 0;
  heard: Int32Array = NO_INT32;
  /** The mean cepstra of the speech heard, in Q15. */
  heardMean: Int32Array = NO_INT32;
  /** Speech frames in this burst, and the frames since the first and last of them. */
  burstFrames: Int = 0;
  framesSinceOnset: Int = 0;
  pauseFrames: Int = 0;
  age: Int = 0;
  composed: boolean = false;
}

export function bindComposer(composer: Composer, model: ModelReader, arena: Arena): void {
  composer.speechPower = readSetting(model, SECTION_COMPOSER, SETTING_SPEECH_POWER, 0, nats(40));
  composer.noiseOffset = readSetting(model, SECTION_COMPOSER, SETTING_NOISE_OFFSET, nats(-10), nats(2));
  composer.heard = takeLearned(arena, HEARD_FIELDS);
  composer.heardMean = takeLearned(arena, CEPSTRA);
}

export function restartComposer(composer: Composer): void {
  composer.burstFrames = 0;
  composer.pauseFrames = 0;
  composer.composed = false;
}

export function feedComposer(composer: Composer, compensator: Compensator): void {
  composer.age = minimum(composer.age + 1, FRAMES_BETWEEN_COMPOSITIONS);
  composer.framesSinceOnset = composer.burstFrames === 0 ? 0 : minimum(composer.framesSinceOnset + 1, 1 << 20);
  composer.pauseFrames = compensator.speech ? 0 : minimum(composer.pauseFrames + 1, PAUSE_AFTER_BURST);
  if (!compensator.speech) return;
  composer.burstFrames = minimum(composer.burstFrames + 1, MEAN_MEMORY_FRAMES);
  const heard = composer.heard;
  const frames = clamp(heard[HEARD_FRAMES] + 1, 1, MEAN_MEMORY_FRAMES);
  let power: LogPower = compensator.logMel[0];
  for (let band = 1; band < compensator.tracker.bands; band++) power = logAdd(power, compensator.logMel[band]);
  const weight = divide(q15(1), minimum(frames, POWER_MEMORY_FRAMES));
  heard[HEARD_POWER] = frames === 1 ? power : logBlend(heard[HEARD_POWER], power, weight);
  heard[HEARD_FRAMES] = frames;
  for (let i = 0; i < CEPSTRA; i++)
    composer.heardMean[i] += divide((compensator.cepstra[i] << 8) - composer.heardMean[i], frames);
}

function noiseInBand(composer: Composer, tracker: NoiseTracker, band: Int): LogPower {
  return isNoiseTrusted(tracker) ? saturate16(tracker.noiseSpectrum[band] + composer.noiseOffset) : NO_NOISE;
}

function hasNoiseMoved(composer: Composer, composition: Composition, tracker: NoiseTracker): boolean {
  let change = 0;
  for (let band = 0; band < tracker.bands; band++) {
    change += magnitude(noiseInBand(composer, tracker, band) - composition.noiseSpectrum[band]);
  }
  return change > NOISE_TO_RECOMPOSE * tracker.bands;
}

/** The EVENT_ that is due. Each is given once, so the caller must act on it. */
export function takeComposerEvent(composer: Composer, search: Search, tracker: NoiseTracker): Int {
  const history = search.scorer.acoustics.history;
  if (!composer.composed) return history.next === history.oldest ? EVENT_NONE : EVENT_NEW_NOISE;
  if (search.listening && isFarBehind(search)) return EVENT_NONE;
  const paused = composer.pauseFrames === PAUSE_AFTER_BURST;
  if (composer.burstFrames >= BURST_FRAMES && (paused || search.inputEnded)) {
    composer.burstFrames = 0;
    return EVENT_BURST_ENDED;
  }
  if (!paused || search.inputEnded || composer.age < FRAMES_BETWEEN_COMPOSITIONS) return EVENT_NONE;
  // A few stray frames of "speech" are no burst.
  composer.burstFrames = 0;
  if (search.listening && hasAnyWord(search.trellis)) return EVENT_NONE;
  if (hasNoiseMoved(composer, search.scorer.composition, tracker)) return EVENT_NEW_NOISE;
  composer.age = FRAMES_BETWEEN_COMPOSITIONS - PAUSE_AFTER_BURST;
  return EVENT_STEADY_NOISE;
}

/** Makes all that was composed out of date, in favour of the tracked noise and `gain`. */
export function beginComposing(
  composer: Composer,
  composition: Composition,
  tracker: NoiseTracker,
  gain: LogPower,
): void {
  for (let band = 0; band < tracker.bands; band++)
    composition.noiseSpectrum[band] = noiseInBand(composer, tracker, band);
  composition.gain = gain;
  composition.nextMean = 0;
  composition.nextState = 0;
  composer.composed = true;
  composer.age = 0;
}

/** Has the burst that just ended decoded again, and returns the work that took. */
export function redecodeBurst(composer: Composer, search: Search): Int {
  const work = traceBest(search, 0);
  rewind(search, wrapSub(search.scorer.acoustics.history.next, composer.framesSinceOnset + 1));
  return work;
}
