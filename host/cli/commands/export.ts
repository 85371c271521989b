import { Option, type Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import type { ExportOptions } from "../../export/export.js";
import { type Target, TARGET_NAMES, traitsOf } from "../../export/targets.js";
import { addEspruinoOptions, sensitivityOption } from "../board-options.js";
import { collect, integerIn, modelOption, wordsOption } from "../options.js";
import { note, print, warn } from "../output.js";

type Flags = ExportOptions & { target: Target; model?: string; output: string };

function refuseOtherTargetsFlags(target: Target, command: Command): void {
  for (const option of command.options) {
    const name = option.attributeName();
    const owners = TARGET_NAMES.filter((owner) => traitsOf(owner).flags.includes(name));
    if (owners.length === 0 || owners.includes(target) || command.getOptionValueSource(name) !== "cli") continue;
    throw new LifterError(option.long!, `it is for --target ${owners.join(" or ")}`, "Leave it out.");
  }
}

async function run(flags: Flags, command: Command): Promise<void> {
  refuseOtherTargetsFlags(flags.target, command);
  const { exportModel } = await import("../../export/export.js");
  const { loadModel } = await import("../../model/model.js");
  const options = { ...flags, onWarning: warn };
  for (const { path, kept } of await exportModel(await loadModel(flags.model), flags.target, flags.output, options)) {
    if (kept) note(`${path}: kept as it was. Delete it to get a fresh one.`);
    else await print(`${path}\n`);
  }
}

function picoOptions(): Option[] {
  return [
    new Option("--microphone <kind>", "analogue on GP26 (the default), or an INMP441").choices(["adc", "i2s"]),
    new Option("--gain <dB>", "for i2s, in steps of 6 (default: 24)").argParser(integerIn(0, 48)),
    new Option(
      "--gpio <rule>",
      "COMMAND=PIN, with :low, :toggle, :pulse or :pwm if not to set it high; repeatable",
    ).argParser(collect),
    new Option("--button <pin>", "a button to talk, between this pin and ground").argParser((pin) =>
      integerIn(0, 29)(pin.replace(/^GP/i, "")),
    ),
    new Option("--firmware <file>", "your own build of the exported sources"),
  ];
}

export function register(program: Command): void {
  const target = new Option("-t, --target <target>", "the kind of board, or c for a library");
  const command = program
    .command("export")
    .description("write the files that a board needs")
    .addOption(target.choices(TARGET_NAMES).makeOptionMandatory())
    .requiredOption("-o, --output <folder>", "where to write them")
    .addOption(modelOption())
    .addOption(wordsOption().helpGroup("Firmware, with no host attached:"))
    .addOption(sensitivityOption().helpGroup("Firmware, with no host attached:"));
  for (const option of picoOptions()) command.addOption(option.helpGroup("Raspberry Pi Pico:"));
  addEspruinoOptions(command).action(run);
}
