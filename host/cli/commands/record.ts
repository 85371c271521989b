import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { Option, type Command } from "commander";
import { boardOption } from "../board-options.js";
import { baudOption, integerIn, numberIn } from "../options.js";
import { note, print, warn } from "../output.js";

interface Flags {
  output: string;
  device: string;
  baud?: number;
  takes: number;
  seconds: number;
  rate: string;
}

/** Time to read the prompt when there is no keyboard to wait for. */
const PAUSE_MS: number = 700;

async function prompt(word: string, take: number, takes: number): Promise<void> {
  note(`"${word}", take ${take} of ${takes}${process.stdin.isTTY ? ": press Enter, then say it" : ""}`);
  if (!process.stdin.isTTY) return sleep(PAUSE_MS).then(() => note("say it now"));
  const keyboard = createInterface({ input: process.stdin, terminal: false });
  await new Promise((resolve) => keyboard.once("line", resolve).once("close", () => resolve(undefined)));
  keyboard.close();
}

async function run(words: string[], flags: Flags): Promise<void> {
  const { withBoard } = await import("../../board/open-board.js");
  const { record } = await import("../../board/record.js");
  const options = { ...flags, rate: Number(flags.rate), onPrompt: prompt, onWarning: warn };
  await withBoard(flags.device, { baud: flags.baud }, async (board) => {
    for await (const path of record(board, flags.output, words, options)) await print(`${path}\n`);
  });
}

export function register(program: Command): void {
  program
    .command("record")
    .description("record takes of each word through a board's microphone, into the folders that train reads")
    .argument("<word...>", "the words to ask for")
    .requiredOption("-o, --output <folder>", "gets a subfolder per word; earlier takes are kept")
    .option("--takes <n>", "of each word", integerIn(1, 1000), 5)
    .option("--seconds <s>", "the length of each take", numberIn(0.2, 600), 1.5)
    .addOption(new Option("--rate <hz>", "the sample rate").choices(["8000", "16000"]).default("8000"))
    .addOption(boardOption())
    .addOption(baudOption())
    .action(run);
}
