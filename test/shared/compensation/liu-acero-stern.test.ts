import assert from "node:assert/strict";
import { applyBfcdcn } from "../../../shared/compensation/bfcdcn.js";
import { countFrame, remakeCorrections } from "../../../shared/compensation/bsdcn.js";
import * as cdcn from "../../../shared/compensation/cdcn.js";
import { lookUp } from "../../../shared/compensation/codebook.js";
import { findNearCodewords } from "../../../shared/compensation/near-codewords.js";
import { applyFcdcn } from "../../../shared/compensation/sdcn.js";
import * as warp from "../../../shared/compensation/snr-warping.js";
import { restartRecognizer, resumeRecognizer } from "../../../shared/recognizer.js";
import { Arena } from "../../../shared/runtime/arena.js";
import { assertClose, compensatedFrames, openCore, rmsDifference, units, whistled } from "../../support/core.js";
import { dct, inverseDct, mean, plus, range, sum, transpose } from "../../support/equations.js";
import { smallModel } from "../../support/models.js";

// As docs/methods.md states them. They are written again here, so that a wrong one in the core fails.
const CELL_PRIOR_FRAMES = 50;
const CDCN = {
  noiseSharpness: 4,
  nearNats: 5,
  restoredCepstra: 8,
  levelReach: 1,
  settledStep: 0.25,
  priorFrames: 20,
  leastSpeechShare: 1 / 3,
  rounds: 6,
};

const rows = (table, width) =>
  range(table.length / width).map((row) => units(table.subarray(row * width, row * width + 13)));
const distance = ({ scales }, a, b) => sum(a.map((value, i) => Math.min(16, (((value - b[i]) * scales[i]) / 64) ** 2)));
const nearest = (codebook, vectors, frame) => {
  const distances = vectors.map((vector) => distance(codebook, frame, vector));
  return distances.indexOf(Math.min(...distances));
};
const toQ7 = (vector) => Int16Array.from([...vector, 0], (value) => Math.round(128 * value));
/** Each correction averaged with the last, as the core applies them. */
function smoothlyCorrected(plain, corrections) {
  let smoothed = corrections[0];
  return plain.map((z, at) => plus(z, (smoothed = plus(smoothed, corrections[at]).map((value) => value / 2))));
}
const plainCepstra = async (samples) =>
  compensatedFrames(openCore(await smallModel("none")), samples).map(({ cepstra }) => cepstra);

describe("sdcn and fcdcn", () => {
  it("sdcn adds the vector of the frame's SNR", async () => {
    const samples = await whistled(["up", "down"]);
    const recognizer = openCore(await smallModel("sdcn"));
    const [frames, plain] = [compensatedFrames(recognizer, samples), await plainCepstra(samples)];
    const table = rows(recognizer.compensator.calibration.corrections, 13);
    assertClose(
      frames.map(({ cepstra }) => cepstra),
      smoothlyCorrected(
        plain,
        frames.map(({ snr }) => table[Math.min(29, snr)]),
      ),
      0.01,
    );
    const decibels = plain.map((z, at) => ((z[0] / Math.sqrt(23) - mean(frames[at].noise)) * 10) / Math.LN10);
    assertClose(
      frames.map(({ snr }) => snr),
      decibels.map((snr) => Math.max(0, snr + 0.5)),
      0.55,
    );
  });

  it("fcdcn adds the vector of the codeword that it brings nearest", async () => {
    const samples = await whistled(["up", "down"]);
    const recognizer = openCore(await smallModel("fcdcn"));
    const { codebook, calibration } = recognizer.compensator;
    const [frames, plain] = [compensatedFrames(recognizer, samples), await plainCepstra(samples)];
    const [clean, noisy] = [rows(codebook.codewords, 16), rows(calibration.noisyCodewords, 16)];
    for (const [at, z] of plain.entries()) {
      const restored = clean.map((codeword, k) =>
        plus(z, plus(codeword, noisy[32 * Math.min(29, frames[at].snr) + k], -1)),
      );
      const distances = restored.map((x, k) => distance(codebook, x, clean[k]));
      const actual = toQ7(z);
      applyFcdcn(calibration, codebook, actual, frames[at].snr);
      // Codewords that tie to within rounding may go either way.
      const best = restored.filter((_, k) => distances[k] < Math.min(...distances) + 0.5);
      assert.ok(
        best.some((x) => rmsDifference([x], [units(actual).slice(0, 13)]) === 0),
        `frame ${at}`,
      );
    }
  });
});

