import { LifterError } from "../../device/errors.js";
import type { Transport } from "../../device/transport.js";
import { startEmulatedBoard } from "../../sim/emulated-board.js";
import { PacedLine } from "../../sim/paced-line.js";
import type { Qemu } from "../../sim/qemu.js";
import { VirtualBoard } from "../../sim/virtual-board.js";
import type { Model } from "../model/model.js";
import type { Board, BoardSettings } from "./board.js";
import { NoAnswerError } from "./errors.js";
import { LinkClient, type LinkOptions } from "./link-client.js";
import { LinkedBoard } from "./linked-board.js";
import { NO_SUCH_PORT, openSerialPort, USUAL_BAUDS } from "./serial-port.js";
import { SimulatedBoard } from "./simulated-board.js";

/**
 * `sim`, `virtual` (the link to a board in this process), `qemu`, `pico` or the path of a .uf2 file (an emulated
 * Raspberry Pi Pico), a serial port's path, or a line of your own.
 */
export type Device = string | Transport;

export interface BoardOptions extends BoardSettings, LinkOptions {
  /** Loaded at once, with the settings given here. Default: none, until `load`. */
  model?: Model;
  /** A serial port's rate, or the one that `virtual` or `qemu` keeps to. Default: a port is tried at 115200 and then 9600. */
  baud?: number;
  /** What the microphone of `virtual`, `qemu` or `pico` hears. Default: silence on `pico`, and the others have none. */
  microphone?: Int16Array;
}

/** An emulator shares the processor with whatever else runs, so its silences mean less. */
const EMULATOR_DEADLINES: LinkOptions = { handshakeMs: 20_000, silenceMs: 20_000 };

async function linkTo(transport: Transport, options: LinkOptions): Promise<Board> {
  try {
    return new LinkedBoard(await LinkClient.open(transport, options));
  } catch (error) {
    await transport.close();
    throw error;
  }
}

/** Opens an emulator's serial port and starts it. Closing the transport stops the emulator. */
export async function attachToQemu(qemu: Qemu): Promise<Transport> {
  let port: Transport | undefined;
  const close = async (): Promise<void> => {
    await port?.close();
    await qemu.stop();
  };
  try {
    port = await openSerialPort(qemu.port, USUAL_BAUDS[0]);
    await qemu.powerOn();
    return { ...port, name: "qemu", baud: undefined, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function openPort(path: string, options: BoardOptions): Promise<Board> {
  const bauds = options.baud === undefined ? USUAL_BAUDS : [options.baud];
  let heard: Uint8Array = new Uint8Array();
  for (const baud of bauds) {
    try {
      return await linkTo(await openSerialPort(path, baud), options);
    } catch (error) {
      if (error instanceof LifterError && error.problem === NO_SUCH_PORT) {
        const cure = `${error.cure} The devices without a port are sim, virtual, qemu and pico.`;
        throw new LifterError(error.subject, error.problem, cure);
      }
      if (!(error instanceof NoAnswerError)) throw error;
      if (error.isReadable) throw error;
      if (error.heard.length > 0) heard = error.heard;
    }
  }
  throw new NoAnswerError(path, heard, bauds);
}

async function connect(device: Device, options: BoardOptions): Promise<Board> {
  const contents = { resident: options.model?.bytes, microphone: options.microphone };
  if (typeof device !== "string") return linkTo(device, options);
  if (device === "sim") return new SimulatedBoard();
  if (device === "virtual") return linkTo(new VirtualBoard({ ...contents, baud: options.baud }), options);
  if (device === "pico" || /\.uf2$/i.test(device)) {
    const { openPico } = await import("./pico-board.js");
    return openPico(device === "pico" ? undefined : device, { ...EMULATOR_DEADLINES, ...options });
  }
  if (device !== "qemu") return openPort(device, options);
  const line = await attachToQemu(await startEmulatedBoard(contents));
  return linkTo(options.baud ? new PacedLine(line, options.baud) : line, { ...EMULATOR_DEADLINES, ...options });
}

/** Opens a board. Close it when done, also after an error. */
export async function openBoard(device: Device = "sim", options: BoardOptions = {}): Promise<Board> {
  const board = await connect(device, options);
  try {
    if (options.model) await board.load(options.model, options);
    return board;
  } catch (error) {
    await board.close();
    throw error;
  }
}

/** Runs `job` with a board, and closes it however that ends. */
export async function withBoard<T>(
  device: Device,
  options: BoardOptions,
  job: (board: Board) => Promise<T>,
): Promise<T> {
  const board = await openBoard(device, options);
  try {
    return await job(board);
  } finally {
    await board.close();
  }
}
