import { LifterError } from "../device/errors.js";
import { openAudio, resampleAudio, type AudioOptions, type Audio } from "./audio/read.js";
import { SILENT_SWING } from "./audio/takes.js";
import type { Board } from "./board/board.js";
import type { Device } from "./board/open-board.js";
import { unlessBad, type BatchOptions } from "./files/batch.js";
import { listRecordings, type DatasetEntry } from "./files/dataset.js";
import { loadModel, type Model } from "./model/model.js";
import { openDevice, startingState, type StartOptions } from "./start.js";
import { inTurns } from "./threads.js";
import type { HeardWord, Meaning, RejectionReason, Utterance } from "./utterances.js";

export interface RecognizeOptions extends AudioOptions, StartOptions {
  /** A model or its file. The default is the bundled digit model. */
  model?: Model | string;
  /** The exact number of words in each recording. The default is any number. */
  words?: number;
  /** Where to compute. The default is "sim". */
  device?: Device;
  baud?: number;
  /** Stops within about a second of audio, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface BatchRecognizeOptions extends RecognizeOptions, BatchOptions {
  /** Carry what is learned about the room from each recording to the next. The default is to start each afresh. */
  keepState?: boolean;
}

/** With several commands in one recording, the meaning is that of the one with the most words, or of the first such. */
export interface Recognition extends Meaning {
  /** The words, with a space between each. */
  text: string;
  words: HeardWord[];
  /** Whether listening would not have obeyed it, and why. The words are the best guess all the same. */
  rejected: boolean;
  reason?: RejectionReason;
  /** Each command in turn, if there were several. */
  commands?: (Meaning & { text: string })[];
  /** What had been learned about the room by the end. Give it as `state` to carry on from there. */
  state: Int32Array;
}

type Chunks = AsyncIterable<Int16Array> | Iterable<Int16Array>;

async function modelWithWords(model: Model | string | undefined): Promise<Model> {
  const loaded = typeof model === "object" ? model : await loadModel(model);
  if (loaded.kind !== "features") return loaded;
  throw new LifterError(
    typeof model === "string" ? model : "model",
    "it has no words",
    "Make one with `lifter compile` or `lifter train`.",
  );
}

const silenceWarning = (name: string): string => `${name}: it is silent. Check the microphone and record again.`;
const textOf = (words: HeardWord[]): string => words.map(({ word }) => word).join(" ");

/** Silence has no words, even when their number is given, and teaches nothing. */
async function hear(
  board: Board,
  chunks: Chunks,
  state: Int32Array | undefined,
  onSilence: () => void,
): Promise<Recognition> {
  await board.reset(state);
  const utterances: Utterance[] = [];
  let [lowest, highest] = [Infinity, -Infinity];
  for await (const chunk of chunks) {
    for (let i = 0; i < chunk.length && highest - lowest <= SILENT_SWING; i++)
      [lowest, highest] = [Math.min(lowest, chunk[i]), Math.max(highest, chunk[i])];
    utterances.push(...(await board.push(chunk)));
  }
  utterances.push(...(await board.finish()));
  if (highest - lowest <= SILENT_SWING) {
    if (highest >= lowest) onSilence();
    await board.reset(state);
    return { text: "", words: [], rejected: true, reason: "no match", state: await board.environment() };
  }
  const words = utterances.flatMap((utterance) => utterance.words);
  const commands = utterances.flatMap(({ intent, slots, words }) =>
    intent === undefined ? [] : [{ text: textOf(words), intent, slots }],
  );
  const { intent, slots, slotConfidences } = utterances.toSorted((a, b) => b.words.length - a.words.length)[0] ?? {};
  const meaning = {
    ...(intent !== undefined && { intent, slots }),
    ...(slotConfidences && { slotConfidences }),
    ...(commands.length > 1 && { commands }),
  };
  const reason = words.length === 0 ? "no match" : utterances.find((utterance) => utterance.reason)?.reason;
  const doubt = reason ? { rejected: true, reason } : { rejected: false };
  return { text: textOf(words), words, ...meaning, ...doubt, state: await board.environment() };
}

/** Recognises one recording, from a file of any length or from memory. */
export async function recognize(input: string | Audio, options: RecognizeOptions = {}): Promise<Recognition> {
  const model = await modelWithWords(options.model);
  const { rate } = model.frontEnd;
  const state = await startingState(model, options);
  const whole =
    typeof input === "string"
      ? await openAudio(input, { ...options, rate, lookAhead: true })
      : [resampleAudio(input, rate).samples];
  const chunks = inTurns(whole, options.signal);
  const board = await openDevice(model, options, { words: options.words });
  try {
    return await hear(board, chunks, state, () =>
      options.onWarning?.(silenceWarning(typeof input === "string" ? input : "audio")),
    );
  } finally {
    await board.close();
  }
}

/** Recognises audio files, and the recordings in manifests and folders, in order. */
export async function* recognizeFiles(
  inputs: string[],
  options: BatchRecognizeOptions = {},
): AsyncGenerator<Recognition & { path: string }> {
  const model = await modelWithWords(options.model);
  const { rate } = model.frontEnd;
  let state = await startingState(model, options);
  const lists: DatasetEntry[][] = [];
  for (const input of inputs) lists.push((await unlessBad(options, () => listRecordings(input, options))) ?? []);
  const entries = lists.flat();
  let warnedOfRate = false;

  /** A fault of the file ends its chunks and is passed on. A fault of the board is not caught, and ends the batch. */
  async function* chunksOf(path: string, outcome: { whole: boolean }): AsyncGenerator<Int16Array> {
    try {
      const stream = await openAudio(path, { ...options, rate, lookAhead: true });
      if (stream.sourceRate < rate && !warnedOfRate) {
        options.onWarning?.(
          `${path}: ${stream.sourceRate} Hz audio lacks the top of the band that this ${rate} Hz model hears`,
        );
        warnedOfRate = true;
      }
      yield* inTurns(stream, options.signal);
      outcome.whole = true;
    } catch (error) {
      if (!(error instanceof LifterError) || !options.onError) throw error;
      options.onError(error);
    }
  }

  const board = await openDevice(model, options, { words: options.words });
  try {
    for (const [index, { path, name }] of entries.entries()) {
      options.onProgress?.(index, entries.length);
      const outcome = { whole: false };
      const recognition = await hear(board, chunksOf(path, outcome), state, () =>
        options.onWarning?.(silenceWarning(path)),
      );
      if (!outcome.whole) continue;
      if (options.keepState) state = recognition.state;
      yield { path: name, ...recognition };
    }
  } finally {
    await board.close();
  }
}
