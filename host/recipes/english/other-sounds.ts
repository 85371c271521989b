// Everything that the network must learn not to follow, as log mel frames, mostly through rooms: recorded sounds, music,
// other talkers, and synthetic noise, clatter, crowds and beeps.
import { statSync } from "node:fs";
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { readAudio } from "../../audio/read.js";
import { findAudio } from "../../files/audio-names.js";
import { babble, between, clatter, colouredNoise, type Random, seededRandom, waver } from "../../../sim/sounds.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";
import { analyse } from "./analysis.js";
import { ClipStore, type Source } from "./clip-store.js";
import { isHeldOut, workPath } from "./labelled-speech.js";
import { musicPlayer } from "./music.js";
import type { RoomBank } from "./room-bank.js";

export interface SoundSettings {
  work: string;
  sounds: string[];
  /** A General MIDI sound font, without which there is no music but beeps and plain tunes. */
  font?: string;
}

export interface OtherSounds {
  sounds: ClipStore[];
  music?: ClipStore;
  talk: ClipStore;
}

type Samples = Int16Array | Float32Array | Float64Array;

const RATE: number = ENGLISH_FRONT_END.rate;
const LENGTH: number = 6 * RATE;
const CLIPS_OF_EACH_KIND: number = 100;
const CROWD_VOICES: number = 400;
const [PIECES, PIECE_LENGTH]: number[] = [600, 10 * RATE];
const TALKS: number = 2000;
const DRY_SHARE: number = 0.25;
/** Of each recorded sound, each in another room. */
const COPIES: number = 4;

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

function* syntheticSounds(anyVoice: () => Int16Array, count: number, random: Random): Generator<Samples> {
  const voices = Array.from({ length: Math.min(CROWD_VOICES, 4 * count) }, anyVoice);
  const steady = (): Float64Array => colouredNoise(LENGTH, RATE, random);
  for (let clip = 0; clip < count; clip++) {
    yield* [steady(), waver(steady(), RATE, random), clatter(steady(), RATE, random), knocks(random)];
    yield* [babble(steady(), voices, RATE, random), tune(random)];
  }
}

async function* recordedSounds(path: string): AsyncGenerator<Samples> {
  for (const file of statSync(path).isDirectory() ? await findAudio(path) : [path]) {
    const { samples } = await readAudio(file, { rate: RATE });
    for (let copy = 0; copy < COPIES; copy++) yield samples;
  }
}

function* pieces(font: string, count: number, random: Random): Generator<Samples> {
  const play = musicPlayer(font, RATE);
  for (let piece = 0; piece < count; piece++) yield play(PIECE_LENGTH, random);
}

/** @param speech lends the voices of crowds and talkers. With few clips, there are as few of each made-up sound. */
export async function storeSounds(settings: SoundSettings, speech: ClipStore, rooms: RoomBank): Promise<OtherSounds> {
  const { work, font } = settings;
  const clips = speech.clips.filter((clip) => !isHeldOut(clip));
  const voice = (random: Random): Int16Array =>
    speech.read(clips[Math.floor(random() * clips.length)]).subarray(0, PIECE_LENGTH);
  const few = (count: number): number => Math.min(count, clips.length);
  const store = (
    path: string,
    make: (random: Random) => AsyncIterable<Samples> | Iterable<Samples>,
  ): Promise<ClipStore> =>
    ClipStore.of(path, PHONE_BANDS, async function* (): AsyncGenerator<Source> {
      const random = seededRandom(1);
      for await (const sound of make(random)) {
        const dry = new Float32Array(sound);
        yield { values: analyse(random() < DRY_SHARE ? dry : rooms.reverberate(dry, random)), text: "", speaker: "" };
      }
    });
  const sounds = [
    await store(`${speech.path}-synthetic`, (random) =>
      syntheticSounds(() => voice(random), few(CLIPS_OF_EACH_KIND), random),
    ),
  ];
  for (const path of settings.sounds) sounds.push(await store(workPath(work, path), () => recordedSounds(path)));
  const talk = await store(`${speech.path}-talk`, function* (random): Generator<Samples> {
    for (let count = few(TALKS); count > 0; count--) yield voice(random);
  });
  if (font === undefined) return { sounds, talk };
  return { sounds, talk, music: await store(workPath(work, font), (random) => pieces(font, few(PIECES), random)) };
}
