// Trains models for vts: on clean speech with each take's channel removed, and then on noisy copies.
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { NOISE_GAUSSIANS } from "../../../shared/whole-word/adaptation/vts/taylor-series.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../../../shared/whole-word/scoring/gaussians.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import type { Sections } from "../../model/container.js";
import { backgroundAt, backgroundMixture, widenWords } from "../background/background.js";
import type { Observer } from "../examples.js";
import type { Grammar } from "../grammar.js";
import { type Example, type Gaussian, type Hmm, LEAST_VARIANCE, normaliseWeights } from "../hmm.js";
import type { Recording } from "../recording.js";
import { type Recipe, trainWordModels } from "../word-models.js";
import { removeChannels } from "./channels.js";
import { DiscriminativeTrainer } from "./discriminative.js";
import { NoisyCopies, peakLevel } from "./noisy-copies.js";
import { vtsSections } from "./sections.js";

const LEARNING_RATE: number = 0.025;
/** Noisy copies of each take: many of few takes, and fewer as they would take too long. */
const [FEWEST_EPOCHS, MOST_EPOCHS]: number[] = [3, 40];
const SECONDS_OF_COPIES: number = 12_000;
/** The first copies are only fitted, so that silence has settled before words compete with it. */
const FITTING_SHARE: number = 0.1;
/** A level of c0 that any noise masks. */
const INAUDIBLE: number = -12_000;
const BURSTS: number = 4;
/** Fewer takes of each word than this are from one voice and one microphone. */
const FEW_TAKES: number = 30;

/** The noise itself, steady and restless; the loudest of the takes' own pauses, which are breaths; and bursts. */
function silenceMixture(hmm: Hmm): Gaussian[] {
  const random = seededRandom(3);
  const flat = (level: number): Float64Array => new Float64Array(hmm.dimensions).fill(level, 0, 1);
  const noise = [0.6, 0.2].map((weight) => ({ weight, mean: flat(INAUDIBLE), variance: flat(0).fill(LEAST_VARIANCE) }));
  const trained = hmm.mixtures[SILENCE_STATE].toSorted((a, b) => b.mean[0] - a.mean[0]);
  const bursts = Math.min(BURSTS, trained.length - NOISE_GAUSSIANS - 1);
  const breaths = trained
    .slice(0, trained.length - NOISE_GAUSSIANS - bursts)
    .map((gaussian) => ({ ...gaussian, weight: 0.03 }));
  const speech = hmm.mixtures[BACKGROUND_STATE].reduce((a, b) => (b.mean[1] < a.mean[1] ? b : a));
  const clatter = Array.from({ length: bursts }, () => ({
    weight: 0.03,
    mean: speech.mean.map((mean, i) => (i < 2 ? mean : 0) + 0.5 * Math.sqrt(speech.variance[i]) * bell(random)),
    variance: speech.variance.map((variance) => 1.5 * variance),
  }));
  const mixture = [...noise, ...breaths, ...clatter];
  normaliseWeights(mixture);
  return mixture;
}

export interface VtsJob {
  observer: Observer;
  recordings: Recording[];
  /** The first of them are the recordings, in order. */
  examples: Example[];
  recipe: Recipe;
  grammar: Grammar;
  /** Whether the words will be verified against the background of all speech, which then shapes them too. */
  verified: boolean;
  /** Recordings of noise to train with, besides synthetic ones. */
  noises: Int16Array[];
  epochs?: number;
  onPass: () => void;
  onCopy: (done: number, total: number) => void;
}

export function trainVts(job: VtsJob): { hmm: Hmm; sections: Sections } {
  const { observer, recordings, examples } = job;
  const { filters, rate } = observer.model.frontEnd;
  const channels = examples.map(() => new Float64Array(CEPSTRA));
  const normalise = (models: Hmm): void => removeChannels(models, examples, channels);
  const hmm = trainWordModels(examples, { ...job.recipe, normalise }, job.onPass);
  const speechPeak = examples.reduce((sum, example) => sum + peakLevel(example, hmm.width), 0) / examples.length;
  hmm.mixtures[SILENCE_STATE] = silenceMixture(hmm);
  const takesPerWord = recordings.length / hmm.words.length;
  if (job.verified) {
    const background = backgroundAt(rate);
    hmm.mixtures[BACKGROUND_STATE] = backgroundMixture(background, hmm, job.recipe.backgroundGaussians, speechPeak);
    widenWords(background, hmm, takesPerWord);
  }
  const copies = new NoisyCopies(
    observer,
    recordings,
    job.noises,
    speechPeak,
    job.verified && takesPerWord < FEW_TAKES,
  );
  const trainer = new DiscriminativeTrainer(hmm, job.grammar, filters, !job.verified);
  const seconds = recordings.reduce((sum, { samples }) => sum + samples.length / rate + 0.5, 0);
  const epochs = job.epochs ?? Math.max(FEWEST_EPOCHS, Math.min(MOST_EPOCHS, Math.round(SECONDS_OF_COPIES / seconds)));
  const total = epochs * recordings.length;
  const random = seededRandom(4);
  for (let done = 0; done < total;) {
    const order = recordings.map((_, index) => ({ index, key: random() })).sort((a, b) => a.key - b.key);
    for (const { index } of order) {
      const { example, environment } = copies.copy(recordings[index], channels[index]);
      trainer.learn(example, environment, LEARNING_RATE * (1 - done / total), done >= FITTING_SHARE * total);
      job.onCopy(++done, total);
    }
  }
  return { hmm, sections: vtsSections(hmm, filters, speechPeak, copies.steadyVariance) };
}
