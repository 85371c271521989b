import { isDeepStrictEqual } from "node:util";
import { LifterError } from "../../device/errors.js";
import { SECTION_J_MAPS } from "../../shared/compensation/critical-bands.js";
import { SECTION_ENDPOINTER } from "../../shared/listening/endpointer.js";
import { MAX_MODEL_BYTES } from "../../shared/model/reader.js";
import { SECTION_METHOD, SECTION_SCHEDULE } from "../../shared/model/sections.js";
import * as stage from "../../shared/model/stages.js";
import { type Audio, resampleAudio } from "../audio/read.js";
import type { Take } from "../audio/takes.js";
import type { Sections } from "../model/container.js";
import { endpointerSection, type PauseOptions } from "../model/endpointer.js";
import { frontEndFor, methodSection } from "../model/feature-model.js";
import { defaultFrontEnd, type FrontEndSettings } from "../model/front-end-tables.js";
import { DEFAULT_METHOD, findMethod } from "../model/methods.js";
import { assembleModel, type Model } from "../model/model.js";
import { atOneLevel, compositionSections } from "./composition-statistics.js";
import { confidenceSections } from "./confidence.js";
import { makeExamples, Observer } from "./examples.js";
import { learnFeatureSections } from "./feature-statistics.js";
import { grammarBytes, learnGrammar, MAPPED_RASTA_PENALTY } from "./grammar.js";
import { acousticSections, wordGraphSections, scheduleSection } from "./pack.js";
import { copiesFor } from "./padding.js";
import { joinPhrases, phrasePauseSections } from "./phrases.js";
import type { Recording } from "./recording.js";
import { toRecordings, usableTakes, vocabularyOf } from "./recordings.js";
import { planSize } from "./sizing.js";
import { trimTake } from "./trimming.js";
import { keepVocabulary } from "./vocabulary.js";
import { trainVts } from "./vts/recipe.js";
import { planWaking, type WakeOptions } from "./wake.js";
import { type Recipe, trainWordModels, WORD_MODEL_PASSES } from "./word-models.js";

export interface TrainOptions extends WakeOptions, PauseOptions {
  /** A name from METHODS. Default: vts, the most accurate. */
  method?: string;
  /** Changes to the front end. Its rate is 16000 if most takes have at least that, and otherwise 8000. */
  frontEnd?: Partial<FrontEndSettings>;
  /** The largest that the model may be. */
  maxBytes?: number;
  /** The only words to learn. They are cut out of any sentences, and learned as commands. */
  vocabulary?: string[];
  /** Learn the words of repeated phrases one by one, for any order. The default is that each phrase is a command. */
  sentences?: boolean;
  /** The states of every word, 3 to 24. Default: what suits each word's length. */
  states?: number;
  /** The most Gaussians in a word's state. Default: what its data can bear. */
  mixtures?: number;
  /** Gives every Gaussian one fixed variance, pooled over all states. Not for vts. */
  grandVariance?: boolean;
  /** For the methods that track noise: use the fifth of a second before the speech, not the last second of pauses. */
  localNoise?: boolean;
  /** For vts: recordings of noise to train with, besides synthetic noise. */
  noises?: Audio[];
  /** For vts: the noisy copies to make of each take. Default: 3 to 40, fewer for more speech. */
  epochs?: number;
  /** False leaves out the verifier, and its code from an Espruino board. Talk then draws far more false reports. */
  verifier?: boolean;
  /** Kept in the model: where the data came from, and under what licence. */
  credits?: string;
  onWarning?: (message: string) => void;
  /** Each label counts from zero to its own total. */
  onProgress?: (done: number, total: number, label?: string) => void;
}

const LOCAL_NOISE_FRAMES: number = 20;

function checkOptions(name: string, stages: number, options: TrainOptions): void {
  for (const [option, value, least, most] of [
    ["states", options.states, 3, 24],
    ["mixtures", options.mixtures, 1, 32],
    ["epochs", options.epochs, 0, 1000],
    ["max-bytes", options.maxBytes, 1, MAX_MODEL_BYTES],
  ] as const) {
    if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) continue;
    throw new LifterError(option, `${value} is out of range`, `Give a whole number from ${least} to ${most}.`);
  }
  if (![undefined, 8000, 16000].includes(options.frontEnd?.rate)) {
    throw new LifterError("rate", `a model cannot work at ${options.frontEnd?.rate} Hz`, "Give 8000 or 16000.");
  }
  const vts = (stages & stage.STAGE_VTS) !== 0;
  const refuse = (option: string, cure: string): never => {
    throw new LifterError(option, `it does not apply to the method ${name}`, cure);
  };
  if (vts && options.grandVariance) refuse("grand-variance", "Leave it out, or choose a method such as cmc.");
  if (!vts && options.noises?.length) refuse("noise", "Leave it out: only vts trains on noise.");
  if (!vts && options.epochs !== undefined) refuse("epochs", "Leave it out: only vts trains on noise.");
  if (options.localNoise && !(stages & stage.STAGES_TRACKING_NOISE))
    refuse("local-noise", "Leave it out, or choose a method such as cmc.");
}

/** Sentences that were each recorded again, or that share no word, were probably meant as commands. */
function warnOfSentences(takes: Take[], { onWarning }: TrainOptions): void {
  const texts = [...new Set(takes.map(({ words }) => words.join(" ")))];
  const words = texts.flatMap((text) => text.split(" "));
  if (2 * texts.length > takes.length && new Set(words).size < words.length) return;
  const longest = texts.reduce((a, b) => (b.split(" ").length > a.split(" ").length ? b : a));
  onWarning?.(
    `phrases such as "${longest}" are too long, or have too few takes, to be commands, so each word is learned alone and ` +
      "will be obeyed alone. Shorten them, join their words with hyphens, or record more. If that is meant, give --sentences.",
  );
}

