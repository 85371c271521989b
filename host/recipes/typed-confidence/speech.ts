// Reads the speech and the sounds of the trials.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Random } from "../../../sim/sounds.js";
import { readTakes } from "../../audio/read-takes.js";
import { readAudio } from "../../audio/read.js";
import { findAudio } from "../../files/audio-names.js";
import { readCorpus } from "../english/corpora.js";
import { isHeldOut, LabelledSpeech, storeCorpus } from "../english/labelled-speech.js";
import { musicPlayer } from "../english/music.js";
import type { RoomBank } from "../english/room-bank.js";
import { heldOutPhrases, type Phrase, trimmed } from "./phrases.js";
import { type Backgrounds, makeBackgrounds, RATE } from "./streams.js";
import type { Speech } from "./trials.js";

export interface Sources {
  /** The work folder of the networks' recipe, and corpora that it has labelled there. The first lends the talk. */
  work: string;
  corpora: string[];
  /** Manifests of single words, and of synthetic-voices.ts's sentences. */
  words: string;
  imperatives: string;
  /** A YAML file of one intent, and a table of file<TAB>slots as JSON, whose files lie in the folder of its own name. */
  sentences: [grammar: string, table: string];
  /** A folder for each speaker, with the manifests train.tsv, test.tsv and unknown.tsv. */
  recorded: string[];
  sounds: string[];
  font: string;
}

const [TALK_CLIPS, BACKGROUND_CLIPS, PIECES, WORD_TAKES]: number[] = [2000, 300, 100, 4000];

const samplesOf = async (path: string): Promise<Int16Array> => (await readAudio(path, { rate: RATE })).samples;
const spread = <Item>(items: Item[], count: number): Item[] =>
  items.filter((_, index) => index % Math.ceil(items.length / count) === 0);

async function inTurn<Item, Made>(items: Item[], make: (item: Item) => Promise<Made>): Promise<Made[]> {
  const made: Made[] = [];
  for (const item of items) made.push(await make(item));
  return made;
}

async function phrasesOf(manifest: string, most: number): Promise<Phrase[]> {
  return inTurn(spread(await readCorpus(manifest), most), async ({ path, text }) => ({
    words: text.split(" "),
    samples: trimmed(await samplesOf(path)),
  }));
}

export async function readSpeech(sources: Sources): Promise<Speech> {
  const corpora = await inTurn(sources.corpora, async (corpus) =>
    LabelledSpeech.of(await storeCorpus(sources.work, corpus, console.error), "network", undefined, console.error),
  );
  const { store } = corpora[0];
  const [grammar, table] = sources.sentences;
  const rows = readFileSync(table, "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split("\t"));
  const takesOf = async (...manifests: string[]): Promise<Speech["recorded"][0]["takes"]> =>
    (await inTurn(manifests, (manifest) => readTakes(manifest, { rate: RATE }))).flat();
  return {
    phrases: corpora.flatMap((speech) => [...heldOutPhrases(speech)]),
    talk: spread(
      store.clips.filter(({ frames }) => frames > 300),
      TALK_CLIPS,
    ).map((clip) => store.read(clip)),
    strangersTalk: corpora.flatMap(({ store }) =>
      store.clips.filter(isHeldOut).map((clip) => ({ text: clip.text, samples: store.read(clip) })),
    ),
    words: await phrasesOf(sources.words, WORD_TAKES),
    imperatives: await phrasesOf(sources.imperatives, WORD_TAKES),
    sentences: {
      grammar: readFileSync(grammar, "utf8"),
      takes: await inTurn(rows, async ([name, slots]) => ({
        samples: trimmed(await samplesOf(join(dirname(table), /([^/\\]*?)(\.\w+)?$/.exec(table)![1], name))),
        slots: JSON.parse(slots) as Record<string, string>,
      })),
    },
    recorded: await inTurn(sources.recorded, async (folder) => ({
      takes: await takesOf(join(folder, "train.tsv")),
      tests: await takesOf(join(folder, "test.tsv"), join(folder, "unknown.tsv")),
    })),
  };
}

export async function readBackgrounds(
  sources: Sources,
  { talk }: Speech,
  rooms: RoomBank,
  random: Random,
): Promise<Backgrounds> {
  const play = musicPlayer(sources.font, RATE);
  const files = (await inTurn(sources.sounds, (folder) => findAudio(folder))).flat();
  const music = Array.from({ length: PIECES }, () => play(12 * RATE, random));
  return makeBackgrounds(
    { talk: spread(talk, BACKGROUND_CLIPS), sounds: await inTurn(files, samplesOf), music },
    rooms,
    random,
  );
}
