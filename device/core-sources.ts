import { readFileSync } from "node:fs";
import { generatedPath } from "./generated.js";
import { packagePath } from "./package-root.js";

export interface CoreOptions {
  /** Adds lifter_link.h, which includes the core. Default: false. */
  link?: boolean;
  /** The build that traps overflow and bad indexes, in which arrays are spans. Default: false. */
  checked?: boolean;
}

/** A hand-written file of device/c/. */
export function cSource(name: string): string {
  return readFileSync(packagePath("device", "c", name), "utf8");
}

/** The core as C headers, by file name. One C file includes lifter_core.h and calls its functions by their names. */
export function coreSources({ link = false, checked = false }: CoreOptions = {}): Map<string, string> {
  const written = ["lifter_primitives.h", "lifter_arm.h", ...(checked ? ["lifter_checked.h"] : [])];
  const generated = ["lifter_core.h", ...(link ? ["lifter_link.h"] : [])];
  return new Map([
    ...written.map((name) => [name, cSource(name)] as const),
    ...generated.map((name) => [name, readFileSync(generatedPath(checked ? "checked" : "c", name), "utf8")] as const),
  ]);
}
