// Builds the graph of how a sentence may be spelt, with marks for its slots.
import { addState, EPSILON, type Acceptor } from "../commands/acceptor.js";
import { GAP, newGraph, type Pieces } from "../commands/pieces.js";
import type { Phrase, Value } from "../commands/resolve.js";
import type { Slots } from "../commands/slots.js";
import type { Mark } from "../commands/types.js";
import { rangeGraph } from "../english/range-graph.js";
import { bindNeighbours } from "../english/reading.js";
import { RANK_SLOT, RANKS } from "./best-meanings.js";

/** How the paths of a sentence end. */
export interface Ending {
  intent: number;
  /** For the slots that a path does not fill. */
  fixed: Mark[];
  rank: number;
  /** The keys of context that a path must have been given. */
  required: string[];
}

export class SpellingGraphs {
  private readonly built: Map<Phrase, Acceptor> = new Map();

  constructor(
    private readonly pieces: Pieces,
    private readonly slots: Slots,
    private readonly namesComeFirst: boolean,
  ) {}

  /** The minimal graph of a phrase. */
  of(phrase: Phrase): Acceptor {
    const graph = newGraph();
    this.add(graph, phrase, 0, 1);
    return this.pieces.compact(graph);
  }

  private add(graph: Acceptor, phrase: Phrase, from: number, to: number, followsNumber: boolean = false): void {
    if (phrase.kind === "text") {
      this.pieces.chain(graph, from, this.pieces.text(bindNeighbours(phrase.text, followsNumber), phrase.line), to);
    } else if (phrase.kind === "rule" || phrase.kind === "values" || phrase.kind === "range") {
      if (!this.built.has(phrase)) this.built.set(phrase, this.named(phrase));
      this.pieces.splice(graph, this.built.get(phrase)!, from, to);
    } else if (phrase.kind === "choice") for (const part of phrase.parts) this.add(graph, part, from, to);
    else if (phrase.kind === "permutation") this.permute(graph, phrase.parts, from, to);
    else if (phrase.parts.length === 0) this.pieces.chain(graph, from, [], to);
    else {
      phrase.parts.forEach((part, at) => {
        const next = at === phrase.parts.length - 1 ? to : addState(graph);
        this.add(graph, part, from, next, phrase.parts[at - 1]?.kind === "range");
        from = next;
      });
    }
  }

  /** There is a state for each set of parts that has been said, not for each order. */
  private permute(graph: Acceptor, parts: Phrase[], from: number, to: number): void {
    const gap: Phrase = { kind: "text", text: " ", line: 0 };
    const graphs = parts.map((part) => this.of({ kind: "sequence", parts: [part, gap] }));
    const states = Array.from({ length: 2 ** parts.length - 1 }, () => addState(graph)).concat(to);
    this.pieces.chain(graph, from, [GAP], states[0]);
    states.forEach((state, said) => {
      graphs.forEach((part, at) => {
        if (!(said & (1 << at))) this.pieces.splice(graph, part, state, states[said | (1 << at)]);
      });
    });
  }

  private named(phrase: Extract<Phrase, { kind: "rule" | "values" | "range" }>): Acceptor {
    if (phrase.kind === "rule") return this.of(phrase.body);
    const name = phrase.slot;
    if (phrase.kind === "range") {
      if (name === undefined) return rangeGraph(this.pieces, phrase.range, undefined, { offset: 0, perUnit: 0 });
      return rangeGraph(this.pieces, phrase.range, this.slots.indexOf(name), this.slots.codeOf(name, phrase.range));
    }
    const graph = newGraph();
    for (const { spoken, out, supplies } of phrase.values) {
      const said = addState(graph);
      this.add(graph, spoken, 0, said);
      const value =
        name === undefined ? [] : [this.pieces.label({ kind: "value", amount: this.slots.amountOf(name, out) })];
      this.pieces.chain(graph, said, [...supplies.map((context) => this.contextLabel(context)), ...value], 1);
    }
    this.rankLetters(graph, name === "name" && this.namesComeFirst ? RANKS.namedLetter : RANKS.listedLetter);
    const list = this.pieces.compact(graph);
    return name === undefined || phrase.values.length === 0 ? list : this.spreadAmounts(list, this.slots.indexOf(name));
  }

  private contextLabel({ key, slot, value }: Value["supplies"][number]): number {
    if (slot === undefined) return this.pieces.label({ kind: "context", key });
    const mark = { slot: this.slots.indexOf(slot), amount: this.slots.amountOf(slot, value) };
    return this.pieces.label({ kind: "context", key, mark });
  }

