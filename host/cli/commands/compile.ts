import type { Command } from "commander";
import type { Rival } from "../../typed/compiling/rivals.js";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { collect, integerIn, numberIn, pauseOption, wakeSensitivityOption } from "../options.js";
import { fail, note, print, warn } from "../output.js";

interface Flags extends AudioFlags {
  output: string;
  wake?: string[];
  wakeSensitivity?: Record<string, number>;
  wakeTimeout?: number;
  spot?: boolean;
  pause?: number;
  takes?: string;
  pronunciations?: string;
  maxBytes?: number;
  network?: string;
  allSentences?: boolean;
  rivals: boolean;
  listRivals?: boolean;
}

const EXAMPLES: number = 5;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

async function run(commands: string[], flags: Flags): Promise<void> {
  const { compile } = await import("../../typed/compiling/compile.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const { saveModel } = await import("../../model/model.js");
  const { readTakes } = await import("../../audio/read-takes.js");
  const { tsvLine } = await import("../../files/tables.js");
  const { ownFiles } = await import("../../typed/commands/sources.js");
  await checkOutputs([flags.output], [...ownFiles(commands), flags.takes, flags.pronunciations, flags.network]);
  const reading = { ...audioOptionsOf(flags), onBadFile: ({ message }: Error) => fail(message) };
  const takes = flags.takes === undefined ? undefined : await readTakes(flags.takes, reading);
  let rivals: Rival[] = [];
  const model = await compile(commands, { ...flags, takes, onWarning: warn, onRivals: (added) => (rivals = added) });
  await saveModel(flags.output, model);
  if (flags.listRivals) await print(rivals.map(({ kind, said, instead }) => tsvLine([kind, said, instead])).join(""));
  const { words, intents = [], slots = [], bytes } = model;
  const counts = [counted(words.length, "word"), counted(intents.length, "intent"), counted(slots.length, "slot")];
  note(`${flags.output}: ${counts.join(", ")}, ${bytes.length} bytes`);
  const { exampleSentences } = await import("../../typed/sentences/examples.js");
  const examples = exampleSentences(model, EXAMPLES).map(({ text }) => `\n  ${text}`);
  if (examples.length > 0)
    note(`It accepts, for example:${examples.join("")}\n\`lifter inspect\` lists more, and tries yours.`);
}

export function register(program: Command): void {
  const command = program
    .command("compile")
    .description("make a model from commands typed as text, which anyone can then say")
    .argument("[commands...]", "files or folders, merged: lists, tables, YAML, a house, or OHF-Voice/intents")
    .requiredOption("-o, --output <file>", "the model to write")
    .option(
      "--wake <phrase>",
      "listen for this phrase before the commands, or with none, for it alone; repeatable",
      collect,
    )
    .addOption(wakeSensitivityOption())
    .option("--wake-timeout <seconds>", "how long to wait for a command once awake (default: 5)", numberIn(0.1, 3600))
    .option("--spot", "report commands inside other talk too, not only between pauses")
    .addOption(pauseOption())
    .option("--no-rivals", "add no opposites, negations or words that sound like the commands' own")
    .option("--list-rivals", "print kind<TAB>what is said<TAB>the word in whose place, for each rival that was added")
    .option("--takes <folder>", "add recorded commands, in any language: a subfolder of three to five takes for each")
    .option(
      "--all-sentences",
      "of OHF-Voice/intents, take every sentence, not only the lean ones that the house can use",
    )
    .option("--pronunciations <file>", "your own, in CMUdict's form")
    .option(
      "--max-bytes <n>",
      "the largest that the model may be, which may choose the small network",
      integerIn(1, 1 << 24),
    )
    .option("--network <name>", "full, small, or a network's file (default: the largest that fits)");
  addAudioOptions(command).action(run);
}
