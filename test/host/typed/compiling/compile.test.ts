import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../../device/package-root.js";
import {
  compile,
  inspectModel,
  LifterError,
  loadModel,
  recognize,
  Simulator,
  writeWav,
} from "../../../../host/index.js";
import { mixSpeech } from "../../../../sim/mixing.js";
import { synthesiseNoise } from "../../../../sim/noises.js";
import { lifter, scratchFolder } from "../../../support/cli.js";
import { needPrograms } from "../../../support/needs.js";
import { KITCHEN, RATE, reportsOf, said, scene, typedModel } from "../../../support/typed.js";

const refusal = (pattern) => (error) => error instanceof LifterError && pattern.test(error.message);
const hear = (model, samples, options = {}) => recognize({ rate: RATE, samples }, { model, ...options });
const DIGITS = "zero one two three four five six seven eight nine".replaceAll(" ", "\n");

describe("typed commands", () => {
  before(function () {
    needPrograms(this, "flite");
  });

  for (const [text, intent, slots] of [
    ["turn on the kitchen light", "setLight", { state: true, room: "kitchen" }],
    ["switch off the living room lights", "setLight", { state: false, room: "lounge" }],
    ["make it dark", "setLight", { state: false }],
    ["set a timer for two hundred forty one minutes", "setTimer", { minutes: 241 }],
  ]) {
    it(`understands "${text}" in noise, with either network`, async () => {
      const { noisy } = mixSpeech(await said(text), {
        rate: RATE,
        noise: synthesiseNoise("pink", RATE),
        snr: 15,
        pad: 0.3,
      });
      for (const network of ["full", "small"]) {
        const heard = await hear(await typedModel(KITCHEN, { network }), noisy);
        assert.deepEqual([heard.intent, heard.slots], [intent, slots]);
      }
    });
  }

  it("gives each word's times", async () => {
    const [first, second] = [await said("make it"), await said("dark")];
    const { words } = await hear(await typedModel(), await scene(1, first, 0.25, second, 1));
    const edges = [
      1,
      1 + first.length / RATE,
      1.25 + first.length / RATE,
      1.25 + (first.length + second.length) / RATE,
    ];
    [words[0].start, words[1].end, words[2].start, words[2].end].forEach((time, at) =>
      assert.ok(Math.abs(time - edges[at]) < 0.13, `${time} for ${edges[at]}`),
    );
  });

  it("hears 8 kHz audio", async () => {
    const { text } = await recognize(packagePath("host/demo/clips/synthetic-four-one-five.wav"), {
      model: await typedModel(DIGITS),
    });
    assert.equal(text, "four one five");
  });

  it("lists several commands in one recording, and keeps to a fixed number of words", async () => {
    const model = await typedModel();
    const { intent, commands } = await hear(model, await scene("make it dark", 1, "set a timer for ten minutes"));
    assert.deepEqual([intent, ...commands.map(({ slots }) => slots)], ["setTimer", { state: false }, { minutes: 10 }]);
    const digits = await scene(0.2, "seven nine", 0.2);
    for (const words of [1, 2, 3])
      assert.equal((await hear(await typedModel(DIGITS), digits, { words })).words.length, words);
  });

  it("carries a command over a long pause for clear speech, but not for a stray word", async () => {
    const model = await typedModel("make a coffee [with milk]");
    const stray = (await said("silk", { voice: "slt" })).map((sample) => sample / 4);
    const textOf = async (...later) => (await hear(model, await scene(0.5, "make a coffee", 3, ...later, 1))).text;
    assert.deepEqual([await textOf("with milk"), await textOf(stray)], ["make a coffee with milk", "make a coffee"]);
  });

  it("hears a recording of any length in the same memory", async () => {
    const [seven, six] = [await said("seven"), await said("six")];
    const spoken = Array.from({ length: 70 }, (_, at) => (at % 3 ? "seven" : "six"));
    const { text } = await hear(
      await typedModel(DIGITS),
      await scene(...spoken.flatMap((word) => [word === "six" ? six : seven, 0.2])),
    );
    assert.equal(text, spoken.join(" "));
  });

  it("hears nothing in silence, or in no audio at all", async () => {
    const simulator = new Simulator(await typedModel(DIGITS));
    for (const samples of [new Int16Array(RATE), await scene(2), new Int16Array(0)])
      assert.deepEqual(simulator.recognize(samples), []);
  });

  it("opens a model of format 3 whole, with its rivals and its patience", async () => {
    const model = await loadModel(packagePath("test/fixtures/model-3/typed.lifter"));
    const speech = await scene(0.5, "close the door", 4, "set a timer for", 1, "ten minutes", 1.5);
    assert.deepEqual(
      [model.bytes[4], reportsOf(model, speech, { sensitivity: 90 })],
      [3, ["set a timer for ten minutes"]],
    );
  });

  it("opens a model of format 2 whole", async () => {
    const model = await loadModel(packagePath("test/fixtures/model-2/typed.lifter"));
    assert.deepEqual([model.bytes[4], model.wake, model.intents], [2, "computer", ["setLight", "setTimer", "hola"]]);
    const speech = await scene(0.5, "computer", 0.5, "set a timer for ten minutes", 1, "oh la amigo", 1);
    assert.deepEqual(reportsOf(model, speech, { sensitivity: 60 }), ["wake", "set a timer for ten minutes", "hola"]);
    assert.deepEqual((await hear(model, await scene("set a timer for ten minutes"))).slots, { minutes: 10 });
  });
});

