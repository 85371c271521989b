// CMUdict, which is loaded on first use, as that takes a few tenths of a second.
import { createRequire } from "node:module";

export const VOWELS: string[] = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split(" ");
export const CONSONANTS: string[] = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH".split(" ");

type Entries = Record<string, string>;
let entries: Entries | undefined;

/** Phones by lower-case word. A further variant is under "word(2)", and a comment may follow the phones. */
function load(): Entries {
  entries ??= (createRequire(import.meta.url)("cmu-pronouncing-dictionary") as { dictionary: Entries }).dictionary;
  return entries;
}

function phonesOf(entry: string): string[] {
  return entry.replace(/ *#.*/, "").split(" ");
}

/** Every pronunciation that CMUdict has for a word, in ARPAbet with stress digits. Case does not matter. */
export function lookUp(word: string): string[][] | undefined {
  const [all, key] = [load(), word.toLowerCase()];
  if (!Object.hasOwn(all, key) || key.endsWith(")")) return undefined;
  const variants = [phonesOf(all[key])];
  while (Object.hasOwn(all, `${key}(${variants.length + 1})`)) {
    variants.push(phonesOf(all[`${key}(${variants.length + 1})`]));
  }
  return variants;
}

/** Each word that is spelt with letters and apostrophes alone, once for each of its pronunciations. */
export function* plainEntries(): Generator<[word: string, phones: string[]]> {
  const all = load();
  for (const key in all) {
    const word = /^[a-z][a-z']*(?=\(|$)/.exec(key)?.[0];
    if (word) yield [word, phonesOf(all[key])];
  }
}

export function withoutStress(phone: string): string {
  return phone.replace(/\d$/, "");
}
