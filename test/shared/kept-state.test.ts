import assert from "node:assert/strict";
import { readTakes, Simulator, train } from "../../host/index.js";
import { corpusPath, needCorpus } from "../support/needs.js";

describe("a state kept from a quiet speaker", () => {
  it("does not spoil a speaker who is 20 dB louder, even in takes trimmed to their ends", async function () {
    needCorpus(this);
    const simulator = new Simulator(
      train(await readTakes(corpusPath("digits/train.tsv")), { maxBytes: 16000, epochs: 3 }),
    );
    const takes = await readTakes(corpusPath("digits/test.tsv"));
    const samplesOf = (speaker) => takes.filter(({ path }) => path.includes(speaker)).map(({ audio }) => audio.samples);
    let state;
    for (const samples of samplesOf("theo")) {
      simulator.recognize(samples, state);
      state = simulator.environment();
    }
    const heard = (from) => samplesOf("jackson").map((samples) => simulator.recognize(samples, from));
    assert.equal(heard(state).length, 50);
    assert.deepEqual(heard(state), heard(undefined));
  });
});
