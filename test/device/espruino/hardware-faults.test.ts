// What real boards and Espruino 2v29 do that a kinder stand-in would hide. walk.test.ts meets the same on 2v29 itself.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { packagePath } from "../../../device/package-root.js";
import { readAudio } from "../../../host/audio/read.js";
import { isDeadInput } from "../../../host/board/dead-input.js";
import { deploy } from "../../../host/board/deploy.js";
import { storedBytes } from "../../../device/espruino/files.js";
import { LinkClient } from "../../../host/board/link-client.js";
import { listen } from "../../../host/board/listen.js";
import { withBoard } from "../../../host/board/open-board.js";
import { record } from "../../../host/board/record.js";
import { filesForEspruino } from "../../../host/export/export.js";
import { unpackSections } from "../../../host/model/container.js";
import { assembleModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { train } from "../../../host/whole-word/train.js";
import { MESSAGE_RECORD, MESSAGE_RECORD_READ } from "../../../shared/link/messages.js";
import { speechLike } from "../../../sim/speech-like.js";
import { collect, CREDULOUS, digits, PATIENT, RATE, speech } from "../../support/boards.js";
import { scratchFolder } from "../../support/cli.js";
import { CORTEX_M0, MockEspruino } from "../../support/mock-espruino.js";
import { needPrograms } from "../../support/needs.js";
import { twelveBits } from "../../support/pico.js";

/** An STM32 at 84 MHz spends this long on each sample before it restarts its timer. */
const STM32_LATENESS = 410 / 84e6;
const APP = 'var lifter = require("lifter"), heard = []; lifter.on("word", (event) => heard.push(event.word));';
const eightBitNoise = (steps, middle = 0) =>
  Int16Array.from(
    { length: 2 * RATE },
    (_, at) => middle + 256 * (((Math.imul(at * at, 2654435761) >>> 8) % (steps + 1)) - 1),
  );

describe("Lifter on an Espruino with real limits", () => {
  const take = twelveBits(speech.subarray(0, 1.5 * RATE));
  let files, expected;
  before(async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    files = (await filesForEspruino(digits, { chip: "cortex-m0", pin: "A0" })).files;
    expected = new Simulator(digits, CREDULOUS).push(take).flatMap(({ words }) => words.map(({ word }) => word));
    assert.ok(expected.length > 0);
  });

  const boardWith = (settings) =>
    new MockEspruino({ cpuid: CORTEX_M0, files: new Map(files), sound: speech, ...settings });

  async function recordOne(board, options = {}) {
    const warnings = [];
    const settings = { takes: 1, onWarning: (warning) => warnings.push(warning), ...options };
    const [path] = await withBoard(board, PATIENT, (linked) =>
      collect(record(linked, scratchFolder(), ["on"], settings)),
    );
    return { samples: (await readAudio(path)).samples, warnings };
  }

  describe("record", () => {
    for (const baud of [9600, 115200]) {
      it(`loses nothing at ${baud} baud`, async () => {
        const { samples, warnings } = await recordOne(boardWith({ baud }));
        assert.deepEqual([samples.length, warnings], [take.length, []]);
        // The rate's correction is not exact, so only the start matches sample for sample.
        assert.deepEqual(samples.subarray(0, 100), take.subarray(0, 100));
      });
    }

    it("would lose samples at 9600 baud if it fetched during the take, as older hosts do", async () => {
      const link = await LinkClient.open(boardWith({}), PATIENT);
      await link.request(MESSAGE_RECORD, RATE, take.length);
      const replies = await Promise.all(Array.from({ length: 40 }, () => link.request(MESSAGE_RECORD_READ)));
      await link.close();
      assert.ok(replies.at(-1).fields[0] > 0 && replies.some(({ fields }) => fields[1].length > 0));
    });

    it("says how long a take the board can hold, when it is that which loses samples", async () => {
      await assert.rejects(recordOne(boardWith({}), { seconds: 5 }), /the board holds only 3\.5 s\. Record shorter/);
    });

    it("asks again for a take during which the board was busy, and gives up on a board that always is", async () => {
      for (const busyTakes of [1, 3]) {
        const board = boardWith({ baud: 115200 });
        let prompts = 0;
        const onPrompt = () => ++prompts <= busyTakes && board.context.setTimeout(() => board.spend(0.2), 200);
        const recording = recordOne(board, { seconds: 0.6, onPrompt });
        if (busyTakes === 3)
          await assert.rejects(recording, /too busy to take them in time\. Stop the board's other work/);
        else assert.match((await recording).warnings.join("\n"), /^mock: samples were lost.*Say it again\.$/);
        assert.equal(prompts, Math.min(3, busyTakes + 1));
      }
    });
  });

  it("goes on hearing through E.defrag() and a failed E.toFlatString, and frees its RAM when it stops", () => {
    const board = boardWith({});
    board.run(`${APP} lifter.start({ sensitivity: 100 })`);
    for (const upset of ["E.defrag()", "E.toFlatString({ data: 0, count: 1e6 })", "E.defrag()"]) {
      board.wait(0.5);
      board.run(upset);
    }
    assert.deepEqual(
      [board.hung, [...board.run("heard")], board.run("lifter.counters().overruns")],
      [false, expected, 0],
    );
    board.run("lifter.stop()");
    assert.equal(board.heap.lockedBytes, 0);
  });

  it("keeps its memory aligned through a defragmentation, without which its code would fault", () => {
    const pushAfterDefragmenting = (prepare) => {
      const board = boardWith({});
      board.run(`${APP} lifter.start({ pin: null })`);
      prepare(board);
      board.run("E.defrag(); lifter.push(new Int16Array(400))");
      return board.run("lifter.counters().frames");
    };
    assert.equal(
      pushAfterDefragmenting(() => {}),
      3,
    );
    assert.throws(
      () => pushAfterDefragmenting(({ heap }) => heap.blocks.forEach((block) => (block.locks = 0))),
      /aligned/,
    );
  });

  it("measures a timer that runs slow or fast, corrects it, and counts no overrun", () => {
    for (const lateness of [STM32_LATENESS, -1e-6, 20e-6]) {
      const board = boardWith({ lateness, sound: [] });
      board.run(`${APP} lifter.start()`);
      assert.ok(Math.abs(board.microphone.trueRate / RATE - 1) < 0.004, `${board.microphone.trueRate} Hz`);
      if (lateness !== STM32_LATENESS) continue;
      assert.ok(board.waveforms[0].trueRate < 0.965 * RATE);
      board.wait(3);
      assert.equal(board.run("lifter.counters().overruns"), 0);
    }
    assert.throws(() => boardWith({ lateness: 100e-6 }).run(`${APP} lifter.start()`), /cannot sample at 8000 Hz/);
  });

  it("refuses a pin that is not there or not analogue, before it changes anything", async () => {
    for (const [pin, problem] of [
      ["B3", "that pin cannot read an analogue signal"],
      ["D40", "the board has no such pin"],
    ]) {
      const board = new MockEspruino();
      const message = `--pin ${pin}: ${problem}. Its analogue pins are A0, A1.`;
      await assert.rejects(deploy(board, digits, { pin }), { message });
      assert.equal(board.files.size, 0);
      const exported = boardWith({ files: (await filesForEspruino(digits, { chip: "cortex-m0", pin })).files });
      assert.throws(() => exported.run(`${APP} lifter.start()`), RegExp(`lifter: ${pin} is not an analogue pin`));
    }
    assert.throws(() => boardWith({}).run(`${APP} lifter.start({ pin: B3 })`), /B3 is not an analogue pin/);
  });

  it("judges silence by the converter's step", async () => {
    const [dead, faint] = [eightBitNoise(4), eightBitNoise(8)];
    const grounded = eightBitNoise(2, -32768);
    const fine = dead.map((sample, at) => sample + 16 * (at % 2));
    assert.deepEqual([dead, grounded, new Int16Array(9), faint, fine].map(isDeadInput), [
      true,
      true,
      true,
      false,
      false,
    ]);

    for (const [sound, warning, level] of [
      [dead, /^\S+001\.wav: silent\. Check the microphone/, 0],
      [faint, /^$/, 1024],
    ]) {
      const board = boardWith({ bits: 8, sound, baud: 115200 });
      assert.match((await recordOne(board, { seconds: 0.2 })).warnings.join(), warning);
      await withBoard(board, { ...PATIENT, model: digits, listening: true }, async (linked) => {
        const stopping = new AbortController();
        let last;
        const onCounters = (counters) => (last = counters).frames > 10 && stopping.abort();
        await collect(listen(linked, { signal: stopping.signal, onCounters }));
        assert.ok(last.level <= level && last.level >= 0.7 * level, `a level of ${last.level}`);
      });
      board.run(`${APP} lifter.start()`);
      board.wait(0.2);
      assert.equal(board.run("lifter.counters().level") > 0, level > 0);
    }
  });

  describe("the walk of docs/own-words.md, on a micro:bit", () => {
    const page = readFileSync(packagePath("docs/own-words.md"), "utf8");
    const app = /```js\n([^]*?)```/.exec(page)[1];

    for (const [words, pattern] of [
      [3, /train takes --max-bytes (\d+)/],
      [10, /Ten words fit with `--max-bytes (\d+)`/],
    ]) {
      it(`fits ${words} words, the link and the app in its Storage, at the size that it names, and hears them`, async () => {
        const speech = speechLike(8000, 1.1 * words);
        const takes = Array.from({ length: words }, (_, at) => ({
          path: `${at}.wav`,
          words: [`word${at}`],
          audio: { rate: 8000, samples: speech.subarray(8800 * at, 8800 * (at + 1)) },
        }));
        const model = train(takes, { maxBytes: Number(pattern.exec(page)[1]), epochs: 1 });
        // The mock runs a Cortex-M0's code, so it gets as much more Storage as that is longer than a micro:bit's.
        const codeBytes = async (chip) =>
          storedBytes((await filesForEspruino(model, { chip })).files.get("lifter.bin").length);
        const storageBytes = 40960 + (await codeBytes("cortex-m0")) - (await codeBytes("cortex-m4"));
        const board = new MockEspruino({ cpuid: CORTEX_M0, baud: 115200, storageBytes });
        const { link } = await deploy(board, model, { pin: "A0", app: `//${"-".repeat(app.length)}\n${APP}` });
        assert.deepEqual([link, board.files.get("lifter.model").length < model.bytes.length], [true, words === 10]);
        board.wait(0.2);
        const samples = speech.subarray(0, 8800);
        board.run(`lifter.start({ pin: null, sensitivity: 100 }); lifter.push([${samples}]); lifter.stop()`);
        const simulated = new Simulator(model, { listening: true, sensitivity: 100 }).recognize(samples);
        assert.ok(simulated.length > 0);
        assert.deepEqual([...board.run("heard")], simulated);
      });
    }

    it("blinks an LED that cannot be read", () => {
      const levels = [];
      let hear, tick;
      runInNewContext(app, {
        require: () => ({ on: (_, listener) => (hear = listener), start() {} }),
        LED1: { write: (level) => levels.push(+level), toggle: () => levels.push(1) },
        setInterval: (action) => (tick = action),
      });
      hear({ word: "blink" });
      [1, 2, 3].forEach(() => tick());
      assert.deepEqual(levels, [1, 0, 1, 0]);
    });
  });

  it("takes a model of over 64 KB, unless the board's strings end there", async () => {
    const large = assembleModel(digits, unpackSections(digits.bytes).set(999, new Uint8Array(40_000)));
    const board = new MockEspruino({ cpuid: CORTEX_M0, baud: 115200, sound: speech });
    await deploy(board, large, { pin: "A0", app: `${APP} lifter.start({ sensitivity: 100 })` });
    board.wait(2);
    assert.deepEqual([board.files.get("lifter.model").length > 70_000, [...board.run("heard")]], [true, expected]);
    const small = new MockEspruino({ cpuid: CORTEX_M0, longestString: 65535 });
    await assert.rejects(deploy(small, large), /strings end at 64 KB/);
    await assert.rejects(deploy(new MockEspruino(), large), /as JavaScript each must be under 64 KB/);
  });
});
