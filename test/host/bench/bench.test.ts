import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeWav } from "../../../host/audio/write-wav.js";
import { checkCounts, measureNetwork, measurePipeline } from "../../../host/bench/measure.js";
import { benchReport } from "../../../host/bench/report.js";
import { loadModel } from "../../../host/model/model.js";
import { countInstructions } from "../../../sim/instruction-count.js";
import { speechLike } from "../../../sim/speech-like.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needProcessor, needPrograms } from "../../support/needs.js";
import { typedModel } from "../../support/typed.js";

const needEmulator = (context) => needPrograms(context, "arm-none-eabi-gcc", "qemu-system-arm");

/** Each step takes one sample, runs a loop as many times as its value, and uses 1,000 bytes of stack. */
const KNOWN_WORK = `#include "lifter.h"
int32_t lifter_size(const void *model, size_t bytes, int words) { return 77; }
lifter_t *lifter_init(void *memory, size_t size, const void *model, size_t bytes, int words) { return memory; }
void lifter_reset(lifter_t *lifter, lifter_mode_t mode) {}
bool lifter_finish(lifter_t *lifter) { return false; }
bool lifter_next(lifter_t *lifter, lifter_result_t *result) { return false; }
bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) { return true; }
__attribute__((naked)) size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count) {
#ifdef __riscv
  __asm__("lhu a1, (a1)\\n addi sp, sp, -500\\n addi sp, sp, -500\\n sw a1, (sp)\\n addi sp, sp, 500\\n addi sp, sp, 500\\n"
          "1: nop\\n addi a1, a1, -1\\n bnez a1, 1b\\n li a0, 1\\n ret");
#else
  __asm__(".syntax unified\\n ldrh r1, [r1]\\n sub sp, #500\\n sub sp, #500\\n str r1, [sp]\\n add sp, #500\\n add sp, #500\\n"
          "1: nop\\n subs r1, #1\\n bne 1b\\n movs r0, #1\\n bx lr");
#endif
}`;

describe("counting instructions", () => {
  for (const processor of ["cortex-m4", "cortex-m0", "cortex-m55", "rv32imc"]) {
    it(`is exact on an emulated ${processor}, for code of known length`, async function () {
      needProcessor(this, processor);
      const turns = Int16Array.of(1, 2, 500, 32767, 12345);
      const job = { processor, model: new Uint8Array(4), words: 0, listening: false, clips: [turns] };
      const counts = await countInstructions({ ...job, sources: new Map([["measured.c", KNOWN_WORK]]) });
      assert.deepEqual(
        counts.steps.map(({ instructions }) => instructions),
        Array.from(turns, (count) => 8 + 3 * count),
      );
      assert.ok(counts.stackBytes >= 1000 && counts.stackBytes < 1100, String(counts.stackBytes));
      assert.equal(counts.memoryBytes, 77);
      assert.equal(counts.samples.length > 20, processor !== "rv32imc");
    });
  }

  it("refuses a run whose clock or results are wrong", () => {
    const counts = { check: { known: 100, counted: 100 }, steps: [{ trace: [1, 2] }, { trace: [3, 4] }] };
    const check = (changes, expected) => () => checkCounts({ ...counts, ...changes }, expected, 2, "cortex-m4");
    const traces = counts.steps.map(({ trace }) => trace);
    assert.doesNotThrow(check({}, traces));
    assert.throws(check({ check: { known: 100, counted: NaN } }, traces), /counted NaN instructions in a loop of 100/);
    assert.throws(check({}, [traces[0], [3, 5]]), /step 1 differs from the simulator's, in trace stage 1/);
    assert.throws(check({}, [traces[0]]), /step 1 differs/);
  });

  it("refuses input with no whole frame", async () => {
    const run = {
      processor: "cortex-m4",
      model: await loadModel(),
      clips: [{ name: "a", samples: new Int16Array(9) }],
    };
    await assert.rejects(measurePipeline(run), /input: it holds no whole frame/);
  });
});

describe("lifter bench", () => {
  it("measures a manifest's files, and reports the bad one", async function () {
    needEmulator(this);
    needProcessor(this, "rv32imc");
    const cwd = scratchFolder();
    await writeWav(join(cwd, "words.wav"), { rate: 16000, samples: speechLike(16000, 2) });
    writeFileSync(join(cwd, "list.tsv"), "words.wav\tone\ngone.wav\ttwo\n");
    const { status, stdout, stderr } = lifter(["bench", "--json", "--recognize", "--words", "1", "list.tsv"], { cwd });
    assert.match(stderr, /gone\.wav/);
    assert.equal(status, 1);
    const result = JSON.parse(stdout);
    const { frontend8k, frontend16k, pipeline, cortexM0 } = result;
    const model = await loadModel();
    for (const { mean, worst } of [frontend8k, frontend16k, pipeline]) assert.ok(mean > 1000 && worst >= mean);
    assert.ok(frontend8k.mean < frontend16k.mean && frontend8k.mean < pipeline.mean);
    assert.ok(cortexM0.frontend8k.mean > frontend8k.mean && cortexM0.pipeline.mean > pipeline.mean);
    assert.ok(result.cortexM55.pipeline.mean > 1000 && result.rv32imc.pipeline.mean > pipeline.mean);
    assert.equal(pipeline.flashBytes, pipeline.codeBytes + model.bytes.length);
    assert.ok(pipeline.stackBytes > 100 && pipeline.ramBytes > pipeline.stackBytes && pipeline.steps >= 198);
    assert.match(pipeline.worstAt.input, /words\.wav$/);
    const profiled = Object.values(pipeline.stages).reduce((sum, instructions) => sum + instructions);
    assert.ok(Math.abs(profiled - pipeline.mean) < 50);
    // Sampling must find in the whole recogniser the FFT that it found in the front end alone.
    const alone = (model.frontEnd.rate === 8000 ? frontend8k : frontend16k).stages["frontend/fft"];
    assert.ok(Math.abs((pipeline.stages["frontend/fft"] * pipeline.steps) / 198 / alone - 1) < 0.15);
    assert.match(benchReport(result, true), /arm_mfcc_q15 \* +33,968[^]*cycles per instruction[^]*By function/);
  });

  it("counts fewer instructions for the network with Helium, but no fewer than its lanes allow", async function () {
    needEmulator(this);
    const model = await typedModel("stop", { network: "small" });
    const [helium, dsp] = await Promise.all(
      ["cortex-m55", "cortex-m4"].map((processor) => measureNetwork(processor, model)),
    );
    assert.ok(helium > 1 / 8 && helium < dsp && dsp > 1 / 2, `${helium} and ${dsp}`);
  });

  it("names the missing compiler and its cure", () => {
    const { status, stderr } = lifter(["bench"], { env: { ...process.env, PATH: scratchFolder() } });
    assert.equal(status, 1);
    assert.match(stderr, /^lifter: arm-none-eabi-gcc: the ARM compiler is not on the PATH.*apt install.*\n$/);
  });
});
