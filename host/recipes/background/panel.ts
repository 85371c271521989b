// The models that the verifier is fitted on: of one voice and of many, of long words and short, large and small.
import { join } from "node:path";
import { readAudio } from "../../audio/read.js";
import { readTakes } from "../../audio/read-takes.js";
import type { Take } from "../../audio/takes.js";
import type { DatasetEntry } from "../../files/dataset.js";
import type { TrainOptions } from "../../whole-word/train.js";
import { trimTake } from "../../whole-word/trimming.js";
import { bySpeaker } from "./corpus.js";
import { joined } from "./scenes.js";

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

async function loaded(entries: Record<keyof Speech, DatasetEntry[]>): Promise<Speech> {
  const speech: Speech = { train: [], test: [], unknown: [] };
  for (const part of ["train", "test", "unknown"] as const)
    for (const { path, words } of entries[part]) speech[part].push({ path, words, audio: await readAudio(path) });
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

export async function panel(speech: string): Promise<Member[]> {
  const voices = (await bySpeaker(speech, "train/commands.tsv", Infinity)).sort((a, b) => b.length - a.length);
  const member = (name: string, rate: number, load: Member["load"], options: TrainOptions = {}): Member => ({
    name,
    rate,
    load,
    options: { epochs: 25, ...options, frontEnd: { rate } },
    strangers: name.startsWith("many"),
  });
  const small = { maxBytes: 15000 };
  return [
    ...[1, 2, 3, 4].map((n) => member(`arabic-${n}`, n % 2 ? 16000 : 8000, () => arabic(speech, n))),
    ...[1, 3].map((n) => member(`small-${n}`, 8000, () => arabic(speech, n), small)),
    member("phrases", 8000, async () => asPhrases(await arabic(speech, 4))),
    ...[0, 1, 2, 3, 4].map((n) => member(`own-${n}`, 8000, () => ownVoice(voices[n]))),
    member("many-0", 8000, () => manyVoices(voices.slice(5, 60), voices.slice(200, 460), ["left", "up"]), {
      epochs: 5,
    }),
    member("many-1", 8000, () => manyVoices(voices.slice(60, 85), voices.slice(460, 720), ["right", "yes"]), {
      epochs: 6,
    }),
    member("many-2", 16000, () => manyVoices(voices.slice(85, 125), voices.slice(720, 900), ["stop"]), { epochs: 5 }),
  ];
}
