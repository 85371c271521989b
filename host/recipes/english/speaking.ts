// Cuts what one speaker says in a scene out of a labelled clip: a stretch of it, or a few words said apart.
// Corpora hold sentences, but commands are short, slow and end in silence. Cutting ever different words out of the
// sentences teaches that, where a corpus of a few commands would only have those words learned by heart.
import { between, type Random } from "../../../sim/sounds.js";
import { CONSONANTS } from "../../typed/english/dictionary.js";
import { PHONES, SILENCE, type Tying } from "../../typed/english/phones.js";
import { HOP } from "./analysis.js";
import type { StoredClip } from "./clip-store.js";
import type { LabelledSpeech } from "./labelled-speech.js";
import { forEachHalf, phoneOf, statesOf, UNKNOWN, wordSpans } from "./labels.js";
import { Splicer } from "./splicer.js";

export interface Spoken {
  samples: Float32Array;
  /** Per hop. */
  states: Int16Array;
}

type Span = [number, number];

const phoneSet = (names: string): Set<number> => new Set(names.split(" ").map((name) => PHONES.indexOf(name)));

const LONGEST_SCENE: number = 700;
const BACKGROUND_FRAMES: number = 30;
/** Slow speech draws out the other phones, and these hardly. */
const BRIEF: Set<number> = phoneSet("B D G P T K CH JH DH");
const FULL_VOWELS: Set<number> = phoneSet("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW");
/** A vowel that is cut from one of these keeps little trace of it. */
const VOICELESS: Set<number> = phoneSet("SIL HH F TH S SH P T K");
const ALL_CONSONANTS: Set<number> = phoneSet(CONSONANTS.join(" "));
const SHORTEST_VOWEL: number = 7;

const pick = <Item>(random: Random, items: Item[]): Item => items[Math.floor(random() * items.length)];

/** A pause may hold a breath, a click or a word that the text lacks, and none of those should be repeated. */
function quietestPart(pause: Int16Array): Int16Array {
  const length = HOP * Math.min(BACKGROUND_FRAMES, Math.floor(pause.length / HOP / 2));
  let [sum, least, start] = [0, Infinity, 0];
  for (let at = 0; at < pause.length; at += 4) {
    sum += Math.abs(pause[at]) - (at >= length ? Math.abs(pause[at - length]) : 0);
    if (at + 4 < length || sum >= least) continue;
    least = sum;
    start = at + 4 - length;
  }
  return pause.subarray(start, start + length);
}

export class Speaker {
  private readonly labels: Uint8Array;
  private readonly words: Span[];
  private readonly background: Int16Array;
  private readonly splicer: Splicer = new Splicer(LONGEST_SCENE);
  private readonly states: Int16Array = new Int16Array(LONGEST_SCENE);
  private frames: number = 0;

  constructor(
    private readonly speech: LabelledSpeech,
    private readonly clip: StoredClip,
    private readonly tying: Tying,
    private readonly random: Random,
  ) {
    this.labels = speech.labels(clip);
    this.words = wordSpans(this.labels);
    const edges = [0, ...this.words.flat(), clip.frames];
    let [from, to] = [0, 0];
    for (let i = 0; i < edges.length; i += 2)
      if (edges[i + 1] - edges[i] > to - from) [from, to] = [edges[i], edges[i + 1]];
    this.background = to - from < 8 ? new Int16Array(2 * HOP) : quietestPart(speech.store.read(clip, from, to));
  }

  get hasWords(): boolean {
    return this.words.length > 0;
  }

  get spoken(): Spoken {
    return { samples: this.splicer.waveform, states: this.states.subarray(0, this.frames) };
  }

  private anyBackground(): number {
    return Math.floor(this.random() * (this.background.length - HOP));
  }

  /** Adds the hop at `position` of `source`, with its power `drop` nats lower and the clip's own background under it. */
  private add(source: Int16Array, position: number, drop: number, state: number): void {
    if (this.frames === LONGEST_SCENE) return;
    const gain = drop > 0 ? Math.exp(-drop / 2) : 1;
    this.splicer.add(source, Math.floor(position * HOP), gain);
    if (drop > 0) this.splicer.underlay(this.background, this.anyBackground(), Math.sqrt(1 - gain * gain));
    this.states[this.frames++] = state;
  }

  pause(frames: number): void {
    const hops = this.background.length / HOP;
    for (let frame = 0, at = 0; frame < frames; frame++, at++) {
      if (frame === 0 || at > hops - 1) at = this.anyBackground() / HOP / 2;
      this.add(this.background, at, 0, SILENCE);
    }
  }

