// Follows "Adding a method" of docs/internals/architecture.md in a copy of the sources.
import assert from "node:assert/strict";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { STAGES_KNOWN } from "../../shared/model/stages.js";
import { mustRun, STRICT } from "../support/c.js";
import { scratchFolder } from "../support/cli.js";
import { assertClose } from "../support/core.js";
import { needPrograms } from "../support/needs.js";
import { whistledWords } from "../support/speech.js";

const recipe = readFileSync(packagePath("docs/internals/architecture.md"), "utf8").split("## Adding a method")[1];
const blockOf = (language) => RegExp("```" + language + "\n([^]*?)```").exec(recipe)[1];

function follow(root) {
  const [, path, source] = /^\/\/ (\S+)\n([^]*)/.exec(blockOf("ts"));
  writeFileSync(join(root, path), source);
  const rows = blockOf("diff").replace(/(?<=^\+.*1 << )\d+/m, String(32 - Math.clz32(STAGES_KNOWN)));
  for (const [file, ...lines] of rows
    .split(/^@@ /m)
    .slice(1)
    .map((hunk) => hunk.trimEnd().split("\n"))) {
    const text = readFileSync(join(root, file), "utf8").split("\n");
    let at;
    for (const line of lines) {
      if (line.startsWith("+")) text.splice(++at, 0, line.slice(1));
      else assert.notEqual((at = text.indexOf(line.slice(1))), -1, `${file} has no line${line}`);
    }
    writeFileSync(join(root, file), text.join("\n"));
  }
}

/** Run in the copy, as one process. */
const USE = `import * as lifter from "./host/index.js";
import { SECTION_MEANS } from "./shared/model/sections.js";
import { unpackSections } from "./host/model/container.js";

const takes = await lifter.readTakes(process.argv[2]);
const model = lifter.train(takes, { method: "agc" });
const featuresOf = async (options) => {
  const values = [];
  for await (const frames of await lifter.features(takes[0].audio, options)) values.push(...frames);
  return values;
};
const simulator = new lifter.Simulator(model, { words: 1 });
let frames = 0;
new lifter.Simulator(model, { onFrame: () => frames++ }).push(new Int16Array(model.frontEnd.windowLength));
const meansOf = ({ bytes }) => String(unpackSections(bytes).get(SECTION_MEANS));
await lifter.exportModel(model, "c", "exported");
console.log(JSON.stringify({
  row: lifter.METHODS.find(({ name }) => name === "agc"),
  frames,
  trainedOnIt: meansOf(model) !== meansOf(lifter.train(takes, { method: "none" })),
  said: takes.map(({ words }) => words),
  heard: takes.map(({ audio }) => simulator.recognize(audio.samples)),
  plain: await featuresOf({ method: "none" }),
  untrained: await featuresOf({ method: "agc" }),
  trained: await featuresOf({ model }),
}));
`;

describe("the recipe for a method", () => {
  let root, found;

  before(function () {
    this.timeout(400000);
    root = scratchFolder();
    for (const name of ["shared", "device", "sim", "host", "package.json", "tsconfig.json"]) {
      cpSync(packagePath(name), join(root, name), { recursive: true });
    }
    symlinkSync(packagePath("node_modules"), join(root, "node_modules"), "junction");
    follow(root);
    writeFileSync(join(root, "use.ts"), USE);
    // Without CI the copy's WebAssembly is not optimised, which takes most of a build's time.
    const options = { cwd: root, env: { ...process.env, CI: "" } };
    found = JSON.parse(mustRun(process.execPath, ["--import", "tsx/esm", "use.ts", whistledWords(4)], options));
  });

  it("gives a feature-side method with no delay, and no trait that its row does not state", () => {
    const { side, needsSpeech, needsCalibration } = found.row;
    assert.deepEqual([side, needsSpeech, needsCalibration, found.frames], ["feature", false, false, 1]);
  });

  it("trains the words on its features, and hears them", () => {
    assert.ok(found.trainedOnIt);
    assert.deepEqual(found.heard, found.said);
  });

  it("makes the features of its formula, with a model and without", () => {
    let peak = 0;
    const expected = found.plain.map((value, at) =>
      at % 13 ? value : value - (peak = Math.max(value, peak - 2 / 128)) + 80.5,
    );
    assertClose(found.untrained, expected, 1e-9);
    assertClose(found.trained, expected, 1e-9);
  });

  it("is bit-exact in the exported C", function () {
    needPrograms(this, "gcc", "make");
    const output = mustRun("make", ["-s", `CFLAGS=${STRICT.join(" ")}`, "check"], { cwd: join(root, "exported") });
    assert.match(String(output), /^passed/);
  });
});
