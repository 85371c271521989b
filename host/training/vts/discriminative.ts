// Noise-adaptive, discriminative training. Each noisy copy is scored by the Gaussians as vts would adapt them, and the
// clean Gaussians take one natural-gradient step, through the Jacobian, on
//   ln p(copy, its words) - ln p(copy, any words, with wrong states boosted) + LIKELIHOOD_SHARE ln p(copy | its words)
// The last term keeps them fit for estimating the room and for judging confidence.
import { BACKGROUND_STATE, SILENCE_STATE } from "../../../shared/decoder/gaussians.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { NOISE_GAUSSIANS, RESTLESS_NOISE_FACTOR, STREAMS } from "../../../shared/methods/vts.js";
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
import { tune } from "../tune.js";
import { Linearisation, type Surroundings } from "./linearisation.js";

/** Flattens the scores, so that near misses are learned from too. */
const ACOUSTIC_SCALE: number = tune("KAPPA", 0.08);
const BOOST: number = tune("BOOST", 0.1);
const LIKELIHOOD_SHARE: number = tune("ML", 0.1);
const GRAMMAR_SHARE: number = tune("LMSHARE", 1);
const BEAM: number = tune("DBEAM", 9);
/** Silence and the background see many times more frames than a word's state does. */
const COMMON_STATE_RATE: number = tune("SILRATE", 0.3);
/** The core's 16-bit variances saturate here. */
const GREATEST_CLEAN_VARIANCE: number = 1000 ** 2;
const DIMENSIONS: number = STREAMS * CEPSTRA;

export class DiscriminativeTrainer {
  private readonly clean: Gaussian[];
  private readonly scorer: Scorer;
  private readonly linearisation: Linearisation;
  private readonly noisy: Gaussian;
  private readonly jacobians: Float64Array[];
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
  ) {
    this.clean = hmm.mixtures.flat();
    this.scorer = new Scorer(hmm);
    this.linearisation = new Linearisation(bands);
    this.noisy = copyGaussian(this.clean[0]);
    this.jacobians = this.clean.map(() => new Float64Array(CEPSTRA * CEPSTRA));
    this.loop = loopGraph(
      hmm,
      grammar.rows.map((row) => row.map((score) => GRAMMAR_SHARE * score)),
      ACOUSTIC_SCALE,
    );
    this.meanSlopes = new Float64Array(this.clean.length * DIMENSIONS);
    this.varianceSlopes = new Float64Array(this.clean.length * DIMENSIONS);
    this.weights = new Float64Array(this.clean.length);
  }

  /** Learns from one copy. Unless `compete`, it only fits the copy, which is several times quicker. */
  learn(example: Example, room: Surroundings, rate: number, compete: boolean): void {
    const states = this.hmm.mixtures.length;
    const size = example.frames * states;
    if (this.scores.length < size) {
      [this.scores, this.truth, this.rivals] = [0, 1, 2].map(() => new Float32Array(size));
      this.winners = new Int16Array(size);
    }
    const { truth, rivals } = this;
    truth.fill(0, 0, size);
    rivals.fill(0, 0, size);
    const score = this.scoring(example, room);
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
        if (state === BACKGROUND_STATE && frame % 2 === 0 && truth[row + SILENCE_STATE] < 0.5) {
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
  private scoring(example: Example, room: Surroundings): (frame: number, state: number) => number {
    const { scorer, scores, winners, hmm } = this;
    const states = hmm.mixtures.length;
    const adapted = new Uint8Array(states);
    winners.fill(-1, 0, example.frames * states);
    return (frame, state) => {
      const at = frame * states + state;
      if (winners[at] >= 0) return scores[at];
      for (let index = scorer.first[state]; !adapted[state] && index < scorer.first[state + 1]; index++) {
        const noiseFactor = index === NOISE_GAUSSIANS - 1 ? RESTLESS_NOISE_FACTOR : 1;
        this.linearisation.adapt(this.clean[index], room, noiseFactor, this.noisy, this.jacobians[index]);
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
    for (let i = 0, own = index * DIMENSIONS; i < DIMENSIONS; i++, own++) {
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
      gaussian.weight = Math.max(0.005, gaussian.weight * Math.exp(clampTo(0.3 * rate * share, -0.2, 0.2)));
      if (this.weights[index] !== 0 && index >= NOISE_GAUSSIANS) this.stepGaussian(index, rate);
    }
    normaliseWeights(this.hmm.mixtures[state]);
    this.weights.fill(0, first, end);
    this.meanSlopes.fill(0, first * DIMENSIONS, end * DIMENSIONS);
    this.varianceSlopes.fill(0, first * DIMENSIONS, end * DIMENSIONS);
  }

  private stepGaussian(index: number, rate: number): void {
    const { mean, variance } = this.clean[index];
    const jacobian = this.jacobians[index];
    for (let from = 0; from < DIMENSIONS; from += CEPSTRA) {
      for (let j = 0; j < CEPSTRA; j++) {
        let meanSlope = 0;
        let varianceSlope = 0;
        for (let i = 0, at = index * DIMENSIONS + from; i < CEPSTRA; i++, at++) {
          const entry = jacobian[j * CEPSTRA + i];
          meanSlope += entry * this.meanSlopes[at];
          varianceSlope += entry * entry * this.varianceSlopes[at];
        }
        const own = variance[from + j];
        const limit = 0.3 * Math.sqrt(own);
        mean[from + j] += clampTo(rate * own * meanSlope, -limit, limit);
        const growth = Math.exp(clampTo(tune_VAR * rate * own * varianceSlope, -0.2, 0.2));
        variance[from + j] = clampTo(own * growth, LEAST_VARIANCE, GREATEST_CLEAN_VARIANCE);
      }
    }
  }
}
const tune_VAR: number = tune("VARRATE", 0.5);
