// Decides when cmc, state-wiener and novo are composed. Each call does one small job.
//
// They are composed from the tracked noise before the speaker starts, and again in a pause when it has changed. Two
// things can only be learned from speech: the SNR-matching gain (Beattie and Young 1992, 8),
//   g = (noisy speech power - noise power) / training speech power
// and novo+cmn's cepstral mean. When a burst of speech has moved either much, the utterance is decoded again.
import { type Arena, takeLearned } from "../arena.js";
import type { Int, LogPower } from "../arithmetic/formats.js";
import { clamp, magnitude, maximum, minimum, ratioQ15 } from "../arithmetic/integers.js";
import { logAdd, logBlend, logSubtract } from "../arithmetic/logarithms.js";
import { divide, hasStage, NO_INT16, NO_INT32, saturate16, wrapSub } from "../arithmetic/primitives.js";
import { copy16 } from "../arithmetic/vectors.js";
import type { Acoustics } from "../decoder/acoustics.js";
import { BACKGROUND_STATE } from "../decoder/gaussians.js";
import { hasAnyWord } from "../decoder/path.js";
import { rewind, type Search, traceBest } from "../decoder/search.js";
import type { Cleaner } from "../features/cleaner.js";
import { OBSERVATION_WIDTH } from "../features/history.js";
import { isNoiseTrusted, NO_NOISE, type NoiseTracker } from "../features/noise-tracker.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import { correctMean } from "../methods/cepstral-correction.js";
import { COMPOSE_WORK, HEAD_WIDTH } from "../methods/composition.js";
import { MEAN_MEMORY_FRAMES, MEAN_PRIOR_FRAMES } from "../methods/mean-subtraction.js";
import { clearComposedMeans, composeMean, FIVE_DB, normaliseSets } from "../methods/novo.js";
import { DESIGN_WORK, designFilters, learnNoiseCorrelation, WIENER_TAPS } from "../methods/state-wiener.js";
import { type ModelReader, readSetting, sectionInt16 } from "../model/reader.js";
import { SECTION_COMPOSER, SECTION_GAUSSIAN_SPECTRA } from "../model/sections.js";
import { STAGE_CMC, STAGE_NOVO, STAGE_NOVO_CMN, STAGE_STATE_WIENER } from "../model/stages.js";

export const SETTING_SPEECH_POWER: Int = 0;
export const SETTING_NOISE_OFFSET: Int = 1;

const HEARD_FRAMES: Int = 0;
const HEARD_POWER: Int = 1;
const HEARD_FIELDS: Int = 2;

const BURST_FRAMES: Int = 8;
const PAUSE_AFTER_BURST: Int = 8;
const GAIN_TO_REHEAR: LogPower = 236;
/** The mean change over the bands: 1 dB. */
const NOISE_TO_RECOMPOSE: LogPower = 118;
const FRAMES_BETWEEN_COMPOSITIONS: Int = 100;

export class Composer {
  stages: Int = 0;
  /** The mean power of the training speech, over all bands. */
  speechPower: LogPower = 0;
  /** From the tracked noise's mean power to the mean log of what the features hold of it. */
  noiseOffset: LogPower = 0;
  spectra: Int16Array = NO_INT16;
  heard: Int32Array = NO_INT32;
  /** The mean cepstra of the speech heard, in Q15. */
  heardMean: Int32Array = NO_INT32;
  /** Speech frames since the last composition, and the frames since the first and last of them. */
  burstFrames: Int = 0;
  framesSinceOnset: Int = 0;
  pauseFrames: Int = 0;
  /** The speech frames behind the present gain and mean. */
  framesUsed: Int = 0;
  age: Int = 0;
  composed: boolean = false;
  /** The next and the last-plus-one of: each Gaussian of each set, and then each state's filters. */
  cursor: Int = 0;
  end: Int = 0;
}

export function bindComposer(
  composer: Composer,
  model: ModelReader,
  arena: Arena,
  bands: Int,
  acoustics: Acoustics,
): void {
  composer.stages = acoustics.stages;
  composer.speechPower = readSetting(model, SECTION_COMPOSER, SETTING_SPEECH_POWER, 0, 40 << 9);
  composer.noiseOffset = readSetting(model, SECTION_COMPOSER, SETTING_NOISE_OFFSET, -10 << 9, 2 << 9);
  if (hasStage(composer.stages, STAGE_CMC))
    composer.spectra = sectionInt16(model, SECTION_GAUSSIAN_SPECTRA, acoustics.mixtures.count * bands);
  composer.heard = takeLearned(arena, HEARD_FIELDS);
  composer.heardMean = takeLearned(arena, CEPSTRA);
}

