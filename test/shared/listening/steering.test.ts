import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packagePath } from "../../../device/package-root.js";
import { parseModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { compile } from "../../../host/typed/compiling/compile.js";
import { converse, gistOf, HOOD, timeline } from "../../support/conversation.js";
import { needPrograms } from "../../support/needs.js";
import { RATE, said, scene, typedModel } from "../../support/typed.js";

const cue = (line) => ({ cue: line });
const heardBy = async (model, ...parts) => converse(model, await timeline(0.3, ...parts, 1));
const gists = async (...args) => (await heardBy(...args)).map(gistOf);

describe("steering typed commands", () => {
  let open, sleeping;
  before(async function () {
    needPrograms(this, "flite");
    open = await typedModel(HOOD);
    sleeping = await typedModel(HOOD, { wake: ["computer", "hey kitchen"], wakeTimeout: 2 });
  });

  it("rejects what is switched off, singly or by group, and takes it for nothing else", async () => {
    const both = ["yes please", 1, "clean the filter", 1];
    assert.deepEqual(
      await gists(
        open,
        cue("only cooking"),
        ...both,
        cue("only confirm"),
        ...both,
        cue("enable"),
        cue("disable answers"),
        ...both,
      ),
      ["disabled confirm", "cleanFilter", "confirm", "disabled cleanFilter", "disabled confirm", "cleanFilter"],
    );
  });

  it("switches a list's values, and leaves the intents alone", async () => {
    const lights = ["make the light yellow", 1, "make the light purple", 1];
    const heard = await heardBy(
      open,
      cue("only colour=purple"),
      ...lights,
      "yes please",
      1,
      cue("enable colour=yellow"),
      ...lights,
    );
    assert.deepEqual(heard.map(gistOf), [
      "disabled setLight",
      "setLight purple",
      "confirm",
      "setLight yellow",
      "setLight purple",
    ]);
    assert.deepEqual([heard[0].guess.text, heard[0].guess.slots], ["make the light yellow", { colour: "yellow" }]);
  });

  it("keeps the switches of many intents and values apart, over a reset", async () => {
    const numbered = Array.from(
      { length: 70 },
      (_, at) => `  i${at}: { groups: g${at % 2}, data: [{ sentences: [play track ${at + 100}] }] }`,
    );
    const values = Array.from({ length: 40 }, (_, at) => `{ in: shelf ${at + 100}, out: s${at} }`);
    const text = HOOD.replace("intents:", `intents:\n${numbered.join("\n")}`).replace("[yellow", `[${values}, yellow`);
    const simulator = new Simulator(await typedModel(text), { listening: true });
    const samples = await scene(0.3, "make the light yellow", 1, "yes please", 1);
    const hear = () => (simulator.reset(), simulator.push(samples).map(gistOf));
    simulator.disable(["g0", "g1", "cancel", "colour=s8", "colour=purple"]);
    assert.deepEqual(hear(), ["setLight yellow", "confirm"]);
    simulator.disable(["colour=yellow", "answers"]);
    assert.deepEqual(hear(), ["disabled setLight", "disabled confirm"]);
  });

  it("stays awake for the time given, whether that is longer than its own or shorter", async () => {
    const heard = await heardBy(sleeping, cue("wake 7"), 6, "yes please", 3.5, cue("wake 0.5"), 1, "yes please");
    assert.deepEqual(heard.map(gistOf), ["wake", "confirm", "sleep", "wake", "sleep", "asleep"]);
    assert.ok(Math.abs(heard[4].end - heard[3].end - 0.5) < 0.05);
  });

  it("stays awake for good, until it is sent to sleep", async () => {
    assert.deepEqual(
      await gists(sleeping, cue("wake Infinity"), "computer", 6, "yes please", 1, cue("sleep"), "yes please"),
      [...["wake", "computer", "confirm", "sleep", "asleep"]],
    );
  });

  it("with no wake phrase, sleeps only once the app has sent it to", async () => {
    const yes = ["yes please", 1];
    assert.deepEqual(await gists(open, cue("wake 0.2"), 1, ...yes, cue("sleep"), ...yes, cue("wake 2"), ...yes, 1), [
      ...["confirm", "sleep", "asleep", "wake", "confirm", "sleep"],
    ]);
  });

  it("hears nothing while held, loses no time awake, and keeps its clock", async () => {
    const talk = await timeline(
      0.3,
      cue("wake 2"),
      cue("hold"),
      "clean the filter",
      4,
      cue("resume"),
      0.5,
      "yes please",
      1,
    );
    const heard = converse(sleeping, talk);
    assert.deepEqual(heard.map(gistOf), ["wake", "confirm"]);
    assert.ok(Math.abs(heard[1].start - talk.cues[2].at / RATE - 0.5) < 0.1);
  });

  it("drops the command that a hold cuts, however brief the hold, and at the input's end", async () => {
    const fan = await said("set the fan to three");
    const [head, tail] = [fan.slice(0, fan.length >> 1), fan.slice(fan.length >> 1)];
    assert.ok(!(await gists(open, head, cue("hold"), cue("resume"), tail)).includes("setFan 3"));
    assert.deepEqual(await gists(open, fan, cue("hold")), []);
  });

  describe("with a button", () => {
    it("needs no wake phrase, waits through pauses, answers soon after the release, and stays asleep", async () => {
      const talk = await timeline(
        0.3,
        cue("press"),
        "set the fan",
        1.5,
        "to three",
        9,
        cue("release"),
        1,
        "yes please",
        1,
      );
      const heard = converse(sleeping, talk);
      assert.deepEqual(heard.map(gistOf), ["setFan 3", "asleep"]);
      const late = heard[0].frames / 100 - talk.cues[1].at / RATE;
      assert.ok(late > 0 && late < 0.35, `${late} s`);
    });

    it("rejects other talk, and answers a press in which nothing is said", async () => {
      const press = (...parts) => [cue("press"), ...parts, cue("release"), 1];
      assert.deepEqual(
        await gists(open, cue("hold"), ...press("play some music"), ...press(0.5), ...press(), ...press("yes please")),
        [...["rejected", "rejected", "rejected", "confirm"]],
      );
    });

    it("takes the input's end for the release, and a wake phrase for nothing", async () => {
      assert.deepEqual(await gists(sleeping, cue("press"), "computer", 0.3, "clean the filter"), ["cleanFilter"]);
      assert.deepEqual(await gists(sleeping, cue("press")), ["rejected"]);
    });
  });

  describe("with several wake phrases", () => {
    it("names each, and can switch each off", async () => {
      const each = ["hey kitchen", 3, "computer", 3];
      assert.deepEqual(await gists(sleeping, ...each, cue("disable computer"), ...each), [
        ...["hey kitchen", "sleep", "computer", "sleep", "hey kitchen", "sleep", "asleep"],
      ]);
    });

    it("gives each a sensitivity of its own, from the model or from the app", async () => {
      const model = await compile(undefined, { wake: ["alexa", "computer"], wakeSensitivity: { computer: 95 } });
      const samples = await scene(0.3, "alexa", 1, "computer", 1);
      const simulator = new Simulator(model, { listening: true, sensitivity: 60 });
      const hear = () => (simulator.reset(), simulator.push(samples).filter(({ rejected }) => !rejected));
      const heard = hear();
      assert.deepEqual(
        heard.map(({ wakePhrase }) => wakePhrase),
        ["alexa", "computer"],
      );
      // Noise takes the confidence below 1, so that a sensitivity of 0 can refuse it.
      samples.forEach((sample, at) => (samples[at] = sample + 1.5 * (Math.imul(at * at, 2654435761) >> 20)));
      const phrasesAt = (sensitivity) => (
        simulator.setSensitivity(sensitivity),
        hear().map(({ wakePhrase }) => wakePhrase)
      );
      assert.deepEqual(phrasesAt(0), ["computer"]);
      simulator.setWakeSensitivity("alexa", 90);
      simulator.setWakeSensitivity("computer", 0);
      assert.deepEqual(phrasesAt(50), ["alexa"]);
    });

    it("pronounces them as the command file says", async () => {
      const model = await typedModel("zork = K AH0 M P Y UW1 T ER0\nlights on", { wake: ["hey kitchen", "zork"] });
      assert.deepEqual(await gists(model, "computer"), ["zork"]);
    });
  });

  it("names the nearest to an unknown name, and then changes nothing", async () => {
    const simulator = new Simulator(sleeping, { listening: true });
    simulator.wake();
    for (const [name, message] of [
      ["setfun", /setfun: the model has no such intent or group\. The nearest is "setFan"/],
      ["answer", /The nearest is "answers"/],
      ["color=purple", /no slot "color"\. The nearest is "colour"/],
      ["colour=purpel", /no value "purpel"\. The nearest is "purple"/],
      ["speed=3", /a slot of numbers has no switches/],
    ]) {
      assert.throws(() => simulator.disable(["confirm", name]), message);
    }
    assert.throws(() => simulator.setWakeSensitivity("commuter", 5), /The nearest is "computer"/);
    for (const seconds of [0, -1, NaN, 3601]) assert.throws(() => simulator.wake(seconds), /out of range/);
    assert.deepEqual(simulator.push(await scene(0.3, "yes please", 1)).map(gistOf), ["wake", "confirm"]);
    assert.throws(() => new Simulator(open).sleep(), /listening: true/);
  });

  it("switches the intents of a model of format 2, and says why not its values", () => {
    const model = parseModel(readFileSync(packagePath("test/fixtures/model-2/typed.lifter")));
    const simulator = new Simulator(model, { listening: true });
    simulator.only(model.intents[0]);
    simulator.enable();
    const { name, values } = model.slots.find(({ numeric }) => !numeric);
    assert.throws(() => simulator.disable(`${name}=${values[0]}`), /too old.*Compile it again/);
  });
});
