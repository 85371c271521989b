import assert from "node:assert/strict";
import { featureModel } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { mix } from "../../../host/mix.js";
import { compensatedFrames, openCore, rmsDifference, whistled } from "../../support/core.js";
import { mean, range } from "../../support/equations.js";

/** Each frame's log mel powers, in nats. */
const bandsOf = (method, samples) =>
  compensatedFrames(openCore(featureModel(method, defaultFrontEnd(8000))), samples).map(({ logMel }) =>
    logMel.slice(0, 23),
  );

describe("late reverberation", () => {
  let near, far;
  before(async () => {
    near = await whistled(["up", "flat", "down"], { gap: 0.5, snr: 40 });
    far = (await mix({ rate: 8000, samples: near }, { distance: 3 })).samples;
  });

  it("is subtracted as its equations do in float64", () => {
    const powers = bandsOf("none", far).map((bands) => bands.map(Math.exp));
    const smoothed = [];
    const expected = powers.map((heard, t) => {
      smoothed.push(heard.map((power, band) => 0.5 * (smoothed[t - 1]?.[band] ?? 1) + 0.5 * power));
      return heard.map((power, band) => Math.log(Math.max(power - 0.2 * (smoothed[t - 5]?.[band] ?? 1), 0.25 * power)));
    });
    assert.ok(rmsDifference(bandsOf("dereverb", far), expected) < 0.005);
    assert.ok(rmsDifference(bandsOf("none", far), expected) > 0.3);
  });

  it("lowers a word's tail, and leaves its onset", () => {
    const levels = (method, samples) => bandsOf(method, samples).map((bands) => Math.max(...bands));
    const [dry, wet, treated] = [levels("none", near), levels("none", far), levels("dereverb", far)];
    const loud = dry.map((level) => level > Math.max(...dry) - 3);
    const lossAt = (frames) => mean(frames.map((t) => wet[t] - treated[t]));
    const onsets = range(dry.length).filter((t) => loud[t] && !loud[t - 3]);
    const tails = range(dry.length).filter((t) => loud[t - 10] && !loud[t - 4]);
    assert.ok(lossAt(onsets) < 0.1 && lossAt(tails) > 0.7, `${lossAt(onsets)} and ${lossAt(tails)} nats`);
  });
});
