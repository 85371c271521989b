import { splitWords, wordKey } from "../files/words.js";

/** A word said and the word heard in its place. An insertion has no `said`, and a deletion no `heard`. */
export interface WordPair {
  said?: string;
  heard?: string;
}

export interface ErrorCounts {
  /** The number of words said. */
  words: number;
  substitutions: number;
  deletions: number;
  insertions: number;
}

export const totalErrors = (counts: ErrorCounts): number => counts.substitutions + counts.deletions + counts.insertions;

const keysOf = (words: string[]): string[] => splitWords(words.join(" ")).map(wordKey);

/** Pairs the words with the fewest errors, and of those ways the one with the most words right. Case does not count. */
export function alignWords(saidWords: string[], heardWords: string[]): WordPair[] {
  const [said, heard] = [keysOf(saidWords), keysOf(heardWords)];
  const width = heard.length + 1;
  // An error outweighs any number of matches, which only break ties.
  const error = Math.min(said.length, heard.length) + 1;
  const pairing = (i: number, j: number): number => (said[i - 1] === heard[j - 1] ? -1 : error);
  const cost = new Int32Array((said.length + 1) * width);
  for (let i = 0; i <= said.length; i++) {
    for (let j = 0; j <= heard.length; j++) {
      const at = i * width + j;
      if (i === 0 || j === 0) cost[at] = (i + j) * error;
      else cost[at] = Math.min(cost[at - width - 1] + pairing(i, j), cost[at - width] + error, cost[at - 1] + error);
    }
  }
  const pairs: WordPair[] = [];
  for (let i = said.length, j = heard.length; i > 0 || j > 0;) {
    const at = i * width + j;
    if (i > 0 && j > 0 && cost[at] === cost[at - width - 1] + pairing(i, j)) {
      pairs.push({ said: said[--i], heard: heard[--j] });
    } else if (i > 0 && cost[at] === cost[at - width] + error) pairs.push({ said: said[--i] });
    else pairs.push({ heard: heard[--j] });
  }
  return pairs.reverse();
}

export function countErrors(pairs: WordPair[]): ErrorCounts {
  const counts = { words: 0, substitutions: 0, deletions: 0, insertions: 0 };
  for (const { said, heard } of pairs) {
    if (said !== undefined) counts.words++;
    if (said === undefined) counts.insertions++;
    else if (heard === undefined) counts.deletions++;
    else if (said !== heard) counts.substitutions++;
  }
  return counts;
}

export function addCounts(all: ErrorCounts[]): ErrorCounts {
  const sum = (field: keyof ErrorCounts): number => all.reduce((total, counts) => total + counts[field], 0);
  return {
    words: sum("words"),
    substitutions: sum("substitutions"),
    deletions: sum("deletions"),
    insertions: sum("insertions"),
  };
}

const Z_95: number = 1.959964;

/**
 * The 95 % interval of the error rate, as fractions, from the counts of each recording. Errors come in bunches, so
 * this is Wilson's interval for the number of independent words that would vary as much as the recordings do.
 */
export function errorInterval(recordings: ErrorCounts[]): [low: number, high: number] {
  const total = addCounts(recordings);
  if (total.words === 0) return [0, 0];
  const rate = totalErrors(total) / total.words;
  const scatter = recordings.reduce((sum, counts) => sum + (totalErrors(counts) - rate * counts.words) ** 2, 0);
  const variance = scatter / total.words ** 2;
  const share = Math.min(rate, 1);
  // With no scatter to judge by, all the words of a recording are taken to stand or fall together.
  const size = variance > 0 && share < 1 ? Math.min(total.words, (share * (1 - share)) / variance) : recordings.length;
  const pull = Z_95 ** 2 / size;
  const centre = (share + pull / 2) / (1 + pull);
  const half = Math.sqrt(pull * share * (1 - share) + pull ** 2 / 4) / (1 + pull);
  // Insertions can take the rate past 1, where a proportion's interval does not reach.
  const normal = Z_95 * Math.sqrt(variance);
  const unbounded = recordings.some((counts) => totalErrors(counts) > counts.words);
  const high = unbounded ? Math.max(centre + half, rate + normal) : centre + half;
  const low = unbounded && rate > 0.5 ? rate - normal : centre - half;
  return [rate === 0 ? 0 : Math.max(0, low), Math.max(rate, high)];
}
