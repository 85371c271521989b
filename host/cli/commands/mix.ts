import { join } from "node:path";
import type { Command } from "commander";
import { HIGHEST_RATE, LOWEST_RATE } from "../../audio/samples.js";
import type { MixOptions } from "../../mix.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { addRoomOptions, integerIn, numberIn, padOption, seedOption } from "../options.js";
import { fail, print } from "../output.js";

type Flags = AudioFlags & MixOptions & { output: string };

async function run(input: string, flags: Flags): Promise<void> {
  const { mix, mixDataset, MIXED_MANIFEST } = await import("../../mix.js");
  const { listRecordings } = await import("../../files/dataset.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const options = { ...flags, ...audioOptionsOf(flags) };
  const entries = await listRecordings(input, options);
  if (entries[0].path === input) {
    const { encodeWav, writeWav } = await import("../../audio/write-wav.js");
    if (flags.output === "-") return print(encodeWav(await mix(input, options)));
    await checkOutputs([flags.output], [input, flags.noise, flags.impulse, flags.rival]);
    return writeWav(flags.output, await mix(input, options));
  }
  const { withProgress } = await import("../progress.js");
  await checkOutputs([join(flags.output, MIXED_MANIFEST)], [input]);
  const manifest = await withProgress("mixing", (onProgress) =>
    mixDataset(entries, flags.output, { ...options, onProgress, onError: ({ message }) => fail(message) }),
  );
  await print(`${manifest}\n`);
}

export function register(program: Command): void {
  const command = program
    .command("mix")
    .description("make noisy copies of clean speech")
    .argument("<input>", "an audio file, a manifest or a folder")
    .requiredOption("-o, --output <path>", "a WAV file or -, or a folder for the copies and their manifest.tsv")
    .option("--noise <noise>", "an audio file, or white, pink or engine")
    .option("--snr <dB>", "of the speech without its pauses to the noise", numberIn(-60, 120));
  addRoomOptions(command)
    .addOption(padOption(0))
    .addOption(seedOption())
    .option("--rate <hz>", "the copies' sample rate (default: the input's)", integerIn(LOWEST_RATE, HIGHEST_RATE));
  addAudioOptions(command).action(run);
}
