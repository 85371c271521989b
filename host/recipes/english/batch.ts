// Scenes laid one below the other, as the network takes them.
import { INPUT_WIDTH, PHONE_BANDS, STEP_FRAMES } from "../../../shared/typed/network/input.js";
import type { Random } from "../../../sim/sounds.js";
import type { InputMaker } from "./inputs.js";
import { NO_STATE, withoutTalk } from "./labels.js";
import { GAP_ROWS } from "./network.js";
import type { Scene, Scenes } from "./scenes.js";

/** The frames by which a state may come early or late. */
const TOLERANCE: number = 3;

/** All that one thread must send another of a batch. */
export interface BatchContents {
  /** The core's integers. */
  input: Float32Array;
  /** The state at each row's middle frame. */
  targets: Int16Array;
  /** The state of each run of frames, and for each row the first and the last run that lie within TOLERANCE of it. */
  runStates: number[];
  earliestRuns: Int32Array;
  latestRuns: Int32Array;
  gaps: number[];
}

export class Batch implements BatchContents {
  readonly input: Float32Array;
  readonly targets: Int16Array;
  runStates: number[] = [];
  readonly earliestRuns: Int32Array;
  readonly latestRuns: Int32Array;
  gaps: number[] = [];
  private used: number = 0;

  constructor(
    readonly rows: number,
    private readonly maker: InputMaker,
  ) {
    this.input = new Float32Array(rows * INPUT_WIDTH);
    this.targets = new Int16Array(rows);
    this.earliestRuns = new Int32Array(rows);
    this.latestRuns = new Int32Array(rows);
  }

  get freeRows(): number {
    return this.rows - this.used;
  }

  get contents(): BatchContents {
    const { input, targets, runStates, earliestRuns, latestRuns, gaps } = this;
    return { input, targets, runStates, earliestRuns, latestRuns, gaps };
  }

  clear(): void {
    this.input.fill(0);
    this.targets.fill(NO_STATE);
    this.runStates = [];
    this.gaps = [];
    this.used = 0;
  }

  private label(first: number, steps: number, states: Int16Array): void {
    const { runStates } = this;
    const runs = Int32Array.from(
      states.map(withoutTalk),
      (state, frame) => (frame > 0 && state === runStates.at(-1) ? runStates.length : runStates.push(state)) - 1,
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
  add({ logMel, states, warmUp = 0 }: Pick<Scene, "logMel"> & Partial<Scene>): [number, number] {
    const [first, unused] = [this.used, Math.floor(warmUp / STEP_FRAMES)];
    const steps = Math.min(this.freeRows, Math.floor(logMel.length / (STEP_FRAMES * PHONE_BANDS)) - unused);
    const rows = this.input.subarray(first * INPUT_WIDTH);
    this.maker.write(logMel.subarray(0, (unused + steps) * STEP_FRAMES * PHONE_BANDS), rows, unused);
    if (states) this.label(first, steps, states.subarray(unused * STEP_FRAMES));
    this.used = Math.min(this.rows, first + steps + GAP_ROWS);
    for (let row = first + steps; row < this.used; row++) this.gaps.push(row);
    return [first, first + steps];
  }

  fill(scenes: Pick<Scenes, "draw">, random: Random): void {
    this.clear();
    while (this.freeRows > 0) this.add(scenes.draw(random));
  }
}
