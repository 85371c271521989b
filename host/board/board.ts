import type { Model } from "../model/model.js";
import type { Steering } from "../steering.js";
import type { Counters, Utterance } from "../utterances.js";

/** How a board recognises. */
export interface BoardSettings {
  /** The exact number of words in each utterance, 1 to 24. Default: any number. */
  words?: number;
  /** Whether pauses end utterances and doubtful words are rejected. Default: the whole input is one utterance. */
  listening?: boolean;
  /** While listening, from 0 (rejects nearly all) to 100 (rejects nothing). Default: 50. */
  sensitivity?: number;
  /** Gets each frame's 13 compensated cepstra in Q7. The array may be reused. */
  onFrame?: (cepstra: Int16Array) => void;
  /** Gets each step's hashes, one per stage. The array may be reused. */
  onTrace?: (trace: Int32Array) => void;
}

/** The recogniser, wherever it runs. Await each call before making the next. */
export interface Board extends Steering<Promise<void>> {
  readonly name: string;
  /** Whether it has the firmware of version 0.1.0, which cannot be steered and gives no reasons. */
  readonly isOld?: boolean;
  /** Makes `model` the one in use, sending it if the board lacks it, and starts an input. */
  load(model: Model, settings?: BoardSettings): Promise<void>;
  /** Starts a new input: afresh, or from what `environment()` gave earlier for the same model. */
  reset(environment?: Int32Array): Promise<void>;
  /** Takes samples at the model's rate, in chunks of any size, and returns the utterances that ended in them. */
  push(samples: Int16Array): Promise<Utterance[]>;
  /** Ends the input and returns the utterances left. Reset before pushing again. */
  finish(): Promise<Utterance[]>;
  /** Makes the board's own microphone the input, from the environment that it has now, until `signal` aborts. */
  hear(signal?: AbortSignal): AsyncIterable<Utterance[]>;
  /** Only on an emulator: plays samples at the model's rate to its microphone, to their end or until `signal` aborts. */
  play?(input: AsyncIterable<Int16Array>, signal: AbortSignal): Promise<void>;
  /** Captures `count` samples from the board's microphone, at 8000 or 16000 Hz. Load again before recognising. */
  record(rate: number, count: number): Promise<Int16Array>;
  /** A copy of what has been learned about the room. */
  environment(): Promise<Int32Array>;
  counters(): Promise<Counters>;
  close(): Promise<void>;
}
