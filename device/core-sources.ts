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
    ...generated.map(
      (name) => [name, readFileSync(generatedPath("c", checked ? "checked" : "plain", name), "utf8")] as const,
    ),
  ]);
}

/**
 * The C library: lifter.h, lifter.c and the headers that they include.
 * @param stages the bits of the stages to link. Default: all.
 */
export function librarySources(
  stages: number = -1,
  { checked }: Pick<CoreOptions, "checked"> = {},
): Map<string, string> {
  const config = [
    "// The stages of the method to link. Define LIFTER_STAGES as -1 to run models of every method.",
    "#ifndef LIFTER_STAGES",
    `#define LIFTER_STAGES ${stages < 0 ? "(-1)" : `0x${stages.toString(16)}`}`,
    "#endif",
    "",
  ];
  return new Map([
    ["lifter.h", cSource("lifter.h")],
    ["lifter.c", cSource("lifter.c")],
    ["lifter_config.h", config.join("\n")],
    ...coreSources({ checked }),
  ]);
}
