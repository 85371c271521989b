// Turns graphs of spelling into graphs of spoken words, on which the marks ride.
import { addState, EPSILON, type Acceptor } from "../commands/acceptor.js";
import { BeyondLimit, LIMITS, withCommas } from "../commands/limits.js";
import { newGraph, type Pieces } from "../commands/pieces.js";
import { quote, type Reporter } from "../commands/source.js";
import type { CommandSet, Label, Mark } from "../commands/types.js";
import { seemsForeign } from "../english/language.js";
import type { Lexicon } from "../english/lexicon.js";
import { readAloud, type Reading } from "../english/reading.js";
import { keepBestMeanings, RANK_SLOT, type Tie } from "./best-meanings.js";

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
  private readonly words: { text: string; capitalLine?: number; line: number }[] = [];
  /** For each line, how many of its words are in capitals, or -1 if one is not. */
  private readonly capitals: Map<number, number> = new Map();
  /** The words that some sentence has of its own, and not from a list. */
  private readonly unlisted: Set<number> = new Set();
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
    if (!this.wordIndex.has(text)) this.wordIndex.set(text, this.words.push({ text, line }) - 1);
    const index = this.wordIndex.get(text)!;
    const [inCapitals, count] = [written === written.toUpperCase(), this.capitals.get(line) ?? 0];
    if (!inCapitals || this.words[index].capitalLine !== line)
      this.capitals.set(line, inCapitals && count >= 0 ? count + 1 : -1);
    if (inCapitals) this.words[index].capitalLine = line;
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
        if (marks[0]?.slot !== RANK_SLOT) for (const label of labels) this.unlisted.add(this.labels[label].word);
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
            const rank = piece.rank && { slot: RANK_SLOT, amount: piece.rank * piece.text.length };
            go({
              state: to,
              text: text + piece.text,
              line,
              marks: rank ? addMarks(marks, [rank]) : marks,
              ended: false,
            });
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

  /** The paths that have one of the keywords. */
  withKeyword(commands: Acceptor, keywords: string[]): Acceptor {
    const said = new Set(keywords.flatMap((keyword) => readAloud(keyword, this.lexicon.isKnown).flat(2)));
    const count = commands.arcs.length;
    const isKeyword = (label: number): boolean => said.has(this.words[this.labels[label].word]?.text);
    const copy = (hasOne: boolean): Acceptor["arcs"] =>
      commands.arcs.map((arcs) =>
        arcs.map(({ label, to }) => ({ label, to: hasOne || isKeyword(label) ? to + count : to })),
      );
    const final = [...commands.final.map(() => false), ...commands.final];
    return this.pieces.minimise({ start: commands.start, arcs: [...copy(false), ...copy(true)], final });
  }

  /** Gives each sentence its best meaning alone, and takes the ranks off. */
  withBestMeanings(commands: Acceptor, onTie: (sentence: string, tie: Tie) => void): Acceptor {
    const { graph, ties } = keepBestMeanings(commands, this.labels, this.pieces.effort);
    for (const tie of ties) onTie(tie.words.map((word) => this.words[word].text).join(" "), tie);
    const unranked = [...this.labels].map(({ word, intent, marks }) =>
      this.label(
        word,
        intent,
        marks.filter(({ slot }) => slot !== RANK_SLOT),
      ),
    );
    for (const arc of graph.arcs.flat()) arc.label = unranked[arc.label];
    return this.pieces.minimise(graph);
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
    const own = usedWords.filter((word) => this.unlisted.has(word) && !this.report.isLibrary(this.words[word].line));
    if (
      seemsForeign(
        own.map((word) => this.words[word].text),
        this.lexicon.isKnown,
      )
    ) {
      const cure =
        "Typed commands must be in English. For another language, record each command, and give them with --takes.";
      this.report.warn(0, "these commands do not look like English, and would have to be said as if they were", cure);
    }
    const [newLabel, newWord] = [usedLabels, usedWords].map((used) => new Map(used.map((old, index) => [old, index])));
    return {
      words: usedWords.map((word) => {
        const { text, capitalLine, line } = this.words[word];
        const isShouted = (this.capitals.get(capitalLine ?? -1) ?? 0) > 1;
        return this.lexicon.pronounce(text, capitalLine !== undefined, line, isShouted);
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
