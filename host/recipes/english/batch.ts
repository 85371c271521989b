// Scenes laid one below the other, as the network takes them.
import { INPUT_WIDTH, PHONE_BANDS, STEP_FRAMES } from "../../../shared/typed/network/input.js";
import type { Random } from "../../../sim/sounds.js";
import { INPUT_UNIT, type InputMaker } from "./inputs.js";
import { NO_STATE } from "./labels.js";
import { type Matrix, rowsOf, type Workspace } from "./matrix.js";
import { GAP_ROWS } from "./network.js";
import type { Scenes } from "./scenes.js";

/** The frames by which a state may come early or late. */
const TOLERANCE: number = 3;

export class Batch {
  readonly input: Matrix;
  /** The state at each row's middle frame. */
  readonly targets: Int16Array;
  /** The state of each run of frames, and for each row the first and the last run that lie within TOLERANCE of it. */
  runStates: number[] = [];
  readonly earliestRuns: Int32Array;
  readonly latestRuns: Int32Array;
  gaps: number[] = [];
  private used: number = 0;

  constructor(
    private readonly space: Workspace,
    readonly rows: number,
    private readonly maker: InputMaker,
  ) {
    this.input = space.matrix(rows, INPUT_WIDTH);
    this.targets = new Int16Array(rows);
    this.earliestRuns = new Int32Array(rows);
    this.latestRuns = new Int32Array(rows);
  }

  get freeRows(): number {
    return this.rows - this.used;
  }

  clear(): void {
    this.targets.fill(NO_STATE);
    this.runStates = [];
    this.gaps = [];
    this.used = 0;
  }

  private label(first: number, steps: number, states: Int16Array): void {
    const { runStates } = this;
    const runs = Int32Array.from(
      states,
      (state, frame) => (state === states[frame - 1] ? runStates.length : runStates.push(state)) - 1,
    );
    for (let step = 0; step < steps; step++) {
      const middle = STEP_FRAMES * step + 1;
      const reach = (direction: number): number => {
        let frame = middle;
        while (Math.abs(frame - middle) < TOLERANCE && (states[frame + direction] ?? NO_STATE) !== NO_STATE)
          frame += direction;
        return runs[frame];
      };
      this.targets[first + step] = states[middle];
      this.earliestRuns[first + step] = reach(-1);
      this.latestRuns[first + step] = reach(1);
    }
  }

  /** Adds as much of a scene as fits, and returns its first row and the first after it. */
  add(logMel: Int16Array, states?: Int16Array): [number, number] {
    const first = this.used;
    const steps = Math.min(this.freeRows, Math.floor(logMel.length / (STEP_FRAMES * PHONE_BANDS)));
    const rows = rowsOf(this.input, first, steps);
    this.maker.write(logMel.subarray(0, steps * STEP_FRAMES * PHONE_BANDS), rows.values);
    if (steps > 0) this.space.blend(rows, 1 / INPUT_UNIT, rows, 0);
    if (states) this.label(first, steps, states);
    this.used = Math.min(this.rows, first + steps + GAP_ROWS);
    for (let row = first + steps; row < this.used; row++) this.gaps.push(row);
    return [first, first + steps];
  }

  fill(scenes: Scenes, random: Random): void {
    this.clear();
    while (this.freeRows > 0) {
      const { logMel, states } = scenes.draw(random);
      this.add(logMel, states);
    }
  }
}
