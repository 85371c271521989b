// One scene of typed commands, heard on every kind of board.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { listen } from "../../host/board/listen.js";
import { attachToQemu, withBoard } from "../../host/board/open-board.js";
import { verify } from "../../host/board/verify.js";
import { exportModel, filesForEspruino } from "../../host/export/export.js";
import { picoUf2 } from "../../host/export/pico.js";
import { Simulator } from "../../host/simulator.js";
import { startQemu } from "../../sim/qemu.js";
import { arduinoFolder, runSketch } from "../support/arduino.js";
import { bytesOf } from "../support/audio.js";
import { collect } from "../support/boards.js";
import { mustRun, STRICT } from "../support/c.js";
import { scratchFolder } from "../support/cli.js";
import { CORTEX_M0, MockEspruino } from "../support/mock-espruino.js";
import { needPrograms } from "../support/needs.js";
import { runAlone, twelveBits } from "../support/pico.js";
import { RATE, scene, typedModel } from "../support/typed.js";

const ROOM = 'кухня "*/\\';
const COMMANDS = `
language: en
intents:
  setHeat:
    data:
      - sentences: ["{room} {degrees}"]
        slots: { boost: true }
  stop:
    data:
      - sentences: ["stop"]
lists:
  room:
    values: [bedroom, { in: kitchen, out: '${ROOM}' }]
  degrees:
    range: { from: 1, to: 60, multiplier: 0.25 }
`;
const WORDS = "kitchen thirty";
const SLOTS = { room: ROOM, degrees: 7.5, boost: true };

