// For hardware-in-the-loop tests, ours and users'. It needs nothing of mocha but its global hooks.
import { AssertionError } from "node:assert";
import { LifterError } from "../../device/errors.js";
import { readAudio } from "../audio/read.js";
import { splitWords, wordKey } from "../files/words.js";
import { loadModel, type Model } from "../model/model.js";
import type { Board } from "../board/board.js";
import { type BoardOptions, type Device, openBoard } from "../board/open-board.js";
import { type Verification, verify, type VerifyInput } from "../board/verify.js";
import type { Utterance } from "../utterances.js";
import { describeFault, Expectations, faultOf, withoutWaking } from "./expectation.js";
import { hearAfresh } from "./run-tests.js";

export interface TestBoardOptions extends Omit<BoardOptions, "model"> {
  /** Default: the environment's LIFTER_DEVICE, or else `virtual`. The baud rate's default is LIFTER_BAUD. */
  device?: Device;
  /** A model or its path. Default: the environment's LIFTER_MODEL, or else the bundled digits. */
  model?: Model | string;
}

/** A board that is open for the tests of one suite, and loaded afresh before each. */
export interface TestBoard {
  readonly board: Board;
  readonly model: Model;
  /** The words that the board hears in an audio file, or in samples at the model's rate, from a cold start. */
  hear(audio: string | Int16Array): Promise<string[]>;
  /** Fails unless it hears just `words`, in any letter case. An empty string expects none. */
  assertHears(audio: string | Int16Array, words: string): Promise<void>;
  /** The same input as utterances, with their intents and slots. With `listening`, rejections and wakings too. */
  utterances(audio: string | Int16Array): Promise<Utterance[]>;
  /** Fails unless it reports just the intents and slots of `sentence`, as `lifter test` does. An empty one expects none. */
  assertUnderstands(audio: string | Int16Array, sentence: string): Promise<void>;
  /** Fails, naming frame and stage, unless it matches the simulator on `inputs`, or on the built-in ones. */
  verify(...inputs: VerifyInput[]): Promise<Verification>;
}

type Hook = (action: (this: { timeout?: (ms: number) => void }) => Promise<void>) => void;

/** Building the firmware or sending a model takes far longer than mocha's own two seconds. */
const HOOK_MS: number = 300_000;

/** Call it inside `describe`. It adds the hooks that open, reload and close the board. */
export function useBoard(options: TestBoardOptions = {}): TestBoard {
  const { before, beforeEach, after } = globalThis as unknown as Record<string, Hook | undefined>;
  if (!before || !beforeEach || !after) {
    throw new LifterError("useBoard", "mocha's hooks are missing", "Call it inside describe(), or use openBoard().");
  }
  const { LIFTER_DEVICE, LIFTER_BAUD, LIFTER_MODEL } = process.env;
  let state: { board: Board; model: Model } | undefined;
  const opened = (): { board: Board; model: Model } => {
    if (!state) throw new LifterError("useBoard", "the board is not open yet", "Use it inside it().");
    return state;
  };
  before(async function () {
    this.timeout?.(HOOK_MS);
    const { device = LIFTER_DEVICE || "virtual", model: named = LIFTER_MODEL || undefined } = options;
    const model = typeof named === "object" ? named : await loadModel(named);
    state = { model, board: await openBoard(device, { baud: Number(LIFTER_BAUD) || undefined, ...options, model }) };
  });
  beforeEach(async function () {
    this.timeout?.(HOOK_MS);
    await opened().board.load(opened().model, options);
  });
  after(async () => state?.board.close());

  const utterances = async (audio: string | Int16Array, awake: boolean = false): Promise<Utterance[]> => {
    const { board, model } = opened();
    const samples = typeof audio === "string" ? (await readAudio(audio, { rate: model.frontEnd.rate })).samples : audio;
    return hearAfresh(board, samples, { awake });
  };
  const hear = async (audio: string | Int16Array): Promise<string[]> =>
    (await utterances(audio)).flatMap(({ words }) => words.map(({ word }) => word));
  return {
    get board() {
      return opened().board;
    },
    get model() {
      return opened().model;
    },
    hear,
    utterances: (audio) => utterances(audio),
    async assertUnderstands(audio, sentence) {
      const reader = new Expectations(opened().model);
      const expectation = options.listening ? reader.of(sentence) : withoutWaking(reader.of(sentence), opened().model);
      const heard = await utterances(audio, expectation.needsWaking);
      const actual = reader.reportsOf(heard);
      if (!faultOf(expectation, actual)) return;
      const source = typeof audio === "string" ? audio : "the samples";
      const message = `${opened().board.name}, in ${source}: ${describeFault(expectation, actual, heard)}`;
      throw new AssertionError({ message, actual, expected: expectation.reports, operator: "assertUnderstands" });
    },
    async assertHears(audio, expected) {
      const heard = await hear(audio);
      if (heard.map(wordKey).join(" ") === splitWords(expected).map(wordKey).join(" ")) return;
      const [actual, source] = [heard.join(" "), typeof audio === "string" ? audio : "the samples"];
      const message = `${opened().board.name} heard "${actual}" in ${source}, not "${expected}"`;
      throw new AssertionError({ message, actual, expected, operator: "assertHears" });
    },
    async verify(...inputs) {
      const { board, model } = opened();
      const verification = await verify(board, model, inputs.length > 0 ? { inputs } : {});
      await board.load(model, options);
      return verification;
    },
  };
}
