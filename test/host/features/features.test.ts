import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { ENCODERS } from "../../../host/features/formats.js";
import { features, METHODS, readAudio, writeFeatures, writeWav } from "../../../host/index.js";
import { mixSpeech } from "../../../sim/mixing.js";
import { synthesiseNoise } from "../../../sim/noises.js";
import { buzz } from "../../support/audio.js";
import { lifter, scratchFolder, startLifter } from "../../support/cli.js";
import { corpusPath, needCorpus, needPrograms } from "../../support/needs.js";
import { whistledWords } from "../../support/speech.js";
import { readMfc, rmsDifference, SPHINX_FE_ARGUMENTS, valuesOf } from "../../support/sphinx.js";

const folder = scratchFolder();
const at = (name) => join(folder, name);
const noisyBuzz = (rate) => ({
  rate,
  samples: mixSpeech(buzz(rate), { rate, noise: synthesiseNoise("white", rate), snr: 15, pad: 0.25 }).noisy,
});
const extract = async (input, options) => valuesOf(await features(input, options));
const floatsOf = (bytes, read) => Array.from({ length: bytes.length / 4 }, (_, i) => bytes[read](4 * i));

describe("lifter features", () => {
  const input = at("buzz.wav");
  let expected;

  before(async () => {
    await writeWav(input, noisyBuzz(16000));
    expected = await extract(input);
  });

  it("writes CSV with a header and a row per whole frame, at the file's rate", () => {
    const [header, ...rows] = lifter(["features", input, "--method", "none"]).stdout.trimEnd().split("\n");
    assert.equal(header, "c0,c1,c2,c3,c4,c5,c6,c7,c8,c9,c10,c11,c12");
    assert.equal(rows.length, 1 + Math.floor((16000 - 400) / 160));
    assert.ok(
      rows
        .join()
        .split(",")
        .every((cell, i) => Math.abs(cell - expected[i]) < 0.000051),
    );
  });

  it("formats any number as toFixed does", () => {
    const value = fc.integer({ min: -2e9, max: 2e9 }).chain((n) => fc.constantFrom(n, n % 2e6, n % 3));
    const property = fc.property(fc.array(value, { minLength: 13, maxLength: 13 }), (numbers) => {
      const row = Float64Array.from(numbers, (n) => (n + 0.25) / 1e4);
      assert.equal(String(ENCODERS.csv.rows(row)), `${[...row].map((x) => x.toFixed(4)).join()}\n`);
    });
    fc.assert(property, { seed: 1 });
  });

  it("writes NumPy's format", async () => {
    await writeFeatures(at("a.npy"), await features(input));
    const bytes = readFileSync(at("a.npy"));
    const start = 10 + bytes.readUInt16LE(8);
    assert.equal(start % 64, 0);
    assert.equal(bytes.toString("latin1", 0, 8), "\x93NUMPY\x01\x00");
    assert.match(
      bytes.toString("latin1", 10, start),
      /^{'descr': '<f4', 'fortran_order': False, 'shape': \(98, 13\), } *\n$/,
    );
    assert.deepEqual(floatsOf(bytes.subarray(start), "readFloatLE"), expected);
  });

  it("writes HTK's MFCC_0, with c0 last, to a pipe as to a file", async () => {
    await writeFeatures(at("a.htk"), await features(input));
    const bytes = readFileSync(at("a.htk"));
    assert.equal(bytes.toString("hex", 0, 12), ["00000062", "000186a0", "0034", "2006"].join(""));
    assert.deepEqual(floatsOf(bytes.subarray(-52), "readFloatBE"), [...expected.slice(-12), expected.at(-13)]);
    assert.deepEqual(lifter(["features", input, "--format", "htk"]).bytes, bytes);
  });

  it("agrees with the float reference under every setting, and each setting matters", async () => {
    const settings = [
      ...[{ rate: 8000 }, { window: "hann" }, { window: "rectangular" }, { windowMs: 40 }, { hopMs: 5 }],
      ...[{ preEmphasis: 0 }, { filters: 32 }, { lowHz: 300 }, { highHz: 3400 }],
    ];
    for (const setting of settings) {
      const fixed = await extract(input, setting);
      assert.ok(
        rmsDifference(fixed, await extract(input, { ...setting, float: true })) < 0.04,
        JSON.stringify(setting),
      );
      assert.ok(fixed.length !== expected.length || rmsDifference(fixed, expected) > 0.02, JSON.stringify(setting));
    }
  });

  it("lifters by 1 + (L / 2) sin(pi n / L)", async () => {
    const liftered = await extract(input, { lifter: 22 });
    assert.deepEqual([liftered[0], liftered[11]], [expected[0], 12 * expected[11]]);
  });

  it("compensates with every feature-side method that needs no calibration, and keeps every frame", async () => {
    for (const { name, side, needsCalibration } of METHODS) {
      if (side !== "feature" || needsCalibration || name === "none") continue;
      const values = await extract(input, { method: name });
      assert.equal(values.length, expected.length, name);
      assert.notDeepEqual(values, expected, name);
    }
  });

  it("learns from clean speech when given some, and says when the input stands in for it", async () => {
    const warnings = [];
    const options = { method: "cdcn", onWarning: (message) => warnings.push(message) };
    const taught = await extract(input, { ...options, train: whistledWords(2) });
    assert.deepEqual(warnings, []);
    assert.notDeepEqual(await extract(input, options), taught);
    assert.match(warnings.join(), /the input is standing in/);
  });

  it("carries state through a manifest only when asked to", () => {
    writeFileSync(at("twice.tsv"), "buzz.wav\nbuzz.wav\n");
    const repeats = (...flags) => {
      lifter(["features", at("twice.tsv"), "--method", "be", "-o", at("twice"), ...flags]);
      return readFileSync(at("twice/buzz.csv")).equals(readFileSync(at("twice/buzz-2.csv")));
    };
    assert.deepEqual([repeats(), repeats("--keep-state")], [true, false]);
  });

  it("gives the same over the link to a board", async () => {
    assert.deepEqual(await extract(input, { device: "virtual" }), expected);
  });

  it("writes a file for each recording of a manifest, going past a bad one", () => {
    writeFileSync(at("list.tsv"), "gone.wav\nbuzz.wav\n");
    const { status, stderr } = lifter(["features", at("list.tsv"), "--format", "mfc", "-o", at("many")]);
    assert.deepEqual([status, readdirSync(at("many"))], [1, ["buzz.mfc"]]);
    assert.match(stderr, /gone.wav: no such file/);
    assert.deepEqual(readMfc(at("many/buzz.mfc")), expected);
  });

  it("stops quietly when its reader has seen enough", async () => {
    await writeWav(at("long.wav"), { rate: 8000, samples: new Int16Array(8000 * 120) });
    const child = startLifter(["features", at("long.wav")]);
    child.stdout.once("data", () => child.stdout.destroy());
    const [complaints, [status]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
    assert.deepEqual([status, complaints.join("")], [0, ""]);
  });

  it("refuses settings that cannot work, naming the flag", async () => {
    await assert.rejects(features(input, { highHz: 5000, rate: 8000 }), /--high-hz: 5000 is out of range/);
    await assert.rejects(features(input, { hopMs: 30 }), /--hop-ms/);
    await assert.rejects(features(input, { rate: 11025 }), /--rate/);
    await assert.rejects(features(input, { filters: 20, model: "any" }), /--filters: a model has its own/);
    await assert.rejects(features(input, { method: "vts" }), /adapts the models/);
  });
});

describe("the sphinx preset", () => {
  before(function () {
    needPrograms(this, "sphinx_fe");
  });

  const sphinxFe = (input, output, ...more) =>
    execFileSync("sphinx_fe", [...SPHINX_FE_ARGUMENTS, "-i", input, "-o", output, ...more], { stdio: "ignore" });

  it("is within 0.05 RMS of sphinx_fe on real speech, before liftering", async function () {
    needCorpus(this);
    const input = corpusPath("an4/wav/an251-fash-b.wav");
    sphinxFe(input, at("theirs.mfc"), "-lifter", "0");
    const ours = await extract(await readAudio(input), { preset: "sphinx", lifter: 0 });
    assert.ok(rmsDifference(ours, readMfc(at("theirs.mfc"))) < 0.05);
  });

  it("has its number of frames whatever the length, digital silence included", async () => {
    const { samples } = noisyBuzz(16000);
    for (const length of [2169, 2170, 2171, 4090, 4250, 5000]) {
      await writeWav(at("cut.wav"), { rate: 16000, samples: samples.slice(0, length).fill(0, 2000, 3000) });
      sphinxFe(at("cut.wav"), at("theirs.mfc"), "-lifter", "0");
      const ours = await extract(at("cut.wav"), { preset: "sphinx", lifter: 0 });
      assert.ok(rmsDifference(ours, readMfc(at("theirs.mfc"))) < 0.05, `${length} samples`);
    }
  });

  it("lifters as sphinx_fe does", async () => {
    await writeWav(at("b.wav"), noisyBuzz(16000));
    sphinxFe(at("b.wav"), at("theirs.mfc"), "-lifter", "22");
    assert.ok(rmsDifference(await extract(at("b.wav"), { preset: "sphinx" }), readMfc(at("theirs.mfc"))) < 0.1);
  });
});