describe("bsdcn and bfcdcn", () => {
  const pairingOf = (cleanCounts, heardCounts) => {
    const arena = Object.assign(new Arena(), { memory: new Uint8Array(8192) });
    const warping = Object.assign(new warp.SnrWarping(), {
      heardAreas: new Int32Array(49),
      costs: new Int32Array(8 * 49),
      steps: arena.memory,
    });
    warping.cleanAreas = Int16Array.from(range(49), (edge) =>
      Math.round((4096 * sum(cleanCounts.slice(0, edge))) / sum(cleanCounts)),
    );
    warp.beginWarping(
      warping,
      Int32Array.from(range(48), (bin) => heardCounts[bin] ?? 0),
    );
    while (!warp.isWarpingDone(warping)) warp.warpNextEdge(warping);
    const pairing = new Int32Array(48);
    warp.readWarping(warping, pairing);
    return [...pairing.subarray(0, heardCounts.length)];
  };

  it("pairs equal areas: the same histogram, one a third as wide, and one twice as wide", () => {
    assert.deepEqual(pairingOf([9, 2, 5, 7, 1], [90, 20, 50, 70, 10]), [0, 1, 2, 3, 4]);
    assert.deepEqual(pairingOf([9, 9, 9, 2, 2, 2, 5, 5, 5], [90, 20, 50]), [1, 4, 7]);
    assert.deepEqual(pairingOf([8, 2, 6], [40, 40, 10, 10, 30, 30]), [0, 0, 1, 1, 2, 2]);
  });

  it("never climbs more than 5 dB per dB", () => {
    const pairing = pairingOf(range(40).fill(1), [50, 50]);
    assert.deepEqual(pairing, [2, 7]);
  });

  async function taughtBsdcn(method) {
    const { bsdcn, bfcdcn, codebook } = openCore(await smallModel(method)).compensator;
    const heard = range(12).map((snr) => range(13).map((i) => (i ? Math.sin(i * snr) : 50 + snr)));
    for (const [snr, vector] of heard.entries()) for (let n = 0; n < 25; n++) countFrame(bsdcn, toQ7(vector), snr);
    do remakeCorrections(bsdcn);
    while (bsdcn.remaking);
    return { bsdcn, bfcdcn, codebook, heard };
  }

  it("bsdcn corrects by the difference of the paired, smoothed means", async () => {
    const { bsdcn, heard } = await taughtBsdcn("bsdcn");
    const clean = rows(bsdcn.cleanMeans, 13);
    for (let snr = 2; snr < 10; snr++) {
      const smoothed = [0.06, 0.24, 0.4, 0.24, 0.06].reduce(
        (total, weight, tap) => plus(total, heard[snr + tap - 2], weight),
        range(13).fill(0),
      );
      const expected = plus(clean[bsdcn.pairing[snr]], smoothed, -1).map((value) => (value * 300) / (300 + 100));
      assertClose(units(bsdcn.corrections.subarray(13 * snr, 13 * snr + 13)), expected, 0.03);
    }
  });

  it("bfcdcn moves a frame towards its codeword's clean mean as it sees more of it", async () => {
    const { bsdcn, bfcdcn, codebook } = await taughtBsdcn("bfcdcn");
    const frame = units(toQ7(rows(codebook.codewords, 16)[7].map((value) => value + 0.3))).slice(0, 13);
    const codeword = nearest(codebook, rows(codebook.codewords, 16), frame);
    const target = rows(bfcdcn.cleanMeans, 13)[32 * (bsdcn.pairing[9] >> 3) + codeword];
    for (let seen = 0; seen < 100; seen++) {
      const cepstra = toQ7(frame);
      applyBfcdcn(bfcdcn, bsdcn, codebook, cepstra, 9, true);
      assertClose(
        units(cepstra).slice(0, 13),
        plus(frame, plus(target, frame, -1), seen / (seen + CELL_PRIOR_FRAMES)),
        0.02,
      );
    }
  });
});

