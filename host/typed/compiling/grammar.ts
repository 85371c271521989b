// All that one model can be told: typed commands, recorded ones and wake phrases, under one set of labels.
import { NO_NAME, WAKE_INTENT } from "../../../shared/typed/grammar/graph.js";
import type { Slot } from "../../model/slots.js";
import { type Acceptor, addState, emptyAcceptor } from "../commands/acceptor.js";
import type { CommandSet, Mark, Word } from "../commands/types.js";
import { pronounceText, toPhones } from "../english/phones.js";
import type { Sayable, WordGraph } from "./phone-graph.js";
import type { RecordedWord } from "./recorded-words.js";
import { SameWords } from "./same-words.js";

export interface GrammarLabel extends Sayable {
  /** The index of its word or, if it is not spoken, of its intent. */
  name: number;
  /** 0 if it is not spoken. */
  phones: number;
  marks: Mark[];
  /** Of one that ends a command: no further words could change the meaning. */
  complete?: boolean;
}

function lineOf(words: number[], endings: number[]): Acceptor {
  const graph = emptyAcceptor();
  words.forEach((label, at) => graph.arcs[at].push({ label, to: addState(graph) }));
  const to = addState(graph, true);
  graph.arcs[words.length] = endings.map((label) => ({ label, to }));
  return graph;
}

/** Numbers each name once. */
class Names {
  private readonly indexes: Map<string, number> = new Map();

  get all(): string[] {
    return [...this.indexes.keys()];
  }

  indexOf(name: string): number {
    if (!this.indexes.has(name)) this.indexes.set(name, this.indexes.size);
    return this.indexes.get(name)!;
  }
}

export class Grammar {
  readonly words: Names = new Names();
  readonly intents: Names = new Names();
  readonly slots: Slot[] = [];
  readonly labels: GrammarLabel[] = [];
  readonly parts: WordGraph[] = [];

  constructor(typed?: CommandSet) {
    if (!typed) return;
    for (const intent of typed.intents) this.intents.indexOf(intent);
    this.slots = typed.slots;
    for (const { word, intent, marks } of typed.labels) {
      if (word < 0) this.addEnding(this.intents.indexOf(typed.intents[intent]), marks);
      else this.addWord(typed.words[word], marks);
    }
    this.parts.push({ graph: this.withCompleteEndings(typed.graph), wakes: false });
  }

  /** Marks the endings after which there is nothing to wait for. */
  private withCompleteEndings(graph: Acceptor): Acceptor {
    const { labels } = this;
    const { companions } = new SameWords(graph, labels);
    // The ending that every path from a state has, with no marks on the way, or -1.
    const soleEndings = graph.arcs.map(() => -1);
    for (let state = graph.arcs.length - 2; state >= 0; state--) {
      const endings = graph.arcs[state].map(({ label, to }) =>
        labels[label].phones === 0 ? label : labels[label].marks.length > 0 ? -1 : soleEndings[to],
      );
      soleEndings[state] = endings.every((ending) => ending === endings[0]) ? endings[0] : -1;
    }
    const isComplete = (state: number, ending: number): boolean =>
      [...companions[state]].every(
        (other) => soleEndings[other] === ending && (other === state || graph.arcs[other].length === 1),
      );
    const waiting = new Map<number, number>();
    const arcs = graph.arcs.map((leaving, state) =>
      leaving.map(({ label, to }) => {
        if (labels[label].phones > 0 || isComplete(state, label)) return { label, to };
        if (!waiting.has(label)) waiting.set(label, labels.push({ ...labels[label], complete: false }) - 1);
        return { label: waiting.get(label)!, to };
      }),
    );
    return { ...graph, arcs };
  }

  /** Each may be said before or after a command, as a command of its own that is not reported. One that a command has is left out. */
  addCourtesies(texts: string[]): void {
    const used = new Set(this.words.all);
    const graph = emptyAcceptor();
    const [said, end] = [addState(graph), addState(graph, true)];
    graph.arcs[0] = texts
      .filter((text) => !text.split(" ").every((word) => used.has(word)))
      .map(pronounceText)
      .map((pronunciations) => {
        const label =
          this.labels.push({ name: NO_NAME, phones: pronunciations[0].length, marks: [], pronunciations }) - 1;
        return { label, to: said };
      });
    graph.arcs[said] = [{ label: this.addEnding(NO_NAME), to: end }];
    this.parts.push({ graph, wakes: false });
  }

  private addWord({ text, pronunciations }: Word, marks: Mark[] = []): number {
    const phones = Math.min(...pronunciations.map(({ length }) => length));
    const label = { name: this.words.indexOf(text), phones, marks };
    return this.labels.push({ ...label, pronunciations: pronunciations.map(toPhones) }) - 1;
  }

  private addEnding(name: number, marks: Mark[] = []): number {
    return this.labels.push({ name, phones: 0, marks, pronunciations: [], complete: true }) - 1;
  }

  /** It ends in two ways: at once if it is clear, or with less evidence if a pause follows. */
  private addWake(words: number[], phrase: number): void {
    const name = phrase === 0 ? WAKE_INTENT : NO_NAME - phrase;
    const endings = [this.addEnding(name), this.addEnding(name)];
    this.labels[endings[1]].open = true;
    this.parts.push({ graph: lineOf(words, endings), wakes: true });
  }

  addWakePhrase(words: Word[], phrase: number = 0): void {
    this.addWake(
      words.map((word) => this.addWord(word)),
      phrase,
    );
  }

  /** Its name is both its word and its intent, unless it is the wake phrase with the index `phrase`. */
  addRecorded({ name, states, phones }: RecordedWord, phrase: number = -1): void {
    const word =
      this.labels.push({ name: this.words.indexOf(name), phones, marks: [], pronunciations: [], recording: states }) -
      1;
    if (phrase >= 0) this.addWake([word], phrase);
    else this.parts.push({ graph: lineOf([word], [this.addEnding(this.intents.indexOf(name))]), wakes: false });
  }

  /** The most words in one command. Every arc of a graph leads to a later state. */
  get longest(): number {
    return this.parts.reduce((most, { graph }) => {
      const words = graph.arcs.map(() => 0);
      graph.arcs.forEach((arcs, state) =>
        arcs.forEach(({ to }) => (words[to] = Math.max(words[to], words[state] + 1))),
      );
      return Math.max(most, words[words.length - 1] - 1);
    }, 1);
  }
}
