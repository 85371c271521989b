import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { deploy } from "../../../host/board/deploy.js";
import { commandsHeader } from "../../../device/c-commands.js";
import { exportModel, filesFor } from "../../../host/export/export.js";
import { digits } from "../../support/boards.js";
import { scratchFolder } from "../../support/cli.js";
import { skipWithout } from "../../support/needs.js";
import { typedModel } from "../../support/typed.js";

const lamp = (values) =>
  typedModel(`{intents: {lamp: {data: [{sentences: ["lamp {state}"]}]}}, lists: {state: {values: [${values}]}}}`, {
    network: "small",
  });
const membersOf = (model) => commandsHeader(model).match(/(?<=LIFTER_VALUE_STATE_)\w+/g);

describe("an export", () => {
  it("that fails midway leaves every file as it was", async function () {
    if (!existsSync("/dev/full")) skipWithout(this, "/dev/full");
    const folder = scratchFolder();
    await exportModel(digits, "c", folder);
    const names = () => readdirSync(folder).filter((name) => name !== "lifter_model.c");
    const contents = () => names().map((name) => [name, readFileSync(join(folder, name), "utf8")]);
    const before = contents();
    rmSync(join(folder, "lifter_model.c"));
    symlinkSync("/dev/full", join(folder, "lifter_model.c"));
    await assert.rejects(exportModel(await lamp("dim"), "c", folder), /lifter_model\.c: the disk is full/);
    assert.deepEqual(contents(), before);
  });

  for (const [values, members] of [
    ["{in: on, out: true}, {in: off, out: false}", ["FALSE", "TRUE"]],
    ["dim, {in: on, out: true}", ["FALSE", "TRUE", "DIM"]],
    ["dim, {in: off, out: false}", ["FALSE", "DIM"]],
    ['"on", dim, "off"', ["OFF", "ON", "DIM"]],
    ['dim, "on"', ["DIM", "ON"]],
  ]) {
    it(`numbers ${values} as ${members.join(", ")}`, async () =>
      assert.deepEqual(membersOf(await lamp(values)), members));
  }

  it("warns of an older model in which true is 0", async () => {
    const [model, warnings] = [await lamp("{in: on, out: true}, {in: off, out: false}"), []];
    const older = { ...model, slots: [{ ...model.slots[0], values: [true, false] }] };
    for (const one of [model, older]) await filesFor(one, "arduino", { onWarning: (text) => warnings.push(text) });
    assert.match(warnings.join("\n"), /^the slot "state" does not number false as 0 and true as 1\. Compile[^\n]*$/);
  });

  it("of typed commands as JavaScript advises nothing that cannot work", async () => {
    await assert.rejects(filesFor(await lamp("dim"), "espruino", { chip: "js" }), ({ cure }) =>
      /^Record the commands for `lifter train`/.test(cure),
    );
  });
});

describe("deploy", () => {
  it("neither takes an emulated board nor offers one", async () => {
    await assert.rejects(deploy("virtual", digits), /virtual: it is an emulated board.*Give a serial port's path/);
    await assert.rejects(deploy(join(scratchFolder(), "tty"), digits), /no such serial port.*`lifter ports`\.$/);
  });
});
