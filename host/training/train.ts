import { LifterError } from "../../device/errors.js";
import { MAX_VOCABULARY } from "../../shared/decoder/network.js";
import { SECTION_SCHEDULE } from "../../shared/model/sections.js";
import { STAGE_VTS } from "../../shared/model/stages.js";
import { trainVts } from "./vts/recipe.js";
import { resample } from "../audio/resample.js";
import { isSilent, type Take } from "../audio/takes.js";
import { toFixed16 } from "../model/container.js";
import { defaultFrontEnd, type FrontEndSettings } from "../model/front-end-tables.js";
import { DEFAULT_METHOD, findMethod } from "../model/methods.js";
import { assembleModel, type Model } from "../model/model.js";
import { Observer, type Recording } from "./examples.js";
import { learnFeatureSections } from "./feature-statistics.js";
import { learnGrammar } from "./grammar.js";
import { acousticSections, networkSections, scheduleSection } from "./pack.js";
import { copiesFor, withSilence } from "./padding.js";
import { trainWordModels, WORD_MODEL_PASSES } from "./word-models.js";

export interface TrainOptions {
  /** A name from METHODS. Default: the most accurate. */
  method?: string;
  /** Changes to the front end. The rate is 16000 if most takes have at least that, and otherwise 8000. */
  frontEnd?: Partial<FrontEndSettings>;
  /** The largest that the model may be. */
  maxBytes?: number;
  /** Gives every Gaussian one fixed variance, pooled over all states. */
  grandVariance?: boolean;
  /** Kept in the model: where the data came from, and under what licence. */
  credits?: string;
  onProgress?: (done: number, total: number, label?: string) => void;
}

function atRate({ audio }: Take, rate: number): Int16Array {
  if (audio.rate === rate) return audio.samples;
  const samples = resample(audio.samples, audio.rate, rate);
  return toFixed16(samples.length, 0, (i) => samples[i]);
}

/** Trains a model from recordings and their words. The same takes and options always give the same bytes. */
export function train(takes: Take[], options: TrainOptions = {}): Model {
  const method = findMethod(options.method ?? DEFAULT_METHOD);
  const usable = takes.filter(({ words, audio }) => words.length > 0 && !isSilent(audio));
  const names = [...new Set(usable.flatMap(({ words }) => words))].sort();
  if (names.length === 0 || names.length > MAX_VOCABULARY) throw new LifterError("takes", "none", "More.");
  const wideband = usable.filter(({ audio }) => audio.rate >= 16000).length > usable.length / 2;
  const frontEnd = { ...defaultFrontEnd(options.frontEnd?.rate ?? (wideband ? 16000 : 8000)), ...options.frontEnd };
  const description = { method: method.name, frontEnd, credits: options.credits };
  const recordings: Recording[] = usable.map((take) => ({
    words: take.words.map((word) => names.indexOf(word)),
    samples: atRate(take, frontEnd.rate),
  }));
  const featureSections = learnFeatureSections(method.stages, frontEnd, recordings);
  const observer = new Observer(assembleModel(description, featureSections));
  const examples = Array.from(withSilence(recordings, frontEnd.rate), (recording) => observer.observe(recording));
  const mostGaussians = Math.min(
    23 * Math.max(10, names.length),
    Math.floor(((options.maxBytes ?? Infinity) - 7000) / 124),
  );
  const recipe = {
    names,
    dimensions: observer.dimensions,
    width: observer.width,
    mostStates: mostGaussians,
    mostGaussians,
    silenceGaussians: 8,
    backgroundGaussians: 16,
    grandVariance: options.grandVariance ?? false,
    copies: copiesFor(recordings.length),
  };
  let passes = 0;
  const onPass = (): void => options.onProgress?.(++passes, WORD_MODEL_PASSES);
  const transcripts = recordings.map(({ words }) => words);
  const grammar = learnGrammar(names.length, transcripts, true);
  const { hmm, sections: own } =
    method.stages & STAGE_VTS
      ? trainVts({
          observer,
          recordings,
          examples,
          recipe,
          grammar,
          noises: [],
          onPass,
          onCopy: (a, b) => options.onProgress?.(a, b),
        })
      : { hmm: trainWordModels(examples, recipe, onPass), sections: [] };
  const sections = new Map([...featureSections, ...acousticSections(hmm), ...networkSections(hmm, grammar), ...own]);
  sections.set(
    SECTION_SCHEDULE,
    scheduleSection(
      hmm,
      transcripts.some((words) => words.length > 1),
    ),
  );
  return assembleModel(description, sections);
}
