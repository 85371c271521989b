// Subtraction of late reverberation (Lebart, Boucher and Denbigh, 2001), on the mel bands' powers. A room's echoes die away
// exponentially, so those that are over 50 ms late are a share of what was heard 50 ms ago:
//   R[t] = (1 - gamma) R[t - 1] + gamma Y[t]
//   S[t] = max(Y[t] - share R[t - LATE_FRAMES], beta Y[t])
// Powers, the share and beta are LogPower, and gamma is Q15.
import type { Int, LogPower, Q15 } from "../arithmetic/formats.js";
import { maximum } from "../arithmetic/integers.js";
import { logBlend, logSubtract } from "../arithmetic/logarithms.js";
import { NO_INT16 } from "../arithmetic/primitives.js";
import { nats, q15 } from "../arithmetic/units.js";
import { fill16 } from "../arithmetic/vectors.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_LATE_REVERBERATION } from "../model/sections.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";

export const SETTING_LATE_SHARE: Int = 0;
export const SETTING_LATE_FLOOR: Int = 1;
export const SETTING_LATE_SMOOTHING: Int = 2;
export const LATE_FRAMES: Int = 5;

export class LateReverberation {
  share: LogPower = 0;
  floor: LogPower = 0;
  smoothing: Q15 = 0;
  bands: Int = 0;
  /** A ring of R for the last LATE_FRAMES frames, and where the newest starts. */
  heard: Int16Array = NO_INT16;
  newest: Int = 0;
}

export function bindLateReverberation(late: LateReverberation, model: ModelReader, arena: Arena, bands: Int): void {
  late.share = readSetting(model, SECTION_LATE_REVERBERATION, SETTING_LATE_SHARE, nats(-10), 0);
  late.floor = readSetting(model, SECTION_LATE_REVERBERATION, SETTING_LATE_FLOOR, nats(-10), 0);
  late.smoothing = readSetting(model, SECTION_LATE_REVERBERATION, SETTING_LATE_SMOOTHING, 0, q15(0.97656));
  late.bands = bands;
  late.heard = takeInt16(arena, LATE_FRAMES * bands);
}

export function restartLateReverberation(late: LateReverberation): void {
  fill16(late.heard, LATE_FRAMES * late.bands, 0);
  late.newest = 0;
}

export function subtractLateReverberation(late: LateReverberation, logMel: Int16Array): void {
  const heard = late.heard;
  const last = late.newest;
  const oldest = last === (LATE_FRAMES - 1) * late.bands ? 0 : last + late.bands;
  for (let band = 0; band < late.bands; band++) {
    const power = logMel[band];
    logMel[band] = maximum(logSubtract(power, heard[oldest + band] + late.share), power + late.floor);
    heard[oldest + band] = logBlend(heard[last + band], power, late.smoothing);
  }
  late.newest = oldest;
}
