// What steering costs on an emulated Cortex-M4.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cRecognizerFiles } from "../../../host/export/c-library.js";
import { exportModel } from "../../../host/export/export.js";
import { buildBareMetal, runBareMetal } from "../../../sim/bare-metal.js";
import { digits } from "../../support/boards.js";
import { mustRun, STRICT } from "../../support/c.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { typedModel } from "../../support/typed.js";

const ORDERS = {
  "one intent": "lifter_enable(it, 199, false)",
  "every intent": "lifter_enable(it, LIFTER_ALL, true)",
  "a group": "lifter_enable_group(it, 1, false)",
  "a change of mode": "lifter_enable(it, LIFTER_ALL, false) && lifter_enable_group(it, 0, true)",
  "one value": "lifter_enable_value(it, 0, 299, false)",
  "every value": "lifter_enable_value(it, 0, LIFTER_ALL, false)",
  wake: "lifter_wake(it, 8000)",
  hold: "lifter_hold(it, true)",
  talk: "lifter_talk(it, true)",
};
/** The timer runs at 25 MHz, and an instruction takes 256 ns. */
const TICKS_AN_INSTRUCTION = 6.4;

const PROGRAM = `#include "emulator.h"
#include "lifter.h"
#include "lifter_model.c"
#define TIMER(offset) (*(volatile uint32_t *)(0x40000000 + (offset)))
#define TIME(order) do { \\
    const uint32_t start = TIMER(4); \\
    const bool done = order; \\
    const uint32_t ticks = done ? start - TIMER(4) : 0; \\
    write_output(&ticks, 4); \\
  } while (0)
static lifter_memory_t memory;
void systick_handler(void) {}
int main(void) {
  lifter_t *it = lifter_init(&memory, sizeof memory, lifter_model, LIFTER_MODEL_BYTES, 0);
  TIMER(8) = UINT32_MAX;
  TIMER(0) = 1;
  ${Object.values(ORDERS)
    .map((order) => `TIME(${order});`)
    .join("\n")}
  return 0;
}
`;

describe("an order, on an emulated Cortex-M4", () => {
  it("takes under 5,000 instructions, with 200 intents and 300 values", async function () {
    needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm");
    const sentenceOf = (at) => (at === 0 ? '"go to {shelf}"' : `track ${at}`);
    const intents = Array.from(
      { length: 200 },
      (_, at) => `i${at}: {groups: g${at % 2}, data: [{sentences: [${sentenceOf(at)}]}]}`,
    );
    const values = Array.from({ length: 300 }, (_, at) => `shelf ${at}`);
    const text = `{intents: {${intents.join(", ")}}, lists: {shelf: {values: [${values.join(", ")}]}}}`;
    const files = cRecognizerFiles(await typedModel(text, { network: "small", rivals: false }));
    const elf = await buildBareMetal(
      "cortex-m4",
      new Map(Object.entries({ ...files, "measured.c": files["lifter.c"], "main.c": PROGRAM })),
    );
    const input = join(scratchFolder(), "input");
    writeFileSync(input, "");
    const counts = [...(await runBareMetal("cortex-m4", elf, input, 120))].map((ticks) =>
      Math.round(ticks / TICKS_AN_INSTRUCTION),
    );
    console.log(
      `      ${Object.keys(ORDERS)
        .map((name, at) => `${name} ${counts[at]}`)
        .join(", ")}`,
    );
    assert.equal(counts.filter((count) => count > 10 && count < 5000).length, Object.keys(ORDERS).length);
  });

  it("is left out of a whole-word model's C unless it is asked for", async function () {
    needPrograms(this, "gcc", "nm");
    for (const steering of [undefined, true]) {
      const cwd = scratchFolder();
      await exportModel(digits, "c", cwd, { steering });
      mustRun("gcc", [...STRICT, "-c", "lifter.c"], { cwd });
      assert.equal(/ T _?lifter_enable\n/.test(String(mustRun("nm", ["lifter.o"], { cwd }))), steering === true);
    }
  });
});
