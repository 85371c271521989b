import assert from "node:assert/strict";
import { loadModel } from "../../../../host/model/model.js";
import { setExpansionPoint } from "../../../../shared/whole-word/adaptation/vts/environment.js";
import {
  clearStatistics,
  accumulateNoise,
  accumulateSpeech,
  updateChannel,
  updateNoise,
} from "../../../../shared/whole-word/adaptation/vts/reestimation.js";
import { adaptGaussian, linearise } from "../../../../shared/whole-word/adaptation/vts/taylor-series.js";
import { packGaussian, unpackGaussian } from "../../../../shared/whole-word/scoring/packed-gaussians.js";
import { assertClose, openCore, rmsDifference, runCore, units, whistled, wordsOf } from "../../../support/core.js";
import {
  dct,
  dctMatrix,
  dot,
  inverseDct,
  mean,
  plus,
  range,
  solve,
  times,
  transpose,
} from "../../../support/equations.js";
import { smallModel, smallTakes } from "../../../support/models.js";

/** Magnitudes add, as docs/methods.md states. */
const MIXING_POWER = 0.5;
const STEPS = [128, 512, 1024];
const stream = (table, gaussian, index) => [
  ...table.subarray(gaussian * 40 + 13 * index, gaussian * 40 + 13 * index + 13),
];

const oneOf = ({ means, scales }, gaussian) => ({
  means: means.subarray(40 * gaussian),
  scales: scales.subarray(40 * gaussian),
  peaks: new Int16Array(1),
});

/** The noisy mean, and the Jacobian as a full product of matrices. */
function taylor(clean, noise, channel) {
  const gaps = inverseDct(plus(plus(noise, clean, -1), channel, -1), 23).map((gap) => Math.exp(MIXING_POWER * gap));
  const matrix = dctMatrix(23);
  const jacobian = matrix.map((left) =>
    matrix.map((right) =>
      dot(
        left,
        right.map((value, band) => value / (1 + gaps[band])),
      ),
    ),
  );
  return { mean: plus(plus(clean, channel), dct(gaps.map((gap) => Math.log(1 + gap) / MIXING_POWER))), jacobian };
}

/** The bundled digit model, adapted to a noise that masks about half of its speech. */
async function inNoise() {
  const { wholeWord: decoder, frontEnd } = openCore(await loadModel());
  const { vts, environment, statistics } = decoder.adapter.vts;
  const { trained, mixtures } = decoder.search.scorer.acoustics;
  const adapted = { means: new Int16Array(trained.means.length), scales: new Uint8Array(trained.means.length) };
  environment.noiseMean.set([60, -8, 2, -1, 0.5].map((value) => 128 * value));
  environment.noiseVariance.set(environment.priors.subarray(0, 39).map((variance) => 2 * variance));
  environment.channel.set([3, -2, 1].map((value) => 128 * value));
  setExpansionPoint(environment, vts);
  for (const gaussian of range(mixtures.count))
    adaptGaussian(vts, frontEnd, trained, oneOf(adapted, gaussian), gaussian);
  const linearAt = (gaussian, channel = units(vts.channel)) =>
    taylor(units(stream(trained.means, gaussian, 0)), units(vts.noiseMean), channel);
  return {
    vts,
    environment,
    statistics,
    frontEnd,
    trained,
    adapted,
    linearAt,
    packed: decoder.search.scorer.packed,
    speech: range(mixtures.count).slice(mixtures.firstGaussians[1]),
  };
}

