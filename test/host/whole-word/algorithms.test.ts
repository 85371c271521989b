import assert from "node:assert/strict";
import fc from "fast-check";
import { reestimate, shareGaussians, splitMixture } from "../../../host/whole-word/baum-welch.js";
import { findDelay } from "../../../host/whole-word/delay.js";
import { ForwardBackward } from "../../../host/whole-word/forward-backward.js";
import { learnGrammar } from "../../../host/whole-word/grammar.js";
import { loopGraph, transcriptGraph } from "../../../host/whole-word/graph.js";
import { Scorer } from "../../../host/whole-word/scorer.js";
import { Linearisation, MIXING_POWER } from "../../../host/whole-word/vts/linearisation.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import { speechLike } from "../../../sim/speech-like.js";
import { assertClose } from "../../support/core.js";
import { dct, inverseDct, plus, range, sum } from "../../support/equations.js";

const gaussian = (mean, variance = 1e4, weight = 1) => ({
  weight,
  mean: Float64Array.from(mean),
  variance: Float64Array.from(mean, () => variance),
});
const WORDS = [
  { name: "a", states: [2, 3], stay: [0.6, 0.7] },
  { name: "b", states: [4], stay: [0.5] },
];

/** Every path of `frames` nodes through a graph, with its weight. */
function allPaths({ firstNodes, stay, leave, successors, framesToEnd }, frames) {
  const stepsFrom = (node) => {
    const source = firstNodes.findIndex((first) => first > node);
    const pause = firstNodes[source] - 1;
    const onwards = [...successors[source].slots].map((slot, k) => [
      firstNodes[slot],
      successors[source].weights[k] * leave[node],
    ]);
    return [
      [node, stay[node]],
      ...(node < pause ? [[node + 1, leave[node]]] : []),
      ...(node >= pause - 1 ? onwards : []),
    ];
  };
  let paths = [{ nodes: [0], weight: 1 }];
  for (let frame = 0; frame < frames; frame++) {
    paths = paths.flatMap(({ nodes, weight }) =>
      stepsFrom(nodes.at(-1)).map(([node, step]) => ({ nodes: [...nodes, node], weight: weight * step })),
    );
  }
  return paths
    .filter(({ nodes }) => framesToEnd[nodes.at(-1)] === 0)
    .map(({ nodes, weight }) => ({ nodes: nodes.slice(1), weight }));
}

describe("forward-backward", () => {
  const grammar = [
    [-1, -2],
    [-3, -0.5],
    [-0.2, -4],
  ].map((row) => Float64Array.from(row));
  for (const [name, graph] of [
    ["transcript", transcriptGraph({ words: WORDS }, [0, 1, 0])],
    ["loop", loopGraph({ words: WORDS }, grammar, 0.7)],
  ]) {
    it(`agrees with a sum over every path of a ${name}`, () => {
      const paths = allPaths(graph, 7);
      const property = fc.property(
        fc.array(fc.double({ min: -6, max: 0, noNaN: true }), { minLength: 35, maxLength: 35 }),
        (scores) => {
          const emission = (frame, state) => scores[5 * frame + state];
          const weights = paths.map(
            ({ nodes, weight }) =>
              weight * Math.exp(sum(nodes.map((node, frame) => emission(frame, graph.nodeStates[node])))),
          );
          const [expected, actual] = [0, 1].map(() => range(7).map(() => range(graph.nodeStates.length).fill(0)));
          const total = sum(weights);
          paths.forEach(({ nodes }, at) =>
            nodes.forEach((node, frame) => (expected[frame][node] += weights[at] / total)),
          );
          const likelihood = new ForwardBackward(200).run(
            graph,
            7,
            emission,
            (frame, node, probability) => (actual[frame][node] = probability),
          );
          assertClose(likelihood, Math.log(total), 1e-9);
          assertClose(actual, expected, 1e-3);
        },
      );
      fc.assert(property, { seed: 1, numRuns: 10 });
    });
  }

  it("finds no path through too few frames", () => {
    assert.equal(
      new ForwardBackward(200).run(transcriptGraph({ words: WORDS }, [0, 0]), 3, () => 0, assert.fail),
      -Infinity,
    );
  });
});

