// Debian's PocketSphinx, as a peer to measure against.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeWav } from "../../host/audio/write-wav.js";
import { scratchFolder } from "./cli.js";

export const ACOUSTIC_MODEL = process.env.POCKETSPHINX_MODEL ?? "/usr/share/pocketsphinx/model/en-us/en-us";
const DICTIONARY = join(ACOUSTIC_MODEL, "../cmudict-en-us.dict");

/** A bigram with absolute discounting, interpolated with the unigram, in ARPA's format. */
export function bigramModel(transcripts) {
  const DISCOUNT = 0.7;
  const sentences = transcripts.map((words) => ["<s>", ...words, "</s>"]);
  const tokens = sentences.flat();
  const words = [...new Set(tokens)].sort();
  const share = new Map(words.map((word) => [word, tokens.filter((token) => token === word).length / tokens.length]));
  const [unigrams, bigrams] = [[], []];
  for (const word of words) {
    const followers = sentences.flatMap((sentence) => sentence.filter((_, at) => sentence[at - 1] === word));
    const kinds = [...new Set(followers)].sort();
    const backOff = (DISCOUNT * kinds.length) / followers.length || 1;
    unigrams.push(`${Math.log10(share.get(word))} ${word} ${Math.log10(backOff)}`);
    for (const next of kinds) {
      const seen = (followers.filter((follower) => follower === next).length - DISCOUNT) / followers.length;
      bigrams.push(`${Math.log10(seen + backOff * share.get(next))} ${word} ${next}`);
    }
  }
  const counts = ["\\data\\", `ngram 1=${unigrams.length}`, `ngram 2=${bigrams.length}`];
  return [...counts, "", "\\1-grams:", ...unigrams, "", "\\2-grams:", ...bigrams, "", "\\end\\", ""].join("\n");
}

export const wordGrammar = (words) => `public <word> = ${words.join(" | ")};`;

/** A folder with each recording as a WAV file, named by its place in the list. */
export async function numberedFiles(recordings) {
  const folder = scratchFolder();
  for (const [id, audio] of recordings.entries()) await writeWav(join(folder, `${id}.wav`), audio);
  return folder;
}

/** The words heard in a folder's numbered feature files, with default settings, by JSGF rules or by a bigram. */
export function decodeFiles(folder, count, { grammar = undefined, bigram = undefined }, input = []) {
  const heard = Array.from({ length: count }, () => []);
  writeFileSync(join(folder, "ids"), heard.map((_, id) => `${id}\n`).join(""));
  writeFileSync(join(folder, "search"), grammar ? `#JSGF V1.0;\ngrammar commands;\n${grammar}\n` : bigram);
  const models = ["-hmm", ACOUSTIC_MODEL, "-dict", DICTIONARY, grammar ? "-jsgf" : "-lm", "search"];
  const files = ["-ctl", "ids", "-cepdir", ".", ...input, "-hyp", "heard"];
  execFileSync("pocketsphinx_batch", [...models, ...files], { cwd: folder, stdio: "ignore" });
  for (const [, text, id] of readFileSync(join(folder, "heard"), "utf8").matchAll(/^(.*)\((\d+) -?\d+\)$/gm))
    heard[Number(id)] = text.split(" ").filter(Boolean);
  return heard;
}

/** The same for recordings at 16 kHz, through PocketSphinx's own front end. */
export async function decodeAudio(recordings, search) {
  const input = ["-adcin", "yes", "-adchdr", "44", "-cepext", ".wav"];
  return decodeFiles(await numberedFiles(recordings), recordings.length, search, input);
}

/** A command set as PocketSphinx's finite-state grammar, with the same minimal graph and the same pronunciations. */
export function sphinxGrammar({ graph, labels, words }) {
  const names = words.map(({ text }) => text.toLowerCase());
  const transitions = graph.arcs.flatMap((arcs, from) =>
    arcs.map(({ label, to }) => `TRANSITION ${from} ${to} ${1 / arcs.length} ${names[labels[label].word] ?? ""}`),
  );
  const states = [`NUM_STATES ${graph.arcs.length}`, "START_STATE 0", `FINAL_STATE ${graph.arcs.length - 1}`];
  const entries = words.flatMap(({ pronunciations }, word) =>
    pronunciations.map(
      (phones, at) => `${names[word]}${at > 0 ? `(${at + 1})` : ""} ${phones.join(" ").replace(/\d/g, "")}\n`,
    ),
  );
  return {
    grammar: ["FSG_BEGIN commands", ...states, ...transitions, "FSG_END\n"].join("\n"),
    dictionary: entries.join(""),
  };
}
