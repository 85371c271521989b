// What the recogniser costs on microcontrollers, counted under QEMU.
import { NoCompilerError } from "../../device/cortex-m/toolchain.js";
import { NoEmulatorError } from "../../sim/bare-metal.js";
import type { Processor } from "../../sim/processors.js";
import { speechLike } from "../../sim/speech-like.js";
import { type AudioOptions, readAudio } from "../audio/read.js";
import type { Take } from "../audio/takes.js";
import { type BatchOptions, unlessBad } from "../files/batch.js";
import { METHODS } from "../model/methods.js";
import type { Model } from "../model/model.js";
import { train } from "../whole-word/train.js";
import {
  type Clip,
  type Cost,
  measureFrontEnd,
  measureNetwork,
  measurePipeline,
  type ProfiledCost,
  type Run,
} from "./measure.js";
import { NETWORK_PEERS, PEERS, type Peer } from "./peers.js";

export interface BenchOptions extends BatchOptions, Omit<AudioOptions, "rate"> {
  /** Audio files, each heard from a cold start. Default: 11 seconds of a speech-like signal. */
  inputs?: string[];
  /** False takes each input as one utterance, as `recognize` does. Default: true. */
  listening?: boolean;
  /** The exact number of words in each utterance. Default: any number. */
  words?: number;
  /** Also trains and measures every method: on these takes or, if true, on five speech-like words. */
  methods?: boolean | Take[];
}

export interface OtherProcessor {
  pipeline?: Cost;
  missing?: string;
}

export interface BenchResult {
  /** On an emulated Cortex-M4. */
  frontend8k: ProfiledCost;
  frontend16k: ProfiledCost;
  pipeline: ProfiledCost & { method: string; modelBytes: number; coreShare: number };
  /** The same on an emulated Cortex-M0. Its pipeline hears at most the first 30 seconds of the input. */
  cortexM0: Record<"frontend8k" | "frontend16k" | "pipeline", Cost>;
  /** The same 30 seconds with Helium, and on a RISC-V. Without that processor's tools, `missing` says what to install. */
  cortexM55: OtherProcessor;
  rv32imc: OtherProcessor;
  /** For a typed model: its network's instructions for each product, and other kernels', which were not counted in this run. */
  network?: { perProduct: Partial<Record<Processor, number>>; peers: typeof NETWORK_PEERS };
  /** On the Cortex-M4, if asked for. */
  methods?: Record<string, Cost>;
  /** What `coreShare`, the mean share of a processor's time, assumes. QEMU does not count cycles. */
  assumed: { clockHz: number; cyclesPerInstruction: number };
  /** Other front ends, which we counted in the same way, but not in this run. */
  peers: readonly Peer[];
}

const ASSUMED: BenchResult["assumed"] = { clockHz: 64e6, cyclesPerInstruction: 1.5 };
const BRIEF_SECONDS: number = 30;
/** speechLike says five words in turn, one in each such period. */
const WORD_SECONDS: number = 1.1;

function speechLikeTakes(rate: number): Take[] {
  const length = Math.round(WORD_SECONDS * rate);
  const signal = speechLike(rate, 25 * WORD_SECONDS);
  return Array.from({ length: 25 }, (_, take) => ({
    path: `speech-like ${take}`,
    words: ["abcde"[take % 5]],
    audio: { rate, samples: signal.subarray(take * length, (take + 1) * length) },
  }));
}

function costOf({ mean, worst, flashBytes, ramBytes, codeBytes, stackBytes }: Cost): Cost {
  return { mean, worst, flashBytes, ramBytes, codeBytes, stackBytes };
}

async function readClips(rate: number, options: BenchOptions): Promise<Clip[]> {
  if (!options.inputs?.length) return [{ name: "speech-like", samples: speechLike(rate, 10 * WORD_SECONDS) }];
  const clips: Clip[] = [];
  for (const name of options.inputs) {
    const audio = await unlessBad(options, () => readAudio(name, { ...options, rate }));
    if (audio) clips.push({ name, samples: audio.samples });
  }
  return clips;
}

function firstSamples(clips: Clip[], count: number): Clip[] {
  let left = count;
  return clips.flatMap(({ name, samples }) => {
    const kept = samples.subarray(0, left);
    left -= kept.length;
    return kept.length > 0 ? [{ name, samples: kept }] : [];
  });
}

async function measureIfPossible(run: Run): Promise<OtherProcessor> {
  try {
    return { pipeline: costOf(await measurePipeline(run)) };
  } catch (error) {
    if (error instanceof NoCompilerError || error instanceof NoEmulatorError) return { missing: error.message };
    throw error;
  }
}

/**
 * Needs arm-none-eabi-gcc and qemu-system-arm. Every emulated step is also compared with the simulator's, and a
 * difference is an error.
 */
export async function bench(model: Model, options: BenchOptions = {}): Promise<BenchResult> {
  const { words, listening = true } = options;
  const { rate, hop } = model.frontEnd;
  const clips = await readClips(rate, options);
  const run = { processor: "cortex-m4", model, clips, words, listening } as const;
  const methods = options.methods ? METHODS : [];
  let done = 0;
  const begin = (label: string): void => options.onProgress?.(done++, 3 + methods.length, label);

  // These are short, so a missing tool shows before any long work.
  begin("the front end");
  const [[frontend8k, frontend16k], slow] = await inParallel(
    (["cortex-m4", "cortex-m0"] as const).map(async (processor) => [
      await measureFrontEnd(processor, 8000),
      await measureFrontEnd(processor, 16000),
    ]),
  );
  begin("the recogniser");
  const briefly = (processor: Processor): Run => ({
    ...run,
    processor,
    clips: firstSamples(clips, BRIEF_SECONDS * rate),
  });
  const [pipeline, slowPipeline] = await inParallel([measurePipeline(run), measurePipeline(briefly("cortex-m0"))]);
  begin("other processors");
  const [cortexM55, rv32imc] = await inParallel([briefly("cortex-m55"), briefly("rv32imc")].map(measureIfPossible));
  const coreShare = (pipeline.mean * ASSUMED.cyclesPerInstruction * (rate / hop)) / ASSUMED.clockHz;
  const result: BenchResult = {
    frontend8k,
    frontend16k,
    pipeline: { ...pipeline, method: model.method, modelBytes: model.bytes.length, coreShare: +coreShare.toFixed(4) },
    cortexM0: { frontend8k: costOf(slow[0]), frontend16k: costOf(slow[1]), pipeline: costOf(slowPipeline) },
    cortexM55,
    rv32imc,
    assumed: ASSUMED,
    peers: PEERS,
  };
  if (model.kind === "typed" || model.kind === "wake-phrase") {
    const processors: Processor[] = ["cortex-m4", "cortex-m0"];
    if (cortexM55.pipeline) processors.push("cortex-m55");
    if (rv32imc.pipeline) processors.push("rv32imc");
    const counts = await inParallel(processors.map((processor) => measureNetwork(processor, model)));
    const perProduct = Object.fromEntries(processors.map((processor, at) => [processor, +counts[at].toFixed(3)]));
    result.network = { perProduct, peers: NETWORK_PEERS };
  }
  for (const { name } of methods) {
    begin(name);
    const takes = Array.isArray(options.methods) ? options.methods : speechLikeTakes(rate);
    const trained = train(takes, { method: name, frontEnd: { rate } });
    result.methods = { ...result.methods, [name]: costOf(await measurePipeline({ ...run, model: trained })) };
  }
  return result;
}

/** Lets every job end before a failure is thrown, so that none leaves an emulator or a folder behind. */
async function inParallel<T>(jobs: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}
