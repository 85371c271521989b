import assert from "node:assert/strict";
import fc from "fast-check";
import { resample, Resampler } from "../../../host/audio/resample.js";
import { agreement } from "../../support/audio.js";

const tone = (hertz, rate) =>
  Float64Array.from({ length: rate / 4 }, (_, i) => Math.cos((2 * Math.PI * hertz * i) / rate));
const middle = (samples) => samples.subarray(300, samples.length - 300);

describe("resampling", () => {
  for (const [from, to] of [
    [48000, 8000],
    [44100, 16000],
    [11025, 16000],
    [8000, 16000],
    [44101, 8000],
  ]) {
    const nyquist = Math.min(from, to) / 2;

    it(`from ${from} to ${to} Hz keeps tones up to 93 % of the band, in level and in time`, () => {
      for (const share of [0.05, 0.5, 0.93]) {
        const [expected, actual] = [tone(share * nyquist, to), resample(tone(share * nyquist, from), from, to)];
        assert.ok(agreement(middle(expected), middle(actual)) > 70, `at ${share}`);
      }
    });

    if (from < to) continue;
    it(`from ${from} to ${to} Hz holds aliases 75 dB down`, () => {
      for (const share of [1.02, 1.1, 1.9, 2.7]) {
        const alias = middle(resample(tone(share * nyquist, from), from, to));
        assert.ok(Math.max(...alias.map(Math.abs)) < 10 ** (-75 / 20), `at ${share}`);
      }
    });
  }

  it("keeps a DC offset flat, up to both ends", () => {
    for (const sample of resample(new Float64Array(999).fill(5000), 44100, 8000)) {
      assert.ok(Math.abs(sample - 5000) < 1e-6);
    }
  });

  it("gives the right length, and the same samples however the input is chunked", () => {
    const rate = fc.constantFrom(8000, 11025, 16000, 48000);
    const chunks = fc.array(fc.array(fc.integer({ min: -32768, max: 32767 }), { maxLength: 400, size: "max" }));
    const property = fc.property(rate, rate, chunks, (from, to, pieces) => {
      fc.pre(from !== to);
      const resampler = new Resampler(from, to);
      const streamed = [...pieces.flatMap((piece) => [...resampler.push(piece)]), ...resampler.finish()];
      assert.equal(streamed.length, Math.ceil((pieces.flat().length * to) / from));
      assert.deepEqual(streamed, [...resample(pieces.flat(), from, to)]);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});
