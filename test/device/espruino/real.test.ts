import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readAudio } from "../../../host/audio/read.js";
import { writeWav } from "../../../host/audio/write-wav.js";
import { deploy } from "../../../host/board/deploy.js";
import { attachToQemu, openBoard, withBoard } from "../../../host/board/open-board.js";
import { openSerialPort } from "../../../host/board/serial-port.js";
import { verify } from "../../../host/board/verify.js";
import { filesForEspruino } from "../../../host/export/export.js";
import { readDataset } from "../../../host/files/dataset.js";
import { loadModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { FaultyLine } from "../../../sim/faulty-line.js";
import { borrowed, CREDULOUS, PATIENT, speech } from "../../support/boards.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import * as real from "../../support/espruino.js";
import { corpusPath, needCorpus, needPrograms } from "../../support/needs.js";
import { KITCHEN, scene, typedModel } from "../../support/typed.js";

const { consoleOn } = real;
const APP = `var heard=[];require("lifter").on("word",e=>heard.push(e));require("lifter").start({sensitivity:100})`;

describe("real Espruino", function () {
  this.timeout(1_800_000);
  const folder = scratchFolder();
  const [modelPath, spoken, snatch] = ["model.lifter", "spoken.wav", "snatch.wav"].map((name) => join(folder, name));
  let model, stop;
  afterEach(async () => {
    await stop?.();
    stop = undefined;
  });

  /** A model of the default method that fits a small board, a spoken digit, and a tenth of a second of it. */
  async function prepare(context) {
    needCorpus(context);
    if (model) return;
    const takes = (await readDataset(corpusPath("digits/train.tsv"))).filter((_, index) => index % 23 === 0);
    writeFileSync(join(folder, "takes.tsv"), takes.map(({ path, words }) => `${path}\t${words}\n`).join(""));
    const trained = lifter(["train", join(folder, "takes.tsv"), "--max-bytes", "12000", "-o", modelPath]);
    assert.equal(trained.status, 0, trained.stderr);
    model = await loadModel(modelPath);
    const { rate, samples } = await readAudio((await readDataset(corpusPath("digits/test.tsv")))[0].path);
    await writeWav(spoken, { rate, samples });
    await writeWav(snatch, { rate, samples: samples.subarray(800, 1600) });
  }

  function verifyCommand(port, ...inputs) {
    const { status, stdout, stderr } = lifter([
      "verify",
      "--device",
      port,
      "--baud",
      "115200",
      "-m",
      modelPath,
      ...inputs,
    ]);
    assert.equal(status, 0, stderr);
    console.log(`        ${stdout.trim()}`);
  }

  describe("on an emulated STM32F405", () => {
    before(function () {
      real.needEspruinoFirmware(this);
      return prepare(this);
    });

    async function boot(chip, extraFiles = [], { pack = false, ...options } = {}) {
      const { files } = await filesForEspruino(model, { chip, pack, pin: "A0" });
      const qemu = await real.readyArmEspruino([...files, ...extraFiles], options);
      stop = qemu.stop;
      return qemu;
    }

    /** Leaves the port free for a command, once the board is up and has the module in its cache. */
    async function warmUp(qemu) {
      const port = await openSerialPort(qemu.port, 115200);
      await qemu.powerOn();
      await (
        await consoleOn(port)
      )("require('lifter')");
      await port.close();
    }

    it("runs the blob bit-exact through lifter verify, on the built-in inputs and on real speech", async () => {
      const qemu = await boot("cortex-m4");
      await warmUp(qemu);
      verifyCommand(qemu.port);
      verifyCommand(qemu.port, spoken);
    });

    it("runs the JavaScript bundle bit-exact through lifter verify", async () => {
      const qemu = await boot("js");
      await warmUp(qemu);
      verifyCommand(qemu.port, snatch);
    });

    for (const pack of [false, true])
      it(`listens${pack ? " with a packed model" : ""} after a reboot with no host, while E.defrag() moves its memory`, async () => {
        const start = `require("lifter").start();require("lifter").stop();var junk=new Uint8Array(3000),player=require("play");${APP}`;
        const files = [...real.audioFiles(speech), ["play", Buffer.from(real.PLAY)], [".boot3", Buffer.from(start)]];
        const qemu = await boot("cortex-m4", files, { instructionShift: 4, pack });
        const transport = await attachToQemu(qemu);
        stop = transport.close;
        await (
          await consoleOn(transport)
        )("heard=undefined");
        qemu.reset();
        await sleep(1000);
        const run = await consoleOn(transport);
        await run(
          `var n=0;player.play(()=>global.done=1,()=>{if(++n==12){junk=0;E.defrag();junk=new Uint8Array(9000).fill(85)}})`,
        );
        while (!(await run("return global.done"))) await sleep(200);
        const expected = new Simulator(model, CREDULOUS).push(speech).flatMap(({ words }) => words);
        assert.ok(expected.length > 0);
        assert.deepEqual(await run("return heard"), expected);
      });

    it("samples on through defragmentations with a hole below its memory, and gives back the link's RAM", async () => {
      const transport = await attachToQemu(await boot("cortex-m4", [], { instructionShift: 4 }));
      stop = transport.close;
      let run = await consoleOn(transport);
      await run(`global.lifter=require("lifter")`);
      for (const bytes of [20000, 20013, 20026, 20039]) {
        const hole = `lifter.stop();E.defrag();global.hole=E.toFlatString({data:0,count:${bytes}});global.had=hole.length`;
        const upset = "delete global.hole;E.defrag();E.toFlatString({data:0,count:1e5});at=lifter.counters().frames+1";
        await run(`global.at=0;setTimeout(()=>{${hole};lifter.start();setTimeout(()=>{${upset}},500)},100)`);
        for (let tries = 0; !(await sleep(3000).then(() => run("return at&&lifter.counters().frames>at"))); tries++) {
          assert.ok(tries < 10);
        }
        assert.equal(await run("return had"), bytes);
      }
      const used = "lifter.stop();var m=process.memory();return m.usage*m.blocksize";
      const before = await run(used);
      await withBoard(borrowed(transport), { ...PATIENT, model }, (board) => board.counters());
      run = await consoleOn(transport);
      assert.ok((await run(used)) < before + 1000);
    });

    it("keeps up with a typed model of over 64 KB, and gives its intents, slots and waking", async function () {
      needPrograms(this, "flite");
      const typed = await typedModel(KITCHEN, { network: "small", wake: "computer" });
      const samples = await scene(0.1, "computer turn off the living room light", 0.6);
      const { files } = await filesForEspruino(typed, { pin: "A0" });
      assert.ok(files.get("lifter.model").length > 65536);
      const audio = real.audioFiles(samples.subarray(0, samples.length - (samples.length % 800)));
      const stored = [...files, ...audio, ["play", Buffer.from(real.PLAY)]];
      const { transport } = await real.startArmEspruino(stored, { instructionShift: 4 });
      stop = transport.close;
      const run = await consoleOn(transport);
      await run(`global.lifter=require("lifter");global.heard=[];setTimeout(lifter.start,0)`);
      await sleep(1000);
      while ((await run("return lifter.counters().frames")) < 150) await sleep(1000);
      assert.equal(await run("return lifter.counters().overruns"), 0);
      await run(
        `lifter.on("wake",e=>heard.push("wake"));lifter.on("utterance",e=>heard.push([e.words.join(" "),e.intent,e.slots]))`,
      );
      await run(`lifter.stop();global.player=require("play");lifter.start();player.play(()=>global.done=1)`);
      while (!(await run("return global.done"))) await sleep(500);
      const command = ["turn off the living room light", "setLight", { state: false, room: "lounge" }];
      assert.deepEqual(await run("return heard"), ["wake", command]);
    });

    it("keeps the link through damaged bytes, and takes its console back when the host vanishes", async () => {
      const transport = await attachToQemu(await boot("cortex-m4"));
      stop = transport.close;
      const line = new FaultyLine(borrowed(transport), { rate: 0.001 });
      await withBoard(line, PATIENT, (board) => verify(board, model, { inputs: [spoken] }));
      assert.ok(line.damaged > 5);

      let muted = false;
      const vanishing = { ...borrowed(transport), write: (bytes) => muted || transport.write(bytes) };
      const board = await openBoard(vanishing, { ...PATIENT, model });
      muted = true;
      await board.close();
      // Only typing is tried: nothing here says goodbye to the link.
      let text = "";
      transport.listen({ data: (bytes) => (text += bytes), unplugged: assert.fail });
      for (let waited = 0; !text.includes("=42"); waited++) {
        assert.ok(waited < 120, "the console did not come back");
        transport.write(Buffer.from("\x1b[2H6*7\n"));
        await sleep(1000);
      }
    });

    it("is recognised as a Cortex-M4 by deploy, which finds out that this flash cannot be written", async () => {
      const transport = await attachToQemu(await boot("js"));
      stop = transport.close;
      await consoleOn(transport);
      await assert.rejects(deploy(borrowed(transport), model), /lifter\.bin/);
    });
  });

  describe("as a Linux program", () => {
    before(function () {
      real.needEspruinoBinary(this);
      return prepare(this);
    });

    async function onConsole(port, job) {
      const transport = await openSerialPort(port, 115200);
      return job(await consoleOn(transport)).finally(transport.close);
    }

    it("takes a deployment beside other files, runs it after a restart, and passes lifter verify", async () => {
      let board = await real.startLinuxEspruino();
      stop = board.stop;
      await onConsole(board.port, (run) =>
        run(`require("Storage").write("notes","mine");require("Storage").write(".boot3","var other=1")`),
      );
      writeFileSync(join(folder, "app.js"), APP);
      const deployed = lifter(["deploy", "--port", board.port, "-m", modelPath, "--app", join(folder, "app.js")]);
      assert.equal(deployed.status, 0, deployed.stderr);
      assert.match(deployed.stdout, /^lifter\.model\t\d+\nlifter\.core\t\d+\nlifter\t\d+\n\.boot2\t\d+\n$/);
      await board.stop();

      board = await real.startLinuxEspruino(board.folder);
      stop = board.stop;
      await onConsole(board.port, async (run) => {
        await run("setTimeout(load,50)");
      });
      await sleep(1000);
      await onConsole(board.port, async (run) => {
        const state = `require("lifter").push(new Int16Array(300));return[require("Storage").read("notes"),other,heard,require("lifter").counters().frames]`;
        assert.deepEqual(await run(state), ["mine", 1, [], 2]);
      });
      verifyCommand(board.port, spoken);
    });

    it("refuses a deployment that does not fit, and changes nothing", async () => {
      const board = await real.startLinuxEspruino();
      stop = board.stop;
      const list = `return require("Storage").list()`;
      const fill = `var s=require("Storage");s.write("big","x",0,s.getFree()-20000);${list}`;
      const before = await onConsole(board.port, (run) => run(fill));
      const { status, stderr } = lifter(["deploy", "--port", board.port, "-m", modelPath]);
      assert.equal(status, 1);
      assert.match(stderr, /Lifter needs \d+ bytes of Storage, and the board has \d+\. Nothing was changed/);
      assert.deepEqual(await onConsole(board.port, (run) => run(list)), before);
    });
  });
});
