import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { exportModel } from "../../host/export/export.js";
import { mustRun, STRICT } from "./c.js";
import { scratchFolder } from "./cli.js";

/** Exports the library, and compiles its C for this computer. */
export async function arduinoFolder(model) {
  const cwd = scratchFolder();
  await exportModel(model, "arduino", cwd);
  mustRun("gcc", [...STRICT, "-c", "src/core/lifter.c", "src/core/lifter_model.c"], { cwd });
  for (const header of ["PDM.h", "ESP_I2S.h"]) writeFileSync(join(cwd, header), "");
  return cwd;
}

/** Builds a sketch with arduino-board.h in place of a board, and returns the program's path. */
export function buildSketch(cwd, path) {
  const flags = [
    "-std=c++11",
    "-Wall",
    "-Wextra",
    "-Werror",
    "-Wno-unused",
    "-fsanitize=undefined",
    "-fno-sanitize-recover=all",
  ];
  writeFileSync(
    join(cwd, "sketch.cpp"),
    `#include "${packagePath("test/support/arduino-board.h")}"\n#include "${path}"\n`,
  );
  mustRun(
    "g++",
    [...flags, "-I.", "-Isrc", "sketch.cpp", "src/Lifter.cpp", "lifter.o", "lifter_model.o", "-o", "sketch"],
    { cwd },
  );
  return join(cwd, "sketch");
}

/** What an example prints while its microphone hears `samples`. */
export function runSketch(folder, name, samples, ...args) {
  return String(mustRun(buildSketch(folder, `examples/${name}/${name}.ino`), args, { input: samples }));
}
