import assert from "node:assert/strict";
import { packagePath } from "../../../../device/package-root.js";
import { readTakes } from "../../../../host/audio/read-takes.js";
import { withPause } from "../../../../host/model/endpointer.js";
import { loadModel } from "../../../../host/model/model.js";
import { Simulator } from "../../../../host/simulator.js";
import { train } from "../../../../host/whole-word/train.js";
import { mixSpeech } from "../../../../sim/mixing.js";
import { speechLike } from "../../../../sim/speech-like.js";
import { concatenate, noiseOf, whistled } from "../../../support/core.js";
import { smallTakes } from "../../../support/models.js";
import { corpusPath, needCorpus } from "../../../support/needs.js";

function hear(model, samples, options = {}) {
  const simulator = new Simulator(model, { listening: true, ...options });
  return [...simulator.push(samples), ...simulator.finish()];
}
const textsOf = (utterances) => utterances.map(({ words }) => words.map(({ word }) => word).join(" ")).filter(Boolean);
const fixture = (name) => loadModel(packagePath("test/fixtures", `${name}.lifter`));
const inPink = (samples, snr, seed = 1) =>
  mixSpeech(samples, { rate: 8000, noise: noiseOf("pink"), snr, pad: 1, seed }).noisy;

describe("a whole word's rejection", () => {
  it("is no match or unsure, and then has for its guess what a higher sensitivity would report", async () => {
    const [model, speech] = [await loadModel(), speechLike(8000, 12)];
    const reasons = new Set();
    for (let at = 0; at < speech.length; at += 4000) {
      const sound = inPink(speech.subarray(at, at + 4000), 25);
      const [{ rejected, reason, guess, confidence } = {}] = hear(model, sound, { sensitivity: 1 });
      if (!rejected) continue;
      reasons.add(reason);
      assert.equal(reason, confidence < 0.05 ? "no match" : "unsure");
      const reported = textsOf(hear(model, sound, { sensitivity: 100 }))[0];
      assert.equal(guess?.text, reason === "unsure" ? reported : undefined);
    }
    assert.deepEqual([...reasons].sort(), ["no match", "unsure"]);
  });

  it("is for being asleep before the wake word, and offers no guess", async () => {
    const [heard] = hear(await fixture("model-2/vts-wake"), await whistled(["down"], { gap: 1, snr: 30 }));
    assert.deepEqual([heard.rejected, heard.reason, heard.guess], [true, "asleep", undefined]);
  });

  it("is only a doubt in a recording that is recognised whole", async () => {
    const whole = { listening: false, words: 1 };
    const [doubted] = hear(await loadModel(), await whistled(["up"], { snr: 30 }), whole);
    assert.deepEqual([doubted.rejected, doubted.words.length, doubted.reason !== undefined], [false, 1, true]);
    assert.equal(
      hear(await fixture("model-2/vts-wake"), await whistled(["up"], { snr: 30 }), whole)[0].reason,
      undefined,
    );
  });
});

describe("the pause limit of whole words", () => {
  const halves = async (seconds, noise) => {
    const [up, down] = await Promise.all(
      ["up", "down"].map(async (word) => (await smallTakes()).find(({ words }) => words[0] === word).audio.samples),
    );
    const said = concatenate([up, new Int16Array(8000 * seconds), down]);
    return mixSpeech(said, { rate: 8000, noise: noiseOf(noise), snr: 15, pad: 2 }).noisy;
  };
  const withPairs = async (options) => {
    const takes = await smallTakes();
    const [ups, downs] = ["up", "down"].map((word) => takes.filter(({ words }) => words[0] === word));
    const pairs = ups.map(({ audio }, at) => ({
      path: `pair-${at}`,
      words: ["up", "down"],
      audio: { rate: 8000, samples: concatenate([audio.samples, downs[at].audio.samples]) },
    }));
    return train([...takes.filter(({ words }) => words[0] === "flat"), ...pairs], { epochs: 4, ...options });
  };

  for (const [kind, options] of [
    ["a phrase", {}],
    ["a sentence", { sentences: true }],
  ]) {
    it(`ends ${kind} in every noise, unless --pause allows more`, async () => {
      const patient = await withPairs({ ...options, pause: 1.5 });
      const usual = withPause(patient, { pause: 0.6 });
      for (const noise of ["white", "pink", "engine"]) {
        const isWhole = async (model, seconds) =>
          hear(model, await halves(seconds, noise), { sensitivity: 100 }).some(
            ({ start, end }) => end - start > seconds + 0.75,
          );
        const heard = [await isWhole(usual, 0.1), await isWhole(usual, 0.8), await isWhole(patient, 0.8)];
        assert.deepEqual(heard, [true, false, true], noise);
      }
    });
  }
});

describe("older whole-word models", () => {
  for (const name of ["model-1/vts", "model-1/ss+be", "model-1/cdcn", "model-2/jrasta"]) {
    it(`${name} still hears its words while listening, and nothing in noise`, async () => {
      const model = await fixture(name);
      const said = ["up", "down", "flat", "down", "up", "flat"];
      assert.deepEqual(textsOf(hear(model, await whistled(said, { gap: 1, snr: 30 }))), said);
      assert.deepEqual(
        textsOf(
          hear(
            model,
            Int16Array.from(noiseOf("engine"), (sample) => 300 * sample),
          ),
        ),
        [],
      );
    });
  }

  it("the digits of format 2 miss about as few as they did", async function () {
    needCorpus(this);
    const model = await fixture("model-2/digits");
    const takes = (await readTakes(corpusPath("digits/test.tsv"))).filter((_, at) => at % 3 === 0);
    const missed = takes.filter(
      ({ audio, words }, seed) => textsOf(hear(model, inPink(audio.samples, 15, seed))).join() !== words[0],
    );
    assert.ok(missed.length <= 8, `${missed.length} of ${takes.length}`);
  });
});
