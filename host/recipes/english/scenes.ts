// A few seconds as a board might hear them from a cold start: some voice, in some room, with some noise.
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { between, type Random } from "../../../sim/sounds.js";
import { SILENCE, type Tying } from "../../typed/english/phones.js";
import * as acoustics from "./acoustics.js";
import type { FrameStore, StoredClip } from "./frame-store.js";
import type { LabelledSpeech } from "./labelled-speech.js";
import { Speaker, type Spoken } from "./speaking.js";

export interface Corpus {
  speech: LabelledSpeech;
  clips: StoredClip[];
  /** How often each of its frames is drawn, against other corpora's. */
  weight: number;
}

/** Draws items in proportion to their weights. */
function lottery<Item>(items: Item[], weightOf: (item: Item) => number): (random: Random) => Item {
  let total = 0;
  const bounds = Float64Array.from(items, (item) => (total += weightOf(item)));
  return (random) => {
    const drawn = random() * total;
    let [low, high] = [0, items.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (bounds[middle] > drawn) high = middle;
      else low = middle + 1;
    }
    return items[low];
  };
}

const logUniform = (random: Random, low: number, high: number): number => low * (high / low) ** random();
const meanOf = (values: Float32Array): number =>
  values.reduce((sum, value) => sum + value, 1e-9) / (values.length || 1);
const peakOf = (values: Float32Array): number => values.reduce((most, value) => Math.max(most, value), 1e-9);

/** Some files are trimmed to their speech, or even into it. */
function trim({ logMel, states }: Spoken, random: Random): Spoken {
  const chance = random();
  const spoken = (state: number): boolean => state !== SILENCE;
  const from = chance < 0.22 ? Math.max(0, states.findIndex(spoken) + Math.round(between(random, -3, 4))) : 0;
  const to =
    chance > 0.05 && chance < 0.3 ? states.findLastIndex(spoken) + Math.round(between(random, -5, 4)) : states.length;
  return to - from < 12
    ? { logMel, states }
    : { logMel: logMel.subarray(from * PHONE_BANDS, to * PHONE_BANDS), states: states.subarray(from, to) };
}

export class Scenes {
  private readonly anyClip: (random: Random) => { corpus: Corpus; clip: StoredClip };
  private readonly anySound: (random: Random) => { store: FrameStore; clip: StoredClip };

  constructor(
    corpora: Corpus[],
    sounds: FrameStore[],
    private readonly tying: Tying,
    /** Of the words that are said apart, the share that are only a syllable. */
    private readonly syllables: number = 0,
  ) {
    this.anyClip = lottery(
      corpora.flatMap((corpus) => corpus.clips.map((clip) => ({ corpus, clip }))),
      ({ corpus, clip }) => corpus.weight * clip.frames,
    );
    // A small set of sounds is drawn more than its share, but not as often as a large one.
    const shares = sounds.map(({ clips }) => clips.reduce((sum, { frames }) => sum + frames, 0) ** -0.6);
    this.anySound = lottery(
      sounds.flatMap((store, index) => store.clips.map((clip) => ({ store, clip, share: shares[index] }))),
      ({ clip, share }) => share * clip.frames,
    );
  }

  private anySpeaker(random: Random): Speaker {
    for (let tries = 0; tries < 1000; tries++) {
      const { corpus, clip } = this.anyClip(random);
      const speaker = new Speaker(corpus.speech, clip, this.tying, random);
      if (speaker.hasWords) return speaker;
    }
    throw new RangeError("no clip could be aligned with its words");
  }

  private speak(random: Random): Spoken {
    const speaker = this.anySpeaker(random);
    speaker.pause(random() < 0.15 ? between(random, 40, 150) : between(random, 0, 30));
    if (random() < 0.45) {
      speaker.saySentence(between(random, 200, 400));
    } else {
      for (let word = 0, words = Math.ceil(3 * random() ** 1.5); word < words; word++) {
        if (word > 0) speaker.pause(between(random, 0, 30));
        if (this.syllables > 0 && random() < this.syllables) speaker.saySyllable();
        else speaker.sayWords();
      }
    }
    speaker.pause(between(random, -5, 25));
    return speaker.spoken;
  }

