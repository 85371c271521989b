import assert from "node:assert/strict";
import { loadModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { UtteranceReader } from "../../../host/utterances.js";
import {
  COUNTER_CLIPPED,
  COUNTER_FRAMES,
  COUNTER_OVERRUNS,
  COUNTER_UTTERANCES,
} from "../../../shared/listening/meter.js";
import { noteOverrun, readCounters } from "../../../shared/recognizer.js";
import { mixSpeech } from "../../../sim/mixing.js";
import { speechLike } from "../../../sim/speech-like.js";
import { assertClose, concatenate, noiseOf, openCore, runCore, whistled } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { smallModel } from "../../support/models.js";

const SPOKEN = ["up", "down", "flat", "down", "up"];
const noise = (name, seconds, gain) =>
  Int16Array.from(noiseOf(name).subarray(0, seconds * 8000), (sample) => gain * sample);

async function hear(samples, options = {}) {
  const simulator = new Simulator(await smallModel("vts"), { listening: true, ...options });
  return [...simulator.push(samples), ...simulator.finish()];
}
const wordsIn = (utterances) => utterances.flatMap(({ words }) => words.map(({ word }) => word));

describe("listening", () => {
  it("gives each word its times, within half a second of its end", async () => {
    const model = await smallModel("vts");
    const results = runCore(openCore(model, { listening: true }), await whistled(SPOKEN, { gap: 1, snr: 15 })).filter(
      ([word]) => word >= 0,
    );
    assert.deepEqual(
      results.map(([word]) => model.words[word]),
      SPOKEN,
    );
    // Each take is 0.1 s of hiss, about 0.35 s of whistle and 0.1 s of hiss.
    assertClose(
      results.map(([, start, end]) => (start + end) / 2),
      range(5).map((i) => 127 + 155 * i),
      15,
    );
    for (const [, , end, , step] of results) assert.ok(step - end < 45, `${step - end} frames late`);
  });

  it("answers commands one by one when no pause parts them", async () => {
    const heard = await hear(await whistled(SPOKEN, { gap: 0, snr: 25 }), { sensitivity: 100 });
    assert.deepEqual(
      heard.map(({ words }) => words.map(({ word }) => word)),
      SPOKEN.map((word) => [word]),
    );
  });

  it("gathers a fixed number of words into each utterance", async () => {
    const heard = await hear(await whistled(SPOKEN.slice(0, 4), { gap: 0.5, snr: 25 }), { words: 2, sensitivity: 100 });
    assert.deepEqual(
      heard.slice(0, 2).map(({ words }) => words.map(({ word }) => word)),
      [
        ["up", "down"],
        ["flat", "down"],
      ],
    );
  });

  it("hears nothing in noise that starts, jumps and stops, and the next word after it", async () => {
    const restless = concatenate([
      new Int16Array(8000),
      noise("pink", 4, 100),
      noise("engine", 4, 3000),
      noise("white", 4, 30),
    ]);
    assert.deepEqual(wordsIn(await hear(concatenate([restless, await whistled(["down"], { gap: 3, snr: 20 })]))), [
      "down",
    ]);
  });

  it("rejects speech that is no word, exactly when its confidence is below what the sensitivity asks", async () => {
    const babble = mixSpeech(speechLike(8000, 6), { rate: 8000, noise: noiseOf("pink"), snr: 25, pad: 0.5 }).noisy;
    const model = await loadModel();
    const heardAt = (sensitivity) => new Simulator(model, { listening: true, sensitivity }).push(babble);
    const doubtful = heardAt(100).findIndex(({ confidence }) => confidence < 0.5);
    const first = (sensitivity) => heardAt(sensitivity)[doubtful];
    const { confidence } = first(100);
    const least = Math.round(100 * (1 - confidence));
    assert.deepEqual(
      [first(least).rejected, first(least - 1).rejected, first(undefined).rejected],
      [false, true, true],
    );
    assert.deepEqual([first(least - 1).words, first(least - 1).confidence], [[], confidence]);
  });

  it("counts frames, clipping, overruns and utterances across their wrap", async () => {
    const recognizer = openCore(await smallModel("vts"), { listening: true });
    const largest = 2 ** 31 - 1;
    Object.assign(recognizer.meter, { frames: largest - 9, clipped: largest, overruns: largest, utterances: largest });
    const samples = await whistled(["up"], { gap: 1, snr: 20 });
    samples.set([32767, -32768, 32500], 20);
    const heard = runCore(recognizer, samples).filter(([word]) => word === -1).length;
    noteOverrun(recognizer);
    const counters = new Int32Array(6);
    readCounters(recognizer, counters);
    const since = (index, start) => (counters[index] - start) | 0;
    assert.deepEqual(
      [
        since(COUNTER_FRAMES, largest - 9),
        since(COUNTER_CLIPPED, largest),
        since(COUNTER_OVERRUNS, largest),
        since(COUNTER_UTTERANCES, largest),
      ],
      [Math.floor((samples.length - 120) / 80), 3, 1, heard],
    );
    assert.ok(heard > 0);
  });

  it("keeps times rising when the frame number wraps", async () => {
    const reader = new UtteranceReader(await smallModel("none"));
    const starts = [2 ** 30, 2 ** 31 - 5, 2 ** 31 + 5, 3 * 2 ** 30, 2 ** 32 + 7];
    assert.deepEqual(
      starts.map((frame) => reader.read([-1, frame | 0, (frame + 30) | 0, 50]).start),
      starts.map((frame) => frame / 100),
    );
  });
});
