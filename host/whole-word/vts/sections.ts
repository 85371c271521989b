// The tables and settings that vts reads on the board.
import { LOG_POWER_SHIFT, SCALE_UNIT } from "../../../shared/arithmetic/formats.js";
import * as section from "../../../shared/model/sections.js";
import {
  SETTING_CHANNEL_PRIOR_WEIGHT,
  SETTING_NOISE_MEMORY_FRAMES,
  SETTING_NOISE_PRIOR_FRAMES,
} from "../../../shared/whole-word/adaptation/vts/reestimation.js";
import * as vts from "../../../shared/whole-word/adaptation/vts/taylor-series.js";
import * as adapter from "../../../shared/whole-word/adaptation/vts/vts-adapter.js";
import { type Sections, settingsSection, toFixed16 } from "../../model/container.js";
import { inverseDctSection } from "../../model/feature-model.js";
import { clampTo, type Hmm } from "../hmm.js";
import { toScores } from "../pack.js";
import { CHANNEL_PRIOR_WEIGHT, CHANNEL_VARIANCE, DRIFT_VARIANCE } from "./channels.js";
import { MIXING_POWER } from "./linearisation.js";
import { NOISE_PRIOR_FRAMES } from "./noisy-copies.js";

/** Nats a frame. A masked state is much like the noise, and without this a path may linger in one after its word. */
const NOISE_BONUS: number = 0.5;

function curves(): Int16Array {
  return toFixed16(2 * vts.CURVE_POINTS, 0, (i) => {
    const ratio = Math.exp(-MIXING_POWER * (i >> 1) * 2 ** (vts.CURVE_STEP_SHIFT - LOG_POWER_SHIFT));
    return i % 2 ? (2 ** 14 * ratio) / (1 + ratio) : (2 ** LOG_POWER_SHIFT * Math.log(1 + ratio)) / MIXING_POWER;
  });
}

/** `speechPeak` is the usual peak of c0 in a take, and `steadyVariance` that of steady noise's features. */
export function vtsSections(hmm: Hmm, bands: number, speechPeak: number, steadyVariance: Float64Array): Sections {
  const scales = Uint8Array.from({ length: vts.SCALE_POINTS }, (_, index) => {
    const octave = index >> 4;
    const middle = (16 + (index % 16)) * 2 ** octave + (2 ** octave - 1) / 2;
    return clampTo(Math.round(SCALE_UNIT / Math.sqrt(middle * 2 ** vts.VARIANCE_SHIFT)), 1, 255);
  });
  const priors = [...steadyVariance, ...CHANNEL_VARIANCE, ...DRIFT_VARIANCE];
  const settings = {
    [vts.SETTING_SERIES_GAIN]: 32768 / Math.sqrt(2 * bands),
    [SETTING_CHANNEL_PRIOR_WEIGHT]: CHANNEL_PRIOR_WEIGHT,
    [SETTING_NOISE_PRIOR_FRAMES]: NOISE_PRIOR_FRAMES,
    [SETTING_NOISE_MEMORY_FRAMES]: 60,
    [adapter.SETTING_SPEECH_PEAK]: speechPeak,
    [adapter.SETTING_REDECODINGS]: 2,
    [adapter.SETTING_REDECODING_GAIN]: 24,
  };
  return new Map<number, ArrayBufferView>([
    [section.SECTION_INVERSE_DCT, inverseDctSection(bands)],
    [section.SECTION_VTS, settingsSection(settings)],
    [section.SECTION_VTS_CURVES, curves()],
    [section.SECTION_VTS_PRIORS, toFixed16(priors.length, -vts.VARIANCE_SHIFT, (i) => priors[i])],
    [section.SECTION_SCALE_TABLE, scales],
    [section.SECTION_LOG_SCALE_TABLE, toFixed16(scales.length, 10, (index) => Math.log(scales[index]))],
    [
      section.SECTION_LOG_WEIGHTS,
      toScores(
        hmm.mixtures
          .flat()
          .map(({ weight }, index) => Math.log(weight) + (index < vts.NOISE_GAUSSIANS ? NOISE_BONUS : 0)),
      ),
    ],
  ]);
}
