// Runs the worked product of docs/steering.md: its commands, its C, its Espruino code and its test.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { writeWav } from "../../host/audio/write-wav.js";
import { exportModel, filesForEspruino } from "../../host/export/export.js";
import { loadModel } from "../../host/model/model.js";
import { mustRun, STRICT } from "../support/c.js";
import { lifter, scratchFolder } from "../support/cli.js";
import { timeline } from "../support/conversation.js";
import { CORTEX_M0, MockEspruino } from "../support/mock-espruino.js";
import { needPrograms } from "../support/needs.js";
import { RATE, scene } from "../support/typed.js";

const page = readFileSync(packagePath("docs/steering.md"), "utf8");
const fileOf = (name) => new RegExp(`^((?:#|//) ${name}\\n[^]*?)^\`\`\``, "m").exec(page)[1];
const wordsOf = (line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
const BLOCK = 160;
/** Every prompt lasts this many blocks. */
const PROMPT_BLOCKS = 200;

const board = ([press, release]) => `#include <stdio.h>
#include "hood.c"
static long block, prompt_end = -1;
void play(const char *prompt) { puts(prompt), prompt_end = block + ${PROMPT_BLOCKS}; }
void set_fan(int32_t speed) { printf("fan %d\\n", (int)speed); }
void start_cleaning(void) { puts("cleaning"); }
int main(void) {
  int16_t samples[${BLOCK}];
  for (hood_start(); fread(samples, sizeof samples, 1, stdin) == 1; block++) {
    if (block == prompt_end) hood_prompt_ended();
    if (block == ${press} || block == ${release}) hood_button(block == ${press});
    hood_hear(samples, ${BLOCK});
  }
}
`;

describe("the cooker hood of docs/steering.md", function () {
  this.timeout(600_000);
  const ACTIONS = ["are you sure", "sorry", "cleaning", "fan 3"];
  let cwd, model, samples, button;
  before(async function () {
    needPrograms(this, "flite");
    cwd = scratchFolder();
    writeFileSync(join(cwd, "hood.yaml"), fileOf("hood.yaml"));
    const { status, stderr } = lifter(wordsOf(/^lifter (compile .*)/m.exec(page)[1]), { cwd });
    assert.equal(status, 0, stderr);
    model = await loadModel(join(cwd, "hood.lifter"));
    // The first "yes please" comes from its own speaker. The fan is no answer, and the answer is late.
    const talk = await timeline(
      ...[0.3, "computer clean the filter", 0.9, "yes please", 1.2, "set the fan to five", 8.5, "yes please", 1],
      ...[{ cue: "press" }, 0.2, "set the fan to three", 0.2, { cue: "release" }, 0.6],
    );
    samples = talk.samples;
    button = talk.cues.map(({ at }) => Math.round(at / BLOCK));
  });

  it("works in C", async function () {
    needPrograms(this, "gcc");
    await exportModel(model, "c", cwd);
    writeFileSync(join(cwd, "hood.c"), fileOf("hood.c"));
    writeFileSync(join(cwd, "board.c"), board(button));
    mustRun("gcc", [...STRICT, "-O1", "board.c", "lifter.c", "lifter_model.c", "-o", "hood"], { cwd });
    assert.deepEqual(
      String(mustRun(join(cwd, "hood"), [], { input: samples }))
        .trim()
        .split("\n"),
      ACTIONS,
    );
  });

  it("works on Espruino", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const { files } = await filesForEspruino(model, { chip: "cortex-m0", link: false });
    const espruino = new MockEspruino({ cpuid: CORTEX_M0, files });
    const actions = [];
    let [block, prompt, watch] = [0];
    Object.assign(espruino.context, {
      BTN1: {},
      play: (name, done) => (actions.push(name), (prompt = { end: block + PROMPT_BLOCKS, done })),
      setFan: (speed) => actions.push(`fan ${speed}`),
      startCleaning: () => actions.push("cleaning"),
      setWatch: (action) => (watch = action),
    });
    espruino.run(fileOf("hood.js"));
    for (; BLOCK * block < samples.length; block++) {
      if (block === prompt?.end) prompt.done();
      if (button.includes(block)) watch({ state: block === button[0] });
      espruino.require("lifter").push([...samples.subarray(BLOCK * block, BLOCK * (block + 1))]);
    }
    assert.deepEqual(actions, ACTIONS);
  });

  it("passes its test", async () => {
    const manifest = fileOf("hood.tsv");
    writeFileSync(join(cwd, "hood.tsv"), manifest);
    for (const [, name, sentence] of manifest.matchAll(/^(\S+\.wav)\t?(.*)/gm)) {
      const said = await scene(0.3, sentence || "and now the weather for the weekend", 0.5);
      await writeWav(join(cwd, name), { rate: RATE, samples: said });
    }
    const [, command, printed] = /^\$ lifter (test .*)\n(.*\n)/m.exec(page);
    assert.equal(lifter(wordsOf(command), { cwd }).stdout, printed);
  });
});
