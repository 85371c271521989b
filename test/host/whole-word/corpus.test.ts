import assert from "node:assert/strict";
import { readAudio } from "../../../host/audio/read.js";
import { readTakes } from "../../../host/audio/read-takes.js";
import { loadModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { train } from "../../../host/whole-word/train.js";
import { mixSpeech } from "../../../sim/mixing.js";
import { corpusPath, needCorpus } from "../../support/needs.js";

// A guard against losing accuracy unnoticed, with room to spare. docs/results.md has the figures.
describe("real digits", () => {
  let training, clean, noisy;
  before(async function () {
    needCorpus(this);
    training = (await readTakes(corpusPath("digits/train.tsv"))).filter((_, at) => at % 8 === 0);
    clean = await readTakes(corpusPath("digits/test.tsv"));
    const { samples: noise } = await readAudio(corpusPath("noise/test/rain.wav"), { rate: 8000 });
    noisy = clean.map((take, seed) => ({
      ...take,
      audio: { samples: mixSpeech(take.audio.samples, { rate: 8000, noise, snr: 5, pad: 0.3, seed }).noisy },
    }));
  });

  function percentWrong(model, takes) {
    const simulator = new Simulator(model, { words: 1 });
    return (
      (100 * takes.filter(({ words, audio }) => simulator.recognize(audio.samples)[0] !== words[0]).length) /
      takes.length
    );
  }

  it("the bundled model hears them, clean and in rain at 5 dB", async () => {
    const errors = [percentWrong(await loadModel(), clean), percentWrong(await loadModel(), noisy)];
    assert.ok(errors[0] <= 3 && errors[1] <= 15, `${errors}`);
  });

  it("from 300 takes, none hears them clean, and compensation helps in rain", () => {
    const none = train(training, { method: "none" });
    assert.ok(percentWrong(none, clean) <= 7);
    const baseline = percentWrong(none, noisy);
    for (const [method, share] of [
      ["ss+be", 0.8],
      ["cmc", 0.7],
      ["vts", 0.5],
    ]) {
      const error = percentWrong(train(training, { method, epochs: method === "vts" ? 5 : undefined }), noisy);
      assert.ok(error <= share * baseline, `${method}: ${error} against ${baseline}`);
    }
  });
});
