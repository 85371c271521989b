// What is said in each frame, as one byte: the phone, its half, and whether a word starts there.
import { biphoneIndex, PHONES, SILENCE, type Tying } from "../../typed/english/phones.js";

/** Part of a word that the dictionary lacks. Such frames are heard, but teach nothing. */
export const UNKNOWN: number = PHONES.length;
export const WORD_START: number = 128;
export const NO_STATE: number = -1;
/** A pause has two states: SILENCE, which is also any other sound, and this for talk behind the voice that is followed. */
export const BACKGROUND_TALK: number = 1;
export const FIRST_PHONE_STATE: number = 2;

/** To the sequence loss, a pause is one state whatever is heard in it. */
export const withoutTalk = (state: number): number => (state === BACKGROUND_TALK ? SILENCE : state);

export const toLabel = (phone: number, half: number): number => 2 * phone + half;
export const phoneOf = (label: number): number => (label & ~WORD_START) >> 1;

/** Calls `visit` with each run of frames that is silence or one half of a phone, and that half's `biphoneIndex` if it is known. */
export function forEachHalf(labels: Uint8Array, visit: (from: number, to: number, index: number) => void): void {
  for (let from = 0, to = 1; from < labels.length; from = to++) {
    while (to < labels.length && labels[to] === (labels[from] & ~WORD_START)) to++;
    const [phone, half] = [phoneOf(labels[from]), labels[from] & 1];
    const neighbour = phone === SILENCE ? SILENCE : phoneOf((half === 0 ? labels[from - 1] : labels[to]) ?? SILENCE);
    visit(from, to, phone === UNKNOWN || neighbour === UNKNOWN ? NO_STATE : biphoneIndex(phone, half, neighbour));
  }
}

export function statesOf(labels: Uint8Array, tying: Tying): Int16Array {
  const states = new Int16Array(labels.length);
  forEachHalf(labels, (from, to, index) => states.fill(index === NO_STATE ? NO_STATE : tying[index], from, to));
  return states;
}

/** The frames of each word, as its first and the first after it. */
export function wordSpans(labels: Uint8Array): [number, number][] {
  const spans: [number, number][] = [];
  for (let frame = 0; frame < labels.length; frame++) {
    if (labels[frame] & WORD_START) spans.push([frame, frame + 1]);
    else if (labels[frame] !== SILENCE) spans[spans.length - 1][1] = frame + 1;
  }
  return spans;
}
