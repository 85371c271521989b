import assert from "node:assert/strict";
import { featureModel } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { Simulator } from "../../../host/simulator.js";
import { restartRecognizer, resumeRecognizer } from "../../../shared/recognizer.js";
import { ReferenceFrontEnd } from "../../../sim/reference/front-end.js";
import { assertClose, compensatedFrames, concatenate, noiseOf, openCore, whistled } from "../../support/core.js";
import { mean, transpose } from "../../support/equations.js";

const model = featureModel("ss", defaultFrontEnd(8000));
const noise = (seconds, gain) =>
  Int16Array.from(noiseOf("white").subarray(0, seconds * 8000), (sample) => gain * sample);
const meanSpectrum = (samples) =>
  transpose(new ReferenceFrontEnd(model.frontEnd).push(samples).map(({ logMel }) => [...logMel])).map((band) =>
    Math.log(mean(band.map(Math.exp))),
  );

describe("the noise tracker", () => {
  it("finds the mean power of steady noise", () => {
    assertClose(compensatedFrames(openCore(model), noise(3, 300)).at(-1).noise, meanSpectrum(noise(3, 300)), 0.3);
  });

  it("holds still through words, and calls them speech", async () => {
    const frames = compensatedFrames(
      openCore(model),
      await whistled(["up", "down"], { gap: 1, noise: "white", snr: 20 }),
    );
    assertClose(mean(frames[150].noise), mean(frames[80].noise), 0.1);
    assert.deepEqual([frames[80].speech, frames[128].speech, frames[200].speech], [false, true, false]);
  });

  it("does not take a word at the very start for noise", () => {
    const word = Int16Array.from(
      noise(0.25, 1000),
      (sample, i) => sample * 10 ** (i < 600 ? (i - 600) / 300 : (600 - i) / 1500),
    );
    const frames = compensatedFrames(openCore(model), concatenate([word, noise(1, 30)]));
    assert.ok(frames.slice(0, 4).every(({ trusted, speech }) => !trusted && speech));
    assertClose(mean(frames.at(-1).noise), mean(meanSpectrum(noise(1, 30))), 0.2);
  });

  for (const [name, before, after] of [
    ["rise", 30, 1000],
    ["fall", 1000, 30],
    ["rise from digital silence", 0, 1000],
  ]) {
    it(`follows a ${name} within three seconds`, () => {
      const frames = compensatedFrames(openCore(model), concatenate([noise(2, before), noise(3, after)]));
      assertClose(mean(frames.at(-1).noise), mean(meanSpectrum(noise(3, after))), 0.25);
    });
  }

  it("hears a new input's noise afresh, but keeps the old one if speech starts at once", () => {
    const recognizer = openCore(model);
    compensatedFrames(recognizer, noise(1, 30));
    restartRecognizer(recognizer, false);
    const loud = mean(meanSpectrum(noise(1, 300)));
    assertClose(mean(compensatedFrames(recognizer, noise(1, 300))[0].noise), loud, 0.15);
    restartRecognizer(recognizer, false);
    const [first] = compensatedFrames(
      recognizer,
      noise(1, 9000).map((sample, i) => sample / (1 + 30 * (Math.floor(i / 600) % 2))),
    );
    assert.ok(first.trusted);
    assertClose(mean(first.noise), loud, 0.15);
  });

  it("keeps a known noise, whatever it hears", () => {
    const known = new Simulator(model).learnNoise(noise(2, 300));
    const recognizer = openCore(model);
    resumeRecognizer(recognizer, false, known, known.length);
    assertClose(compensatedFrames(recognizer, noise(3, 3000)).at(-1).noise, meanSpectrum(noise(2, 300)), 0.1);
  });
});
