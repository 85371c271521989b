// Runs the core as JavaScript, for chips that cannot run the blob.
import { bindEmbedded, bindEmbeddedLink, CALL_LINK, callEmbedded } from "../../../shared/link/embedded.js";
import { callEmbeddedLink, Embedded } from "../../../shared/link/embedded.js";
import type { Engine, Require, Utilities } from "./espruino.js";

declare const E: Utilities;
declare const require: Require;
declare const WITH_LINK: boolean;

/** One block if possible: a scattered array is larger, and is indexed by walking along it. */
function allocate(count: number): Uint8Array {
  // Trying the plain way first spares a defragmentation, and makes the Linux build's heap grow.
  if (E.getAddressOf(new Uint8Array(count), true)) return new Uint8Array(count);
  const flat = E.toFlatString({ data: 0, count });
  const memory = flat ? new Uint8Array(E.toArrayBuffer(flat)) : new Uint8Array(count);
  if (!memory) throw new Error("lifter: out of RAM. Train a smaller model with --max-bytes");
  return memory;
}

export function open(memoryBytes: number, linked: boolean): Engine {
  const file = require("Storage").read("lifter.model");
  if (!file) throw new Error("lifter: lifter.model is missing. Deploy again");
  const memory = allocate(memoryBytes);
  const stored = new Uint8Array(E.toArrayBuffer(file));
  const embedded = new Embedded();
  // Flash that has no address is far slower to read than a copy.
  embedded.link.service.resident = E.getAddressOf(file, true) ? stored : new Uint8Array(stored);
  embedded.link.service.residentBytes = file.length;
  if (WITH_LINK && linked) bindEmbeddedLink(embedded, memory, memoryBytes);
  else bindEmbedded(embedded, memory, memoryBytes);
  return {
    memory,
    io: embedded.io,
    call(call, argument, given) {
      const data = given || memory;
      const bytes =
        typeof data == "string" ? E.toUint8Array(data) : new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
      if (WITH_LINK && call >= CALL_LINK) return callEmbeddedLink(embedded, call, argument, bytes);
      return callEmbedded(embedded, call, argument, bytes);
    },
  };
}
