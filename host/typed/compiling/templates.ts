// Merges the takes of a word into one chain of states. A take is a direction for each step, and so is a state: the mean
// of the steps that warping lays on it.

export type Direction = Float64Array;

/** Fewer states than steps, so that the word may be said faster than it was recorded. */
const STATES_A_STEP: number = 0.45;
const ROUNDS: number = 4;
/** In cosines, for passing two states in one step. */
const SKIP_COST: number = 0.1;

export function toDirection(vector: ArrayLike<number>): Direction {
  const values = Float64Array.from(vector);
  const length = Math.hypot(...values) || 1;
  return values.map((value) => value / length);
}

const cosine = (a: Direction, b: Direction): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** The state of each step on the best path through a chain, and that path's mean cosine. */
export function warp(chain: Direction[], take: Direction[]): { path: number[]; likeness: number } {
  let totals = chain.map((_, state) => (state === 0 ? 0 : -Infinity));
  const moves = take.map((step) => {
    const choices = chain.map((_, state) => [
      totals[state],
      totals[state - 1] ?? -Infinity,
      (totals[state - 2] ?? -Infinity) - SKIP_COST,
    ]);
    totals = choices.map((three, state) => Math.max(...three) + cosine(chain[state], step));
    return choices.map((three) => three.indexOf(Math.max(...three)));
  });
  // A take that is too short for the chain gets as far as it can.
  let state = totals.findLastIndex(Number.isFinite);
  const likeness = totals[state] / take.length;
  const path = take.map(() => 0);
  for (let step = take.length - 1; step >= 0; step--) [path[step], state] = [state, state - moves[step][state]];
  return { path, likeness };
}

export function mergeTakes(takes: Direction[][]): Direction[] {
  const usual = takes.map(({ length }) => length).sort((a, b) => a - b)[takes.length >> 1];
  const states = Math.min(usual, Math.max(2, Math.round(STATES_A_STEP * usual)));
  let paths = takes.map((take) => take.map((_, step) => Math.floor((step * states) / take.length)));
  let chain: Direction[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    // A state that every take skips keeps its direction.
    const sums = Array.from({ length: states }, (_, state) =>
      takes[0][0].map((_, i) => (chain[state]?.[i] ?? 0) / 100),
    );
    takes.forEach((take, index) =>
      take.forEach((step, at) => step.forEach((value, i) => (sums[paths[index][at]][i] += value))),
    );
    chain = sums.map(toDirection);
    paths = takes.map((take) => warp(chain, take).path);
  }
  return chain;
}
