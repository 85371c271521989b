// A few seconds as a board might hear them: some voice, in some room, with some noise. The voice goes through its room as
// samples, as the other sounds have. They are then mixed as mel powers.
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { between, type Random } from "../../../sim/sounds.js";
import { SILENCE, type Tying } from "../../typed/english/phones.js";
import { weightedDraw } from "../weighted-draw.js";
import * as acoustics from "./acoustics.js";
import { analyse } from "./analysis.js";
import type { ClipStore, StoredClip } from "./clip-store.js";
import type { LabelledSpeech } from "./labelled-speech.js";
import { BACKGROUND_TALK, NO_STATE } from "./labels.js";
import type { OtherSounds } from "./other-sounds.js";
import type { RoomBank } from "./room-bank.js";
import { Speaker, type Spoken } from "./speaking.js";
import { whisper } from "./whispering.js";

export interface Scene {
  logMel: Int16Array;
  /** Per frame. */
  states: Int16Array;
  /** The first frames, which only bring the input's running means to where listening has them. 0 is a cold start. */
  warmUp: number;
}

/** The share of scenes that have each thing. */
export interface Mixture {
  room: number;
  rival: number;
  /** Of the words that are said apart, those that are only a syllable. */
  syllables: number;
}

export const USUAL_MIXTURE: Mixture = { room: 0.62, rival: 0.22, syllables: 0.12 };
const [SENTENCES, WHISPERS, SPEECHLESS, WARM_STARTS]: number[] = [0.55, 0.02, 0.1, 0.6];
/** The frames of pause before the speech of a scene with a warm start. */
const SHORTEST_LEAD: number = 12;
/** Of the other sounds. */
const MUSIC: number = 0.3;

export interface Corpus {
  speech: LabelledSpeech;
  clips: StoredClip[];
  /** How often each of its frames is drawn, against other corpora's. */
  weight: number;
}

const logUniform = (random: Random, low: number, high: number): number => low * (high / low) ** random();
const meanOf = (values: Float32Array): number =>
  values.reduce((sum, value) => sum + value, 1e-9) / (values.length || 1);
const peakOf = (values: Float32Array): number => values.reduce((most, value) => Math.max(most, value), 1e-9);

const isSpoken = (state: number): boolean => state !== SILENCE;

/** Some files are trimmed to their speech, or even into it. */
function trim(scene: Scene, random: Random): Scene {
  const { logMel, states } = scene;
  const chance = random();
  const from = chance < 0.4 ? Math.max(0, states.findIndex(isSpoken) + Math.round(between(random, -3, 4))) : 0;
  const to =
    chance > 0.1 && chance < 0.55 ? states.findLastIndex(isSpoken) + Math.round(between(random, -5, 4)) : states.length;
  return to - from < 12
    ? scene
    : { logMel: logMel.subarray(from * PHONE_BANDS, to * PHONE_BANDS), states: states.subarray(from, to), warmUp: 0 };
}

/** Puts `frames` more of its first pause before a scene. */
function lengthen(logMel: Int16Array, states: Int16Array, frames: number): Scene {
  const scene = {
    logMel: new Int16Array(logMel.length + frames * PHONE_BANDS),
    states: new Int16Array(states.length + frames),
    warmUp: frames,
  };
  for (let frame = 0; frame < frames; frame++) {
    const at = (2 + (frame % (SHORTEST_LEAD - 4))) * PHONE_BANDS;
    scene.logMel.set(logMel.subarray(at, at + PHONE_BANDS), frame * PHONE_BANDS);
  }
  scene.logMel.set(logMel, frames * PHONE_BANDS);
  scene.states.set(states, frames);
  return scene;
}

type AnySound = (random: Random) => { store: ClipStore; clip: StoredClip };

/** A small set of sounds is drawn more than its share, but not as often as a large one. */
function anyOf(stores: ClipStore[]): AnySound {
  const shares = stores.map(({ clips }) => clips.reduce((sum, { frames }) => sum + frames, 0) ** -0.6);
  return weightedDraw(
    stores.flatMap((store, index) => store.clips.map((clip) => ({ store, clip, share: shares[index] }))),
    ({ clip, share }) => share * clip.frames,
  );
}

