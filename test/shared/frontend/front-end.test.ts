import assert from "node:assert/strict";
import fc from "fast-check";
import { readAudio } from "../../../host/audio/read.js";
import { readDataset } from "../../../host/files/dataset.js";
import { defaultFrontEnd, frontEndSections } from "../../../host/model/front-end-tables.js";
import { ReferenceFrontEnd } from "../../../sim/reference/front-end.js";
import { speechLike } from "../../../sim/speech-like.js";
import { atLevel, cepstralError, fixedFrames } from "../../support/front-end.js";
import { corpusPath, needCorpus } from "../../support/needs.js";

/** A quarter of the error that the front end must keep to. */
const LIMIT = 0.01;

const anySettings = fc
  .record({
    rate: fc.constantFrom(8000, 16000),
    windowLength: fc.noBias(fc.oneof(fc.integer({ min: 40, max: 260 }), fc.integer({ min: 260, max: 1024 }))),
    hop: fc.integer({ min: 30, max: 1024 }),
    window: fc.constantFrom("hamming", "hann", "rectangular"),
    preEmphasis: fc.constantFrom(0, 0.9, 0.97),
    removeDc: fc.boolean(),
    filters: fc.integer({ min: 13, max: 40 }),
    lowHz: fc.integer({ min: 0, max: 300 }),
    highHz: fc.integer({ min: 3000, max: 4000 }),
    roundFilters: fc.boolean(),
    unitArea: fc.boolean(),
    logFloor: fc.constantFrom(-8, 0, 5),
  })
  .map((settings) => ({ ...settings, hop: Math.min(settings.hop, settings.windowLength) }))
  .filter((settings) => {
    try {
      return frontEndSections(settings).size > 0;
    } catch (error) {
      assert.match(error.message, /^filters: /);
      return false;
    }
  });

describe("the float64 reference", () => {
  it("gives a tone on a filter's centre the power that the DFT's definition does", () => {
    const plain = { windowLength: 256, window: "rectangular", preEmphasis: 0, removeDc: false, roundFilters: true };
    // 14 even steps in mels from 0 to 4000 Hz put the seventh centre at 1113.8 Hz, whose nearest bin is 36.
    const settings = { ...defaultFrontEnd(8000), ...plain, filters: 13, lowHz: 0 };
    const tone = Array.from({ length: 256 }, (_, n) => 1000 * Math.cos((2 * Math.PI * 36 * n) / 256 + 1));
    const [{ logMel, cepstra }] = new ReferenceFrontEnd(settings).push(tone);
    const expected = 2 * Math.log((1000 * 256) / 2);
    logMel.forEach((log, band) => assert.ok(Math.abs(log - (band === 6 ? expected : 0)) < 1e-9, `band ${band}`));
    assert.ok(Math.abs(cepstra[0] - expected / Math.sqrt(13)) < 1e-9);
    assert.ok(Math.abs(Math.hypot(...cepstra) - expected) < 1e-9, "13 of 13 orthonormal rows keep the length");
  });
});

describe("the front end", () => {
  for (const [set, rate] of [
    ["digits", 8000],
    ["an4", 16000],
  ]) {
    it(`is within ${LIMIT} RMS of float64 on real speech at ${rate} Hz, from 0 to -40 dB`, async function () {
      needCorpus(this);
      const entries = await readDataset(corpusPath(set, "test.tsv"));
      const chosen = entries.filter((_, at) => at % 37 === 0);
      const clips = await Promise.all(chosen.map(async ({ path }) => (await readAudio(path, { rate })).samples));
      for (const decibels of [0, -20, -40]) {
        const scaled = clips.map((clip) => atLevel(clip, decibels));
        const error = cepstralError(defaultFrontEnd(rate), scaled);
        assert.ok(error < LIMIT, `${error} at ${decibels} dB`);
      }
    });
  }

  it("follows float64 under any settings", () => {
    const property = fc.property(anySettings, fc.constantFrom(0, -40), (settings, decibels) => {
      const error = cepstralError(settings, [
        atLevel(speechLike(settings.rate, 0.6).subarray(0.3 * settings.rate), decibels),
      ]);
      assert.ok(error < 0.04, String(error));
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it("gives the same frames however the samples are chunked", () => {
    const samples = speechLike(8000, 0.6).subarray(2400);
    const cuts = fc.array(fc.nat(samples.length), { maxLength: 60, size: "max" });
    const property = fc.property(anySettings, cuts, (settings, places) => {
      const ends = [...places.toSorted((a, b) => a - b), samples.length];
      const chunks = ends.map((end, at) => samples.subarray(ends[at - 1] ?? 0, end));
      assert.deepEqual(fixedFrames(settings, chunks), fixedFrames(settings, [samples]));
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it("ignores a constant offset, and gives the floor for digital silence", () => {
    const settings = defaultFrontEnd(8000);
    const samples = atLevel(speechLike(8000, 0.6), -20);
    assert.deepEqual(
      fixedFrames(settings, [samples.map((sample) => sample + 28000)]),
      fixedFrames(settings, [samples]),
    );
    const [{ logMel }] = fixedFrames({ ...settings, logFloor: -12 }, [new Int16Array(200).fill(-32768)]);
    assert.deepEqual(logMel, new Int16Array(23).fill(-12 * 512));
  });

  it("regains its precision after a full-scale burst", () => {
    const settings = defaultFrontEnd(8000);
    const samples = atLevel(speechLike(8000, 0.8), -50).map((sample, i) =>
      i < 800 ? (i % 2 ? 32767 : -32767) : sample,
    );
    const exact = new ReferenceFrontEnd(settings).push(samples)[60].cepstra;
    fixedFrames(settings, [samples])[60].cepstra.forEach((value, i) =>
      assert.ok(Math.abs(value / 128 - exact[i]) < 0.03),
    );
  });
});
