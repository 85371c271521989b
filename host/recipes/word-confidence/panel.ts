// The models that the confidence is fitted on: of one voice and of many, of long words and short, large and small.
import { join } from "node:path";
import { bell, between, seededRandom } from "../../../sim/sounds.js";
import { readAudio } from "../../audio/read.js";
import { readTakes } from "../../audio/read-takes.js";
import type { Take } from "../../audio/takes.js";
import type { DatasetEntry } from "../../files/dataset.js";
import type { TrainOptions } from "../../whole-word/train.js";
import { trimTake } from "../../whole-word/trimming.js";
import { bySpeaker } from "../background/corpus.js";
import { cropped, joined } from "./sounds.js";

export interface Speech {
  train: Take[];
  test: Take[];
  /** Words that the model lacks. */
  unknown: Take[];
}

export interface Member {
  name: string;
  rate: number;
  options: TrainOptions;
  /** Whether each test take is by a stranger, and so is heard from a cold start. */
  strangers: boolean;
  load: () => Promise<Speech>;
}

const RATE: number = 16000;
const GLIDES: number[][] = [
  [700, 1900],
  [2500, 900],
  [1500, 1550],
  [1700, 2800],
];
const FOREIGN_WORDS: string[] = "yes no go stop one two three four five six seven eight nine zero".split(" ");

async function arabic(speech: string, speaker: number): Promise<Speech> {
  const read = (part: string): Promise<Take[]> => readTakes(join(speech, `tune/arabic-${speaker}/${part}.tsv`));
  return { train: await read("train"), test: await read("test"), unknown: await read("unknown") };
}

/** Four phrases made of four words, each of which alone is unknown. */
function asPhrases({ train, test }: Speech): Speech {
  const words = [...new Set(train.map((take) => take.words[0]))].slice(0, 4);
  const takesOf = (takes: Take[], word: number): Take[] => takes.filter((take) => take.words[0] === words[word]);
  const phrases = (takes: Take[], gaps: number[]): Take[] =>
    [0, 1].flatMap((first) =>
      [2, 3].flatMap((second) =>
        takesOf(takes, first).map((take, at) => {
          const [a, b] = [take, takesOf(takes, second)[at]].map(({ audio }) => trimTake(audio.samples, RATE));
          const samples = joined([a, new Int16Array(gaps[at % gaps.length] * RATE), b]);
          return { path: take.path, words: [`${first}_${second}`], audio: { rate: RATE, samples } };
        }),
      ),
    );
  return {
    train: phrases(train, [0]),
    test: phrases(test, [0, 0.2]),
    unknown: words.flatMap((_, at) => takesOf(test, at)),
  };
}

/** Commands may be whistled. Each glides between two pitches, a little differently in each take. */
function whistles(): Promise<Speech> {
  const random = seededRandom(8);
  const take = ([from, to]: number[]): Take => {
    const [length, key] = [Math.round(between(random, 0.3, 0.5) * RATE), between(random, 0.94, 1.06)];
    let phase = 0;
    const samples = Int16Array.from({ length }, (_, i) => {
      phase += (2 * Math.PI * key * (from + ((to - from) * i) / length)) / RATE;
      return 5000 * Math.sin(phase) * Math.sin((Math.PI * i) / length) ** 0.4 + 20 * bell(random);
    });
    return { path: "whistle", words: [`${from}to${to}`], audio: { rate: RATE, samples } };
  };
  const takes = (): Take[] => GLIDES.flatMap((glide) => Array.from({ length: 5 }, () => take(glide)));
  return Promise.resolve({ train: takes(), test: takes(), unknown: [] });
}

async function loaded(entries: Record<keyof Speech, DatasetEntry[]>): Promise<Speech> {
  const speech: Speech = { train: [], test: [], unknown: [] };
  for (const part of ["train", "test", "unknown"] as const)
    for (const { path, words } of entries[part]) {
      const { rate, samples } = await readAudio(path);
      speech[part].push({
        path,
        words,
        audio: { rate, samples: words.length > 1 || part !== "train" ? samples : cropped(samples, rate) },
      });
    }
  return speech;
}

