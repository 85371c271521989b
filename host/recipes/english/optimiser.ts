// Muon (Jordan and others, 2024) for the hidden layers: momentum, made nearly orthogonal by Newton-Schulz rounds, so
// that rare directions learn as fast as common ones. Adam for the biases and the output layer.
import { adamStep } from "../adam.js";
import type { Matrix, Workspace } from "./matrix.js";
import type { Parameter } from "./network.js";

const MOMENTUM: number = 0.95;
const WEIGHT_DECAY: number = 0.02;
const ROUNDS: number = 5;
/** An odd polynomial that drives every singular value towards 1. */
const [LINEAR, CUBIC, QUINTIC]: number[] = [3.4445, -4.775, 2.0315];
/** The RMS of a Muon step over the rate, which matches Adam's. */
const STEP_RMS: number = 0.2;

interface Slot extends Parameter {
  momentum: Matrix;
  /** Adam's mean squares, or Muon's scratch. */
  second: Matrix;
  gram: Matrix;
  polynomial: Matrix;
}

export class Optimiser {
  private readonly slots: Slot[];

  constructor(
    private readonly space: Workspace,
    parameters: Parameter[],
  ) {
    this.slots = parameters.map((parameter) => {
      const { rows, columns } = parameter.weights;
      const side = Math.min(rows, columns);
      const [momentum, second] = [space.matrix(rows, columns), space.matrix(rows, columns)];
      return { ...parameter, momentum, second, gram: space.matrix(side, side), polynomial: space.matrix(side, side) };
    });
  }

  /** Everything that a checkpoint must hold. */
  get state(): Float32Array[] {
    return this.slots.flatMap(({ weights, momentum, second }) => [weights.values, momentum.values, second.values]);
  }

  /** Uses the gradients up. The rate must start near zero, as Adam's means do. */
  step(rate: number): void {
    for (const slot of this.slots) {
      if (slot.kind === "hidden") this.muon(slot, rate);
      else this.adam(slot, rate);
    }
  }

  private muon({ weights, gradient, momentum, second, gram, polynomial }: Slot, rate: number): void {
    const { space } = this;
    space.blend(momentum, MOMENTUM, gradient, 1);
    space.blend(gradient, 1, momentum, MOMENTUM);
    let squares = 1e-20;
    for (let i = 0, { values } = gradient; i < values.length; i++) squares += values[i] * values[i];
    space.blend(gradient, 1 / Math.sqrt(squares), gradient, 0);
    const wide = weights.rows <= weights.columns;
    let [step, next] = [gradient, second];
    for (let round = 0; round < ROUNDS; round++) {
      space.multiply(gram, wide ? "ab'" : "a'b", step, step);
      polynomial.values.set(gram.values);
      space.multiply(polynomial, "ab", gram, gram, CUBIC, QUINTIC);
      next.values.set(step.values);
      space.multiply(next, "ab", wide ? polynomial : step, wide ? step : polynomial, LINEAR);
      [step, next] = [next, step];
    }
    const size = rate * STEP_RMS * Math.sqrt(Math.max(weights.rows, weights.columns));
    space.blend(weights, 1 - rate * WEIGHT_DECAY, step, -size);
  }

  private adam({ weights, gradient, momentum, second, kind }: Slot, rate: number): void {
    const state = { weights: weights.values, gradient: gradient.values, momentum: momentum.values };
    adamStep({ ...state, squares: second.values }, rate, kind === "bias" ? 0 : WEIGHT_DECAY);
  }
}