export function restartComposer(composer: Composer): void {
  composer.burstFrames = 0;
  composer.pauseFrames = 0;
  composer.composed = false;
  composer.cursor = 0;
  composer.end = 0;
}

/** Takes note of the frame that has just joined the history. */
export function watchSpeech(composer: Composer, cleaner: Cleaner, acoustics: Acoustics): void {
  composer.age = minimum(composer.age + 1, FRAMES_BETWEEN_COMPOSITIONS);
  composer.framesSinceOnset = composer.burstFrames === 0 ? 0 : minimum(composer.framesSinceOnset + 1, 1 << 20);
  composer.pauseFrames = cleaner.speech ? 0 : minimum(composer.pauseFrames + 1, PAUSE_AFTER_BURST);
  if (hasStage(composer.stages, STAGE_STATE_WIENER) && composer.pauseFrames >= WIENER_TAPS) {
    learnNoiseCorrelation(acoustics.shifted.wiener, cleaner.tracker, acoustics.history);
  }
  if (!cleaner.speech) return;
  composer.burstFrames = minimum(composer.burstFrames + 1, MEAN_MEMORY_FRAMES);
  const heard = composer.heard;
  const frames = clamp(heard[HEARD_FRAMES] + 1, 1, MEAN_MEMORY_FRAMES);
  let power: LogPower = cleaner.logMel[0];
  for (let band = 1; band < cleaner.tracker.bands; band++) power = logAdd(power, cleaner.logMel[band]);
  heard[HEARD_POWER] = frames === 1 ? power : logBlend(heard[HEARD_POWER], power, divide(32768, minimum(frames, 256)));
  heard[HEARD_FRAMES] = frames;
  for (let i = 0; i < CEPSTRA; i++)
    composer.heardMean[i] += divide((cleaner.cepstra[i] << 8) - composer.heardMean[i], frames);
}

function noiseInBand(composer: Composer, tracker: NoiseTracker, band: Int): LogPower {
  return isNoiseTrusted(tracker) ? saturate16(tracker.noiseSpectrum[band] + composer.noiseOffset) : NO_NOISE;
}

function matchingGain(composer: Composer, tracker: NoiseTracker): LogPower {
  let noisePower: LogPower = NO_NOISE;
  for (let band = 0; band < tracker.bands && isNoiseTrusted(tracker); band++)
    noisePower = logAdd(noisePower, tracker.noiseSpectrum[band]);
  if (hasStage(composer.stages, STAGE_NOVO))
    return isNoiseTrusted(tracker) ? noisePower - composer.speechPower : -4 * FIVE_DB;
  if (composer.heard[HEARD_FRAMES] < BURST_FRAMES) return 0;
  const heard = composer.heard[HEARD_POWER];
  return maximum(logSubtract(heard, noisePower), heard - 2 * FIVE_DB) - composer.speechPower;
}

function composedMeans(composer: Composer, acoustics: Acoustics): Int {
  return hasStage(composer.stages, STAGE_CMC | STAGE_NOVO) ? acoustics.sets * acoustics.mixtures.count : 0;
}

function beginComposing(composer: Composer, acoustics: Acoustics, tracker: NoiseTracker): Int {
  const composition = acoustics.shifted.composition;
  for (let band = 0; band < tracker.bands; band++)
    composition.noiseSpectrum[band] = noiseInBand(composer, tracker, band);
  composition.gain = matchingGain(composer, tracker);
  if (hasStage(composer.stages, STAGE_NOVO)) clearComposedMeans(acoustics.shifted.novo);
  composer.cursor = 0;
  composer.end =
    composedMeans(composer, acoustics) +
    (hasStage(composer.stages, STAGE_STATE_WIENER) ? acoustics.mixtures.states : 0);
  composer.composed = true;
  composer.age = 0;
  return COMPOSE_WORK;
}

