import { emulatedFirmware } from "../device/cortex-m/firmware.js";
import { type Qemu, startQemu } from "./qemu.js";

export interface EmulatedBoardOptions {
  /** The model in its flash. Default: none. */
  resident?: Uint8Array;
  /** What its microphone hears each time it is turned on, up to 8 million samples. Default: it has none. */
  microphone?: Int16Array;
}

/** Where board.c looks for the microphone's samples. */
const TAPE_ADDRESS: number = 0x21000000;

function tapeOf(samples: Int16Array): Uint8Array {
  const count = new Uint8Array(Uint32Array.of(samples.length).buffer);
  return Buffer.concat([count, new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength)]);
}

/** Builds the Cortex-M4 firmware, unless it is cached, and readies QEMU to run it. */
export async function startEmulatedBoard({ resident, microphone }: EmulatedBoardOptions = {}): Promise<Qemu> {
  return startQemu({
    machine: "mps2-an386",
    firmware: await emulatedFirmware(resident),
    semihosting: !microphone?.length,
    preload: microphone ? [{ address: TAPE_ADDRESS, bytes: tapeOf(microphone) }] : [],
  });
}