function passCounter(label: string, { onProgress }: TrainOptions): () => void {
  let passes = 0;
  return () => onProgress?.(++passes, WORD_MODEL_PASSES, label);
}

function prepare(takes: Take[], names: string[], frontEnd: FrontEndSettings, options: TrainOptions): Recording[] {
  const spoken = options.vocabulary ? vocabularyOf(takes) : names;
  const recordings = toRecordings(takes, spoken, frontEnd.rate).map(({ words, samples }) => ({
    words,
    samples: words.length === 1 ? trimTake(samples, frontEnd.rate) : samples,
  }));
  if (!options.vocabulary) return recordings;
  const kept = keepVocabulary(recordings, spoken, names, frontEnd, passCounter("finding the words", options));
  const lost = names.find((_, word) => !kept.some(({ words }) => words.includes(word)));
  if (lost !== undefined)
    throw new LifterError(lost, "this word could not be cut out of any take", "Record it by itself.");
  return kept;
}

/** Trains a model from recordings and their words. The same takes and options always give the same bytes. */
export function train(allTakes: Take[], options: TrainOptions = {}): Model {
  const { name, stages, needsCalibration } = findMethod(options.method ?? DEFAULT_METHOD);
  checkOptions(name, stages, options);
  const usable = usableTakes(allTakes, options.onWarning);
  const takes = options.sentences || options.vocabulary ? usable : joinPhrases(usable);
  const names = vocabularyOf(takes, options.vocabulary);
  const wideband = takes.filter(({ audio }) => audio.rate >= 16000).length > takes.length / 2;
  const frontEnd = { ...frontEndFor(stages, options.frontEnd?.rate ?? (wideband ? 16000 : 8000)), ...options.frontEnd };
  const sentences = !options.vocabulary && takes.some(({ words }) => words.length > 1);
  if (sentences && !options.sentences) warnOfSentences(takes, options);
  if (needsCalibration) {
    options.onWarning?.(
      `${name} does nothing until it is calibrated, and till then scores as none does. Run \`lifter calibrate\` on the model.`,
    );
  }
  const waking = planWaking(names, sentences, frontEnd, options);
  const endpointer = endpointerSection(options, frontEnd);
  const description = {
    method: name,
    frontEnd,
    credits: options.credits,
    wake: waking.wake,
    wakePhrases: waking.wakePhrases,
  };
  // The background is known only as the usual front end hears it, and only vts can fit it to the room.
  const verified =
    options.verifier !== false &&
    (stages & stage.STAGE_VTS) !== 0 &&
    !sentences &&
    isDeepStrictEqual(frontEnd, defaultFrontEnd(frontEnd.rate));
  const prepared = prepare(takes, names, frontEnd, options);
  const recordings = stages & stage.STAGES_COMPOSED ? atOneLevel(prepared, frontEnd) : prepared;

  const featureSections = learnFeatureSections(stages, frontEnd, recordings);
  const withStages = (wanted: number): Sections =>
    new Map(featureSections).set(
      SECTION_METHOD,
      methodSection(wanted, options.localNoise ? LOCAL_NOISE_FRAMES : undefined),
    );
  const observer = new Observer(assembleModel(description, withStages(stages & stage.STAGES_OBSERVED)));
  const transcripts = recordings.map(({ words }) => words);
  const penalty = featureSections.has(SECTION_J_MAPS) ? MAPPED_RASTA_PENALTY : 0;
  const grammar = learnGrammar(names.length, transcripts, (options.maxBytes ?? Infinity) / 8, penalty);
  const knownBytes = observer.model.bytes.length + grammarBytes(grammar);
  const size = planSize(stages, observer, names, knownBytes, options.maxBytes, verified);
  const { dimensions, width } = observer;
  const { states, mixtures, grandVariance = false } = options;
  const recipe: Recipe = {
    names,
    dimensions,
    width,
    ...size,
    states,
    mixtures,
    grandVariance,
    copies: copiesFor(recordings.length),
  };
  if (states && states * names.length > size.mostStates) {
    throw new LifterError(
      "states",
      `${states} for each word do not fit the model`,
      `Ask for ${Math.floor(size.mostStates / names.length)} at most.`,
    );
  }

  const examples = makeExamples(observer, recordings);
  const onPass = passCounter("training on clean speech", options);
  const noises = (options.noises ?? []).map((audio) => resampleAudio(audio, frontEnd.rate).samples);
  const onCopy = (done: number, total: number): void => options.onProgress?.(done, total, "training in noise");
  const { hmm, sections } =
    stages & stage.STAGE_VTS
      ? trainVts({
          observer,
          recordings,
          examples,
          recipe,
          grammar,
          verified,
          noises,
          epochs: options.epochs,
          onPass,
          onCopy,
        })
      : { hmm: trainWordModels(examples, recipe, onPass), sections: [] };
  const phrasePauses: Sections = verified ? phrasePauseSections(hmm) : new Map<number, ArrayBufferView>();
  return assembleModel(
    description,
    new Map([
      ...withStages(stages),
      ...acousticSections(hmm),
      ...wordGraphSections(hmm, grammar, phrasePauses.size > 0),
      ...sections,
      ...waking.sections,
      ...phrasePauses,
      ...confidenceSections(hmm, examples.slice(0, recordings.length), frontEnd.filters, verified),
      ...(options.pause === undefined ? [] : [[SECTION_ENDPOINTER, endpointer] as const]),
      ...(stages & stage.STAGES_COMPOSED ? compositionSections(stages, hmm, observer, examples) : []),
      [SECTION_SCHEDULE, scheduleSection(stages, hmm, sentences, options.maxBytes)],
    ]),
  );
}
