// Runs the sh, console and js blocks of a page in order, in one folder. <!-- not run: why --> before a block skips it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import * as library from "../../host/index.js";
import { synthesiseNoise } from "../../sim/noises.js";
import { lifterArguments, scratchFolder } from "../support/cli.js";
import { needPrograms } from "../support/needs.js";
import { whistledWords } from "../support/speech.js";

const PAGES = [
  "README.md",
  "docs/typed-commands.md",
  "docs/listening.md",
  "docs/files.md",
  "docs/features.md",
  "docs/evaluation.md",
  "docs/library.md",
  "docs/training.md",
];
const BLOCK = /(<!-- not run.*-->\s*)?^```(sh|console|js)\n([^]*?)^```/gm;
const NEEDS = [
  [/\bsox\b/, ["sox"]],
  [/\bqemu\b|lifter bench/, ["qemu-system-arm", "arm-none-eabi-gcc"]],
  [/\b(espruino|pico)\b/, ["arm-none-eabi-gcc"]],
  [/\bmake\b/, ["make", "cc"]],
];

/** The recordings that the reference pages suppose a user to have. */
async function addRecordings(folder) {
  const at = (name) => join(folder, name);
  for (const [name, manifest, source] of [
    ["words", "train.tsv", whistledWords(5)],
    ["test-words", "test.tsv", whistledWords(1, 100)],
  ]) {
    cpSync(source, at(name), { recursive: true });
    writeFileSync(at(manifest), readFileSync(join(source, "list.tsv"), "utf8").replace(/^(?=.)/gm, `${name}/`));
  }
  cpSync(at("test-words/up/up-100.wav"), at("command.wav"));
  cpSync(packagePath("host/demo/clips/synthetic-four-one-five.wav"), at("digits.wav"));
  const noise = Int16Array.from(synthesiseNoise("engine", 8000), (sample) => 1000 * sample);
  await library.writeWav(at("noise.wav"), { rate: 8000, samples: noise });
  await library.writeWav(at("room.wav"), { rate: 8000, samples: Int16Array.of(9000, 4000, 0, -2000) });
}

/** A folder with the package installed, and with a clone's own clips. */
function userFolder() {
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  cpSync(packagePath("host/demo/clips"), at("host/demo/clips"), { recursive: true });
  mkdirSync(at("node_modules/.bin"), { recursive: true });
  symlinkSync(packagePath(), at("node_modules/lifter-dsp"));
  const command = [process.execPath, ...lifterArguments].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
  writeFileSync(at("node_modules/.bin/lifter"), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  return folder;
}

/** Expected output as a pattern: any white space matches any other, and "..." matches anything. */
function patternOf(expected) {
  const escaped = (part) =>
    part
      .trim()
      .replace(/[^\w\s]/g, "\\$&")
      .replace(/\s+/g, "\\s+");
  return new RegExp(`^\\s*${expected.split("...").map(escaped).join("[^]*")}\\s*$`);
}

for (const page of PAGES.filter((name) => existsSync(packagePath(name)))) {
  describe(`the examples in ${page}`, () => {
    let folder;
    before(async function () {
      needPrograms(this, "bash");
      folder = userFolder();
      // The README's examples must run in a fresh clone.
      if (page !== "README.md") await addRecordings(folder);
    });

    function run(program, ...args) {
      const env = { ...process.env, PATH: join(folder, "node_modules/.bin") + delimiter + process.env.PATH };
      const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder, env, encoding: "utf8" });
      assert.equal(status, 0, stderr);
      return stdout;
    }
    const shell = (script) => run("bash", "-e", "-o", "pipefail", "-c", script);

    for (const [, skipped, language, code] of readFileSync(packagePath(page), "utf8").matchAll(BLOCK)) {
      if (skipped) continue;
      it(code.split("\n")[0], function () {
        for (const [pattern, programs] of NEEDS) if (pattern.test(code)) needPrograms(this, ...programs);
        if (language === "sh") shell(code);
        else if (language === "js") {
          // A comment of the form `// prints: text` says what the example must print.
          const expected = [...code.matchAll(/\/\/ prints: (.*)/g)].map((match) => match[1]);
          const printed = run(process.execPath, "--input-type=module", "--eval", code);
          assert.match(printed, patternOf(["", ...expected, ""].join("...")));
        } else {
          for (const [, command, expected] of code.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
            assert.match(shell(command), patternOf(expected));
          }
        }
      });
    }
  });
}

describe("docs/library.md", () => {
  it("lists exactly what the package exports", () => {
    const table = readFileSync(packagePath("docs/library.md"), "utf8").split("## What is exported")[1];
    assert.deepEqual([...table.matchAll(/`(\w+)`/g)].map((match) => match[1]).sort(), Object.keys(library).sort());
  });
});
