// The link's speed under QEMU, and how long a fault in mid-stream takes to be reported, with the deadlines of a real port.
//
//   npx tsx test/benchmarks/link.ts
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { BoardLostError } from "../../host/board/errors.js";
import { attachToQemu, withBoard } from "../../host/board/open-board.js";
import { startEmulatedBoard } from "../../sim/emulated-board.js";
import { FaultyLine } from "../../sim/faulty-line.js";
import { speechLike } from "../../sim/speech-like.js";
import { VirtualBoard } from "../../sim/virtual-board.js";
import { digits, RATE, transcript } from "../support/boards.js";
import { boardOnPort } from "../support/ports.js";

const audio = speechLike(RATE, 30);
const expected = await withBoard("sim", {}, (board) => transcript(board, digits, audio));
for (const rate of [0, 0.001]) {
  const line = new FaultyLine(await attachToQemu(await startEmulatedBoard()), { rate });
  await withBoard(line, {}, async (board) => {
    let start = performance.now();
    await board.load(digits);
    const upload = digits.bytes.length / (performance.now() - start);
    start = performance.now();
    assert.deepEqual(await transcript(board, digits, audio), expected);
    const speed = 30_000 / (performance.now() - start);
    const faults = `${line.damaged} bytes damaged, ${board.link.resent} frames resent`;
    console.log(`qemu, ${faults}: upload ${upload.toFixed(0)} KB/s, traced audio ${speed.toFixed(1)} times real time`);
  });
}

for (const fault of ["reset", "unplugged", "hung"]) {
  const virtual = new VirtualBoard({ resident: digits.bytes });
  const far = await boardOnPort(virtual);
  let start;
  const error = await withBoard(far.port, { model: digits }, async (board) => {
    void sleep(100).then(() => {
      start = performance.now();
      ({ reset: () => virtual.reset(), unplugged: far.stop, hung: () => virtual.stall() })[fault]();
    });
    for (;;) await board.push(audio);
  }).catch((thrown) => thrown);
  assert.ok(error instanceof BoardLostError);
  console.log(`${fault}: told after ${((performance.now() - start) / 1000).toFixed(2)} s that ${error.problem}`);
  await far.stop();
}
