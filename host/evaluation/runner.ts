// Does an evaluation's slow work on a pool of threads: training, calibrating and listening.
import { mixSeeds, type MixSettings } from "../../sim/mixing.js";
import { readAudio, resampleAudio } from "../audio/read.js";
import { readTakes } from "../audio/read-takes.js";
import { inspectTakes, type Take } from "../audio/takes.js";
import { splitWords, wordKey } from "../files/words.js";
import { findMethod } from "../model/methods.js";
import type { Model } from "../model/model.js";
import { conditionName, type Condition, type Evaluation, type Spectrogram } from "./evaluation.js";
import { digestOf, type Contender, type TestRecording } from "./inputs.js";
import type { Clip, Report } from "./jobs.js";
import { sensitivitiesOf } from "./listening.js";
import type { EvaluateOptions } from "./options.js";
import { CLEAN, noiseNames, type Block } from "./plan.js";
import { Pool } from "./pool.js";
import { loadRoom } from "./room.js";
import { loadNoise } from "./sources.js";

interface RunnerOptions extends EvaluateOptions {
  noises: string[];
  calibrationNoises: string[];
  /** Files. */
  backgrounds: string[];
  threads: number;
  /** Whether anything is added to the recordings. */
  mixed: boolean;
}

const CALIBRATION_SECONDS: number = 300;
/** Keeps calibration's stretches of noise apart from the test's. */
const CALIBRATION_SEED: number = -1;

export class Runner {
  private readonly pool: Pool;
  private readonly cache = new Map<string, Promise<unknown>>();
  private takes: Take[] = [];

  constructor(
    private readonly evaluation: Evaluation,
    private readonly options: RunnerOptions,
    private readonly recordings: TestRecording[],
    private readonly contenders: Contender[],
  ) {
    this.pool = new Pool(options.threads, options.signal);
  }

  /** Returns a digest of it. */
  async readTrainingData(): Promise<string> {
    const { train, onError, onWarning } = this.options;
    if (train === undefined) return "";
    this.takes = await readTakes(train, { ...this.options, onBadFile: onError });
    for (const warning of inspectTakes(this.takes)) onWarning?.(warning);
    const digests = this.takes.map(({ audio }) => digestOf(audio.samples));
    const known = new Set(digests);
    const seen = this.recordings.filter(({ digest }) => known.has(digest)).length;
    if (seen > 0) onWarning?.(`${seen} test recordings are in the training data too, so the errors will look too few`);
    return digestOf(JSON.stringify([digests, this.takes.map(({ words }) => words)]));
  }

  async run(blocks: Block[]): Promise<void> {
    try {
      const untrained = [...new Set(blocks.map(({ method }) => method))].filter((at) => this.contenders[at].method);
      await this.inParallel("training", untrained, async (at, report) => {
        const contender = this.contenders[at];
        contender.model = await this.pool.run("train", { takes: this.takes, method: contender.name }, report);
        this.evaluation.methods[at].checksum = contender.model.checksum;
      });
      this.warnOfUnknownWords();
      const pictures = await this.inParallel("recognising", blocks, (block, report) => this.listen(block, report));
      this.evaluation.example.spectrograms = [...new Map(pictures.flat().map((one) => [one.title, one])).values()];
      if (this.options.backgrounds.length > 0) await this.sweep(blocks);
    } finally {
      await this.pool.close();
    }
  }

  /** Starts an item only when a thread is free, so that no more audio is copied than is being heard. */
  private async inParallel<T, R>(
    label: string,
    items: T[],
    work: (item: T, report: Report) => Promise<R>,
  ): Promise<R[]> {
    const results: R[] = [];
    const queue = items.entries();
    let done = 0;
    const lane = async (): Promise<void> => {
      for (const [at, item] of queue) {
        let reached = 0;
        results[at] = await work(item, (fraction) => {
          done += fraction - reached;
          reached = fraction;
          this.options.onProgress?.(Math.min(done, items.length), items.length, label);
        });
      }
    };
    await Promise.all(Array.from({ length: this.options.threads }, lane));
    return results;
  }

  private once<T>(key: unknown[], make: () => Promise<T>): Promise<T> {
    const name = JSON.stringify(key);
    if (!this.cache.has(name)) this.cache.set(name, make());
    return this.cache.get(name) as Promise<T>;
  }

  private warnOfUnknownWords(): void {
    const said = [...new Set(this.recordings.flatMap(({ words }) => words))];
    const messages = this.contenders.flatMap(({ model }) => {
      const known = new Set(model?.words.flatMap(splitWords).map(wordKey));
      const unknown = said.filter((word) => model && !known.has(wordKey(word)));
      const some = unknown.slice(0, 5).join(", ") + (unknown.length > 5 ? ", ..." : "");
      return unknown.length > 0
        ? `${unknown.length} test words are not in the model, and can only be errors: ${some}`
        : [];
    });
    for (const message of new Set(messages)) this.options.onWarning?.(message);
  }

  /** Warnings about these files were given when they were first read. */
  private get quietly(): EvaluateOptions {
    return { ...this.options, onWarning: undefined };
  }

