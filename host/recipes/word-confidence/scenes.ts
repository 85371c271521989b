// What the panel's models listen to: streams of commands and of what only resembles them, near and far, with other sound
// behind them, and streams of that other sound alone.
import { MICROPHONE_FAULTS } from "../../../sim/microphone-faults.js";
import { simulateRoom } from "../../../sim/rooms.js";
import { babble, between, colouredNoise, fromDb, type Random, stretch } from "../../../sim/sounds.js";
import { resampleAudio } from "../../audio/read.js";
import type { Take } from "../../audio/takes.js";
import { Convolver } from "../english/convolver.js";
import type { Member, Speech } from "./panel.js";
import { atLevel, cropped, joined, LEVEL, pick, snippet, tones } from "./sounds.js";
import type { Surroundings } from "./surroundings.js";

/** Only the first two are to be obeyed. A command that is "embedded" has other words straight before or after it. */
export type EventKind = "command" | "run" | "embedded" | "unknown" | "snippet" | "tone" | "sound";
export type Backdrop = "quiet" | "babble" | keyof Surroundings;

/** Times are in seconds. */
export interface SceneEvent {
  kind: EventKind;
  words: string[];
  start: number;
  end: number;
}

export interface Scene {
  backdrop: Backdrop;
  far: boolean;
  samples: Int16Array;
  /** None when the backdrop is all that there is. */
  events: SceneEvent[];
}

type Sound = Pick<SceneEvent, "kind" | "words"> & { samples: Int16Array };

/** How far below the commands each lies, in dB. */
const BACKDROP_DEPTHS: Record<Backdrop, [number, number]> = {
  quiet: [22, 45],
  noises: [5, 20],
  babble: [10, 22],
  talk: [11, 22],
  music: [8, 20],
  sounds: [6, 18],
};
const BEHIND_COMMANDS: Backdrop[] = [
  "quiet",
  "quiet",
  "quiet",
  "quiet",
  "quiet",
  "noises",
  "noises",
  "babble",
  "talk",
  "talk",
  "music",
  "sounds",
];
const ALONE: Backdrop[] = ["talk", "talk", "talk", "music", "music", "music", "music", "sounds", "babble", "noises"];
const [EVENTS_A_SCENE, SECONDS_ALONE]: number[] = [12, 40];
const SHARE_WITH_FAULTS: number = 0.35;

export class SceneMaker {
  private readonly convolver: Convolver = new Convolver();
  private readonly rate: number;
  private readonly commands: Sound[];
  private readonly unknown: Sound[];

  constructor(
    private readonly member: Member,
    private readonly speech: Speech,
    private readonly around: Surroundings,
    private readonly random: Random,
  ) {
    const rate = (this.rate = member.rate);
    const cut = (kind: EventKind, { words, audio }: Take): Sound => {
      const { samples } = resampleAudio(audio, rate);
      return { kind, words, samples: atLevel(words.length > 1 ? samples : cropped(samples, rate), rate) };
    };
    this.commands = speech.test.map((take) => cut("command", take));
    this.unknown = speech.unknown.map((take) => cut("unknown", take));
  }

  private anySound(): Sound {
    const { random, rate, around } = this;
    const command = pick(this.commands, random);
    const talk = (): Int16Array => atLevel(cropped(snippet(pick(around.talk, random), rate, random), rate), rate);
    const gap = (): Int16Array => new Int16Array(0.1 * random() * rate);
    const draw = random();
    if (draw < 0.48) return command;
    if (draw < 0.63 && this.unknown.length > 0) return pick(this.unknown, random);
    if (draw < 0.78) return { kind: "snippet", words: [], samples: talk() };
    if (draw < 0.86) return { kind: "tone", words: [], samples: tones(rate, random) };
    if (draw < 0.89) return { kind: "sound", words: [], samples: pick(around.sounds, random).subarray(0, rate) };
    if (draw < 0.96 || this.member.strangers) {
      const parts = [command.samples, gap(), talk()];
      return { ...command, kind: "embedded", samples: joined(random() < 0.5 ? parts : parts.reverse()) };
    }
    const next = pick(this.commands, random);
    return {
      kind: "run",
      words: [...command.words, ...next.words],
      samples: joined([command.samples, gap(), next.samples]),
    };
  }

