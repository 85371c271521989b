import { type Command, InvalidArgumentError, Option } from "commander";
import type { Fault } from "../../testing/expectation.js";
import type { Limit, TestOptions, TestRun } from "../../testing/run-tests.js";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { sensitivityOption } from "../board-options.js";
import { addRoomOptions, baudOption, deviceOption, intentsOption, modelOption, numberIn } from "../options.js";
import { seedOption, wakeSensitivityOption, wordsOption } from "../options.js";
import { note, print, printable } from "../output.js";

interface Flags extends AudioFlags, Omit<TestOptions, "intents"> {
  model?: string;
  intents?: string;
  maxMissed?: Limit;
  maxWrong?: Limit;
  maxFalse?: Limit;
  junit?: string;
  json?: boolean;
}

function limitOption(fault: Fault, rows: string): Option {
  return new Option(`--max-${fault} <n>`, `how many ${rows}, or a share such as 5% (default: 0)`).argParser((text) => {
    if (/^\d+$/.test(text)) return Number(text);
    if (/^\d+(\.\d+)?%$/.test(text) && parseFloat(text) <= 100) return text;
    throw new InvalidArgumentError("Give a whole number, or a share such as 5%.");
  });
}

function summaryOf({ passed, faults, rows }: TestRun): string {
  const count = (wanted: string): number => rows.filter(({ result }) => result === wanted).length;
  const parts = Object.entries(faults).map(
    ([fault, { count, allowed }]) => `${count} ${fault}${allowed > 0 ? ` (${allowed} allowed)` : ""}`,
  );
  if (count("error") > 0) parts.push(`${count("error")} unreadable`);
  return `${passed ? "passed" : "FAILED"}: ${count("right")} of ${rows.length} right, ${parts.join(", ")}`;
}

async function run(manifest: string, flags: Flags): Promise<void> {
  const { splitNames } = await import("../../board/cues.js");
  const { checkOutputs, writeFileAtomic } = await import("../../files/atomic.js");
  const { readDataset } = await import("../../files/dataset.js");
  const { tsvLine } = await import("../../files/tables.js");
  const { loadModel } = await import("../../model/model.js");
  const { runTests } = await import("../../testing/run-tests.js");
  const { withProgress } = await import("../progress.js");
  const model = await loadModel(flags.model);
  const recordings = flags.junit === undefined ? [] : (await readDataset(manifest)).map(({ path }) => path);
  await checkOutputs([flags.junit], [manifest, flags.model, flags.noise, flags.impulse, flags.rival, ...recordings]);
  let done = 0;
  const tested = await withProgress("testing", (onProgress) =>
    runTests(model, manifest, {
      ...flags,
      ...audioOptionsOf(flags),
      intents: flags.intents === undefined ? undefined : splitNames(flags.intents, model),
      limits: { missed: flags.maxMissed, wrong: flags.maxWrong, false: flags.maxFalse },
      async onRow({ name, result, message }, count) {
        if (message !== undefined && !flags.json) await print(printable(tsvLine([name, result, message])));
        onProgress(++done, count);
      },
    }),
  );
  if (!tested.passed) process.exitCode = 1;
  if (flags.junit !== undefined) {
    const { junitXml } = await import("../../testing/junit.js");
    await writeFileAtomic(flags.junit, junitXml(tested, manifest));
  }
  if (flags.json) note(summaryOf(tested));
  await print(`${flags.json ? JSON.stringify(tested) : summaryOf(tested)}\n`);
}

export function register(program: Command): void {
  const command = program
    .command("test")
    .description("listen to recordings, and fail if their intents and slots are not those of their sentences")
    .argument("<manifest>", "rows of path<TAB>sentence, with no sentence for audio that must be ignored")
    .addOption(modelOption())
    .addOption(wordsOption())
    .addOption(sensitivityOption())
    .addOption(wakeSensitivityOption())
    .addOption(intentsOption())
    .option("--awake", "hear the rows that must be ignored as if after the wake phrase")
    .option("--push-to-talk", "hear each recording as one press of a button")
    .addOption(limitOption("missed", "commands may be missed"))
    .addOption(limitOption("wrong", "commands may be taken for others"))
    .addOption(limitOption("false", "rows may draw a report of what nobody said"))
    .option("--junit <file>", "write the results as JUnit XML")
    .option("--json", "print every row's result as JSON")
    .addOption(deviceOption())
    .addOption(baudOption())
    .option("--noise <noise>", "add an audio file, or white, pink or engine")
    .option("--snr <dB>", "of the speech without its pauses to the noise", numberIn(-60, 120));
  addRoomOptions(command)
    .option("--pad <seconds>", "time to add at each end (default: 0.5 with noise or a room, else 0)", numberIn(0, 60))
    .addOption(seedOption());
  addAudioOptions(command).action(run);
}
