// The core run on Node or in a browser: the reference that every board must match.
import { LifterError } from "../device/errors.js";
import { viewInt16, viewInt32 } from "../shared/arithmetic/primitives.js";
import { NOISE_KNOWN, NOISE_LEARNING } from "../shared/compensation/noise-tracker.js";
import { CEPSTRA } from "../shared/frontend/layout.js";
import { COUNTERS } from "../shared/listening/meter.js";
import { MAX_WORDS, RESULT_FIELDS } from "../shared/listening/results.js";
import { MODEL_INCONSISTENT } from "../shared/model/reader.js";
import { measureRecognizer, Recognizer } from "../shared/recognizer.js";
import { TRACE_STAGES } from "../shared/trace.js";
import { SampleConverter, type Samples } from "./audio/samples.js";
import { type Engine, type EngineName, startEngine } from "./engine.js";
import { type Model, modelError } from "./model/parse.js";
import { checkedOrders, type Order, Steerable } from "./steering.js";
import { type Counters, toCounters, type Utterance, UtteranceReader } from "./utterances.js";

export interface SimulatorOptions {
  /** The rate of the samples that it will be given, such as an AudioContext's `sampleRate`. Default: the model's. */
  inputRate?: number;
  /** The exact number of words in each utterance, 1 to 24. Default: any number. */
  words?: number;
  /** Whether pauses end utterances and doubtful words are rejected. Default: the whole input is one utterance. */
  listening?: boolean;
  /** While listening, from 0 (rejects nearly all) to 100 (rejects nothing). Default: 50. */
  sensitivity?: number;
  /** Gets each frame's 13 compensated cepstra in Q7 and its log mel powers in Q9. Both arrays are reused. */
  onFrame?: (cepstra: Int16Array, logMel: Int16Array) => void;
  /** For typed commands: gets the phone network's Score for each state, and its embedding, every 30 ms. Both are reused. */
  onPhones?: (scores: Int16Array, embedding: Int16Array) => void;
  /** @internal For the recipes: gets the core's own record after each step. */
  onStep?: (recognizer: Recognizer) => void;
  /** Gets each step's hashes, one per stage. The array is reused. */
  onTrace?: (trace: Int32Array) => void;
  /**
   * Both give the same bits. Default: the variable LIFTER_ENGINE; else the TypeScript itself when tracing, so that
   * boards are compared with something that the compiler did not make; else WebAssembly, which is several times faster.
   */
  engine?: EngineName;
}

/** The samples that are handed to the core at a time. */
const BLOCK_SAMPLES: number = 4096;

function chooseEngine({ engine, onTrace }: SimulatorOptions): EngineName {
  const name = engine ?? (globalThis.process?.env?.LIFTER_ENGINE || (onTrace ? "typescript" : "webassembly"));
  if (name === "typescript" || name === "webassembly") return name;
  throw new LifterError(engine ? "engine" : "LIFTER_ENGINE", `${name} is no engine`, "Give webassembly or typescript.");
}

export class Simulator extends Steerable<void> {
  /** The bytes of working memory that a board needs for this model, besides the core's own record. */
  readonly memoryBytes: number;
  /** The engine in use. */
  readonly engine: EngineName;
  private readonly core: Engine["core"];
  private readonly recognizer: Recognizer;
  private readonly block: Int16Array;
  private readonly result: Int32Array;
  private readonly trace: Int32Array;
  private readonly counts: Int32Array;
  private readonly saved: Int32Array;
  private readonly cepstra: Int16Array;
  private readonly logMel: Int16Array;
  /** Those of the calls that each frame makes. */
  private readonly operands: { recognizer: Recognizer; block: Int16Array; result: Int32Array };
  private readonly converter: SampleConverter;
  private reader: UtteranceReader;

  constructor(
    readonly model: Model,
    private readonly options: SimulatorOptions = {},
  ) {
    super();
    const { words = 0, sensitivity } = options;
    if (!Number.isInteger(words) || words < 0 || words > MAX_WORDS) {
      throw new LifterError(
        "words",
        `${words} is not a count from 1 to ${MAX_WORDS}`,
        "Leave it out to allow any number.",
      );
    }
    this.converter = new SampleConverter(options.inputRate ?? model.frontEnd.rate, model.frontEnd.rate);
    const measured = new Recognizer();
    this.memoryBytes = measureRecognizer(measured, model.bytes, model.bytes.length, words);
    if (this.memoryBytes < 0) throw modelError("model", this.memoryBytes);
    const capacity = model.bytes.length + this.memoryBytes + 4 * measured.environmentSize + 2 * BLOCK_SAMPLES;
    const { name, core, recognizer, allocate, operand } = startEngine(chooseEngine(options), capacity);
    const integers = (count: number): Int32Array => viewInt32(allocate(4 * count), 0, count);
    this.engine = name;
    this.core = core;
    this.recognizer = recognizer;
    this.block = viewInt16(allocate(2 * BLOCK_SAMPLES), 0, BLOCK_SAMPLES);
    this.result = integers(RESULT_FIELDS);
    this.trace = integers(TRACE_STAGES);
    this.counts = integers(COUNTERS);
    this.saved = integers(measured.environmentSize);
    this.operands = { recognizer: operand(recognizer), block: operand(this.block), result: operand(this.result) };
    const bytes = allocate(model.bytes.length);
    bytes.set(model.bytes);
    core.measureRecognizer(recognizer, bytes, bytes.length, words);
    core.bindRecognizer(recognizer, bytes, allocate(this.memoryBytes));
    if (sensitivity !== undefined) this.setSensitivity(sensitivity);
    this.cepstra = this.recognizer.compensator.cepstra.subarray(0, CEPSTRA);
    this.logMel = this.recognizer.compensator.logMel.subarray(0, model.frontEnd.filters);
    this.reader = new UtteranceReader(model);
    this.reset();
  }

