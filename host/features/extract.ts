import { LifterError } from "../../device/errors.js";
import { CEPSTRUM_SHIFT } from "../../shared/arithmetic/formats.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import { openAudio, resampleAudio, type Audio, type AudioOptions } from "../audio/read.js";
import type { Device } from "../board/open-board.js";
import { featureModel } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { findMethod } from "../model/methods.js";
import { loadModel, type Model } from "../model/model.js";
import { openDevice, startingState, type StartOptions } from "../start.js";
import { chooseFrontEnd, flagOf, FRONT_END_OPTIONS, SPHINX_LIFTER, type FrontEndOptions } from "./settings.js";

export interface FeatureOptions extends AudioOptions, FrontEndOptions, StartOptions {
  /** A feature-side method. The default is the model's, or without a model "none". */
  method?: string;
  /** A model or its file, which then sets the front end. */
  model?: Model | string;
  /** Scales coefficient n by 1 + (lifter / 2) sin(pi n / lifter). The default is 0, for none, or the preset's. */
  lifter?: number;
  /** Compute in float64 instead of with the fixed-point core. */
  float?: boolean;
  /** Where to compute. The default is "sim". */
  device?: Device;
  baud?: number;
}

/** Cepstra, some whole frames at a time: c0 to c12 of one frame, then of the next. */
export interface FeatureStream extends AsyncIterable<Float64Array> {
  /** Seconds from one frame to the next. */
  framePeriod: number;
}

type Chunks = AsyncIterable<Int16Array> | Iterable<Int16Array>;

const CHUNK_SAMPLES: number = 1 << 16;

async function chooseModel(options: FeatureOptions, sourceRate: number): Promise<Model> {
  const { model, method } = options;
  if (model === undefined) return featureModel(method ?? "none", chooseFrontEnd(options, sourceRate));
  const clash = FRONT_END_OPTIONS.find((option) => options[option] !== undefined);
  if (clash) throw new LifterError(flagOf(clash), "a model has its own front end", "Leave out one or the other.");
  const loaded = typeof model === "string" ? await loadModel(model) : model;
  return method === undefined || findMethod(method).name === loaded.method
    ? loaded
    : featureModel(method, loaded.frontEnd);
}

/** Sphinx ends with a frame of whatever samples are left, padded with zeros after pre-emphasis. */
async function* withLastFrame(
  chunks: Chunks,
  { windowLength, hop, preEmphasis }: FrontEndSettings,
): AsyncGenerator<Int16Array> {
  let length = 0;
  let last = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    last = chunk.at(-1) ?? last;
    yield chunk;
  }
  if (length < windowLength) return;
  const missing = hop - ((length - windowLength) % hop);
  // This decay is what pre-emphasis turns into zeros.
  yield Int16Array.from({ length: missing }, (_, i) => Math.round(last * preEmphasis ** (i + 1)));
}

async function* floatCepstra(chunks: Chunks, model: Model, scale: Float64Array): AsyncGenerator<Float64Array> {
  const { ReferenceFrontEnd } = await import("../../sim/reference/front-end.js");
  const frontEnd = new ReferenceFrontEnd(model.frontEnd);
  for await (const chunk of chunks) {
    yield Float64Array.from(frontEnd.push(chunk).flatMap(({ cepstra }) => [...cepstra.map((c, i) => c * scale[i])]));
  }
}

async function* fixedCepstra(
  chunks: Chunks,
  model: Model,
  scale: Float64Array,
  options: FeatureOptions,
  state: Int32Array | undefined,
): AsyncGenerator<Float64Array> {
  const unit = scale.map((weight) => weight / 2 ** CEPSTRUM_SHIFT);
  let values = new Float64Array(512 * CEPSTRA);
  let count = 0;
  const onFrame = (cepstra: Int16Array): void => {
    if (count === values.length) {
      const larger = new Float64Array(2 * count);
      larger.set(values);
      values = larger;
    }
    for (let i = 0; i < CEPSTRA; i++) values[count + i] = cepstra[i] * unit[i];
    count += CEPSTRA;
  };
  const board = await openDevice(model, options, { onFrame });
  try {
    if (state) await board.reset(state);
    for await (const chunk of chunks) {
      await board.push(chunk);
      yield values.slice(0, count);
      count = 0;
    }
    await board.finish();
    yield values.slice(0, count);
  } finally {
    await board.close();
  }
}

function* inChunks(samples: Int16Array): Generator<Int16Array> {
  for (let at = 0; at < samples.length; at += CHUNK_SAMPLES) yield samples.subarray(at, at + CHUNK_SAMPLES);
}

/** The compensated cepstra of a recording of any length, in constant memory. */
export async function features(input: string | Audio, options: FeatureOptions = {}): Promise<FeatureStream> {
  const { preset, float, lifter = preset ? SPHINX_LIFTER : 0 } = options;
  if (!(lifter === 0 || (lifter >= 1 && lifter <= 1000))) {
    throw new LifterError("--lifter", `${lifter} is out of range`, "Give 0, or 1 to 1000.");
  }
  let model: Model;
  let chunks: Chunks;
  if (typeof input === "string") {
    const given = options.model === undefined ? undefined : await chooseModel(options, 0);
    const rate = given?.frontEnd.rate ?? options.rate ?? ((source: number) => chooseFrontEnd(options, source).rate);
    const stream = await openAudio(input, { ...options, rate, lookAhead: true });
    [model, chunks] = [given ?? (await chooseModel(options, stream.sourceRate)), stream];
  } else {
    model = await chooseModel(options, input.rate);
    chunks = inChunks(resampleAudio(input, model.frontEnd.rate).samples);
  }
  if (float && (model.stages !== 0 || (options.device ?? "sim") !== "sim")) {
    const cure = "Use it with --method none, and with no --device.";
    throw new LifterError("--float", "the float64 reference is of the front end alone, on this computer", cure);
  }
  const state = await startingState(model, options);
  const scale = Float64Array.from({ length: CEPSTRA }, (_, n) =>
    lifter ? 1 + (lifter / 2) * Math.sin((Math.PI * n) / lifter) : 1,
  );
  return {
    framePeriod: model.frontEnd.hop / model.frontEnd.rate,
    [Symbol.asyncIterator]() {
      const samples = preset ? withLastFrame(chunks, model.frontEnd) : chunks;
      return float ? floatCepstra(samples, model, scale) : fixedCepstra(samples, model, scale, options, state);
    },
  };
}
