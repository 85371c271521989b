import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { lifter } from "../support/cli.js";
import { COMMANDS_PAGE, commandsPage } from "./commands.js";

describe("the command line", () => {
  it("is what docs/commands.md says (if not, run `npm run docs`)", async () => {
    assert.equal(readFileSync(COMMANDS_PAGE, "utf8"), await commandsPage());
  });

  for (const [args, message] of [
    [["recognise", "a.wav"], /^lifter: unknown command 'recognise'\n\(Did you mean recognize\?\)/],
    [["recognize", "a.wav", "--words", "1.5"], /^lifter: .*--words.*Give a whole number from 1 to/],
    [["recognize", "a.wav", "--model", "absent"], /^lifter: absent: no such file or folder\. Check the path\.\n$/],
    [["recognize", "\x1b[2J.wav"], /^lifter: \\x1b\[2J\.wav: no such file/],
  ]) {
    it(`answers ${JSON.stringify(args)} with a message and status 1`, () => {
      const { status, stdout, stderr } = lifter(args);
      assert.deepEqual([status, stdout], [1, ""]);
      assert.match(stderr, message);
    });
  }
});
