import assert from "node:assert/strict";
import { compile } from "../../../host/index.js";
import { needPrograms } from "../../support/needs.js";
import { KITCHEN, listenTo, RATE, reportsOf, said, scene, typedModel } from "../../support/typed.js";

const COMMANDS = "lights\nlights on\nopen the door\nstop\nfour\none\nfive";
const tone = (hertz, seconds) =>
  Int16Array.from({ length: seconds * RATE }, (_, i) => 9000 * Math.sin((2 * Math.PI * hertz * i) / RATE));

describe("listening for typed commands", () => {
  let model;
  before(async function () {
    needPrograms(this, "flite");
    model = await typedModel(COMMANDS);
  });

  it("reports a lone command within 0.6 s of its end", async () => {
    const command = await said("open the door");
    const [heard, ...others] = listenTo(model, await scene(1, command, 2));
    assert.deepEqual([heard.text, heard.intent, others], ["open the door", "open the door", []]);
    assert.ok(heard.at - 1 - command.length / RATE < 0.6, `${heard.at}`);
  });

  it("takes the input's start and end for pauses", async () => {
    assert.deepEqual(reportsOf(model, await scene("open the door")), ["open the door"]);
  });

  it("gives each of several commands between two pauses", async () => {
    assert.deepEqual(reportsOf(model, await scene(1, await said("four, one, five", { stretch: 1.1 }), 1)), [
      "four",
      "one",
      "five",
    ]);
  });

  it("waits out a pause within a command that could go on", async () => {
    assert.deepEqual(reportsOf(model, await scene(1, "lights", 0.4, "on", 2, "lights", 2)), ["lights on", "lights"]);
  });

  for (const text of [
    "yesterday we could not open the door",
    "open the door for the postman",
    "open the window",
    "open the",
  ]) {
    it(`rejects "${text}", and obeys the command after it`, async () => {
      const heard = listenTo(model, await scene(1, text, 1, "open the door", 1));
      assert.deepEqual(
        heard.map(({ text, rejected }) => rejected || text),
        [true, "open the door"],
      );
    });
  }

  it("does not let a long command carry a wrong word along", async () => {
    assert.deepEqual(reportsOf(await typedModel(KITCHEN), await scene(1, "set a timer for twenty five hours", 1)), []);
  });

  it("spots a command inside talk when asked to", async () => {
    const speech = await scene(1, "I asked him to open the door for the postman", 1);
    assert.deepEqual(reportsOf(await typedModel("open the door\nclose the window", { spot: true }), speech), [
      "open the door",
    ]);
  });

  it("hears nothing in beeps or in digital silence", async () => {
    const beeps = [300, 440, 880, 2000].flatMap((hertz) => [1, tone(hertz, 0.2), 1, tone(hertz, 0.5)]);
    assert.deepEqual(reportsOf(model, await scene(...beeps, 1)), []);
    assert.deepEqual(listenTo(model, new Int16Array(3 * RATE)), []);
  });

  it("doubts a short command amid talk, but less after one rejected word, and not for long", async () => {
    const talk = "I asked him whether the postman had come by this morning, and he said that he really did not know";
    const confidenceAfter = async (...parts) =>
      listenTo(model, await scene(1, ...parts, "stop", 1), { sensitivity: 70 }).at(-1).confidence;
    const [alone, amid, again, later] = [
      await confidenceAfter(),
      await confidenceAfter(talk, 1),
      await confidenceAfter("banana", 1),
      await confidenceAfter(talk, 14),
    ];
    assert.ok(amid < alone - 0.08 && again > amid && later > amid + 0.06, `${[alone, amid, again, later]}`);
  });

  it("accepts less at a lower sensitivity", async () => {
    const speech = await scene(1, "stop", 1, "shop", 1);
    const counts = [0, 50, 100].map((sensitivity) => reportsOf(model, speech, { sensitivity }).length);
    assert.ok(counts[0] === 0 && counts[1] >= 1 && counts[2] >= 2, `${counts}`);
  });
});

describe("a wake phrase", () => {
  let model;
  before(async function () {
    needPrograms(this, "flite");
    model = await typedModel(COMMANDS, { wake: "hey computer", wakeTimeout: 3 });
  });

  it("alone is reported as its words, whatever follows it", async () => {
    const alone = await compile(undefined, { wake: "hey computer" });
    const heard = listenTo(
      alone,
      await scene(1, "hey computer", 1, "hey commander", 1, "hey computer what is the weather", 1),
    );
    assert.deepEqual(
      heard.flatMap(({ text }) => text || []),
      ["hey computer", "hey computer"],
    );
    assert.ok(heard.every((one) => !("intent" in one)));
  });

  it("lets commands follow after a pause, until the time-out", async () => {
    const speech = await scene(
      1,
      "open the door",
      1,
      "hey computer",
      1,
      "open the door",
      2,
      "lights on",
      4,
      "open the door",
      1,
    );
    const heard = listenTo(model, speech).filter(({ text }) => text);
    assert.deepEqual(
      heard.map(({ text }) => text),
      ["wake", "open the door", "lights on", "sleep"],
    );
    assert.ok(Math.abs(heard[3].end - heard[2].end - 3) < 0.1);
  });

  it("lets a command follow after a pause of any length", async () => {
    for (const pause of [0.1, 0.2, 0.3, 0.45, 0.6, 0.8])
      assert.deepEqual(
        reportsOf(model, await scene(1, "hey computer", pause, "lights on", 1.5)),
        ["wake", "lights on"],
        `${pause} s`,
      );
  });

  it("wakes once for a phrase that is drawn out, and keeps its last syllable out of the command", async () => {
    for (const voice of ["awb", "rms", "slt"]) {
      const speech = await scene(1, await said("hey computer", { voice, stretch: 1.7 }), 0.45, "open the door", 1);
      const heard = listenTo(model, speech);
      assert.deepEqual(
        heard.map(({ text }) => text),
        ["wake", "open the door"],
        voice,
      );
      assert.ok(heard[1].start > heard[0].end + 0.4);
    }
  });

  it("lets a command follow at once", async () => {
    const speech = await scene(1, "hey computer open the door", 1);
    assert.deepEqual(reportsOf(model, speech), ["wake", "open the door"]);
    assert.deepEqual(reportsOf(model, speech, { listening: false }), ["open the door"]);
  });

  it("does not fall asleep during a command that began in time", async () => {
    assert.deepEqual(reportsOf(model, await scene(1, "hey computer", 2.5, "open the door", 1)), [
      "wake",
      "open the door",
    ]);
  });
});
