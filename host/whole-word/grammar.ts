// How likely each word is, from the transcripts, as scores on the decoder's scale.

export interface Grammar {
  /** Whether what follows depends on the word before. Otherwise every row after the first is the same. */
  bigram: boolean;
  /** Nats for entering each word: at the start, and then after each word. */
  rows: Float64Array[];
}

/** Frames overlap and are scored as if they did not, so the acoustics are overconfident by about this factor. */
const GRAMMAR_WEIGHT: number = 12;
const WORD_PENALTY: number = 5;
/** In sentences. The maps of J-RASTA magnify the noise in the pauses, which is then heard as words. */
export const MAPPED_RASTA_PENALTY: number = 25;
/** When no transcript has two words, a second word must be that much better to be heard. */
const UNSEEN_SEQUENCE_PENALTY: number = 30;
/** A bigram needs data, and room. */
const [LEAST_PAIRS, MOST_BIGRAM_WORDS]: number[] = [200, 300];

export function grammarBytes({ bigram, rows }: Grammar): number {
  return 2 * rows[0].length * (bigram ? rows.length : 2);
}

/** @param penalty further nats against each word of a sentence */
export function learnGrammar(
  vocabulary: number,
  transcripts: number[][],
  mostBytes: number,
  penalty: number = 0,
): Grammar {
  const toScores = (row: Float64Array): Float64Array => row.map((p) => GRAMMAR_WEIGHT * Math.log(p) - WORD_PENALTY);
  const pairs = transcripts.reduce((sum, words) => sum + Math.max(0, words.length - 1), 0);
  if (pairs === 0) {
    // How many takes were recorded of a command says nothing of how often it will be spoken.
    const first = toScores(new Float64Array(vocabulary).fill(1 / Math.max(vocabulary, 10)));
    const later = first.map((score) => score - UNSEEN_SEQUENCE_PENALTY);
    return { bigram: false, rows: [first, ...Array.from(first, () => later)] };
  }

  const all = transcripts.flat();
  const unigram = new Float64Array(vocabulary).fill(1 / (all.length + vocabulary));
  for (const word of all) unigram[word] += 1 / (all.length + vocabulary);
  const bigram =
    2 * vocabulary * (vocabulary + 1) <= mostBytes && pairs >= LEAST_PAIRS && vocabulary <= MOST_BIGRAM_WORDS;
  const counts = Array.from({ length: vocabulary + 1 }, () => new Float64Array(vocabulary));
  if (bigram)
    for (const words of transcripts) words.forEach((word, at) => counts[at === 0 ? 0 : words[at - 1] + 1][word]++);
  // Witten-Bell smoothing: a word that was followed by many kinds of word leans more on the unigram.
  const rows = counts.map((row) => {
    const total = row.reduce((sum, count) => sum + count);
    const lean = 2 * Math.max(1, row.filter((count) => count > 0).length);
    return toScores(row.map((count, word) => (count + lean * unigram[word]) / (total + lean))).map(
      (score) => score - penalty,
    );
  });
  return { bigram, rows };
}
