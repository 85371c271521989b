// Runs the blob and the model where they lie in Storage.
import { CALL_UNPACK, IO_VALUES } from "../../../shared/link/embedded.js";
import { CHANCE_PLACES } from "../../../shared/link/unpacking.js";
import type { Engine, NativeCall, Require, Utilities } from "./espruino.js";
import { flatCopy, hold } from "./flat-memory.js";

declare const E: Utilities;
declare const require: Require;
/** The size of a model that is stored packed, or 0. */
declare const UNPACKED_BYTES: number;

/** The RAM of the engine that is open. */
export const engineBlocks: string[] = [];

/** A file in external flash has no address, and is copied. */
function readInPlace(name: string): string {
  const file = require("Storage").read(name);
  if (!file) throw new Error("lifter: " + name + " is missing. Deploy again");
  const address = E.getAddressOf(file, true);
  return address && !(address & 3) ? file : hold(engineBlocks, file);
}

export function open(memoryBytes: number, linked: boolean): Engine {
  const blob = readInPlace("lifter.bin");
  let model = readInPlace("lifter.model");
  const addressOf = E.getAddressOf.bind(E);
  let blobAt = 0;
  let native: NativeCall;
  // Storage.compact() moves files, so each call takes every address afresh.
  const locate = (): NativeCall => {
    blobAt = addressOf(blob, true);
    if (!blobAt || !addressOf(model, true)) throw new Error("lifter: its files were erased. Reset the board");
    return (native = E.nativeCall(blobAt | 1, "int(int,int,int,int)"));
  };
  const contextBytes = locate()(0, 0, 0, 0);
  if (UNPACKED_BYTES) {
    const packed = model;
    model = hold(engineBlocks, { data: 0, count: UNPACKED_BYTES + 2 * CHANCE_PLACES });
    locate()(addressOf(model, true), addressOf(packed, true), 0, CALL_UNPACK | (UNPACKED_BYTES << 8));
  }
  const context = hold(engineBlocks, { data: 0, count: contextBytes + memoryBytes });
  const buffer = E.toArrayBuffer(context);
  new Int32Array(buffer, 0, 3).set([memoryBytes, model.length, +linked]);
  return {
    memory: new Uint8Array(buffer, contextBytes, memoryBytes),
    io: new Int32Array(buffer, contextBytes, IO_VALUES),
    call(call, argument, data) {
      // A short or scattered array has no address.
      if (data && !addressOf(data, true)) {
        data = flatCopy(typeof data == "string" ? data : new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
      }
      if (addressOf(blob, true) != blobAt || !model) locate();
      return native(addressOf(context, true), addressOf(model, true), addressOf(data, true), call | (argument << 8));
    },
  };
}
