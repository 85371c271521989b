import { readFileSync } from "node:fs";
import { LinkClient } from "../../host/board/link-client.js";
import { LinkedBoard } from "../../host/board/linked-board.js";
import { parseModel } from "../../host/model/model.js";
import { packagePath } from "../../device/package-root.js";
import { speechLike } from "../../sim/speech-like.js";

export const DIGITS_PATH = packagePath("host/models/digits.lifter");
export const digits = parseModel(readFileSync(DIGITS_PATH));
export const RATE = digits.frontEnd.rate;
/** Two made-up words, each followed by a pause. */
export const speech = speechLike(RATE, 2.5);
/** Settings under which the made-up words are taken for digits. */
export const CREDULOUS = { listening: true, sensitivity: 100 };

export const linkedBoard = async (transport, options) => new LinkedBoard(await LinkClient.open(transport, options));

/** Everything that a board tells of one input. */
export async function transcript(board, model, samples, settings = CREDULOUS) {
  const steps = [];
  const keep = (values) => steps.push([...values]);
  await board.load(model, { ...settings, onTrace: keep, onFrame: keep });
  const utterances = [...(await board.push(samples)), ...(await board.finish())];
  return { steps, utterances, counters: await board.counters(), environment: await board.environment() };
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Deadlines for an emulator on a busy machine. */
export const PATIENT = { handshakeMs: 30_000, silenceMs: 30_000 };

/** The same line, for a client that closes what it is given. */
export const borrowed = (line) => ({
  name: line.name,
  write: (bytes) => line.write(bytes),
  listen: (listener) => line.listen(listener),
  close: async () => {},
});
