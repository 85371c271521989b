// Where the same words have two meanings, keeps the one that hassil would rank first. No sentence is listed: all the
// paths that share their words so far are followed together, as in weighted determinisation.
import { addState, type Acceptor, type Arc } from "../commands/acceptor.js";
import type { Effort } from "../commands/limits.js";
import type { Label } from "../commands/types.js";

/** The marks of this slot add up to a path's rank, and the least wins. */
export const RANK_SLOT: number = -1;

/** Each outweighs all that those below it can add up to. */
export const RANKS = {
  /** A user's sentence comes before one of Home Assistant's. */
  library: 2 ** 44,
  /** In a home, the longer name of a device wins. */
  namedLetter: -(2 ** 32),
  /** Then the sentence with more of its own text, and so less from lists. What is left below is for an order. */
  listedLetter: 2 ** 20,
} as const;

/** Two intents have these words, and only their order decides. */
export interface Tie {
  words: number[];
  winner: number;
  loser: number;
}

/** The states that some words lead to. */
interface Subset {
  /** For each, how far its best path ranks behind the best of all, and its copy in the result. */
  members: Map<number, { behind: number; copy: number }>;
  /** One way to get here. */
  last?: { word: number; before: Subset };
}

interface Step extends Arc {
  from: number;
  rank: number;
}

function wordsOf({ last }: Subset): number[] {
  const words: number[] = [];
  for (; last; last = last.before.last) words.unshift(last.word);
  return words;
}

/** The result has the same labels, and is yet to be minimised. */
export function keepBestMeanings(graph: Acceptor, labels: Label[], effort: Effort): { graph: Acceptor; ties: Tie[] } {
  const ranks = labels.map(({ marks }) => (marks[0]?.slot === RANK_SLOT ? marks[0].amount : 0));
  const kept: Acceptor = { start: 0, arcs: [[]], final: [false] };
  const ties = new Map<string, Tie>();
  const subsets = new Map<string, Subset>([["", { members: new Map([[graph.start, { behind: 0, copy: 0 }]]) }]]);

  function follow(before: Subset, word: number, steps: Step[]): void {
    const best = new Map<number, number>();
    for (const { to, rank } of steps) best.set(to, Math.min(rank, best.get(to) ?? Infinity));
    const least = steps.reduce((min, { rank }) => Math.min(min, rank), Infinity);
    const key = [...best]
      .sort((a, b) => a[0] - b[0])
      .map(([to, rank]) => `${to}+${rank - least}`)
      .join();
    if (!subsets.has(key)) {
      const members = [...best].map(
        ([to, rank]) => [to, { behind: rank - least, copy: addState(kept, graph.final[to]) }] as const,
      );
      subsets.set(key, { members: new Map(members), last: { word, before } });
    }
    const { members } = subsets.get(key)!;
    for (const { from, label, to, rank } of steps) {
      if (rank === best.get(to)) kept.arcs[from].push({ label, to: members.get(to)!.copy });
    }
  }

  function noteTies(subset: Subset, ends: Step[]): void {
    const best = ends.reduce((a, b) => (b.rank < a.rank ? b : a));
    const merit = ({ rank }: Step): number => Math.floor(rank / RANKS.listedLetter);
    for (const end of ends) {
      const [winner, loser] = [best, end].map(({ label }) => labels[label].intent);
      if (winner === loser || merit(end) > merit(best) || ties.has(`${winner} ${loser}`)) continue;
      ties.set(`${winner} ${loser}`, { words: wordsOf(subset), winner, loser });
    }
  }

  for (const subset of subsets.values()) {
    const byWord = new Map<number, Step[]>();
    for (const [state, { behind, copy }] of subset.members) {
      effort.spend(graph.arcs[state].length);
      for (const { label, to } of graph.arcs[state]) {
        const { word } = labels[label];
        if (!byWord.has(word)) byWord.set(word, []);
        byWord.get(word)!.push({ from: copy, label, to, rank: behind + ranks[label] });
      }
    }
    for (const [word, steps] of byWord) {
      if (word < 0) noteTies(subset, steps);
      follow(subset, word, steps);
    }
  }
  return { graph: kept, ties: [...ties.values()] };
}
