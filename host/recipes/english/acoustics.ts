// What voices and microphones do to a mel spectrogram. It is far cheaper here than on samples, so no two passes
// over the speech are alike. Powers are frame by frame, PHONE_BANDS to a frame.
import { LOG_POWER_SHIFT } from "../../../shared/arithmetic/formats.js";
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { filterCorners } from "../../model/front-end-tables.js";
import { bell, between, type Random, seededRandom } from "../../../sim/sounds.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";

/** V8 folds a module's own constants into its loops, but not imported ones. */
const BANDS: number = PHONE_BANDS;
export const NAT: number = 2 ** LOG_POWER_SHIFT;
export const powerRatio = (decibels: number): number => 10 ** (decibels / 10);

const { rate, preEmphasis, logFloor } = ENGLISH_FRONT_END;
const CORNERS: number[] = filterCorners(ENGLISH_FRONT_END);
const CENTRES: number[] = CORNERS.slice(1, -1);
const EMPHASIS: number[] = CENTRES.map(
  (hz) => 1 + preEmphasis ** 2 - 2 * preEmphasis * Math.cos((2 * Math.PI * hz) / rate),
);
const DE_EMPHASIS: Float32Array = Float32Array.from(EMPHASIS, (gain) => 1 / gain);
/** Each band's share of white noise. */
const WHITE: number[] = CENTRES.map((_, band) => (EMPHASIS[band] * (CORNERS[band + 2] - CORNERS[band])) / rate);
/** The de-emphasised power of a frame whose samples have an RMS of 1. */
const UNIT_POWER: number = 160 * 256;

const [LOWEST_NATS, STEPS_A_NAT]: number[] = [-24, 64];
const LAST_STEP: number = 64 * STEPS_A_NAT;
const POWERS: Float32Array = Float32Array.from({ length: LAST_STEP + 1 }, (_, i) =>
  Math.exp(LOWEST_NATS + i / STEPS_A_NAT),
);
export const FLOOR: number = logFloor * NAT;
const EXPONENT_LOGS: Int32Array = Int32Array.from({ length: 256 }, (_, i) => NAT * Math.min(40, (i - 127) * Math.LN2));
const MANTISSA_LOGS: Int32Array = Int32Array.from({ length: 1024 }, (_, i) => NAT * Math.log(1 + (i + 0.5) / 1024));
const DRAWS: number = 1 << 14;
const NORMALS: Float32Array = Float32Array.from({ length: DRAWS }, bell.bind(undefined, seededRandom(2)));
/** A band of few bins fluctuates more. */
const ROUGHNESS: Float32Array = Float32Array.from(CENTRES, (_, band) =>
  Math.sqrt(40 / (CORNERS[band + 2] - CORNERS[band])),
);

const RIPPLES: number[][] = CENTRES.map((_, band) =>
  [1, 2, 3, 4, 5].map((turns) => Math.cos((Math.PI * turns * (band + 0.5)) / BANDS)),
);

const anyDraw = (random: Random): number => Math.floor(random() * DRAWS);

/** A microphone's response in nats: a few broad ripples, some narrow ones, and perhaps a cut at either end. */
export function randomResponse(random: Random, decibels: number): number[] {
  const sizes = [1.3, 1, 0.7, 0.5, 0.4].map((size) => size * decibels * bell(random));
  const lowCut = random() < 0.3 ? between(random, 80, 450) : 0;
  const highCut = random() < 0.15 ? 900 * 7 ** random() : Infinity;
  const shelf = powerRatio(-between(random, 10, 35));
  return CENTRES.map((hz, band) => {
    const curve = RIPPLES[band].reduce((sum, ripple, i) => sum + sizes[i] * ripple, 0);
    const cuts = (shelf + 1 / (1 + (hz / highCut) ** 4)) / (1 + (lowCut / hz) ** 4);
    return Math.log(cuts) + (Math.LN10 / 10) * (curve + 0.3 * decibels * bell(random));
  });
}

