import assert from "node:assert/strict";
import { packagePath } from "../../../device/package-root.js";
import { loadModel } from "../../../host/model/model.js";
import { compensatedFrames, openCore, rmsDifference, whistled } from "../../support/core.js";
import { mean } from "../../support/equations.js";
import { fixedAndFloat } from "../../support/float-features.js";
import { smallModel } from "../../support/models.js";

describe("Kermorvant's methods", () => {
  for (const method of ["none", "ss", "cms", "be", "ss+cms", "ss+be", "jrasta"]) {
    it(`${method} gives the cepstra of its equations in float64`, async () => {
      const samples = await whistled(["up", "flat", "down"], { impulse: Float64Array.of(1, 0.8, 0.3) });
      const { fixed, float } = fixedAndFloat(await smallModel(method), samples);
      assert.ok(rmsDifference(fixed, float) < 0.012, `RMS difference ${rmsDifference(fixed, float)}`);
      const plain = fixedAndFloat(await smallModel("none"), samples).float;
      assert.equal(rmsDifference(fixed, plain) > 0.15, method !== "none");
    });
  }

  for (const [format, scale] of [
    [1, undefined],
    [2, "bark"],
  ]) {
    it(`a jrasta model of format ${format} still gives the cepstra of its equations`, async () => {
      const model = await loadModel(packagePath(`test/fixtures/model-${format}/jrasta.lifter`));
      assert.deepEqual([model.bytes[4], model.frontEnd.scale], [format, scale]);
      const { fixed, float } = fixedAndFloat(model, await whistled(["up", "flat", "down"]));
      assert.ok(rmsDifference(fixed, float) < 0.012, `RMS difference ${rmsDifference(fixed, float)}`);
    });
  }

  it("jrasta's maps bring the bands of noisy speech nearer to those of clean speech", async () => {
    const model = await smallModel("jrasta");
    const bandsOf = async (snr, mapped) => {
      const recognizer = openCore(model);
      if (!mapped) recognizer.compensator.rasta.critical.mapCount = 0;
      return compensatedFrames(recognizer, await whistled(["up", "flat", "down"], { snr })).map(({ logMel }) => logMel);
    };
    const clean = await bandsOf(30, true);
    const [mapped, unmapped] = [await bandsOf(5, true), await bandsOf(5, false)].map((bands) =>
      rmsDifference(bands, clean),
    );
    assert.ok(mapped < 0.8 * unmapped, `${mapped} against ${unmapped}`);
  });

  it("ss lowers noise alone by more than 5 dB", async () => {
    const samples = await whistled(["up"], { gap: 1 });
    const level = async (method) =>
      mean(
        compensatedFrames(openCore(await smallModel(method)), samples)
          .slice(20, 80)
          .map(({ logMel }) => mean(logMel.slice(0, 23))),
      );
    assert.ok((await level("none")) - (await level("ss")) > 0.5 * Math.LN10);
  });
});
