import assert from "node:assert/strict";
import { join } from "node:path";
import fc from "fast-check";
import { packagePath } from "../../../device/package-root.js";
import { encodeWav } from "../../../host/audio/write-wav.js";
import { writeFileAtomic } from "../../../host/files/atomic.js";
import { loadModel } from "../../../host/model/model.js";
import { recognize } from "../../../host/recognize.js";
import { Simulator } from "../../../host/simulator.js";
import { joinPhrases } from "../../../host/whole-word/phrases.js";
import { train } from "../../../host/whole-word/train.js";
import { trimTake } from "../../../host/whole-word/trimming.js";
import { confidenceOf } from "../../../shared/listening/confidence.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { assertClose, concatenate, whistled } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { smallTakes } from "../../support/models.js";

const random = seededRandom(1);
const hiss = (seconds, level = 150) => Int16Array.from({ length: seconds * 8000 }, () => level * bell(random));
const vowel = (seconds) =>
  hiss(seconds).map((sample, i) => sample + 3000 * Math.sin(i / 3) * (1.2 + Math.sin(i / 300)));
const trimmedSeconds = (...parts) => trimTake(concatenate(parts), 8000).length / 8000;

describe("preparing takes of commands", () => {
  it("cuts away hiss, digital silence and a click far from the word", () => {
    assertClose(trimmedSeconds(hiss(2), vowel(0.4), hiss(3)), 0.45, 0.04);
    assertClose(
      trimmedSeconds(new Int16Array(8000), hiss(1), vowel(0.4), hiss(0.5), hiss(0.01, 5000), hiss(1)),
      0.45,
      0.04,
    );
  });

  it("keeps both halves of a phrase, and shortens the pause between them", () => {
    assertClose(trimmedSeconds(hiss(1), vowel(0.3), hiss(0.5), vowel(0.3), hiss(1)), 0.73, 0.06);
  });

  it("leaves alone a take that is all word, or all noise", () => {
    assert.deepEqual([trimmedSeconds(vowel(0.5)), trimmedSeconds(hiss(1))], [0.5, 1]);
  });

  it("joins short phrases that were recorded again and again, and no others", () => {
    const joined = (...texts) =>
      joinPhrases(texts.map((text) => ({ words: text.split(" ") }))).map(({ words }) => words);
    assert.deepEqual(joined("a b", "a b", "a b", "c"), [["a b"], ["a b"], ["a b"], ["c"]]);
    assert.deepEqual(joined("a b", "a b", "a b", "b a")[0], ["a", "b"]);
  });

  it("refuses a wake word that is no command, and a time-out without one", async () => {
    const takes = await smallTakes();
    assert.throws(() => train(takes, { wake: "hello" }), /hello: the wake word is not among the commands/);
    assert.throws(() => train(takes, { wakeTimeout: 3 }), /no wake phrase/);
  });
});

describe("the confidence", () => {
  it("weighs evidence as its formula does in float64", () => {
    const vector = (length, limit) =>
      fc.array(fc.integer({ min: -limit, max: limit }), { minLength: length, maxLength: length });
    const property = fc.property(vector(84, 400), vector(6, 300), (weights, evidence) => {
      evidence[0] = 64;
      const units = range(12).map((k) =>
        evidence.reduce((sum, value, i) => sum + (value / 64) * (weights[6 * k + i] / 256), 0),
      );
      const odds = units.reduce(
        (sum, unit, k) => sum + ((k > 0 ? Math.max(0, unit) : unit) * weights[72 + k]) / 256,
        0,
      );
      assertClose(
        confidenceOf({ kinds: 6, weights: Int16Array.from(weights), evidence: Int16Array.from(evidence) }),
        100 / (1 + Math.exp(-odds)),
        4,
      );
    });
    fc.assert(property, { seed: 1 });
  });

  // Never to be made again.
  it("opens a whole-word model of format 2 whole, with its phrase and its wake word", async () => {
    const model = await loadModel(packagePath("test/fixtures/model-2/vts-wake.lifter"));
    assert.deepEqual([model.bytes[4], model.words, model.wake], [2, ["down", "flat", "up", "up down"], "flat"]);
    const simulator = new Simulator(model, { listening: true, sensitivity: 70 });
    const heard = simulator.push(await whistled(["down", "flat", "down"], { gap: 1, snr: 30 }));
    assert.deepEqual(
      heard.flatMap(({ words, event }) => event ?? words.map(({ word }) => word)),
      ["wake", "down"],
    );
  });
});

describe("silence", () => {
  it("is no word to the core", async () => {
    const simulator = new Simulator(await loadModel());
    for (const seconds of [0.3, 1, 3]) assert.deepEqual(simulator.recognize(new Int16Array(seconds * 8000)), []);
  });

  it("is warned of, and has no words even when their number is given", async () => {
    const audio = { rate: 8000, samples: new Int16Array(8000).fill(40) };
    assert.equal((await recognize(audio, { words: 1 })).text, "");
    const path = join(scratchFolder(), "hush.wav");
    await writeFileAtomic(path, encodeWav(audio));
    const { status, stdout, stderr } = lifter(["recognize", path]);
    assert.deepEqual([status, stdout], [0, `${path}\t\n`]);
    assert.match(stderr, /hush\.wav: it is silent/);
  });
});
