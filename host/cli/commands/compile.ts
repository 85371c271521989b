import type { Command } from "commander";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { integerIn, numberIn, pauseOption } from "../options.js";
import { fail, note, warn } from "../output.js";

interface Flags extends AudioFlags {
  output: string;
  wake?: string;
  wakeTimeout?: number;
  spot?: boolean;
  pause?: number;
  takes?: string;
  pronunciations?: string;
  maxBytes?: number;
  network?: string;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

async function run(commands: string | undefined, flags: Flags): Promise<void> {
  const { compile } = await import("../../typed/compiling/compile.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const { saveModel } = await import("../../model/model.js");
  const { readTakes } = await import("../../audio/read-takes.js");
  await checkOutputs([flags.output], [commands, flags.takes, flags.pronunciations, flags.network]);
  const reading = { ...audioOptionsOf(flags), onBadFile: ({ message }: Error) => fail(message) };
  const takes = flags.takes === undefined ? undefined : await readTakes(flags.takes, reading);
  const model = await compile(commands, { ...flags, takes, onWarning: warn });
  await saveModel(flags.output, model);
  const { words, intents = [], slots = [], bytes } = model;
  const counts = [counted(words.length, "word"), counted(intents.length, "intent"), counted(slots.length, "slot")];
  note(`${flags.output}: ${counts.join(", ")}, ${bytes.length} bytes`);
}

export function register(program: Command): void {
  const command = program
    .command("compile")
    .description("make a model from commands typed as text, which anyone can then say")
    .argument("[commands]", "a text file with one command a line, or YAML with intents")
    .requiredOption("-o, --output <file>", "the model to write")
    .option("--wake <phrase>", "listen for this phrase before the commands, or with none, for it alone")
    .option("--wake-timeout <seconds>", "how long to wait for a command once awake (default: 5)", numberIn(0.1, 3600))
    .option("--spot", "report commands inside other talk too, not only between pauses")
    .addOption(pauseOption())
    .option("--takes <folder>", "add recorded commands, in any language: a subfolder of three to five takes for each")
    .option("--pronunciations <file>", "your own, in CMUdict's form")
    .option(
      "--max-bytes <n>",
      "the largest that the model may be, which may choose the small network",
      integerIn(1, 1 << 24),
    )
    .option("--network <name>", "full, small, or a network's file (default: the largest that fits)");
  addAudioOptions(command).action(run);
}
