// The sections of shared/whole-word/search/verifier.ts, and their calibration.
import { readFileSync } from "node:fs";
import { packagePath } from "../../../device/package-root.js";
import * as section from "../../../shared/model/sections.js";
import { isToneFrame } from "../../../shared/whole-word/search/tones.js";
import {
  SETTING_LENIENCE,
  SETTING_STRICTNESS,
  SETTING_TONE_POINTS,
  SETTING_VERIFIER_BIAS,
} from "../../../shared/whole-word/search/verifier.js";
import { type Sections, settingsSection, unpackSections } from "../../model/container.js";
import { assembleModel, type Model } from "../../model/model.js";
import { spotting } from "../../model/spotting.js";
import { Simulator } from "../../simulator.js";
import { clampTo, type Example, type Hmm } from "../hmm.js";
import { OTHER_WORDS, otherWords } from "./other-words.js";

/** As host/recipes/background/fit-verifier.ts writes them. */
export interface VerifierWeights {
  word: number[];
  pause: number[];
  /** A model's bias is `bias` less `slope` times its readiness to accept other words. */
  bias: number;
  slope: number;
}

export const VERIFIER_FILE: string = "host/models/verifier.json";
/** The bias while readiness is measured, which keeps the best of the other words within 0 to 100. */
const MEASURING_BIAS: number = 70;
const BEST_SHARE: number = 0.15;
/** Takes of each word. So few are taken for one voice, which needs no lenience, and so many get the most. */
const [ONE_VOICE_TAKES, MANY_VOICES_TAKES]: number[] = [10, 100];
const [MOST_LENIENCE, TONE_POINTS]: number[] = [32, 80];
/** A spoken take has fewer frames than this that pass for a tone's. */
const TONE_FRAMES_OF_VOICE: number = 3;

export const verifierWeights = (): VerifierWeights =>
  JSON.parse(readFileSync(packagePath(VERIFIER_FILE), "utf8")) as VerifierWeights;

export function weightSections({ word, pause }: VerifierWeights, bias: number): Sections {
  return new Map<number, ArrayBufferView>([
    [section.SECTION_VERIFIER, settingsSection({ [SETTING_VERIFIER_BIAS]: bias })],
    [section.SECTION_WORD_WEIGHTS, Int16Array.from(word)],
    [section.SECTION_PAUSE_WEIGHTS, Int16Array.from(pause)],
  ]);
}

export function verifierSections({ words }: Hmm): Sections {
  const lengths = Int16Array.from(words, ({ stay }) => stay.reduce((sum, p) => sum + 1 / (1 - p), 0));
  return weightSections(verifierWeights(), 0).set(section.SECTION_WORD_LENGTHS, lengths);
}

const withSections = (model: Model, sections: Sections): Model =>
  assembleModel(model, new Map([...unpackSections(model.bytes), ...sections]));

/** The mean points, before any bias, of the other words that the model likes best. */
export function readiness(model: Model, weights: VerifierWeights): number {
  const probe = spotting(withSections(model, weightSections(weights, MEASURING_BIAS)));
  const simulator = new Simulator(probe, { listening: true, sensitivity: 100 });
  const heard = [...otherWords(model.frontEnd.rate).flatMap((word) => simulator.push(word)), ...simulator.finish()];
  const count = Math.round(BEST_SHARE * OTHER_WORDS);
  const best = heard
    .filter(({ event }) => event !== "sleep")
    .map(({ confidence }) => 100 * confidence)
    .sort((a, b) => b - a)
    .slice(0, count);
  return best.reduce((sum, points) => sum + points, 0) / count - MEASURING_BIAS;
}

/** Whether the takes of some command are whistles or tones. */
function hasTones(takes: Example[], bands: number): boolean {
  const excess = new Map<number, number>();
  for (const { words, frames, logMel } of takes) {
    let count = (excess.get(words[0]) ?? 0) - TONE_FRAMES_OF_VOICE;
    for (let at = 0; at < (frames - 2) * bands; at += bands)
      if (isToneFrame(logMel, at, at + bands, at + 2 * bands, bands)) count++;
    excess.set(words[0], count);
  }
  return [...excess.values()].some((count) => count > 0);
}

/** Short words, many words and many speakers all let more through, so such a model asks more of each. */
export function calibrateVerifier(model: Model, takes: Example[]): Model {
  const weights = verifierWeights();
  const voices =
    Math.log(takes.length / model.words.length / ONE_VOICE_TAKES) / Math.log(MANY_VOICES_TAKES / ONE_VOICE_TAKES);
  const settings = settingsSection({
    [SETTING_VERIFIER_BIAS]: weights.bias - weights.slope * readiness(model, weights),
    [SETTING_LENIENCE]: MOST_LENIENCE * clampTo(voices, 0, 1),
    [SETTING_STRICTNESS]: 100 * clampTo(1 - voices, 0, 1),
    [SETTING_TONE_POINTS]: hasTones(takes, model.frontEnd.filters) ? 0 : TONE_POINTS,
  });
  return withSections(model, new Map([[section.SECTION_VERIFIER, settings]]));
}
