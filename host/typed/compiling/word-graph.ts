// Turns graphs of spelling into graphs of spoken words, on which the marks ride.
import { addState, EPSILON, type Acceptor } from "../commands/acceptor.js";
import { BeyondLimit, LIMITS, withCommas } from "../commands/limits.js";
import { newGraph, type Pieces } from "../commands/pieces.js";
import { quote, type Reporter } from "../commands/source.js";
import type { CommandSet, Label, Mark } from "../commands/types.js";
import type { Lexicon } from "../english/lexicon.js";
import { readAloud, type Reading } from "../english/reading.js";

/** Part of the way through one written word. */
interface Walk {
  state: number;
  text: string;
  line: number;
  marks: Mark[];
  /** Whether a gap has ended the word. Marks that come before the next word still ride on it. */
  ended: boolean;
}

/** The sum for each slot, in the order of the slots. */
export function addMarks(marks: Mark[], more: Mark[]): Mark[] {
  const sums = new Map(marks.map(({ slot, amount }) => [slot, amount]));
  for (const { slot, amount } of more) sums.set(slot, (sums.get(slot) ?? 0) + amount);
  return [...sums].sort((a, b) => a[0] - b[0]).map(([slot, amount]) => ({ slot, amount }));
}

function keyOf(marks: Mark[]): string {
  return marks.map(({ slot, amount }) => `${slot}:${amount}`).join();
}

export class WordGraphs {
  private readonly words: { text: string; inCapitals: boolean; line: number }[] = [];
  private readonly wordIndex: Map<string, number> = new Map();
  private readonly labels: Label[] = [];
  private readonly labelIndex: Map<string, number> = new Map();
  private readonly readings: Map<string, Reading> = new Map();

  constructor(
    private readonly pieces: Pieces,
    private readonly lexicon: Lexicon,
    private readonly report: Reporter,
  ) {}

  private word(written: string, line: number): number {
    const text = written.toLowerCase();
    if (!this.wordIndex.has(text)) this.wordIndex.set(text, this.words.push({ text, inCapitals: false, line }) - 1);
    const index = this.wordIndex.get(text)!;
    this.words[index].inCapitals ||= written === written.toUpperCase();
    return index;
  }

  private label(word: number, intent: number, marks: Mark[]): number {
    const key = `${word} ${intent} ${keyOf(marks)}`;
    if (!this.labelIndex.has(key)) this.labelIndex.set(key, this.labels.push({ word, intent, marks }) - 1);
    return this.labelIndex.get(key)!;
  }

  private reading(text: string): Reading {
    if (!this.readings.has(text)) this.readings.set(text, readAloud(text, this.lexicon.isKnown));
    if (this.readings.size > LIMITS.words) throw new BeyondLimit("words");
    return this.readings.get(text)!;
  }

  /** Adds the ways to say a written word. Its marks ride on the first part that is always spoken. */
  private say(graph: Acceptor, from: number, { text, line, marks }: Walk, to: number): void {
    const reading = this.reading(text);
    const carrier = reading.findIndex((wordings) => wordings.every((words) => words.length > 0));
    reading.forEach((wordings, part) => {
      const next = part === reading.length - 1 ? to : addState(graph);
      for (const words of wordings) {
        const labels = words.map((word, at) =>
          this.label(this.word(word, line), -1, part === carrier && at === 0 ? marks : []),
        );
        this.pieces.chain(graph, from, labels, next);
      }
      from = next;
    });
  }

