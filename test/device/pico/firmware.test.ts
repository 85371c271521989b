import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { USBCDC } from "rp2040js";
import { picoProgram } from "../../../device/pico/firmware.js";
import { picoImage } from "../../../device/pico/image.js";
import { unpackUf2 } from "../../../device/pico/uf2.js";
import { writeWav } from "../../../host/audio/write-wav.js";
import { listen } from "../../../host/board/listen.js";
import { withBoard } from "../../../host/board/open-board.js";
import { verify } from "../../../host/board/verify.js";
import { frameOf, MessageParser } from "../../../host/board/wire.js";
import { exportModel } from "../../../host/export/export.js";
import { picoUf2 } from "../../../host/export/pico.js";
import { unpackSections } from "../../../host/model/container.js";
import { featureModel } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { assembleModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { Chip } from "../../../sim/pico/chip.js";
import { EmulatedPico } from "../../../sim/pico/emulated-pico.js";
import { Tape } from "../../../sim/pico/microphones.js";
import { FLASH_ID } from "../../../sim/pico/serial-flash.js";
import { speechLike } from "../../../sim/speech-like.js";
import { collect, CREDULOUS, digits, PATIENT, RATE, speech } from "../../support/boards.js";
import { mustRun } from "../../support/c.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { needBootRom, runAlone, twelveBits } from "../../support/pico.js";
import { typedModel } from "../../support/typed.js";

const printed = (utterances) =>
  utterances.map(({ words, confidence }) => `${words.map(({ word }) => word).join(" ")}\t${confidence.toFixed(2)}\r\n`);

describe("the Raspberry Pi Pico, emulated", () => {
  const clip = twelveBits(speech.subarray(0, 1.6 * RATE));
  const inputs = [{ name: "speech", samples: speech.subarray(2400, 4400) }];
  let expected, word;
  before(function () {
    needPrograms(this, "arm-none-eabi-gcc");
    expected = new Simulator(digits, CREDULOUS).push(clip);
    assert.equal(expected.length, 1);
    word = expected[0].words[0].word;
  });

  it("prints the simulator's words on both lines with no host, and drives the pins named for them", async () => {
    const other = digits.words.find((one) => expected[0].words.every((heard) => heard.word !== one));
    const gpio = [`${word}=2`, `${word}=3:pulse`, `${word}=4:toggle`, `${other}=5`, `${word}=6`, `${word}=6:low`];
    const uf2 = await picoUf2(digits, { sensitivity: 100, gpio });
    const { usb, uart, changes, pico } = runAlone(uf2, RATE, clip, { pins: [2, 3, 4, 5, 6, 25] });
    assert.deepEqual([[usb], [uart], pico.usb.product], [printed(expected), printed(expected), "Lifter"]);
    pico.chip.run(1e6 * (changes[0].ms + 255) - pico.chip.nanos);
    const levels = changes.map(({ pin, isHigh }) => `${pin}${isHigh ? "+" : "-"}`);
    assert.deepEqual(levels, ["2+", "3+", "4+", "6+", "6-", "25+", "3-", "25-"]);
    assert.ok(Math.abs(changes[6].ms - changes[1].ms - 250) <= 1);
  });

  for (const microphone of ["adc", "i2s"]) {
    it(`records through ${microphone} at both rates, sample for sample`, async () => {
      const noise = Int16Array.from(
        { length: 700 },
        (_, at) => [32767, -32768][at] ?? Math.imul(at * at, 2654435761) >> 16,
      );
      const uf2 = await picoUf2(undefined, { microphone });
      for (const rate of [8000, 16000]) {
        const { usb } = new EmulatedPico(uf2, { tape: new Tape(rate, noise) }).powerOn();
        await withBoard(usb, PATIENT, async (board) => {
          for (const count of [700, 300]) {
            const heard = microphone === "adc" ? twelveBits(noise) : noise;
            assert.deepEqual(await board.record(rate, count), heard.slice(0, count));
          }
        });
      }
    });
  }

  it("limits a loud I2S microphone, and does not wrap", async () => {
    const uf2 = await picoUf2(undefined, { microphone: "i2s", gain: 36 });
    const { usb } = new EmulatedPico(uf2, { tape: new Tape(8000, Int16Array.of(-5, 8191, 8192, -9000)) }).powerOn();
    const samples = await withBoard(usb, PATIENT, (board) => board.record(8000, 4));
    assert.deepEqual([...samples], [-20, 32764, 32767, -32768]);
  });

  it("passes verify over USB, with its own model and with one at 16 kHz that it is sent", () =>
    withBoard("pico", { model: digits }, async (board) => {
      await verify(board, digits, { inputs });
      await verify(board, featureModel("ss+be", defaultFrontEnd(16000)), { inputs });
    }));

  it("takes the offset from an I2S microphone before it raises the gain", async () => {
    const tone = Int16Array.from({ length: 400 }, (_, at) => 20000 * Math.sin(at));
    const options = { tape: new Tape(8000, tone), microphoneOffset: 50_000 };
    const { usb } = new EmulatedPico(await picoUf2(undefined, { microphone: "i2s" }), options).powerOn();
    const samples = await withBoard(usb, PATIENT, (board) => board.record(8000, tone.length));
    assert.ok(samples.every((sample, at) => Math.abs(sample - tone[at]) < 1100));
  });

  it("has its flash's number as its serial number, and waits 64 ms for its crystal", async () => {
    const { usb, chip } = new EmulatedPico(await picoUf2(undefined));
    chip.run(150e6);
    assert.equal(usb.serialNumber, Buffer.from(FLASH_ID).toString("hex").toUpperCase());
    assert.equal(((chip.readUint32(0x4002400c) & 0x3fff) * 256) / 12000, 64);
  });

  it("has the watchdog reset the whole chip after a fault", async () => {
    const { chip } = new EmulatedPico(await picoUf2(undefined));
    chip.run(100e6);
    chip.core.exceptionEntry(3);
    chip.core.waiting = false;
    assert.throws(() => chip.run(1e6), /its watchdog reset it/);
  });

  for (const [flash, divider, continuous] of [
    [{}, 2, true],
    [{ leastDivider: 4 }, 4, true],
    [{ fourWires: false }, 4, false],
  ]) {
    it(`passes verify over the UART, with a model that stays in a flash of ${JSON.stringify(flash)}`, async () => {
      const model = Buffer.concat([digits.bytes, Buffer.alloc(300_000)]);
      const settings = { workBytes: 60_000, words: 0, sensitivity: 50, microphone: "adc", gainBits: 0, rules: [] };
      const image = picoImage(await picoProgram(), { ...settings, model });
      const { uart, chip } = new EmulatedPico(image, { flash }).powerOn();
      await withBoard(uart, PATIENT, (board) => verify(board, digits, { inputs }));
      assert.deepEqual([chip.readUint32(0x18000014), chip.serialFlash.continuous], [divider, continuous]);
    });
  }

  it("waits for its flash: 78 cycles for a line that is not in the cache, or 62 with no command", () => {
    const chip = new Chip(new Uint8Array(), new Uint32Array());
    const cyclesOf = (...addresses) => {
      chip.serialFlash.waited = 0;
      for (const address of addresses) chip.readUint32(0x10000000 + address);
      return chip.serialFlash.waited;
    };
    const setUp = (registers) =>
      Object.entries(registers).map(([at, value]) => chip.writeUint32(0x18000000 + +at, value));
    setUp({ 0x00: 0x5f0300, 0x14: 2, 0xf4: 0xeb003219 });
    assert.deepEqual([cyclesOf(0), cyclesOf(4), cyclesOf(8192, 0), cyclesOf(16384, 0, 8192)], [78, 0, 78, 156]);
    setUp({ 0xf4: 0xa0002022 });
    assert.throws(() => cyclesOf(800), /a mode that the flash is not in/);
    chip.serialFlash.continuous = true;
    assert.equal(cyclesOf(900), 62);
  });

  it("runs the full network with some weights in RAM, and again after a host has used that RAM", async () => {
    const model = await typedModel("turn on the light");
    const brief = [{ name: "speech", samples: speechLike(16000, 1).subarray(3000, 7000) }];
    await withBoard("pico", { model }, async (board) => {
      await verify(board, model, { inputs: brief });
      await verify(board, digits, { inputs });
      await verify(board, model, { inputs: brief });
    });
  });

  it("owns up to lost samples when its processor is too slow, and only then", async () => {
    const overruns = async (uf2, onChip = () => {}) => {
      const { usb, chip } = new EmulatedPico(uf2).powerOn();
      return withBoard(usb, { ...PATIENT, model: digits, listening: true }, async (board) => {
        onChip(chip);
        const stopping = new AbortController();
        let last;
        const onCounters = (counters) => ((last = counters).frames > 60 || counters.overruns > 0) && stopping.abort();
        await collect(listen(board, { signal: stopping.signal, onCounters }));
        return last.overruns;
      });
    };
    const uf2 = await picoUf2(digits);
    assert.equal(await overruns(uf2), 0);
    assert.ok((await overruns(uf2, (chip) => (chip.clkSys = 4e6))) > 0);
  });

  it("is refused a model that it cannot keep up with, and told what it can", async () => {
    const sections = unpackSections((await typedModel("turn on the light")).bytes);
    const [shape, weights, factors] = [96, 98, 99].map((id) => new Int32Array(sections.get(id).slice().buffer));
    // Four more blocks, of zeros.
    const [width, bottleneck] = shape;
    shape[3] += 4;
    sections
      .set(96, shape)
      .set(97, Int16Array.of(...new Int16Array(sections.get(97).slice().buffer), 1, 0, 1, 0, 1, 0, 1, 0));
    sections.set(98, new Int32Array(weights.length + 4 * bottleneck * width));
    sections.set(99, new Int32Array(factors.length + 4 * (bottleneck + width)));
    const model = assembleModel(await typedModel("turn on the light"), sections);
    await assert.rejects(exportModel(model, "pico", scratchFolder()), /cannot keep up with it.*--network small/);
  });

  it("is also enumerated by rp2040js's own USB host", async () => {
    const chip = new Chip(unpackUf2(await picoUf2(undefined), "pico"));
    const port = new USBCDC(chip.usbCtrl);
    const [parser, answers] = [new MessageParser(), []];
    port.onDeviceConnected = () => frameOf([0, 77, 1]).forEach((byte) => port.sendSerialByte(byte));
    port.onSerialData = (bytes) => answers.push(...parser.parse(bytes));
    chip.run(50e6);
    assert.deepEqual(answers, [[64, 77, 1, 1024, 0, 16000, 3]]);
  });

  it("is exported beside sources that build without a warning, takes the user's own code, and runs as a device", async function () {
    needPrograms(this, "make");
    const cwd = scratchFolder();
    const exportIt = (...flags) =>
      lifter(["export", "-t", "pico", "--sensitivity", "100", "-o", ".", ...flags], { cwd });
    assert.equal(exportIt().status, 0);
    const app = readFileSync(join(cwd, "app.c"), "utf8").replace(
      "(void)line;",
      'serial_print(line), serial_print("!");',
    );
    writeFileSync(join(cwd, "app.c"), app);
    assert.match(exportIt().stderr, /app\.c: kept as it was/);
    mustRun("sh", ["-c", 'errors=$(make 2>&1 >/dev/null) && [ -z "$errors" ] || { echo "$errors" >&2; exit 1; }'], {
      cwd,
    });
    assert.equal(exportIt("--firmware", "firmware.bin", "--microphone", "i2s").stdout, "lifter.uf2\n");
    const [line] = printed(expected);
    assert.equal(runAlone(readFileSync(join(cwd, "lifter.uf2")), RATE, clip).usb, `${line}${line.trim()}!`);

    await writeWav(join(cwd, "clip.wav"), { rate: RATE, samples: clip });
    const heard = lifter(["listen", "clip.wav", "-d", "lifter.uf2", "--sensitivity", "100", "--json"], { cwd });
    assert.deepEqual(JSON.parse(heard.stdout.split("\n")[0]), expected[0], heard.stderr);
  });

  it("starts through the real boot ROM, which refuses a damaged boot block", async function () {
    const bootRom = needBootRom(this);
    const uf2 = await picoUf2(digits, { sensitivity: 100 });
    assert.deepEqual([runAlone(uf2, RATE, clip, { bootRom }).usb], printed(expected));
    const starts = (file) => {
      const chip = new Chip(unpackUf2(file, "pico"), bootRom);
      chip.run(30e6);
      return chip.core.VTOR === 0x20000000;
    };
    assert.deepEqual([starts(uf2), starts(Uint8Array.from(uf2).with(32 + 200, 1))], [true, false]);
  });
});
