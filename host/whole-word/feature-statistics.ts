// What the feature-side methods must know of clean speech.
import { LifterError } from "../../device/errors.js";
import { CELL_PRIOR_FRAMES, SNR_BAND_SHIFT, SNR_BANDS } from "../../shared/compensation/bfcdcn.js";
import { SNR_SMOOTHING } from "../../shared/compensation/bsdcn.js";
import { CODEWORDS } from "../../shared/compensation/codebook.js";
import { SNR_BINS } from "../../shared/compensation/noise-tracker.js";
import { CALIBRATED_BINS } from "../../shared/compensation/sdcn.js";
import { WHOLE_AREA } from "../../shared/compensation/snr-warping.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as section from "../../shared/model/sections.js";
import * as stage from "../../shared/model/stages.js";
import { type Sections, toFixed16 } from "../model/container.js";
import { equaliserSections, featureSideMethod, inverseDctSection, untrainedSections } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { assembleModel, type Model } from "../model/model.js";
import { codebookSections, type Codewords, nearest, toCodewordTable, trainCodebook } from "./codebook.js";
import { Observer } from "./examples.js";
import { jMappingSections } from "./j-mapping.js";
import { Moments } from "./moments.js";
import { withSilence } from "./padding.js";
import type { Recording } from "./recording.js";
import { type SnrFrame, snrListener } from "./snr-frames.js";
import { loudFrames } from "./topology.js";

/** Calibration aligns its pairs by the codebook. */
const STAGES_WITH_CODEBOOK: number = stage.STAGES_USING_CODEBOOK | stage.STAGES_NEEDING_CALIBRATION;
const STAGES_PAIRING_SNRS: number = stage.STAGE_BSDCN | stage.STAGE_BFCDCN;

function speechMeanSections(stages: number, frontEnd: FrontEndSettings, recordings: Recording[]): Sections {
  const observer = new Observer(
    assembleModel({ method: "", frontEnd }, untrainedSections(stages & stage.STAGE_SS, frontEnd)),
  );
  const speech = new Moments(CEPSTRA);
  const levels: number[] = [];
  for (const recording of recordings) {
    const example = observer.observe(recording);
    for (const frame of loudFrames(example)) {
      speech.add(example.observations, frame * observer.width);
      levels.push(example.observations[frame * observer.width]);
    }
  }
  levels.sort((a, b) => a - b);
  const quantile = (share: number): number => levels[Math.floor(share * levels.length)];
  return equaliserSections(speech.mean(), quantile(0.25), quantile(0.75));
}

/** Each SNR bin's mean, smoothed across bins. One with no frames near it copies the nearest that has some. */
export function smoothedMeans(bins: Moments[]): Float64Array[] {
  const smoothed = bins.map((_, bin) => {
    const near = new Moments(CEPSTRA);
    SNR_SMOOTHING.forEach((weight, tap) => {
      const neighbour = bins[bin + tap - 2] as Moments | undefined;
      if (neighbour) near.add(neighbour.mean(), 0, weight * Math.min(8, neighbour.count));
    });
    return near;
  });
  const filled = [...smoothed.keys()].filter((bin) => smoothed[bin].count > 0);
  return smoothed.map((_, bin) =>
    smoothed[filled.reduce((a, b) => (Math.abs(b - bin) < Math.abs(a - bin) ? b : a))].mean(),
  );
}

export const toCepstraTable = (vectors: Float64Array[]): Int16Array =>
  toFixed16(vectors.length * CEPSTRA, 0, (i) => vectors[Math.floor(i / CEPSTRA)][i % CEPSTRA]);

function snrSections(frames: SnrFrame[]): Sections {
  const bins = Array.from({ length: SNR_BINS }, () => new Moments(CEPSTRA));
  for (const { cepstra, snr } of frames) bins[snr].add(cepstra, 0);
  let below = 0;
  const areas = [0, ...bins.map(({ count }) => Math.round((WHOLE_AREA * (below += count)) / frames.length))];
  return new Map([
    [section.SECTION_SNR_HISTOGRAM, Int16Array.from(areas)],
    [section.SECTION_SNR_MEANS, toCepstraTable(smoothedMeans(bins))],
  ]);
}

function codewordMeans(frames: SnrFrame[], codewords: Codewords): Int16Array {
  const cells = Array.from({ length: SNR_BANDS * CODEWORDS }, (_, cell) => {
    const moments = new Moments(CEPSTRA);
    moments.add(codewords[cell % CODEWORDS].mean, 0, CELL_PRIOR_FRAMES / 10);
    return moments;
  });
  for (const { cepstra, snr } of frames)
    cells[(snr >> SNR_BAND_SHIFT) * CODEWORDS + nearest(codewords, cepstra)].add(cepstra, 0);
  return toCepstraTable(cells.map((cell) => cell.mean()));
}

function restoringSections(stages: number, frontEnd: FrontEndSettings, recordings: Recording[]): Sections {
  const listen = snrListener(frontEnd);
  const all = [...withSilence(recordings, frontEnd.rate)].flatMap(({ samples }) => listen(samples));
  const counted = all.filter(({ heard, trusted }) => heard && trusted);
  const heard = counted.length > 0 ? counted : all;
  const sections: Sections = stages & STAGES_PAIRING_SNRS ? snrSections(heard) : new Map<number, ArrayBufferView>();
  if (!(stages & STAGES_WITH_CODEBOOK)) return sections;
  const codewords = trainCodebook(all);
  if (stages & stage.STAGE_BFCDCN) sections.set(section.SECTION_CODEWORD_MEANS, codewordMeans(heard, codewords));
  if (stages & stage.STAGE_CDCN) sections.set(section.SECTION_INVERSE_DCT, inverseDctSection(frontEnd.filters));
  if (stages & stage.STAGE_FCDCN) {
    const unmoved = Array.from({ length: CALIBRATED_BINS * CODEWORDS }, (_, cell) => codewords[cell % CODEWORDS].mean);
    sections.set(section.SECTION_NOISY_CODEWORDS, toCodewordTable(unmoved));
  }
  return new Map([...sections, ...codebookSections(codewords)]);
}

/** All the sections of a method's feature side, learned from clean speech. */
export function learnFeatureSections(stages: number, frontEnd: FrontEndSettings, recordings: Recording[]): Sections {
  return new Map([
    ...untrainedSections(stages, frontEnd),
    ...(stages & (stage.STAGE_CMS | stage.STAGE_BE) ? speechMeanSections(stages, frontEnd, recordings) : []),
    ...(stages & stage.STAGES_RESTORING ? restoringSections(stages, frontEnd, recordings) : []),
    ...(stages & stage.STAGE_JRASTA && frontEnd.scale === "bark" ? jMappingSections(frontEnd, recordings) : []),
  ]);
}

/** A model with no words that makes a feature-side method's features, its statistics coming from `cleanSpeech`. */
export function featureModelFrom(methodName: string, frontEnd: FrontEndSettings, cleanSpeech: Int16Array[]): Model {
  const { name, stages } = featureSideMethod(methodName);
  const recordings = cleanSpeech
    .filter(({ length }) => length >= frontEnd.windowLength)
    .map((samples) => ({ words: [], samples }));
  if (recordings.length === 0)
    throw new LifterError(name, "there is no speech to learn from", "Give at least a second of it.");
  return assembleModel({ method: name, frontEnd }, learnFeatureSections(stages, frontEnd, recordings));
}