  /** Starts a new input: afresh, or from what `environment()` gave earlier for the same model. */
  reset(environment?: Int32Array): void {
    const listening = this.options.listening ?? false;
    this.converter.reset();
    this.reader = new UtteranceReader(this.model);
    if (environment) this.saved.set(environment.subarray(0, this.saved.length));
    if (!environment) this.core.resetRecognizer(this.recognizer, listening);
    else if (!this.core.resumeRecognizer(this.recognizer, listening, this.saved, environment.length)) {
      throw new LifterError("saved state", "it was made with another model", "Save it again with this model.");
    }
    this.core.setExplaining(this.recognizer, true);
  }

  /** From 0 to 100, as the option is. It applies from the next sample, and outlasts resets. */
  setSensitivity(sensitivity: number): void {
    this.core.setSensitivity(this.recognizer, Math.round(sensitivity));
  }

  /** A copy of what has been learned about the room. */
  environment(): Int32Array {
    return this.recognizer.environment.slice(0, this.saved.length);
  }

  /** Takes samples in chunks of any size, and returns the utterances that ended in them. */
  push(samples: Samples): Utterance[] {
    return this.feed(this.converter.push(samples));
  }

  /** Ends the input and returns the utterances left. Reset before pushing again. */
  finish(): Utterance[] {
    const heard = this.feed(this.converter.finish());
    while (this.core.finishStep(this.recognizer)) this.afterStep(heard);
    return heard;
  }

  /** The words of one whole recording, heard afresh or from a saved environment. */
  recognize(samples: Samples, environment?: Int32Array): string[] {
    this.reset(environment);
    return [...this.push(samples), ...this.finish()].flatMap(({ words }) => words.map(({ word }) => word));
  }

  /** An environment in which the noise is known to be like this recording, and is no longer tracked. */
  learnNoise(noise: Samples): Int32Array {
    this.reset();
    if (!this.core.setNoiseMode(this.recognizer, NOISE_LEARNING)) {
      throw new LifterError(
        this.model.method,
        "this method takes no known noise",
        "Leave the noise out, or use ss or cmc.",
      );
    }
    if (noise.length < this.converter.from / 4) {
      throw new LifterError("known noise", "it is too short to average", "Give at least a quarter of a second.");
    }
    this.push(noise);
    this.core.setNoiseMode(this.recognizer, NOISE_KNOWN);
    const environment = this.environment();
    this.reset(environment);
    return environment;
  }

  counters(): Counters {
    this.core.readCounters(this.recognizer, this.counts);
    return toCounters(this.counts);
  }

  /** @internal */
  steer(ordersFor: (model: Model) => Order[]): void {
    for (const order of checkedOrders(this.model, this.options.listening, ordersFor)) {
      if (!this.core.steerRecognizer(this.recognizer, ...order)) throw modelError("model", MODEL_INCONSISTENT);
    }
  }

  private feed(samples: Int16Array): Utterance[] {
    const heard: Utterance[] = [];
    const { core, recognizer, block, operands } = this;
    for (let from = 0; from < samples.length; from += BLOCK_SAMPLES) {
      const count = Math.min(BLOCK_SAMPLES, samples.length - from);
      block.set(samples.subarray(from, from + count));
      for (let at = 0; at < count;) {
        at = core.pushSamples(operands.recognizer, operands.block, at, count);
        if (recognizer.stepped) this.afterStep(heard);
      }
    }
    return heard;
  }

  private afterStep(heard: Utterance[]): void {
    const { onFrame, onPhones, onStep, onTrace } = this.options;
    onStep?.(this.recognizer);
    if (onPhones && this.recognizer.typed.scored) {
      const { scores, network } = this.recognizer.typed.scorer;
      onPhones(scores.subarray(0, network.states), network.embedding.subarray(0, network.embeddingWidth));
    }
    if (onFrame && this.recognizer.hasCepstra) onFrame(this.cepstra, this.logMel);
    if (onTrace) {
      this.core.traceStep(this.recognizer, this.trace);
      onTrace(this.trace);
    }
    while (this.core.takeResult(this.operands.recognizer, this.operands.result)) {
      const utterance = this.reader.read(this.result);
      if (utterance) heard.push(utterance);
    }
  }
}
