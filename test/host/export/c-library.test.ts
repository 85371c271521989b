import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { librarySources } from "../../../device/core-sources.js";
import { cLibraryFiles } from "../../../host/export/c-library.js";
import { cArray, cString } from "../../../device/c-text.js";
import { unpackSections } from "../../../host/model/container.js";
import { assembleModel, loadModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { SECTION_WORD_NAMES } from "../../../shared/model/sections.js";
import { BARE_FLAGS, buildBareMetal, runBareMetal } from "../../../sim/bare-metal.js";
import { speechLike } from "../../../sim/speech-like.js";
import { buildProgram, folderOf, mustRun, STRICT } from "../../support/c.js";
import { needPrograms } from "../../support/needs.js";

const AWKWARD = ["да", "はい", 'say"\\', "??/", "*/", "%s%n", "7\u00017", "😀"];

describe("the C library", () => {
  let model, files, folder;

  before(async function () {
    needPrograms(this, "gcc", "make");
    const bundled = await loadModel();
    const names = bundled.words.map((word, at) => `${AWKWARD[at] ?? word}\0`).join("");
    const sections = unpackSections(bundled.bytes).set(SECTION_WORD_NAMES, new TextEncoder().encode(names));
    model = assembleModel({ ...bundled, credits: "Ends in a backslash \\\n#error\nand a trigraph ??/" }, sections);
    files = cLibraryFiles(model, { words: 3 });
    folder = folderOf(Object.entries(files));
    mustRun("make", [`CFLAGS=${STRICT.join(" ")} -O2`], { cwd: folder });
  });

  /** Links the library that is already built with another main. */
  const linked = (changes, main) => {
    const objects = ["lifter.o", "lifter_model.o"].map((name) => join(folder, name));
    const chosen = Object.entries({ ...files, ...changes }).filter(([name]) => name === main || name.endsWith(".h"));
    return buildProgram(chosen, [...STRICT, ...objects]);
  };

  it("passes its self-test", () => assert.match(String(mustRun("make", ["-s", "check"], { cwd: folder })), /^passed/));

  it("fails its self-test when a primitive rounds differently, and names it", () => {
    const header = files["lifter_primitives.h"].replace("((int64_t)a * b) >> 32", "((int64_t)a * b + INT32_MAX) >> 32");
    const { status, stdout } = spawnSync(linked({ "lifter_primitives.h": header }, "self_test.c"), {
      encoding: "utf8",
    });
    assert.equal(status, 1);
    assert.match(stdout, /FAILED: mulHigh differs/);
  });

  it("fails its self-test when the samples differ, and names the stage and frame", () => {
    const data = files["self_test_data.h"].replace(/(GAINS\[\] = \{\s+\d+, )2,/, "$13,");
    const { status, stdout } = spawnSync(linked({ "self_test_data.h": data }, "self_test.c"), { encoding: "utf8" });
    assert.equal(status, 1);
    assert.match(stdout, /FAILED: spectrum differs from the simulator's at frame 1(08|09|10)\n/);
  });

  for (const processor of ["cortex-m4", "cortex-m0"])
    it(`passes its self-test on an emulated ${processor}`, async function () {
      needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm");
      const main =
        '#include "self_test.c"\n#include "lifter_model.c"\nint main(void) { return lifter_self_test(NULL) != NULL; }';
      const sources = new Map(Object.entries({ ...files, "measured.c": files["lifter.c"], "main.c": main }));
      const elf = await buildBareMetal(processor, sources, ["-DLIFTER_NO_MAIN", ...STRICT]);
      await assert.doesNotReject(runBareMetal(processor, elf, join(folder, "Makefile"), 100));
    });

  it("hears in its example what the simulator hears, with words in any script", () => {
    const { rate } = model.frontEnd;
    const samples = speechLike(rate, 6);
    const simulator = new Simulator(model, { listening: true, sensitivity: 100 });
    const heard = [...simulator.push(samples), ...simulator.finish()].flatMap(({ words }) => words);
    assert.ok(heard.length > 0);
    const lenient = files["example.c"].replace("  // On a board", "  lifter_set_sensitivity(lifter, 100);\n$&");
    assert.equal(
      String(mustRun(linked({ "example.c": lenient }, "example.c"), [], { input: samples })),
      heard
        .map(({ start, word, confidence }) => `${start.toFixed(2)}\t${word}\t${Math.round(100 * confidence)} %\n`)
        .join(""),
    );
  });

  it("refuses bad arguments, and keeps its counters and environment", () => {
    const main = `#include <assert.h>
#include <string.h>
#include "lifter.h"
#include "lifter_model.h"
static lifter_memory_t memory;
static uint32_t copy[LIFTER_MODEL_BYTES / 4];
static int32_t saved[4096];
static int16_t samples[8000];
int main(void) {
  const size_t size = (size_t)lifter_size(lifter_model, LIFTER_MODEL_BYTES, 3);
  assert(size <= sizeof memory && size + 4096 > sizeof memory);
  assert(lifter_size(NULL, 0, 0) == LIFTER_NOT_A_MODEL);
  assert(lifter_size((const char *)lifter_model + 1, 100, 0) == LIFTER_NOT_A_MODEL);
  assert(lifter_size(lifter_model, LIFTER_MODEL_BYTES - 1, 0) == LIFTER_MODEL_TRUNCATED);
  assert(lifter_size(lifter_model, LIFTER_MODEL_BYTES, 25) == LIFTER_BAD_WORD_COUNT);
  memcpy(copy, lifter_model, sizeof copy);
  copy[500] ^= 1;
  assert(lifter_size(copy, sizeof copy, 0) == LIFTER_MODEL_DAMAGED);
  assert(!lifter_init(&memory, size - 1, lifter_model, LIFTER_MODEL_BYTES, 3));
  assert(!lifter_init((char *)&memory + 2, size, lifter_model, LIFTER_MODEL_BYTES, 3));
  lifter_t *lifter = lifter_init(&memory, size, lifter_model, LIFTER_MODEL_BYTES, 3);
  assert(lifter && !lifter_cepstra(lifter) && lifter_push(lifter, NULL, 0) == 0);

  for (int at = 0; at < 8000; at++) samples[at] = (int16_t)(at * at % 201 - 100);
  samples[7] = 32767;
  size_t frames = 0, count;
  for (size_t at = 0; at < 8000; frames += lifter_cepstra(lifter) != NULL) at += lifter_push(lifter, samples + at, 8000 - at);
  lifter_note_overrun(lifter);
  lifter_counters_t counters;
  lifter_counters(lifter, &counters);
  assert(frames > 20 && counters.frames >= frames && counters.clipped == 1 && counters.overruns == 1);

  const int32_t *environment = lifter_environment(lifter, &count);
  memcpy(saved, environment, 4 * count);
  lifter_reset(lifter, LIFTER_LISTENING);
  assert(memcmp(saved, environment, 4 * count) != 0);
  assert(!lifter_resume(lifter, LIFTER_LISTENING, saved, count + 1));
  assert(lifter_resume(lifter, LIFTER_LISTENING, saved, count) && memcmp(saved, environment, 4 * count) == 0);
  return 0;
}
`;
    mustRun(linked({ "main.c": main }, "main.c"), []);
  });

  it("is clean under clang, and its headers under C++", function () {
    needPrograms(this, "clang");
    const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
    mustRun("clang", [...STRICT, "-fsyntax-only", ...sources], { cwd: folder });
    mustRun("clang", ["-Wall", "-Werror", "-fsyntax-only", "-xc++", "lifter.h", "lifter_model.h"], { cwd: folder });
  });

  it("with every method, needs no data, GOT, relocation or library on a Cortex-M4, and shrinks with fewer", function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const [all, none] = [-1, 0].map((stages) => {
      const cwd = folderOf(librarySources(stages));
      const flags = ["-mcpu=cortex-m4", "-mthumb", ...BARE_FLAGS, ...STRICT, "-fpie", "-c", "lifter.c"];
      mustRun("arm-none-eabi-gcc", flags, { cwd });
      const tool = (name, ...args) => String(mustRun(`arm-none-eabi-${name}`, [...args, "lifter.o"], { cwd }));
      assert.equal(tool("nm", "--undefined-only"), "");
      assert.doesNotMatch(tool("readelf", "-r"), /R_ARM_(ABS|GOT|BASE|THM_MOV)/);
      assert.doesNotMatch(tool("nm", "--extern-only"), /^\w+ \w (?!lifter_)/m);
      const [text, data, bss] = tool("size").match(/\d+/g).map(Number);
      assert.deepEqual([data, bss], [0, 0]);
      return text;
    });
    assert.ok(none < 0.8 * all, `${none} bytes against ${all}`);
    assert.match(
      readFileSync(join(folder, "lifter_config.h"), "utf8"),
      RegExp(`STAGES 0x${model.stages.toString(16)}\n`),
    );
  });

  it("writes any text as a string that C reads back", () => {
    const texts = [...AWKWARD, ...fc.sample(fc.string({ unit: "binary" }), { seed: 1, numRuns: 200 })];
    const wanted = texts.filter((text) => !text.includes("\0"));
    const main = `#include <stdio.h>\n${cArray("static const char *texts[]", wanted.map(cString))}
int main(void) { for (size_t at = 0; at < sizeof texts / sizeof *texts; at++) printf("%s%c", texts[at], 0); }\n`;
    assert.deepEqual(String(mustRun(buildProgram([["main.c", main]], STRICT), [])).split("\0"), [...wanted, ""]);
  });
});
