import { type Command, Option } from "commander";
import type { Take } from "../../audio/takes.js";
import { addAudioOptions, type AudioFlags, audioOptionsOf } from "../audio-options.js";
import { collect, integerIn, listOf, numberIn, pauseOption, wakeSensitivityOption } from "../options.js";
import { fail, note, warn } from "../output.js";

interface Flags extends AudioFlags {
  output: string;
  method?: string;
  maxBytes?: number;
  rate?: string;
  vocabulary?: string[];
  sentences?: boolean;
  wake?: string[];
  wakeSensitivity?: Record<string, number>;
  wakeTimeout?: number;
  spot?: boolean;
  pause?: number;
  states?: number;
  mixtures?: number;
  grandVariance?: boolean;
  localNoise?: boolean;
  noise?: string;
  epochs?: number;
  verifier?: boolean;
  credits?: string;
}

async function run(data: string[], flags: Flags): Promise<void> {
  const { readAudio } = await import("../../audio/read.js");
  const { inspectTakes } = await import("../../audio/takes.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const { listRecordings } = await import("../../files/dataset.js");
  const { findMethod } = await import("../../model/methods.js");
  const { saveModel } = await import("../../model/model.js");
  const { readTakes } = await import("../../audio/read-takes.js");
  const { train } = await import("../../whole-word/train.js");
  const { withProgress } = await import("../progress.js");
  if (flags.method !== undefined) findMethod(flags.method);
  await checkOutputs([flags.output], [...data, flags.noise]);
  const audioOptions = audioOptionsOf(flags);
  const noiseFiles = flags.noise === undefined ? [] : await listRecordings(flags.noise, audioOptions);
  const noises = await Promise.all(noiseFiles.map(({ path }) => readAudio(path, audioOptions)));
  let takes: Take[] = [];
  for (const path of data)
    takes = takes.concat(await readTakes(path, { ...audioOptions, onBadFile: (error) => fail(error.message) }));
  const wanted = (word: string): boolean => flags.vocabulary?.includes(word) ?? true;
  inspectTakes(takes.map((take) => ({ ...take, words: take.words.filter(wanted) }))).forEach(warn);

  const frontEnd = flags.rate === undefined ? {} : { rate: Number(flags.rate) };
  const model = await withProgress("training", (onProgress) =>
    train(takes, { ...flags, frontEnd, noises, onProgress, onWarning: warn }),
  );
  await saveModel(flags.output, model);
  note(`${flags.output}: ${model.words.length} words, method ${model.method}, ${model.bytes.length} bytes`);
}

export function register(program: Command): void {
  const command = program
    .command("train")
    .description("train a model from recordings and their words")
    .argument("<data...>", "manifests, or folders with one subfolder per word")
    .requiredOption("-o, --output <file>", "the model to write")
    .option("--method <name>", "how to cope with noise: see `lifter methods` (default: vts)")
    .option("--max-bytes <n>", "the largest that the model may be", integerIn(1, 1 << 24))
    .addOption(
      new Option("--rate <hz>", "the model's sample rate (default: what suits the takes)").choices(["8000", "16000"]),
    )
    .option(
      "--vocabulary <words>",
      "learn only these words, cutting them out of sentences",
      listOf((word) => word.normalize("NFC")),
    )
    .option("--sentences", "learn the words of repeated phrases one by one, not each phrase as a command")
    .option("--wake <word>", "one of the commands, which must be heard before the others; repeatable", collect)
    .addOption(wakeSensitivityOption())
    .option("--wake-timeout <seconds>", "how long to wait for a command once awake (default: 5)", numberIn(0.1, 3600))
    .option("--spot", "report commands inside other talk too, not only between pauses")
    .addOption(pauseOption())
    .option("--states <n>", "the states of every word (default: by its length)", integerIn(3, 24))
    .option("--mixtures <n>", "the most Gaussians in a state (default: by its data)", integerIn(1, 32))
    .option("--grand-variance", "give every Gaussian one fixed variance")
    .option("--local-noise", "take the noise from just before the speech, not from the last second of pauses")
    .option("--noise <audio>", "vts: a file, folder or manifest of noise to train with")
    .option("--epochs <n>", "vts: the noisy copies to make of each take", integerIn(0, 1000))
    .option("--no-verifier", "vts: save 4 KB on an Espruino board, at the cost of far more false reports")
    .option("--credits <text>", "the data's source and licence, to keep in the model");
  addAudioOptions(command).action(run);
}