/** The powers of `logMel` with every frequency times `warp`, its logs times `contrast`, and `response` added. */
export function toPowers(logMel: Int16Array, warp: number, contrast: number, response: number[]): Float32Array {
  const powers = new Float32Array(logMel.length);
  const scale = (contrast * STEPS_A_NAT) / NAT;
  for (let band = 0; band < BANDS; band++) {
    const hz = Math.min(CENTRES[BANDS - 1] - 1, Math.max(CENTRES[0], CENTRES[band] / warp));
    const below = CENTRES.findLastIndex((centre) => centre <= hz);
    const [above, before, after] = [below + 1, Math.max(0, below - 1), Math.min(BANDS - 1, below + 2)];
    // A cubic, as a straight line between bands would blur the formants.
    const t = (hz - CENTRES[below]) / (CENTRES[above] - CENTRES[below]);
    const w0 = -0.5 * t * (1 - t) ** 2 * scale;
    const w1 = (1 - t * t * (2.5 - 1.5 * t)) * scale;
    const w3 = -0.5 * t * t * (1 - t) * scale;
    const w2 = scale - w0 - w1 - w3;
    const offset = (response[band] - LOWEST_NATS) * STEPS_A_NAT;
    for (let at = 0; at < logMel.length; at += BANDS) {
      const index =
        w0 * logMel[at + before] + w1 * logMel[at + below] + w2 * logMel[at + above] + w3 * logMel[at + after];
      const step = (index + offset) | 0;
      powers[at + band] = POWERS[step < 0 ? 0 : step > LAST_STEP ? LAST_STEP : step];
    }
  }
  return powers;
}

/** Each frame's power as a sound level meter would have it, without the front end's pre-emphasis. */
export function framePowers(powers: Float32Array): Float32Array {
  const totals = new Float32Array(powers.length / BANDS);
  for (let frame = 0, at = 0; frame < totals.length; frame++) {
    let total = 0;
    for (let band = 0; band < BANDS; band++) total += powers[at++] * DE_EMPHASIS[band];
    totals[frame] = total;
  }
  return totals;
}

/** Adds `gain` times another sound. The two interfere, so a band may be more or less than their sum. */
export function mixIn(powers: Float32Array, other: Float32Array, gain: number, random: Random): void {
  for (let at = 0, draw = anyDraw(random); at < powers.length; at++, draw++) {
    const own = powers[at];
    const added = gain * other[at];
    const alignment = NORMALS[draw & (DRAWS - 1)] * ROUGHNESS[at & (BANDS - 1)];
    powers[at] = own + added + (alignment < -1.7 ? -1.7 : alignment) * Math.sqrt(own * added);
  }
}

/** Turns the gain down after loud frames, as automatic gain control does. `level` is the power that it leaves alone. */
export function compress(powers: Float32Array, level: number, random: Random): void {
  const [release, strength] = [between(random, 0.9, 0.99), between(random, 0.3, 0.9)];
  let envelope = 0;
  framePowers(powers).forEach((power, frame) => {
    envelope = Math.max(power, release * envelope);
    const gain = (envelope / level + 0.01) ** -strength;
    for (let at = frame * BANDS; at < (frame + 1) * BANDS; at++) powers[at] *= gain;
  });
}

/** Removes all above `hertz`, as a lower sample rate does. What is left there is the window's leakage. */
export function cutOff(powers: Float32Array, hertz: number, random: Random): void {
  const passed = Float32Array.from(CENTRES, (hz) => 1 / (1 + (hz / hertz) ** 60));
  const leakage = powerRatio(-between(random, 38, 56));
  for (let at = 0, draw = anyDraw(random); at < powers.length; at += BANDS, draw++) {
    let total = 0;
    for (let band = 0; band < BANDS; band++) total += powers[at + band] *= passed[band];
    const leaked = total * leakage * Math.exp(0.8 * NORMALS[draw & (DRAWS - 1)]);
    for (let band = 0; band < BANDS; band++) powers[at + band] += leaked;
  }
}

/** What the front end would give if a frame of power `level` had an RMS of `rms` steps, over white noise of `hiss`. */
export function toLogMel(powers: Float32Array, level: number, rms: number, hiss: number, random: Random): Int16Array {
  const gain = (UNIT_POWER * rms * rms) / level;
  const floors = Float32Array.from(WHITE, (share) => share * UNIT_POWER * hiss * hiss);
  for (let at = 0, draw = anyDraw(random); at < powers.length; at++, draw++) {
    const band = at & (BANDS - 1);
    const swing = 1 + 0.5 * ROUGHNESS[band] * NORMALS[draw & (DRAWS - 1)];
    powers[at] = gain * powers[at] + floors[band] * swing * swing;
  }
  const bits = new Int32Array(powers.buffer);
  const logMel = new Int16Array(powers.length);
  for (let at = 0; at < bits.length; at++) {
    const log = EXPONENT_LOGS[(bits[at] >> 23) & 255] + MANTISSA_LOGS[(bits[at] >> 13) & 1023];
    logMel[at] = log < FLOOR ? FLOOR : log;
  }
  return logMel;
}
