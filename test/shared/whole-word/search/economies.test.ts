import assert from "node:assert/strict";
import { unpackSections } from "../../../../host/model/container.js";
import { assembleModel, loadModel } from "../../../../host/model/model.js";
import { SECTION_SCHEDULE } from "../../../../shared/model/sections.js";
import { setSensitivity } from "../../../../shared/recognizer.js";
import { framesWaiting, SETTING_FRAME_BUDGET } from "../../../../shared/whole-word/search/search.js";
import { speechLike } from "../../../../sim/speech-like.js";
import { assertClose, noiseOf, openCore, runCore, whistled } from "../../../support/core.js";
import { smallModel } from "../../../support/models.js";

const SPOKEN = ["up", "down", "flat"];

/** The least that a model may state. */
const SHORT_BUDGET = 10_000;

function withFrameBudget(model, budget) {
  const sections = unpackSections(model.bytes);
  const schedule = new Int32Array(sections.get(SECTION_SCHEDULE).slice().buffer);
  schedule[SETTING_FRAME_BUDGET] = budget;
  return assembleModel(model, new Map([...sections, [SECTION_SCHEDULE, schedule]]));
}

/** Runs a model that rejects nothing. Returns its words, and what `watch` saw of the search after each step. */
function watchSearch(model, samples, options, watch) {
  const recognizer = openCore(model, options);
  setSensitivity(recognizer, 100);
  const seen = [];
  const results = runCore(recognizer, samples, { onStep: () => seen.push(watch(recognizer.wholeWord.search)) });
  return { words: results.filter(([word]) => word >= 0), seen };
}

describe("the search's economies", () => {
  it("idles in steady noise, and adapts no word for it", async () => {
    const recognizer = openCore(await loadModel(), { listening: true });
    const noise = Int16Array.from(noiseOf("pink").subarray(0, 5200), (sample) => 300 * sample);
    runCore(recognizer, noise, { finish: false });
    const { search, adapter } = recognizer.wholeWord;
    assert.deepEqual([search.vad.idle, ...adapter.vts.adaptedWords], [true, ...new Uint8Array(10)]);
    assertClose(search.trellis.nextFrame, 48, 5);
  });

  for (const method of ["vts", "cmc", "novo"]) {
    it(`loses no onset by idling, which it never does in a recording: ${method}`, async () => {
      const [model, samples] = [await smallModel(method), await whistled(SPOKEN, { gap: 1, snr: 15 })];
      const [listened, recorded] = [{ listening: true }, { words: 3 }].map((options) =>
        watchSearch(model, samples, options, ({ vad }) => vad.idle),
      );
      const wakings = listened.seen.filter((idle, at) => !idle && listened.seen[at - 1]).length;
      assert.ok(wakings >= SPOKEN.length && !recorded.seen.includes(true), `${wakings} wakings`);
      assert.deepEqual(
        listened.words.map(([word]) => word),
        [2, 0, 1],
      );
      assertClose(
        listened.words.map(([, start]) => start),
        recorded.words.map(([, start]) => start),
        4,
      );
    });
  }

  for (const [method, budget] of Object.entries({ novo: 15_000, "state-wiener+cmc": 11_000 })) {
    it(`keeps up on a short budget by narrowing the beam, where a recording falls behind: ${method}`, async () => {
      const [model, samples] = [withFrameBudget(await smallModel(method), budget), speechLike(8000, 20)];
      const shareWaiting = (search) => framesWaiting(search) / search.scorer.acoustics.history.capacity;
      const [paced, whole] = [true, false].map((listening) =>
        Math.max(...watchSearch(model, samples, { listening }, shareWaiting).seen),
      );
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

  for (const method of ["none", "smoothing"]) {
    it(`gives the same answer when the budget cuts frames into pieces: ${method}`, async () => {
      const [model, samples] = [await smallModel(method), await whistled(SPOKEN, { snr: 30 })];
      const [whole, cut] = [model, withFrameBudget(model, SHORT_BUDGET)].map((budgeted) =>
        watchSearch(budgeted, samples, { words: 3 }, ({ viterbi }) => viterbi.midFrame),
      );
      const [wholeCuts, cuts] = [whole, cut].map(({ seen }) => seen.filter(Boolean).length);
      assert.ok(cuts > 50 + 3 * wholeCuts, `${wholeCuts} and ${cuts} steps ended within a frame`);
      const timed = ({ words }) => words.map((word) => word.slice(0, 3));
      assert.deepEqual([timed(cut), cut.words.length], [timed(whole), 3]);
    });
  }
});
