import { Option, type Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import type { ExportOptions, Target } from "../../export/export.js";
import { addEspruinoOptions, sensitivityOption } from "../board-options.js";
import { modelOption, wordsOption } from "../options.js";
import { note, print } from "../output.js";

type Flags = ExportOptions & { target: Target; model?: string; output: string };

/** The flags that mean something to one target only. */
const OWNERS: Record<string, Target> = {
  words: "cortex-m",
  sensitivity: "cortex-m",
  pin: "espruino",
  chip: "espruino",
  link: "espruino",
};

async function run(flags: Flags, command: Command): Promise<void> {
  for (const [flag, target] of Object.entries(OWNERS)) {
    if (target === flags.target || command.getOptionValueSource(flag) !== "cli") continue;
    throw new LifterError(flag === "link" ? "--no-link" : `--${flag}`, `it is for --target ${target}`, "Leave it out.");
  }
  const { exportModel } = await import("../../export/export.js");
  const { loadModel } = await import("../../model/model.js");
  for (const { path, kept } of await exportModel(await loadModel(flags.model), flags.target, flags.output, flags)) {
    if (kept) note(`${path}: kept as it was. Delete it to get a fresh one.`);
    else await print(`${path}\n`);
  }
}

export function register(program: Command): void {
  const target = new Option("-t, --target <target>", "a C library, firmware sources, or files for Espruino's Storage");
  const command = program
    .command("export")
    .description("write the files that a board needs")
    .addOption(target.choices(["c", "cortex-m", "espruino"]).makeOptionMandatory())
    .requiredOption("-o, --output <folder>", "where to write them")
    .addOption(modelOption())
    .addOption(wordsOption().helpGroup("Firmware, with no host attached:"))
    .addOption(sensitivityOption().helpGroup("Firmware, with no host attached:"));
  addEspruinoOptions(command).action(run);
}
