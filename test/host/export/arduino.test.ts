import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../device/package-root.js";
import { readAudio } from "../../../host/audio/read.js";
import { Simulator } from "../../../host/simulator.js";
import { arduinoFolder, buildSketch, runSketch } from "../../support/arduino.js";
import { digits } from "../../support/boards.js";
import { mustRun } from "../../support/c.js";
import { needPrograms } from "../../support/needs.js";

const CLIP = packagePath("host/demo/clips/synthetic-four-one-five.wav");
const withPause = ({ samples, rate }) =>
  Int16Array.from({ length: samples.length + rate }, (_, at) => samples[at] ?? 0);

describe("the Arduino library", () => {
  let folder;
  before(async function () {
    needPrograms(this, "gcc", "g++");
    folder = await arduinoFolder(digits);
  });

  it("has the layout and the properties of Arduino's specification, and no two names that differ only in case", () => {
    const properties = readFileSync(join(folder, "library.properties"), "utf8");
    for (const key of [
      "name",
      "version",
      "author",
      "maintainer",
      "sentence",
      "paragraph",
      "category",
      "url",
      "architectures",
    ]) {
      assert.match(properties, RegExp(`^${key}=`, "m"));
    }
    assert.match(properties, /^version=\d+\.\d+\.\d+$/m);
    assert.match(readFileSync(join(folder, "keywords.txt"), "utf8"), /^(\w+\t(KEYWORD[12]|LITERAL1)\n)+$/);
    for (const name of readdirSync(join(folder, "examples"))) {
      assert.deepEqual(readdirSync(join(folder, "examples", name)), [`${name}.ino`]);
    }
    const names = readdirSync(folder, { recursive: true });
    assert.equal(new Set(names.map((name) => name.toLowerCase())).size, names.length);
  });

  it("hears the simulator's words in the ESP32's sketch though loop() takes 0.2 s, and owns up to a slower one", async () => {
    const samples = withPause(await readAudio(CLIP));
    const heard = new Simulator(digits, { listening: true }).push(samples).filter(({ words }) => words.length > 0);
    const lines = heard.map(({ words }) => `${words.map(({ word }) => word).join(" ")}\n`);
    assert.ok(lines.length > 0);
    assert.equal(runSketch(folder, "Esp32I2s", samples, "20"), lines.join(""));
    assert.match(runSketch(folder, "Esp32I2s", samples, "70"), /Audio was lost/);
  });

  it("hears them in the Nano's sketch, whose microphone has twice the model's rate", async () => {
    const samples = withPause(await readAudio(CLIP, { rate: 16000 }));
    assert.deepEqual(runSketch(folder, "Nano33BleSense", samples).match(/\w+/g), ["four", "one", "five"]);
  });

  it("keeps what lies under 3 kHz when it halves the rate, stops what would alias, and counts what it drops", () => {
    const sketch = `#include <math.h>
#include <Lifter.h>
Lifter recognizer;
void setup() {
  static int16_t samples[5000];
  if (recognizer.begin(44100) || recognizer.poll() != Lifter::Nothing) exit(1);
  for (int hz : {500, 2900, 5100, 7500}) {
    recognizer.begin(16000);
    for (int at = 0; at < 4000; at++) samples[at] = (int16_t)(30000 * fmin(1, at / 400.0) * sin(2 * M_PI * hz * at / 16000));
    recognizer.write(samples, 4000);
    while (recognizer.poll() != Lifter::Nothing) continue;
    printf("%u ", recognizer.counters().level);
  }
  printf("%u ", recognizer.counters().overruns);
  printf("%zu ", recognizer.write(samples, 5000));
  recognizer.poll();
  printf("%u", recognizer.counters().overruns);
  exit(0);
}
void loop() {}`;
    writeFileSync(join(folder, "probe.ino"), `#include <initializer_list>\n${sketch}`);
    const [low, high, over, far, ...rest] = String(mustRun(buildSketch(folder, "probe.ino"), []))
      .split(" ")
      .map(Number);
    assert.ok(
      [low, high].every((level) => Math.abs(level / 30000 - 1) < 0.02),
      `${low} and ${high}`,
    );
    assert.ok(Math.max(over, far) < 30000 / 300, `${over} and ${far}`);
    assert.deepEqual(rest, [0, 4096, 1]);
  });

  it("compiles for the Nano 33 BLE against the Mbed core's own headers", function () {
    const core = process.env.ARDUINO_MBED_CORE;
    if (!core) {
      console.log("      skipping the test that needs Arduino's Mbed core (set ARDUINO_MBED_CORE)");
      this.skip();
    }
    const variant = join(core, "variants/ARDUINO_NANO33BLE");
    const flags = [
      ...["-DARDUINO=10819", "-DARDUINO_ARCH_MBED", "-DARDUINO_ARCH_NRF52840", "-DARDUINO_ARDUINO_NANO33BLE"],
      ...[`@${variant}/defines.txt`, `-iprefix${core}/cores/arduino`, `@${variant}/includes.txt`, `-I${variant}`],
      ...[`-I${core}/cores/arduino`, `-I${core}/cores/arduino/api/deprecated`, `-I${core}/libraries/PDM/src`, "-Isrc"],
    ];
    const compile = (kind, ...sources) =>
      mustRun("arm-none-eabi-gcc", [`@${variant}/${kind}flags.txt`, ...flags, ...sources, "-o", "nano.o"], {
        cwd: folder,
      });
    compile("cxx", "-include", "Arduino.h", "-xc++", "examples/Nano33BleSense/Nano33BleSense.ino");
    compile("cxx", "src/Lifter.cpp");
    for (const name of ["lifter.c", "lifter_model.c"]) compile("c", `src/core/${name}`);
  });
});
