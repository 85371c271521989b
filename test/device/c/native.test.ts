import assert from "node:assert/strict";
import { readAudio } from "../../../host/audio/read.js";
import { readDataset } from "../../../host/files/dataset.js";
import { featureModel } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { METHODS } from "../../../host/model/methods.js";
import { loadModel } from "../../../host/model/model.js";
import { speechLike } from "../../../sim/speech-like.js";
import { fuzzModel } from "../../support/fuzz.js";
import { smallModel } from "../../support/models.js";
import { assertTargetsAgree, extremeClips } from "../../support/native.js";
import { corpusPath, needCorpus, needPrograms } from "../../support/needs.js";

describe("sanitized C, checked C and WebAssembly match the TypeScript on every step", () => {
  before(function () {
    needPrograms(this, "gcc");
  });

  for (const { name } of METHODS) {
    it(`${name}, on silence, square waves, clipping and DC`, async () => {
      const model = await smallModel(name);
      const speech = speechLike(model.frontEnd.rate, 1.1);
      const clips = extremeClips(model.frontEnd.rate, speech, 0.3);
      assert.ok(assertTargetsAgree({ model, clips, listening: true }) > 500);
      assertTargetsAgree({ model, clips: [speech, clips[3]], words: 2 });
    });

    it(`${name}, on real speech`, async function () {
      needCorpus(this);
      const model = await smallModel(name);
      const entries = (await readDataset(corpusPath("digits/test.tsv"))).filter((_, at) => at % 101 === 0);
      const audio = await Promise.all(entries.map(({ path }) => readAudio(path, { rate: model.frontEnd.rate })));
      assert.ok(assertTargetsAgree({ model, clips: audio.map(({ samples }) => samples) }) > 50);
    });
  }

  it("the bundled model", async () => {
    const model = await loadModel();
    const speech = speechLike(model.frontEnd.rate, 3.3);
    assertTargetsAgree({ model, clips: [speech, ...extremeClips(model.frontEnd.rate, speech)], listening: true });
  });

  it("the front end at every FFT size, with the settings that give the largest values", () => {
    for (const windowLength of [64, 127, 256, 385, 512, 1024]) {
      const filters = windowLength < 200 ? 13 : 26;
      const settings = { windowLength, hop: windowLength >> 1, filters, window: "rectangular", preEmphasis: 1 };
      const model = featureModel("none", { ...defaultFrontEnd(16000), ...settings, logFloor: -12 });
      assertTargetsAgree({ model, clips: extremeClips(16000, speechLike(16000, 0.6), 0.2) });
    }
  });
});

describe("damaged models, as C under the sanitizers", () => {
  for (const { name } of METHODS) {
    it(`${name} is refused or runs without a fault`, async function () {
      needPrograms(this, "gcc");
      const model = await smallModel(name);
      const { accepted, refused } = fuzzModel(model, speechLike(model.frontEnd.rate, 1.2), 1, 60);
      assert.ok(accepted > 5 && refused > 5, `${accepted} accepted and ${refused} refused`);
    });
  }
});
