// Adds to a grammar what people say that is near a command but is not one. The search then has something better than the
// command to match it with. A rival word lies beside the word that it stands for, so the graph grows only by those words.
import { NO_NAME } from "../../../shared/typed/grammar/graph.js";
import { type Acceptor, addState, EPSILON, minimise } from "../commands/acceptor.js";
import type { CommandSet } from "../commands/types.js";
import { lookUp } from "../english/dictionary.js";
import { plainName, pronounceText, toPhones } from "../english/phones.js";
import { isFunctionWord, NEGATIONS, numbersLike, oppositesOf, wordsNear } from "../english/rival-words.js";
import type { Grammar, GrammarLabel } from "./grammar.js";
import type { WordGraph } from "./phone-graph.js";
import { SameWords } from "./same-words.js";

export type RivalKind = "opposite" | "number" | "sound" | "negation" | "part";

export interface Rival {
  kind: RivalKind;
  said: string;
  /** The word in whose place it is said, or "" if it comes before a command. */
  instead: string;
}

/** In nats: by how much better than the command a rival must fit. Sounds that differ by a phone are easily misheard. */
export const RIVAL_COSTS: Record<RivalKind | "own", number> = {
  opposite: 1,
  number: 1,
  sound: 10,
  negation: 2,
  part: 2,
  own: 1,
};
/** A large grammar gets the most useful kinds, as far as these go. */
const [MOST_ARCS, MOST_ARCS_FOR_SOUNDS, MOST_STATES]: number[] = [3000, 1500, 3000];

/** One part of a grammar, with rival paths growing on a copy of its graph. */
class RivalGraph {
  readonly found: Map<string, Rival> = new Map();
  private readonly real: Acceptor;
  private readonly graph: Acceptor;
  private readonly same: SameWords;
  private readonly rivalLabels: Map<string, number> = new Map();
  private readonly copies: Map<string, number | undefined> = new Map();
  private readonly words: string[];
  private added: number = 0;

  constructor(
    private readonly grammar: Grammar,
    private readonly part: WordGraph,
  ) {
    this.real = part.graph;
    this.graph = { ...part.graph, arcs: part.graph.arcs.map((arcs) => [...arcs]), final: [...part.graph.final] };
    this.same = new SameWords(this.real, grammar.labels);
    this.words = grammar.words.all;
  }

  private label(key: string, label: GrammarLabel): number {
    if (!this.rivalLabels.has(key)) this.rivalLabels.set(key, this.grammar.labels.push(label) - 1);
    return this.rivalLabels.get(key)!;
  }

  private note(kind: RivalKind, said: string, instead: string): void {
    this.found.set(`${said} ${instead}`, { kind, said, instead });
  }

  /** A state with the endings of `state`, less those that would make a real command after words that lead to `real`. */
  private without(state: number, real: number[]): number | undefined {
    if (real.length === 0) return state;
    const key = `${state} ${real.join()}`;
    if (this.copies.has(key)) return this.copies.get(key);
    if (real.includes(state) || this.copies.size > MOST_STATES) return undefined;
    const arcs = this.real.arcs[state].flatMap(({ label, to }) => {
      const { phones, pronunciations } = this.grammar.labels[label];
      const next =
        phones > 0 ? this.without(to, this.same.after(real, pronunciations)) : this.same.mayEnd(real) ? undefined : to;
      return next === undefined ? [] : [{ label, to: next }];
    });
    const copy = arcs.length > 0 ? addState(this.graph) : undefined;
    if (copy !== undefined) this.graph.arcs[copy] = arcs;
    this.added += arcs.length;
    this.copies.set(key, copy);
    return copy;
  }

  /** @param alone whether to pass over a word that a real command may have there, which is rival enough */
  addInPlace(
    kind: RivalKind,
    rivalsOf: (word: string, label: GrammarLabel) => string[],
    most: number,
    alone: boolean,
  ): void {
    const known = new Map<number, string[]>();
    this.real.arcs.forEach((arcs, state) => {
      for (const { label, to } of arcs) {
        const real = this.grammar.labels[label];
        if (real.pronunciations.length === 0 || this.added >= most) continue;
        if (!known.has(real.name)) known.set(real.name, rivalsOf(this.words[real.name], real));
        for (const said of known.get(real.name)!) {
          const pronunciations = lookUp(said)!.map(toPhones);
          const shared = this.same.after(this.same.companions[state], pronunciations);
          const next = alone && shared.length > 0 ? undefined : this.without(to, shared);
          if (next === undefined) continue;
          const rival = { ...real, pronunciations, like: real.pronunciations, rivalCost: RIVAL_COSTS[kind] };
          this.graph.arcs[state].push({ label: this.label(`${said} ${label}`, rival), to: next });
          this.added++;
          this.note(kind, said, this.words[real.name]);
        }
      }
    });
  }

