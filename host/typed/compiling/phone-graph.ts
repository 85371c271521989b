// Expands a graph of words into the minimal graph of the states that say them, with each phone's neighbours taken
// across the words' edges too.
import { GRAPH_COST, GRAPH_END, GRAPH_INTENT, GRAPH_STATE, GRAPH_WORD } from "../../../shared/typed/grammar/graph.js";
import { NO_SPEECH_STATE } from "../../../shared/typed/network/layout.js";
import { type Acceptor, addState, emptyAcceptor, EPSILON, minimise } from "../commands/acceptor.js";
import { biphoneIndex, isNasal, SILENCE, type Tying } from "../english/phones.js";

/** A label that is spoken has pronunciations in phones, or the chain of a recorded word's states. Any other ends a command. */
export interface Sayable {
  pronunciations: number[][];
  recording?: number[];
  /** Of one that ends a command: whether any talk may follow it. */
  open?: boolean;
  /** In nats. A rival has the name and the marks of the word that it stands for, whose pronunciations are `like`. */
  rivalCost?: number;
  like?: number[][];
}

export interface WordGraph {
  graph: Acceptor;
  /** Whether it is the wake phrase. */
  wakes: boolean;
}

const KIND_SHIFT: number = 20;
export const toSymbol = (kind: number, operand: number): number => (kind << KIND_SHIFT) | operand;
export const kindOfSymbol = (symbol: number): number => symbol >> KIND_SHIFT;
export const operandOfSymbol = (symbol: number): number => symbol & ((1 << KIND_SHIFT) - 1);
/** The symbols of the two arcs from the start, which are no steps of the graph. */
export const [AWAKE, ASLEEP]: number[] = [0, 1].map((root) => toSymbol(GRAPH_COST + 1, root));
const PAUSE: number = toSymbol(GRAPH_STATE, NO_SPEECH_STATE);

function sharedStart(phones: number[], other: number[]): number {
  const differs = phones.findIndex((phone, at) => phone !== other[at]);
  return differs < 0 ? phones.length : differs;
}

class Expansion {
  readonly nfa: Acceptor = emptyAcceptor();
  private readonly end: number = addState(this.nfa, true);

  constructor(
    private readonly labels: Sayable[],
    private readonly tying: Tying,
  ) {}

  chain(from: number, symbols: number[], to: number): void {
    symbols.reduce((state, label, index) => {
      const next = index === symbols.length - 1 ? to : addState(this.nfa);
      this.nfa.arcs[state].push({ label, to: next });
      return next;
    }, from);
  }

  private biphoneState(phone: number, side: number, neighbour: number): number {
    return toSymbol(GRAPH_STATE, this.tying[biphoneIndex(phone, side, neighbour)]);
  }

  /** The states between two words. */
  private joint(last: number, next: number): number[] {
    const [leaving, entering] = [this.biphoneState(last, 1, next), this.biphoneState(next, 0, last)];
    // Two nasals last longer than one, and little else tells "fifteen minutes" from "fifty minutes".
    return isNasal(last) && isNasal(next) ? [leaving, leaving, leaving, entering, entering] : [leaving, entering];
  }

  /** Adds a graph of words, and returns the state in which its first word may start after a pause. */
  add({ graph }: WordGraph): number {
    const places = (): Map<number, number>[] => graph.arcs.map(() => new Map<number, number>());
    const place = (byPhone: Map<number, number>, phone: number): number =>
      byPhone.get(phone) ?? byPhone.set(phone, addState(this.nfa)).get(phone)!;
    // For each vertex: after the first biphone of each phone that leaves it, and before the second of each that reaches
    // it.
    const [heads, tails] = [places(), places()];
    const [beforePause, afterPause] = [0, 1].map(() => graph.arcs.map(() => addState(this.nfa)));
    graph.arcs.forEach((arcs, vertex) => {
      this.chain(beforePause[vertex], [PAUSE], afterPause[vertex]);
      for (const { label, to } of arcs) {
        const { pronunciations, recording, open = false, rivalCost, like = [] } = this.labels[label];
        const word = toSymbol(GRAPH_WORD, label);
        const cost = rivalCost ? [toSymbol(GRAPH_COST, rivalCost)] : [];
        for (const phones of pronunciations) {
          const inner = phones
            .slice(1)
            .flatMap((phone, at) => [this.biphoneState(phones[at], 1, phone), this.biphoneState(phone, 0, phones[at])]);
          // A rival that paid only at its end would take tokens from the commands until then.
          const paidAt = 2 * Math.max(0, ...like.map((other) => sharedStart(phones, other) - 1));
          const symbols = [...inner.toSpliced(paidAt, 0, ...cost), word];
          this.chain(place(heads[vertex], phones[0]), symbols, place(tails[to], phones[phones.length - 1]));
        }
        if (recording) this.chain(afterPause[vertex], [...cost, ...recording.toSpliced(-1, 0, word)], beforePause[to]);
        if (recording || pronunciations.length > 0) continue;
        this.chain(
          beforePause[vertex],
          [...cost, toSymbol(GRAPH_INTENT, label), PAUSE, toSymbol(GRAPH_END, +open)],
          this.end,
        );
      }
    });
    graph.arcs.forEach((_, vertex) => {
      for (const [next, head] of heads[vertex])
        this.chain(afterPause[vertex], [this.biphoneState(next, 0, SILENCE)], head);
      for (const [last, tail] of tails[vertex]) {
        this.chain(tail, [this.biphoneState(last, 1, SILENCE)], beforePause[vertex]);
        for (const [next, head] of heads[vertex]) this.chain(tail, this.joint(last, next), head);
      }
    });
    return afterPause[graph.start];
  }
}

/** @throws TooLargeError beyond `mostStates` */
export function toPhoneGraph(parts: WordGraph[], labels: Sayable[], tying: Tying, mostStates: number): Acceptor {
  const expansion = new Expansion(labels, tying);
  for (const part of parts) {
    const start = expansion.add(part);
    for (const root of part.wakes ? [AWAKE, ASLEEP] : [AWAKE])
      expansion.chain(expansion.nfa.start, [root, PAUSE, EPSILON], start);
  }
  return minimise(expansion.nfa, mostStates);
}
