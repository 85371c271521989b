/** Splits a transcript at any white space. Accents are composed, so that equal words are equal strings. */
export function splitWords(text: string): string[] {
  return text.normalize("NFC").split(/\s+/).filter(Boolean);
}

/** What the spellings of one word share: they may differ in case, in width, and in the punctuation that follows. */
export function wordKey(word: string): string {
  // A capital dotted I lowers to i and a combining dot.
  const lower = word.normalize("NFKC").toLowerCase().replaceAll("i\u0307", "i");
  return lower.replace(/(?<=[\p{L}\p{M}\p{N}])[.,;:!?。、]+$/u, "");
}

/** Rewrites "Yes.", "YES" and "yes" as whichever is most common, or else first. */
export function unifySpellings(transcripts: string[][]): string[][] {
  const counts = new Map<string, number>();
  for (const word of transcripts.flat()) counts.set(word, (counts.get(word) ?? 0) + 1);
  const chosen = new Map<string, string>();
  for (const [word] of [...counts].sort((a, b) => b[1] - a[1])) {
    if (!chosen.has(wordKey(word))) chosen.set(wordKey(word), word);
  }
  return transcripts.map((words) => words.map((word) => chosen.get(wordKey(word)) ?? word));
}
