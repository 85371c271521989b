// Real Espruino, which the project does not build: the Linux program named by ESPRUINO_BINARY, and the STM32F405RG
// firmware named by ESPRUINO_FIRMWARE. docs/internals/stand-ins.md says what they must be.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { EspruinoConsole } from "../../host/board/espruino-console.js";
import { attachToQemu } from "../../host/board/open-board.js";
import { startQemu } from "../../sim/qemu.js";
import { bytesOf } from "./audio.js";
import { scratchFolder } from "./cli.js";
import { needPrograms } from "./needs.js";
import { joinedPorts } from "./ports.js";

/** Skips without the variable, in CI too. */
function needVariable(context, name) {
  if (process.env[name]) return;
  console.log(`      skipping the tests that need real Espruino (set ${name})`);
  context.skip();
}

export function needEspruinoBinary(context) {
  needVariable(context, "ESPRUINO_BINARY");
  needPrograms(context, "socat");
}

export function needEspruinoFirmware(context) {
  needVariable(context, "ESPRUINO_FIRMWARE");
  needPrograms(context, "qemu-system-arm", "arm-none-eabi-gcc");
}

/** Waits for a console, and returns a function that runs code there. */
export async function consoleOn(transport) {
  const espruino = new EspruinoConsole(transport);
  for (let attempt = 0; !(await espruino.reach()); attempt++) assert.ok(attempt < 10, "no console answers");
  return (code) => espruino.evaluate(`(()=>{${code}})()`, code);
}

/** Starts the Linux build with its console on a serial port. Its flash is a file in `folder`. */
export async function startLinuxEspruino(folder = scratchFolder()) {
  const { ports, stop: stopPorts } = await joinedPorts();
  // Its standard input is no line for binary data: Ctrl-D ends the program.
  const setUp = `Serial1.setup(115200,{path:"${ports[1]}"});Serial1.setConsole(true);USB.print("READ"+"Y")\n`;
  const child = spawn(resolve(process.env.ESPRUINO_BINARY), { cwd: folder });
  const ended = once(child, "close");
  let output = "";
  await new Promise((ready) => {
    child.stdout.on("data", (text) => (output += text).includes("READY") && ready());
    child.stdin.write(setUp);
  });
  const stop = async () => {
    child.kill("SIGKILL");
    await ended;
    await stopPorts();
  };
  return { port: ports[0], folder, stop };
}

/** Espruino's Storage, holding `files`: each a length, a name of 28 bytes, and the content to a 4-byte boundary. */
export function storageImage(files, size = 0x40000) {
  const image = Buffer.alloc(size, 0xff);
  let at = 0;
  for (const [name, bytes] of files) {
    image.fill(0, at, at + 32).writeUInt32LE(bytes.length, at);
    image.write(name, at + 4);
    image.set(bytes, at + 32);
    at += 32 + ((bytes.length + 3) & ~3);
  }
  return image;
}

/** Readies the ARM firmware under QEMU, whose flash cannot be written, with `files` already in Storage. */
export function readyArmEspruino(files, options = {}) {
  return startQemu({
    machine: "netduinoplus2",
    firmware: readFileSync(process.env.ESPRUINO_FIRMWARE),
    preload: [{ address: 0x080c0000, bytes: storageImage(files) }],
    ...options,
  });
}

/**
 * The same firmware as a board with a micro:bit's 40 KB of writable Storage, a line of 9600 baud and a microphone,
 * which plays the next of `parts` each time that it has run for over a second. An instruction takes 16 ns.
 */
export function readyWholeBoard(parts) {
  const lengths = Uint32Array.of(parts.length, ...parts.map(({ length }) => length));
  return startQemu({
    machine: "netduinoplus2",
    firmware: readFileSync(process.env.ESPRUINO_FIRMWARE),
    preload: [{ address: 0x08060000, bytes: Buffer.concat([lengths, ...parts].map(bytesOf)) }],
    instructionShift: 4,
  });
}

export async function startArmEspruino(files, options) {
  const qemu = await readyArmEspruino(files, options);
  return { qemu, transport: await attachToQemu(qemu) };
}

/** Samples as a converter gives them, in files small enough for Espruino's arrays. */
export function audioFiles(samples) {
  const unsigned = Uint16Array.from(samples, (sample) => sample + 32768);
  return Array.from({ length: Math.ceil(samples.length / 20000) }, (_, index) => [
    `audio${index}`,
    bytesOf(unsigned.subarray(20000 * index, 20000 * (index + 1))),
  ]);
}

/**
 * A module that gives a real Waveform those files in place of its pin. `play` calls `between` before each buffer. Start
 * Lifter once before requiring it, so that it has measured the real timer.
 */
export const PLAY = `
  var wave;
  Waveform.prototype.startInput = function () { wave = this; };
  Waveform.prototype.stop = function () { wave = undefined; };
  exports.play = function (done, between) {
    var index = 0, at = 0, audio, count = wave.buffer.length;
    function next() {
      if (!audio || at >= audio.length) {
        var file = require("Storage").read("audio" + index++);
        if (!file) return done();
        audio = E.toArrayBuffer(file);
        at = 0;
      }
      if (between) between();
      wave.emit("buffer", new Uint16Array(audio, at, count));
      at += 2 * count;
      exports.emit("next");
    }
    exports.removeAllListeners("next");
    exports.on("next", next);
    next();
  };`.replace(/\n */g, "");
