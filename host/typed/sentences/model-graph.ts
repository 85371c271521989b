// A compiled model's graph, read back as words, so that what is shown is what a board would accept.
import * as graph from "../../../shared/typed/grammar/graph.js";
import { bindRecognizer, measureRecognizer, Recognizer } from "../../../shared/recognizer.js";
import type { Model } from "../../model/parse.js";
import { slotValue, type SlotValue } from "../../model/slots.js";
import type { Mark } from "../commands/types.js";

/** A sentence that a model accepts, and what it reports for it. */
export interface Sentence {
  text: string;
  intent: string;
  slots: Record<string, SlotValue>;
}

export interface Step {
  label: number;
  /** Absent at the end of a sentence. */
  word?: string;
  /** The places in the graph that follow, one for each way to say the word. */
  places: number[];
}

export class ModelGraph {
  private readonly graph: graph.Graph;
  private readonly known: Map<number, [label: number, place: number][]> = new Map();
  readonly start: number[];

  constructor(readonly model: Model) {
    const [recognizer, { bytes }] = [new Recognizer(), model];
    bindRecognizer(recognizer, bytes, new Uint8Array(measureRecognizer(recognizer, bytes, bytes.length, 0)));
    this.graph = recognizer.typed.search.graph;
    this.start = [this.graph.awakeNode];
  }

  nameOf(label: number): number {
    return graph.labelField(this.graph, label, graph.LABEL_NAME);
  }

  marksOf(label: number): Mark[] {
    const [first, end] = [label, label + 1].map((at) => graph.labelField(this.graph, at, graph.LABEL_FIRST_MARK));
    const pairs = this.graph.marks.subarray(2 * first, 2 * end);
    return Array.from({ length: end - first }, (_, at) => ({ slot: pairs[2 * at], amount: pairs[2 * at + 1] }));
  }

  /** The labels that can come next, past any states of phones. */
  private labelsFrom(start: number): [label: number, place: number][] {
    if (this.known.has(start)) return this.known.get(start)!;
    const found: [number, number][] = [];
    const places = new Set([start]);
    for (let place of places) {
      let step = this.graph.steps[place++];
      let operand = 0;
      if (graph.kindOfStep(step) === graph.GRAPH_UPPER) {
        operand = (step & graph.OPERAND_MASK) << graph.OPERAND_BITS;
        step = this.graph.steps[place++];
      }
      operand |= step & graph.OPERAND_MASK;
      const kind = graph.kindOfStep(step);
      if (kind === graph.GRAPH_STATE || kind === graph.GRAPH_COST || kind === graph.GRAPH_FORK) places.add(place);
      if (kind === graph.GRAPH_FORK || kind === graph.GRAPH_JUMP) places.add(place + operand);
      if (kind === graph.GRAPH_WORD || kind === graph.GRAPH_INTENT)
        found.push([operand, kind === graph.GRAPH_WORD ? place : -1]);
    }
    return this.known.set(start, found).get(start)!;
  }

  /** Whether "please" and the like may stand around a command. Each is a sentence of one word that reports nothing. */
  get hasCourtesies(): boolean {
    const isUnreported = (label: number): boolean =>
      this.nameOf(label) === graph.NO_NAME && !graph.hasTrait(this.graph, label, graph.TRAIT_RIVAL);
    return this.labelsFrom(this.start[0]).some(
      ([word, place]) =>
        isUnreported(word) && place >= 0 && this.labelsFrom(place).some(([end, next]) => next < 0 && isUnreported(end)),
    );
  }

  /** What may be said next, or end the sentence, in the order of the command file. Rivals are left out. */
  stepsFrom(places: number[]): Step[] {
    const steps = new Map<number, Step>();
    for (const [label, place] of places.flatMap((start) => this.labelsFrom(start))) {
      if (graph.hasTrait(this.graph, label, graph.TRAIT_RIVAL) || this.nameOf(label) === graph.NO_NAME) continue;
      if (!steps.has(label))
        steps.set(label, { label, word: place < 0 ? undefined : this.model.words[this.nameOf(label)], places: [] });
      if (place >= 0 && !steps.get(label)!.places.includes(place)) steps.get(label)!.places.push(place);
    }
    return [...steps.values()].sort((a, b) => a.label - b.label);
  }

  /** Nothing, for a wake phrase. */
  sentenceOf(path: Step[]): Sentence | undefined {
    const { intents = [], slots = [] } = this.model;
    const amounts = new Map<number, number>();
    for (const { label } of path) {
      for (const { slot, amount } of this.marksOf(label)) amounts.set(slot, ((amounts.get(slot) ?? 0) + amount) | 0);
    }
    const intent = intents[this.nameOf(path[path.length - 1].label)] as string | undefined;
    if (intent === undefined) return undefined;
    const values = [...amounts].map(([slot, amount]) => [slots[slot].name, slotValue(slots[slot], amount)] as const);
    return { text: path.flatMap(({ word }) => word ?? []).join(" "), intent, slots: Object.fromEntries(values) };
  }
}

/** The intent and slots on one line. An intent that is only the sentence again is left out. */
export function describeMeaning({ text, intent, slots }: Sentence): string {
  const values = Object.entries(slots).map(([name, value]) => `${name}=${String(value)}`);
  return [...(intent.toLowerCase() === text.toLowerCase() ? [] : [intent]), ...values].join("  ");
}
