// Listens at several sensitivities: to the test speech for misses, and to a background for false reports.
import { LifterError } from "../../device/errors.js";
import { mixSpeech, type MixSettings } from "../../sim/mixing.js";
import { type AudioOptions, openAudio } from "../audio/read.js";
import { listRecordings } from "../files/dataset.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import type { Utterance } from "../utterances.js";
import type { Evaluation, ListeningPoint } from "./evaluation.js";
import type { EvaluateOptions } from "./options.js";
import { alignWords, countErrors, totalErrors } from "./scoring.js";

interface Listener {
  model: Model;
  words?: number;
}

export interface MissesJob extends Listener {
  sensitivities: number[];
  clips: { samples: Int16Array; seed: number; said: string[] }[];
  mixing?: MixSettings;
  keepState: boolean;
}

export interface FalseReportsJob extends Listener {
  sensitivity: number;
  path: string;
  raw?: AudioOptions["raw"];
}

export interface ListeningRate extends ListeningPoint {
  method: string;
  missedPercent: number;
  falsePerHour: number;
}

const DEFAULT_SENSITIVITIES: number[] = [20, 30, 40, 50, 60, 70, 80];

export function sensitivitiesOf({ sensitivities = DEFAULT_SENSITIVITIES }: EvaluateOptions): number[] {
  if (sensitivities.length === 0 || sensitivities.some((value) => !Number.isInteger(value) || value < 0 || value > 100))
    throw new LifterError("--sensitivities", "they are out of range", "Give whole numbers from 0 to 100.");
  return [...new Set(sensitivities)].sort((a, b) => a - b);
}

/** The background's files, each of which has been found to hold audio. */
export async function listBackgrounds(options: EvaluateOptions): Promise<string[]> {
  const { backgrounds = [], raw } = options;
  if (backgrounds.length === 0) {
    if (!options.sensitivities) return [];
    throw new LifterError("--sensitivities", "they apply only with a background", "Give --background AUDIO too.");
  }
  sensitivitiesOf(options);
  if (options.shard && options.shard.count > 1)
    throw new LifterError("--background", "it cannot be cut into shards", "Measure it in a run of its own.");
  if (backgrounds.includes("-"))
    throw new LifterError("--background", "standard input can be heard only once", "Save it to a file first.");
  const paths: string[] = [];
  for (const input of backgrounds) paths.push(...(await listRecordings(input, options)).map(({ path }) => path));
  for (const path of paths) {
    const chunks = (await openAudio(path, { raw, onWarning: options.onWarning }))[Symbol.asyncIterator]();
    if ((await chunks.next()).done) throw new LifterError(path, "this background is empty", "Record it again.");
    await chunks.return?.();
  }
  return paths;
}

/** What an app would act on. Waking counts as the wake phrase's words. */
const reportsOf = (utterances: Utterance[]): string[] =>
  utterances.map(({ words, wakePhrase }) => wakePhrase ?? words.map(({ word }) => word).join(" ")).filter(Boolean);

/** For each sensitivity, the recordings that were not reported as exactly their words. */
export function countMisses(job: MissesJob, report: (fraction: number) => void): number[] {
  const { model, words } = job;
  const simulators = job.sensitivities.map(
    (sensitivity) => new Simulator(model, { listening: true, words, sensitivity }),
  );
  const misses = simulators.map(() => 0);
  job.clips.forEach(({ samples, seed, said }, place) => {
    const noisy = job.mixing ? mixSpeech(samples, { ...job.mixing, seed }).noisy : samples;
    simulators.forEach((simulator, at) => {
      const heard = reportsOf([...simulator.push(noisy), ...simulator.finish()]);
      if (totalErrors(countErrors(alignWords(said, heard))) > 0) misses[at]++;
      simulator.reset(job.keepState ? simulator.environment() : undefined);
    });
    report((place + 1) / job.clips.length);
  });
  return misses;
}

/** The file is streamed, so it may be of any length. */
export async function countFalseReports(job: FalseReportsJob): Promise<{ reports: number; seconds: number }> {
  const { model, words, sensitivity } = job;
  const simulator = new Simulator(model, { listening: true, words, sensitivity });
  let [reports, length] = [0, 0];
  for await (const samples of await openAudio(job.path, { raw: job.raw, rate: model.frontEnd.rate })) {
    reports += reportsOf(simulator.push(samples)).length;
    length += samples.length;
  }
  return { reports: reports + reportsOf(simulator.finish()).length, seconds: length / model.frontEnd.rate };
}

/** A row for each method and sensitivity. There are none without a background. */
export function listeningRates({ listening = [], methods }: Evaluation): ListeningRate[] {
  return listening.flatMap((points, at) =>
    points.map((point) => ({
      method: methods[at].name,
      ...point,
      missedPercent: (100 * point.missed) / Math.max(1, point.recordings),
      falsePerHour: point.seconds > 0 ? (3600 * point.falseReports) / point.seconds : 0,
    })),
  );
}
