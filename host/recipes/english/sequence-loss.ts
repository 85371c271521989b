// Lattice-free maximum mutual information (Povey and others, 2016). It raises the labelled states, a little early or late
// if they like, above every other string of states, where cross-entropy would spend the network's few weights on
// exactly when each starts. Other strings are weighed by a bigram of states, so the network need not learn the language.
import { SILENCE } from "../../typed/english/phones.js";
import type { BatchContents } from "./batch.js";
import { BACKGROUND_TALK, NO_STATE, withoutTalk } from "./labels.js";
import { type Matrix, rowsOf, type Workspace } from "./matrix.js";

/** The batch is cut into pieces of this many rows, which go through time side by side. */
const PIECE_ROWS: number = 64;
const BIGRAM_MEMORY: number = 0.999;
/** Shared among the states that have never followed a state. */
const UNSEEN_SHARE: number = 0.01;
const MOST_STATES_A_STEP: number = 3;
/** A row has at most this many candidates. */
const WIDEST: number = 16;

export class SequenceLoss {
  /** How often each state has lately been left for each other. */
  readonly bigramCounts: Float32Array;
  /** Staying has a weight of 1, as it has in the search. */
  private readonly transitions: Matrix;
  private readonly likelihoods: Matrix;
  private readonly occupancy: Matrix;
  private readonly backward: Matrix[];
  private readonly gains: Matrix;
  private readonly forward: Float64Array;
  private batch!: BatchContents;

  constructor(
    private readonly space: Workspace,
    rows: number,
    private readonly states: number,
  ) {
    this.bigramCounts = new Float32Array(states * states);
    this.transitions = space.matrix(states, states);
    this.likelihoods = space.matrix(rows, states);
    this.occupancy = space.matrix(rows, states);
    this.backward = [0, 1].map(() => space.matrix(rows / PIECE_ROWS, states));
    this.gains = space.matrix(1, states);
    this.forward = new Float64Array(rows * WIDEST);
  }

  /** Takes the batch into the bigram. `offsets` turn log posteriors into scores. */
  prepare(batch: BatchContents, offsets: Float32Array): void {
    this.batch = batch;
    const { bigramCounts, states } = this;
    const { values } = this.transitions;
    this.gains.values.set(offsets.map(Math.exp));
    this.batch.targets.map(withoutTalk).reduce((last, state) => {
      if (last !== state && last !== NO_STATE && state !== NO_STATE) bigramCounts[last * states + state]++;
      return state;
    });
    for (let first = 0; first < values.length; first += states) {
      let total = 1;
      for (let at = first; at < first + states; at++) total += bigramCounts[at] *= BIGRAM_MEMORY;
      for (let at = first; at < first + states; at++) values[at] = bigramCounts[at] / total + UNSEEN_SHARE / states;
      values[first + first / states] = 1;
    }
  }

  /** The row at one time of every piece. */
  private atTime({ rows, columns, values }: Matrix, time: number): Matrix {
    return { rows: rows / PIECE_ROWS, columns, stride: PIECE_ROWS * columns, values: values.subarray(time * columns) };
  }

  /** Leaves in `occupancy` each state's share of all paths, by the forward-backward algorithm. */
  private occupyAll(): void {
    const { space, likelihoods, occupancy, transitions } = this;
    for (let time = 0; time < PIECE_ROWS; time++) {
      const now = this.atTime(occupancy, time);
      if (time > 0) space.multiply(now, "ab", this.atTime(occupancy, time - 1), transitions);
      else for (let row = 0; row < occupancy.rows; row += PIECE_ROWS) rowsOf(occupancy, row, 1).values.fill(1);
      space.weigh(now, this.atTime(likelihoods, time));
    }
    let [later, earlier] = this.backward;
    later.values.fill(1);
    for (let time = PIECE_ROWS - 1; time > 0; time--) {
      space.weigh(later, this.atTime(likelihoods, time));
      space.multiply(earlier, "ab'", later, transitions);
      space.weigh(this.atTime(occupancy, time - 1), earlier);
      [later, earlier] = [earlier, later];
    }
  }

  /** The weight of going on from one run of the labels to another, and being there in `row`. */
  private weightOf(from: number, to: number, row: number): number {
    const { runStates } = this.batch;
    if (to < from || to > from + MOST_STATES_A_STEP) return 0;
    const likelihood = this.likelihoods.values[row * this.states + runStates[to]];
    return this.transitions.values[runStates[from] * this.states + runStates[to]] * likelihood;
  }

  /** Takes from `occupancy` each state's share of the labelled paths through rows `first` to `last`. */
  private subtractLabelled(first: number, last: number): void {
    const { earliestRuns: lows, latestRuns: highs, runStates } = this.batch;
    const { forward, states } = this;
    for (let row = first; row <= last; row++) {
      let total = 1e-300;
      for (let run = lows[row]; run <= highs[row]; run++) {
        let sum = row === first ? this.weightOf(run, run, row) : 0;
        for (let from = lows[row - 1]; row > first && from <= highs[row - 1]; from++)
          sum += forward[(row - 1) * WIDEST + from - lows[row - 1]] * this.weightOf(from, run, row);
        total += forward[row * WIDEST + run - lows[row]] = sum;
      }
      for (let at = row * WIDEST; at < (row + 1) * WIDEST; at++) forward[at] /= total;
    }
    let [later, now] = [new Float64Array(WIDEST), new Float64Array(WIDEST)];
    for (let row = last; row >= first; row--) {
      let total = 1e-300;
      for (let run = lows[row]; run <= highs[row]; run++) {
        let sum = row === last ? 1 : 0;
        for (let to = lows[row + 1]; row < last && to <= highs[row + 1]; to++)
          sum += this.weightOf(run, to, row + 1) * later[to - lows[row + 1]];
        total += (now[run - lows[row]] = sum) * forward[row * WIDEST + run - lows[row]];
      }
      for (let at = 0; at <= highs[row] - lows[row]; at++) {
        now[at] /= total;
        this.occupancy.values[row * states + runStates[lows[row] + at]] -= now[at] * forward[row * WIDEST + at];
      }
      [later, now] = [now, later];
    }
  }

  /** The gradient of the loss by the logits behind `posteriors`. It means nothing in rows that have no target. */
  gradient(posteriors: Matrix): Matrix {
    const { likelihoods, space } = this;
    const { targets } = this.batch;
    likelihoods.values.set(posteriors.values);
    space.weigh(likelihoods, { ...this.gains, stride: 0 });
    const talkShares = Float32Array.from(targets, (state, row) => {
      const { values } = rowsOf(likelihoods, row, 1);
      if (state === NO_STATE) values.fill(1);
      const talk = values[BACKGROUND_TALK];
      values[BACKGROUND_TALK] = 0;
      return talk / ((values[SILENCE] += talk) + 1e-30);
    });
    this.occupyAll();
    for (let row = 0, first = 0; row <= targets.length; row++) {
      if (row < targets.length && targets[row] !== NO_STATE) continue;
      if (row > first) this.subtractLabelled(first, row - 1);
      first = row + 1;
    }
    const { values, columns } = this.occupancy;
    talkShares.forEach((share, row) => {
      values[row * columns + BACKGROUND_TALK] = share * values[row * columns + SILENCE];
      values[row * columns + SILENCE] *= 1 - share;
    });
    return this.occupancy;
  }
}
