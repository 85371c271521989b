import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { LifterError } from "../../../device/errors.js";
import { packagePath } from "../../../device/package-root.js";
import { loadState } from "../../../host/files/state-file.js";
import { packSections, unpackSections } from "../../../host/model/container.js";
import { findMethod } from "../../../host/model/methods.js";
import { loadModel, parseModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { checkModel } from "../../../shared/model/reader.js";
import { SECTION_MEANS } from "../../../shared/model/sections.js";
import { whistled } from "../../support/core.js";
import { smallModel } from "../../support/models.js";

const refusal = (pattern) => (error) => error instanceof LifterError && pattern.test(error.message);

describe("the model format", () => {
  it("unpacks what it packed", () => {
    const property = fc.property(
      fc.uniqueArray(fc.tuple(fc.nat(99), fc.uint8Array()), { selector: ([id]) => id }),
      (entries) => {
        const bytes = packSections(new Map(entries));
        assert.equal(checkModel(bytes, bytes.length), 0);
        assert.deepEqual(unpackSections(bytes), new Map(entries));
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it("refuses any flipped bit and any cut", async () => {
    const { bytes } = await smallModel("none");
    const property = fc.property(fc.nat(bytes.length - 1), fc.nat(7), (at, bit) => {
      const flipped = bytes.slice();
      flipped[at] ^= 1 << bit;
      assert.throws(() => parseModel(flipped), LifterError);
      assert.throws(() => parseModel(bytes.subarray(0, at)), LifterError);
    });
    fc.assert(property, { seed: 1 });
  });

  it("names the file, the cause and the cure", async () => {
    const { bytes } = await smallModel("none");
    const short = unpackSections(bytes).set(SECTION_MEANS, new Uint8Array(4));
    assert.throws(() => parseModel(Buffer.from("RIFF...."), "a.wav"), refusal(/^a\.wav: not a Lifter model\. Give/));
    assert.throws(() => parseModel(bytes.subarray(0, 500)), refusal(/cut short/));
    assert.throws(() => parseModel(bytes.with(4, 4)), refusal(/newer Lifter\. Upgrade/));
    assert.throws(() => parseModel(bytes.with(900, ~bytes[900])), refusal(/checksum/));
    assert.throws(() => parseModel(packSections(short)), refusal(/do not fit together/));
    await assert.rejects(loadModel("/dev/zero"), refusal(/not a Lifter model/));
  });

  it("passes over a section that it does not know", async () => {
    const model = await smallModel("none");
    assert.deepEqual(
      parseModel(packSections(unpackSections(model.bytes).set(999, new Uint8Array(7)))).words,
      model.words,
    );
  });

  // Between them, these hold every kind of section. They are never to be made again.
  for (const method of [
    "vts",
    "ss+be",
    "ss+novo+cmn",
    "state-wiener+cmc",
    "smoothing",
    "jrasta",
    "sdcn",
    "fcdcn",
    "bfcdcn",
    "cdcn",
  ]) {
    it(`opens a model of format 1 whole: ${method}`, async () => {
      const path = packagePath("test/fixtures/model-1", `${method}.lifter`);
      const model = await loadModel(path);
      assert.deepEqual([readFileSync(path)[4], model.method, model.words], [1, method, ["down", "flat", "up"]]);
      const snr = findMethod(method).needsCalibration ? 12 : 35;
      assert.deepEqual(new Simulator(model, { words: 3 }).recognize(await whistled(["up", "flat", "down"], { snr })), [
        "up",
        "flat",
        "down",
      ]);
    });
  }

  for (const method of ["vts", "ss+be", "ss+novo+cmn", "state-wiener+cmc", "bfcdcn", "cdcn"]) {
    it(`finds each value of a saved state of format 1 where it is kept today: ${method}`, async () => {
      const model = await loadModel(packagePath("test/fixtures/model-1", `${method}.lifter`));
      const saved = await loadState(packagePath("test/fixtures/model-1", `${method}.state`), model);
      const simulator = new Simulator(model);
      simulator.recognize(await whistled(["up", "down"], { gap: 0.6, snr: 25 }));
      const learned = simulator.environment();
      assert.equal(saved.length, learned.length);
      // Tuning may move the values a little. A change of layout would move nearly all of them far.
      const moved = saved.filter((value, at) => Math.abs(value - learned[at]) > 64 + 0.25 * Math.abs(value));
      assert.ok(moved.length <= 0.05 * saved.filter(Boolean).length, `${moved.length} values`);
    });
  }
});
