import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packagePath } from "../device/package-root.js";
import { declaredCommands } from "./docs/commands.js";
import { surfaceOf } from "./support/surface.js";

const released = JSON.parse(readFileSync(packagePath("test/fixtures/surface-0.1.0.json"), "utf8"));

describe("what version 0.1.0 offered", () => {
  let today;
  before(async () => (today = surfaceOf(packagePath(), await declaredCommands())));

  for (const [part, names] of Object.entries(released)) {
    it(`is all in ${part}`, () => {
      assert.ok(today[part], `${part} is gone`);
      assert.deepEqual(
        names.filter((name) => !today[part].includes(name)),
        [],
      );
    });
  }
});