/** The last take of each word that has three or more is the test. */
function ownVoice(entries: DatasetEntry[]): Promise<Speech> {
  const alike = (entry: DatasetEntry): DatasetEntry[] => entries.filter(({ words }) => words[0] === entry.words[0]);
  const known = entries.filter((entry) => alike(entry).length >= 3);
  const test = known.filter((entry) => alike(entry).at(-1) === entry);
  const train = known.filter((entry) => !test.includes(entry));
  return loaded({ train, test, unknown: entries.filter((entry) => !known.includes(entry)) });
}

function manyVoices(teachers: DatasetEntry[][], strangers: DatasetEntry[][], lacking: string[]): Promise<Speech> {
  const isKnown = ({ words }: DatasetEntry): boolean => !lacking.includes(words[0]);
  const heard = strangers.map((entries, at) => entries[at % entries.length]);
  return loaded({
    train: teachers.flat().filter(isKnown),
    test: heard.filter(isKnown),
    unknown: heard.filter((entry) => !isKnown(entry)),
  });
}

/** Words cut out of AN4 and tried on others' microphones, as a bundled model is. */
async function foreignVoices(an4: DatasetEntry[][], strangers: DatasetEntry[][]): Promise<Speech> {
  const { test, unknown } = await manyVoices([], strangers, ["up", "down", "left", "right"]);
  const train = an4.flat().filter(({ words }) => words.every((word) => FOREIGN_WORDS.includes(word)));
  return { ...(await loaded({ train, test: [], unknown: [] })), test, unknown };
}

export async function panel(speech: string, an4Folder: string): Promise<Member[]> {
  const voices = (await bySpeaker(speech, "train/commands.tsv", Infinity)).sort((a, b) => b.length - a.length);
  const an4 = await bySpeaker(an4Folder, "train.tsv", Infinity);
  const member = (name: string, rate: number, load: Member["load"], options: TrainOptions = {}): Member => ({
    name,
    rate,
    load,
    options: { epochs: options.method ? undefined : 25, ...options, frontEnd: { rate } },
    strangers: name.startsWith("many"),
  });
  const many = (from: number, to: number, first: number, lacking: string[]): Member["load"] => {
    return () => manyVoices(voices.slice(from, to), voices.slice(first, first + 260), lacking);
  };
  const sentences = (): Promise<Speech> =>
    loaded({ train: an4.slice(0, 30).flat(), test: an4.slice(60).flat(), unknown: [] });
  const small = { maxBytes: 15000 };
  return [
    ...[1, 2, 3, 4].map((n) => member(`arabic-${n}`, n % 2 ? 16000 : 8000, () => arabic(speech, n))),
    member("small", 8000, () => arabic(speech, 1), small),
    member("phrases", 8000, async () => asPhrases(await arabic(speech, 4))),
    ...[0, 1, 2, 3, 4].map((n) => member(`own-${n}`, 8000, () => ownVoice(voices[n]))),
    member("many-0", 8000, many(5, 60, 200, ["left", "up"]), { epochs: 4 }),
    member("many-1", 8000, many(60, 85, 460, ["right", "yes"]), { epochs: 6 }),
    member("many-2", 16000, many(85, 125, 720, ["stop", "no"]), { epochs: 5 }),
    member("many-foreign", 8000, () => foreignVoices(an4, voices.slice(200, 700)), {
      epochs: 8,
      vocabulary: FOREIGN_WORDS,
    }),
    member("whistles", 8000, whistles, { epochs: 8 }),
    member("plain-vts", 8000, () => arabic(speech, 2), { verifier: false }),
    member("plain-cmc", 8000, () => ownVoice(voices[0]), { method: "cmc" }),
    member("plain-none", 8000, () => arabic(speech, 3), { method: "none" }),
    member("many-plain-ss", 8000, many(5, 40, 200, ["left", "up"]), { method: "ss+be" }),
    member("many-plain-vts", 8000, many(60, 85, 460, ["right", "yes"]), { epochs: 4, verifier: false }),
    member("many-sentences", 8000, sentences, { epochs: 1 }),
  ];
}
