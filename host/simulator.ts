// The core as it is, run on Node: the reference that every board must match.
import { LifterError } from "../device/errors.js";
import { MAX_WORDS } from "../shared/decoder/trellis.js";
import { NOISE_KNOWN, NOISE_LEARNING } from "../shared/features/noise-tracker.js";
import { CEPSTRA } from "../shared/frontend/layout.js";
import { COUNTERS } from "../shared/listening/meter.js";
import { RESULT_FIELDS } from "../shared/listening/results.js";
import * as core from "../shared/recognizer.js";
import { TRACE_STAGES, traceStep } from "../shared/trace.js";
import { type Counters, toCounters, type Utterance, UtteranceReader } from "./utterances.js";
import { type Model, modelError } from "./model/model.js";

export interface SimulatorOptions {
  /** The exact number of words in each utterance, 1 to 24. Default: any number. */
  words?: number;
  /** Whether pauses end utterances and doubtful words are rejected. Default: the whole input is one utterance. */
  listening?: boolean;
  /** While listening, from 0 (rejects nearly all) to 100 (rejects nothing). Default: 50. */
  sensitivity?: number;
  /** Gets each frame's 13 compensated cepstra in Q7 and its log mel powers in Q9. Both arrays are reused. */
  onFrame?: (cepstra: Int16Array, logMel: Int16Array) => void;
  /** Gets each step's hashes, one per stage. The array is reused. */
  onTrace?: (trace: Int32Array) => void;
}

export class Simulator {
  /** The bytes of working memory that a board needs for this model, besides the core's own record. */
  readonly memoryBytes: number;
  private readonly recognizer = new core.Recognizer();
  private readonly result = new Int32Array(RESULT_FIELDS);
  private readonly trace = new Int32Array(TRACE_STAGES);
  private readonly cepstra: Int16Array;
  private readonly logMel: Int16Array;
  private reader: UtteranceReader;

  constructor(
    readonly model: Model,
    private readonly options: SimulatorOptions = {},
  ) {
    const { words = 0, sensitivity } = options;
    if (!Number.isInteger(words) || words < 0 || words > MAX_WORDS) {
      throw new LifterError(
        "words",
        `${words} is not a count from 1 to ${MAX_WORDS}`,
        "Leave it out to allow any number.",
      );
    }
    this.memoryBytes = core.measureRecognizer(this.recognizer, model.bytes, model.bytes.length, words);
    if (this.memoryBytes < 0) throw modelError("model", this.memoryBytes);
    core.bindRecognizer(this.recognizer, model.bytes, new Uint8Array(this.memoryBytes));
    if (sensitivity !== undefined) core.setSensitivity(this.recognizer, Math.round(sensitivity));
    this.cepstra = this.recognizer.cleaner.cepstra.subarray(0, CEPSTRA);
    this.logMel = this.recognizer.cleaner.logMel.subarray(0, model.frontEnd.filters);
    this.reader = new UtteranceReader(model);
    this.reset();
  }

  /** Starts a new input: afresh, or from what `environment()` gave earlier for the same model. */
  reset(environment?: Int32Array): void {
    const listening = this.options.listening ?? false;
    this.reader = new UtteranceReader(this.model);
    if (!environment) core.resetRecognizer(this.recognizer, listening);
    else if (!core.resumeRecognizer(this.recognizer, listening, environment, environment.length)) {
      throw new LifterError("saved state", "it was made with another model", "Save it again with this model.");
    }
  }

  /** A copy of what has been learned about the room. */
  environment(): Int32Array {
    return this.recognizer.environment.slice();
  }

  /** Takes samples at the model's rate, in chunks of any size, and returns the utterances that ended in them. */
  push(samples: Int16Array): Utterance[] {
    const heard: Utterance[] = [];
    for (let at = 0; at < samples.length;) {
      at = core.pushSamples(this.recognizer, samples, at, samples.length);
      if (this.recognizer.stepped) this.afterStep(heard);
    }
    return heard;
  }

  /** Ends the input and returns the utterances left. Reset before pushing again. */
  finish(): Utterance[] {
    const heard: Utterance[] = [];
    while (core.finishStep(this.recognizer)) this.afterStep(heard);
    return heard;
  }

  /** The words of one whole recording, heard afresh or from a saved environment. */
  recognize(samples: Int16Array, environment?: Int32Array): string[] {
    this.reset(environment);
    return [...this.push(samples), ...this.finish()].flatMap(({ words }) => words.map(({ word }) => word));
  }

  /** An environment in which the noise is known to be like this recording, and is no longer tracked. */
  learnNoise(noise: Int16Array): Int32Array {
    this.reset();
    if (!core.setNoiseMode(this.recognizer, NOISE_LEARNING)) {
      throw new LifterError(
        this.model.method,
        "this method takes no known noise",
        "Leave the noise out, or use ss or cmc.",
      );
    }
    if (noise.length < this.model.frontEnd.rate / 4) {
      throw new LifterError("known noise", "it is too short to average", "Give at least a quarter of a second.");
    }
    this.push(noise);
    core.setNoiseMode(this.recognizer, NOISE_KNOWN);
    const environment = this.environment();
    this.reset(environment);
    return environment;
  }

  counters(): Counters {
    const values = new Int32Array(COUNTERS);
    core.readCounters(this.recognizer, values);
    return toCounters(values);
  }

  private afterStep(heard: Utterance[]): void {
    const { onFrame, onTrace } = this.options;
    if (onFrame && this.recognizer.hasCepstra) onFrame(this.cepstra, this.logMel);
    if (onTrace) {
      traceStep(this.recognizer, this.trace);
      onTrace(this.trace);
    }
    while (core.takeResult(this.recognizer, this.result)) {
      const utterance = this.reader.read(this.result);
      if (utterance) heard.push(utterance);
    }
  }
}
