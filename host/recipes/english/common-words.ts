// Lists the commonest words of some corpora, among which `compile` looks for rivals that sound like a command's words.
// Usage: common-words.js CORPUS...
import { packagePath } from "../../../device/package-root.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { lookUp } from "../../typed/english/dictionary.js";
import { COMMON_WORDS_FILE } from "../../typed/english/rival-words.js";
import { readCorpus } from "./corpora.js";

const WORDS: number = 3000;

// A word counts once for each speaker, or one book's heroes would be common.
const speakers = new Map<string, Set<string>>();
for (const corpus of process.argv.slice(2)) {
  for (const { text, speaker } of await readCorpus(corpus)) {
    for (const word of text.split(" ")) speakers.set(word, (speakers.get(word) ?? new Set<string>()).add(speaker));
  }
}
const words = [...speakers]
  .filter(([word]) => /^[a-z]{2,}$/.test(word) && lookUp(word))
  .sort(([, a], [, b]) => b.size - a.size)
  .slice(0, WORDS);
await writeFileAtomic(packagePath(COMMON_WORDS_FILE), words.map(([word]) => `${word}\n`).join(""));
