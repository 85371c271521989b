import { availableParallelism } from "node:os";
import { basename } from "node:path";
import { LifterError } from "../../device/errors.js";
import { findMethod } from "../model/methods.js";
import { EVALUATION_FORMAT, EVALUATION_VERSION, type Evaluation } from "./evaluation.js";
import { digestOf, expandNoises, methodsToTrain, readContenders, readTestData } from "./inputs.js";
import { listBackgrounds } from "./listening.js";
import type { EvaluateOptions } from "./options.js";
import { blocksOf, chooseExample, mixedConditions, recordedConditions } from "./plan.js";
import { changesRoom, checkRoom, DEFAULT_RIVAL_LEVEL, loadRoom } from "./room.js";
import { Runner } from "./runner.js";
import { loadNoise } from "./sources.js";

export type { EvaluateOptions };

const DEFAULT_SNRS: number[] = [20, 15, 10, 5, 0];
const CHECKING_RATE: number = 8000;

function checkCombination(options: EvaluateOptions, noises: string[], calibrationNoises: string[]): void {
  checkRoom(options);
  if (options.snrs && noises.length === 0) {
    throw new LifterError("--snr", "there is no noise to add", "Give --noise with files, or white, pink or engine.");
  }
  if (calibrationNoises.length !== noises.length) {
    const problem = `${calibrationNoises.length} are given for ${noises.length} noises`;
    throw new LifterError("--calibration-noise", problem, "Give one for each, in the same order.");
  }
  if (options.hypotheses?.length && (noises.length > 0 || changesRoom(options))) {
    throw new LifterError(
      "--score",
      "those words were heard with nothing added",
      "Leave out --noise, --impulse, --distance and --rival.",
    );
  }
}

async function measure(data: string, options: EvaluateOptions): Promise<Evaluation> {
  const { train, impulse, pad = 0.3, seed = 1, words, keepState = false, shard = { number: 1, count: 1 } } = options;
  const noises = await expandNoises(options.noises ?? []);
  const calibrationNoises = options.calibrationNoises ? await expandNoises(options.calibrationNoises) : noises;
  checkCombination(options, noises, calibrationNoises);
  const backgrounds = await listBackgrounds(options);
  const digests: string[] = [];
  for (const noise of new Set([...noises, ...calibrationNoises])) {
    digests.push(digestOf(await loadNoise(noise, CHECKING_RATE, options)));
  }
  const room = await loadRoom(options, CHECKING_RATE);
  for (const samples of [room.impulse, room.rival]) if (samples) digests.push(digestOf(samples));

  const needsAudio = !options.hypotheses?.length || methodsToTrain(options).length + (options.models?.length ?? 0) > 0;
  const recordings = await readTestData(data, options, needsAudio);
  const contenders = await readContenders(recordings, options);
  if (backgrounds.length > 0 && contenders.every(({ heard }) => heard))
    throw new LifterError("--background", "there is no model to listen with", "Give --model or --train too.");
  const snrs = [...new Set(options.snrs ?? DEFAULT_SNRS)].sort((a, b) => b - a);
  const mixed = noises.length > 0 || changesRoom(options);
  const conditions = mixed
    ? mixedConditions(recordings.length, noises, snrs, changesRoom(options))
    : recordedConditions(recordings);
  const blocks = blocksOf(contenders.length, conditions, keepState, shard);
  const example = chooseExample(conditions);

  const nameOf = (path: string | undefined): string | null => (path === undefined ? null : basename(path));
  const settings = { data: basename(data), train: nameOf(train), impulse: nameOf(impulse) };
  const { distance, rival, rivalLevel = DEFAULT_RIVAL_LEVEL } = options;
  const tried = {
    ...{ pad: mixed ? pad : 0, seed, words: words ?? null, keepState },
    ...(distance !== undefined && { distance }),
    ...(rival !== undefined && { rival: { name: basename(rival), level: rivalLevel } }),
  };
  const identity = [
    [tried, digests, conditions, recordings.map(({ digest, words: said }) => [digest, said])],
    contenders.map(({ name, model, heard }) => [name, model?.checksum, heard]),
  ];
  const evaluation: Evaluation = {
    format: EVALUATION_FORMAT,
    version: EVALUATION_VERSION,
    run: "",
    shards: { count: shard.count, done: [shard.number] },
    settings: { ...settings, ...tried },
    methods: contenders.map(({ name, method, model }) => ({
      name,
      checksum: model?.checksum ?? null,
      ...(mixed && method && findMethod(method).needsCalibration && { calibrated: true }),
    })),
    conditions,
    recordings: recordings.map(({ name, words: said }) => ({ path: name, text: said.join(" ") })),
    heard: contenders.map(() => conditions.map((condition) => condition.recordings.map(() => null))),
    example: { ...example, spectrograms: [] },
  };
  const threads = options.threads ?? availableParallelism();
  const runner = new Runner(
    evaluation,
    { ...options, noises, calibrationNoises, backgrounds, threads, mixed },
    recordings,
    contenders,
  );
  evaluation.run = digestOf(JSON.stringify([identity, await runner.readTrainingData()]));
  await runner.run(blocks);
  return evaluation;
}

/** Measures word error for methods by noises by SNRs. The result does not depend on threads or shards. */
export async function evaluate(data: string, options: EvaluateOptions = {}): Promise<Evaluation> {
  const { onWarning, onError } = options;
  const warnings = new Set<string>();
  const evaluation = await measure(data, {
    ...options,
    onWarning: (message) => (warnings.add(message), onWarning?.(message)),
    onError: onError && ((error) => (warnings.add(`left out: ${error.message}`), onError(error))),
  });
  return warnings.size > 0 ? { ...evaluation, warnings: [...warnings].sort() } : evaluation;
}
