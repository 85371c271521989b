import assert from "node:assert/strict";
import fc from "fast-check";
import { projectMean } from "../../../../shared/whole-word/scoring/projection.js";
import { observeScorer, scoreState } from "../../../../shared/whole-word/scoring/scorer.js";
import { restartAverage, smoothingBonus } from "../../../../shared/whole-word/scoring/state-smoothing.js";
import { filterForState } from "../../../../shared/whole-word/scoring/state-wiener.js";
import { assertClose, nats, openCore, runCore, units, whistled } from "../../../support/core.js";
import { dct, dot, logDensity, mean, plus, range, solve, sum, transpose } from "../../../support/equations.js";
import { smallModel } from "../../../support/models.js";

const row = (table, index, width) => [...table.subarray(index * width, (index + 1) * width)];

async function afterAWord(method, options) {
  const recognizer = openCore(await smallModel(method));
  runCore(recognizer, await whistled(["up"], options));
  const { adapter, search } = recognizer.wholeWord;
  return { adapter, scorer: search.scorer, acoustics: search.scorer.acoustics };
}

/** A state's score in nats, with each Gaussian's mean passed through `meanOf`. */
function stateScore({ mixtures, trained }, state, x, meanOf = (mean) => mean) {
  const { width, firstGaussians } = mixtures;
  const scores = range(firstGaussians[state + 1] - firstGaussians[state]).map((k) => {
    const gaussian = firstGaussians[state] + k;
    const scales = row(trained.scales, gaussian, width);
    const logWeight = trained.peaks[gaussian] / 64 - sum(scales.filter(Boolean).map(Math.log));
    return logWeight + logDensity(x, meanOf(row(trained.means, gaussian, width), gaussian, scales), scales);
  });
  return Math.max(...scores);
}

function projected(mean, x, scales) {
  const weigh = (vector) => range(12).map((i) => vector[i + 1] * scales[i + 1]);
  const lambda = Math.max(0, Math.min(2, dot(weigh(x), weigh(mean)) / dot(weigh(mean), weigh(mean))));
  return mean.map((value, i) => (i >= 1 && i <= 12 ? lambda * value : value));
}

describe("cmc", () => {
  it("moves each mean by minus the cepstra of its Wiener filter (7), and by the gain", async () => {
    const { acoustics, scorer, adapter } = await afterAWord("cmc");
    const { noiseSpectrum, gain } = scorer.composition;
    const { heads } = scorer.shifted;
    for (const gaussian of range(acoustics.mixtures.count)) {
      const speech = nats(row(adapter.cmc.spectra, gaussian, 23)).map((s) => Math.exp(s + gain / 512));
      const wiener = speech.map((s, band) => Math.log(s / (s + Math.exp(noiseSpectrum[band] / 512))));
      const clean = units(row(acoustics.trained.means, gaussian, 40).slice(0, 13));
      assertClose(
        units(row(heads, gaussian, 16).slice(0, 13)),
        plus(clean, dct(wiener.map((w) => w - gain / 512)), -1),
        0.03,
      );
    }
  });

  it("matches the gain (8) to a speaker who is 12 dB quieter", async () => {
    const gainAt = async (scale) => {
      const recognizer = openCore(await smallModel("cmc"));
      runCore(
        recognizer,
        (await whistled(["up", "down", "flat"], { snr: 20 })).map((sample) => sample * scale),
      );
      return recognizer.wholeWord.search.scorer.composition.gain / 512;
    };
    assertClose((await gainAt(0.25)) - (await gainAt(1)), Math.log(1 / 16), 0.5);
  });
});