/** `frames` frames of a sound, with its speed and pitch changed by up to `change`. It runs backwards where its clip ends. */
function play(any: AnySound, frames: number, change: number, random: Random): Float32Array {
  const { store, clip } = any(random);
  const speed = logUniform(random, 1 / change, change);
  const length = Math.min(clip.frames, Math.ceil(frames * speed));
  const first = Math.floor(random() * (clip.frames - length + 1));
  const logMel = new Int16Array(frames * PHONE_BANDS);
  const [from, to] = [new Int32Array(store.read(clip, first, first + length).buffer), new Int32Array(logMel.buffer)];
  const pairs = PHONE_BANDS / 2;
  for (let frame = 0; frame < frames; frame++) {
    const turn = Math.floor(frame * speed) % (2 * length);
    const at = Math.min(turn, 2 * length - 1 - turn) * pairs;
    for (let pair = 0; pair < pairs; pair++) to[frame * pairs + pair] = from[at + pair];
  }
  const colour = acoustics.randomResponse(random, between(random, 0.5, 4));
  return acoustics.toPowers(logMel, change ** (random() - random()), 1, colour);
}

export class Scenes {
  private readonly anyClip: (random: Random) => { corpus: Corpus; clip: StoredClip };
  private readonly anySound: AnySound;
  private readonly anyMusic: AnySound;
  private readonly anyTalk: AnySound;

  constructor(
    corpora: Corpus[],
    { sounds, music, talk }: OtherSounds,
    private readonly rooms: RoomBank,
    private readonly tying: Tying,
    private readonly mixture: Mixture,
  ) {
    this.anyClip = weightedDraw(
      corpora.flatMap((corpus) => corpus.clips.map((clip) => ({ corpus, clip }))),
      ({ corpus, clip }) => corpus.weight * clip.frames,
    );
    this.anySound = anyOf(sounds);
    this.anyMusic = anyOf(music ? [music] : sounds);
    this.anyTalk = anyOf([talk]);
  }

  private anySpeaker(random: Random): Speaker {
    for (let tries = 0; tries < 1000; tries++) {
      const { corpus, clip } = this.anyClip(random);
      const speaker = new Speaker(corpus.speech, clip, this.tying, random);
      if (speaker.hasWords) return speaker;
    }
    throw new RangeError("no clip could be aligned with its words");
  }

  private speak(lead: number, trail: number, random: Random): Spoken {
    const speaker = this.anySpeaker(random);
    speaker.pause(lead);
    if (random() < SENTENCES) {
      speaker.saySentence(between(random, 200, 450));
    } else {
      for (let word = 0, words = Math.ceil(3 * random() ** 1.5); word < words; word++) {
        if (word > 0) speaker.pause(between(random, 0, 30));
        if (random() < this.mixture.syllables) speaker.saySyllable();
        else speaker.sayWords();
      }
    }
    speaker.pause(trail);
    return speaker.spoken;
  }

  private sound(frames: number, random: Random): Float32Array {
    const powers =
      random() < MUSIC ? play(this.anyMusic, frames, 1.15, random) : play(this.anySound, frames, 1.4, random);
    // Machines start and stop.
    const [chance, switched] = [random(), PHONE_BANDS * Math.floor(random() * frames)];
    return chance < 0.12 ? powers.fill(0, 0, switched) : chance < 0.2 ? powers.fill(0, switched + PHONE_BANDS) : powers;
  }

  private addNoises(powers: Float32Array, level: number, peak: number, chance: number, random: Random): void {
    const add = (meanSnr: number, peakSnr: number): void => {
      const other = this.sound(powers.length / PHONE_BANDS, random);
      const heard = acoustics.framePowers(other);
      const byMean = level / meanOf(heard) / acoustics.powerRatio(meanSnr);
      const byPeak = peak / peakOf(heard) / acoustics.powerRatio(peakSnr);
      acoustics.mixIn(powers, other, Math.min(byMean, byPeak), random);
    };
    if (random() < chance) add(between(random, -1, 25), -4);
    if (random() < 0.3) add(between(random, 12, 38), 0);
  }

