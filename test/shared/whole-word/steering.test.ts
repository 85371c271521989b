import assert from "node:assert/strict";
import { withBoard } from "../../../host/board/open-board.js";
import { filesForEspruino } from "../../../host/export/export.js";
import { Simulator } from "../../../host/simulator.js";
import { train } from "../../../host/whole-word/train.js";
import { CREDULOUS, PATIENT } from "../../support/boards.js";
import { gistOf } from "../../support/conversation.js";
import { whistled } from "../../support/core.js";
import { CORTEX_M0, MockEspruino } from "../../support/mock-espruino.js";
import { smallModel, smallTakes } from "../../support/models.js";
import { needPrograms } from "../../support/needs.js";

const say = (...words) => whistled(words, { gap: 1, snr: 25 });
const gistsOf = (utterances) => utterances.map(gistOf).filter((gist) => gist !== "rejected");

describe("steering whole-word models", () => {
  it("rejects a word that is switched off, and takes it for no other", async () => {
    const simulator = new Simulator(await smallModel("vts"), CREDULOUS);
    simulator.disable("down");
    assert.deepEqual(gistsOf(simulator.push(await say("up", "down"))), ["up", "disabled down"]);
    simulator.only("down");
    assert.deepEqual(gistsOf(simulator.push(await say("up", "down"))), ["disabled up", "down"]);
    assert.throws(() => simulator.disable("flap"), /no such word\. The nearest is "flat"/);
  });

  it("rejects all of a string that has such a word", async () => {
    const simulator = new Simulator(await smallModel("vts"), { ...CREDULOUS, words: 2 });
    simulator.disable("down");
    const heard = [...simulator.push(await whistled(["up", "down"], { gap: 0.5, snr: 25 })), ...simulator.finish()];
    assert.deepEqual(gistsOf(heard), ["disabled up down"]);
  });

  it("sleeps, wakes, holds and listens on a button", async () => {
    const simulator = new Simulator(await smallModel("vts"), CREDULOUS);
    const [up, pause] = [await say("up"), await say()];
    const after = (steer, samples = up) => (steer(), gistsOf(simulator.push(samples)));
    assert.deepEqual(
      after(() => simulator.sleep()),
      ["sleep", "asleep"],
    );
    assert.deepEqual(
      after(() => simulator.wake(60)),
      ["wake", "up"],
    );
    assert.deepEqual(
      after(() => simulator.hold()),
      [],
    );
    assert.deepEqual(
      [...after(() => simulator.talk(), up.subarray(0, 12400)), ...after(() => simulator.talk(false), pause)],
      ["up"],
    );
    assert.deepEqual(
      after(() => simulator.hold(false)),
      ["up"],
    );
  });

  it("wakes at any of several words, and names it", async () => {
    const model = train(await smallTakes(), { wake: ["up", "flat"], wakeTimeout: 2, epochs: 4 });
    const simulator = new Simulator(model, CREDULOUS);
    const woken = async (...words) => gistsOf(simulator.push(await say(...words))).filter((gist) => gist !== "sleep");
    assert.deepEqual(await woken("down", "flat", "down"), ["asleep", "flat", "down"]);
    simulator.sleep();
    simulator.disable("flat");
    assert.deepEqual(await woken("flat", "up", "down"), ["asleep", "up", "down"]);
  });

  it("is left out of Espruino's files unless it is asked for, and the board then says so", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const model = await smallModel("none");
    const boardWith = async (steering) =>
      new MockEspruino({
        cpuid: CORTEX_M0,
        baud: 115200,
        files: (await filesForEspruino(model, { chip: "cortex-m0", steering })).files,
      });
    const [plain, steered] = [await boardWith(undefined), await boardWith(true)];
    assert.equal(plain.require("lifter").only, undefined);
    await withBoard(plain, { ...PATIENT, model, listening: true }, (board) =>
      assert.rejects(board.sleep(), /with --steering/),
    );
    const [module, heard] = [steered.require("lifter"), []];
    module.on("rejected", ({ reason, guess }) => heard.push(`${reason} ${guess?.text}`));
    module.start({ sensitivity: 100 });
    module.only("up");
    const samples = [...(await say("down"))];
    while (samples.length > 0) module.push(samples.splice(0, 800));
    assert.ok(heard.includes("disabled down"), heard.join());
  });
});
