// From what a command file says to its graph of words.
import { countArcs, TooLargeError, type Acceptor } from "../commands/acceptor.js";
import { BeyondLimit, Effort, LIMITS, withCommas } from "../commands/limits.js";
import { newGraph, Pieces } from "../commands/pieces.js";
import { Resolver, wildcardIn, type Phrase } from "../commands/resolve.js";
import { Slots } from "../commands/slots.js";
import { quote, type Block, type CommandSource, type Intent, type Reporter } from "../commands/source.js";
import type { CommandSet } from "../commands/types.js";
import type { Lexicon } from "../english/lexicon.js";
import { SpellingGraphs } from "./spelling-graph.js";
import { addMarks, WordGraphs } from "./word-graph.js";

interface ResolvedSentence {
  phrase: Phrase;
  line: number;
  block: Block;
}

interface ResolvedIntent extends Intent {
  sentences: ResolvedSentence[];
}

const REFUSALS: Record<BeyondLimit["limit"] | "graph", [problem: string, cure: string]> = {
  graph: [
    `the commands expand beyond the limit of ${withCommas(LIMITS.states)} states or ${withCommas(LIMITS.arcs)} arcs`,
    "Use fewer permutations and optional parts, use long lists in fewer places, or split the file.",
  ],
  words: [
    `the commands have more than the limit of ${withCommas(LIMITS.words)} different words`,
    "Shorten the lists, use fewer brackets within words, or split the file.",
  ],
  sentenceLength: [
    `a sentence can be longer than the limit of ${withCommas(LIMITS.sentenceLength)} characters`,
    "Shorten it, or the rules that it uses.",
  ],
};

class Builder {
  private readonly pieces: Pieces = new Pieces(new Effort());
  private readonly slots: Slots;
  private readonly resolver: Resolver;
  private readonly spellings: SpellingGraphs;
  private readonly words: WordGraphs;
  /** The line that is being worked on, or 0. */
  line: number = 0;

  constructor(
    private readonly source: CommandSource,
    lexicon: Lexicon,
    private readonly report: Reporter,
  ) {
    this.slots = new Slots(report);
    this.resolver = new Resolver(source, this.slots, this.pieces.effort, report);
    this.spellings = new SpellingGraphs(this.pieces, this.slots);
    this.words = new WordGraphs(this.pieces, lexicon, report);
  }

  private resolve(intent: Intent): ResolvedIntent {
    const sentences = intent.blocks.flatMap((block) => {
      this.resolver.enter(block);
      return block.sentences.map(({ template, line }) => {
        this.line = line;
        return { phrase: this.resolver.sentence(template, line), line, block };
      });
    });
    return { ...intent, sentences };
  }

  private spell({ phrase, line, block }: ResolvedSentence, intent: number): Acceptor {
    this.line = line;
    const fixed = [...block.fixed].map(([name, value]) => ({
      slot: this.slots.indexOf(name),
      amount: this.slots.amountOf(name, value),
    }));
    const { graph, repeated, isEmpty } = this.spellings.close(this.spellings.of(phrase), intent, addMarks([], fixed));
    if (repeated !== undefined) {
      const { name } = this.slots.list[repeated];
      const cure = `Give each a slot of its own, as in {list:${name}_2}.`;
      if (isEmpty) throw this.report.error(line, `the slot ${quote(name)} is filled twice`, cure);
      this.report.warn(line, `the wordings that fill the slot ${quote(name)} twice are left out`, cure);
    }
    return graph;
  }

  private union(graphs: Acceptor[]): Acceptor {
    if (graphs.length === 1) return graphs[0];
    const all = newGraph();
    for (const graph of graphs) this.pieces.splice(all, graph, 0, 1);
    return this.pieces.minimise(all);
  }

  private intentGraph({ name, line, sentences }: ResolvedIntent, index: number): Acceptor {
    const graph = this.words.of(this.union(sentences.map((sentence) => this.spell(sentence, index))));
    if (graph.arcs.length > 1) return graph;
    const wildcard = sentences.map(({ phrase }) => wildcardIn(phrase)).find(Boolean);
    if (!wildcard) throw this.report.error(line, `${quote(name)} has no words to say`, "Add some, or remove it.");
    const problem = `${quote(name)} needs the wildcard {${wildcard}}, which cannot be spoken`;
    throw this.report.error(sentences[0].line, problem, 'List what may be said as its "values", or remove the intent.');
  }

  build(): CommandSet {
    const intents = this.source.intents.map((intent) => this.resolve(intent));
    this.slots.settle();
    const graphs = intents.map((intent, index) => this.intentGraph(intent, index));
    this.line = 0;
    let graph = this.union(graphs);
    if (this.source.skipWords.length > 0) {
      const skips = this.spellings.of({ kind: "choice", parts: this.source.skipWords });
      graph = this.words.withSkipWords(graph, this.words.of(this.spellings.close(skips, -1, []).graph));
    }
    if (graph.arcs.length > LIMITS.states || countArcs(graph) > LIMITS.arcs) throw new TooLargeError();
    return { intents: intents.map(({ name }) => name), slots: this.slots.list, ...this.words.finish(graph) };
  }
}

function buildOrRefuse(source: CommandSource, lexicon: Lexicon, report: Reporter): CommandSet {
  const builder = new Builder(source, lexicon, report);
  try {
    return builder.build();
  } catch (error) {
    if (!(error instanceof TooLargeError || error instanceof BeyondLimit)) throw error;
    const [problem, cure] = REFUSALS[error instanceof BeyondLimit ? error.limit : "graph"];
    throw report.error(builder.line, problem, cure);
  }
}

export function buildCommandSet(source: CommandSource, lexicon: Lexicon, report: Reporter): CommandSet {
  const { courtesies, rivals: sentences, rules, lists } = source;
  const set = { ...buildOrRefuse(source, lexicon, report), courtesies };
  if (sentences.length === 0) return set;
  const block: Block = { sentences, rules, lists, fixed: new Map(), requires: new Map(), excludes: new Map() };
  const intents = [{ name: "rivals", line: sentences[0].line, blocks: [block] }];
  return { ...set, rivals: buildOrRefuse({ ...source, intents }, lexicon, report) };
}
