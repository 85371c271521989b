// The trials from which the confidence is fitted: each is a set of commands, and things said to it that should and should
// not be obeyed.
import { between, type Random } from "../../../sim/sounds.js";
import type { Take } from "../../audio/takes.js";
import type { Commands, CompileOptions } from "../../typed/compiling/compile.js";
import { lookUp } from "../../typed/english/dictionary.js";
import { isFunctionWord, numbersLike, oppositesOf, soundsOf, wordsNear } from "../../typed/english/rival-words.js";
import { sentenceMaker } from "../english/sentences.js";
import { meaningOf, WAKING } from "./decisions.js";
import { type Phrase, phonesIn, trimmed } from "./phrases.js";
import { joined, RATE, type Said, type Scene } from "./streams.js";

export interface Trial {
  kind: string;
  commands?: Commands;
  options?: CompileOptions;
  scene: Scene;
  said: Said[];
  /** Of the scene's other sound alone. */
  seconds?: number;
  /** Whether each thing that is said is heard from a cold start. */
  cold?: boolean;
}

export interface Speech {
  phrases: Phrase[];
  /** Imperatives with opposites and numbers, which real corpora lack. */
  imperatives: Phrase[];
  /** Single words, by strangers. */
  words: Phrase[];
  /** Real commands with slots, and the YAML that has them. */
  sentences: { grammar: string; takes: { samples: Int16Array; slots: Record<string, string> }[] };
  /** For each speaker, in any language. */
  recorded: { takes: Take[]; tests: Take[] }[];
  /** Running speech: by any reader, and by the few whom the networks never heard. */
  talk: Int16Array[];
  strangersTalk: { text: string; samples: Int16Array }[];
}

const OTHER_WORDS: string[] =
  "on off open close start next back play pause help light red green one two three four five six nine".split(" ");

export const textOf = (lines: string[]): Commands => ({ text: [...new Set(lines)].join("\n"), name: "commands.txt" });
export const lineOf = ({ words }: Phrase): string => words.join(" ");
const saying = (phrase: Phrase, meant: boolean): Said => ({
  samples: phrase.samples,
  meaning: meant ? meaningOf({ intent: lineOf(phrase) }) : undefined,
});
const together = (...parts: (Int16Array | number)[]): Int16Array =>
  Int16Array.from(
    joined(parts.map((part) => (typeof part === "number" ? new Int16Array(Math.round(part * RATE)) : part))),
  );

export class Trials {
  readonly vocabulary: string[];

  constructor(
    private readonly speech: Speech,
    private readonly random: Random,
  ) {
    this.vocabulary = speech.phrases.flatMap(({ words }) => words).filter((word) => !isFunctionWord(word));
  }

  any<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  private some<Item>(items: Item[], count: number): Item[] {
    const left = [...items];
    return Array.from(
      { length: Math.min(count, items.length) },
      () => left.splice(Math.floor(this.random() * left.length), 1)[0],
    );
  }

  /** The line of a phrase with one word changed, lost or gained, or with only its start or its end. */
  private nearMiss({ words }: Phrase): string | undefined {
    const at = this.any(words.flatMap((word, index) => (isFunctionWord(word) ? [] : [index])));
    if (at === undefined) return undefined;
    const [chance, other] = [this.random(), this.any(this.vocabulary)];
    const near = this.any(wordsNear(soundsOf(lookUp(words[at])!))) ?? other;
    const changed =
      chance < 0.45
        ? words.with(at, other)
        : chance < 0.6
          ? words.with(at, near)
          : chance < 0.7
            ? words.toSpliced(at, 1)
            : chance < 0.8
              ? words.toSpliced(at, 0, other)
              : chance < 0.92
                ? words.slice(0, at)
                : words.slice(at + 1);
    return changed.length > 0 && changed.join() !== words.join() ? changed.join(" ") : undefined;
  }

  private afterTalk(said: Said): Said[] {
    return [
      { samples: this.any(this.speech.talk).subarray(0, 3 * RATE) },
      { ...said, after: between(this.random, 0.3, 1.2) },
    ];
  }

  private wordList(): string[] {
    const spoken = [...new Set(this.speech.words.map(lineOf))];
    return [...this.some(spoken, between(this.random, 5, 9)), ...this.some(OTHER_WORDS, 9 * this.random() ** 2)];
  }

  madeUpLines(count: number): string[] {
    return Array.from({ length: count }, sentenceMaker(this.vocabulary, this.random));
  }

  private phraseList(count: number): Phrase[] {
    return this.some(this.speech.phrases, count);
  }