describe("Baum-Welch", () => {
  const truth = [[-900, 0, 0, 0], [], [300, 500, 0, 0], [300, -500, 200, 0], [0, 0, -700, 300]];
  const random = seededRandom(1);
  const examples = range(200).map(() => {
    const states = [0, 2, 3, 4, 0].flatMap((state) => range(state === 2 ? 10 : 5).fill(state));
    return {
      words: [0, 1],
      frames: 30,
      observations: Int16Array.from(
        states.flatMap((state) => truth[state].map((mean) => mean + (state === 4 ? 50 : 100) * bell(random))),
      ),
    };
  });
  const start = () => ({
    dimensions: 4,
    width: 4,
    words: structuredClone(WORDS),
    mixtures: truth.map((mean) => [
      gaussian(
        range(4).map((i) => 0.3 * (mean[i] ?? 0)),
        2e5,
      ),
    ]),
  });

  it("raises the likelihood, and recovers means, variances and durations", () => {
    const hmm = start();
    const likelihoods = range(5).map(() => reestimate(hmm, examples, false).likelihood);
    likelihoods.slice(1).forEach((likelihood, pass) => assert.ok(likelihood > likelihoods[pass] - 1e-6));
    for (const state of [0, 2, 3, 4]) assertClose([...hmm.mixtures[state][0].mean], truth[state], 10);
    assertClose(
      [2, 4].map((state) => Math.sqrt(hmm.mixtures[state][0].variance[0])),
      [100, 52],
      5,
    );
    assertClose(hmm.words[0].stay, [0.9, 0.8], 0.01);
  });

  it("can hold every Gaussian to one grand variance", () => {
    const hmm = start();
    range(4).forEach(() => reestimate(hmm, examples, true));
    for (const [{ variance }] of hmm.mixtures) assertClose([...variance], [...hmm.mixtures[2][0].variance], 0.01);
  });

  it("splits the heaviest Gaussian, and shares Gaussians by the data", () => {
    const mixture = [gaussian([0], 100, 0.2), gaussian([50], 100, 0.8)];
    splitMixture(mixture, 3);
    assert.deepEqual(
      mixture.map(({ weight, mean }) => [weight, mean[0]]),
      [
        [0.2, 0],
        [0.4, 52],
        [0.4, 48],
      ],
    );
    assert.deepEqual(shareGaussians([20, 250, 9000], 10, 100), [1, 1, 8]);
    assert.deepEqual(shareGaussians([20, 250, 9000], 100, 100, 5), [1, 2, 5]);
  });

  it("scores a mixture as its density, up to a constant", () => {
    const scorer = new Scorer({
      dimensions: 3,
      width: 4,
      mixtures: [[gaussian([0, 0, 0], 1e4, 0.3), gaussian([100, 0, 0], 4e4, 0.7)]],
    });
    const density = (x) => 0.3 * Math.exp(-(x ** 2) / 2e4) + (0.7 / 8) * Math.exp(-((x - 100) ** 2) / 8e4);
    const score = (x) => scorer.mixture(0, Int16Array.of(x, 0, 0, 0), 0, new Float64Array(2));
    assertClose(score(250) - score(-30), Math.log(density(250) / density(-30)), 1e-5);
  });
});

describe("noise-adaptive training", () => {
  it("has the noisy mean of the equations, and a Jacobian that is its derivative", () => {
    const room = { noiseMean: [55, -6, 1], channel: [2, 1], noiseVariance: range(39).fill(30), channelVariance: [] };
    const padded = (values, length) => Float64Array.from(range(length), (i) => 128 * (values[i] ?? 0));
    const surroundings = Object.fromEntries(
      Object.entries(room).map(([key, values]) => [key, padded(values, key === "noiseVariance" ? 39 : 13)]),
    );
    const heard = (clean) => {
      const shifted = plus(clean, [...surroundings.channel], 1 / 128);
      const gaps = inverseDct(
        plus(
          [...surroundings.noiseMean].map((value) => value / 128),
          shifted,
          -1,
        ),
        23,
      );
      return plus(shifted, dct(gaps.map((gap) => Math.log(1 + Math.exp(MIXING_POWER * gap)) / MIXING_POWER)));
    };
    const clean = range(13).map((i) => (i ? 8 / i : 52));
    const [linearisation, noisy] = [new Linearisation(23, 1), gaussian(range(39))];
    linearisation.adapt(0, gaussian(padded(clean, 39)), surroundings, 1, noisy);
    assertClose(
      [...noisy.mean.subarray(0, 13)].map((value) => value / 128),
      heard(clean),
      0.02,
    );
    const direction = range(13).map((i) => Math.cos(i) / (1 + i));
    linearisation.input.set(direction);
    linearisation.transform(0, false);
    assertClose(
      [...linearisation.output.subarray(0, 13)],
      plus(heard(plus(clean, direction, 1e-4)), heard(clean), -1).map((change) => change / 1e-4),
      0.01,
    );
  });
});

describe("the grammar", () => {
  it("treats commands alike, however many takes each has, and doubts a second one", () => {
    const { bigram, rows } = learnGrammar(2, [[0], [0], [0], [1]], Infinity);
    assert.ok(!bigram && rows[0][0] === rows[0][1] && rows[1][0] < rows[0][0]);
  });

  it("learns which word follows which, when there is data and room", () => {
    const sentences = range(200).map(() => [0, 1, 2]);
    const { bigram, rows } = learnGrammar(3, sentences, Infinity);
    assert.deepEqual([bigram, ...rows.slice(0, 3).map((row) => row.indexOf(Math.max(...row)))], [true, 0, 1, 2]);
    assert.ok(rows.every((row) => row.every(Number.isFinite)));
    assert.equal(learnGrammar(3, sentences, 10).bigram, false);
  });
});

describe("the delay between paired recordings", () => {
  const speech = speechLike(8000, 2);
  it("is found to the sample, early or late, inverted and in noise", () => {
    const random = seededRandom(2);
    const property = fc.property(fc.integer({ min: -3000, max: 3000 }), fc.constantFrom(0.5, -0.2), (delay, gain) => {
      const copy = Int16Array.from(speech, (_, i) => gain * (speech[i - delay] ?? 0) + 100 * bell(random));
      assert.equal(findDelay(speech, copy).delay, delay);
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });
});