describe("intents, slots and waking, on each board", function () {
  this.timeout(300_000);
  let model, speech, expected, command;
  before(async function () {
    needPrograms(this, "flite");
    model = await typedModel(COMMANDS, { network: "small", wake: "computer", wakeTimeout: 0.6 });
    speech = twelveBits(await scene(0.2, `computer ${WORDS}`, 1.2));
    expected = new Simulator(model, { listening: true }).push(speech);
    command = expected[1];
    assert.deepEqual(
      expected.map(({ event, intent }) => event ?? intent),
      ["wake", "setHeat", "sleep"],
    );
    assert.deepEqual(command.slots, SLOTS);
  });

  const pairs = (order, show = String) => order.map((name) => `\t${name}=${show(SLOTS[name])}`).join("");
  const slotOrder = () => model.slots.map(({ name }) => name);

  it("come through the link, from the host's samples and from the board's microphone, and pass verify", async () => {
    await withBoard("virtual", { model, listening: true, microphone: speech }, async (board) => {
      assert.deepEqual(await collect(listen(board, { input: [speech] })), expected);
      await board.reset();
      const heard = [];
      for await (const utterance of listen(board)) if (heard.push(utterance) === expected.length) break;
      assert.deepEqual(heard, expected);
      assert.ok((await verify(board, model, { inputs: [{ name: "scene", samples: speech }] })).words >= 4);
    });
  });

  it("are printed by the Pico, and drive its pins", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const gpio = ["awake=2", "asleep=2:low", "setheat=3", `setHeat,degrees=7.5,room=${ROOM}=4`, "thirty=5"];
    gpio.push("stop=6", "setHeat,degrees=7.25=6", "setHeat,boost=true,room=bedroom=6");
    const { usb, changes } = runAlone(await picoUf2(model, { gpio }), RATE, speech, { pins: [2, 3, 4, 5, 6, 25] });
    const line = `${WORDS}\t${command.confidence.toFixed(2)}\tsetHeat${pairs(Object.keys(command.slots))}`;
    assert.equal(usb, `awake\r\n${line}\r\nasleep\r\n`);
    const levels = changes.map(({ pin, isHigh }) => `${pin}${isHigh ? "+" : "-"}`);
    assert.deepEqual(levels, ["2+", "25+", "5+", "3+", "4+", "2-", "25-"]);
  });

  it("are Espruino's events", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const { files } = await filesForEspruino(model, { chip: "cortex-m0" });
    const board = new MockEspruino({ cpuid: CORTEX_M0, files });
    board.context.samples = [...speech];
    board.run(`var lifter = require("lifter"), heard = [];
      ["wake", "utterance", "sleep"].forEach((name) => lifter.on(name, (event) => heard.push([name, event])));
      lifter.start();
      for (var at = 0; at < samples.length; at += 800) lifter.push(samples.slice(at, at + 800));`);
    const spanOf = ({ start, end, confidence }) => ({ start, end, confidence });
    assert.deepEqual(JSON.parse(Buffer.from(board.run("JSON.stringify(heard)"), "latin1").toString()), [
      ["wake", { ...spanOf(expected[0]), wakePhrase: "computer" }],
      [
        "utterance",
        {
          ...spanOf(command),
          words: WORDS.split(" "),
          intent: "setHeat",
          slots: SLOTS,
          slotConfidences: command.slotConfidences,
        },
      ],
      ["sleep", spanOf(expected[2])],
    ]);
  });

  it("reach the C library's example, with no new mark from lifter_next, and its self-test passes", async function () {
    needPrograms(this, "gcc", "make");
    const cwd = scratchFolder();
    await exportModel(model, "c", cwd);
    mustRun("make", ["all", "check", `CFLAGS=${STRICT.join(" ")} -O1`], { cwd });
    const printed = String(mustRun(join(cwd, "example"), [], { input: speech }));
    const older = readFileSync(join(cwd, "example.c"), "utf8").replace(
      "if (more && result.word >= 0)",
      'if (more && result.word < LIFTER_REJECTED) puts("an unknown mark");\n$&',
    );
    writeFileSync(join(cwd, "example.c"), older);
    mustRun("make", [], { cwd });
    assert.equal(String(mustRun(join(cwd, "example"), [], { input: speech })), printed);
    assert.equal(printed.replace(/^\d.*\n/gm, ""), `awake\nsetHeat${pairs(slotOrder())}\nasleep\n`);
  });

  it("reach the Arduino class", async function () {
    needPrograms(this, "gcc", "g++");
    const slots = pairs(slotOrder(), (value) => (typeof value === "number" ? value.toFixed(2) : value));
    assert.equal(
      runSketch(await arduinoFolder(model), "Nano33BleSense", speech),
      `awake\n${WORDS}\tsetHeat${slots}\nasleep\n`,
    );
  });

  it("reach a port of the Cortex-M firmware", async function () {
    needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm", "make");
    const cwd = scratchFolder();
    await exportModel(model, "cortex-m", cwd);
    const board = readFileSync(join(cwd, "board.c"), "utf8");
    const isWarm = "lifter_value_number(LIFTER_SLOT_DEGREES, command->value[LIFTER_SLOT_DEGREES]) == 7.5";
    const act = `if (command->intent == LIFTER_INTENT_SET_HEAT && ${isWarm}) board_heard("heating", 0);`;
    writeFileSync(join(cwd, "board.c"), board.replace(/void board_command\(.*\{/, `$& ${act}`));
    mustRun("make", [], { cwd });
    const preload = [
      { address: 0x21000000, bytes: Buffer.concat([bytesOf(Int32Array.of(speech.length)), bytesOf(speech)]) },
    ];
    const firmware = readFileSync(join(cwd, "firmware.bin"));
    const transport = await attachToQemu(await startQemu({ machine: "mps2-an386", firmware, preload }));
    let text = "";
    await new Promise((resolve) => {
      transport.listen({ data: (bytes) => (text += bytes).endsWith("asleep\r\n") && resolve(), unplugged: resolve });
    }).finally(transport.close);
    assert.deepEqual(text.trim().split("\r\n"), ["awake", ...WORDS.split(" "), "heating", "setHeat", "asleep"]);
  });
});