  /** Short words, now and then several in a row. */
  words(scene: Scene): Trial {
    const list = this.wordList();
    const said = this.some(this.speech.words, 30).map((word) => saying(word, list.includes(lineOf(word))));
    const run = this.some(
      this.speech.words.filter((word) => list.includes(lineOf(word))),
      between(this.random, 2, 5),
    );
    const meaning = run.map((word) => saying(word, true).meaning).join();
    said.push({ samples: together(...run.map(({ samples }) => samples.subarray(RATE / 8, -RATE / 8))), meaning });
    said.push(...this.afterTalk(said[0]));
    return { kind: "words", commands: textOf(list), scene, said };
  }

  /**
   * Phrases that are commands, often beside others much like them; phrases that only resemble one; and strangers.
   * @param unsaid the number of further lines, which stand for a whole house's commands
   */
  phrases(scene: Scene, unsaid: number = 0): Trial {
    const [meant, missed, strangers] = [16, 10, 3].map((count) => this.phraseList(count));
    const alike = meant.flatMap((phrase) =>
      this.random() < 0.6 ? [this.nearMiss(phrase), this.nearMiss(phrase)] : [],
    );
    const lines = [...meant.map(lineOf), ...alike, ...missed.map((phrase) => this.nearMiss(phrase))].filter(
      (line) => line !== undefined,
    );
    if (unsaid > 0) lines.push(...this.madeUpLines(unsaid));
    const said = this.some([...meant, ...missed, ...strangers], Infinity).map((phrase) =>
      saying(phrase, lines.includes(lineOf(phrase))),
    );
    // A command with other words at once before or after it is not one.
    for (const phrase of meant.slice(0, 2)) {
      const pair = this.some(
        [phrase.samples.subarray(RATE / 20, -RATE / 20), this.any(this.speech.talk).subarray(RATE, 2 * RATE)],
        2,
      );
      said.push({ samples: together(...pair) });
    }
    said.push(...meant.slice(2, 6).flatMap((phrase) => this.afterTalk(saying(phrase, true))));
    return { kind: unsaid > 0 ? "many phrases" : "phrases", commands: textOf(lines), scene, said };
  }

  /** Each is a command, or has an opposite or a like number in place of a command's, or both are commands. */
  imperatives(scene: Scene): Trial {
    const swapsOf = ({ words }: Phrase): string[] =>
      words.flatMap((word, at) =>
        [...oppositesOf(word), ...numbersLike(word)].map((other) => words.with(at, other).join(" ")),
      );
    const spoken = this.some(
      this.speech.imperatives.filter((phrase) => swapsOf(phrase).length > 0),
      36,
    );
    const lines = spoken.flatMap(
      (phrase, at) => [[lineOf(phrase)], [this.any(swapsOf(phrase))], [lineOf(phrase), ...swapsOf(phrase)]][at % 3],
    );
    const said = spoken.map((phrase) => saying(phrase, lines.includes(lineOf(phrase))));
    // Some get a twin whose last word is a homophone, so that a tie is seen to be a toss-up.
    const twinned = spoken.filter((_, at) => at % 6 === 0).map(lineOf);
    const withTwins = lines.flatMap((line) => {
      const place = twinned.indexOf(line);
      if (place < 0) return [line];
      const last = line.split(" ").at(-1)!;
      return [line, `${last}q = ${lookUp(last)![0].join(" ")}`].toSpliced(place % 2, 0, `${line}q`);
    });
    return { kind: "imperatives", commands: textOf(withTwins), scene, said };
  }

  /** The words that tell a slot's values apart, as "ounce" does not. */
  private tellingWords(): string[] {
    const values = this.speech.sentences.takes.flatMap(({ slots }) => Object.entries(slots));
    const isTelling = (slot: string, word: string): boolean => {
      const all = values.filter(([other]) => other === slot);
      return (
        !isFunctionWord(word) && all.filter(([, value]) => value.split(" ").includes(word)).length < all.length / 2
      );
    };
    return [...new Set(values.flatMap(([slot, value]) => value.split(" ").filter((word) => isTelling(slot, word))))];
  }

