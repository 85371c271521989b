import assert from "node:assert/strict";
import fc from "fast-check";
import { activePower, convolve, mixSpeech } from "../../sim/mixing.js";
import { synthesiseNoise } from "../../sim/noises.js";

const rate = 8000;
const noise = synthesiseNoise("white", rate);
const power = (signal) => signal.reduce((sum, sample) => sum + sample ** 2, 0) / signal.length;
const decibels = (ratio) => 10 * Math.log10(ratio);

/** Half a second of a tone with power amplitude^2 / 2, then a pause. */
const burst = (pause, amplitude = 2000, offset = 0) =>
  Int16Array.from({ length: (0.5 + pause) * rate }, (_, i) =>
    Math.round(offset + (i < rate / 2 ? amplitude * Math.sin((2 * Math.PI * i) / 16) : 0)),
  );

const added = ({ noisy, clean, gain }) => Float64Array.from(noisy, (sample, i) => sample / gain - clean[i]);

describe("mixing", () => {
  it("meets the SNR whatever the pauses, the padding and the DC offsets", () => {
    const shifted = noise.map((sample) => sample + 5);
    for (const [snr, pause, pad, offset] of [
      [20, 0, 0, 0],
      [5, 3, 0, 0],
      [-10, 1, 0.3, 4000],
    ]) {
      const mixture = mixSpeech(burst(pause, 2000, offset), { rate, noise: shifted, snr, pad });
      assert.equal(mixture.noisy.length, Math.round((0.5 + pause + 2 * pad) * rate));
      assert.ok(Math.abs(decibels(2000 ** 2 / 2 / power(added(mixture))) - snr) < 0.01);
    }
  });

  it("turns a loud mixture down instead of clipping it", () => {
    const mixture = mixSpeech(burst(0, 30000), { rate, noise, snr: 0 });
    assert.ok(mixture.gain < 0.5);
    assert.ok(Math.abs(decibels(30000 ** 2 / 2 / power(added(mixture)))) < 0.01);
  });

  it("repeats with a seed, and differs with another", () => {
    const [first, again, other] = [7, 7, 8].map((seed) => mixSpeech(burst(0), { rate, noise, snr: 5, seed }).noisy);
    assert.deepEqual(first, again);
    assert.notDeepEqual(first, other);
  });

  it("meets the SNR with a noise that is short, or mostly digital silence", () => {
    const sparse = noise.map((sample, i) => (i < 500 ? sample : 0));
    for (const source of [noise.subarray(0, 700), sparse]) {
      const mixture = mixSpeech(burst(0), { rate, noise: source, snr: 20 });
      assert.ok(Math.abs(decibels(2000 ** 2 / 2 / power(added(mixture))) - 20) < 0.01);
    }
  });

  it("keeps level and timing through a channel", () => {
    const speech = burst(0.2);
    assert.deepEqual(mixSpeech(speech, { rate, impulse: Int16Array.of(0, 0, 0, 900) }).noisy, speech);
    const { noisy } = mixSpeech(speech, { rate, impulse: Int16Array.of(100, -95) });
    assert.ok(Math.abs(decibels(activePower(noisy, rate) / activePower(speech, rate))) < 0.01);
  });

  it("leaves silent and empty speech as it is", () => {
    for (const speech of [new Int16Array(0), new Int16Array(500)]) {
      assert.deepEqual(mixSpeech(speech, { rate, noise, snr: 0, impulse: Int16Array.of(1, 2) }).noisy, speech);
    }
  });

  it("convolves as the definition does", () => {
    const signal = (maxLength) => fc.int16Array({ minLength: 1, maxLength, size: "max" });
    const property = fc.property(signal(1500), signal(400), (x, h) => {
      const expected = new Float64Array(x.length + h.length - 1);
      x.forEach((a, i) => h.forEach((b, j) => (expected[i + j] += a * b)));
      const actual = convolve(x, h);
      assert.equal(actual.length, expected.length);
      assert.ok(expected.every((value, i) => Math.abs(value - actual[i]) < 0.01));
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

describe("synthetic noise", () => {
  /** Power per hertz near a frequency, from the DFT of many short stretches. */
  function density(signal, hertz) {
    let sum = 0;
    for (let start = 0; start + 400 <= signal.length; start += 400) {
      const part = (wave) =>
        signal
          .subarray(start, start + 400)
          .reduce(
            (total, x, i) => total + x * Math.sin((Math.PI * i) / 400) * wave((2 * Math.PI * hertz * i) / rate),
            0,
          );
      sum += part(Math.cos) ** 2 + part(Math.sin) ** 2;
    }
    return sum;
  }

  it("is flat when white, and falls 3 dB an octave when pink", () => {
    const fall = (signal) => decibels(density(signal, 200) / density(signal, 1600)) / 3;
    assert.ok(Math.abs(fall(noise)) < 0.3);
    assert.ok(Math.abs(fall(synthesiseNoise("pink", rate)) - 3) < 0.5);
  });
});
