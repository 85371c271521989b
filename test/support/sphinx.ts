import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

/** The front end of pocketsphinx-en-us, with noise and silence removal off. Liftering is left to the caller. */
export const SPHINX_FE_ARGUMENTS =
  "-mswav yes -lowerf 130 -upperf 6800 -nfilt 25 -transform dct -remove_noise no -remove_silence no".split(" ");

/** A Sphinx feature file in either byte order, which shows in whether its count fits its size. */
export function readMfc(path) {
  const bytes = readFileSync(path);
  const length = bytes.length / 4 - 1;
  const order = bytes.readInt32LE() === length ? "LE" : "BE";
  assert.equal(bytes[`readInt32${order}`](), length);
  return Array.from({ length }, (_, i) => bytes[`readFloat${order}`](4 + 4 * i));
}

export async function valuesOf(stream) {
  const blocks = [];
  for await (const block of stream) blocks.push([...block]);
  return blocks.flat();
}

export function rmsDifference(a, b) {
  assert.equal(a.length, b.length);
  return Math.sqrt(a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0) / a.length);
}
