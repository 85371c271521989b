import { readFileSync } from "node:fs";
import { type Header, headerText, selectFromHeader } from "./c-header.js";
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

export function primitiveSources(checked: boolean): [string, string][] {
  const names = ["primitives", "arm", "helium", "m0", "riscv", ...(checked ? ["checked"] : [])];
  return names.map((name) => [`lifter_${name}.h`, cSource(`lifter_${name}.h`)]);
}

function generatedC(name: string, checked: boolean): string {
  return readFileSync(generatedPath("c", checked ? "checked" : "plain", name), "utf8");
}

/**
 * The core as C headers, by file name, for Lifter's own firmware. One C file includes lifter_core.h and calls its
 * functions by their TypeScript names.
 */
export function coreSources({ link = false, checked = false }: CoreOptions = {}): Map<string, string> {
  const generated = ["lifter_core.h", ...(link ? ["lifter_link.h"] : [])];
  return new Map([
    ...primitiveSources(checked),
    ...generated.map((name) => [name, generatedC(name, checked)] as const),
  ]);
}

/** The library's lifter_core.h. If that lacks any stage, a header with them all stands by for a wider LIFTER_STAGES. */
function libraryCore(stages: number, checked: boolean): [string, string][] {
  const whole = JSON.parse(generatedC("library.json", checked)) as Header;
  if (stages < 0) return [["lifter_core.h", headerText("lifter_core.h", whole)]];
  const own = selectFromHeader(whole, stages, cSource("lifter.c") + cSource("self_test.c"));
  const all = { name: "lifter_all_methods.h", condition: `(LIFTER_STAGES) & ~0x${stages.toString(16)}` };
  return [
    ["lifter_core.h", headerText("lifter_core.h", own, all)],
    [all.name, headerText(all.name, whole)],
  ];
}

/**
 * The C library: lifter.h, lifter.c and the headers that they include. Every name in them starts with lifter_ or
 * LIFTER_, so its lifter_core.h is not that of coreSources.
 * @param stages the bits of the stages to link. Default: all.
 */
export function librarySources(
  stages: number = -1,
  { checked = false, steering = true }: Pick<CoreOptions, "checked"> & { steering?: boolean } = {},
): Map<string, string> {
  const config = [
    "// The stages of the method to link. Define LIFTER_STAGES as -1 to run models of every method.",
    "#ifndef LIFTER_STAGES",
    `#define LIFTER_STAGES ${stages < 0 ? "(-1)" : `0x${stages.toString(16)}`}`,
    "#endif",
    "// Whether the functions that steer the recogniser are there.",
    "#ifndef LIFTER_STEERING",
    `#define LIFTER_STEERING ${Number(steering)}`,
    "#endif",
    "",
  ];
  return new Map([
    ["lifter.h", cSource("lifter.h")],
    ["lifter.c", cSource("lifter.c")],
    ["lifter_config.h", config.join("\n")],
    ...primitiveSources(checked),
    ...libraryCore(stages, checked),
  ]);
}
