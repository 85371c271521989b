import type { Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { boardOption } from "../board-options.js";
import { baudOption, modelOption } from "../options.js";
import { print } from "../output.js";

type Flags = AudioFlags & { device: string; baud?: number; model?: string };

async function run(paths: string[], flags: Flags): Promise<void> {
  const { withBoard } = await import("../../board/open-board.js");
  const { verify } = await import("../../board/verify.js");
  const { readAudio } = await import("../../audio/read.js");
  const { listRecordings } = await import("../../files/dataset.js");
  const { loadModel } = await import("../../model/model.js");
  const { withProgress } = await import("../progress.js");
  const model = await loadModel(flags.model);
  const audio = { ...audioOptionsOf(flags), rate: model.frontEnd.rate };
  const inputs = [];
  for (const path of paths) {
    // Each input is heard three times, and a pipe can be read only once.
    if (path === "-") inputs.push({ name: "standard input", samples: (await readAudio(path, audio)).samples });
    else inputs.push(...(await listRecordings(path, audio)).map((entry) => entry.path));
  }
  if (paths.length > 0 && inputs.length === 0)
    throw new LifterError(paths[0], "it lists no audio", "Name a recording.");
  const options = { ...audio, inputs: paths.length > 0 ? inputs : undefined };
  const { frames, words } = await withBoard(flags.device, { model, baud: flags.baud }, (board) =>
    withProgress("verifying", (onProgress) => verify(board, model, { ...options, onProgress })),
  );
  await print(`${flags.device} matches the simulator with ${model.method}: ${frames} frames and ${words} words\n`);
}

export function register(program: Command): void {
  const command = program
    .command("verify")
    .description("prove that a board computes the same bits as the simulator")
    .argument("[input...]", "audio files, manifests or folders (default: built-in signals)")
    .addOption(boardOption())
    .addOption(baudOption())
    .addOption(modelOption());
  addAudioOptions(command).action(run);
}