  /**
   * Adds a quieter talker, such as a radio. Pauses in which it is the loudest thing are BACKGROUND_TALK. Before the louder
   * voice has spoken, nothing tells that it is not the one to follow, so those frames teach nothing.
   */
  private addRival(powers: Float32Array, states: Int16Array, level: number, random: Random): void {
    const rival = play(this.anyTalk, states.length, 1.12, random);
    const [heard, others] = [acoustics.framePowers(rival), acoustics.framePowers(powers)];
    const audible = meanOf(heard) / 30;
    const gain =
      level / meanOf(heard.filter((power) => power > audible)) / acoustics.powerRatio(between(random, 5, 22));
    acoustics.mixIn(powers, rival, gain, random);
    states.fill(NO_STATE, 0, Math.max(0, states.findIndex(isSpoken) - 3));
    heard.forEach((power, frame) => {
      if (states[frame] === SILENCE && power > audible && gain * power > others[frame]) states[frame] = BACKGROUND_TALK;
    });
  }

  /** What the microphone and its converter make of the powers. */
  private record(powers: Float32Array, level: number, noiseless: number, random: Random): Int16Array {
    if (random() < 0.08) acoustics.compress(powers, level, random);
    if (random() < 0.13)
      acoustics.cutOff(powers, random() < 0.7 ? between(random, 3400, 4000) : between(random, 4000, 7500), random);
    const hiss = random() < noiseless ? 0 : logUniform(random, 0.3, 6);
    return acoustics.toLogMel(powers, level, logUniform(random, 40 + 30 * hiss, 6000), hiss, random);
  }

  private speechless(random: Random): Scene {
    const warmUp = random() < 0.5 ? 60 : 0;
    const states = new Int16Array(warmUp + Math.floor(between(random, 80, 300)));
    const powers = this.sound(states.length, random);
    const change = Math.floor(between(random, 0, 2) * states.length);
    if (change < states.length) powers.set(this.sound(states.length - change, random), change * PHONE_BANDS);
    const heard = acoustics.framePowers(powers);
    if (random() < 0.5) this.addNoises(powers, meanOf(heard), peakOf(heard), 0.7, random);
    return { logMel: this.record(powers, meanOf(heard), 0.3, random), states, warmUp };
  }

  draw(random: Random): Scene {
    if (random() < SPEECHLESS) return this.speechless(random);
    const [inRoom, hasRival] = [random() < this.mixture.room, random() < this.mixture.rival];
    const warm = hasRival || random() < WARM_STARTS;
    const lead = warm
      ? between(random, SHORTEST_LEAD, 25)
      : random() < 0.15
        ? between(random, 40, 120)
        : between(random, 0, 30);
    const trail = hasRival ? between(random, 25, 100) : between(random, -5, inRoom || warm ? 45 : 25);
    const spoken = this.speak(lead, trail, random);
    const voice = random() < WHISPERS ? whisper(spoken.samples, random) : spoken.samples;
    const arrived = analyse(inRoom ? this.rooms.reverberate(voice, random) : voice);
    const warmUp = !warm ? 0 : Math.floor(between(random, 30, hasRival ? 160 : 90));
    const { logMel, states } = lengthen(arrived, spoken.states, warmUp);
    const response = acoustics.randomResponse(random, between(random, 0.5, 4));
    const powers = acoustics.toPowers(logMel, logUniform(random, 0.86, 1.16), between(random, 0.93, 1.07), response);
    const levels = acoustics.framePowers(powers).filter((_, frame) => isSpoken(states[frame]));
    const level = meanOf(levels);
    this.addNoises(powers, level, peakOf(levels), hasRival ? 0.2 : 0.68, random);
    if (hasRival) this.addRival(powers, states, level, random);
    const scene = { logMel: this.record(powers, level, 0.05, random), states, warmUp };
    // Files are often padded with digital silence.
    if (!hasRival && random() < 0.04)
      scene.logMel.fill(acoustics.FLOOR, 0, PHONE_BANDS * Math.floor(random() * states.findIndex(isSpoken) + 1));
    return warm ? scene : trim(scene, random);
  }
}
