// Spectral subtraction (Kermorvant 1999, 2.1), on the mel bands' powers.
//   S = max(Y - alpha(SNR) N, beta N)                (4), (5), with a = 1
//   smoothed = gamma smoothed + (1 - gamma) S        (8)
// alpha falls from its full value at 0 dB of frame SNR to 1 at 20 dB. Powers, alpha and beta are LogPower.
import type { Int, LogPower, Q15 } from "../arithmetic/formats.js";
import { clamp, maximum } from "../arithmetic/integers.js";
import { logBlend, logSubtract } from "../arithmetic/logarithms.js";
import { divide, NO_INT16 } from "../arithmetic/primitives.js";
import { decibels, nats, q15 } from "../arithmetic/units.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_SUBTRACTION } from "../model/sections.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";
import { isNoiseTrusted, levelAboveNoise, type NoiseTracker } from "./noise-tracker.js";

export const SETTING_OVER_SUBTRACTION: Int = 0;
export const SETTING_SPECTRAL_FLOOR: Int = 1;
export const SETTING_SPECTRAL_SMOOTHING: Int = 2;

/** The frame SNR from which nothing more than the noise is subtracted. */
const CLEAN_SNR: LogPower = decibels(20);

export class SpectralSubtraction {
  overSubtraction: LogPower = 0;
  floor: LogPower = 0;
  smoothing: Q15 = 0;
  smoothed: Int16Array = NO_INT16;
  started: boolean = false;
}

export function bindSubtraction(ss: SpectralSubtraction, model: ModelReader, arena: Arena, bands: Int): void {
  ss.overSubtraction = readSetting(model, SECTION_SUBTRACTION, SETTING_OVER_SUBTRACTION, 0, nats(4));
  ss.floor = readSetting(model, SECTION_SUBTRACTION, SETTING_SPECTRAL_FLOOR, nats(-10), 0);
  ss.smoothing = readSetting(model, SECTION_SUBTRACTION, SETTING_SPECTRAL_SMOOTHING, 0, q15(0.97656));
  ss.smoothed = takeInt16(arena, bands);
}

export function restartSubtraction(ss: SpectralSubtraction): void {
  ss.started = false;
}

export function applySubtraction(ss: SpectralSubtraction, tracker: NoiseTracker, logMel: Int16Array): void {
  const snr = clamp(levelAboveNoise(tracker, logMel), 0, CLEAN_SNR);
  const overSubtraction = divide(ss.overSubtraction * (CLEAN_SNR - snr), CLEAN_SNR);
  const trusted = isNoiseTrusted(tracker);
  for (let band = 0; band < tracker.bands; band++) {
    const noise = tracker.noiseSpectrum[band];
    const speech = trusted
      ? maximum(logSubtract(logMel[band], noise + overSubtraction), noise + ss.floor)
      : logMel[band];
    ss.smoothed[band] = ss.started ? logBlend(speech, ss.smoothed[band], ss.smoothing) : speech;
    logMel[band] = ss.smoothed[band];
  }
  ss.started = true;
}
