// Guesses a pronunciation by analogy with the dictionary: an n-gram model of letters paired with their sounds, with
// Kneser-Ney smoothing, read from the end of the word. Only the contexts that a guess meets are ever counted.
import { plainEntries } from "./dictionary.js";
import { alignLetters } from "./letter-sounds.js";

const HISTORY: number = 6;
const BEAM: number = 20;
/** What is taken from a count of one, of two, and of more. */
const DISCOUNTS: number[] = [0, 0.8, 1.3, 1.7];
/** The pair that stands between words. */
const EDGE: number = 0;

/** The places in the dictionary that follow one history of pairs. */
interface Context {
  places: number[];
  /** The same, by the pair that comes before that history. */
  longer?: Map<number, Context>;
  /** How often each pair follows, and after how many different longer histories. */
  counts?: Counts;
  spread?: Counts;
}

interface Counts {
  byPair: Map<number, number>;
  total: number;
  discounted: number;
}

interface Guess {
  pairs: number[];
  score: number;
  stresses: number;
}

function discount(count: number): number {
  return DISCOUNTS[Math.min(count, 3)];
}

function tally(pairs: Iterable<number>): Counts {
  const counts: Counts = { byPair: new Map(), total: 0, discounted: 0 };
  for (const pair of pairs) counts.byPair.set(pair, (counts.byPair.get(pair) ?? 0) + 1);
  for (const count of counts.byPair.values()) {
    counts.total += count;
    counts.discounted += discount(count);
  }
  return counts;
}

export class Guesser {
  /** The pairs of every word, last letter first. */
  private readonly text: number[] = [EDGE];
  private readonly phonesOf: string[][] = [[]];
  private readonly pairsOf: Map<string, Map<string, number>> = new Map();
  private readonly root: Context;

  constructor(entries: Iterable<[word: string, phones: string[]]>) {
    for (const [word, phones] of entries) {
      const counts = alignLetters(word, phones);
      if (!counts) continue;
      for (let letter = word.length - 1, end = phones.length; letter >= 0; end -= counts[letter--]) {
        const sound = counts[letter] === 1 ? phones[end - 1] : phones.slice(end - counts[letter], end).join(" ");
        this.text.push(this.pair(word[letter], sound));
      }
      this.text.push(EDGE);
    }
    this.root = { places: this.text.map((_, place) => place).slice(1) };
  }

  private pair(letter: string, sound: string): number {
    let pairs = this.pairsOf.get(letter);
    if (!pairs) this.pairsOf.set(letter, (pairs = new Map<string, number>()));
    let pair = pairs.get(sound);
    if (pair === undefined) pairs.set(sound, (pair = this.phonesOf.push(sound ? sound.split(" ") : []) - 1));
    return pair;
  }

  private longer(context: Context, length: number): Map<number, Context> {
    if (context.longer) return context.longer;
    context.longer = new Map();
    for (const place of context.places) {
      const before = this.text[place - length - 1];
      const known = context.longer.get(before);
      if (known) known.places.push(place);
      else context.longer.set(before, { places: [place] });
    }
    return context.longer;
  }

  /** The counts that follow ever longer endings of a history. */
  private countsAfter(history: number[]): Counts[] {
    const levels: Counts[] = [];
    const longest = Math.min(HISTORY, history.length);
    let context: Context | undefined = this.root;
    for (let length = 0; context; length++) {
      const following = ({ places }: Context): number[] => places.map((place) => this.text[place]);
      if (length === longest) return [...levels, (context.counts ??= tally(following(context)))];
      const longer = this.longer(context, length);
      levels.push((context.spread ??= tally([...longer.values()].flatMap((one) => [...new Set(following(one))]))));
      context = longer.get(history[history.length - 1 - length]);
    }
    return levels;
  }

  private extend(guesses: Guess[], pairs: number[]): Guess[] {
    const extended = guesses.flatMap((guess) => {
      const levels = this.countsAfter(guess.pairs);
      return pairs.map((pair) => {
        let probability = 1 / this.phonesOf.length;
        for (const { byPair, total, discounted } of levels) {
          const count = byPair.get(pair) ?? 0;
          probability = (count - discount(count) + discounted * probability) / total;
        }
        return { guess, pair, score: guess.score + Math.log(probability) };
      });
    });
    return extended
      .sort((a, b) => b.score - a.score)
      .slice(0, BEAM)
      .map(({ guess, pair, score }) => ({
        pairs: [...guess.pairs, pair],
        score,
        stresses: guess.stresses + this.phonesOf[pair].filter((phone) => phone.endsWith("1")).length,
      }));
  }

  /** The likeliest phones of a word in lower-case letters. A word has one main stress, if any guess allows it. */
  guess(word: string): string[] {
    let guesses: Guess[] = [{ pairs: [EDGE], score: 0, stresses: 0 }];
    for (const letter of [...word].reverse()) guesses = this.extend(guesses, [...this.pairsOf.get(letter)!.values()]);
    guesses = this.extend(guesses, [EDGE]);
    const best = guesses.find(({ stresses }) => stresses === 1) ?? guesses[0];
    return best.pairs.toReversed().flatMap((pair) => this.phonesOf[pair]);
  }
}

let guesser: Guesser | undefined;

export function guessPronunciation(word: string): string[] {
  guesser ??= new Guesser(plainEntries());
  return guesser.guess(word);
}