  private async mixingFor(condition: Condition, rate: number, sources: string[]): Promise<MixSettings | undefined> {
    const { mixed, noises } = this.options;
    if (!mixed || condition.noise === CLEAN) return undefined;
    const room = await this.once(["room", rate], () => loadRoom(this.quietly, rate));
    const mixing: MixSettings = { rate, pad: this.evaluation.settings.pad, ...room };
    if (condition.snr === null) return mixing;
    const source = sources[noiseNames(noises).indexOf(condition.noise)];
    const noise = await this.once(["noise", source, rate], () => loadNoise(source, rate, this.quietly));
    return { ...mixing, noise, snr: condition.snr };
  }

  private async clipOf(index: number, rate: number): Promise<Clip> {
    const { path, audio } = this.recordings[index];
    const { samples } =
      audio?.rate === rate
        ? audio
        : await this.once(["speech", index, rate], () => readAudio(path, { ...this.quietly, rate }));
    return { samples, seed: mixSeeds(this.evaluation.settings.seed, index) };
  }

  /** Calibrates on an even spread of the training speech, mixed as the condition is. */
  private async calibrate(model: Model, condition: Condition): Promise<Model> {
    const { rate } = model.frontEnd;
    const mixing = await this.mixingFor(condition, rate, this.options.calibrationNoises);
    if (!mixing) {
      const message = `${model.method} runs uncalibrated on ready-made recordings: give a --model from \`lifter calibrate\``;
      if (!this.options.mixed) await this.once([message], () => Promise.resolve(this.options.onWarning?.(message)));
      return model;
    }
    const seconds = this.takes.reduce((sum, { audio }) => sum + audio.samples.length / audio.rate, 0);
    const stride = Math.ceil(seconds / CALIBRATION_SECONDS);
    const clips = this.takes
      .filter((_, at) => at % stride === 0)
      .map(({ audio }, at) => ({
        samples: resampleAudio(audio, rate).samples,
        seed: mixSeeds(this.evaluation.settings.seed, at, CALIBRATION_SEED),
      }));
    const calibrated = await this.pool.run("calibrate", { model, clips, mixing }, () => {});
    if (!calibrated)
      this.options.onWarning?.(
        `${model.method} could not be calibrated at ${conditionName(condition)}, and runs without`,
      );
    return calibrated ?? model;
  }

  private async modelFor(block: Block): Promise<Model | undefined> {
    const { method, model } = this.contenders[block.method];
    if (!model || method === undefined || !findMethod(method).needsCalibration) return model;
    const condition = this.evaluation.conditions[block.condition];
    return this.once(["model", block.method, block.condition], () => this.calibrate(model, condition));
  }

  /** Fills in how each model listens. */
  private async sweep(blocks: Block[]): Promise<void> {
    const { words, raw, backgrounds, noises } = this.options;
    const { conditions, settings } = this.evaluation;
    const sensitivities = sensitivitiesOf(this.options);
    const blank = { recordings: 0, missed: 0, seconds: 0, falseReports: 0 };
    const curves = this.contenders.map(({ model }) =>
      model ? sensitivities.map((sensitivity) => ({ sensitivity, ...blank })) : [],
    );
    const counted = blocks.filter(({ condition }) => conditions[condition].overall);
    await this.inParallel("listening", counted, async (block, report) => {
      const model = await this.modelFor(block);
      if (!model) return;
      const { rate } = model.frontEnd;
      const clips = [];
      for (const index of conditions[block.condition].recordings.slice(block.from, block.to))
        clips.push({ ...(await this.clipOf(index, rate)), said: this.recordings[index].words });
      const mixing = await this.mixingFor(conditions[block.condition], rate, noises);
      const job = { model, words, sensitivities, clips, mixing, keepState: settings.keepState };
      (await this.pool.run("countMisses", job, report)).forEach((missed, at) => {
        curves[block.method][at].missed += missed;
        curves[block.method][at].recordings += clips.length;
      });
    });
    const hearings = this.contenders.flatMap(({ model }, at) =>
      model ? backgrounds.flatMap((path) => curves[at].map((point) => ({ model, path, point }))) : [],
    );
    const counts = await this.inParallel("hearing the background", hearings, ({ model, path, point }, report) =>
      this.pool.run("countFalseReports", { model, words, sensitivity: point.sensitivity, path, raw }, report),
    );
    // In order, so that the sum of the seconds does not depend on the threads.
    hearings.forEach(({ point }, at) => {
      point.falseReports += counts[at].reports;
      point.seconds += counts[at].seconds;
    });
    this.evaluation.listening = curves;
  }

  private async listen(block: Block, report: Report): Promise<Spectrogram[]> {
    const { conditions, example, settings } = this.evaluation;
    const { name, heard: given } = this.contenders[block.method];
    const model = await this.modelFor(block);
    const condition = conditions[block.condition];
    const indexes = condition.recordings.slice(block.from, block.to);
    let result = { heard: indexes.map((index) => given?.[index] ?? ""), spectrograms: [] as Spectrogram[] };
    if (model) {
      const { rate } = model.frontEnd;
      const clips: Clip[] = [];
      for (const index of indexes) clips.push(await this.clipOf(index, rate));
      const mixing = await this.mixingFor(condition, rate, this.options.noises);
      const place = block.condition === example.condition ? indexes.indexOf(example.recording) : undefined;
      const job = {
        name,
        model,
        clips,
        mixing,
        words: this.options.words,
        keepState: settings.keepState,
        example: place,
      };
      result = await this.pool.run("listen", job, report);
    }
    result.heard.forEach((text, at) => (this.evaluation.heard[block.method][block.condition][block.from + at] = text));
    return result.spectrograms;
  }
}