describe("cdcn", () => {
  const expectedAt = (codeword, noise, channel) =>
    plus(
      plus(codeword, channel),
      dct(inverseDct(plus(plus(noise, channel, -1), codeword, -1), 23).map((gap) => Math.log(1 + Math.exp(gap)))),
    );

  /** Where each codeword is expected, how much of its power is speech, and a function that gives their posteriors. */
  function noisyCodebook({ codebook, cdcn: { logWeights } }, noise, channel) {
    const codewords = rows(codebook.codewords, 16);
    const expected = codewords.map((codeword, k) => (k ? expectedAt(codeword, noise, channel) : noise));
    const shares = codewords.map((codeword, k) =>
      k ? mean(inverseDct(plus(plus(noise, channel, -1), codeword, -1), 23).map((gap) => 1 / (1 + Math.exp(gap)))) : 0,
    );
    const posteriorsOf = (z) => {
      const gaps = expected.map((vector) => (Math.abs(z[0] - vector[0]) * codebook.scales[0]) / 64);
      const scores = expected.map((vector, k) => {
        if (gaps[k] > Math.min(...gaps) + CDCN.levelReach) return -Infinity;
        const precision = 1 / (shares[k] + (1 - shares[k]) / CDCN.noiseSharpness);
        return logWeights[k] / 64 + 6.5 * Math.log(precision) - (precision * distance(codebook, z, vector)) / 2;
      });
      const best = Math.max(...scores);
      const weights = scores.map((score) => (score < best - CDCN.nearNats ? 0 : Math.exp(score - best)));
      return weights.map((weight) => weight / sum(weights));
    };
    return { expected, shares, posteriorsOf };
  }

  function roundOfEm(compensator, frames, { noise, channel }) {
    const { expected, shares, posteriorsOf } = noisyCodebook(compensator, noise, channel);
    const terms = frames.flatMap((z) =>
      posteriorsOf(z).map((weight, k) => ({ k, weight, miss: plus(z, expected[k], -1) })),
    );
    const moved = (estimate, own, pull) =>
      plus(
        estimate,
        own.reduce((total, { weight, miss }) => plus(total, miss, weight), pull),
        1 / (sum(own.map(({ weight }) => weight)) + CDCN.priorFrames),
      );
    return {
      noise: moved(
        noise,
        terms.filter(({ k }) => k === 0),
        range(13).fill(0),
      ),
      channel: moved(
        channel,
        terms.filter(({ k }) => shares[k] >= CDCN.leastSpeechShare),
        channel.map((value, i) => (i ? -CDCN.priorFrames * value : 0)),
      ),
    };
  }

  function emUntilSettled(compensator, frames, start, rounds = CDCN.rounds) {
    const next = roundOfEm(compensator, frames, start);
    const steps = ["noise", "channel"].flatMap((name) => plus(next[name], start[name], -1).map(Math.abs));
    return rounds === 1 || Math.max(...steps) < CDCN.settledStep
      ? next
      : emUntilSettled(compensator, frames, next, rounds - 1);
  }

  async function inRoom() {
    const recognizer = openCore(await smallModel("cdcn"));
    compensatedFrames(recognizer, (await whistled(["up"], { gap: 1, snr: 30 })).subarray(0, 6000));
    const { compensator, frontEnd } = recognizer;
    return {
      compensator,
      frontEnd,
      codewords: rows(compensator.codebook.codewords, 16),
      noise: units(compensator.cdcn.noise),
    };
  }

  it("restores a frame by the posteriors of the codewords as noise and channel would move them", async () => {
    const { compensator, frontEnd, codewords, noise } = await inRoom();
    const channel = range(13).map((i) => 2 / (i + 1));
    compensator.cdcn.channel.set(toQ7(channel).subarray(0, 13));
    compensator.cdcn.ready = false;
    const { expected, posteriorsOf } = noisyCodebook(compensator, noise, channel);
    for (const k of [0, 3, 11, 20]) {
      const z = units(toQ7(plus(expected[k], expected[k + 1], 0.02))).slice(0, 13);
      const weights = posteriorsOf(z);
      const restored = weights.reduce((x, weight, j) => plus(x, plus(expected[j], codewords[j], -1), -weight), z);
      const cepstra = toQ7(z);
      cdcn.restoreFrame(compensator.cdcn, compensator.codebook, compensator.tracker, frontEnd, cepstra);
      assertClose(
        units(cepstra).slice(0, 13),
        restored.map((value, i) => (i < CDCN.restoredCepstra ? value : z[i])),
        0.15,
      );
    }
  });

  it("takes the distances of only the few codewords that are of the frame's level", async () => {
    const { compensator, codewords } = await inRoom();
    const { near } = compensator.cdcn;
    codewords.forEach(
      (_, k) => (near.expected[16 * k] = Math.round((0.4 * k * 8192) / compensator.codebook.scales[0])),
    );
    const taken = [0, 9, 31].map((k) => {
      lookUp(compensator.codebook, near.expected.subarray(16 * k));
      return findNearCodewords(near, compensator.codebook);
    });
    assert.deepEqual(taken, [3, 5, 3]);
  });

  it("gives up a noise as soon as the tracker does", async () => {
    const { compensator, frontEnd, noise } = await inRoom();
    compensator.tracker.status[1] = 1;
    cdcn.restoreFrame(compensator.cdcn, compensator.codebook, compensator.tracker, frontEnd, toQ7(noise));
    assert.ok(noise[0] > 20 && compensator.cdcn.noise[0] < 0);
  });

  it("moves every cepstrum towards a known noise and channel, as EM in float64 does", async () => {
    const { compensator, frontEnd, codewords, noise: tracked } = await inRoom();
    const swing = (i) => (i % 2 ? -1 : 1);
    const truth = {
      noise: tracked.map((value, i) => value + 0.3 * swing(i >> 1)),
      channel: range(13).map((i) => (i ? 0.3 * swing(i) : 1.5)),
    };
    const frames = range(160).map((n) =>
      units(toQ7(n % 3 ? expectedAt(codewords[1 + (n % 31)], truth.noise, truth.channel) : truth.noise)).slice(0, 13),
    );
    const start = { noise: tracked, channel: units(compensator.cdcn.channel) };
    const hear = (z, learning) =>
      cdcn.applyCdcn(compensator.cdcn, compensator.codebook, compensator.tracker, frontEnd, toQ7(z), learning);
    const speakAndPause = () => {
      // One frame in three is kept.
      for (const z of frames) range(3).forEach(() => hear(z, true));
      for (let frame = 0; frame < 1000 && compensator.cdcn.roundsLeft > 0; frame++) hear(truth.noise, false);
    };

    speakAndPause();
    const float = emUntilSettled(compensator, frames, start);
    for (const name of ["noise", "channel"]) assertClose(units(compensator.cdcn[name]), float[name], 0.04, name);
    range(5).forEach(speakAndPause);
    for (const name of ["noise", "channel"]) {
      const found = units(compensator.cdcn[name]);
      // The prior holds the channel back.
      const leftOfTheWay = found.map((value, i) => (value - truth[name][i]) / (start[name][i] - truth[name][i]));
      assertClose(
        leftOfTheWay,
        range(13).fill(0),
        name === "noise" ? 0.4 : 0.75,
        `what is left of the way to the ${name}`,
      );
    }
  });
});

describe("what the blind methods have learned", () => {
  for (const method of ["bsdcn", "bfcdcn", "cdcn"]) {
    it(`${method}: serves the first utterance after a restart, saved or kept`, async () => {
      const room = { impulse: Float64Array.of(1, 0.9, 0.5), snr: 20 };
      const [model, next] = [await smallModel(method), await whistled(["flat"], room)];
      const kept = openCore(model);
      compensatedFrames(kept, await whistled(["up", "down", "flat", "up", "down", "flat"], { ...room, gap: 0.8 }));
      const restored = openCore(model);
      assert.ok(resumeRecognizer(restored, false, kept.environment.slice(), kept.environmentSize));
      restartRecognizer(kept, false);
      const [warm, again, cold] = [kept, restored, openCore(model)].map((one) =>
        compensatedFrames(one, next).map(({ cepstra }) => cepstra),
      );
      assert.deepEqual(again, warm);
      assert.ok(Math.max(...transpose(warm).map((track, i) => Math.abs(mean(track) - mean(transpose(cold)[i])))) > 0.1);
    });
  }
});