  /** At a command's level. */
  private backdropOf(backdrop: Backdrop, length: number): Int16Array {
    const { random, rate, around } = this;
    const noise = (): Float64Array => colouredNoise(3 * rate, rate, random);
    const source =
      backdrop === "quiet" || backdrop === "babble"
        ? [atLevel(backdrop === "quiet" ? noise() : babble(noise(), around.talk, rate, random), rate)]
        : backdrop === "noises"
          ? [pick(around.noises, random)]
          : around[backdrop];
    const parts: Int16Array[] = [];
    for (let left = length; left > 0; left -= parts[parts.length - 1].length) parts.push(pick(source, random));
    return joined(parts).subarray(0, length);
  }

  /** A function that says sounds from places in one room, each at the level that it had. */
  private room(): (sound: Int16Array) => Float32Array {
    const { random, rate } = this;
    const reverberation = 0.25 * 3.2 ** random();
    const places = [0, 1, 2].map(() => {
      const response = simulateRoom({ rate, distance: between(random, 1, 4.5), reverberation }, random);
      return Float32Array.from(response);
    });
    const energy = (signal: Float32Array): number => signal.reduce((sum, sample) => sum + sample * sample, 1);
    return (sound) => {
      const dry = new Float32Array(sound.length + Math.ceil(reverberation * rate));
      dry.set(sound);
      const wet = this.convolver.convolve(dry, pick(places, random));
      const gain = Math.sqrt(energy(dry) / energy(wet));
      return wet.map((sample) => gain * sample);
    };
  }

  private scene(backdrop: Backdrop, far: boolean, count: number): Scene {
    const { random, rate } = this;
    const inRoom = far ? this.room() : (sound: Int16Array): Int16Array => sound;
    const speed = random() < 0.35 ? between(random, 0.87, 1.15) : 1;
    const longestGap = random() < 0.5 ? 1.6 : 4;
    const placed: [Int16Array | Float32Array, number, number][] = [];
    const events: SceneEvent[] = [];
    let seconds = count === 0 ? SECONDS_ALONE : between(random, 0.3, longestGap);
    while (events.length < count) {
      const { kind, words, samples } = this.anySound();
      const voice = speed === 1 ? samples : stretch(samples, speed);
      placed.push([inRoom(voice), Math.round(seconds * rate), fromDb(between(random, -3, 3))]);
      events.push({ kind, words, start: seconds, end: (seconds += voice.length / rate) });
      seconds += between(random, 0.9, longestGap);
    }
    const mixture = new Float32Array(Math.round(seconds * rate));
    const depth = count === 0 ? 0 : between(random, ...BACKDROP_DEPTHS[backdrop]);
    const behind = this.backdropOf(backdrop, mixture.length);
    placed.push([backdrop === "quiet" ? behind : inRoom(behind), 0, fromDb(-depth)]);
    if (backdrop !== "quiet")
      placed.push([this.backdropOf("quiet", mixture.length), 0, fromDb(-between(random, 27, 50))]);
    for (const [sound, at, gain] of placed)
      for (let i = 0, end = Math.min(sound.length, mixture.length - at); i < end; i++)
        mixture[at + i] += gain * sound[i];
    const samples = new Int16Array(mixture.length);
    for (let i = 0; i < samples.length; i++) samples[i] = Math.max(-20 * LEVEL, Math.min(20 * LEVEL, mixture[i]));
    const faulty = !far && backdrop === "quiet" && count > 0 && random() < SHARE_WITH_FAULTS;
    return {
      backdrop,
      far,
      events,
      samples: faulty ? pick(MICROPHONE_FAULTS, random)(samples, rate, random) : samples,
    };
  }

  private asRecorded(kind: EventKind, { words, audio }: Take): Scene {
    const { samples } = resampleAudio(audio, this.rate);
    return {
      backdrop: "quiet",
      far: false,
      samples,
      events: [{ kind, words, start: 0, end: samples.length / this.rate }],
    };
  }

  /** Strangers also speak once each to a model that has just started. */
  scenes(rounds: number): Scene[] {
    const { random, member } = this;
    const times = <T>(count: number, make: () => T[]): T[] => Array.from({ length: count }, make).flat();
    return [
      ...times(rounds, () => BEHIND_COMMANDS.map((backdrop) => this.scene(backdrop, random() < 0.5, EVENTS_A_SCENE))),
      ...ALONE.map((backdrop) => this.scene(backdrop, random() < 0.5, 0)),
      ...(member.strangers ? this.speech.test.slice(0, 60 * rounds) : []).map((take) =>
        this.asRecorded("command", take),
      ),
      ...(member.strangers ? this.speech.unknown.slice(0, 30 * rounds) : []).map((take) =>
        this.asRecorded("unknown", take),
      ),
    ];
  }
}
