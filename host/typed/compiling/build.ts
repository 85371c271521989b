// From what a command file says to its graph of words.
import { countArcs, TooLargeError, type Acceptor } from "../commands/acceptor.js";
import { BeyondLimit, Effort, LIMITS, withCommas } from "../commands/limits.js";
import { newGraph, Pieces } from "../commands/pieces.js";
import { Resolver, type Phrase } from "../commands/resolve.js";
import { Slots } from "../commands/slots.js";
import {
  blockOf,
  HOME_LISTS,
  quote,
  type Block,
  type CommandSource,
  type Intent,
  type Reporter,
} from "../commands/source.js";
import type { CommandSet } from "../commands/types.js";
import type { Lexicon } from "../english/lexicon.js";
import { RANKS } from "./best-meanings.js";
import { Contexts } from "./context.js";
import { LeftOut } from "./left-out.js";
import { SpellingGraphs } from "./spelling-graph.js";
import { WordGraphs } from "./word-graph.js";

interface ResolvedSentence {
  phrase: Phrase;
  line: number;
  block: Block;
  rank: number;
  /** The keys of context that its values must supply. */
  required: string[];
}

export interface Built {
  set: CommandSet;
  /** Those of the source that are in the set, in its order. */
  intents: Intent[];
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

const MOST_TIES: number = 10;

/** The source without the names of a house that cannot be spoken, as a home has names that were never meant to be. */
function withSpeakableNames(source: CommandSource, lexicon: Lexicon, leftOut: LeftOut): CommandSource {
  const lists = new Map(source.lists);
  for (const name of source.home ? HOME_LISTS : []) {
    const list = lists.get(name);
    if (list?.kind !== "values") continue;
    const values = list.values.filter(({ spoken }) => spoken.kind !== "text" || lexicon.canSay(spoken.text));
    const outs = new Set(values.map(({ out }) => out));
    for (const { spoken, out, line } of list.values) {
      if (spoken.kind === "text" && !outs.has(out)) leftOut.noteName(spoken.text, line);
    }
    lists.set(name, { kind: "values", values });
  }
  return { ...source, lists };
}

/** Takes out the slots that only sentences which were left out could fill. */
function withoutUnusedSlots(set: CommandSet): CommandSet {
  const used = new Set(set.labels.flatMap(({ marks }) => marks.map(({ slot }) => slot)));
  const places = new Map([...used].sort((a, b) => a - b).map((slot, place) => [slot, place]));
  const labels = set.labels.map((label) => ({
    ...label,
    marks: label.marks.map(({ slot, amount }) => ({ slot: places.get(slot)!, amount })),
  }));
  return { ...set, labels, slots: set.slots.filter((_, slot) => used.has(slot)) };
}

class Builder {
  private readonly pieces: Pieces = new Pieces(new Effort());
  private readonly slots: Slots;
  private readonly resolver: Resolver;
  private readonly contexts: Contexts;
  private readonly spellings: SpellingGraphs;
  private readonly words: WordGraphs;
  private readonly leftOut: LeftOut;
  /** The line that is being worked on, or 0. */
  line: number = 0;

  constructor(
    private readonly source: CommandSource,
    lexicon: Lexicon,
    private readonly report: Reporter,
  ) {
    this.slots = new Slots(report);
    this.leftOut = new LeftOut(report);
    this.resolver = new Resolver(
      withSpeakableNames(source, lexicon, this.leftOut),
      this.slots,
      this.pieces.effort,
      report,
    );
    this.contexts = new Contexts(source, report);
    this.spellings = new SpellingGraphs(this.pieces, this.slots, source.home !== undefined);
    this.words = new WordGraphs(this.pieces, lexicon, report);
  }

  /** hassil settles a tie by the intent's name, and then takes the first block. */
  private resolve(): ResolvedIntent[] {
    const { intents } = this.source;
    const orders = new Map<Intent, number>();
    let order = 0;
    for (const intent of intents.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      orders.set(intent, (order += intent.blocks.length) - intent.blocks.length);
    }
    return intents.map((intent) => {
      const sentences = intent.blocks.flatMap((written, at) => {
        const block = this.contexts.withArea(written);
        this.resolver.enter(block);
        return block.sentences.map(({ template, line }) => {
          this.line = line;
          const phrase = this.resolver.sentence(template, line);
          this.leftOut.noteWildcards(phrase, line);
          // A tie within a user's intent is kept, so that the search for likenesses shows it with its slots.
          const rank = orders.get(intent)! + (this.report.isLibrary(line) ? RANKS.library + at : 0);
          return { phrase, line, block, rank, required: this.contexts.requiredOf(block, phrase, line) };
        });
      });
      return { ...intent, sentences };
    });
  }

