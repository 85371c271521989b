// Learns the tables of shared/compensation/sdcn.ts from speech that was recorded both clean and in the noise.
import { LifterError } from "../../device/errors.js";
import { SCALE_UNIT } from "../../shared/arithmetic/formats.js";
import { CODEWORD_WIDTH, CODEWORDS } from "../../shared/compensation/codebook.js";
import { CALIBRATED_BINS } from "../../shared/compensation/sdcn.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as section from "../../shared/model/sections.js";
import { STAGE_SDCN, STAGES_NEEDING_CALIBRATION } from "../../shared/model/stages.js";
import { type Sections, unpackSections } from "../model/container.js";
import { assembleModel, type Model } from "../model/model.js";
import { toCodewordTable, weightedDistance } from "./codebook.js";
import { findDelay } from "./delay.js";
import { smoothedMeans, toCepstraTable } from "./feature-statistics.js";
import { Moments } from "./moments.js";
import { snrListener } from "./snr-frames.js";

/** The same speech twice, at the model's rate. Either may start earlier than the other. */
export interface Pair {
  clean: Int16Array;
  noisy: Int16Array;
  /** What a warning calls it. */
  name?: string;
}

export interface CalibrateOptions {
  onWarning?: (message: string) => void;
  onProgress?: (done: number, total: number) => void;
}

interface PairedFrame {
  noisy: Int16Array;
  /** Clean minus noisy. */
  correction: Float64Array;
}

/** Unrelated speech seldom correlates this well. */
const LEAST_LIKENESS: number = 0.12;
const EM_ROUNDS: number = 4;
/** Each codeword's vector leans on its bin's, as if that had been seen in this many frames. */
const BIN_PRIOR_FRAMES: number = 10;

/** The frames of each SNR bin. Where the clean take has ended or not begun, `silence` stands for it. */
function pairFrames(model: Model, pairs: Pair[], silence: Int16Array, options: CalibrateOptions): PairedFrame[][] {
  const listen = snrListener(model.frontEnd);
  const { hop } = model.frontEnd;
  const bins: PairedFrame[][] = Array.from({ length: CALIBRATED_BINS }, () => []);
  pairs.forEach(({ clean, noisy, name }, index) => {
    options.onProgress?.(index, pairs.length);
    const { delay, likeness } =
      Math.min(clean.length, noisy.length) < hop ? { delay: 0, likeness: 0 } : findDelay(clean, noisy);
    if (likeness < LEAST_LIKENESS) {
      options.onWarning?.(`${name ?? `pair ${index + 1}`}: left out, as it does not sound like its clean recording.`);
      return;
    }
    const framesLate = Math.ceil(delay / hop);
    const cleanFrames = listen(clean.subarray(framesLate * hop - delay));
    listen(noisy).forEach(({ cepstra, snr, speech }, frame) => {
      const target = cleanFrames[frame - framesLate]?.cepstra ?? (speech ? undefined : silence);
      if (!target) return;
      const correction = Float64Array.from(cepstra, (value, i) => target[i] - value);
      bins[Math.min(snr, CALIBRATED_BINS - 1)].push({ noisy: cepstra, correction });
    });
  });
  return bins;
}

/** Where each clean codeword turns up in one bin's noisy frames: c_k - r_k, with r_k by EM from the bin's own vector. */
function noisyCodewords(
  frames: PairedFrame[],
  start: Float64Array,
  codewords: Int16Array[],
  variance: Float64Array,
): Float64Array[] {
  const moved = (corrections: Float64Array[]): Float64Array[] =>
    corrections.map((correction, k) => correction.map((value, i) => codewords[k][i] - value));
  let centres = moved(codewords.map(() => start));
  const posteriors = new Float64Array(CODEWORDS);
  for (let round = 0; round < EM_ROUNDS; round++) {
    const cells = codewords.map(() => new Moments(CEPSTRA));
    for (const cell of cells) cell.add(start, 0, BIN_PRIOR_FRAMES);
    for (const { noisy, correction } of frames) {
      let [least, total] = [Infinity, 0];
      for (let k = 0; k < CODEWORDS; k++)
        least = Math.min(least, (posteriors[k] = weightedDistance(noisy, centres[k], variance)));
      for (let k = 0; k < CODEWORDS; k++) total += posteriors[k] = Math.exp(least - posteriors[k]);
      for (let k = 0; k < CODEWORDS; k++) if (posteriors[k] > 0.01) cells[k].add(correction, 0, posteriors[k] / total);
    }
    centres = moved(cells.map((cell) => cell.mean()));
  }
  return centres;
}

/** Throws unless the model's method is one that is calibrated. `name` is what the error calls it. */
export function checkCalibrates({ method, stages }: Model, name: string = "model"): void {
  if (stages & STAGES_NEEDING_CALIBRATION) return;
  throw new LifterError(
    name,
    `its method, ${method}, takes no calibration`,
    "Train a model with --method sdcn or fcdcn.",
  );
}

/** A copy of an `sdcn` or `fcdcn` model that corrects for the room in which the noisy recordings were made. */
export function calibrate(model: Model, pairs: Pair[], options: CalibrateOptions = {}): Model {
  checkCalibrates(model);
  const stored = unpackSections(model.bytes);
  const [table, scales] = [stored.get(section.SECTION_CODEBOOK), stored.get(section.SECTION_CODEBOOK_SCALES)];
  if (!table || !scales) throw new LifterError("model", "it has no codebook", "Make it with `lifter train`.");
  const values = new Int16Array(table.slice().buffer);
  const codewords = Array.from({ length: CODEWORDS }, (_, k) =>
    values.subarray(k * CODEWORD_WIDTH, k * CODEWORD_WIDTH + CEPSTRA),
  );
  const bins = pairFrames(model, pairs, codewords[0], options);
  if (bins.every((frames) => frames.length === 0)) {
    throw new LifterError(
      "calibration",
      "no noisy recording matches its clean one",
      "Record the same speech with both microphones at once.",
    );
  }
  const corrections = smoothedMeans(
    bins.map((frames) => {
      const moments = new Moments(CEPSTRA);
      for (const { correction } of frames) moments.add(correction, 0);
      return moments;
    }),
  );
  const sections: Sections = new Map(stored);
  if (model.stages & STAGE_SDCN)
    return assembleModel(model, sections.set(section.SECTION_SNR_CORRECTIONS, toCepstraTable(corrections)));
  const variance = Float64Array.from(scales, (scale) => (SCALE_UNIT / scale) ** 2);
  const centres = bins.flatMap((frames, bin) => noisyCodewords(frames, corrections[bin], codewords, variance));
  return assembleModel(model, sections.set(section.SECTION_NOISY_CODEWORDS, toCodewordTable(centres)));
}