  /** The frames of silence in the clip from `frame` on, in steps of `direction`, up to `most`. */
  private silenceFrom(frame: number, direction: number, most: number): number {
    let count = 0;
    while (count < most && this.labels[frame + direction * count] === SILENCE) count++;
    return count;
  }

  /** Says a span of the clip, `slowness` times as slowly. Where it was cut from running speech, it fades in or out. */
  private say([start, end]: Span, slowness: number): void {
    const { random } = this;
    const lead = this.silenceFrom(start - 1, -1, 25);
    const trail = this.silenceFrom(end, 1, 30);
    const labels = this.labels.subarray(start - lead, end + trail);
    const states = statesOf(labels, this.tying);
    const source = this.speech.store.read(this.clip, start - lead, end + trail);
    const [rise, fall] = [lead > 0 ? 0 : between(random, 0, 4), trail > 0 ? 0 : between(random, 1, 4)];
    const fading = Math.min(between(random, 3, 9), (end - start) / 2);
    const drawl = trail > 0 ? 1 : between(random, 1, 1.6);
    for (let position = 0; position <= labels.length - 1;) {
      const [frame, left] = [Math.round(position), labels.length - 1 - position];
      this.add(source, position, Math.max(rise * (1 - position / 3), fall * (1 - left / fading)), states[frame]);
      const phone = phoneOf(labels[frame]);
      const slowed = slowness * (left < 12 ? drawl : 1);
      position += phone === SILENCE ? 1 : 1 / (BRIEF.has(phone) ? Math.sqrt(slowed) : slowed);
    }
    if (trail > 0) return;
    const decay = between(random, 0.5, 2);
    for (let drop = fall + decay; drop < 8; drop += decay) {
      this.add(source, Math.max(0, labels.length - 2), drop, drop < 4.5 ? states[labels.length - 1] : SILENCE);
    }
  }

  /** Says about `frames` frames of running speech. */
  saySentence(frames: number): void {
    const { words, random } = this;
    const from = words[0][0] + between(random, -0.3 * frames, words[words.length - 1][1] - words[0][0] - 0.7 * frames);
    const first = Math.max(
      0,
      words.findIndex(([start]) => start >= from),
    );
    const last = Math.max(
      first,
      words.findLastIndex(([, end]) => end <= words[first][0] + frames),
    );
    this.say([words[first][0], words[last][1]], random() < 0.4 ? 1 : 0.78 * 1.65 ** random());
  }

  /** How much a span is like something said alone: at pauses, and with time for each of its phones. */
  private clarity([start, end]: Span): number {
    const labels = this.labels.subarray(start, end);
    if (labels.some((label) => phoneOf(label) === UNKNOWN)) return 0;
    const phones = labels.filter((label, at) => label % 2 === 1 && label !== labels[at - 1]).length;
    const pauses = (this.labels[start - 1] === SILENCE ? 2 : 1) * (this.labels[end] === SILENCE ? 3 : 1);
    return Math.min(labels.length / phones, 14) ** 3 * Math.min(labels.length, 25) * pauses;
  }

  /** Says one word, or two or three together. */
  sayWords(): void {
    const { words, random } = this;
    const more = pick(random, [0, 0, 0, 0, 1, 1, 2]);
    let [best, chosen] = [-1, words[0]];
    for (let tries = 0; tries < 8; tries++) {
      const first = Math.floor(random() * words.length);
      const span: Span = [words[first][0], words[Math.min(words.length - 1, first + more)][1]];
      const merit = this.clarity(span) * random() ** 2;
      if (merit > best) [best, chosen] = [merit, span];
    }
    const slowest = Math.min(2, Math.max(1.2, 60 / (chosen[1] - chosen[0])));
    this.say(chosen, 0.9 * (slowest / 0.9) ** random());
  }

  /** Says a vowel and the consonant after it, as the "up" of "supper". Books have few words that start so after a pause. */
  saySyllable(): void {
    const phones: { phone: number; span: Span }[] = [];
    forEachHalf(this.labels, (from, to) => {
      if (this.labels[from] & 1 && phones.length > 0) phones[phones.length - 1].span[1] = to;
      else phones.push({ phone: phoneOf(this.labels[from]), span: [from, to] });
    });
    const syllables = phones.slice(1, -1).flatMap(({ phone, span: [start, end] }, at): Span[] => {
      const [before, after] = [phones[at], phones[at + 2]];
      if (!FULL_VOWELS.has(phone) || !VOICELESS.has(before.phone) || end - start < SHORTEST_VOWEL) return [];
      return [[start, ALL_CONSONANTS.has(after.phone) ? after.span[1] : end]];
    });
    if (syllables.length === 0) this.sayWords();
    else this.say(pick(this.random, syllables), between(this.random, 1, 1.5));
  }
}
