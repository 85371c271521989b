import assert from "node:assert/strict";
import { compile, Simulator } from "../../../../host/index.js";
import { unpackSections } from "../../../../host/model/container.js";
import { SECTION_FIRST_PASS_CHAINS } from "../../../../shared/typed/network/layout.js";
import { needPrograms } from "../../../support/needs.js";
import { KITCHEN, listenTo, RATE, reportsOf, said, scene, typedModel } from "../../../support/typed.js";

const TALK = [
  "the river was low that summer and the boats lay on their sides in the mud for weeks",
  "nobody in the village could remember a year when the mill had stood still for so long",
  "children walked across to the far bank and came back with their pockets full of stones",
].join(" ");

describe("the first pass", () => {
  let talk;
  before(async function () {
    needPrograms(this, "flite");
    talk = await said(TALK, { voice: "slt" });
  });

  /** The parts are said from 8 s on, over a radio that is 15 dB down. */
  async function overRadio(...parts) {
    const speech = await scene(8, ...parts, 2);
    return speech.map((sample, at) => sample + talk[at % talk.length] / 11);
  }

  it("spares the phone network most of long talk", async () => {
    const samples = await scene(talk, talk, talk, talk);
    let steps = 0;
    const simulator = new Simulator(await compile(undefined, { wake: "alexa" }), {
      listening: true,
      onPhones: () => steps++,
    });
    assert.deepEqual(
      simulator.push(samples).flatMap(({ words }) => words),
      [],
    );
    assert.ok(steps < 0.4 * (samples.length / RATE / 0.03), `${steps} steps`);
  });

  for (const wake of ["computer", "hey jarvis", "hello kitchen helper"]) {
    it(`finds "${wake}" over a radio, and the command that follows at once, at their times`, async () => {
      const model = await typedModel(KITCHEN, { wake: [wake, "okay lifter"] });
      const heard = listenTo(model, await overRadio(wake, "turn on the kitchen light")).filter(({ text }) => text);
      assert.deepEqual(
        heard.slice(0, 2).map(({ text }) => text),
        ["wake", "turn on the kitchen light"],
      );
      assert.ok(Math.abs(heard[0].start - 8) < 0.25, `${heard[0].start}`);
    });
  }

  it("hands over when the app wakes it, without what was said just before", async () => {
    const model = await typedModel("lights on\nopen the window", { wake: "computer" });
    const first = await said("lights on");
    const samples = await overRadio(first, 1, "open the window");
    const simulator = new Simulator(model, { listening: true });
    const at = 8 * RATE + first.length;
    simulator.push(samples.subarray(0, at));
    simulator.wake();
    const heard = simulator.push(samples.subarray(at)).flatMap(({ intent }) => intent ?? []);
    assert.deepEqual(heard, ["open the window"]);
  });

  it("still tells of the speech that it takes over from", async () => {
    const model = await typedModel(KITCHEN, { wake: "computer" });
    for (const text of ["turn on the kitchen light", "set a timer for two hundred forty one minutes", TALK]) {
      const [first] = listenTo(model, await scene(1, text, 1.5));
      assert.ok(first.reason === "asleep" && Math.abs(first.start - 1) < 0.15, text);
    }
  });

  it("is left out of a model that has no use or no room for it, which still wakes", async () => {
    const has = ({ bytes }) => unpackSections(bytes).has(SECTION_FIRST_PASS_CHAINS);
    const wake = "computer";
    const whole = await compile(undefined, { wake });
    const tight = await compile(undefined, { wake, maxBytes: whole.bytes.length - 1 });
    const others = [await typedModel(), await compile(undefined, { wake, network: "small" })];
    assert.deepEqual([whole, tight, ...others].map(has), [true, false, false, false]);
    assert.ok(tight.bytes.length > 200_000);
    assert.deepEqual(reportsOf(tight, await scene(talk, 2, wake, 1)), [wake]);
  });
});
