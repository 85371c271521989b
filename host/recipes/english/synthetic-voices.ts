// Has synthesisers say sentences.ts's sentences, and writes a manifest of them for the recipe.
// Usage: synthetic-voices.js CORPUS FOLDER SENTENCES VOICE...
// CORPUS lends its vocabulary. A voice is a Piper model's .onnx file, or `espeak`, which stands for many of eSpeak NG's.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { lookUp } from "../../typed/english/dictionary.js";
import { readCorpus } from "./corpora.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { tsvLine } from "../../files/tables.js";
import { between, type Random, seededRandom } from "../../../sim/sounds.js";
import { sentenceMaker } from "./sentences.js";

/** Piper is started once for this many sentences, which share a pace. */
const GROUP: number = 250;
/** Its whispers and Klatt voices are left for the tests. */
const ESPEAK_VARIANTS: string[] = "m1 m2 m3 m4 m7 f1 f2 f3 f4 f5 Annie linda steph john max paul robert".split(" ");

/** Each writes a file for each sentence into a folder, with names that sort in the sentences' order. */
function sayByPiper(model: string, sentences: string[], folder: string, random: Random): void {
  const flags = ["-m", model, "-d", folder, "--length-scale", between(random, 0.9, 1.35).toFixed(2)];
  const input = sentences.map((sentence) => `${sentence}${".....!?"[Math.floor(7 * random())]}\n`).join("");
  execFileSync("piper", flags, { input, stdio: ["pipe", "ignore", "ignore"] });
}

function sayByEspeak(sentences: string[], folder: string, random: Random): void {
  sentences.forEach((sentence, index) => {
    const voice = `en-us+${ESPEAK_VARIANTS[Math.floor(random() * ESPEAK_VARIANTS.length)]}`;
    const [pace, pitch] = [between(random, 120, 190), between(random, 30, 70)].map((value) => value.toFixed());
    const file = join(folder, `${String(index).padStart(4, "0")}.wav`);
    execFileSync("espeak-ng", ["-v", voice, "-s", pace, "-p", pitch, "-w", file, sentence]);
  });
}

const [corpus, folder, count, ...voices] = process.argv.slice(2);
const words = new Set((await readCorpus(corpus)).flatMap(({ text }) => text.split(" ")));
const vocabulary = [...words].filter((word) => word.length > 1 && lookUp(word));
const random = seededRandom(1);
const nextSentence = sentenceMaker(vocabulary, random);
const rows: string[] = [];
for (let group = 0; group * GROUP < Number(count); group++) {
  const voice = voices[group % voices.length];
  const name = `${basename(voice, ".onnx")}-${group}`;
  const sentences = Array.from({ length: GROUP }, nextSentence);
  rmSync(join(folder, name), { recursive: true, force: true });
  mkdirSync(join(folder, name), { recursive: true });
  if (voice === "espeak") sayByEspeak(sentences, join(folder, name), random);
  else sayByPiper(voice, sentences, join(folder, name), random);
  const files = readdirSync(join(folder, name)).sort();
  rows.push(...files.map((file, index) => tsvLine([`${name}/${file}`, sentences[index], name])));
  await writeFileAtomic(join(folder, "sentences.tsv"), rows.join(""));
}
