// What cmc, state-wiener and novo must know of the training speech, besides its models.
import { LOG_POWER_SHIFT } from "../../shared/arithmetic/formats.js";
import * as section from "../../shared/model/sections.js";
import * as stage from "../../shared/model/stages.js";
import { SETTING_NOISE_OFFSET, SETTING_SPEECH_POWER } from "../../shared/whole-word/adaptation/composer.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import { WIENER_FIELDS, WIENER_TAPS } from "../../shared/whole-word/scoring/state-wiener.js";
import { bell, fromDb, seededRandom } from "../../sim/sounds.js";
import { type Sections, settingsSection, toFixed16 } from "../model/container.js";
import { featureModel, inverseDctSection } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { alignExample } from "./baum-welch.js";
import { Observer } from "./examples.js";
import { clampTo, type Example, type Hmm } from "./hmm.js";
import { Moments } from "./moments.js";
import type { Recording } from "./recording.js";
import { Scorer } from "./scorer.js";
import { speechPower } from "./topology.js";

const UNIT: number = 2 ** LOG_POWER_SHIFT;
const LEVEL_DOUBT_DB: number = 2.5;
const GREATEST_CORRELATION: number = 16;

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

/** The takes at about one level, their usual one. These methods match the level themselves, to within a few dB. */
export function atOneLevel(recordings: Recording[], frontEnd: FrontEndSettings): Recording[] {
  const observer = new Observer(featureModel("none", frontEnd));
  const powers = recordings.map((recording) => speechPower(observer.observe(recording)));
  const usual = meanOf(powers);
  const random = seededRandom(7);
  return recordings.map(({ words, samples }, index) => {
    const peak = samples.reduce((largest, sample) => Math.max(largest, Math.abs(sample)), 1);
    const gain = Math.min(32767 / peak, Math.exp((usual - powers[index]) / 2) * fromDb(LEVEL_DOUBT_DB * bell(random)));
    return { words, samples: toFixed16(samples.length, 0, (i) => gain * samples[i]) };
  });
}

/** How far the mean log that `observer` keeps of steady noise lies below the log of that noise's mean power. */
function noiseOffset(observer: Observer): number {
  const { frontEnd } = observer.model;
  const random = seededRandom(5);
  const noise = { words: [], samples: Int16Array.from({ length: 5 * frontEnd.rate }, () => 1000 * bell(random)) };
  const [raw, kept] = [new Observer(featureModel("none", frontEnd)).observe(noise), observer.observe(noise)];
  const meanPowers = new Float64Array(frontEnd.filters);
  raw.logMel.forEach((logPower, i) => (meanPowers[i % frontEnd.filters] += Math.exp(logPower / UNIT) / raw.frames));
  const logMean = meanPowers.reduce((sum, power) => sum + Math.log(power), 0) / frontEnd.filters;
  return Math.min(0, kept.logMel.reduce((sum, logPower) => sum + logPower, 0) / UNIT / kept.logMel.length - logMean);
}

/** Calls `visit` for each frame with its likeliest state, and for speech with the background too. */
function visitStates(
  hmm: Hmm,
  scorer: Scorer,
  examples: Example[],
  visit: (example: Example, frame: number, state: number) => void,
): void {
  for (const example of examples) {
    alignExample(hmm, scorer, example, (frame, node, probability, { nodeStates }) => {
      if (probability <= 0.5) return;
      visit(example, frame, nodeStates[node]);
      if (nodeStates[node] !== SILENCE_STATE) visit(example, frame, BACKGROUND_STATE);
    });
  }
}

/** Each Gaussian's mean log spectrum. One that won no frame takes the mean of all. */
function gaussianSpectra(hmm: Hmm, examples: Example[], bands: number): Int16Array {
  const scorer = new Scorer(hmm);
  const spectra = hmm.mixtures.flat().map(() => new Moments(bands));
  const all = new Moments(bands);
  visitStates(hmm, scorer, examples, ({ observations, logMel }, frame, state) => {
    scorer.best(state, observations, frame * hmm.width);
    spectra[scorer.winner].add(logMel, frame * bands);
    all.add(logMel, frame * bands);
  });
  const means = spectra.map((own) => (own.count > 0 ? own : all).mean());
  return toFixed16(means.length * bands, 0, (i) => means[Math.floor(i / bands)][i % bands]);
}

/** Per state and band: the mean power, and the power's autocorrelation over its squared mean at each lag. */
function stateCorrelations(hmm: Hmm, examples: Example[], bands: number): Int16Array {
  const sums = new Float64Array(hmm.mixtures.length * bands * WIENER_FIELDS);
  const counts = new Float64Array(hmm.mixtures.length);
  visitStates(hmm, new Scorer(hmm), examples, ({ logMel }, frame, state) => {
    counts[state]++;
    for (let band = 0, at = state * bands * WIENER_FIELDS; band < bands; band++, at += WIENER_FIELDS) {
      const power = Math.exp(logMel[frame * bands + band] / UNIT);
      sums[at] += power;
      // The squared difference, unlike the product, cannot make a lag exceed lag 0 where the state's power is falling.
      for (let lag = 1; lag < WIENER_TAPS; lag++)
        sums[at + 1 + lag] += (power - Math.exp(logMel[Math.max(0, frame - lag) * bands + band] / UNIT)) ** 2 / 2;
      sums[at + 1] += power * power;
    }
  });
  return toFixed16(sums.length, 0, (i) => {
    const at = i - (i % WIENER_FIELDS);
    const count = counts[Math.floor(i / (bands * WIENER_FIELDS))];
    if (count === 0) return i === at ? 0 : 1024;
    if (i === at) return UNIT * Math.log(sums[at] / count);
    const variance = clampTo((count * sums[at + 1]) / sums[at] ** 2, 1, GREATEST_CORRELATION) - 1;
    const scatter = Math.max(1e-9, sums[at + 1] - sums[at] ** 2 / count);
    return 1024 * (1 + variance * (i === at + 1 ? 1 : Math.max(0, 1 - sums[i] / scatter)));
  });
}

export function compositionSections(stages: number, hmm: Hmm, observer: Observer, examples: Example[]): Sections {
  const bands = observer.model.frontEnd.filters;
  const settings = {
    [SETTING_SPEECH_POWER]: UNIT * meanOf(examples.map(speechPower)),
    [SETTING_NOISE_OFFSET]: UNIT * noiseOffset(observer),
  };
  const sections: Sections = new Map([[section.SECTION_COMPOSER, settingsSection(settings)]]);
  if (stages & stage.STAGE_NOVO) sections.set(section.SECTION_INVERSE_DCT, inverseDctSection(bands));
  if (stages & stage.STAGE_CMC) sections.set(section.SECTION_GAUSSIAN_SPECTRA, gaussianSpectra(hmm, examples, bands));
  if (stages & stage.STAGE_STATE_WIENER)
    sections.set(section.SECTION_STATE_CORRELATIONS, stateCorrelations(hmm, examples, bands));
  return sections;
}
