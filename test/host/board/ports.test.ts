import assert from "node:assert/strict";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BoardLostError } from "../../../host/board/errors.js";
import { openBoard, withBoard } from "../../../host/board/open-board.js";
import { VirtualBoard } from "../../../sim/virtual-board.js";
import { digits, speech, transcript } from "../../support/boards.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { boardOnPort } from "../../support/ports.js";

const QUICK = { handshakeMs: 300 };

/** A device that answers every write with `text`. */
function talker(text) {
  let listener;
  return { listen: (given) => (listener = given), write: () => listener.data(Buffer.from(text, "latin1")) };
}

describe("serial ports", () => {
  let far;
  afterEach(() => far?.stop().then(() => (far = undefined)));

  async function plugIn(context, board) {
    needPrograms(context, "socat");
    far = await boardOnPort(board);
    return far.port;
  }

  it("carry the link", async function () {
    const port = await plugIn(this, new VirtualBoard());
    const run = (device) => withBoard(device, {}, (board) => transcript(board, digits, speech));
    assert.deepEqual(await run(port), await run("sim"));
  });

  it("that are missing get a message, with no stack trace", () => {
    const port = join(scratchFolder(), "ttyACM9");
    const { status, stderr } = lifter(["verify", "--device", port]);
    assert.equal(status, 1);
    assert.match(
      stderr,
      /^lifter: \S+ttyACM9: no such serial port\. Plug the board in and see `lifter ports`[^\n]*\n$/,
    );
  });

  it("that are ordinary files are not written to", async () => {
    const path = join(scratchFolder(), "notes.txt");
    writeFileSync(path, "mine");
    await assert.rejects(openBoard(path), /this is not a serial port/);
    assert.equal(readFileSync(path, "utf8"), "mine");
  });

  it("that are busy name the likely holder", async function () {
    const port = await plugIn(this, new VirtualBoard());
    await withBoard(port, {}, () => assert.rejects(openBoard(port), /the port is busy\. Close the program/));
    await withBoard(port, { model: digits }, (board) => board.counters());
  });

  it("that are silent are tried at both usual rates", async function () {
    const port = await plugIn(this, talker(""));
    await assert.rejects(openBoard(port, QUICK), /nothing answers at 115200 or 9600 baud\. Check the board's power/);
  });

  it("that answer with noise are blamed on the baud rate", async function () {
    // What text at 9600 baud looks like to a receiver at 115200: long runs of equal bits.
    const port = await plugIn(this, talker("\x00\x80\x00\xf8\x00\x00\xfe\x80\x00\xe0"));
    await assert.rejects(openBoard(port, { ...QUICK, baud: 57600 }), /at 57600 baud are garbled.*rate with --baud/);
  });

  it("that hold another device quote it", async function () {
    const port = await plugIn(this, talker("$GPGGA,123519,4807.038,N\r\n"));
    await assert.rejects(openBoard(port, QUICK), /the device says "\$GPGGA,123519.*not Lifter's link\. Put Lifter on/);
  });

  it("that hold Espruino without Lifter point to deploy", async function () {
    const port = await plugIn(this, talker('Uncaught Error: Module "lifter" not found\r\n>'));
    await assert.rejects(openBoard(port, QUICK), /without Lifter's link\. Run `lifter deploy --port`/);
  });

  it("that are unplugged in mid-stream end the work with their own error", async function () {
    const port = await plugIn(this, new VirtualBoard({ resident: digits.bytes }));
    const work = withBoard(port, { model: digits, listening: true }, async (board) => {
      void sleep(30).then(far.stop);
      for (;;) await board.push(speech);
    });
    await assert.rejects(work, (error) => error instanceof BoardLostError && /unplugged|stopped/.test(error.message));
  });

  it("are listed with their makers", function () {
    if (process.platform !== "linux") this.skip();
    const folder = scratchFolder();
    const properties = "E: DEVNAME=/dev/ttyACM7\nE: ID_VENDOR_ENC=Arm\nE: ID_VENDOR_ID=0d28\nE: ID_MODEL_ID=0204";
    writeFileSync(join(folder, "udevadm"), `#!/bin/sh\necho 'P: /usb/1\nN: ttyACM7\n${properties}'\n`);
    chmodSync(join(folder, "udevadm"), 0o755);
    const { status, stdout } = lifter(["ports"], { env: { ...process.env, PATH: folder } });
    assert.deepEqual([status, stdout], [0, "/dev/ttyACM7\tArm 0d28:0204\n"]);
  });

  it("are not needed by the virtual board where their binding does not load, and say how to mend that", () => {
    const run = (device) => lifter(["listen", "-", "--device", device], { input: Buffer.alloc(800), env: noBinding });
    const noBinding = { ...process.env, NODE_OPTIONS: "--no-addons" };
    assert.equal(run("virtual").status, 0);
    assert.match(run(join(scratchFolder(), "tty")).stderr, /serialport package did not load.*npm rebuild/);
  });

  it("under QEMU say how to get a missing ARM compiler", () => {
    const { status, stderr } = lifter(["verify", "-d", "qemu"], { env: { ...process.env, PATH: scratchFolder() } });
    assert.equal(status, 1);
    assert.match(stderr, /^lifter: arm-none-eabi-gcc: the ARM compiler is not on the PATH\. .*apt install gcc-arm/);
  });
});
