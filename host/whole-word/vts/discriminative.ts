// Noise-adaptive, discriminative training. Each noisy copy is scored by the Gaussians as vts would adapt them, and the
// clean Gaussians take one natural-gradient step, through the Jacobian, on
//   ln p(copy, its words) - ln p(copy, any words, with wrong states boosted) + LIKELIHOOD_SHARE ln p(copy | its words)
// The last term keeps them fit for estimating the environment and for confidence.
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import {
  NOISE_GAUSSIANS,
  RESTLESS_NOISE_FACTOR,
  STREAMS,
} from "../../../shared/whole-word/adaptation/vts/taylor-series.js";
import { OBSERVATION_WIDTH } from "../../../shared/whole-word/history.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../../../shared/whole-word/scoring/gaussians.js";
import { ForwardBackward, oncePerState } from "../forward-backward.js";
import type { Grammar } from "../grammar.js";
import { type Graph, loopGraph, transcriptGraph } from "../graph.js";
import {
  clampTo,
  copyGaussian,
  type Example,
  type Gaussian,
  type Hmm,
  LEAST_VARIANCE,
  normaliseWeights,
} from "../hmm.js";
import { GREATEST_SQUARED_DEVIATION, Scorer } from "../scorer.js";
import { Linearisation, type Environment } from "./linearisation.js";

/** Flattens the scores, so that near misses are learned from too. */
const ACOUSTIC_SCALE: number = 0.15;
const BOOST: number = 0.3;
const LIKELIHOOD_SHARE: number = 0.1;
const BEAM: number = 12;
/** Silence and the background see many times more frames than a word's state does. */
const COMMON_STATE_RATE: number = 0.3;
/** The core's 16-bit variances saturate here. */
const GREATEST_CLEAN_VARIANCE: number = 1000 ** 2;
const DIMENSIONS: number = STREAMS * CEPSTRA;
/** For one copy: in deviations for a mean, and in nats for a variance or a weight. */
const GREATEST_STEP: number = 0.25;
const VARIANCE_RATE: number = 0.5;

export class DiscriminativeTrainer {
  private readonly clean: Gaussian[];
  private readonly scorer: Scorer;
  private readonly linearisation: Linearisation;
  private readonly noisy: Gaussian;
  private readonly loop: Graph;
  private readonly forwardBackward = new ForwardBackward(BEAM);
  private readonly transcriptSum = new ForwardBackward(3 * BEAM);
  /** Per Gaussian: the derivatives by its noisy means and by its noisy variances, and its frames' total weight. */
  private readonly meanSlopes: Float64Array;
  private readonly varianceSlopes: Float64Array;
  private readonly weights: Float64Array;
  /** Per frame and state of the current copy. */
  private scores = new Float32Array(0);
  private winners = new Int16Array(0);
  private truth = new Float32Array(0);
  private rivals = new Float32Array(0);

  constructor(
    private readonly hmm: Hmm,
    grammar: Grammar,
    bands: number,
    private readonly learnsBackground: boolean = true,
  ) {
    this.clean = hmm.mixtures.flat();
    this.scorer = new Scorer(hmm);
    this.linearisation = new Linearisation(bands, this.clean.length);
    this.noisy = copyGaussian(this.clean[0]);
    this.loop = loopGraph(hmm, grammar.rows, ACOUSTIC_SCALE);
    this.meanSlopes = new Float64Array(this.clean.length * OBSERVATION_WIDTH);
    this.varianceSlopes = new Float64Array(this.clean.length * OBSERVATION_WIDTH);
    this.weights = new Float64Array(this.clean.length);
  }

  /** Learns from one copy. Unless `compete`, it only fits the copy, which is several times quicker. */
  learn(example: Example, environment: Environment, rate: number, compete: boolean): void {
    const states = this.hmm.mixtures.length;
    const size = example.frames * states;
    if (this.scores.length < size) {
      [this.scores, this.truth, this.rivals] = [0, 1, 2].map(() => new Float32Array(size));
      this.winners = new Int16Array(size);
    }
    const { truth, rivals } = this;
    truth.fill(0, 0, size);
    rivals.fill(0, 0, size);
    const score = this.scoring(example, environment);
    const transcript = transcriptGraph(this.hmm, example.words, ACOUSTIC_SCALE);
    const fits = this.transcriptSum.run(transcript, example.frames, score, (frame, node, probability) => {
      truth[frame * states + transcript.nodeStates[node]] += probability;
    });
    if (fits === -Infinity) return;
    const boosted = oncePerState(states, (frame, state) => score(frame, state) - BOOST * truth[frame * states + state]);
    if (compete) {
      this.forwardBackward.run(this.loop, example.frames, boosted, (frame, node, probability) => {
        rivals[frame * states + this.loop.nodeStates[node]] += probability;
      });
    }
    const touched = new Set<number>();
    for (let frame = 0, row = 0; frame < example.frames; frame++, row += states) {
      for (let state = 0; state < states; state++) {
        const at = row + state;
        let weight = LIKELIHOOD_SHARE * truth[at] + (compete ? truth[at] - rivals[at] : 0);
        if (
          this.learnsBackground &&
          state === BACKGROUND_STATE &&
          frame % 2 === 0 &&
          truth[row + SILENCE_STATE] < 0.5
        ) {
          score(frame, state);
          weight = 2 * LIKELIHOOD_SHARE;
        }
        if (Math.abs(weight) < 0.004) continue;
        this.gather(this.winners[at], example.observations, frame * this.hmm.width, weight);
        touched.add(state);
      }
    }
    for (const state of touched) this.step(state, state <= BACKGROUND_STATE ? rate * COMMON_STATE_RATE : rate);
  }

