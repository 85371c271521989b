// Installs the package as its users do. This needs the npm registry and git, so it is not part of `npm test`:
//   npm run test:package
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../device/package-root.js";
import { scratchFolder } from "../support/cli.js";
import { needPrograms } from "../support/needs.js";
import { whistledWords } from "../support/speech.js";

// npm tells its scripts about this checkout, and a user's shell knows none of that.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
env.PATH = env.PATH.split(":")
  .filter((folder) => !folder.includes("node_modules"))
  .join(":");
const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

/** The environment of someone who has every program of ours but the ARM tools. */
function withoutArmTools() {
  const folder = scratchFolder();
  for (const from of env.PATH.split(":").filter(existsSync)) {
    for (const name of readdirSync(from).filter((name) => !name.startsWith("arm-none-eabi"))) {
      if (existsSync(join(from, name)) && !existsSync(join(folder, name)))
        symlinkSync(join(from, name), join(folder, name));
    }
  }
  return { ...env, PATH: folder };
}
const plainEnv = withoutArmTools();

const TYPED_USE = `
import { loadModel, recognize, type Recognition } from "lifter-dsp";
const heard: Recognition = await recognize("digits.wav", { model: await loadModel(), words: 3 });
export const start: number = heard.words[0].start;
// @ts-expect-error The types are real ones, not any.
await recognize("digits.wav", { words: "three" });
`;

let clone, tarball;

describe("a fresh clone", () => {
  it("runs the demo with npm start alone, and packs", function () {
    needPrograms(this, "arm-none-eabi-gcc");
    clone = scratchFolder();
    run(clone, "git", "clone", "--quiet", packagePath(), ".");
    assert.match(run(clone, "npm", "start"), /Said: four one five\n +clean .* four one five\n/);
    run(clone, "npm", "pack");
    tarball = join(
      clone,
      readdirSync(clone).find((name) => name.endsWith(".tgz")),
    );
  });
});

