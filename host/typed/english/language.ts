// Whether commands seem to be in another language, which the dictionary and its guesses would make nonsense of.

/** The commonest small words of French, German, Spanish, Italian, Portuguese and Dutch that English does not use. */
const FOREIGN_WORDS: Set<string> = new Set(
  "le la les du des une au aux et der das dem ein eine aus und zu el los las del una il lo gli della luz uma het een uit licht".split(
    " ",
  ),
);
const LEAST_UNKNOWN: number = 3;

/** @param words in lower case, and not from lists, whose names may be from anywhere */
export function seemsForeign(words: string[], isKnown: (word: string) => boolean): boolean {
  const unknown = words.filter((word) => !isKnown(word)).length;
  const foreign = words.filter((word) => FOREIGN_WORDS.has(word)).length;
  if (foreign > 0) return unknown + foreign > 1 && 4 * (unknown + foreign) >= words.length;
  return unknown >= LEAST_UNKNOWN && 2 * unknown >= words.length;
}
