// The alphabet of the first graph, which is one of spelling, since brackets may stand within a word.
import { addState, countArcs, EPSILON, minimise, splice, TooLargeError, type Acceptor } from "./acceptor.js";
import { BeyondLimit, LIMITS, type Effort } from "./limits.js";
import type { Mark } from "./types.js";

export type Piece =
  | { kind: "gap" }
  /** `rank` is what each of its letters adds to the rank of a meaning. */
  | { kind: "text"; text: string; line: number; rank?: number }
  /** A list's value has this key in its context, which may fill a slot. */
  | { kind: "context"; key: string; mark?: Mark }
  /** The mark that `fills` a slot is the last one of a value. */
  | { kind: "mark"; slot: number; amount: number; fills: boolean }
  /** Ends a list's value, while the list is being built. */
  | { kind: "value"; amount: number }
  | { kind: "end"; intent: number; marks: Mark[] };

/** The label of white space. */
export const GAP: number = 0;

/** Gives each piece a label, and builds graphs of them at a counted cost. */
export class Pieces {
  readonly all: Piece[] = [{ kind: "gap" }];
  private readonly labels: Map<string, number> = new Map();

  constructor(readonly effort: Effort) {}

  label(piece: Piece): number {
    const key = piece.kind === "text" ? `${piece.rank ?? ""} ${piece.text}` : JSON.stringify(piece);
    if (!this.labels.has(key)) this.labels.set(key, this.all.push(piece) - 1);
    return this.labels.get(key)!;
  }

  text(text: string, line: number): number[] {
    if (text.length > LIMITS.sentenceLength) throw new BeyondLimit("sentenceLength");
    return (text.match(/ |[^ ]+/g) ?? []).map((run) =>
      run === " " ? GAP : this.label({ kind: "text", text: run, line }),
    );
  }

  /** The labels that add to a slot: none, if there is nothing to add. */
  mark(slot: number | undefined, amount: number, fills: boolean = false): number[] {
    return slot === undefined || (amount === 0 && !fills) ? [] : [this.label({ kind: "mark", slot, amount, fills })];
  }

  private grow(graph: Acceptor, arcs: number): void {
    this.effort.spend(arcs);
    if (graph.arcs.length > 3 * LIMITS.states) throw new TooLargeError();
  }

  /** The most characters on any path of a minimised graph. */
  private longest({ arcs }: Acceptor): number {
    const lengths = new Int32Array(arcs.length);
    for (let state = arcs.length - 1; state >= 0; state--) {
      for (const { label, to } of arcs[state]) {
        const piece = this.all[label];
        const length = piece.kind === "text" ? piece.text.length : Number(label === GAP);
        lengths[state] = Math.max(lengths[state], length + lengths[to]);
      }
    }
    return lengths[0];
  }

  /** Adds a path that has these labels. */
  chain(graph: Acceptor, from: number, labels: number[], to: number): void {
    this.grow(graph, labels.length + 1);
    for (const label of labels.slice(0, -1)) {
      const next = addState(graph);
      graph.arcs[from].push({ label, to: next });
      from = next;
    }
    graph.arcs[from].push({ label: labels.at(-1) ?? EPSILON, to });
  }

  splice(graph: Acceptor, part: Acceptor, from: number, to: number): void {
    this.grow(graph, countArcs(part) + 1);
    splice(graph, part, from, to);
  }

  minimise(graph: Acceptor): Acceptor {
    // Gaps and marks have states of their own here. A small graph that swells is given up early.
    const small = minimise(graph, Math.min(3 * LIMITS.states, LIMITS.states / 2 + countArcs(graph)));
    this.effort.spend(countArcs(small));
    return small;
  }

  /** Minimises, with each run of gaps made one, or else optional parts would be told apart by their spaces. */
  compact(graph: Acceptor): Acceptor {
    const squeezed: Acceptor = { start: 0, arcs: [], final: [] };
    const copies = new Int32Array(2 * graph.arcs.length).fill(-1);
    const todo: number[] = [];
    const copyOf = (state: number, afterGap: boolean): number => {
      const key = 2 * state + Number(afterGap);
      if (copies[key] < 0) {
        copies[key] = addState(squeezed, graph.final[state]);
        todo.push(key);
      }
      return copies[key];
    };
    copyOf(graph.start, false);
    for (const key of todo) {
      const afterGap = key % 2 === 1;
      squeezed.arcs[copies[key]] = graph.arcs[key >> 1].map(({ label, to }) => ({
        label: label === GAP && afterGap ? EPSILON : label,
        to: copyOf(to, label === GAP || (afterGap && (label < 0 || this.all[label].kind !== "text"))),
      }));
    }
    const small = this.minimise(squeezed);
    if (this.longest(small) > LIMITS.sentenceLength) throw new BeyondLimit("sentenceLength");
    return small;
  }
}

/** A graph that is to be filled in between its states 0 and 1. */
export function newGraph(): Acceptor {
  return { start: 0, arcs: [[], []], final: [false, true] };
}
