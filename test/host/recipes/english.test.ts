import assert from "node:assert/strict";

import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { analyse } from "../../../host/recipes/english/analysis.js";
import { Batch } from "../../../host/recipes/english/batch.js";
import { Convolver } from "../../../host/recipes/english/convolver.js";
import { readCorpus } from "../../../host/recipes/english/corpora.js";
import { InputMaker } from "../../../host/recipes/english/inputs.js";
import { wordSpans } from "../../../host/recipes/english/labels.js";
import { labelFrames } from "../../../host/recipes/english/forced-path.js";
import { prepareAligner } from "../../../host/recipes/english/material.js";
import { Workspace } from "../../../host/recipes/english/matrix.js";
import { FloatNetwork } from "../../../host/recipes/english/network.js";
import { priorOffsets } from "../../../host/recipes/english/quantise.js";
import { makeNetworks } from "../../../host/recipes/english/recipe.js";
import { SequenceLoss } from "../../../host/recipes/english/sequence-loss.js";
import { Simulator, writeWav } from "../../../host/index.js";
import { seededRandom } from "../../../sim/sounds.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms, skipFor } from "../../support/needs.js";
import { RATE, said, scene, typedModel } from "../../support/typed.js";

const shapeOf = (width) => ({
  width,
  bottleneck: 16,
  embedding: 24,
  blocks: [
    { spacing: 1, lead: 1 },
    { spacing: 2, lead: 2 },
    { spacing: 3, lead: 0 },
  ],
});
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

