// Follows the noise's power spectrum in the pauses (Kermorvant 1999, 2.1.2).
//   excess = mean over bands of max(0, ln Y - ln N); a frame is speech when that is well above its usual value
//   N = a N + (1 - a) Y in a pause, a plain mean at first and then a = 1 - 1 / memory
// The paper takes the first ten frames for noise. Here the estimate counts only once sixteen have agreed with it,
// starts again when the input falls well below it, and moves up to the valleys when no pause comes.
import type { Int, LogPower } from "../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../arithmetic/integers.js";
import { logAdd, logBlend } from "../arithmetic/logarithms.js";
import { divide, NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { decibels, nats, q15 } from "../arithmetic/units.js";
import { copy32, fill32 } from "../arithmetic/vectors.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_METHOD, SETTING_NOISE_MEMORY } from "../model/sections.js";
import { type Arena, takeInt16, takeInt32, takeLearned } from "../runtime/arena.js";

export const NOISE_TRACKED: Int = 0;
/** Every frame is noise, and is averaged in. */
export const NOISE_LEARNING: Int = 1;
/** The spectrum is known, and stays as it is. */
export const NOISE_KNOWN: Int = 2;

const TRACKER_MODE: Int = 0;
const TRACKER_FRAMES: Int = 1;
const TRACKER_USUAL_EXCESS: Int = 2;
const TRACKER_FIELDS: Int = 3;

export const TRUSTED_FRAMES: Int = 16;
/** A frame's SNR is counted in bins of 1 dB. */
export const SNR_BINS: Int = 48;
const SNR_STEP: LogPower = decibels(1);
export const NO_NOISE: LogPower = nats(-20);
const TRIAL_FRAMES: Int = TRUSTED_FRAMES + 2;
const LEARNING_MEMORY: Int = 256;
const SPEECH_MARGIN: LogPower = nats(0.25);
/** How much more a frame may differ from an estimate made of one frame. It shrinks as frames are added. */
const YOUNG_MARGIN: LogPower = nats(0.781);
const FALL: LogPower = nats(1.758);
const HANGOVER_FRAMES: Int = 4;
const FRAMES_WITHOUT_PAUSE: Int = 150;
/** How far the lowest of a smoothed noise band lies below its mean power. */
const VALLEY_DEPTH: LogPower = nats(0.586);

export class NoiseTracker {
  bands: Int = 0;
  memory: Int = 0;
  /** LogPower per band. */
  noiseSpectrum: Int32Array = NO_INT32;
  status: Int32Array = NO_INT32;
  smoothed: Int16Array = NO_INT16;
  valleys: Int16Array = NO_INT16;
  hangover: Int = 0;
  framesSincePause: Int = 0;
  lowFrames: Int = 0;
  /** Of this input, counted just past TRIAL_FRAMES. */
  framesHeard: Int = 0;
  /** The noise that was known when this input began, if any. */
  inherited: Int32Array = NO_INT32;
  hasInherited: boolean = false;
}

export function bindNoiseTracker(tracker: NoiseTracker, model: ModelReader, arena: Arena, bands: Int): void {
  tracker.bands = bands;
  tracker.memory = readSetting(model, SECTION_METHOD, SETTING_NOISE_MEMORY, TRUSTED_FRAMES, LEARNING_MEMORY);
  tracker.noiseSpectrum = takeLearned(arena, bands);
  tracker.status = takeLearned(arena, TRACKER_FIELDS);
  tracker.inherited = takeInt32(arena, bands);
  tracker.smoothed = takeInt16(arena, bands);
  tracker.valleys = takeInt16(arena, bands);
}

function forgetRuns(tracker: NoiseTracker): void {
  tracker.hangover = 0;
  tracker.framesSincePause = 0;
  tracker.lowFrames = 0;
}

export function restartNoiseTracker(tracker: NoiseTracker): void {
  forgetRuns(tracker);
  tracker.framesHeard = 0;
}

export function setTrackerMode(tracker: NoiseTracker, mode: Int): void {
  if (mode === NOISE_LEARNING) fill32(tracker.status, TRACKER_FIELDS, 0);
  tracker.status[TRACKER_MODE] = mode;
}

export function isNoiseTrusted(tracker: NoiseTracker): boolean {
  return tracker.status[TRACKER_FRAMES] >= TRUSTED_FRAMES;
}

/** A band's noise, or NO_NOISE until that is known. */
export function trustedNoise(tracker: NoiseTracker, band: Int): LogPower {
  return isNoiseTrusted(tracker) ? saturate16(tracker.noiseSpectrum[band]) : NO_NOISE;
}

/** The noise's power over all bands, or NO_NOISE until that is known. */
export function totalNoise(tracker: NoiseTracker): LogPower {
  let power: LogPower = NO_NOISE;
  for (let band = 0; band < tracker.bands && isNoiseTrusted(tracker); band++)
    power = logAdd(power, tracker.noiseSpectrum[band]);
  return power;
}

/** The mean over bands of ln(Y / N). */
export function levelAboveNoise(tracker: NoiseTracker, logMel: Int16Array): LogPower {
  let sum = 0;
  for (let band = 0; band < tracker.bands; band++) sum += logMel[band] - tracker.noiseSpectrum[band];
  return divide(sum, tracker.bands);
}

/** The frame's SNR bin: Liu, Acero and Stern's z[0] - n[0]. */
export function snrBin(tracker: NoiseTracker, logMel: Int16Array): Int {
  return clamp(divide(levelAboveNoise(tracker, logMel) + SNR_STEP, SNR_STEP), 0, SNR_BINS - 1);
}

function excessOverNoise(tracker: NoiseTracker, logMel: Int16Array): LogPower {
  let sum = 0;
  for (let band = 0; band < tracker.bands; band++) sum += maximum(0, logMel[band] - tracker.noiseSpectrum[band]);
  return divide(sum, tracker.bands);
}

function speechThreshold(tracker: NoiseTracker): LogPower {
  const frames = maximum(1, tracker.status[TRACKER_FRAMES]);
  return SPEECH_MARGIN + 2 * tracker.status[TRACKER_USUAL_EXCESS] + divide(YOUNG_MARGIN, frames);
}

/** Until the noise is known, everything may be speech. */
export function isSpeech(tracker: NoiseTracker, logMel: Int16Array): boolean {
  return !isNoiseTrusted(tracker) || excessOverNoise(tracker, logMel) > speechThreshold(tracker);
}

function averageIn(tracker: NoiseTracker, logMel: Int16Array, excess: LogPower, memory: Int): void {
  const status = tracker.status;
  const frames = clamp(status[TRACKER_FRAMES] + 1, 1, memory);
  const weight = divide(q15(1), frames);
  for (let band = 0; band < tracker.bands; band++) {
    const mean = tracker.noiseSpectrum[band];
    tracker.noiseSpectrum[band] = frames === 1 ? logMel[band] : logBlend(mean, logMel[band], weight);
  }
  const usual = status[TRACKER_USUAL_EXCESS];
  status[TRACKER_USUAL_EXCESS] = frames === 1 ? 0 : usual + divide(excess - usual, minimum(frames, 16));
  status[TRACKER_FRAMES] = frames;
  tracker.framesSincePause = 0;
}

/** Nobody speaks for long without a gap in every band, so a long run of "speech" means that the noise has risen. */
function followValleys(tracker: NoiseTracker, logMel: Int16Array): void {
  const fresh = tracker.framesSincePause === 0;
  tracker.framesSincePause++;
  const overdue = tracker.framesSincePause === FRAMES_WITHOUT_PAUSE;
  for (let band = 0; band < tracker.bands; band++) {
    const smoothed = fresh ? logMel[band] : (3 * tracker.smoothed[band] + logMel[band]) >> 2;
    tracker.smoothed[band] = smoothed;
    tracker.valleys[band] = tracker.framesSincePause < 16 ? smoothed : minimum(tracker.valleys[band], smoothed);
    if (overdue) tracker.noiseSpectrum[band] = tracker.valleys[band] + VALLEY_DEPTH;
  }
  if (!overdue) return;
  tracker.status[TRACKER_FRAMES] = TRUSTED_FRAMES;
  tracker.framesSincePause = 0;
}

/** A new input may have a new noise, so its first frames are heard afresh. If they are no noise, the old one returns. */
function tryNewInput(tracker: NoiseTracker): void {
  if (tracker.framesHeard === 0) {
    tracker.hasInherited = isNoiseTrusted(tracker);
    copy32(tracker.inherited, 0, tracker.noiseSpectrum, 0, tracker.bands);
    tracker.status[TRACKER_FRAMES] = 0;
  } else if (tracker.framesHeard === TRIAL_FRAMES && tracker.hasInherited && !isNoiseTrusted(tracker)) {
    copy32(tracker.noiseSpectrum, 0, tracker.inherited, 0, tracker.bands);
    tracker.status[TRACKER_FRAMES] = TRUSTED_FRAMES;
  }
  tracker.framesHeard++;
}

export function trackNoise(tracker: NoiseTracker, logMel: Int16Array): void {
  const status = tracker.status;
  if (status[TRACKER_MODE] === NOISE_KNOWN) return;
  if (status[TRACKER_MODE] === NOISE_TRACKED && tracker.framesHeard <= TRIAL_FRAMES) tryNewInput(tracker);
  const excess = excessOverNoise(tracker, logMel);
  if (status[TRACKER_MODE] === NOISE_LEARNING) {
    averageIn(tracker, logMel, excess, LEARNING_MEMORY);
    return;
  }
  // The older the estimate, the longer a dip must last to overturn it.
  tracker.lowFrames = levelAboveNoise(tracker, logMel) < 0 - FALL ? tracker.lowFrames + 1 : 0;
  if (status[TRACKER_FRAMES] === 0 || tracker.lowFrames > status[TRACKER_FRAMES] >> 3) {
    status[TRACKER_FRAMES] = 0;
    forgetRuns(tracker);
  } else if (excess > speechThreshold(tracker)) {
    tracker.hangover = isNoiseTrusted(tracker) ? HANGOVER_FRAMES : 1;
  }
  if (tracker.hangover === 0) {
    averageIn(tracker, logMel, excess, tracker.memory);
    return;
  }
  tracker.hangover--;
  followValleys(tracker, logMel);
}
