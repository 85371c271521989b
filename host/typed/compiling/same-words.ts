// A graph of labels may say the same words along several paths, with other marks. This follows it by sound alone.
import type { Acceptor } from "../commands/acceptor.js";
import type { Sayable } from "./phone-graph.js";

/** Beyond this many pairs of arcs, states are taken to have no more companions. */
const MOST_PAIRS: number = 300_000;

const soundKeys = (pronunciations: number[][]): string[] => pronunciations.map((phones) => phones.join());

export class SameWords {
  /** For each state, those that some words lead to as well as to it, itself included. */
  readonly companions: Set<number>[];
  private readonly targets: Map<string, number[]>[] = [];

  constructor(
    private readonly graph: Acceptor,
    private readonly labels: Sayable[],
  ) {
    this.companions = graph.arcs.map((_, state) => new Set([state]));
    let pairs = 0;
    graph.arcs.forEach((arcs, state) => {
      for (const { label, to } of arcs) {
        if ((pairs += this.companions[state].size) > MOST_PAIRS) return;
        for (const other of this.after(this.companions[state], labels[label].pronunciations))
          this.companions[to].add(other);
      }
    });
  }

  private targetsOf(state: number): Map<string, number[]> {
    if (this.targets[state]) return this.targets[state];
    const bySound = new Map<string, number[]>();
    for (const { label, to } of this.graph.arcs[state]) {
      for (const key of soundKeys(this.labels[label].pronunciations))
        bySound.set(key, [...(bySound.get(key) ?? []), to]);
    }
    return (this.targets[state] = bySound);
  }

  /** Where a word that sounds like any of `pronunciations` leads from any of `states`, in order. */
  after(states: Iterable<number>, pronunciations: number[][]): number[] {
    const keys = soundKeys(pronunciations);
    const reached = [...states].flatMap((state) => keys.flatMap((key) => this.targetsOf(state).get(key) ?? []));
    return [...new Set(reached)].sort((a, b) => a - b);
  }

  /** Whether a command may end in any of `states`. */
  mayEnd(states: number[]): boolean {
    return states.some((state) =>
      this.graph.arcs[state].some(({ label }) => this.labels[label].pronunciations.length === 0),
    );
  }
}
