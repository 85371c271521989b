// How well pronunciations are guessed, on words that are held out of CMUdict: npx tsx test/benchmarks/guessing.ts
import { fileURLToPath } from "node:url";
import { crc32 } from "node:zlib";
import { lookUp, plainEntries, withoutStress } from "../../host/typed/english/dictionary.js";
import { Guesser } from "../../host/typed/english/guess.js";

function editDistance(a, b) {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (const phone of a) {
    const next = [row[0] + 1];
    b.forEach((other, at) => next.push(Math.min(row[at] + Number(phone !== other), row[at + 1] + 1, next[at] + 1)));
    row = next;
  }
  return row[b.length];
}

/** Holds out one word in `oneIn`, and scores each guess against its nearest variant, without stress. */
export function guessingErrors(oneIn, remainder = 0) {
  const isHeldOut = ([word]) => crc32(word) % oneIn === remainder;
  const entries = [...plainEntries()];
  const guesser = new Guesser(entries.filter((entry) => !isHeldOut(entry)));
  const words = new Set(entries.filter(isHeldOut).map(([word]) => word));
  let [wrong, edits, phones] = [0, 0, 0];
  for (const word of words) {
    const guess = guesser.guess(word).map(withoutStress);
    const [[distance, length]] = lookUp(word)
      .map((variant) => [editDistance(guess, variant.map(withoutStress)), variant.length])
      .sort((a, b) => a[0] - b[0]);
    wrong += Number(distance > 0);
    edits += distance;
    phones += length;
  }
  return { words: words.size, wordError: wrong / words.size, phoneError: edits / phones };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(guessingErrors(20));
