import type { Command } from "commander";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { integerIn } from "../options.js";
import { fail, note, warn } from "../output.js";

interface Flags extends AudioFlags {
  output: string;
  method?: string;
  maxBytes?: number;
  grandVariance?: boolean;
}

async function run(data: string, flags: Flags): Promise<void> {
  const { inspectTakes } = await import("../../audio/takes.js");
  const { saveModel } = await import("../../model/model.js");
  const { readTakes } = await import("../../training/read-takes.js");
  const { train } = await import("../../training/train.js");
  const { withProgress } = await import("../progress.js");
  const takes = await readTakes(data, { ...audioOptionsOf(flags), onBadFile: (error) => fail(error.message) });
  inspectTakes(takes).forEach(warn);
  const model = await withProgress("training", (onProgress) => train(takes, { ...flags, onProgress }));
  await saveModel(flags.output, model);
  note(`${flags.output}: ${model.words.length} words, method ${model.method}, ${model.bytes.length} bytes`);
}

export function register(program: Command): void {
  const command = program
    .command("train")
    .description("train a model from recordings and their words")
    .argument("<data>", "a manifest, or a folder with one subfolder per word")
    .requiredOption("-o, --output <file>", "the model to write")
    .option("--method <name>", "how to cope with noise: see `lifter methods`")
    .option("--max-bytes <n>", "the largest that the model may be", integerIn(1, 1 << 24))
    .option("--grand-variance", "give every Gaussian one fixed variance");
  addAudioOptions(command).action(run);
}
