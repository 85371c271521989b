// Layers of 8-bit weights, read in place one after another.
//   output = (weights . input) scale / 2^28 + bias
// Activations have 11 bits, so that no sum of a sound model passes 32.
import type { Int } from "../../arithmetic/formats.js";
import { multiplyRows, NO_INT32, scaleSums } from "../../arithmetic/primitives.js";
import { type ModelReader, sectionInt32 } from "../../model/reader.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";

export const GREATEST_RECTIFIED: Int = 2047;
export const GREATEST_SIGNED: Int = 1023;
const NO_ADDENDS: Int = -1;

export class Layers {
  weights: Int32Array = NO_INT32;
  factors: Int32Array = NO_INT32;
  sums: Int32Array = NO_INT32;
  /** Where the next layer starts. */
  nextWord: Int = 0;
  nextRow: Int = 0;
}

/** The factors are the section after `section`. No one call will be for more than `widest` rows. */
export function bindLayers(
  layers: Layers,
  model: ModelReader,
  arena: Arena,
  section: Int,
  weights: Int,
  rows: Int,
  widest: Int,
): void {
  layers.weights = sectionInt32(model, section, weights >> 2);
  layers.factors = sectionInt32(model, section + 1, rows);
  layers.sums = takeInt32(arena, widest);
}

export function passOverLayer(layers: Layers, columns: Int, rows: Int): void {
  layers.nextWord += (columns >> 2) * rows;
  layers.nextRow += rows;
}

/** Multiplies by the next layer, and returns where its factors start. */
function sumRows(layers: Layers, input: Int16Array, inputAt: Int, columns: Int, rows: Int): Int {
  multiplyRows(layers.weights, layers.nextWord, input, inputAt, columns, rows, layers.sums);
  passOverLayer(layers, columns, rows);
  return layers.nextRow - rows;
}

/** The next layer as it is, for a bottleneck. */
export function linearLayer(
  layers: Layers,
  input: Int16Array,
  inputAt: Int,
  columns: Int,
  output: Int16Array,
  outputAt: Int,
  rows: Int,
): void {
  const first = sumRows(layers, input, inputAt, columns, rows);
  scaleSums(
    layers.sums,
    layers.factors,
    first,
    rows,
    output,
    NO_ADDENDS,
    outputAt,
    -1 - GREATEST_SIGNED,
    GREATEST_SIGNED,
  );
}

/** hidden[outputAt...] = max(0, hidden[residualAt...] + the next layer) */
export function residualLayer(
  layers: Layers,
  input: Int16Array,
  inputAt: Int,
  columns: Int,
  hidden: Int16Array,
  residualAt: Int,
  outputAt: Int,
  rows: Int,
): void {
  const first = sumRows(layers, input, inputAt, columns, rows);
  scaleSums(layers.sums, layers.factors, first, rows, hidden, residualAt, outputAt, 0, GREATEST_RECTIFIED);
}

/** The next layer, whose outputs are Scores. */
export function scoringLayer(
  layers: Layers,
  input: Int16Array,
  columns: Int,
  scores: Int16Array,
  scoresAt: Int,
  rows: Int,
): void {
  const first = sumRows(layers, input, 0, columns, rows);
  scaleSums(layers.sums, layers.factors, first, rows, scores, NO_ADDENDS, scoresAt, -32768, 32767);
}