  /** With `lacking`, the grammar has lost every value with some word, so the sentences that need one are near misses. */
  sentences(scene: Scene, lacking: boolean): Trial {
    const { grammar, takes } = this.speech.sentences;
    const lost = lacking ? this.some(this.tellingWords(), 3) : [];
    const hasLost = (value: string): boolean =>
      value
        .trim()
        .split(/\s+/)
        .some((word) => lost.includes(word));
    const text = grammar.replace(/(?<=values: \[)[^\]]*/g, (list) => {
      const kept = list.split(",").filter((value) => !hasLost(value));
      return kept.length > 0 ? kept.join() : "unheard";
    });
    const intent = /^intents:\s+(\w+):/m.exec(grammar)![1];
    const isMiss = ({ slots }: (typeof takes)[0]): boolean => Object.values(slots).some(hasLost);
    const misses = this.some(takes.filter(isMiss), 12);
    const others = this.some(
      takes.filter((take) => !isMiss(take)),
      20 - misses.length,
    );
    const said = this.some([...misses, ...others], Infinity).map((take) => ({
      samples: take.samples,
      meaning: isMiss(take) ? undefined : meaningOf({ intent, slots: take.slots }),
    }));
    return { kind: lacking ? "near misses" : "sentences", commands: { text, name: "sentences.yaml" }, scene, said };
  }

  wakePhrase(): Phrase {
    return this.any(this.speech.phrases.filter(({ words }) => phonesIn(words) >= 6 && phonesIn(words) <= 11));
  }

  /** A wake phrase alone, or with commands after it. */
  waking(scene: Scene): Trial {
    const wake = this.wakePhrase();
    const options = { wake: lineOf(wake), ...(this.random() < 0.6 && { wakeTimeout: 2.5 }) };
    const waking = { samples: wake.samples, meaning: WAKING };
    const others = this.phraseList(2).filter((phrase) => !lineOf(phrase).includes(options.wake));
    if (!options.wakeTimeout)
      return { kind: "wake", options, scene, said: [waking, ...others.map((phrase) => saying(phrase, false)), waking] };
    const trial = this.any([this.sentences(scene, this.random() < 0.2), this.words(scene), this.phrases(scene)]);
    const said = this.some(trial.said, 3).flatMap((command) => [
      { ...waking, after: 4.5 },
      { ...command, after: 1.5 * this.random() ** 2 - 0.3 },
    ]);
    return { ...trial, kind: "woken", options, said };
  }

  wakingAlone(scene: Scene): Trial {
    const wake = this.wakePhrase();
    const waking = { samples: wake.samples, meaning: WAKING };
    return { kind: "wake", options: { wake: lineOf(wake) }, scene, said: [waking, waking] };
  }

  recorded(scene: Scene): Trial {
    const { takes, tests } = this.any(this.speech.recorded);
    const names = this.some([...new Set(takes.map(({ words }) => words.join(" ")))], between(this.random, 6, 11));
    const said = this.some(tests, 30).map(({ words, audio }) =>
      saying({ words, samples: audio.samples }, names.includes(words.join(" "))),
    );
    return {
      kind: "recorded",
      options: { takes: takes.filter(({ words }) => names.includes(words.join(" "))) },
      scene,
      said,
    };
  }

  /** A recorded command of several words, joined from single takes, which is also said with one word changed. */
  recordedPhrase(scene: Scene): Trial {
    const { takes, tests } = this.any(this.speech.recorded);
    const nameOf = ({ words }: Take): string => words.join(" ");
    const [other, ...names] = this.some([...new Set(takes.map(nameOf))], between(this.random, 3, 6));
    const spoken = (from: Take[], words: string[]): Int16Array => {
      const parts = words.map((word) => trimmed(this.any(from.filter((take) => nameOf(take) === word)).audio.samples));
      return together(0.2, ...parts.map((part) => part.subarray(RATE / 8, -RATE / 8)), 0.2);
    };
    const said = [0, 1].flatMap(() => [
      saying({ words: ["phrase"], samples: spoken(tests, names) }, true),
      { samples: spoken(tests, names.with(names.indexOf(this.any(names)), other)) },
    ]);
    const own = [0, 1, 2, 3].map((at) => ({
      path: `take ${at}`,
      words: ["phrase"],
      audio: { rate: RATE, samples: spoken(takes, names) },
    }));
    return { kind: "recorded phrase", options: { takes: own }, scene, said };
  }

  /** Commands within other talk, for a model that spots them. */
  spotted(scene: Scene): Trial {
    const trial = this.random() < 0.3 ? this.words(scene) : this.phrases(scene);
    const talk = (): Said => ({ samples: this.any(this.speech.talk).subarray(RATE, 3 * RATE), after: -0.1 });
    const commands = trial.said.filter(({ meaning }) => meaning?.split("},").length === 1).slice(0, 12);
    return {
      ...trial,
      kind: "spotted",
      options: { spot: true },
      said: commands.flatMap((said) => [talk(), { ...said, after: -0.1 }, talk()]),
    };
  }
}
