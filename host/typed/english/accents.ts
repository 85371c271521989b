// Ways of saying a word that are common in North America, and that CMUdict lists for only some of the words that have them.

/** A word's pronunciations, and then those that the accents add. */
export function withAccents(word: string, pronunciations: string[][]): string[][] {
  const texts = pronunciations.map((phones) => phones.join(" "));
  // Many sound the L of "calm", "palm" and "almond".
  const sounded = word.includes("alm") ? texts.map((text) => text.replace(/\b(AA\d) M\b/, "$1 L M")) : [];
  return [...new Set([...texts, ...sounded])].map((text) => text.split(" "));
}
