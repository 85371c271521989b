import { readFileSync } from "node:fs";
import { writeC } from "../../../device/compiler/c-program.js";
import { PRIMITIVES_FILE, readProgram } from "../../../device/compiler/read-program.js";
import { primitiveSources } from "../../../device/core-sources.js";
import { packagePath } from "../../../device/package-root.js";

const primitives = readFileSync(packagePath(PRIMITIVES_FILE), "utf8");

/** Reads `source` as the file case.ts, beside the primitives. */
export function programOf(source, others = {}) {
  const files = { [PRIMITIVES_FILE]: primitives, "formats.ts": "type Int = number; type Q15 = number;" };
  return readProgram(new Map(Object.entries({ ...files, ...others, "case.ts": source })));
}

export function cOf(source, checked = false) {
  const include = checked ? "lifter_checked.h" : "lifter_primitives.h";
  return writeC(programOf(source), { name: "case.h", include, wanted: () => true, checked });
}

/** The files of a C program whose main.c includes the compiled `source`. */
export function filesOf(source, main, checked = false) {
  return [...primitiveSources(true), ["case.h", cOf(source, checked)], ["main.c", `#include "case.h"\n${main}\n`]];
}
