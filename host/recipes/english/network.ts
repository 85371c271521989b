// The phone network in floating point, as shared/typed/network/ runs it in fixed point, with its gradients.
//   h = max(0, x W + b);   then in each block, z = h A and h = max(0, h + [z(t1) z(t2) z(t3)] B + b)
//   e = h E;   the states' posteriors = softmax(e O + b)
// A batch is many scenes, one below the other. Between them lie gaps, in which z is zero, as it is beyond an input's ends.
import { INPUT_WIDTH } from "../../../shared/typed/network/input.js";
import { bell, type Random } from "../../../sim/sounds.js";
import { type Matrix, rowsOf, type Workspace } from "./matrix.js";

export interface Shape {
  width: number;
  bottleneck: number;
  embedding: number;
  /** Each block's three taps are `spacing` steps apart, and the last lies `lead` steps ahead. */
  blocks: { spacing: number; lead: number }[];
}

export const TAPS: number = 3;
/** Rows between scenes: the furthest that any tap reaches. */
export const GAP_ROWS: number = 6;

export interface Parameter {
  weights: Matrix;
  gradient: Matrix;
  kind: "hidden" | "output" | "bias";
}

interface Block {
  narrow: Parameter;
  widen: Parameter;
  bias: Parameter;
  offsets: number[];
  /** With GAP_ROWS of zeros above and below. */
  narrowed: Matrix;
  hidden: Matrix;
}

export class FloatNetwork {
  readonly parameters: Parameter[] = [];
  readonly first: Parameter;
  readonly firstBias: Parameter;
  readonly firstHidden: Matrix;
  readonly blocks: Block[];
  readonly embed: Parameter;
  readonly embedded: Matrix;
  readonly output: Parameter;
  readonly outputBias: Parameter;
  /** After `forward`, the posteriors. Before `backward`, the gradient of the loss by the logits. */
  readonly posteriors: Matrix;
  private readonly ones: Matrix;
  private readonly byHidden: Matrix;
  private readonly byNarrowed: Matrix;
  private readonly byEmbedded: Matrix;

  constructor(
    private readonly space: Workspace,
    readonly shape: Shape,
    states: number,
    private readonly rows: number,
  ) {
    const { width, bottleneck, embedding } = shape;
    this.first = this.parameter(INPUT_WIDTH, width, "hidden");
    this.firstBias = this.parameter(1, width, "bias");
    this.firstHidden = space.matrix(rows, width);
    this.blocks = shape.blocks.map(({ spacing, lead }) => ({
      narrow: this.parameter(width, bottleneck, "hidden"),
      widen: this.parameter(TAPS * bottleneck, width, "hidden"),
      bias: this.parameter(1, width, "bias"),
      offsets: [lead - 2 * spacing, lead - spacing, lead],
      narrowed: space.matrix(rows + 2 * GAP_ROWS, bottleneck),
      hidden: space.matrix(rows, width),
    }));
    this.embed = this.parameter(width, embedding, "hidden");
    this.embedded = space.matrix(rows, embedding);
    this.output = this.parameter(embedding, states, "output");
    this.outputBias = this.parameter(1, states, "bias");
    this.posteriors = space.matrix(rows, states);
    this.ones = space.matrix(1, rows);
    this.ones.values.fill(1);
    this.byHidden = space.matrix(rows, width);
    this.byNarrowed = space.matrix(rows + 2 * GAP_ROWS, bottleneck);
    this.byEmbedded = space.matrix(rows, embedding);
  }

  private parameter(rows: number, columns: number, kind: Parameter["kind"]): Parameter {
    const parameter = { weights: this.space.matrix(rows, columns), gradient: this.space.matrix(rows, columns), kind };
    this.parameters.push(parameter);
    return parameter;
  }

  randomise(random: Random): void {
    for (const { weights, kind } of this.parameters) {
      const spread = kind === "bias" ? 0 : 0.7 / Math.sqrt(weights.rows);
      weights.values.set(weights.values.map(() => spread * bell(random)));
    }
  }

  private shifted(padded: Matrix, offset: number): Matrix {
    return rowsOf(padded, GAP_ROWS + offset, this.rows);
  }

  private tap(matrix: Matrix, tap: number): Matrix {
    return rowsOf(matrix, tap * this.shape.bottleneck, this.shape.bottleneck);
  }

  private clearGaps({ values, columns }: Matrix, gaps: readonly number[]): void {
    for (const row of gaps) values.fill(0, (GAP_ROWS + row) * columns, (GAP_ROWS + row + 1) * columns);
  }

  /**
   * @param gaps the rows that belong to no scene
   * @param rows how many to compute, if the last of them are a gap
   */
  forward(input: Matrix, gaps: readonly number[], rows: number = this.rows): void {
    const { space } = this;
    const top = (matrix: Matrix): Matrix => rowsOf(matrix, 0, rows);
    let below = top(this.firstHidden);
    space.multiply(below, "ab", input, this.first.weights);
    space.rectify(below, this.firstBias.weights);
    for (const { narrow, widen, bias, offsets, narrowed, hidden } of this.blocks) {
      space.multiply(top(this.shifted(narrowed, 0)), "ab", below, narrow.weights);
      this.clearGaps(narrowed, gaps);
      hidden.values.set(below.values);
      below = top(hidden);
      offsets.forEach((offset, tap) =>
        space.multiply(below, "ab", this.shifted(narrowed, offset), this.tap(widen.weights, tap), 1),
      );
      space.rectify(below, bias.weights);
    }
    space.multiply(top(this.embedded), "ab", below, this.embed.weights);
    space.multiply(top(this.posteriors), "ab", this.embedded, this.output.weights);
    space.softmax(top(this.posteriors), this.outputBias.weights);
  }

  /** Sets each parameter's gradient. */
  backward(input: Matrix, gaps: readonly number[]): void {
    const { space, posteriors, byHidden, byNarrowed, byEmbedded, ones } = this;
    const hiddenBelow = (block: number): Matrix => this.blocks[block - 1]?.hidden ?? this.firstHidden;
    space.multiply(this.outputBias.gradient, "ab", ones, posteriors);
    space.multiply(this.output.gradient, "a'b", this.embedded, posteriors);
    space.multiply(byEmbedded, "ab'", posteriors, this.output.weights);
    space.multiply(this.embed.gradient, "a'b", hiddenBelow(this.blocks.length), byEmbedded);
    space.multiply(byHidden, "ab'", byEmbedded, this.embed.weights);
    for (let block = this.blocks.length - 1; block >= 0; block--) {
      const { narrow, widen, bias, offsets, narrowed, hidden } = this.blocks[block];
      space.gate(byHidden, hidden);
      space.multiply(bias.gradient, "ab", ones, byHidden);
      byNarrowed.values.fill(0);
      offsets.forEach((offset, tap) => {
        space.multiply(this.tap(widen.gradient, tap), "a'b", this.shifted(narrowed, offset), byHidden);
        space.multiply(this.shifted(byNarrowed, offset), "ab'", byHidden, this.tap(widen.weights, tap), 1);
      });
      this.clearGaps(byNarrowed, gaps);
      space.multiply(narrow.gradient, "a'b", hiddenBelow(block), this.shifted(byNarrowed, 0));
      space.multiply(byHidden, "ab'", this.shifted(byNarrowed, 0), narrow.weights, 1);
    }
    space.gate(byHidden, this.firstHidden);
    space.multiply(this.firstBias.gradient, "ab", ones, byHidden);
    space.multiply(this.first.gradient, "a'b", input, byHidden);
  }
}
