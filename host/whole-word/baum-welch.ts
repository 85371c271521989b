// Maximum-likelihood re-estimation, and the splitting of mixtures as far as the data allow.
import { BACKGROUND_STATE, SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import { ForwardBackward, oncePerState } from "./forward-backward.js";
import { type Graph, transcriptGraph } from "./graph.js";
import {
  clampTo,
  copyGaussian,
  type Example,
  FIRST_WORD_STATE,
  type Gaussian,
  type Hmm,
  normaliseWeights,
} from "./hmm.js";
import { Moments, pooledVariance } from "./moments.js";
import { Scorer } from "./scorer.js";

const BEAM: number = 100;
/** The pooled variance counts for this many frames in each Gaussian's own, which is what lets five takes suffice. */
export const VARIANCE_PRIOR_FRAMES: number = 40;
const LEAST_FRAMES_PER_GAUSSIAN: number = 2;
const MOST_GAUSSIANS_PER_STATE: number = 32;

const forwardBackward: ForwardBackward = new ForwardBackward(BEAM);

/** Calls `visit` with the probability of each frame at each node of the example's transcript. */
export function alignExample(
  hmm: Hmm,
  scorer: Scorer,
  example: Example,
  visit: (frame: number, node: number, probability: number, graph: Graph) => void,
): number {
  const graph = transcriptGraph(hmm, example.words);
  const shares = new Float64Array(MOST_GAUSSIANS_PER_STATE);
  const emission = oncePerState(hmm.mixtures.length, (frame, state) =>
    scorer.mixture(state, example.observations, frame * hmm.width, shares),
  );
  return forwardBackward.run(graph, example.frames, emission, (frame, node, p) => visit(frame, node, p, graph));
}

export interface Pass {
  /** The mean log likelihood of a frame under the models that went in, up to a constant. */
  likelihood: number;
  /** The frames in each state. */
  occupancy: number[];
}

function updateMixtures(hmm: Hmm, moments: Moments[][], grandVariance: boolean): void {
  const pooled = pooledVariance(moments.slice(FIRST_WORD_STATE).flat());
  moments.forEach((mixture, state) => {
    const seen = mixture.filter(({ count }) => count >= LEAST_FRAMES_PER_GAUSSIAN);
    const kept = seen.length > 0 ? seen : mixture.filter(({ count }) => count > 0.1);
    if (kept.length === 0) return;
    hmm.mixtures[state] = kept.map((gaussian) =>
      gaussian.toGaussian(pooled, grandVariance ? 1e15 : VARIANCE_PRIOR_FRAMES),
    );
    normaliseWeights(hmm.mixtures[state]);
  });
}

/** One iteration of Baum-Welch. With `grandVariance`, every Gaussian gets the one variance pooled over all states. */
export function reestimate(hmm: Hmm, examples: Example[], grandVariance: boolean): Pass {
  const scorer = new Scorer(hmm);
  const moments = hmm.mixtures.map((mixture) => mixture.map(() => new Moments(hmm.dimensions)));
  const entries = new Float64Array(hmm.mixtures.length);
  const shares = new Float64Array(MOST_GAUSSIANS_PER_STATE);
  let [likelihood, frames] = [0, 0];
  for (const example of examples) {
    const gather = (state: number, frame: number, probability: number): void => {
      const mixture = moments[state];
      if (mixture.length > 1) scorer.mixture(state, example.observations, frame * hmm.width, shares);
      else shares[0] = 1;
      for (let k = 0; k < mixture.length; k++) {
        if (shares[k] > 1e-3) mixture[k].add(example.observations, frame * hmm.width, probability * shares[k]);
      }
    };
    const score = alignExample(hmm, scorer, example, (frame, node, probability, { nodeStates }) => {
      gather(nodeStates[node], frame, probability);
      // The background learns from all speech. It has many Gaussians and data to spare, so a sample will do.
      if (nodeStates[node] !== SILENCE_STATE && probability > 0.5 && frame % 2 === 0)
        gather(BACKGROUND_STATE, frame, 1);
    });
    if (score === -Infinity) continue;
    likelihood += score;
    frames += example.frames;
    for (const word of example.words) for (const state of hmm.words[word].states) entries[state]++;
  }
  const occupancy = moments.map((mixture) => mixture.reduce((sum, { count }) => sum + count, 0));
  updateMixtures(hmm, moments, grandVariance);
  // Each count starts from one imagined visit of four frames.
  for (const word of hmm.words)
    word.stay = word.states.map((state) => clampTo(1 - (entries[state] + 1) / (occupancy[state] + 4), 0.3, 0.97));
  return { likelihood: likelihood / frames, occupancy };
}

/** Splits the heaviest Gaussians of a mixture until it has `size`. */
export function splitMixture(mixture: Gaussian[], size: number): void {
  while (mixture.length < size) {
    const heaviest = mixture.reduce((a, b) => (b.weight > a.weight ? b : a));
    heaviest.weight /= 2;
    const twin = copyGaussian(heaviest);
    heaviest.variance.forEach((variance, i) => {
      heaviest.mean[i] += 0.2 * Math.sqrt(variance);
      twin.mean[i] -= 0.2 * Math.sqrt(variance);
    });
    mixture.push(twin);
  }
}

/** Shares `total` Gaussians among states: at least one each, and never fewer than `leastFrames` frames to one. */
export function shareGaussians(
  occupancy: number[],
  total: number,
  leastFrames: number,
  most: number = MOST_GAUSSIANS_PER_STATE,
): number[] {
  const sizes = occupancy.map(() => 1);
  const claim = (state: number): number =>
    sizes[state] < most && occupancy[state] >= leastFrames * (sizes[state] + 1)
      ? Math.sqrt(occupancy[state]) / (sizes[state] + 0.5)
      : 0;
  const claims = sizes.map((_, state) => claim(state));
  for (let given = sizes.length; given < total; given++) {
    const state = claims.reduce((best, value, at) => (value > claims[best] ? at : best), 0);
    if (claims[state] === 0) break;
    sizes[state]++;
    claims[state] = claim(state);
  }
  return sizes;
}
