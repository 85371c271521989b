// The files that go into Espruino's Storage.
import { readFileSync } from "node:fs";
import { coreSources } from "../core-sources.js";
import { buildForArm } from "../cortex-m/toolchain.js";
import { LifterError } from "../errors.js";
import { packagePath } from "../package-root.js";
import { bundleCore, bundleModule } from "./bundle.js";

/** What runs the core: native code for a processor, or Espruino's interpreter. */
export type Chip = "cortex-m4" | "cortex-m3" | "cortex-m0" | "js";

export interface EspruinoSettings {
  model: { bytes: Uint8Array; stages: number; words: string[]; frontEnd: { rate: number; hop: number } };
  workBytes: number;
  chip: Chip;
  link: boolean;
  pin?: string;
}

export const MODULE_FILE: string = "lifter";
/** Every name that a deployment may use. The module comes last, as the others are of no use without it. */
export const STORAGE_FILES: readonly string[] = ["lifter.model", "lifter.bin", "lifter.core", MODULE_FILE];
/** The longest string or array that every Espruino can address. */
const MOST_BYTES: number = 65535;

export function buildBlob(chip: Chip, stages: number, link: boolean): Promise<Uint8Array> {
  const own = ["blob.c", "blob.ld"].map(
    (name) => [name, readFileSync(packagePath("device/espruino/blob", name))] as const,
  );
  const compile = [`-mcpu=${chip}`, "-mthumb", "-std=c99", "-Os", "-fpie", "-ffreestanding", "-nostdlib"];
  const options = ["-fno-tree-loop-distribute-patterns", `-DLIFTER_STAGES=${stages}`, `-DLIFTER_LINK=${Number(link)}`];
  return buildForArm(
    { ...Object.fromEntries(own), ...Object.fromEntries(coreSources({ link: true })) },
    [
      ["gcc", ...compile, ...options, "-T", "blob.ld", "blob.c", "-lgcc", "-o", "blob.elf"],
      ["objcopy", "-O", "binary", "-j", ".text", "blob.elf", "blob.bin"],
    ],
    "blob.bin",
  );
}

/** The files by name, in the order to write them. */
export async function espruinoFiles(settings: EspruinoSettings): Promise<Map<string, Uint8Array>> {
  const { model, workBytes, chip, link, pin = "" } = settings;
  if (!/^([A-Z]+\d+)?$/.test(pin)) throw new LifterError(pin, "not a pin's name", "Give one such as A0 or D28.");
  if (model.bytes.length > MOST_BYTES || workBytes > MOST_BYTES - 8192) {
    const problem = `it takes ${model.bytes.length} bytes and needs ${workBytes} of RAM, and Espruino's arrays end at 64 KB`;
    throw new LifterError("model", problem, "Train a smaller one with --max-bytes.");
  }
  const module = await bundleModule({
    NATIVE: chip !== "js",
    WITH_LINK: link,
    // Espruino's strings are bytes.
    WORDS: model.words.map((word) => Buffer.from(word).toString("latin1")),
    RATE: model.frontEnd.rate,
    HOP: model.frontEnd.hop,
    PIN_NAME: pin,
    WORK_BYTES: workBytes,
  });
  const files = new Map([["lifter.model", model.bytes]]);
  if (chip === "js") files.set("lifter.core", Buffer.from(await bundleCore(model.stages, link)));
  else files.set("lifter.bin", await buildBlob(chip, model.stages, link));
  return files.set(MODULE_FILE, Buffer.from(module));
}
