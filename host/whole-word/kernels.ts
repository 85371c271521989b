// Memory for float vectors, and the routines of device/compiler/training-kernels.wat that work on them.
import { readFileSync } from "node:fs";
import { LifterError } from "../../device/errors.js";
import { generatedPath } from "../../device/generated.js";

const PAGE_BYTES: number = 1 << 16;

/** Vectors are passed by `byteOffset`, and sizes are in bytes. */
export interface Kernels {
  distance: (x: number, mean: number, precision: number, size: number, limit: number) => number;
  multiply: (product: number, matrix: number, vector: number, size: number, columns: number) => void;
}

let compiled: WebAssembly.Module | undefined;

/** Zeroed vectors of the given lengths, each a multiple of 4, and the kernels that can reach them. */
export function kernelsWith(...lengths: number[]): { kernels: Kernels; vectors: Float32Array[] } {
  if (typeof WebAssembly === "undefined") {
    throw new LifterError("training", "it needs WebAssembly", "Run Node without --jitless or --no-expose-wasm.");
  }
  compiled ??= new WebAssembly.Module(readFileSync(generatedPath("wasm", "training.wasm")));
  const bytes = 4 * lengths.reduce((sum, length) => sum + length);
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
  let used = 0;
  const vectors = lengths.map((length) => new Float32Array(memory.buffer, 4 * ((used += length) - length), length));
  return { kernels: new WebAssembly.Instance(compiled, { host: { memory } }).exports as unknown as Kernels, vectors };
}
