// Runs the same audio on a board and on the simulator, and compares every stage of every frame.
import { isDeepStrictEqual } from "node:util";
import { LifterError } from "../../device/errors.js";
import * as trace from "../../shared/trace.js";
import { speechLike } from "../../sim/speech-like.js";
import { type AudioOptions, readAudio } from "../audio/read.js";
import type { Model } from "../model/model.js";
import type { Utterance } from "../utterances.js";
import type { Board, BoardSettings } from "./board.js";
import { oldFirmwareError } from "./errors.js";
import { SimulatedBoard } from "./simulated-board.js";

/** An audio file's path, or named samples at the model's rate. */
export type VerifyInput = string | { name: string; samples: Int16Array };

export interface VerifyOptions extends AudioOptions {
  /** Default: made-up speech, digital silence, full-scale square waves, and speech on a large DC offset. */
  inputs?: readonly VerifyInput[];
  onProgress?: (done: number, total: number) => void;
}

/** What was compared and found identical. */
export interface Verification {
  inputs: number;
  frames: number;
  words: number;
}

/** A board and the simulator have computed different things. */
export class MismatchError extends LifterError {
  /** @param frame counted from 0 at the start of the input */
  constructor(
    board: string,
    readonly input: string,
    readonly frame: number,
    readonly stage: string,
    pass: string,
  ) {
    super(
      board,
      `it differs from the simulator at frame ${frame}, stage ${stage}, of ${input} (${pass})`,
      "Deploy or flash it again from this version of Lifter. In a new port, test the primitives with the C self-test.",
    );
  }
}

/** In the order that the audio meets them, so that the first to differ is nearest the cause. */
const STAGES: [index: number, name: string][] = [
  [trace.TRACE_SPECTRUM, "spectrum"],
  [trace.TRACE_CEPSTRA, "cepstra"],
  [trace.TRACE_FEATURES, "features"],
  [trace.TRACE_ADAPTATION, "adaptation"],
  [trace.TRACE_SCORES, "scores"],
  [trace.TRACE_WORDS, "words"],
];

const FRONT_END_STAGES: number = 2;

const PASSES: { name: string; settings: BoardSettings; keepsState: boolean }[] = [
  { name: "as a file, from a cold start", settings: {}, keepsState: false },
  { name: "as a file of one word, with kept state", settings: { words: 1 }, keepsState: true },
  { name: "listening, with kept state", settings: { listening: true, sensitivity: 90 }, keepsState: true },
];
const CHUNK_SAMPLES: number = 4001;

export function builtInInputs(rate: number): { name: string; samples: Int16Array }[] {
  // The half-period of the square wave steps down to a single sample.
  const square = (_: unknown, i: number): number => ((i >> (5 - Math.floor((10 * i) / rate))) & 1 ? 32767 : -32768);
  return [
    { name: "speech-like input", samples: speechLike(rate, 2.4) },
    { name: "digital silence", samples: new Int16Array(0.4 * rate) },
    { name: "full-scale square waves", samples: Int16Array.from({ length: 0.6 * rate }, square) },
    { name: "a large DC offset", samples: speechLike(rate, 1).map((sample) => 26000 + sample / 4) },
  ];
}

/** A board, with the traces that it has sent and that are not yet compared. */
interface Side {
  board: Board;
  traces: Int32Array[];
}

/** Compares one input, and returns its count of frames and words, and the environment that it leaves. */
async function compare(
  sides: Side[],
  samples: Int16Array,
  frontEndOnly: boolean,
  mismatch: (frame: number, stage: string) => Error,
  onChunk: (share: number) => void,
): Promise<{ frames: number; words: number; environment: Int32Array }> {
  let frames = 0;
  let words = 0;
  const stages = frontEndOnly ? STAGES.slice(0, FRONT_END_STAGES) : STAGES;
  const onBoth = async <T>(stage: string, action: (board: Board) => Promise<T>): Promise<T> => {
    const [expected, actual] = await Promise.all(sides.map(({ board }) => action(board)));
    const [expectedTraces, actualTraces] = sides.map(({ traces }) => traces.splice(0));
    for (let step = 0; step < Math.max(expectedTraces.length, actualTraces.length); step++, frames++) {
      if (!expectedTraces[step] || !actualTraces[step]) throw mismatch(frames, "framing");
      const differing = stages.find(([index]) => expectedTraces[step][index] !== actualTraces[step][index]);
      if (differing) throw mismatch(frames, differing[1]);
    }
    if (!frontEndOnly && !isDeepStrictEqual(expected, actual)) throw mismatch(Math.max(0, frames - 1), stage);
    return expected;
  };
  const count = (heard: Utterance[]): void => heard.forEach((utterance) => (words += utterance.words.length));
  for (let at = 0; at < samples.length; at += CHUNK_SAMPLES) {
    onChunk(at / samples.length);
    count(await onBoth("words", (board) => board.push(samples.subarray(at, at + CHUNK_SAMPLES))));
  }
  if (frontEndOnly) return { frames, words: 0, environment: await sides[0].board.environment() };
  count(await onBoth("words", (board) => board.finish()));
  const counters = await onBoth("counters", (board) => board.counters());
  const environment = await onBoth("saved state", (board) => board.environment());
  return { frames: counters.frames, words, environment };
}

/** Proves that `board` computes what the simulator does with `model`, or throws a MismatchError. */
export async function verify(board: Board, model: Model, options: VerifyOptions = {}): Promise<Verification> {
  const { rate } = model.frontEnd;
  const { inputs = builtInInputs(rate), onProgress } = options;
  const frontEndOnly = board.isOld === true && model.kind !== "features";
  if (frontEndOnly) {
    const { message } = oldFirmwareError(
      board.name,
      "decide as this simulator does, so only its front end is compared",
    );
    options.onWarning?.(message);
  }
  const sides: Side[] = [new SimulatedBoard(), board].map((one) => ({ board: one, traces: [] }));
  const total: Verification = { inputs: inputs.length, frames: 0, words: 0 };
  let done = 0;
  for (const pass of PASSES) {
    for (const side of sides) {
      await side.board.load(model, { ...pass.settings, onTrace: (hashes) => side.traces.push(hashes.slice()) });
    }
    let kept: Int32Array | undefined;
    for (const input of inputs) {
      const reading = { ...options, rate, onWarning: pass === PASSES[0] ? options.onWarning : undefined };
      const { name, samples } =
        typeof input === "string" ? { ...(await readAudio(input, reading)), name: input } : input;
      for (const side of sides) await side.board.reset(kept);
      const { frames, words, environment } = await compare(
        sides,
        samples,
        frontEndOnly,
        (frame, stage) => new MismatchError(board.name, name, frame, stage, pass.name),
        (share) => onProgress?.(done + share, PASSES.length * inputs.length),
      );
      if (pass.keepsState) kept = environment;
      total.frames += frames;
      total.words += words;
      done++;
    }
  }
  if (total.frames === 0) {
    throw new LifterError(
      "verify",
      "the input is shorter than one frame, so nothing was compared",
      "Give longer audio.",
    );
  }
  return total;
}