  addNegations(): void {
    const start = addState(this.graph);
    this.graph.arcs[start].push({ label: EPSILON, to: this.graph.start });
    for (const said of NEGATIONS) {
      const shared = said
        .split(" ")
        .reduce((states, word) => this.same.after(states, lookUp(word)!.map(toPhones)), [0]);
      const next = this.without(0, shared);
      if (next === undefined) continue;
      const pronunciations = pronounceText(said);
      const rival = { name: NO_NAME, phones: pronunciations[0].length, marks: [], pronunciations };
      this.graph.arcs[start].push({ label: this.label(said, { ...rival, rivalCost: RIVAL_COSTS.negation }), to: next });
      this.note("negation", said, "");
    }
    this.graph.start = start;
  }

  /** A wake phrase from each later word on. Its graph is a line. */
  addLaterStarts(): void {
    const names = this.real.arcs
      .map(([arc]) => arc && this.grammar.labels[arc.label])
      .filter((label) => label?.phones > 0);
    const textFrom = (first: number): string =>
      names
        .slice(first)
        .map(({ name }) => this.words[name])
        .join(" ");
    for (let state = 1; state < names.length; state++) {
      const [{ label, to }] = this.real.arcs[state];
      this.graph.arcs[0].push({
        label: this.label(`from ${label}`, { ...names[state], rivalCost: RIVAL_COSTS.part }),
        to,
      });
      this.note("part", textFrom(state), textFrom(0));
    }
  }

  /** The user's own sentences, less any that is a command. They report nothing, so they lie apart from the commands. */
  addOwn({ graph, labels, words }: CommandSet): void {
    const ending = this.label("", {
      name: NO_NAME,
      phones: 0,
      marks: [],
      pronunciations: [],
      rivalCost: RIVAL_COSTS.own,
    });
    const copies = new Map<string, number>();
    const copyOf = (state: number, real: number[]): number => {
      const key = `${state} ${real.join()}`;
      if (copies.has(key)) return copies.get(key)!;
      const copy = addState(this.graph);
      copies.set(key, copy);
      for (const { label, to } of graph.arcs[state]) {
        const word = words[labels[label].word];
        if (!word && !this.same.mayEnd(real))
          this.graph.arcs[copy].push({ label: ending, to: this.real.arcs.length - 1 });
        if (!word) continue;
        const pronunciations = word.pronunciations.map(toPhones);
        const unnamed = { name: NO_NAME, phones: pronunciations[0].length, marks: [], pronunciations };
        const next = copyOf(to, this.same.after(real, pronunciations));
        this.graph.arcs[copy].push({ label: this.label(`own ${word.text}`, unnamed), to: next });
      }
      return copy;
    };
    const start = addState(this.graph);
    this.graph.arcs[start] = [this.graph.start, copyOf(graph.start, [0])].map((to) => ({ label: EPSILON, to }));
    this.graph.start = start;
  }

  finish(): void {
    this.part.graph = minimise(this.graph);
  }
}

function soundAlikes(word: string, { pronunciations }: GrammarLabel): string[] {
  const spell = (phones: number[]): string => phones.map(plainName).join(" ");
  return isFunctionWord(word) ? [] : wordsNear(pronunciations.map(spell));
}

/**
 * Returns the rivals that it added unasked.
 * @param own the user's, which go with the grammar's first part
 */
export function addRivals(grammar: Grammar, own: CommandSet | undefined, unasked: boolean): Rival[] {
  return grammar.parts.flatMap((part, index) => {
    if (!part.graph.arcs[0].some(({ label }) => grammar.labels[label].pronunciations.length > 0)) return [];
    const rivals = new RivalGraph(grammar, part);
    if (unasked) {
      rivals.addInPlace("opposite", oppositesOf, MOST_ARCS, false);
      rivals.addInPlace("number", numbersLike, MOST_ARCS, true);
      rivals.addInPlace("sound", soundAlikes, MOST_ARCS_FOR_SOUNDS, true);
      if (part.wakes) rivals.addLaterStarts();
      else rivals.addNegations();
    }
    if (own && index === 0) rivals.addOwn(own);
    rivals.finish();
    return [...rivals.found.values()];
  });
}
