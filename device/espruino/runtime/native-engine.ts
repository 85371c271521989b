// Runs the blob and the model where they lie in Storage.
import { IO_VALUES } from "../../../shared/link/embedded.js";
import type { Engine, NativeCall, Require, Utilities } from "./espruino.js";

declare const E: Utilities;
declare const require: Require;

/** A copy in RAM, for what has no address: a file in external flash, or a short or scattered array. */
function flatCopy(data: unknown): string {
  const copy = E.toFlatString(data);
  if (!copy) throw new Error("lifter: out of RAM. Train a smaller model with --max-bytes");
  return copy;
}

function readInPlace(name: string): string {
  const file = require("Storage").read(name);
  if (!file) throw new Error("lifter: " + name + " is missing. Deploy again");
  const address = E.getAddressOf(file, true);
  return address && !(address & 3) ? file : flatCopy(file);
}

export function open(memoryBytes: number, linked: boolean): Engine {
  const blob = readInPlace("lifter.bin");
  const model = readInPlace("lifter.model");
  const addressOf = E.getAddressOf.bind(E);
  let blobAt = 0;
  let native: NativeCall;
  // Storage.compact() moves files, and E.defrag() moves memory, so each call takes every address afresh.
  const locate = (): NativeCall => {
    blobAt = addressOf(blob, true);
    if (!blobAt || !addressOf(model, true)) throw new Error("lifter: its files were erased. Reset the board");
    return (native = E.nativeCall(blobAt | 1, "int(int,int,int,int)"));
  };
  const contextBytes = locate()(0, 0, 0, 0);
  const context = flatCopy({ data: 0, count: contextBytes + memoryBytes });
  const buffer = E.toArrayBuffer(context);
  new Int32Array(buffer, 0, 3).set([memoryBytes, model.length, +linked]);
  return {
    memory: new Uint8Array(buffer, contextBytes, memoryBytes),
    io: new Int32Array(buffer, contextBytes, IO_VALUES),
    call(call, argument, data) {
      if (data && !addressOf(data, true)) {
        data = flatCopy(typeof data == "string" ? data : new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
      }
      if (addressOf(blob, true) != blobAt || !model) locate();
      return native(addressOf(context, true), addressOf(model, true), addressOf(data, true), call | (argument << 8));
    },
  };
}
