/** Splits a transcript at any white space. Accents are composed, so that equal words are equal strings. */
export function splitWords(text: string): string[] {
  return text.normalize("NFC").split(/\s+/).filter(Boolean);
}

/** What all the letter cases of a word share. */
export function foldCase(word: string): string {
  // A capital dotted I lowers to i and a combining dot.
  return word.toLowerCase().replaceAll("i\u0307", "i").normalize("NFC");
}

/** Rewrites "Yes", "YES" and "yes" as whichever is most common, or else first. */
export function unifySpellings(transcripts: string[][]): string[][] {
  const counts = new Map<string, number>();
  for (const word of transcripts.flat()) counts.set(word, (counts.get(word) ?? 0) + 1);
  const chosen = new Map<string, string>();
  for (const [word] of [...counts].sort((a, b) => b[1] - a[1])) {
    if (!chosen.has(foldCase(word))) chosen.set(foldCase(word), word);
  }
  return transcripts.map((words) => words.map((word) => chosen.get(foldCase(word)) ?? word));
}