describe("recorded commands", () => {
  const PHRASES = { ouvre: "oo vruh lah port", "ferme la": "fair muh lah fuh net ruh" };
  let takes;
  before(async function () {
    needPrograms(this, "flite");
    takes = [];
    for (const [name, text] of Object.entries(PHRASES)) {
      for (const stretch of [0.85, 1, 1.2]) {
        takes.push({
          path: `${name}-${stretch}.wav`,
          words: name.split(" "),
          audio: { rate: RATE, samples: await scene(1, await said(text, { stretch }), 1) },
        });
      }
    }
  });

  it("join typed ones, and other words are not taken for them", async () => {
    const model = await typedModel("lights on\nopen the door", { takes });
    const later = (text) => said(text, { stretch: 1.1 });
    const speech = await scene(
      0.5,
      await later(PHRASES.ouvre),
      1,
      "open the door",
      1,
      "what is the weather",
      1,
      await later(PHRASES["ferme la"]),
      1,
    );
    assert.deepEqual(reportsOf(model, speech), ["ouvre", "open the door", "ferme la"]);
  });

  it("can be the wake phrase", async () => {
    const model = await typedModel("lights on", { takes, wake: "ouvre" });
    assert.deepEqual(reportsOf(model, await scene(0.5, "lights on", 1, PHRASES.ouvre, 0.6, "lights on", 1)), [
      "wake",
      "lights on",
    ]);
  });

  it("leave out a silent take and a stray one, and warn of too few and of two alike", async () => {
    const warnings = [];
    const stray = {
      path: "stray.wav",
      words: ["ouvre"],
      audio: { rate: RATE, samples: await scene("sixty six sheep") },
    };
    const silent = { path: "silent.wav", words: ["ouvre"], audio: { rate: RATE, samples: await scene(1) } };
    await compile(undefined, {
      takes: [...takes, stray, silent, { ...takes[1], words: ["twin"] }],
      onWarning: (line) => warnings.push(line),
    });
    assert.equal(warnings.length, 4, warnings.join("\n"));
    [
      /^silent\.wav: no speech/,
      /^stray\.wav: it is unlike/,
      /too few takes of "twin"/,
      /"ouvre" and "twin" sound alike/,
    ].forEach((pattern, at) => assert.match(warnings[at], pattern));
    await assert.rejects(compile(undefined, { takes: [silent] }), refusal(/"ouvre": none of its takes has speech/));
  });

  it("come from a folder on the command line", async () => {
    const folder = scratchFolder();
    for (const { path, words, audio } of takes) await writeWav(join(folder, "takes", words.join("_"), path), audio);
    assert.equal(lifter(["compile", "--takes", "takes", "-o", "m.lifter"], { cwd: folder }).status, 0);
    const { stdout } = lifter(["recognize", "-m", "m.lifter", "--json", "takes/ouvre/ouvre-1.wav"], { cwd: folder });
    assert.equal(JSON.parse(stdout).intent, "ouvre");
  });
});

