import assert from "node:assert/strict";
import { METHODS } from "../../../host/model/methods.js";
import { observeScorer, scoreState } from "../../../shared/whole-word/scoring/scorer.js";
import { openCore, runCore, whistled, wordsOf } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { smallModel } from "../../support/models.js";

/** The best path by plain dynamic programming over (words so far, node), keeping whole paths. */
function exhaustiveSearch({ scorer, trellis: { graph } }, frames, count) {
  const { firstNodes, nodeStates, transitions, grammar, words } = graph;
  let paths = [{ score: 0, node: 0, word: -1, words: [], nodes: [] }];
  for (const frame of range(frames)) {
    observeScorer(scorer, frame);
    const best = new Map();
    const offer = (path, node, word, step, entered = []) => {
      const next = {
        node,
        word,
        words: [...path.words, ...entered],
        nodes: [...path.nodes, node],
        score: path.score + step + scoreState(scorer, 0, nodeStates[node]),
      };
      const key = `${count ? next.words.length : 0} ${node}`;
      if ((!count || next.words.length <= count) && !(best.get(key)?.score >= next.score)) best.set(key, next);
    };
    for (const path of paths) {
      const pause = firstNodes[path.word + 1] - 1;
      const [stay, leave] = transitions.subarray(2 * path.node);
      offer(path, path.node, path.word, stay);
      if (path.node < pause) offer(path, path.node + 1, path.word, leave);
      if (path.node < pause - 1) continue;
      for (const word of range(words))
        offer(path, firstNodes[word], word, leave + grammar[(path.word < 0 ? 0 : words) + word], [word]);
    }
    paths = [...best.values()];
  }
  const ended = paths.filter(
    (path) => path.node >= firstNodes[path.word + 1] - 2 && (!count || path.words.length === count),
  );
  return ended.reduce((a, b) => (b.score > a.score ? b : a));
}

describe("the decoder", () => {
  for (const count of [0, 1, 2, 3, 4]) {
    it(`finds the words and the alignment that an exhaustive search does, with ${count || "any number of"} words`, async () => {
      const recognizer = openCore(await smallModel("none"), { words: count });
      const results = runCore(recognizer, await whistled(["up", "flat", "down"], { gap: 0.05, snr: 35 }));
      const { search } = recognizer.wholeWord;
      const frames = search.scorer.acoustics.history.next;
      const nodes = range(frames)
        .slice(-128)
        .map((frame) => search.path.nodes[frame & search.path.mask]);
      const expected = exhaustiveSearch(search, frames, count);
      assert.deepEqual(
        results.slice(0, -1).map(([word]) => word),
        expected.words,
      );
      assert.deepEqual(nodes, expected.nodes.slice(-128));
    });
  }

  it("gives the asked number of words even in noise that hides them", async () => {
    const model = await smallModel("none");
    assert.equal(
      wordsOf(model, runCore(openCore(model, { words: 1 }), await whistled(["up"], { noise: "white", snr: -20 })))
        .length,
      1,
    );
  });

  for (const method of ["none", "cmc", "vts"]) {
    it(`${method}: hears 150 words in one utterance, in order, in its fixed memory`, async () => {
      const model = await smallModel(method);
      const spoken = range(150).map((i) => model.words[(i * i + (i >> 2)) % 3]);
      assert.deepEqual(wordsOf(model, runCore(openCore(model), await whistled(spoken, { gap: 0.1, snr: 30 }))), spoken);
    });

    it(`${method}: gives the same results when the frame counter wraps in the middle of a word`, async () => {
      const model = await smallModel(method);
      const samples = await whistled(["up", "down", "flat"], { gap: 1, snr: 30 });
      const resultsFrom = (firstFrame) =>
        runCore(openCore(model, { listening: true, firstFrame }), samples).map(([word, start, end, ...rest]) => [
          word,
          (start - firstFrame) | 0,
          (end - firstFrame) | 0,
          ...rest,
        ]);
      assert.equal(resultsFrom(0).length, 6);
      for (const firstFrame of [2 ** 31 - 130, -280]) assert.deepEqual(resultsFrom(firstFrame), resultsFrom(0));
    });
  }

  for (const { name } of METHODS) {
    it(`${name}: hears whistled words, and ends quietly on no input, one frame and digital silence`, async () => {
      const model = await smallModel(name);
      const spoken = ["flat", "up", "down"];
      assert.deepEqual(
        wordsOf(model, runCore(openCore(model, { words: 3 }), await whistled(spoken, { snr: 35 }))),
        spoken,
      );
      for (const length of [0, 200, 4000]) assert.equal(runCore(openCore(model), new Int16Array(length)).at(-1)[0], -1);
    });
  }
});