  private rankLetters(list: Acceptor, rank: number): void {
    for (const arc of list.arcs.flat()) {
      const piece = this.pieces.all[arc.label];
      if (piece?.kind === "text") arc.label = this.pieces.label({ ...piece, rank });
    }
  }

  /**
   * Moves each value's amount to the earliest words that decide it. Values then share their endings too: six
   * quantities of six kinds of milk take twelve phrases, not 36.
   */
  private spreadAmounts(list: Acceptor, slot: number): Acceptor {
    const least = new Array<number>(list.arcs.length).fill(0);
    const leastBy = (label: number, to: number): number => {
      const piece = this.pieces.all[label];
      return piece.kind === "value" ? piece.amount : least[to];
    };
    for (let state = list.arcs.length - 1; state > 0; state--) {
      least[state] = list.arcs[state].reduce((min, { label, to }) => Math.min(min, leastBy(label, to)), Infinity);
    }
    const spread: Acceptor = { start: 0, arcs: list.arcs.map(() => []), final: [...list.final] };
    list.arcs.forEach((arcs, state) => {
      for (const { label, to } of arcs) {
        const ends = this.pieces.all[label].kind === "value";
        const mark = this.pieces.mark(slot, leastBy(label, to) - least[state], ends);
        this.pieces.chain(spread, state, ends ? mark : [label, ...mark], to);
      }
    });
    return this.pieces.minimise(spread);
  }

  /**
   * Ends each path of a sentence with its intent and the fixed slots that it did not fill. A path that fills a slot
   * twice is left out, as the amounts would add up to a wrong value, and that slot is named in `repeated`. So is
   * a path that lacks some of the required context.
   */
  close(sentence: Acceptor, ending: Ending): { graph: Acceptor; repeated?: number; isEmpty: boolean } {
    const { intent, fixed, rank, required } = ending;
    const filledBy = (label: number): bigint => {
      const piece = this.pieces.all[label];
      return piece.kind === "mark" && piece.fills ? 1n << BigInt(piece.slot) : 0n;
    };
    // A filled slot is remembered only while it can still matter.
    const fromContext = sentence.arcs.flat().flatMap(({ label }) => {
      const piece = this.pieces.all[label];
      return piece.kind === "context" && piece.mark ? [piece.mark] : [];
    });
    const fixedSlots = [...fixed, ...fromContext].reduce((set, { slot }) => set | (1n << BigInt(slot)), 0n);
    const matters = new Array<bigint>(sentence.arcs.length);
    for (let state = sentence.arcs.length - 1; state >= 0; state--) {
      matters[state] = sentence.arcs[state].reduce(
        (set, arc) => set | filledBy(arc.label) | matters[arc.to],
        fixedSlots,
      );
    }
    const graph = newGraph();
    const copies = new Map<number | string, number>();
    const todo: [state: number, filled: bigint, context: Record<string, Mark | null>, copy: number][] = [
      [0, 0n, {}, 0],
    ];
    let hasContext = false;
    let repeated: number | undefined;
    let isEmpty = true;
    for (const [state, filled, context, copy] of todo) {
      this.pieces.effort.spend(sentence.arcs[state].length);
      for (const { label, to } of sentence.arcs[state]) {
        const slot = filledBy(label);
        if (slot & filled) {
          repeated = slot.toString(2).length - 1;
          continue;
        }
        const kept = (filled | slot) & matters[to];
        const piece = this.pieces.all[label];
        const isContext = piece.kind === "context";
        const next = isContext ? { ...context, [piece.key]: piece.mark ?? null } : context;
        hasContext ||= isContext;
        const key = kept || Object.keys(next).length > 0 ? `${to} ${kept.toString(32)} ${JSON.stringify(next)}` : to;
        if (!copies.has(key)) {
          copies.set(key, addState(graph));
          todo.push([to, kept, next, copies.get(key)!]);
        }
        graph.arcs[copy].push({ label: isContext ? EPSILON : label, to: copies.get(key)! });
      }
      if (!sentence.final[state] || !required.every((key) => Object.hasOwn(context, key))) continue;
      const given = new Map(
        [...fixed, ...Object.values(context).filter((mark) => mark !== null)].map((mark) => [mark.slot, mark]),
      );
      const unfilled = [...given.values()].filter(({ slot }) => !(filled & (1n << BigInt(slot))));
      const marks = [{ slot: RANK_SLOT, amount: rank }, ...unfilled.sort((a, b) => a.slot - b.slot)];
      graph.arcs[copy].push({ label: this.pieces.label({ kind: "end", intent, marks }), to: 1 });
      isEmpty = false;
    }
    return { graph: hasContext ? this.pieces.minimise(graph) : graph, repeated, isEmpty };
  }
}