for (const [route, specifier] of [
  ["tarball", () => tarball],
  ["git URL", () => `git+${pathToFileURL(clone)}`],
]) {
  describe(`the package, installed in an empty folder from its ${route}`, () => {
    const folder = scratchFolder();
    const command = join(folder, "node_modules/.bin/lifter");
    const lifter = (...args) => run(folder, command, ...args);
    const bare = (...args) =>
      spawnSync(process.execPath, [command, ...args], { cwd: folder, env: { ...env, PATH: "" }, encoding: "utf8" });

    before(() => {
      writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
      const install = ["install", "--no-audit", "--no-fund", "--prefer-offline", specifier()];
      execFileSync("npm", install, { cwd: folder, env: plainEnv, stdio: "pipe" });
      cpSync(packagePath("host/demo/clips/synthetic-four-one-five.wav"), join(folder, "digits.wav"));
    });

    it("recognises a file with the bundled model, and runs the demo", () => {
      assert.equal(lifter("recognize", "digits.wav"), "digits.wav\tfour one five\n");
      assert.match(lifter("demo"), /with compensation/);
    });

    it("exports a C library that passes its self-test", function () {
      needPrograms(this, "make", "cc");
      lifter("export", "--target", "c", "-o", "c");
      run(folder, "make", "-C", "c", "check");
    });

    if (route !== "tarball") {
      it("says what the Pico and Espruino need, when there is no ARM compiler", () => {
        for (const target of ["pico", "espruino"]) {
          const { status, stderr } = bare("export", "--target", target, "-o", target);
          assert.deepEqual([status, existsSync(join(folder, target))], [1, false]);
          assert.match(stderr, /^lifter: \w+: this copy of Lifter came without its code.*gcc-arm-none-eabi.*tarball/);
        }
      });
      // Both routes end in the same files otherwise, so the rest is tried once.
      return;
    }

    it("exports for the Pico, Espruino and Arduino with no compiler on the PATH, and runs the Pico's image", () => {
      const mustPass = (...args) => {
        const { status, stdout, stderr } = bare(...args);
        assert.equal(status, 0, stderr);
        return stdout;
      };
      for (const target of ["pico", "espruino", "arduino", "esphome"])
        mustPass("export", "--target", target, "-o", target);
      assert.ok(existsSync(join(folder, "arduino/examples/Esp32I2s/Esp32I2s.ino")));
      const heard = mustPass("listen", "digits.wav", "--device", "pico/lifter.uf2");
      assert.deepEqual(heard.match(/[a-z]+/g), ["four", "one", "five"]);

      // A method and a chip that have no blob of their own get one that serves.
      const model = packagePath("test/fixtures/model-1/jrasta.lifter");
      mustPass("export", "--target", "espruino", "--model", model, "--chip", "cortex-m3", "-o", "other");
      const [own, other] = ["espruino", "other"].map((name) => readFileSync(join(folder, name, "lifter.bin")).length);
      assert.ok(own > 10_000 && other > own, `${own} and ${other} bytes`);
    });

    it("trains, evaluates on threads and writes a report", () => {
      const data = [whistledWords(1, 100), "--train", whistledWords(5), "--methods", "none"];
      assert.match(lifter("eval", ...data, "--words", "1", "--report", "report.html"), / 0\.00 /);
    });

    it("is a library with types", () => {
      const script = 'console.log((await (await import("lifter-dsp")).recognize("digits.wav")).text)';
      assert.equal(run(folder, process.execPath, "--input-type=module", "--eval", script), "four one five\n");
      writeFileSync(join(folder, "use.ts"), TYPED_USE);
      run(folder, packagePath("node_modules/.bin/tsc"), "--strict", "--noEmit", "--module", "nodenext", "use.ts");
    });

    it("bundles, with its model inside: the core for a browser, and the library for Node", () => {
      const core = `import { digitModel, Simulator } from "lifter-dsp/core";
        console.log(new Simulator(digitModel()).engine);`;
      const library = `import { recognize } from "lifter-dsp"; console.log((await recognize("digits.wav")).text);`;
      const commonJs = "--banner:js=const require = process.getBuiltinModule('module').createRequire(import.meta.url);";
      for (const [source, flags, printed] of [
        [core, ["--platform=browser"], "webassembly\n"],
        [library, ["--platform=node", commonJs], "four one five\n"],
      ]) {
        const bundle = join(scratchFolder(), "bundle.mjs");
        writeFileSync(join(folder, "entry.js"), source);
        run(
          folder,
          "node_modules/.bin/esbuild",
          "entry.js",
          "--bundle",
          "--format=esm",
          `--outfile=${bundle}`,
          ...flags,
        );
        assert.equal(run(folder, process.execPath, bundle), printed);
      }
    });

    it("serves the studio's page and scripts", () => {
      const script = `const studio = await (await import("lifter-dsp")).startStudio();
        for (const name of ["", "style.css", "worker.js"]) console.log((await fetch(studio.address + name)).status);
        await studio.close();`;
      assert.equal(run(folder, process.execPath, "--input-type=module", "--eval", script), "200\n200\n200\n");
    });

    it("exports firmware that builds", function () {
      needPrograms(this, "make", "arm-none-eabi-gcc");
      lifter("export", "--target", "cortex-m", "-o", "cortex-m");
      run(folder, "make", "-C", "cortex-m");
    });

    it("works without the serial port's native binding, and says so when a port is asked for", () => {
      for (const part of ["prebuilds", "build"]) {
        rmSync(join(folder, "node_modules/@serialport/bindings-cpp", part), { recursive: true, force: true });
      }
      assert.equal(lifter("recognize", "digits.wav"), "digits.wav\tfour one five\n");
      assert.match(lifter("--help"), /ports/);
      run(folder, process.execPath, "--input-type=module", "--eval", 'import "lifter-dsp"');
      const { status, stderr } = spawnSync(command, ["ports"], { env, encoding: "utf8" });
      assert.equal(status, 1);
      assert.match(stderr, /serial ports are unavailable.*npm rebuild/);
    });
  });
}
