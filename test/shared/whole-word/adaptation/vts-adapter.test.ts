import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packagePath } from "../../../../device/package-root.js";
import { readAudio } from "../../../../host/audio/read.js";
import { loadModel } from "../../../../host/model/model.js";
import { STATUS_NOISE_FRAMES } from "../../../../shared/whole-word/adaptation/vts/environment.js";
import { N_BEST } from "../../../../shared/whole-word/adaptation/vts/vts-adapter.js";
import * as states from "../../../../shared/whole-word/adaptation/vts/vts-states.js";
import { mixSpeech } from "../../../../sim/mixing.js";
import { assertClose, concatenate, noiseOf, openCore, runCore } from "../../../support/core.js";

const NAMES = new Map(
  Object.entries(states).flatMap(([name, value]) => (/^VTS_/.test(name) ? [[value, name.slice(4).toLowerCase()]] : [])),
);

function noise(seconds, gain = 1) {
  let seed = 1;
  return Int16Array.from(
    { length: 8000 * seconds },
    () => gain * ((seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >> 22),
  );
}

/** Three spoken digits in noise, through a channel that the model has not met. */
async function digits({ pad = 0.5, impulse = Float64Array.of(1, -0.9) } = {}) {
  const { samples } = await readAudio(packagePath("host/demo/clips/synthetic-four-one-five.wav"), { rate: 8000 });
  return mixSpeech(samples, { rate: 8000, noise: noiseOf("pink"), snr: 20, pad, impulse, seed: 1 }).noisy;
}

/** Every change of the adapter's state, with how things stood at that moment. */
async function follow(samples, { listening = false, finish = true, change = {} } = {}) {
  const recognizer = openCore(await loadModel(), { listening });
  const { search, adapter } = recognizer.wholeWord;
  const { vts } = adapter;
  Object.assign(vts, change);
  const changes = [];
  let state = vts.state;
  Object.defineProperty(vts, "state", {
    get: () => state,
    set(next) {
      if (next === state) return;
      const { allowed, nextFrame } = search.trellis;
      const words = allowed.reduce((sum, one) => sum + one);
      const fed = search.scorer.acoustics.history.next;
      changes.push({
        from: NAMES.get(state),
        to: NAMES.get(next),
        fed,
        decoded: nextFrame,
        alignedTo: vts.alignedTo,
        words,
        fromLevels: vts.environment.status[STATUS_NOISE_FRAMES] === 0,
        decibels: vts.vts.noiseMean[0] / 128 / Math.sqrt(23) / Math.log(10 ** 0.1),
      });
      state = next;
    },
  });
  const results = runCore(recognizer, samples, { finish });
  const path = changes.map(({ to }) => to).join(" ");
  return { changes, path, results };
}

describe("the vts adapter", () => {
  it("stays waiting with no input, and still ends", async () => {
    const { path, results } = await follow(new Int16Array(0));
    assert.deepEqual([path, results.map(([word]) => word)], ["", [-1]]);
  });

  it("waits in noise for a second of a file, but only a quarter of one while listening", async () => {
    for (const [listening, frames] of [
      [false, 100],
      [true, 25],
    ]) {
      const { changes } = await follow(noise(1.5), { listening });
      assert.deepEqual(
        [changes[0].from, changes[0].to, changes[0].fed, changes[0].decoded],
        ["waiting", "adapting", frames, 0],
      );
      assert.deepEqual([changes[1].to, changes[1].decoded], ["decoding", 0]);
    }
  });

  it("re-estimates in a long pause without decoding anything again", async () => {
    const { path } = await follow(noise(3), { listening: true });
    assert.match(path, /(accumulating decoding.*){4}/);
    assert.doesNotMatch(path, /redecoding|rescoring/);
  });

  it("decodes a file again when the channel moves, from further back, and re-estimates when it has caught up", async () => {
    const { changes } = await follow(await digits());
    const at = changes.findIndex(({ to }) => to === "redecoding");
    assert.deepEqual(
      changes.slice(at - 2, at + 2).map(({ to }) => to),
      ["accumulating", "adapting", "redecoding", "accumulating"],
    );
    assert.ok(changes[at].decoded < changes[at].alignedTo);
    assert.deepEqual([changes[at + 1].decoded, changes[at].words], [changes[at].alignedTo, 10]);
  });

  it("decodes again no more often than the model allows", async () => {
    for (const most of [0, 1, 2]) {
      const { changes } = await follow(await digits(), { change: { mostRedecodings: most, redecodingGain: 0 } });
      assert.equal(changes.filter(({ to }) => to === "redecoding").length, most);
    }
  });

  it("rescores a command among its best words, and then lets all back in with no second estimate", async () => {
    const { changes, path } = await follow(await digits(), { listening: true });
    assert.doesNotMatch(path, /redecoding/);
    const at = changes.findIndex(({ to }) => to === "rescoring");
    assert.ok(changes[at].words <= N_BEST && changes[at].decoded < changes[at].alignedTo);
    assert.deepEqual(
      [changes[at + 1].to, changes[at + 1].words, changes[at + 1].decoded],
      ["decoding", 10, changes[at].alignedTo],
    );
    assert.equal(changes[at + 2].to, "adapting");
  });

  it("starts again from the levels when the noise jumps by 20 dB, and not while it is steady", async () => {
    const estimatesAfter = async (gain) => {
      const { changes } = await follow(concatenate([noise(2), noise(4, gain)]), { listening: true });
      return changes.filter(({ to, fromLevels }) => to === "adapting" && fromLevels).map(({ decibels }) => decibels);
    };
    const [steady, jumped] = [await estimatesAfter(1), await estimatesAfter(10)];
    assert.equal(steady.length, 1);
    assertClose(jumped.at(-1) - jumped[0], 20, 1);
  });

  it("makes the transitions that docs/internals/architecture.md draws, and no others", async () => {
    const [, diagram] = readFileSync(packagePath("docs/internals/architecture.md"), "utf8").split("stateDiagram");
    const drawn = diagram.match(/(?<=^ +)\w+ --> \w+/gm);
    const seen = new Set();
    const speech = await digits();
    for (const listening of [false, true]) {
      for (const samples of [speech, concatenate([speech, noise(2, 0.1), speech])]) {
        for (const { from, to } of (await follow(samples, { listening })).changes) seen.add(`${from} --> ${to}`);
      }
    }
    assert.deepEqual([...seen].sort(), drawn.sort());
  });
});