  /** A state's flattened score. It is adapted when first asked for, and each frame is scored once. */
  private scoring(example: Example, environment: Environment): (frame: number, state: number) => number {
    const { scorer, scores, winners, hmm } = this;
    const states = hmm.mixtures.length;
    const adapted = new Uint8Array(states);
    winners.fill(-1, 0, example.frames * states);
    return (frame, state) => {
      const at = frame * states + state;
      if (winners[at] >= 0) return scores[at];
      for (let index = scorer.first[state]; !adapted[state] && index < scorer.first[state + 1]; index++) {
        const noiseFactor = index === NOISE_GAUSSIANS - 1 ? RESTLESS_NOISE_FACTOR : 1;
        this.linearisation.adapt(index, this.clean[index], environment, noiseFactor, this.noisy);
        scorer.set(index, this.noisy);
      }
      adapted[state] = 1;
      scores[at] = ACOUSTIC_SCALE * scorer.best(state, example.observations, frame * hmm.width);
      winners[at] = scorer.winner;
      return scores[at];
    };
  }

  private gather(index: number, observations: Int16Array, at: number, weight: number): void {
    const { means, precisions } = this.scorer;
    const { meanSlopes, varianceSlopes } = this;
    this.weights[index] += weight;
    for (let i = 0, own = index * OBSERVATION_WIDTH; i < DIMENSIONS; i++, own++) {
      const difference = observations[at + i] - means[own];
      const squared = difference * difference * precisions[own];
      // Beyond the limit, the score no longer depends on the mean.
      const within = squared < GREATEST_SQUARED_DEVIATION ? 1 : 0;
      meanSlopes[own] += weight * within * difference * precisions[own];
      varianceSlopes[own] += weight * (within * squared - 1) * precisions[own];
    }
  }

  private step(state: number, rate: number): void {
    const [first, end] = [this.scorer.first[state], this.scorer.first[state + 1]];
    const total = this.weights.subarray(first, end).reduce((sum, weight) => sum + weight);
    for (let index = first; index < end; index++) {
      const gaussian = this.clean[index];
      const share = (this.weights[index] - total * gaussian.weight) / (gaussian.weight + 0.1);
      gaussian.weight = Math.max(
        0.005,
        gaussian.weight * Math.exp(clampTo(0.3 * rate * share, -GREATEST_STEP, GREATEST_STEP)),
      );
      if (this.weights[index] !== 0 && index >= NOISE_GAUSSIANS) this.stepGaussian(index, rate);
    }
    normaliseWeights(this.hmm.mixtures[state]);
    this.weights.fill(0, first, end);
    this.meanSlopes.fill(0, first * OBSERVATION_WIDTH, end * OBSERVATION_WIDTH);
    this.varianceSlopes.fill(0, first * OBSERVATION_WIDTH, end * OBSERVATION_WIDTH);
  }

  private stepGaussian(index: number, rate: number): void {
    const { mean, variance } = this.clean[index];
    const { input, output } = this.linearisation;
    for (let from = 0, at = index * OBSERVATION_WIDTH; from < DIMENSIONS; from += CEPSTRA, at += CEPSTRA) {
      for (let i = 0; i < CEPSTRA; i++) input[i] = this.meanSlopes[at + i];
      this.linearisation.transform(index, false);
      for (let i = 0; i < CEPSTRA; i++) {
        const deviation = Math.sqrt(variance[from + i]);
        mean[from + i] += deviation * clampTo(rate * deviation * output[i], -GREATEST_STEP, GREATEST_STEP);
        input[i] = this.varianceSlopes[at + i];
      }
      this.linearisation.transform(index, true);
      for (let i = 0; i < CEPSTRA; i++) {
        const own = variance[from + i];
        const growth = clampTo(VARIANCE_RATE * rate * own * output[i], -GREATEST_STEP, GREATEST_STEP);
        variance[from + i] = clampTo(
          own * (1 + growth + 0.5 * growth * growth),
          LEAST_VARIANCE,
          GREATEST_CLEAN_VARIANCE,
        );
      }
    }
  }
}
