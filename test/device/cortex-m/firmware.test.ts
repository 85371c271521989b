import assert from "node:assert/strict";
import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { buildForArm } from "../../../device/cortex-m/toolchain.js";
import { BoardLostError } from "../../../host/board/errors.js";
import { attachToQemu, withBoard } from "../../../host/board/open-board.js";
import { verify } from "../../../host/board/verify.js";
import { Simulator } from "../../../host/simulator.js";
import { startEmulatedBoard } from "../../../sim/emulated-board.js";
import { FaultyLine } from "../../../sim/faulty-line.js";
import { startQemu } from "../../../sim/qemu.js";
import { bytesOf } from "../../support/audio.js";
import { borrowed, CREDULOUS, digits, PATIENT, speech, transcript } from "../../support/boards.js";
import { mustRun } from "../../support/c.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";

describe("the Cortex-M firmware, emulated", () => {
  let transport, expected;
  before(async function () {
    needPrograms(this, "qemu-system-arm", "arm-none-eabi-gcc");
    expected = await withBoard("sim", {}, (board) => transcript(board, digits, speech));
  });
  afterEach(() => transport?.close().then(() => (transport = undefined)));

  const run = (line) => withBoard(borrowed(line), PATIENT, (board) => transcript(board, digits, speech));

  it("takes a model and gives the simulator's results over a line that damages 1 byte in 1,000", async () => {
    transport = await attachToQemu(await startEmulatedBoard());
    const line = new FaultyLine(transport, { rate: 0.001, seed: 7 });
    assert.deepEqual(await run(line), expected);
    assert.ok(line.damaged > 50);
  });

  it("tells of a reset in mid-stream and works again, and tells when it is switched off", async () => {
    const qemu = await startEmulatedBoard({ resident: digits.bytes });
    transport = await attachToQemu(qemu);
    const interrupted = (fault) =>
      withBoard(borrowed(transport), { ...PATIENT, model: digits }, async (board) => {
        void sleep(20).then(fault);
        for (;;) await board.push(speech);
      });
    await assert.rejects(interrupted(qemu.reset), /the board was reset while in use/);
    assert.deepEqual(await run(transport), expected);
    await assert.rejects(interrupted(qemu.stop), BoardLostError);
  });

  it("is exported with a Makefile, listens alone from flash, and goes back to that after a host has left", async function () {
    needPrograms(this, "make");
    const folder = scratchFolder();
    const exportIt = () => lifter(["export", "--target", "cortex-m", "--sensitivity", "100", "-o", folder]);
    assert.equal(exportIt().status, 0);
    appendFileSync(join(folder, "board.c"), "// my port\n");
    assert.match(exportIt().stderr, /board\.c: kept as it was/);
    assert.match(readFileSync(join(folder, "board.c"), "utf8"), /my port/);
    // Any warning would be on standard error, which sh turns into a failure here.
    mustRun("sh", ["-c", 'errors=$(make 2>&1 >/dev/null) && [ -z "$errors" ] || { echo "$errors" >&2; exit 1; }'], {
      cwd: folder,
    });

    const tape = Buffer.concat([bytesOf(Int32Array.of(speech.length)), bytesOf(speech)]);
    const firmware = readFileSync(join(folder, "firmware.bin"));
    const preload = [{ address: 0x21000000, bytes: tape }];
    transport = await attachToQemu(await startQemu({ machine: "mps2-an386", firmware, preload }));
    const words = new Simulator(digits, CREDULOUS)
      .push(speech)[0]
      .words.map(({ word }) => `${word}\r\n`)
      .join("");
    const hearsAlone = () =>
      new Promise((resolve) => {
        let text = "";
        transport.listen({ data: (bytes) => (text += bytes).includes(words) && resolve(), unplugged: assert.fail });
      });
    await hearsAlone();
    const inputs = [{ name: "speech", samples: speech.subarray(0, 8000) }];
    await withBoard(borrowed(transport), PATIENT, (board) => verify(board, digits, { inputs }));
    await hearsAlone();
  });

  it("says how to get QEMU when that is missing", () => {
    const folder = scratchFolder();
    for (const tool of ["arm-none-eabi-gcc", "arm-none-eabi-objcopy"]) {
      symlinkSync(String(mustRun("sh", ["-c", `command -v ${tool}`])).trim(), join(folder, tool));
    }
    const { status, stderr } = lifter(["verify", "-d", "qemu"], { env: { ...process.env, PATH: folder } });
    assert.equal(status, 1);
    assert.match(stderr, /^lifter: qemu-system-arm: it is not on the PATH\. Install QEMU/);
  });

  it("is built again only when what goes into it changes", async () => {
    const outside = join(scratchFolder(), "outside.h");
    const build = async (text) => {
      const files = { "a.c": `#include "${outside}"\n${text}` };
      return Buffer.from(await buildForArm(files, [["gcc", "-E", "-P", "a.c", "-o", "a.i"]], "a.i")).toString();
    };
    const home = process.env.XDG_CACHE_HOME;
    process.env.XDG_CACHE_HOME = scratchFolder();
    try {
      writeFileSync(outside, "first");
      assert.match(await build("one"), /first\s+one/);
      writeFileSync(outside, "second");
      assert.match(await build("one"), /first\s+one/);
      assert.match(await build("two"), /second\s+two/);
    } finally {
      if (home === undefined) delete process.env.XDG_CACHE_HOME;
      else process.env.XDG_CACHE_HOME = home;
    }
  });
});
