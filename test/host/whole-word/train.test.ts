import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LifterError } from "../../../device/errors.js";
import { readTakes } from "../../../host/audio/read-takes.js";
import { encodeWav } from "../../../host/audio/write-wav.js";
import { inspectModel } from "../../../host/model/inspect.js";
import { METHODS } from "../../../host/model/methods.js";
import { loadModel, saveModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { calibrate } from "../../../host/whole-word/calibrate.js";
import { train } from "../../../host/whole-word/train.js";
import { mixSpeech } from "../../../sim/mixing.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { compensatedFrames, concatenate, noiseOf, openCore, rmsDifference, whistled } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { smallModel, smallTakes } from "../../support/models.js";
import { whistledWords } from "../../support/speech.js";

const refusal = (pattern) => (error) => error instanceof LifterError && pattern.test(error.message);
const sentence = async (words, seed) => ({
  path: words.join("-"),
  words,
  audio: { rate: 8000, samples: await whistled(words, { gap: 0.05, snr: 40, seed }) },
});

describe("train", () => {
  it("gives the same bytes every time", async () => {
    assert.deepEqual(train(await smallTakes(), { epochs: 4 }).bytes, (await smallModel("vts")).bytes);
  });

  it("gives longer words more states, and more data more Gaussians", async () => {
    const takes = await smallTakes();
    const doubled = takes.map((take) =>
      take.words[0] === "up"
        ? { ...take, audio: { rate: 8000, samples: concatenate([take.audio.samples, take.audio.samples]) } }
        : take,
    );
    const [down, , up] = inspectModel(train(doubled, { method: "none" })).words;
    assert.ok(up.states > 1.5 * down.states, `${up.states} and ${down.states}`);
    const [few, many] = [takes, await readTakes(whistledWords(60))].map(
      (some) => inspectModel(train(some, { method: "none" })).words[0],
    );
    assert.ok(few.gaussians === few.states && many.gaussians > 1.5 * many.states);
  });

  it("learns words from sentences, with no times given", async () => {
    const words = ["up", "down", "flat"];
    const takes = await Promise.all(
      range(12).map((i) =>
        sentence(
          [i % 3, (i >> 1) % 3, (i >> 2) % 3].map((word) => words[word]),
          i,
        ),
      ),
    );
    const heard = await whistled(["flat", "flat", "up", "down"], { gap: 0.05, snr: 40 });
    assert.deepEqual(new Simulator(train(takes, { method: "none" })).recognize(heard), ["flat", "flat", "up", "down"]);
    const two = train(takes, { method: "none", vocabulary: ["up", "down"] });
    assert.deepEqual(two.words, ["down", "up"]);
    assert.deepEqual(
      new Simulator(two, { words: 2 }).recognize(await whistled(["up", "down"], { gap: 0.05, snr: 40 })),
      ["up", "down"],
    );
  });

  for (const method of ["none", "vts", "state-wiener+cmc", "fcdcn", "smoothing", "novo"]) {
    it(`${method}: fits the least size that its refusal names`, async () => {
      const options = { method, epochs: method === "vts" ? 0 : undefined };
      let least;
      assert.throws(
        () => train(takes, { ...options, maxBytes: 1000 }),
        (error) => (least = Number(/at least (\d+)/.exec(error.message)[1])) > 0,
      );
      const { length } = train(takes, { ...options, maxBytes: least }).bytes;
      assert.ok(length <= least && length > 0.75 * least, `${length} of ${least}`);
    });
  }
  let takes;
  before(async () => (takes = await smallTakes()));

  it("takes a number of states and of Gaussians", () => {
    const { words } = inspectModel(train(takes, { method: "smoothing", states: 3, mixtures: 1, grandVariance: true }));
    assert.deepEqual(
      words.map(({ states, gaussians }) => [states, gaussians]),
      [
        [3, 3],
        [3, 3],
        [3, 3],
      ],
    );
  });

  it("copes with one take of one word", () => {
    assert.deepEqual(new Simulator(train(takes.slice(0, 1))).recognize(takes[1].audio.samples), ["down"]);
  });

  it("refuses what it cannot learn from, with the cure", () => {
    const silent = { path: "hush.wav", words: ["hush"], audio: { rate: 8000, samples: new Int16Array(8000) } };
    assert.throws(() => train([]), refusal(/no take/));
    assert.throws(() => train([silent]), refusal(/hush\.wav: no take has both sound and words/));
    assert.throws(
      () => train([{ ...silent, audio: { rate: 8000, samples: new Int16Array(8000 * 61) } }]),
      refusal(/60 s at most/),
    );
    assert.throws(() => train([{ ...takes[0], words: ["a\0b"] }]), refusal(/NUL/));
    assert.throws(() => train(takes, { vocabulary: ["left"] }), refusal(/left: no usable take/));
    assert.throws(() => train(takes, { method: "magic" }), refusal(/no such method.*vts/));
    assert.throws(() => train(takes, { grandVariance: true }), refusal(/does not apply/));
    assert.throws(() => train(takes, { states: 0.5 }), refusal(/whole number from 3 to 24/));
    assert.throws(() => train(takes, { frontEnd: { rate: 44100 } }), refusal(/8000 or 16000/));
  });
});

describe("calibrate", () => {
  const room = { rate: 8000, noise: noiseOf("pink"), snr: 12, impulse: Float64Array.of(1, 0.9, 0.5), pad: 0.3 };
  const pairsOf = async (late) =>
    (await smallTakes()).map(({ audio }, seed) => ({
      clean: audio.samples,
      noisy: mixSpeech(audio.samples, { ...room, seed }).noisy.subarray(late),
    }));

  for (const method of ["sdcn", "fcdcn"]) {
    it(`${method}: brings unseen noisy speech much nearer to the clean, whatever the delay`, async () => {
      const blank = train(await smallTakes(), { method });
      const { audio } = (await readTakes(whistledWords(1, 9)))[2];
      const cepstraOf = (model, samples) => compensatedFrames(openCore(model), samples).map(({ cepstra }) => cepstra);
      const errorOf = (model) => {
        const clean = cepstraOf(blank, audio.samples);
        return rmsDifference(
          cepstraOf(model, mixSpeech(audio.samples, { ...room, seed: 99 }).noisy).slice(30, 30 + clean.length),
          clean,
        );
      };
      for (const late of [0, 333]) assert.ok(errorOf(calibrate(blank, await pairsOf(late))) < 0.6 * errorOf(blank));
    });
  }

  it("leaves out a pair that is not the same speech, and refuses when none is", async () => {
    const [model, [good]] = [await smallModel("sdcn"), await pairsOf(0)];
    const bad = {
      name: "other.wav",
      clean: good.clean,
      noisy: Int16Array.from(noiseOf("white").subarray(0, 8000), (sample) => 900 * sample),
    };
    const warnings = [];
    assert.deepEqual(
      calibrate(model, [good, bad], { onWarning: (text) => warnings.push(text) }).bytes,
      calibrate(model, [good]).bytes,
    );
    assert.match(warnings.join(), /^other\.wav: left out/);
    assert.throws(() => calibrate(model, [bad]), refusal(/no noisy recording matches/));
  });

  it("pairs files by name on the command line, and refuses a model of another method", async () => {
    const folder = scratchFolder();
    const pairs = await pairsOf(0);
    for (const side of ["clean", "noisy"]) {
      mkdirSync(join(folder, side));
      pairs.forEach((pair, at) =>
        writeFileSync(join(folder, side, `${at + 10}.wav`), encodeWav({ rate: 8000, samples: pair[side] })),
      );
    }
    writeFileSync(join(folder, "clean", "00-spare.wav"), encodeWav({ rate: 8000, samples: pairs[5].clean }));
    await saveModel(join(folder, "sdcn.lifter"), await smallModel("sdcn"));
    await saveModel(join(folder, "ss.lifter"), await smallModel("ss"));
    const run = (model) =>
      lifter(["calibrate", "--model", model, "--clean", "clean", "--noisy", "noisy", "-o", "room.lifter"], {
        cwd: folder,
      });
    assert.match(run("ss.lifter").stderr, /ss\.lifter: its method, ss, takes no calibration/);
    assert.ok(!existsSync(join(folder, "room.lifter")));
    assert.equal(run("sdcn.lifter").status, 0);
    assert.deepEqual(
      (await loadModel(join(folder, "room.lifter"))).bytes,
      calibrate(await smallModel("sdcn"), pairs).bytes,
    );
  });
});

describe("the commands train, inspect and methods", () => {
  it("train reports a bad file, learns from the rest, and says so in its exit status", () => {
    const folder = whistledWords(3);
    writeFileSync(join(folder, "list.tsv"), `${readFileSync(join(folder, "list.tsv"))}gone.wav\tup\n`);
    const { status, stderr } = lifter(
      ["train", "list.tsv", "-o", "m.lifter", "--method", "cmc", "--credits", "Whistles"],
      { cwd: folder },
    );
    assert.equal(status, 1);
    assert.match(stderr, /gone\.wav: no such file[^]*warning: [^]*takes[^]*3 words, method cmc/);
    const report = JSON.parse(lifter(["inspect", "--model", "m.lifter", "--json"], { cwd: folder }).stdout);
    assert.deepEqual(
      [report.method, report.credits, report.bytes],
      ["cmc", "Whistles", readFileSync(join(folder, "m.lifter")).length],
    );
    assert.match(lifter(["inspect", "m.lifter"], { cwd: folder }).stdout, /method +cmc[^]*flat/);
  });

  it("methods starts each line with a name", () => {
    assert.deepEqual(
      lifter(["methods"])
        .stdout.trimEnd()
        .split("\n")
        .map((line) => line.split(" ")[0]),
      METHODS.map(({ name }) => name),
    );
  });
});
