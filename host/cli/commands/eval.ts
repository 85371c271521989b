import { extname } from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import type { EvaluateOptions } from "../../evaluation/evaluate.js";
import type { Evaluation } from "../../evaluation/evaluation.js";
import type { Shard } from "../../evaluation/plan.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { addRoomOptions, integerIn, listOf, numberIn, padOption, seedOption, wordsOption } from "../options.js";
import { fail, print } from "../output.js";

const FORMATS = ["table", "csv", "json"] as const;

interface Flags extends AudioFlags, EvaluateOptions {
  model?: string[];
  score?: string[];
  noise?: string[];
  calibrationNoise?: string[];
  snr?: number[];
  background?: string[];
  merge?: string[];
  format?: (typeof FORMATS)[number];
  output?: string;
  saveHeard?: string;
  report?: string;
}

function parseShard(text: string): Shard {
  const [number, count] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text) ?? []).slice(1).map(Number);
  if (!(number >= 1 && number <= count)) throw new InvalidArgumentError("Give a part and a whole, from 1/4 to 4/4.");
  return { number, count };
}

async function obtain(data: string | undefined, flags: Flags): Promise<Evaluation> {
  if (flags.merge && data === undefined) {
    const { mergeEvaluations, readEvaluation } = await import("../../evaluation/merge.js");
    const shards: Evaluation[] = [];
    for (const path of flags.merge) shards.push(await readEvaluation(path));
    return mergeEvaluations(shards, flags.merge);
  }
  if (flags.merge || data === undefined) {
    throw new LifterError("eval", "it needs either test data or --merge", "Put the test data before the options.");
  }
  const { evaluate } = await import("../../evaluation/evaluate.js");
  const { withProgress } = await import("../progress.js");
  return withProgress("evaluating", (onProgress) =>
    evaluate(data, {
      ...flags,
      ...audioOptionsOf(flags),
      models: flags.model,
      hypotheses: flags.score,
      noises: flags.noise,
      calibrationNoises: flags.calibrationNoise,
      snrs: flags.snr,
      backgrounds: flags.background,
      onProgress,
      onError: ({ message }) => fail(message),
    }),
  );
}

async function run(data: string | undefined, flags: Flags): Promise<void> {
  const { checkOutputs, writeFileAtomic } = await import("../../files/atomic.js");
  const { EVALUATION_WRITERS, hypothesesOf } = await import("../../evaluation/formats.js");
  const { saveHeard, report, shard } = flags;
  const output = flags.output === "-" ? undefined : flags.output;
  const named = FORMATS.find((name) => `.${name}` === extname(output ?? "").toLowerCase());
  const format = flags.format ?? named ?? (shard ? "json" : "table");
  const inputs = [
    data,
    flags.train,
    flags.impulse,
    flags.rival,
    flags.model,
    flags.score,
    flags.noise,
    flags.background,
    flags.merge,
  ].flat();
  await checkOutputs([output, saveHeard, report], inputs);
  const evaluation = await obtain(data, flags);
  const text = EVALUATION_WRITERS[format](evaluation);
  // The files come first, since a closed pipe ends the command.
  if (output !== undefined) await writeFileAtomic(output, text);
  if (saveHeard !== undefined) await writeFileAtomic(saveHeard, hypothesesOf(evaluation));
  if (report !== undefined) await (await import("../../report/report.js")).writeReport(report, evaluation);
  if (output === undefined) await print(text);
}

export function register(program: Command): void {
  const command = program
    .command("eval")
    .description("measure word error by method, noise and SNR")
    .argument("[data]", "the test speech: a manifest, or a folder with one subfolder per word")
    .optionsGroup("What to score (default: the bundled digit model):")
    .option("--train <data>", "speech to train the methods on")
    .option("--methods <list>", "comma-separated names, or all (default: none and the default)", listOf(String))
    .option("-m, --model <file...>", "ready models")
    .option("--score <file...>", "path<TAB>words lines from any recogniser")
    .optionsGroup("Conditions (default: the recordings as they are):")
    .option("--noise <noise...>", "audio files, folders, or white, pink or engine")
    .option("--snr <list>", "comma-separated, in dB (default: 20,15,10,5,0)", listOf(numberIn(-60, 120)));
  addRoomOptions(command)
    .option("--calibration-noise <noise...>", "one per noise, for sdcn and fcdcn (default: the same)")
    .addOption(padOption(0.3))
    .addOption(seedOption())
    .addOption(wordsOption())
    .option("--keep-state", "carry what is learned from each recording to the next of a condition")
    .optionsGroup("Listening:")
    .option("--background <audio...>", "talk or sounds with no command: gives misses against false reports an hour")
    .option("--sensitivities <list>", "comma-separated (default: 20,30,40,50,60,70,80)", listOf(integerIn(0, 100)))
    .optionsGroup("Results:")
    .addOption(new Option("--format <name>", "(default: by the output's name, or table)").choices(FORMATS))
    .option("-o, --output <file>", "where to write them (default: standard output)")
    .addOption(new Option("--report <file>", "also write an HTML page with charts").conflicts("shard"))
    .option("--save-heard <file>", "also write the words heard in every recording")
    .optionsGroup("Large runs:")
    .option("--threads <n>", "(default: one per core)", integerIn(1, 256))
    .option("--shard <k/n>", "run only part k of n, and write JSON", parseShard)
    .addOption(
      new Option("--merge <file...>", "join the JSON of all the shards, or show a whole run's again").conflicts([
        ...["train", "methods", "model", "score", "noise", "snr", "impulse", "words", "keepState", "shard"],
        ...["background", "sensitivities", "distance", "rival", "rivalLevel"],
      ]),
    );
  addAudioOptions(command).action(run);
}
