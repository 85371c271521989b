import { Option, type Command } from "commander";
import { integerIn } from "./options.js";

export function sensitivityOption(): Option {
  const option = new Option("--sensitivity <n>", "from 0, which rejects nearly all, to 100, which rejects nothing");
  return option.argParser(integerIn(0, 100));
}

/** For the commands that have nothing to do on the simulator. */
export function boardOption(): Option {
  return new Option(
    "-d, --device <device>",
    "the board: a serial port's path, pico, a .uf2 file, qemu or virtual",
  ).makeOptionMandatory();
}

/** Adds the flags that `export --target espruino` and `deploy` share. */
export function addEspruinoOptions(command: Command): Command {
  const chips = ["cortex-m4", "cortex-m3", "cortex-m0", "js"];
  const options = [
    new Option("--pin <name>", "the microphone's pin, such as A0 (default: a micro:bit's own, or none)"),
    new Option("--chip <name>", "native code for a processor, or js for the interpreter").choices(chips),
    new Option("--no-link", "save room by leaving out what verify, record and listen attach to"),
    new Option("--pack", "store the model packed, to run from RAM (default: if only that makes it fit)"),
    new Option("--no-pack", "never store it packed"),
  ];
  command.option("--steering", "let the app steer a whole-word model, as it always can any other");
  for (const option of options) command.addOption(option.helpGroup("Espruino:"));
  return command;
}
