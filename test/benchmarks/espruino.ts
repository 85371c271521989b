// What Lifter costs on real Espruino, emulated: Storage, RAM, and instructions per frame with the interpreter's share.
//
//   ESPRUINO_FIRMWARE=... npx tsx test/benchmarks/espruino.ts [--pack] MODEL AUDIO...
//
// The first 10 s of each recording lie in Storage and come to the module as Waveform's events would bring them.
// The interrupt that Waveform takes for each sample is not counted.
import assert from "node:assert/strict";
import { readAudio } from "../../host/audio/read.js";
import { storedBytes } from "../../device/espruino/files.js";
import { EspruinoConsole } from "../../host/board/espruino-console.js";
import { filesForEspruino } from "../../host/export/export.js";
import { loadModel } from "../../host/model/model.js";
import { Simulator } from "../../host/simulator.js";
import { audioFiles, PLAY, startArmEspruino } from "../support/espruino.js";

/** TIM5's counter. With QEMU counting instructions, it counts them too. */
const NOW = "peek32(0x40000C24)";
/** Thumb for: loop: subs r0, #1; bne loop; bx lr. */
const COUNT_DOWN = Buffer.from([0x01, 0x38, 0xfd, 0xd1, 0x70, 0x47]);

const pack = process.argv.includes("--pack");
const [modelPath, ...recordings] = process.argv.slice(pack ? 3 : 2);
const model = await loadModel(modelPath);
const { files, workBytes } = await filesForEspruino(model, { pack, pin: "A0" });
let [instructions, frames, ramBytes] = [0, 0, 0];
for (const path of recordings) {
  const samples = (await readAudio(path, { rate: model.frontEnd.rate })).samples.subarray(0, 80000);
  const stored = [...files, ...audioFiles(samples), ["play", Buffer.from(PLAY)], ["loop", COUNT_DOWN]];
  const { transport } = await startArmEspruino(stored, { instructionShift: 0 });
  try {
    const espruino = new EspruinoConsole(transport);
    while (!(await espruino.reach()));
    const run = (code) => espruino.evaluate(`(()=>{${code}})()`, code);
    const loop = await run(
      `var f=E.nativeCall(E.getAddressOf(require("Storage").read("loop"),true)|1,"void(int)");
      var time=n=>{var t=${NOW};f(n);return(${NOW}-t)>>>0};return time(6e6)-time(1e6)`.replace("\n", ""),
    );
    assert.ok(Math.abs(loop / 1e7 - 1) < 0.01, `a loop of 10,000,000 instructions counted as ${loop}`);

    const used = () => run("var m=process.memory();return m.usage*m.blocksize");
    await run(`global.heard=""`);
    const before = await used();
    await run(`require("lifter").on("word",e=>heard+=e.word+" ");require("lifter").start()`);
    ramBytes = Math.max(ramBytes, (await used()) - before);
    await run(`require("lifter").stop();global.player=require("play");require("lifter").start()`);
    await run(`var t=${NOW};player.play(()=>global.took=(${NOW}-t)>>>0)`);
    let took;
    while (!(took = await run("return global.took"))) await new Promise((resolve) => setTimeout(resolve, 3000));
    const expected = new Simulator(model, { listening: true }).push(samples).flatMap(({ words }) => words);
    assert.equal(await run("return heard"), expected.map(({ word }) => `${word} `).join(""));
    instructions += took;
    frames += await run(`return require("lifter").counters().frames`);
  } finally {
    await transport.close();
  }
}
console.log({
  method: model.method,
  files: Object.fromEntries([...files].map(([name, bytes]) => [name, bytes.length])),
  storageBytes: [...files.values()].reduce((sum, bytes) => sum + storedBytes(bytes.length), 0),
  ramBytes,
  ofWhichRecognizer: workBytes,
  frames,
  instructionsPerFrame: Math.round(instructions / frames),
});
