import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../device/package-root.js";

const built = packagePath("dist/host/cli/main.js");

function buildIsCurrent() {
  // The compiled core is the last thing that a build writes.
  const core = packagePath("dist/generated/wasm");
  if (!existsSync(core)) return false;
  const builtAt = Math.max(...readdirSync(core).map((file) => statSync(join(core, file)).mtimeMs));
  return ["shared", "device", "sim", "host"]
    .flatMap((folder) => readdirSync(packagePath(folder), { recursive: true }).map((file) => packagePath(folder, file)))
    .every((file) => !file.endsWith(".ts") || statSync(file).mtimeMs <= builtAt);
}

/** Node's arguments for running the command: the build, or the sources when they are newer. */
export const lifterArguments = buildIsCurrent()
  ? [built]
  : ["--import", pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href, packagePath("host/cli/main.ts")];

/** Runs `lifter` to its end. Options are spawnSync's (cwd, input, env). `bytes` is standard output undecoded. */
export function lifter(args, options = {}) {
  const result = spawnSync(process.execPath, [...lifterArguments, ...args], { maxBuffer: 1 << 28, ...options });
  if (result.error && result.error.code !== "EPIPE") throw result.error;
  return { status: result.status, stdout: String(result.stdout), stderr: String(result.stderr), bytes: result.stdout };
}

/** Starts `lifter` and returns the child process. */
export function startLifter(args, options = {}) {
  return spawn(process.execPath, [...lifterArguments, ...args], options);
}

const scratchRoot = mkdtempSync(join(tmpdir(), "lifter-test-"));
process.on("exit", () => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new empty folder, removed when the tests end. */
export function scratchFolder() {
  return mkdtempSync(join(scratchRoot, "case-"));
}
