import assert from "node:assert/strict";
import { loadModel } from "../../../../host/model/model.js";
import { framesWaiting } from "../../../../shared/whole-word/search/search.js";
import { speechLike } from "../../../../sim/speech-like.js";
import { assertClose, noiseOf, openCore, runCore, whistled } from "../../../support/core.js";
import { smallModel } from "../../../support/models.js";

const SPOKEN = ["up", "down", "flat"];

describe("the search's economies", () => {
  it("rests in steady noise, and adapts no word for it", async () => {
    const recognizer = openCore(await loadModel(), { listening: true });
    const noise = Int16Array.from(noiseOf("pink").subarray(0, 5200), (sample) => 300 * sample);
    runCore(recognizer, noise, { finish: false });
    const { search, adapter } = recognizer.wholeWord;
    assert.deepEqual([search.vad.idle, ...adapter.vts.adaptedWords], [true, ...new Uint8Array(10)]);
    assertClose(search.trellis.nextFrame, 48, 5);
  });

  for (const method of ["vts", "cmc", "novo"]) {
    it(`loses no onset by idle: ${method}`, async () => {
      const samples = await whistled(SPOKEN, { gap: 1, snr: 15 });
      const [rested, awake] = [true, false].map((idle) => async () => {
        const recognizer = openCore(await smallModel(method), { listening: true });
        Object.assign(recognizer.wholeWord.search.vad, { allowed: idle, idle });
        recognizer.wholeWord.estimator.threshold = 0;
        return runCore(recognizer, samples).filter(([word]) => word >= 0);
      });
      const [got, wanted] = [await rested(), await awake()];
      assert.deepEqual(
        got.map(([word]) => word),
        [2, 0, 1],
      );
      assertClose(
        got.map(([, start]) => start),
        wanted.map(([, start]) => start),
        4,
      );
    });
  }

  for (const [method, budget] of Object.entries({ novo: 15_000, projection: 9_000, "state-wiener+cmc": 11_000 })) {
    it(`keeps up on a short budget by narrowing the beam, where a whole one would fall behind: ${method}`, async () => {
      const [model, samples] = [await smallModel(method), speechLike(8000, 20)];
      const [paced, whole] = [false, true].map((keepsBeam) => {
        const recognizer = openCore(model, { listening: true });
        const { search } = recognizer.wholeWord;
        recognizer.wholeWord.listeningBudget = budget;
        Object.assign(search.vad, { allowed: false, idle: false });
        let waiting = 0;
        const onStep = () => {
          if (keepsBeam) search.trellis.beamShare = 32768;
          waiting = Math.max(waiting, framesWaiting(search));
        };
        runCore(recognizer, samples, { onStep });
        return waiting / search.scorer.acoustics.history.capacity;
      });
      assert.ok(paced < 0.9 && whole > 0.95, `${paced} and ${whole} of the history waited`);
    });
  }

  it("leaves the beam whole for a method that keeps up", async () => {
    const recognizer = openCore(await loadModel(), { listening: true });
    const shares = new Set();
    const onStep = () => shares.add(recognizer.wholeWord.search.trellis.beamShare);
    runCore(recognizer, speechLike(8000, 4), { onStep });
    assert.deepEqual([...shares], [32768]);
  });

  it("gives the same answer when the budget cuts every frame into pieces", async () => {
    const samples = await whistled(SPOKEN, { snr: 30 });
    for (const method of ["none", "smoothing"]) {
      const model = await smallModel(method);
      const [whole, cut] = [1 << 28, 1].map((frameBudget) => {
        const recognizer = openCore(model, { words: 3 });
        Object.assign(recognizer.wholeWord, { frameBudget, recordingBudget: frameBudget });
        return runCore(recognizer, samples).map((result) => result.slice(0, 3));
      });
      assert.deepEqual([cut, cut.length], [whole, 4]);
    }
  });
});
