// Has a model listen, and keeps what its verifier saw of each thing that it took for a word.
import { PAUSE_EVIDENCE } from "../../../shared/whole-word/search/pause-evidence.js";
import { WORD_EVIDENCE } from "../../../shared/whole-word/search/word-evidence.js";
import { between, type Random } from "../../../sim/sounds.js";
import { resampleAudio } from "../../audio/read.js";
import type { Take } from "../../audio/takes.js";
import type { Model } from "../../model/model.js";
import { Simulator } from "../../simulator.js";
import { trimTake } from "../../whole-word/trimming.js";
import type { Member, Speech } from "./panel.js";
import { atLevel, joined, pick, room, snippet, tones } from "./scenes.js";

/** The first two are right words: alone, and straight before or after another. */
export type Kind = "command" | "joined" | "unknown" | "snippet" | "talk" | "sound" | "tone";

export interface Sighting {
  kind: Kind;
  word: number[];
  before: number[];
  after: number[];
  /** Whether talk lies beside it, where that is known. */
  talkBefore?: boolean;
  talkAfter?: boolean;
}

/** At the model's rate. */
export interface Surroundings {
  talk: Int16Array[];
  sounds: Int16Array[];
  noises: Int16Array[];
}

type Heard = Omit<Sighting, "kind"> & { name: string };

/** So few that no two decisions fall together. */
const FRAMES_A_PUSH: number = 6;
const SOUNDS_A_ROOM: number = 5;

function hear(simulator: Simulator, samples: Int16Array): Heard[] {
  const { word, before, after } = simulator["recognizer"].wholeWord.estimator.verifier;
  const step = FRAMES_A_PUSH * simulator.model.frontEnd.hop;
  const heard: Heard[] = [];
  for (let at = 0; at < samples.length; at += step) {
    const name = simulator.push(samples.subarray(at, at + step)).at(-1)?.words[0]?.word;
    if (name === undefined) continue;
    const [first, second] = [before, after].map(({ vector }) => [...vector.subarray(0, PAUSE_EVIDENCE)]);
    heard.push({ name, word: [...word.vector.subarray(0, WORD_EVIDENCE)], before: first, after: second });
  }
  return heard;
}

export function gather(
  model: Model,
  { rate, strangers }: Member,
  speech: Speech,
  around: Surroundings,
  random: Random,
): Sighting[] {
  const simulator = new Simulator(model, { listening: true, sensitivity: 100 });
  const sightings: Sighting[] = [];
  const cut = (take: Take): Int16Array => trimTake(resampleAudio(take.audio, rate).samples, rate);
  const commands = speech.test.map((take) => ({ name: take.words[0], samples: cut(take) }));
  const unknown = speech.unknown.map(cut);
  let [played, inRoom] = [0, room(rate, around.noises, random)];
  const play = (sound: Int16Array): Heard[] => {
    if (++played % SOUNDS_A_ROOM === 0) inRoom = room(rate, around.noises, random);
    if (played % SOUNDS_A_ROOM === 0 || strangers) simulator.reset();
    return hear(simulator, inRoom(sound));
  };
  const add = (kind: Kind, heard: Heard[], talk: Partial<Sighting> = {}): void =>
    heard.forEach(({ word, before, after }) => sightings.push({ kind, word, before, after, ...talk }));
  const count = Math.min(strangers ? 300 : 150, 6 * commands.length);
  for (let turn = 0; turn < count; turn++) {
    const { name, samples } = commands[turn % commands.length];
    const right = play(samples).filter((heard) => heard.name === name);
    if (right.length === 1) add("command", right, { talkBefore: false, talkAfter: false });
    if (turn % 3 === 0 && unknown.length > 0) add("unknown", play(unknown[(turn / 3) % unknown.length]));
    if (turn % 8 > 0 || strangers) continue;
    const next = pick(commands, random);
    const pair = play(
      joined([atLevel(samples, rate), new Int16Array(random() * 0.1 * rate), atLevel(next.samples, rate)]),
    );
    if (pair.length !== 2 || pair[0].name !== name || pair[1].name !== next.name) continue;
    add("joined", [pair[0]], { talkBefore: false, talkAfter: true });
    add("joined", [pair[1]], { talkBefore: true, talkAfter: false });
  }
  for (let turn = 0; turn < (strangers ? 220 : 110); turn++) {
    add("snippet", play(snippet(pick(around.talk, random), rate, random)));
    if (turn % 3 === 0) add("tone", play(tones(rate, random)));
    if (turn % 5 === 1) {
      const from = Math.floor(between(random, 0, 2) * rate);
      add("sound", play(pick(around.sounds, random).subarray(turn % 2 ? 0 : from, from + rate)));
    }
    if (turn % 16 > 0) continue;
    // The first and the last may well have a pause beside them.
    const talk = play(pick(around.talk, random).subarray(0, 8 * rate));
    add("talk", talk.slice(1, -1), { talkBefore: true, talkAfter: true });
  }
  return sightings;
}
