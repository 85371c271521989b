import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./cli.js";

export const STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"];
export const SANITIZED = ["-g", "-fsanitize=undefined,address", "-fno-sanitize-recover=all"];

/** Writes `files` into a new folder and returns it. */
export function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of files) writeFileSync(join(folder, name), content);
  return folder;
}

/** Runs a program that must succeed, and returns its standard output as bytes. */
export function mustRun(program, args, options = {}) {
  const { status, signal, error, stdout, stderr } = spawnSync(program, args, { maxBuffer: 1 << 30, ...options });
  assert.equal(status, 0, `${program} ended with ${status ?? signal} ${error ?? ""}\n${stderr}`);
  return stdout;
}

/** Builds the .c files among `files` for the host, and returns the program's path. */
export function buildProgram(files, flags, compiler = "gcc") {
  const cwd = folderOf(files);
  const sources = [...new Map(files).keys()].filter((name) => name.endsWith(".c"));
  mustRun(compiler, [...flags, ...sources, "-o", "program"], { cwd });
  return join(cwd, "program");
}

export const toWords = (bytes) => new Int32Array(Uint8Array.from(bytes).buffer);