describe("lifter compile", () => {
  it("takes the small network when the full one does not fit, and says what is needed when neither does", async () => {
    const [full, small] = [await typedModel(), await typedModel(KITCHEN, { maxBytes: 120_000 })];
    assert.ok(
      small.bytes.length <= 120_000 && inspectModel(small).phones.weights < inspectModel(full).phones.weights / 2,
    );
    const needs = small.bytes.length.toLocaleString("en-US");
    await assert.rejects(
      typedModel(KITCHEN, { maxBytes: 50_000 }),
      refusal(new RegExp(`needs ${needs} bytes, and 50,000 are allowed`)),
    );
  });

  it("gives each model its kind, and inspect prints only the rows that the kind has", async () => {
    const network = packagePath("host/models/english-small.lifter");
    const wakeAlone = await compile(undefined, { wake: "computer" });
    const models = [await typedModel(), wakeAlone, await loadModel(), await loadModel(network)];
    const kinds = ["typed", "wake-phrase", "whole-word", "features"];
    assert.deepEqual([models.map(({ kind }) => kind), models.map((model) => inspectModel(model).kind)], [kinds, kinds]);
    const { stdout } = lifter(["inspect", network]);
    assert.match(stdout, /^kind +features$/m);
    assert.doesNotMatch(stdout, /Gaussians|0 instructions|0 words/);
  });

  it("refuses what it cannot use", async () => {
    await assert.rejects(compile(undefined), refusal(/nothing to listen for/));
    await assert.rejects(typedModel("yes", { wakeTimeout: 3 }), refusal(/no wake phrase/));
    await assert.rejects(typedModel("yes", { wake: "computer", wakeTimeout: NaN }), refusal(/out of range/));
    await assert.rejects(
      typedModel("yes", { network: packagePath("host/models/digits.lifter") }),
      refusal(/no phone network/),
    );
    await assert.rejects(typedModel("a ".repeat(251)), refusal(/limit of 250 words in one command/));
  });

  it("makes the same model from a file however it was saved, and none from a broken one", () => {
    const folder = scratchFolder();
    const text = "what's the time\nLights on\n";
    const saved = [text, `\ufeff${text.replace("'", "’").replaceAll("\n", "\r\n")}`].map((one) => Buffer.from(one));
    const models = [...saved, Buffer.from(`\ufeff${text}`, "utf16le")].map((bytes, at) => {
      mkdirSync(join(folder, `${at}`));
      writeFileSync(join(folder, `${at}/commands.txt`), bytes);
      assert.equal(lifter(["compile", "commands.txt", "-o", "m.lifter"], { cwd: join(folder, `${at}`) }).status, 0);
      return readFileSync(join(folder, `${at}/m.lifter`));
    });
    assert.ok(models[0].equals(models[1]) && models[0].equals(models[2]));
    assert.match(lifter(["inspect", "0/m.lifter"], { cwd: folder }).stdout, /^intent +what's the time$/m);
    writeFileSync(join(folder, "broken.txt"), "lights on\nturn (on|off\n");
    const { status, stderr } = lifter(["compile", "broken.txt", "-o", "m.lifter"], { cwd: folder });
    assert.deepEqual([status, existsSync(join(folder, "m.lifter"))], [1, false]);
    assert.match(stderr, /^lifter: broken\.txt: line 2\b[^\n]*\n$/);
  });
});