function normalise(composer: Composer, acoustics: Acoustics): void {
  composer.framesUsed = clamp(composer.heard[HEARD_FRAMES], 0, MEAN_MEMORY_FRAMES);
  if (!hasStage(composer.stages, STAGE_NOVO)) return;
  const weight = ratioQ15(composer.framesUsed, composer.framesUsed + MEAN_PRIOR_FRAMES);
  const mixtures = acoustics.mixtures;
  normaliseSets(
    acoustics.shifted.novo,
    composer.heardMean,
    weight,
    mixtures.count - mixtures.firstGaussians[BACKGROUND_STATE + 1],
  );
}

function composeStep(composer: Composer, acoustics: Acoustics, frontEnd: FrontEnd): Int {
  const shifted = acoustics.shifted;
  const composition = shifted.composition;
  const mixtures = acoustics.mixtures;
  const index = composer.cursor;
  const means = composedMeans(composer, acoustics);
  composer.cursor++;
  if (index < means) {
    const set = divide(index, mixtures.count);
    const gaussian = index - set * mixtures.count;
    const at = index * HEAD_WIDTH;
    copy16(composition.heads, at, acoustics.trained.means, gaussian * OBSERVATION_WIDTH, HEAD_WIDTH);
    if (hasStage(composer.stages, STAGE_NOVO)) {
      composeMean(
        shifted.novo,
        composition,
        frontEnd,
        set,
        at,
        gaussian >= mixtures.firstGaussians[BACKGROUND_STATE + 1],
      );
    } else {
      correctMean(
        composition,
        frontEnd,
        composer.spectra,
        gaussian * frontEnd.bands,
        composition.gain,
        composition.heads,
        at,
      );
    }
  } else if (hasStage(composer.stages, STAGE_STATE_WIENER)) {
    designFilters(shifted.wiener, composition, index - means, means > 0);
  }
  if (composer.cursor === composer.end) normalise(composer, acoustics);
  return index < means ? COMPOSE_WORK : DESIGN_WORK;
}

function hasNoiseMoved(composer: Composer, acoustics: Acoustics, tracker: NoiseTracker): boolean {
  let change = 0;
  for (let band = 0; band < tracker.bands; band++) {
    change += magnitude(noiseInBand(composer, tracker, band) - acoustics.shifted.composition.noiseSpectrum[band]);
  }
  return change > NOISE_TO_RECOMPOSE * tracker.bands;
}

function afterBurst(composer: Composer, search: Search, tracker: NoiseTracker): Int {
  const acoustics = search.acoustics;
  const novo = hasStage(composer.stages, STAGE_NOVO);
  const moved = novo
    ? hasStage(composer.stages, STAGE_NOVO_CMN) && composer.heard[HEARD_FRAMES] >= 2 * composer.framesUsed
    : magnitude(matchingGain(composer, tracker) - acoustics.shifted.composition.gain) > GAIN_TO_REHEAR;
  composer.burstFrames = 0;
  if (!moved) return COMPOSE_WORK;
  const work = traceBest(search, 0);
  rewind(search, wrapSub(acoustics.history.next, composer.framesSinceOnset + 1));
  if (!novo) return work + beginComposing(composer, acoustics, tracker);
  normalise(composer, acoustics);
  return work + COMPOSE_WORK;
}

/** Does the next job and returns its work, or 0 when there is none. */
export function composerJob(composer: Composer, search: Search, frontEnd: FrontEnd, tracker: NoiseTracker): Int {
  const acoustics = search.acoustics;
  if (composer.cursor < composer.end) return composeStep(composer, acoustics, frontEnd);
  if (!composer.composed)
    return acoustics.history.next === acoustics.history.oldest ? 0 : beginComposing(composer, acoustics, tracker);
  const paused = composer.pauseFrames === PAUSE_AFTER_BURST;
  if (composer.burstFrames >= BURST_FRAMES && (paused || search.inputEnded))
    return afterBurst(composer, search, tracker);
  if (!paused || search.inputEnded || composer.age < FRAMES_BETWEEN_COMPOSITIONS) return 0;
  // A few stray frames of "speech" are no burst.
  composer.burstFrames = 0;
  if (search.listening && hasAnyWord(search.trellis)) return 0;
  if (hasNoiseMoved(composer, acoustics, tracker)) return beginComposing(composer, acoustics, tracker);
  normalise(composer, acoustics);
  composer.age = FRAMES_BETWEEN_COMPOSITIONS - PAUSE_AFTER_BURST;
  return COMPOSE_WORK;
}
