// Float matrices for training the network. Products go to oneDNN, and the loops over elements to WebAssembly, so both
// work on one block of WebAssembly memory.
import { kernelsWith } from "../../whole-word/kernels.js";
import { loadLibrary } from "./native-library.js";

/** Row by row. A row's length is a multiple of 4. */
export interface Matrix {
  rows: number;
  columns: number;
  values: Float32Array;
  /** From one row to the next, where that is not `columns`. Only `multiply` and `weigh` take such a matrix. */
  stride?: number;
}

/** Of device/compiler/training-kernels.wat. Operands are byte addresses, and sizes are in bytes. */
interface NetworkKernels {
  rectify: (matrix: number, bias: number, rowSize: number, size: number) => void;
  gate: (gradient: number, activation: number, size: number) => void;
  softmax: (row: number, bias: number, size: number) => void;
  weigh: (row: number, weights: number, size: number) => void;
  blend: (to: number, keep: number, from: number, share: number, size: number) => void;
}

type Sgemm = (...operands: (number | Float32Array)[]) => number;

const LIBRARIES: string[] = ["libdnnl.so.3", "libdnnl.so.2", "libdnnl.dylib", "dnnl.dll"];
const [PLAIN, TRANSPOSED]: number[] = [..."NT"].map((letter) => letter.charCodeAt(0));
const [SIZE, DATA]: string[] = ["int64_t", "float*"];

function loadSgemm(): Sgemm {
  const operands = ["char", "char", SIZE, SIZE, SIZE, "float", DATA, SIZE, DATA, SIZE, "float", DATA, SIZE];
  return loadLibrary("oneDNN", LIBRARIES, "libdnnl-dev").func("dnnl_sgemm", "int", operands) as Sgemm;
}

const strideOf = ({ stride, columns }: Matrix): number => stride ?? columns;

export function rowsOf({ columns, values }: Matrix, first: number, rows: number): Matrix {
  return { rows, columns, values: values.subarray(first * columns, (first + rows) * columns) };
}

export class Workspace {
  private readonly sgemm: Sgemm = loadSgemm();
  private readonly kernels: NetworkKernels;
  private readonly memory: Float32Array;
  private used: number = 0;

  constructor(floats: number = 1 << 26) {
    const { kernels, vectors } = kernelsWith(floats);
    this.kernels = kernels as unknown as NetworkKernels;
    [this.memory] = vectors;
  }

  /** Zeroes, starting on a cache line. */
  matrix(rows: number, columns: number): Matrix {
    const start = this.used;
    this.used += (rows * columns + 15) & ~15;
    if (this.used > this.memory.length) throw new RangeError("the workspace is full");
    return { rows, columns, values: this.memory.subarray(start, start + rows * columns) };
  }

  /** product = keep * product + gain * a b, where `form` marks a transposed operand with a prime. */
  multiply(product: Matrix, form: "ab" | "a'b" | "ab'", a: Matrix, b: Matrix, keep = 0, gain = 1): void {
    const [formA, inner] = form === "a'b" ? [TRANSPOSED, a.rows] : [PLAIN, a.columns];
    const formB = form === "ab'" ? TRANSPOSED : PLAIN;
    const { rows, columns, values } = product;
    this.sgemm(
      formA,
      formB,
      rows,
      columns,
      inner,
      gain,
      a.values,
      strideOf(a),
      b.values,
      strideOf(b),
      keep,
      values,
      strideOf(product),
    );
  }

  /** Each row becomes max(0, row + bias). */
  rectify({ values }: Matrix, bias: Matrix): void {
    this.kernels.rectify(values.byteOffset, bias.values.byteOffset, bias.values.byteLength, values.byteLength);
  }

  /** Zeroes the gradient wherever the rectified activation is zero. */
  gate({ values }: Matrix, activation: Matrix): void {
    this.kernels.gate(values.byteOffset, activation.values.byteOffset, values.byteLength);
  }

  /** Each row becomes the softmax of row + bias. */
  softmax({ rows, columns, values }: Matrix, bias: Matrix): void {
    const [start, biasAt, size] = [values.byteOffset, bias.values.byteOffset, 4 * columns];
    for (let row = 0; row < rows; row++) this.kernels.softmax(start + row * size, biasAt, size);
  }

  /** Multiplies each element by its weight, and scales each row to a sum of 1. */
  weigh(matrix: Matrix, weights: Matrix): void {
    const [at, step, weightsAt, weightsStep] = [matrix, weights].flatMap((one) => [
      one.values.byteOffset,
      4 * strideOf(one),
    ]);
    for (let row = 0; row < matrix.rows; row++)
      this.kernels.weigh(at + row * step, weightsAt + row * weightsStep, 4 * matrix.columns);
  }

  /** to = keep * to + share * from */
  blend({ values }: Matrix, keep: number, from: Matrix, share: number): void {
    this.kernels.blend(values.byteOffset, keep, from.values.byteOffset, share, values.byteLength);
  }
}
