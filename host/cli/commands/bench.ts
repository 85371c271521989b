import type { Command } from "commander";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { modelOption, wordsOption } from "../options.js";
import { fail, print } from "../output.js";

interface Flags extends AudioFlags {
  model?: string;
  words?: number;
  recognize?: boolean;
  methods?: boolean;
  train?: string;
  functions?: boolean;
  json?: boolean;
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { bench } = await import("../../bench/bench.js");
  const { benchReport } = await import("../../bench/report.js");
  const { listRecordings } = await import("../../files/dataset.js");
  const { loadModel } = await import("../../model/model.js");
  const { readTakes } = await import("../../audio/read-takes.js");
  const { withProgress } = await import("../progress.js");
  const reading = { ...audioOptionsOf(flags), onError: ({ message }: Error) => fail(message) };
  const model = await loadModel(flags.model);
  const inputs: string[] = [];
  for (const path of paths) for (const entry of await listRecordings(path, reading)) inputs.push(entry.path);
  const methods =
    flags.train === undefined
      ? flags.methods
      : await readTakes(flags.train, { ...reading, onBadFile: reading.onError });
  const result = await withProgress("measuring", (onProgress) =>
    bench(model, { ...reading, inputs, methods, words: flags.words, listening: !flags.recognize, onProgress }),
  );
  await print(flags.json ? `${JSON.stringify(result, null, 2)}\n` : benchReport(result, flags.functions ?? false));
}

export function register(program: Command): void {
  const command = program
    .command("bench")
    .description("count instructions, flash and RAM on an emulated Cortex-M4, M0, M55 and RISC-V")
    .argument("[input...]", "audio files, manifests or folders, each file from a cold start (default: made-up speech)")
    .addOption(modelOption())
    .addOption(wordsOption())
    .option("--recognize", "take each file as one utterance, as `recognize` does, instead of listening to it")
    .option("--methods", "also train every method on five made-up words, and measure each")
    .option("--train <data>", "as --methods, but train on this manifest or folder")
    .option("--functions", "also print the profile by function")
    .option("--json", "print everything as JSON");
  addAudioOptions(command).action(run);
}
