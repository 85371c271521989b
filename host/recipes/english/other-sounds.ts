// Everything that the network must learn is not speech: recorded sounds, and synthetic noise, clatter, crowds and music.
import { statSync } from "node:fs";
import { readAudio } from "../../audio/read.js";
import { findAudio } from "../../files/audio-names.js";
import {
  babble,
  between,
  clatter,
  colouredNoise,
  meanPower,
  type Random,
  seededRandom,
  waver,
} from "../../../sim/sounds.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";
import { readCorpus } from "./corpora.js";
import { FrameStore, type Source } from "./frame-store.js";
import { workPath } from "./labelled-speech.js";

const RATE: number = ENGLISH_FRONT_END.rate;
const LENGTH: number = 6 * RATE;
const CLIPS_OF_EACH_KIND: number = 60;
const CROWD_VOICES: number = 400;

/** Notes of a scale, or beeps when they have a single partial, which ring or are held. */
function tune(random: Random): Float64Array {
  const samples = new Float64Array(LENGTH);
  const [base, beat] = [between(random, 80, 700), between(random, 0.1, 0.7) * RATE];
  const partials = random() < 0.3 ? 1 : Math.ceil(between(random, 2, 16));
  const [slope, decay] = [between(random, 0.5, 2), RATE * 0.08 * 40 ** random()];
  const vibrato = random() < 0.3 ? between(random, 0, 0.03) : 0;
  for (let start = 0; start < LENGTH; start += Math.round(beat * Math.ceil(2 * random()))) {
    const step = (2 * Math.PI * base * 2 ** (Math.floor(random() * (partials === 1 ? 40 : 19)) / 12)) / RATE;
    const length = Math.min(LENGTH - start, beat * between(random, 0.4, 2.5));
    for (let partial = 1; partial <= partials && partial * step < 3; partial++) {
      const gain = between(random, 0.3, 1) / partial ** slope;
      for (let i = 0; i < length; i++) {
        const envelope = Math.exp(-i / decay) * Math.min(1, i / 80, (length - i) / 80);
        samples[start + i] += gain * envelope * Math.sin(partial * step * (i + 450 * vibrato * Math.sin(i / 450)));
      }
    }
  }
  return samples;
}

/** Clatter alone, with next to nothing between the knocks. */
function knocks(random: Random): Float64Array {
  return clatter(
    colouredNoise(LENGTH, RATE, random).map((sample) => sample / 50),
    RATE,
    random,
  );
}

async function* synthesise(corpus: string): AsyncGenerator<Source> {
  const random = seededRandom(1);
  const recordings = await readCorpus(corpus);
  const voices: Int16Array[] = [];
  while (voices.length < Math.min(CROWD_VOICES, recordings.length)) {
    voices.push((await readAudio(recordings[Math.floor(random() * recordings.length)].path, { rate: RATE })).samples);
  }
  const steady = (): Float64Array => colouredNoise(LENGTH, RATE, random);
  const kinds: Record<string, () => Float64Array> = {
    steady,
    wavering: () => waver(steady(), RATE, random),
    clatter: () => clatter(steady(), RATE, random),
    knocks: () => knocks(random),
    crowd: () => babble(steady(), voices, RATE, random),
    tune: () => tune(random),
  };
  for (const [text, make] of Object.entries(kinds)) {
    for (let clip = 0; clip < Math.min(CLIPS_OF_EACH_KIND, recordings.length); clip++) {
      const sound = make();
      const gain = 1000 / Math.sqrt(meanPower(sound));
      yield {
        samples: Int16Array.from(sound, (sample) => Math.max(-32767, Math.min(32767, gain * sample))),
        text,
        speaker: "",
      };
    }
  }
}

/** A store for each of the files or folders, and one of synthetic sounds, whose crowds are voices of `corpus`. */
export async function storeSounds(folder: string, paths: string[], corpus: string): Promise<FrameStore[]> {
  const stores = [await FrameStore.of(`${workPath(folder, corpus)}-synthetic`, () => synthesise(corpus))];
  for (const path of paths) {
    const store = await FrameStore.of(workPath(folder, path), async function* (): AsyncGenerator<Source> {
      for (const file of statSync(path).isDirectory() ? await findAudio(path) : [path]) {
        yield { samples: (await readAudio(file, { rate: RATE })).samples, text: "", speaker: "" };
      }
    });
    stores.push(store);
  }
  return stores;
}
