import { Option, type Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import type { FeatureOptions } from "../../features/extract.js";
import { FEATURE_FORMATS, type FeatureFormat } from "../../features/settings.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { baudOption, deviceOption, integerIn, numberIn } from "../options.js";
import { fail, print } from "../output.js";

type Flags = AudioFlags &
  FeatureOptions & { model?: string; format?: FeatureFormat; output?: string; loadState?: string };

async function run(input: string, flags: Flags): Promise<void> {
  const { features } = await import("../../features/extract.js");
  const { encodeFeatures, writeFeatures } = await import("../../features/write.js");
  const { listRecordings } = await import("../../files/dataset.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const { output = "-", format } = flags;
  const options = { ...flags, ...audioOptionsOf(flags), state: flags.loadState };
  const entries = await listRecordings(input, options);
  if (entries[0].path !== input) {
    if (output === "-")
      throw new LifterError(input, "it stands for many recordings", "Name a folder for them with -o.");
    const { writeFeatureFolder } = await import("../../features/folder.js");
    const { withProgress } = await import("../progress.js");
    return withProgress("extracting", (onProgress) =>
      writeFeatureFolder(entries, output, { ...options, onProgress, onError: ({ message }) => fail(message) }),
    );
  }
  if (output !== "-") {
    await checkOutputs([output], [input, flags.model, flags.noise, flags.loadState]);
    return writeFeatures(output, await features(input, options), format);
  }
  if (format && format !== "csv" && process.stdout.isTTY) {
    throw new LifterError(format, "this format is binary", "Name a file with -o, or pipe the output.");
  }
  for await (const bytes of encodeFeatures(await features(input, options), format ?? "csv")) await print(bytes);
}

export function register(program: Command): void {
  const command = program
    .command("features")
    .description("write cepstra, compensated or not, for other tools")
    .argument("<input>", "an audio file or -, or a manifest or a folder")
    .option("--method <name>", "a feature-side method (default: the model's, or none)")
    .option("-m, --model <file>", "a model whose front end and method to use")
    .option("--train <data>", "clean speech for the method to learn from, when there is no model")
    .addOption(new Option("--format <name>", "(default: by the output's name, or csv)").choices(FEATURE_FORMATS))
    .option("-o, --output <path>", "a file, or a folder for many recordings (default: standard output)")
    .option("--lifter <length>", "sinusoidal liftering, 0 for none (default: 0, or the preset's)", integerIn(0, 1000))
    .option("--float", "compute with the float64 reference")
    .option("--keep-state", "carry what is learned about the room from each recording to the next")
    .option("--load-state <file>", "start from what `recognize --save-state` learned")
    .addOption(new Option("--noise <file>", "the noise alone, to use in place of tracking it").conflicts("loadState"))
    .addOption(deviceOption())
    .addOption(baudOption())
    .optionsGroup("Front end, when there is no model:")
    .addOption(new Option("--preset <name>", "another tool's settings").choices(["sphinx"]))
    .option("--rate <hz>", "8000 or 16000 (default: the higher that the audio reaches)", integerIn(8000, 16000))
    .addOption(new Option("--window <shape>", "(default: hamming)").choices(["hamming", "hann", "rectangular"]))
    .option("--window-ms <ms>", "the window's length (default: 25)", numberIn(2, 128))
    .option("--hop-ms <ms>", "from one frame to the next (default: 10)", numberIn(1, 128))
    .option("--pre-emphasis <factor>", "(default: 0.97)", numberIn(0, 1))
    .option("--filters <n>", "mel filters (default: 23 at 8 kHz, 26 at 16 kHz)", integerIn(1, 1000))
    .option("--low-hz <hz>", "where the first filter starts (default: 64)", numberIn(0, 8000))
    .option("--high-hz <hz>", "where the last filter ends (default: half the rate)", numberIn(0, 8000));
  addAudioOptions(command).action(run);
}
