import { LifterError } from "../../device/errors.js";
import type { Counters, Utterance } from "../utterances.js";
import type { Board } from "./board.js";
import type { Cue } from "./cues.js";
import { deadMicrophoneError, MICROPHONE_MS } from "./errors.js";

export interface ListenOptions {
  /** Samples at the model's rate. An emulated Pico hears them through its microphone. Default: the board's own. */
  input?: AsyncIterable<Int16Array> | Iterable<Int16Array>;
  /** Steering at given places in `input`, in order. An emulated Pico then gets the input over its link. */
  cues?: readonly Cue[];
  /** Ends the listening. What was being said is still reported. */
  signal?: AbortSignal;
  /** Gets the counters a few times a second and at the end, as totals that do not wrap. */
  onCounters?: (counters: Counters) => void;
}

const PIECE_SAMPLES: number = 2000;
const COUNTERS_MS: number = 250;
const COUNTS = ["frames", "clipped", "overruns", "utterances", "rejected"] as const;

/** The totals after a reading of a board's counters, which wrap at 2^32. */
export function unwrapCounters(totals: Counters | undefined, reading: Counters): Counters {
  const next = { ...reading };
  if (totals) for (const name of COUNTS) next[name] = totals[name] + ((reading[name] - totals[name]) >>> 0);
  return next;
}

/** Ends as soon as `signal` aborts, even while the input has nothing to give. */
async function* untilAborted<T>(input: AsyncIterable<T> | Iterable<T>, signal?: AbortSignal): AsyncGenerator<T> {
  const items = (async function* () {
    yield* input;
  })();
  let giveUp = (): void => {};
  const onAbort = (): void => giveUp();
  signal?.addEventListener("abort", onAbort);
  try {
    while (!signal?.aborted) {
      const next = await new Promise<IteratorResult<T> | undefined>((resolve, reject) => {
        giveUp = () => resolve(undefined);
        items.next().then(resolve, reject);
      });
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    signal?.removeEventListener("abort", onAbort);
    // This waits behind any read that is still pending, so it is not awaited.
    items.return().catch(() => {});
  }
}

/** Listens through an emulated microphone for as long as `input` plays to it. */
async function* hearPlayed(
  board: Board,
  input: AsyncIterable<Int16Array> | Iterable<Int16Array>,
  signal?: AbortSignal,
): AsyncGenerator<Utterance[]> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  signal?.addEventListener("abort", end);
  if (signal?.aborted) end();
  const playing = board.play?.(untilAborted(input, ending.signal), ending.signal).finally(end);
  // An error in the input is thrown below, once the board has stopped.
  playing?.catch(() => {});
  try {
    yield* board.hear(ending.signal);
  } finally {
    signal?.removeEventListener("abort", end);
    end();
  }
  await playing;
}

/** Yields each utterance as it ends, rejected ones too. Open the board with a model and `listening: true`. */
export async function* listen(board: Board, options: ListenOptions = {}): AsyncGenerator<Utterance> {
  const { input, signal, onCounters } = options;
  const cues = [...(options.cues ?? [])];
  if (cues.length > 0 && !input) throw new LifterError("script", "it needs a recording to follow", "Give the input.");
  let totals: Counters | undefined;
  const count = async (): Promise<Counters> => {
    totals = unwrapCounters(totals, await board.counters());
    onCounters?.(totals);
    return totals;
  };
  if (input && (!board.play || cues.length > 0)) {
    let [pushed, uncounted] = [0, 0];
    for await (const samples of untilAborted(input, signal)) {
      for (let at = 0; at < samples.length && !signal?.aborted;) {
        while (cues.length > 0 && cues[0].at <= pushed) await cues.shift()!.act(board);
        const piece = samples.subarray(at, at + Math.min(PIECE_SAMPLES, (cues[0]?.at ?? Infinity) - pushed));
        yield* await board.push(piece);
        at += piece.length;
        pushed += piece.length;
        uncounted += piece.length;
        if (uncounted < PIECE_SAMPLES) continue;
        uncounted = 0;
        await count();
      }
    }
  } else {
    let countedAt = performance.now();
    let stillReadings = 0;
    for await (const utterances of input ? hearPlayed(board, input, signal) : board.hear(signal)) {
      yield* utterances;
      if (performance.now() - countedAt < COUNTERS_MS) continue;
      countedAt = performance.now();
      const before = totals?.frames;
      stillReadings = (await count()).frames === before ? stillReadings + 1 : 0;
      if (stillReadings * COUNTERS_MS >= MICROPHONE_MS) throw deadMicrophoneError(board.name);
    }
  }
  yield* await board.finish();
  await count();
}
