// Turns rows of real weights into the words and factors that shared/typed/network/layers.ts reads.
import { GREATEST_RECTIFIED, GREATEST_SIGNED } from "../../../shared/typed/network/layers.js";

/** In the units of the layer's integer inputs and outputs. */
export interface Row {
  weights: number[];
  bias: number;
}

export interface PackedLayer {
  words: number[];
  factors: number[];
}

/** As scaleSums has it. */
const SCALE_UNIT: number = 2 ** 28;
/** Leaves room for the byte below. */
const GREATEST_WEIGHT: number = 32767 - 256;
/** The columns of a word's bytes, lowest first. */
const BYTE_COLUMNS: number[] = [0, 2, 1, 3];

const toInt16 = (value: number): number => Math.max(-32768, Math.min(32767, Math.round(value)));

/** Each byte is chosen knowing the one below it, so a weight is still within half a step of what was wanted. */
function packFour(wanted: number[]): number {
  let [word, below] = [0, 0];
  BYTE_COLUMNS.forEach((column, byte) => {
    below = Math.max(-128, Math.min(127, Math.round((wanted[column] - below) / 256))) & 255;
    word |= below << (8 * byte);
  });
  return word;
}

/** The least scale at which the weights fit 16 bits, and no input can take their sum past 32. */
function scaleOf(weights: number[], rectifiedInput: boolean): number {
  const [positive, negative] = [1, -1].map((sign) =>
    weights.reduce((sum, weight) => sum + Math.max(0, sign * weight), 0),
  );
  const greatestInput = rectifiedInput ? GREATEST_RECTIFIED : GREATEST_SIGNED + 1;
  const reach = rectifiedInput ? Math.max(positive, negative) : positive + negative;
  const byWeight = Math.max(...weights.map(Math.abs)) / GREATEST_WEIGHT;
  const bySum = reach / (2 ** 31 / greatestInput - 128 * weights.length);
  const scale = Math.max(1, Math.ceil(SCALE_UNIT * Math.max(byWeight, bySum)));
  if (scale > 32767) throw new RangeError("a weight is too large for its layer's units");
  return scale;
}

/** The numbers of rows and of columns are multiples of 4. */
export function packLayer(rows: Row[], rectifiedInput: boolean): PackedLayer {
  const columns = rows[0].weights.length;
  const words = new Array<number>((rows.length * columns) / 4);
  const factors = rows.map(({ weights, bias }, row) => {
    const scale = scaleOf(weights, rectifiedInput);
    for (let column = 0; column < columns; column += 4) {
      const wanted = weights.slice(column, column + 4).map((weight) => (weight * SCALE_UNIT) / scale);
      words[(row >> 2) * columns + column + (row & 3)] = packFour(wanted);
    }
    // The core's shifts round down, which half a step makes up for.
    return (toInt16(bias + 0.5) << 16) | scale;
  });
  return { words, factors };
}

/** The rows that the core multiplies by. */
export function unpackLayer({ words, factors }: Record<keyof PackedLayer, ArrayLike<number>>, columns: number): Row[] {
  return Array.from(factors, (factor, row) => ({
    weights: Array.from({ length: columns }, (_, column) => {
      const word = words[(row >> 2) * columns + (column & ~3) + (row & 3)];
      const weight = (word << (24 - 8 * BYTE_COLUMNS.indexOf(column & 3))) >> 16;
      return (weight * (factor & 0xffff)) / SCALE_UNIT;
    }),
    bias: (factor >> 16) - 0.5,
  }));
}