  /** The minimal graph of words for one of spelling, whose paths all finish with an end piece. */
  of(spelling: Acceptor): Acceptor {
    const graph = newGraph();
    const starts = new Map<number, number>();
    const todo: [state: number, copy: number][] = [[spelling.start, 0]];
    const startOf = (state: number): number => {
      if (!starts.has(state)) {
        starts.set(state, addState(graph));
        todo.push([state, starts.get(state)!]);
      }
      return starts.get(state)!;
    };

    for (const [start, copy] of todo) {
      const first: Walk = { state: start, text: "", line: 0, marks: [], ended: false };
      const walks = [first];
      const seen = new Set<string>();
      const go = (walk: Walk): void => {
        const key = `${walk.state} ${walk.ended} ${keyOf(walk.marks)} ${walk.text}`;
        if (!seen.has(key)) walks.push(walk);
        seen.add(key);
      };
      for (let walk = walks.pop(); walk; walk = walks.pop()) {
        const { text, marks, ended } = walk;
        const isSpoken = (): boolean => text !== "" && this.reading(text).length > 0;
        let isWhole = false;
        this.pieces.effort.spend(3);
        for (const { label, to } of spelling.arcs[walk.state].toReversed()) {
          const piece = this.pieces.all[label];
          // The gaps and marks that leave a word's start were taken with the word before.
          const wasTaken = walk === first && copy !== 0;
          if (piece.kind === "gap") {
            if (!wasTaken) go(isSpoken() ? { ...walk, state: to, ended: true } : { ...walk, state: to, text: "" });
          } else if (piece.kind === "mark") {
            if (!wasTaken) go({ ...walk, state: to, marks: addMarks(marks, [piece]) });
          } else if (ended) isWhole = true;
          else if (piece.kind === "text") {
            const line = text ? walk.line : piece.line;
            this.checkLength(text + piece.text, line);
            go({ state: to, text: text + piece.text, line, marks, ended: false });
          } else if (piece.kind === "end" && isSpoken()) {
            const said = addState(graph);
            this.say(graph, copy, walk, said);
            graph.arcs[said].push({ label: this.label(-1, piece.intent, piece.marks), to: 1 });
          } else if (piece.kind === "end" && copy !== 0) {
            graph.arcs[copy].push({ label: this.label(-1, piece.intent, addMarks(marks, piece.marks)), to: 1 });
          }
        }
        if (isWhole) this.say(graph, copy, walk, startOf(walk.state));
      }
    }
    return this.pieces.minimise(graph);
  }

  private checkLength(text: string, line: number): void {
    if (text.length <= LIMITS.wordLength) return;
    const problem = `${quote(text)} is longer than the limit of ${LIMITS.wordLength} characters in a word`;
    throw this.report.error(line, problem, "Put spaces between the words.");
  }

  /** Lets up to two of the phrases of `skips` come before a command, and one after it. */
  withSkipWords(commands: Acceptor, skips: Acceptor): Acceptor {
    const isEnd = (label: number): boolean => this.labels[label].word < 0;
    const optional: Acceptor = {
      ...skips,
      arcs: skips.arcs.map((arcs) => arcs.map(({ label, to }) => ({ label: isEnd(label) ? EPSILON : label, to }))),
      final: skips.final.with(skips.start, true),
    };
    const graph: Acceptor = { ...commands, arcs: [...commands.arcs], final: [...commands.final] };
    const tails = new Map<number, number>();
    commands.arcs.forEach((arcs, state) => {
      graph.arcs[state] = arcs.map((arc) => {
        if (!isEnd(arc.label)) return arc;
        if (!tails.has(arc.label)) {
          const [before, after] = [addState(graph), addState(graph)];
          this.pieces.splice(graph, optional, before, after);
          graph.arcs[after].push(arc);
          tails.set(arc.label, before);
        }
        return { label: EPSILON, to: tails.get(arc.label)! };
      });
    });
    for (let count = 0; count < 2; count++) {
      const earlier = addState(graph);
      this.pieces.splice(graph, optional, earlier, graph.start);
      graph.start = earlier;
    }
    return this.pieces.minimise(graph);
  }

  /** Keeps the labels and words that a graph uses, and pronounces them in the order of the file. */
  finish({ start, arcs, final }: Acceptor): Pick<CommandSet, "words" | "labels" | "graph"> {
    const usedLabels = [...new Set(arcs.flatMap((leaving) => leaving.map(({ label }) => label)))].sort((a, b) => a - b);
    const usedWords = [...new Set(usedLabels.map((label) => this.labels[label].word))]
      .filter((word) => word >= 0)
      .sort((a, b) => this.words[a].line - this.words[b].line || a - b);
    const unknown = usedWords.map((word) => this.words[word]).filter(({ text }) => !this.lexicon.isKnown(text));
    if (unknown.length > LIMITS.guesses) {
      const problem = `more than the limit of ${withCommas(LIMITS.guesses)} words are not in the dictionary`;
      const cure = "Check that this is a file of English commands, or give their pronunciations.";
      throw this.report.error(unknown[LIMITS.guesses].line, problem, cure);
    }
    const [newLabel, newWord] = [usedLabels, usedWords].map((used) => new Map(used.map((old, index) => [old, index])));
    return {
      words: usedWords.map((word) => {
        const { text, inCapitals, line } = this.words[word];
        return this.lexicon.pronounce(text, inCapitals, line);
      }),
      labels: usedLabels.map((label) => ({ ...this.labels[label], word: newWord.get(this.labels[label].word) ?? -1 })),
      graph: {
        start,
        final,
        arcs: arcs.map((leaving) => leaving.map(({ label, to }) => ({ label: newLabel.get(label)!, to }))),
      },
    };
  }
}