  /** `frames` frames of a sound, at another speed, pitch and colour. It runs backwards where its clip ends. */
  private sound(frames: number, random: Random): Float32Array {
    const { store, clip } = this.anySound(random);
    const speed = logUniform(random, 0.7, 1.4);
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
    const colour = acoustics.randomResponse(random, between(random, 0.5, 5));
    const powers = acoustics.toPowers(logMel, 1.4 ** (random() - random()), 1, colour);
    // Machines start and stop.
    const [chance, switched] = [random(), PHONE_BANDS * Math.floor(random() * frames)];
    return chance < 0.15
      ? powers.fill(0, 0, switched)
      : chance < 0.25
        ? powers.fill(0, switched + PHONE_BANDS)
        : powers;
  }

  /** Another talker, such as a radio, further from the microphone. */
  private talk(frames: number, random: Random): Float32Array {
    const speaker = this.anySpeaker(random);
    while (speaker.spoken.states.length < frames) speaker.saySentence(400);
    const logMel = speaker.spoken.logMel.subarray(0, frames * PHONE_BANDS);
    const powers = acoustics.toPowers(logMel, 1, 1, acoustics.randomResponse(random, 4));
    acoustics.reverberate(powers, random);
    return powers;
  }

  private addNoises(powers: Float32Array, level: number, peak: number, random: Random): void {
    const frames = powers.length / PHONE_BANDS;
    const add = (other: Float32Array, meanSnr: number, peakSnr: number): void => {
      const heard = acoustics.framePowers(other);
      const byMean = level / meanOf(heard) / acoustics.powerRatio(meanSnr);
      const byPeak = peak / peakOf(heard) / acoustics.powerRatio(peakSnr);
      acoustics.mixIn(powers, other, Math.min(byMean, byPeak), random);
    };
    if (random() < 0.72) add(this.sound(frames, random), between(random, -3, 28), -3);
    if (random() < 0.25) add(this.sound(frames, random), between(random, 3, 30), 0);
    if (random() < 0.04) add(this.talk(frames, random), between(random, 14, 28), 12);
  }

  draw(random: Random): Spoken {
    const { logMel, states } = this.speak(random);
    const response = acoustics.randomResponse(random, between(random, 0.5, 4));
    const powers = acoustics.toPowers(logMel, logUniform(random, 0.85, 1.18), between(random, 0.9, 1.1), response);
    if (random() < 0.35) acoustics.reverberate(powers, random);
    const spoken = acoustics.framePowers(powers).filter((_, frame) => states[frame] !== SILENCE);
    const level = meanOf(spoken);
    const speechless = random() < 0.13;
    if (speechless) {
      powers.set(this.sound(states.length, random));
      const change = PHONE_BANDS * Math.floor(between(random, 0, 2) * states.length);
      if (change < powers.length) powers.set(this.sound(states.length - change / PHONE_BANDS, random), change);
      const gain = level / meanOf(acoustics.framePowers(powers));
      for (let at = 0; at < powers.length; at++) powers[at] *= gain;
      states.fill(SILENCE);
    }
    if (!speechless || random() < 0.5) this.addNoises(powers, level, peakOf(spoken), random);
    if (random() < 0.1) acoustics.compress(powers, level, random);
    if (random() < 0.16)
      acoustics.cutOff(powers, random() < 0.7 ? between(random, 3400, 4000) : between(random, 4000, 7500), random);
    const hiss = random() < (speechless ? 0.3 : 0.05) ? 0 : logUniform(random, 0.3, 2);
    const heard = acoustics.toLogMel(powers, level, logUniform(random, 50, 6000), hiss, random);
    // Files are often padded with digital silence.
    if (random() < 0.04)
      heard.fill(
        acoustics.FLOOR,
        0,
        PHONE_BANDS * Math.floor(random() * states.findIndex((state) => state !== SILENCE) + 1),
      );
    return speechless ? { logMel: heard, states } : trim({ logMel: heard, states }, random);
  }
}