describe("the recipe of the English networks", () => {
  before(function () {
    // As the recipe's own command has it. On a busy machine, oneDNN's threads spin while they wait for each other.
    process.env.OMP_NUM_THREADS ??= "1";
    try {
      new Workspace(16);
      new Convolver();
    } catch {
      skipFor(this, "oneDNN and FFTW");
    }
  });

  it("has the gradients that small changes of the weights show", () => {
    const [space, random] = [new Workspace(1 << 20), seededRandom(1)];
    const network = new FloatNetwork(space, shapeOf(16), 8, 24);
    const [input, gaps] = [space.matrix(24, 160), [9, 10, 11, 12, 13, 14]];
    network.randomise(random);
    input.values.set(input.values.map(() => random() - 0.5));
    const rows = [...Array(24).keys()].filter((row) => !gaps.includes(row));
    // Of the embedding, as the softmax is only approximate.
    const pulls = Float32Array.from({ length: 24 * 8 }, (_, at) => (rows.includes(at >> 3) ? random() - 0.5 : 0));
    const loss = () => {
      network.forward(input, gaps);
      const [embedded, output] = [network.embedded.values, network.output.weights.values];
      const logit = (row, state) =>
        [...Array(24).keys()].reduce((sum, i) => sum + embedded[24 * row + i] * output[8 * i + state], 0);
      return pulls.reduce((sum, pull, at) => sum + pull * logit(at >> 3, at & 7), 0);
    };
    loss();
    network.posteriors.values.set(pulls);
    network.backward(input, gaps);
    for (const { weights, gradient } of network.parameters.slice(0, -1)) {
      const [start, norm] = [weights.values.slice(), Math.hypot(...gradient.values)];
      // Along the gradient itself, a part of it that was left at zero would go unseen.
      const gaps = Array.from({ length: 12 }, () => {
        const direction = start.map(() => (random() < 0.5 ? -1 : 1) / Math.sqrt(start.length));
        const at = (step) => (weights.values.set(start.map((value, i) => value + step * direction[i])), loss());
        return (at(2e-3) - at(-2e-3)) / 4e-3 - direction.reduce((sum, part, i) => sum + part * gradient.values[i], 0);
      });
      weights.values.set(start);
      const error = Math.sqrt(start.length * mean(gaps.map((gap) => gap * gap))) / norm;
      assert.ok(error < 0.1, `the gradient is off by ${error} of its length`);
    }
  });

  it("has the sequence loss's gradient, as a sum over every path gives it", () => {
    const [space, random] = [new Workspace(1 << 20), seededRandom(2)];
    const batch = new Batch(64, new InputMaker("none"));
    const frameStates = Int16Array.of(3, 3, 3, 3, 2, 2, 2, 2, 2, 1, 1, 1, 0, 0, 0);
    // States 0 and 1 are both a pause.
    const folded = (state) => (state === 1 ? 0 : state);
    batch.clear();
    batch.add({ logMel: new Int16Array(15 * 32), states: frameStates });
    const [posteriors, loss] = [space.matrix(64, 4), new SequenceLoss(space, 64, 4)];
    posteriors.values.set(posteriors.values.map(() => 0.05 + random()));
    loss.prepare(batch, new Float32Array(4));
    const gradient = loss.gradient(posteriors).values;
    const moves = Array.from({ length: 16 }, (_, at) => loss.transitions.values[4 * folded(at >> 2) + folded(at & 3)]);
    // The denominator goes on through the empty rows, which weigh each last state by all that can follow it.
    let after = [1, 1, 1, 1];
    for (let row = 5; row < 64; row++)
      after = after.map((_, from) => mean(after.map((later, to) => moves[4 * from + to] * later)));
    const paths = Array.from({ length: 4 ** 5 }, (_, code) => [0, 1, 2, 3, 4].map((row) => (code >> (2 * row)) & 3));
    const weightOf = (path) =>
      path.reduce(
        (weight, state, row) =>
          weight * posteriors.values[4 * row + state] * (row ? moves[4 * path[row - 1] + state] : 1),
        1,
      );
    const order = [3, 2, 0];
    const isLabelled = (path) =>
      path.map(folded).every(
        (state, row, all) =>
          frameStates
            .map(folded)
            .subarray(Math.max(0, 3 * row - 2), 3 * row + 5)
            .includes(state) &&
          (!row || order.indexOf(state) >= order.indexOf(all[row - 1])),
      );
    const share = (some, weigh, at) =>
      mean(some.map((path) => (path[at >> 2] === (at & 3) ? weigh(path) : 0))) / mean(some.map(weigh));
    for (let at = 0; at < 20; at++) {
      const exact =
        share(paths, (path) => weightOf(path) * after[path[4]], at) - share(paths.filter(isLabelled), weightOf, at);
      assert.ok(Math.abs(gradient[at] - exact) < 1e-4, `${gradient[at]} against ${exact}`);
    }
  });

  it("reads LibriSpeech's and Kaldi's layouts, and names a folder that is neither", async () => {
    const folder = scratchFolder();
    for (const [path, text] of [
      ["books/19/198/19-198.trans.txt", "19-198-0000 NORTHANGER ABBEY\r\n19-198-0001 NOT THERE\r\n"],
      ["books/19/198/19-198-0000.flac", ""],
      ["kaldi/train/wav.scp", "01\tWAVE/01.WAV\n"],
      ["kaldi/train/text", "01\tWE CALL IT\n"],
      ["kaldi/train/utt2spk", "01 0001\n"],
      ["kaldi/WAVE/01.WAV", ""],
    ]) {
      mkdirSync(join(folder, path, ".."), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    assert.deepEqual(await readCorpus(folder), [
      { path: join(folder, "books/19/198/19-198-0000.flac"), text: "northanger abbey", speaker: "19" },
      { path: join(folder, "kaldi/WAVE/01.WAV"), text: "we call it", speaker: "0001" },
    ]);
    await assert.rejects(readCorpus(join(folder, "kaldi/WAVE")), /holds no transcribed audio/);
  });

  describe("on a little synthetic speech", () => {
    const WORDS = "seven fish cold water jump yellow house".split(" ");
    const [folder, output] = [scratchFolder(), scratchFolder()];
    const shapes = { full: shapeOf(48), small: shapeOf(32) };
    const speech = [{ path: join(folder, "list.tsv"), weight: 1 }];
    const settings = {
      work: folder,
      speech,
      sounds: [],
      states: 84,
      shapes,
      seed: 1,
      rows: 512,
      firstUpdates: 400,
      updates: 400,
      checkpoint: 200,
      rooms: [],
      report() {},
    };
    let trainer;
    before(async function () {
      needPrograms(this, "flite");
      const random = seededRandom(1);
      for (let clip = 0; clip < 12; clip++) {
        const text = Array.from({ length: 8 }, () => WORDS[Math.floor(random() * WORDS.length)]).join(" ");
        await writeWav(join(folder, `${clip}.wav`), { rate: RATE, samples: await scene(0.3, text, 0.3) });
        appendFileSync(speech[0].path, `${clip}.wav\t${text}\tflite\n`);
      }
      trainer = await makeNetworks(settings, output);
    });

    it("finds the words from a flat start", async () => {
      const [first, second] = [await said("yellow"), await said("house")];
      const scores = (await prepareAligner(settings)).scoreFrames(analyse(await scene(0.5, first, 0.4, second, 0.5)));
      const edges = [50, 50 + first.length / 160, 90 + first.length / 160, 90 + (first.length + second.length) / 160];
      wordSpans(labelFrames("yellow house", scores))
        .flat()
        .forEach((frame, at) => assert.ok(Math.abs(frame - edges[at]) < 15, `${frame} for ${edges[at]}`));
    });

    it("makes networks that recognise its words, and that score in the core as they did in training", async () => {
      const model = await typedModel(WORDS.join("\n"), { network: join(output, "english.lifter") });
      const [samples, fixed] = [await scene(0.3, "cold water fish", 0.3), []];
      const simulator = new Simulator(model, { words: 3, onPhones: (scores) => fixed.push([...scores]) });
      assert.deepEqual(simulator.recognize(samples), ["cold", "water", "fish"]);
      const { batch, networks, counts } = trainer;
      batch.clear();
      // The recipe centres its frames on the hops, by adding 120 samples at each end.
      assert.deepEqual(batch.add({ logMel: analyse(samples.subarray(120, -120)) }), [0, fixed.length]);
      trainer.forward(0);
      const offsets = priorOffsets(counts);
      const spreadOf = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
      const spreads = fixed.map((scores, step) => {
        const gaps = scores.map(
          (score, state) => score / 64 - Math.log(networks[0].posteriors.values[84 * step + state]) - offsets[state],
        );
        return spreadOf(gaps) / spreadOf(scores.map((score) => score / 64));
      });
      assert.ok(mean(spreads) < 0.08, `${mean(spreads)} of the scores' own spread`);
    });

    it("makes the same files when it is stopped and started again", async () => {
      const again = scratchFolder();
      const stopping = (line) => assert.ok(!line.startsWith("kept"), "stopped");
      rmSync(join(folder, "kept-seed-1.checkpoint"));
      await assert.rejects(makeNetworks({ ...settings, report: stopping }, again), /stopped/);
      await makeNetworks(settings, again);
      for (const file of ["english.lifter", "english-small.lifter"])
        assert.ok(readFileSync(join(again, file)).equals(readFileSync(join(output, file))));
    });
  });
});