describe("vts", () => {
  it("adapts the static means as the equations do", async () => {
    const { adapted, speech, linearAt } = await inNoise();
    assertClose(
      speech.map((g) => units(stream(adapted.means, g, 0))),
      speech.map((g) => linearAt(g).mean),
      0.08,
    );
  });

  it("adapts the deltas and every variance by the Jacobian", async () => {
    const { vts, trained, adapted, speech, linearAt } = await inNoise();
    for (const index of range(3)) {
      const noise = [...vts.noiseVariance.subarray(13 * index, 13 * index + 13)].map((variance) => 32 * variance);
      const deviations = speech.map((gaussian) => {
        const { jacobian } = linearAt(gaussian);
        const clean = stream(trained.scales, gaussian, index).map((scale) => (8192 / scale) ** 2);
        return jacobian.map((row, i) => {
          const doubt = index === 0 ? row[i] ** 2 * 32 * vts.channelVariance[i] : 0;
          const variance =
            dot(
              row.map((j) => j * j),
              clean,
            ) +
            dot(
              row.map((j, k) => (Number(k === i) - j) ** 2),
              noise,
            ) +
            doubt;
          return Math.log(Math.min(255, 8192 / Math.sqrt(variance)));
        });
      });
      const logScales = speech.map((g) => stream(adapted.scales, g, index).map(Math.log));
      assertClose(rmsDifference(logScales, deviations), 0, 0.035, "scales");
      if (index === 0) continue;
      const means = speech.map((g) =>
        times(linearAt(g).jacobian, stream(trained.means, g, index)).map((value) => value / STEPS[index]),
      );
      assert.ok(
        rmsDifference(
          speech.map((g) => stream(adapted.means, g, index).map((value) => value / STEPS[index])),
          means,
        ) < 0.004,
      );
    }
  });

  it("packs each mean into a byte, to within half a step, and the noise's own closer", async () => {
    const { vts, adapted, packed, speech } = await inNoise();
    packed.noise.set(vts.noiseMean);
    for (const gaussian of [0, ...speech]) {
      const [means, scales] = Object.values(oneOf(adapted, gaussian)).map((table) => [...table.subarray(0, 40)]);
      packed.unpacked.means.set(means);
      packed.unpacked.scales.set(scales);
      packGaussian(packed, gaussian);
      unpackGaussian(packed, gaussian, 40);
      assertClose([...packed.unpacked.means.subarray(0, 2)], means.slice(0, 2), gaussian === 0 ? 8 : 33);
      assertClose([...packed.unpacked.means.subarray(2)], means.slice(2), gaussian === 0 ? 8 : 16);
      assert.deepEqual([...packed.unpacked.scales.subarray(2)], scales.slice(2));
    }
  });

  it("steps the channel by the normal equations, and so nearly to the true one", async () => {
    const { vts, environment, statistics, frontEnd, trained, adapted, speech, linearAt } = await inNoise();
    const truth = plus(
      units(vts.channel),
      range(13).map((i) => (i < 4 ? 1.5 - i : 0)),
    );
    const prior = range(13).map((i) => (statistics.priorWeight * 512) / environment.committedVariance[i]);
    let normal = prior.map((precision, i) => range(13).map((j) => (i === j ? precision : 0)));
    let pull = prior.map((precision, i) => (precision * (environment.committedChannel[i] - vts.channel[i])) / 128);
    clearStatistics(statistics);
    for (const gaussian of speech) {
      const heard = Int16Array.from(linearAt(gaussian, truth).mean, (value) => Math.round(128 * value));
      linearise(vts, frontEnd, trained.means, 40 * gaussian);
      accumulateSpeech(statistics, vts, oneOf(adapted, gaussian), heard);
      const { mean: expected, jacobian } = linearAt(gaussian);
      const weighted = jacobian.map((row) => row.map((j, k) => j * (stream(adapted.scales, gaussian, 0)[k] / 64) ** 2));
      normal = normal.map((row, i) => plus(row, times(jacobian, weighted[i])));
      pull = plus(pull, times(weighted, plus(units(heard), expected, -1)));
    }
    updateChannel(statistics, environment, vts);
    assertClose(units(environment.channel), plus(units(vts.channel), solve(normal, pull)), 0.1);
    assertClose(units(environment.channel), truth, 0.5);
  });

  it("takes the noise's mean and variance from the pauses, leaning on the prior", async () => {
    const { vts, environment, statistics } = await inNoise();
    const frames = range(40).map((n) =>
      Int16Array.from(range(40), (i) => (vts.noiseMean[i] ?? 0) + (i < 13 ? 100 : 0) + 400 * Math.sin(n * (i + 1.3))),
    );
    clearStatistics(statistics);
    for (const frame of frames) accumulateNoise(statistics, vts, frame);
    updateNoise(statistics, environment, vts);
    const tracks = transpose(frames.map((frame) => [...frame])).slice(0, 39);
    assertClose([...environment.noiseMean], tracks.slice(0, 13).map(mean), 1.5);
    const variances = tracks.map((track, i) => {
      const scatter = (40 * mean(track.map((value) => (value - (i < 13 ? mean(track) : 0)) ** 2))) / 32;
      return Math.max(
        environment.priors[i],
        (scatter + statistics.noisePriorFrames * 1.5 * environment.priors[i]) / (40 + statistics.noisePriorFrames),
      );
    });
    assertClose([...environment.noiseVariance], variances, 12);
  });

  it("hears a word from a cold start: after 0.3 s of noise, from the first frame, and 30 dB quieter", async () => {
    const model = await smallModel("vts");
    const noisy = await whistled(["down"], { snr: 10 });
    const trimmed = (await smallTakes())[0].audio.samples.subarray(850, -850);
    for (const samples of [noisy, noisy.subarray(3200), trimmed, noisy.map((sample) => sample / 32)]) {
      assert.deepEqual(wordsOf(model, runCore(openCore(model), samples)), ["down"]);
    }
  });
});
