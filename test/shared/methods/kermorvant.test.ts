import assert from "node:assert/strict";
import { cleanedFrames, openCore, rmsDifference, whistled } from "../../support/core.js";
import { mean } from "../../support/equations.js";
import { fixedAndFloat } from "../../support/float-features.js";
import { smallModel } from "../../support/models.js";

describe("Kermorvant's methods", () => {
  for (const method of ["none", "ss", "cms", "be", "ss+cms", "ss+be", "jrasta"]) {
    it(`${method} gives the cepstra of its equations in float64`, async () => {
      const samples = await whistled(["up", "flat", "down"], { impulse: Float64Array.of(1, 0.8, 0.3) });
      const { fixed, float } = fixedAndFloat(await smallModel(method), samples);
      assert.ok(rmsDifference(fixed, float) < 0.03, `RMS difference ${rmsDifference(fixed, float)}`);
      const plain = fixedAndFloat(await smallModel("none"), samples).float;
      assert.equal(rmsDifference(fixed, plain) > 0.15, method !== "none");
    });
  }

  it("ss lowers noise alone by more than 5 dB", async () => {
    const samples = await whistled(["up"], { gap: 1 });
    const level = async (method) =>
      mean(
        cleanedFrames(openCore(await smallModel(method)), samples)
          .slice(20, 80)
          .map(({ logMel }) => mean(logMel.slice(0, 23))),
      );
    assert.ok((await level("none")) - (await level("ss")) > 0.5 * Math.LN10);
  });
});
