// What recognising and extracting features both do first.
import { LifterError } from "../device/errors.js";
import { readAudio, type AudioOptions } from "./audio/read.js";
import type { Board, BoardSettings } from "./board/board.js";
import type { Device } from "./board/open-board.js";
import { SimulatedBoard } from "./board/simulated-board.js";
import { loadState } from "./files/state-file.js";
import type { Model } from "./model/model.js";
import { Simulator } from "./simulator.js";

export interface StartOptions {
  /** What this model learned about the room earlier, or the file that `saveState` made of it. */
  state?: Int32Array | string;
  /** An audio file of the noise alone, for `ss` and `cmc` to use in place of tracking it. */
  noise?: string;
}

export async function startingState(
  model: Model,
  options: StartOptions & AudioOptions,
): Promise<Int32Array | undefined> {
  const { state, noise, raw, onWarning } = options;
  if (noise === undefined) return typeof state === "string" ? loadState(state, model) : state;
  if (state !== undefined) throw new LifterError(noise, "a saved state has its own noise", "Give one or the other.");
  const { samples } = await readAudio(noise, { rate: model.frontEnd.rate, raw, onWarning });
  return new Simulator(model).learnNoise(samples);
}

/** Like `openBoard`, but the simulator starts without loading the link, the emulator or the serial port. */
export async function openDevice(
  model: Model,
  { device = "sim", baud }: { device?: Device; baud?: number },
  settings: BoardSettings,
): Promise<Board> {
  if (device !== "sim") return (await import("./board/open-board.js")).openBoard(device, { model, baud, ...settings });
  const board = new SimulatedBoard();
  await board.load(model, settings);
  return board;
}
