import type { Command } from "commander";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { fail, note, warn } from "../output.js";

interface Flags extends AudioFlags {
  model: string;
  clean: string;
  noisy: string;
  output: string;
}

async function run(flags: Flags): Promise<void> {
  const { checkOutputs } = await import("../../files/atomic.js");
  const { loadModel, saveModel } = await import("../../model/model.js");
  const { calibrate, checkCalibrates } = await import("../../whole-word/calibrate.js");
  const { readPairs } = await import("../../whole-word/read-pairs.js");
  const { withProgress } = await import("../progress.js");
  await checkOutputs([flags.output], [flags.clean, flags.noisy]);
  const model = await loadModel(flags.model);
  checkCalibrates(model, flags.model);
  const { rate } = model.frontEnd;
  const pairs = await readPairs(flags.clean, flags.noisy, {
    ...audioOptionsOf(flags),
    rate,
    onBadFile: (error) => fail(error.message),
  });
  const calibrated = await withProgress("calibrating", (onProgress) =>
    calibrate(model, pairs, { onProgress, onWarning: warn }),
  );
  await saveModel(flags.output, calibrated);
  note(`${flags.output}: ${model.method} calibrated`);
}

export function register(program: Command): void {
  const command = program
    .command("calibrate")
    .description("teach an sdcn or fcdcn model a room, from speech recorded both clean and there")
    .requiredOption("-m, --model <file>", "the model to calibrate")
    .requiredOption("--clean <data>", "the clean recordings: a file, a folder or a manifest")
    .requiredOption("--noisy <data>", "the same speech in the room, with the same file names or in the same order")
    .requiredOption("-o, --output <file>", "the model to write");
  addAudioOptions(command).action(run);
}
