// Sentences of the kinds that books lack: numbers, -teen beside -ty, on beside off, and short imperatives. Their other
// words are drawn from a corpus, so that no sentence comes twice and none can be learned by heart.
import { wordingsOf } from "../../typed/english/numbers.js";
import type { Random } from "../../../sim/sounds.js";

const list = (words: string): string[] => words.split(", ");

const VERBS: string[] = list(
  "turn, switch, start, stop, open, close, lock, unlock, set, play, pause, resume, cancel, raise, lower, dim, add, " +
    "remove, show, hide, call, enable, disable, arm, disarm, mute, unmute, increase, decrease, go, move, put, take, " +
    "make, keep, skip, repeat, check, tell me, give me, run, clear, undo, activate, deactivate, connect, disconnect",
);
const PARTICLES: string[] = list("on, off, on, off, on, off, up, down, in, out, back, over");
const OPENINGS: string[] = list("please, don't, do not, never, can you, now, okay, hey, no, yes, um, uh, i want to");
const DETERMINERS: string[] = list("the, the, the, a, my, all, this, that, some, every");
const LINKS: string[] = list("to, for, by, at, in, and, with, of, from, after");
const UNITS: string[] = list("percent, minutes, seconds, hours, degrees, days, times, steps, o'clock, metres");

/** Returns a function that makes one sentence. `vocabulary` is in lower case. */
export function sentenceMaker(vocabulary: string[], random: Random): () => string {
  const any = <Item>(items: Item[]): Item => items[Math.floor(random() * items.length)];
  const maybe = (chance: number, words: string): string => (random() < chance ? words : "");
  const short = vocabulary.filter((word) => word.length <= 5);
  const word = (): string => any(random() < 0.5 ? short : vocabulary);
  const thing = (): string => `${maybe(0.7, any(DETERMINERS))} ${maybe(0.3, word())} ${word()}`;
  const number = (): string => {
    const digit = (): number => 3 + Math.floor(7 * random());
    const value = any([10 + digit(), 10 * digit(), Math.floor(13 * random()), Math.floor(200 ** random())]);
    return any(wordingsOf(value))
      .map(([said]) => said)
      .join(" ");
  };
  const amount = (): string => `${number()} ${maybe(0.7, random() < 0.6 ? any(UNITS) : word())}`;
  const forms: (() => string)[] = [
    () => `${any(VERBS)} ${any(PARTICLES)} ${thing()}`,
    () => `${any(VERBS)} ${thing()} ${maybe(0.6, any(PARTICLES))}`,
    () => `${maybe(0.6, word())} ${word()} ${any(PARTICLES)}`,
    () => `${any(VERBS)} ${thing()} ${any(LINKS)} ${amount()}`,
    () => `${word()} ${amount()} ${maybe(0.4, `${any(LINKS)} ${amount()}`)}`,
    amount,
    word,
    () => `${word()} ${word()}`,
  ];
  return () => `${maybe(0.2, any(OPENINGS))} ${any(forms)()}`.trim().replace(/ +/g, " ");
}
