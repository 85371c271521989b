// Lays what is said into an unbroken stream, as a board in a home would hear it.
import { babble, between, colouredNoise, fromDb, meanPower, type Random, stretch } from "../../../sim/sounds.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";
import type { RoomBank } from "../english/room-bank.js";

export const RATE: number = ENGLISH_FRONT_END.rate;
export const SCENES = ["near", "far", "sounds", "music", "radio", "loud radio", "crowd", "noise"] as const;
export type Scene = (typeof SCENES)[number];

export interface Said {
  samples: Int16Array;
  /** What it means, as decisions.ts writes a meaning, or nothing if it must not be obeyed. */
  meaning?: string;
  /** The seconds since what was said before, and below 0 for their margins to overlap. Default: mostly a few. */
  after?: number;
}

export interface Stream {
  samples: Int16Array;
  /** In seconds. */
  spans: { start: number; end: number; meaning?: string }[];
}

/** Long recordings, each at a level of 1. */
export interface Backgrounds {
  talk: Float32Array;
  sounds: Float32Array;
  music: Float32Array;
  crowd: Float32Array;
  noise: Float32Array;
  hum: Float32Array;
}

const ECHO: number = RATE / 2;
/** A longer recording is taken for a steady noise. */
const STEADY_SAMPLES: number = 10 * RATE;
const BLOCK: number = RATE / 50;
/** The dB by which each scene's other sound lies below the voice. */
const OTHER_SOUNDS: Partial<Record<Scene, [keyof Backgrounds, number, number]>> = {
  sounds: ["sounds", 6, 20],
  music: ["music", 6, 20],
  radio: ["talk", 11, 22],
  "loud radio": ["talk", 4, 10],
  crowd: ["crowd", 8, 22],
  noise: ["noise", 2, 16],
};

/** Scales a sound to an RMS of 1, its pauses left out. */
export function levelled(sound: ArrayLike<number>): Float32Array {
  const powers = Array.from({ length: Math.floor(sound.length / BLOCK) }, (_, at) =>
    meanPower(sound, at * BLOCK, (at + 1) * BLOCK),
  );
  const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 1e-9) / (values.length || 1);
  const least = meanOf(powers) / 30;
  const gain = meanOf(powers.filter((power) => power > least)) ** -0.5;
  const scaled = new Float32Array(sound);
  for (let i = 0; i < scaled.length; i++) scaled[i] *= gain;
  return scaled;
}

export function joined(pieces: ArrayLike<number>[]): Float32Array {
  const all = new Float32Array(pieces.reduce((length, piece) => length + piece.length, 0));
  pieces.reduce((at, piece) => (all.set(piece, at), at + piece.length), 0);
  return all;
}

/** The networks were trained on these sounds, and would find them too easy as they are. */
function madeStrange(sound: Int16Array, random: Random): Int16Array {
  const changed = stretch(sound, random() < 0.5 ? between(random, 0.45, 0.75) : between(random, 1.3, 1.8));
  return random() < 0.4 ? changed.reverse() : changed;
}

/** @param dry clips of each kind, which each go through a room of their own */
export function makeBackgrounds(
  dry: Record<"talk" | "sounds", Int16Array[]> & { music: ArrayLike<number>[] },
  rooms: RoomBank,
  random: Random,
): Backgrounds {
  const inRooms = (clips: ArrayLike<number>[], spread: number): Float32Array =>
    levelled(
      joined(
        clips.map((clip) => {
          const gain = fromDb(between(random, -spread, spread));
          return levelled(rooms.reverberate(new Float32Array(clip), random)).map((sample) => gain * sample);
        }),
      ),
    );
  const noise = (): Float64Array => colouredNoise(30 * RATE, RATE, random);
  const [steady, brief] = [true, false].map((long) =>
    dry.sounds.filter(({ length }) => length > STEADY_SAMPLES === long),
  );
  return {
    talk: inRooms(dry.talk, 2),
    sounds: inRooms([...dry.sounds, ...brief.map((sound) => madeStrange(sound, random))], 6),
    noise: inRooms([...steady, ...Array.from({ length: 6 }, noise)], 0),
    music: inRooms(dry.music, 4),
    crowd: inRooms(
      Array.from({ length: 8 }, () => babble(noise(), dry.talk, RATE, random)),
      0,
    ),
    hum: levelled(noise()),
  };
}

/** People also speak again soon: to try once more, or after they have said something else. */
const anyGap = (random: Random): number => (random() < 0.25 ? between(random, 0.6, 1.6) : between(random, 2.5, 4.5));

function addLooped(mix: Float32Array, sound: Float32Array, gain: number, random: Random): void {
  for (let i = 0, at = Math.floor(random() * sound.length); i < mix.length; i++, at++) {
    if (at === sound.length) at = 0;
    mix[i] += gain * sound[at];
  }
}

/** With nothing said, it is `seconds` of the scene's other sound. */
export function makeStream(
  said: Said[],
  scene: Scene,
  backgrounds: Backgrounds,
  rooms: RoomBank,
  random: Random,
  seconds: number = 1.5,
): Stream {
  let length = 0;
  const spans = said.map(({ samples, meaning, after = anyGap(random) }) => {
    const start = Math.max(0, length + Math.round(after * RATE));
    length = start + samples.length;
    return { start: start / RATE, end: length / RATE, meaning };
  });
  const mix = new Float32Array(length + ECHO + seconds * RATE);
  const isNear = scene === "near" || (scene === "noise" && random() < 0.5);
  said.forEach(({ samples }, index) => {
    const voice = levelled(isNear ? samples : rooms.reverberate(joined([samples, new Float32Array(ECHO)]), random));
    for (let i = 0, start = Math.round(spans[index].start * RATE); i < voice.length; i++) mix[start + i] += voice[i];
  });
  addLooped(mix, backgrounds.hum, fromDb(-between(random, 22, 50)), random);
  const other = OTHER_SOUNDS[scene];
  if (other)
    addLooped(mix, backgrounds[other[0]], said.length > 0 ? fromDb(-between(random, other[1], other[2])) : 1, random);
  const samples = new Int16Array(mix.length);
  for (let i = 0, gain = 300 * 6 ** random(); i < mix.length; i++)
    samples[i] = Math.max(-32768, Math.min(32767, gain * mix[i]));
  return { samples, spans };
}
