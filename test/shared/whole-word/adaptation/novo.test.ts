import assert from "node:assert/strict";
import { assertClose, nats, openCore, runCore, units, whistled, wordsOf } from "../../../support/core.js";
import { dct, inverseDct, mean, plus, range, sum, transpose } from "../../../support/equations.js";
import { smallModel } from "../../../support/models.js";

const cepstraAt = (table, index, width) => units(table.subarray(index * width, index * width + 13));

describe("novo", () => {
  for (const method of ["novo", "ss+novo", "novo+cmn", "ss+novo+cmn"]) {
    it(`${method} has composed seven sets by (9), 0 to 30 dB above the noise, from noise alone`, async () => {
      const recognizer = openCore(await smallModel(method));
      runCore(recognizer, (await whistled(["up"], { gap: 1, snr: 10 })).subarray(0, 4000), { finish: false });
      const { composer } = recognizer.wholeWord.adapter;
      const { shifted, composition, acoustics } = recognizer.wholeWord.search.scorer;
      const { trained, mixtures, sets } = acoustics;
      const noise = nats(composition.noiseSpectrum).map(Math.exp);
      assert.equal(sets, 7);
      for (const set of range(7)) {
        const gain = (10 ** (set / 2) * sum(noise)) / Math.exp((composer.noiseOffset + composer.speechPower) / 512);
        for (const gaussian of range(mixtures.count)) {
          const clean = inverseDct(cepstraAt(trained.means, gaussian, 40), 23).map(Math.exp);
          const composed = dct(clean.map((power, band) => Math.log(gain * power + noise[band])));
          assertClose(cepstraAt(shifted.heads, set * mixtures.count + gaussian, 16), composed, 0.08);
        }
      }
    });
  }

  it("picks the set that suits the SNR", async () => {
    const model = await smallModel("novo");
    const setAt = async (snr) => {
      const recognizer = openCore(model, { words: 1 });
      assert.deepEqual(wordsOf(model, runCore(recognizer, await whistled(["down"], { noise: "white", snr }))), [
        "down",
      ]);
      return recognizer.wholeWord.search.path.set;
    };
    assertClose((await setAt(30)) - (await setAt(15)), 3, 1);
  });

  it("novo+cmn takes the features' mean less each set's composed mean from the features (8)", async () => {
    const recognizer = openCore(await smallModel("novo+cmn"));
    const heard = [];
    const onStep = () =>
      recognizer.hasCepstra &&
      recognizer.compensator.speech &&
      heard.push(cepstraAt(recognizer.compensator.cepstra, 0, 13));
    runCore(recognizer, await whistled(["up"], { impulse: Float64Array.of(1, 0.9) }), { onStep });
    const { shifted, acoustics } = recognizer.wholeWord.search.scorer;
    const { mixtures } = acoustics;
    const words = range(mixtures.count).slice(mixtures.firstGaussians[2]);
    for (const set of range(7)) {
      const composed = transpose(
        words.map((gaussian) => cepstraAt(shifted.heads, set * mixtures.count + gaussian, 16)),
      ).map(mean);
      const offset = plus(transpose(heard).map(mean), composed, -1).map((value, i) =>
        i ? (value * heard.length) / (heard.length + 100) : 0,
      );
      assertClose(cepstraAt(shifted.offsets, set, 13), offset, 0.03);
    }
  });
});