describe("the projection distance", () => {
  it("scales the mean by lambda", () => {
    const vector = fc.array(fc.integer({ min: -1500, max: 1500 }), { minLength: 16, maxLength: 16 });
    const scales = fc.array(fc.integer({ min: 20, max: 255 }), { minLength: 16, maxLength: 16 });
    const property = fc.property(vector, vector, scales, (mean, x, weights) => {
      fc.pre(Math.hypot(...mean.slice(1, 13)) > 500);
      const actual = Int16Array.from(mean);
      projectMean(actual, Int16Array.from(x), Uint8Array.from(weights), 0);
      assertClose([...actual], projected(mean, x, weights), 8);
    });
    fc.assert(property, { seed: 1 });
  });

  for (const method of ["projection", "projection+cmc"]) {
    it(`${method} scores states by it`, async () => {
      const { acoustics, scorer } = await afterAWord(method);
      observeScorer(scorer, 55);
      const x = [...acoustics.observation];
      const corrected = (mean, gaussian) =>
        method === "projection" ? mean : [...row(scorer.shifted.heads, gaussian, 16), ...mean.slice(16)];
      for (const state of range(acoustics.mixtures.states)) {
        const expected = stateScore(acoustics, state, x, (mean, gaussian, scales) =>
          projected(corrected(mean, gaussian), x, scales),
        );
        assertClose(scoreState(scorer, 0, state) / 64, expected, 1);
      }
    });
  }
});

describe("state-based filtering", () => {
  for (const method of ["state-wiener", "state-wiener+cmc"]) {
    it(`${method} solves the Wiener-Hopf equations (1), and filters each band's power by them (3)`, async () => {
      const { acoustics, scorer } = await afterAWord(method, { noise: "white", snr: 5 });
      const { wiener, composition } = scorer;
      const state = 5;
      observeScorer(scorer, 15);
      const powers = transpose(
        [15, 14, 13].map((frame) => nats(row(acoustics.history.vectors, frame, 36).slice(13)).map(Math.exp)),
      );
      const filtered = range(23).map((band) => {
        const [logMean, ...ratios] = row(wiener.correlations, state * 23 + band, 4);
        const [gain, noise] = [composition.gain, composition.noiseSpectrum[band]].map((log) => Math.exp(log / 512));
        const speech = gain * Math.exp(logMean / 512);
        const speechLags = ratios.map((ratio) => (speech ** 2 * ratio) / 1024);
        const noiseCovariance = row(wiener.noiseCovariance, band, 3).map((ratio) => (noise ** 2 * ratio) / 32768);
        const noisy = speechLags.map((lag, i) => lag + 2 * speech * noise + noise ** 2 + noiseCovariance[i]);
        const cross =
          method === "state-wiener"
            ? speechLags.map((lag) => (lag + speech * noise) / gain)
            : plus(noisy, noiseCovariance, -1);
        const taps = solve(
          range(3).map((i) => range(3).map((j) => noisy[Math.abs(i - j)])),
          cross,
        );
        return Math.log(
          Math.max(
            dot(taps, powers[band]),
            (powers[band][0] * (method === "state-wiener" ? speech / gain / (speech + noise) : 1)) / 16,
          ),
        );
      });
      const cepstra = new Int16Array(13);
      filterForState(wiener, composition, state, cepstra);
      assertClose(units(cepstra), dct(filtered), 0.2);
    });
  }
});

describe("state-based smoothing", () => {
  it("scores n frames in a state as n times their average (2.9b)", async () => {
    const { acoustics, scorer } = await afterAWord("smoothing");
    const { smoother } = scorer;
    const seen = [];
    let total = 0;
    for (const frame of range(12)) {
      observeScorer(scorer, 45 + frame);
      const vector = nats(row(acoustics.history.vectors, 45 + frame, 70)).map(Math.exp);
      seen.push(vector.slice(32, 51));
      const average = transpose(seen).map(
        (powers, band) => 128 * Math.log(Math.max(mean(powers) - vector[51 + band], 0.01 * vector[51 + band])),
      );
      if (frame === 0) restartAverage(smoother, acoustics, 3, 4);
      total += (frame === 0 ? 0 : smoothingBonus(smoother, acoustics, 3, 4)) + scoreState(scorer, 0, 4);
      assertClose(total / 64 / seen.length, stateScore(acoustics, 4, [...average, 0]), 1);
    }
  });

  it("observes 19 log channels, less the noise's mean", async () => {
    const { acoustics, scorer } = await afterAWord("filterbank");
    observeScorer(scorer, 55);
    assert.equal(acoustics.mixtures.width, 20);
    assertClose(units(acoustics.observation), [...nats(row(acoustics.history.vectors, 55, 32).slice(13)), 0], 0.005);
  });
});