  /** Nothing, if no wording of the sentence is left. */
  private spell({ phrase, line, block, rank, required }: ResolvedSentence, intent: number): Acceptor | undefined {
    this.line = line;
    if (this.contexts.excludes(block)) return undefined;
    const fixed = [...block.fixed].map(([name, value]) => ({
      slot: this.slots.indexOf(name),
      amount: this.slots.amountOf(name, value),
    }));
    const { graph, repeated, isEmpty } = this.spellings.close(this.spellings.of(phrase), {
      intent,
      fixed,
      rank,
      required,
    });
    if (repeated !== undefined) {
      const { name } = this.slots.list[repeated];
      const cure = `Give each a slot of its own, as in {list:${name}_2}.`;
      if (isEmpty) throw this.report.error(line, `the slot ${quote(name)} is filled twice`, cure);
      this.report.warn(line, `the wordings that fill the slot ${quote(name)} twice are left out`, cure);
    }
    return isEmpty ? undefined : graph;
  }

  private union(graphs: Acceptor[]): Acceptor {
    if (graphs.length === 1) return graphs[0];
    const all = newGraph();
    for (const graph of graphs) this.pieces.splice(all, graph, 0, 1);
    return this.pieces.minimise(all);
  }

  private intentGraph(intent: ResolvedIntent, index: number): Acceptor | undefined {
    const byKeywords = new Map<string[] | undefined, Acceptor[]>();
    const causes = intent.sentences.flatMap((sentence) => {
      const { phrase, line, block, required } = sentence;
      const graph = this.spell(sentence, index);
      if (!graph) return [this.leftOut.causeOf(phrase, line, block, required)];
      if (!byKeywords.has(block.keywords)) byKeywords.set(block.keywords, []);
      byKeywords.get(block.keywords)!.push(graph);
      return [];
    });
    for (const cause of causes) this.leftOut.noteSentence(cause);
    const graphs = [...byKeywords].map(([keywords, spellings]) => {
      const words = this.words.of(this.union(spellings));
      const kept = keywords ? this.words.withKeyword(words, keywords) : words;
      if (kept.arcs.length > 1 || words.arcs.length === 1) return kept;
      const { line } = intent.sentences.find(({ block }) => block.keywords === keywords)!;
      throw this.report.error(line, `no sentence here has one of its "required_keywords"`, "Check their spelling.");
    });
    const graph = this.union(graphs);
    if (graph.arcs.length > 1) return graph;
    if (causes.length === 0) {
      throw this.report.error(intent.line, `${quote(intent.name)} has no words to say`, "Add some, or remove it.");
    }
    this.leftOut.noteIntent(intent, causes);
    return undefined;
  }

  private withBestMeanings(graph: Acceptor, intents: Intent[]): Acceptor {
    let ties = 0;
    return this.words.withBestMeanings(graph, (sentence, { winner, loser }) => {
      const [kept, lost] = [intents[winner], intents[loser]];
      if (this.report.isLibrary(lost.line) || ++ties > MOST_TIES) return;
      const same = `sounds the same as ${quote(sentence)} (${this.report.where(kept.line, lost.line)}, ${kept.name})`;
      this.report.warn(lost.line, `${quote(sentence)} (${lost.name}) ${same}, which will be reported`, "Reword one.");
    });
  }

  build(): Built {
    const resolved = this.resolve();
    this.slots.settle();
    const [intents, graphs]: [Intent[], Acceptor[]] = [[], []];
    for (const intent of resolved) {
      const graph = this.intentGraph(intent, intents.length);
      if (graph) intents[graphs.push(graph) - 1] = intent;
    }
    this.line = 0;
    if (intents.length === 0) throw this.leftOut.refusal();
    this.leftOut.warn();
    let graph = this.withBestMeanings(this.union(graphs), intents);
    if (this.source.skipWords.length > 0) {
      const skips = this.spellings.of({ kind: "choice", parts: this.source.skipWords });
      const closed = this.spellings.close(skips, { intent: -1, fixed: [], rank: 0, required: [] });
      graph = this.words.withSkipWords(graph, this.words.of(closed.graph));
    }
    if (graph.arcs.length > LIMITS.states || countArcs(graph) > LIMITS.arcs) throw new TooLargeError();
    const set = { intents: intents.map(({ name }) => name), slots: this.slots.list, ...this.words.finish(graph) };
    return { set: withoutUnusedSlots(set), intents };
  }
}

function buildOrRefuse(source: CommandSource, lexicon: Lexicon, report: Reporter): Built {
  const builder = new Builder(source, lexicon, report);
  try {
    return builder.build();
  } catch (error) {
    if (!(error instanceof TooLargeError || error instanceof BeyondLimit)) throw error;
    const [problem, cure] = REFUSALS[error instanceof BeyondLimit ? error.limit : "graph"];
    throw report.error(builder.line, problem, cure);
  }
}

export function buildCommandSet(source: CommandSource, lexicon: Lexicon, report: Reporter): Built {
  const { courtesies, rivals } = source;
  const { set, intents } = buildOrRefuse(source, lexicon, report);
  if (rivals.length === 0) return { set: { ...set, courtesies }, intents };
  const asIntent = [{ name: "rivals", line: rivals[0].line, blocks: [blockOf(rivals)] }];
  return {
    set: { ...set, courtesies, rivals: buildOrRefuse({ ...source, intents: asIntent }, lexicon, report).set },
    intents,
  };
}
