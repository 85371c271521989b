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
import { picoUf2 } from "../../../host/export/pico.js";
import { featureModel } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { Simulator } from "../../../host/simulator.js";
import { Chip } from "../../../sim/pico/chip.js";
import { EmulatedPico } from "../../../sim/pico/emulated-pico.js";
import { Tape } from "../../../sim/pico/microphones.js";
import { collect, CREDULOUS, digits, PATIENT, RATE, speech } from "../../support/boards.js";
import { mustRun } from "../../support/c.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { needBootRom, runAlone, twelveBits } from "../../support/pico.js";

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

  it("passes verify over the UART, with a model that stays in flash", async () => {
    const model = Buffer.concat([digits.bytes, Buffer.alloc(300_000)]);
    const settings = { model, workBytes: 60_000, words: 0, sensitivity: 50, microphone: "adc", gainBits: 0, rules: [] };
    const { uart, chip } = new EmulatedPico(picoImage(await picoProgram(), settings)).powerOn();
    await withBoard(uart, PATIENT, (board) => verify(board, digits, { inputs }));
    assert.equal(chip.readUint32(0x180000f4) >>> 24, 0xeb);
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

  it("warns of a model that must stay in flash, and of no other", async () => {
    const warnings = [];
    for (const bytes of [digits.bytes, Buffer.concat([digits.bytes, Buffer.alloc(200_000)])]) {
      await picoUf2({ ...digits, bytes }, { onWarning: (warning) => warnings.push(`${bytes.length}: ${warning}`) });
    }
    assert.match(warnings.join("\n"), /^2\d{5}: the model does not fit a Pico's RAM.*--max-bytes 110000\.$/);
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
