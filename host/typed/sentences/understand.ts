// Answers from text alone whether a model would understand a sentence, and as what.
import { wakePhrasesOf } from "../../../device/names.js";
import type { Model } from "../../model/parse.js";
import { LIMITS } from "../commands/limits.js";
import { listed, quote, tidy } from "../commands/source.js";
import { COURTESIES } from "../english/courtesies.js";
import { bindNeighbours, readAloud } from "../english/reading.js";
import { ModelGraph, type Sentence, type Step } from "./model-graph.js";

export type Understanding =
  /** `text` is the words as they are reported. A wake phrase alone, or a whole-word model's words, have no intent. */
  | ({ understood: true; text: string; wakes: boolean } & Partial<Sentence>)
  /** `why` is a sentence for people, without its stop. */
  | { understood: false; why: string };

interface Walker {
  path: Step[];
  places: number[];
  wakes: boolean;
}

const MOST_WALKERS: number = 2000;

/** Case and punctuation do not matter in a recorded word's name. */
const keyOf = (text: string): string => tidy(text.toLowerCase().replace(/[^\p{L}\p{M}\p{N}' ]/gu, " "));

class Follower {
  private readonly vocabulary: Set<string>;
  private readonly graph: ModelGraph;

  constructor(model: Model) {
    this.vocabulary = new Set(model.words);
    this.graph = new ModelGraph(model);
  }

  private say(walkers: Walker[], matches: (word: string) => boolean): Walker[] {
    return walkers.flatMap(({ path, places, wakes }) =>
      this.graph
        .stepsFrom(places)
        .filter(({ word }) => word !== undefined && matches(word))
        .map((step) => ({ path: [...path, step], places: step.places, wakes })),
    );
  }

  private endings({ path, places }: Walker): (Sentence | undefined)[] {
    const ends = this.graph.stepsFrom(places).filter(({ word }) => word === undefined);
    return ends.map((end) => this.graph.sentenceOf([...path, end]));
  }

  private afterToken(walkers: Walker[], token: string): Walker[] {
    return readAloud(token, (word) => this.vocabulary.has(word.toLowerCase())).reduce(
      (before, wordings) =>
        wordings
          .flatMap((words) => words.reduce((at, said) => this.say(at, (word) => word === said.toLowerCase()), before))
          .slice(0, MOST_WALKERS),
      walkers,
    );
  }

  private refusal(walkers: Walker[], said: string[], token?: string): Understanding {
    const next = walkers.flatMap(({ places }) => this.graph.stepsFrom(places).flatMap(({ word }) => word ?? []));
    const choices = listed([...new Set(next)].map(quote), "or");
    const before = quote(said.join(" "));
    if (token === undefined)
      return { understood: false, why: `${before} is not a whole command: ${choices} must follow` };
    if (said.length === 0)
      return { understood: false, why: `no command starts with ${quote(token)}: each starts with ${choices}` };
    const allowed = choices ? `only ${choices} can` : "the command ends there";
    return { understood: false, why: `${quote(token)} cannot follow ${before}: ${allowed}` };
  }

  private conclude(walkers: Walker[]): Understanding | undefined {
    for (const walker of walkers) {
      const sentence = this.endings(walker).find(Boolean);
      if (sentence) return { understood: true, wakes: walker.wakes, ...sentence };
    }
    const phrase = walkers.find((walker) => this.endings(walker).length > 0);
    return phrase && { understood: true, wakes: true, text: phrase.path.map(({ word }) => word).join(" ") };
  }

  understand(text: string): Understanding {
    const plain = this.follow(text);
    if (plain.understood || !this.graph.hasCourtesies) return plain;
    // The model lacks those whose words its commands have.
    const any = COURTESIES.filter((one) => !one.split(" ").every((word) => this.vocabulary.has(word))).join("|");
    const bare = text.replace(new RegExp(`^(?:(?:${any})[,.!]? )+|(?:,? (?:${any})[.!?]?)+$`, "gi"), "");
    return any && bare !== text ? this.follow(bare) : plain;
  }

  private follow(text: string): Understanding {
    const start: Walker = { path: [], places: this.graph.start, wakes: false };
    const recorded = this.conclude(this.say([start], (word) => keyOf(word) === keyOf(text)));
    if (recorded) return recorded;
    const tokens = bindNeighbours(text).split(" ");
    let walkers = [start];
    for (const [at, token] of tokens.entries()) {
      const hasWoken = walkers.some((walker) => this.endings(walker).includes(undefined));
      const before = hasWoken ? [...walkers, { ...start, wakes: true }] : walkers;
      walkers = this.afterToken(before, token);
      if (walkers.length === 0) return this.refusal(before, tokens.slice(0, at), token);
    }
    return this.conclude(walkers) ?? this.refusal(walkers, tokens);
  }
}

function inWholeWords(model: Model, text: string): Understanding {
  const { words } = model;
  const byKey = new Map(words.map((word) => [keyOf(word), word]));
  const tokens = byKey.has(keyOf(text)) ? [keyOf(text)] : keyOf(text).split(" ");
  const unknown = tokens.find((token) => !byKey.has(token));
  if (unknown !== undefined) return { understood: false, why: `${quote(unknown)} is not one of its words` };
  const said = tokens.map((token) => byKey.get(token)!);
  return { understood: true, wakes: wakePhrasesOf(model).includes(said[0]), text: said.join(" ") };
}

/** A function that tries one sentence after another, with the model read once. */
export function understander(model: Model): (sentence: string) => Understanding {
  const follower = model.kind === "typed" || model.kind === "wake-phrase" ? new Follower(model) : undefined;
  return (sentence) => {
    const text = tidy(sentence);
    if (!keyOf(text)) return { understood: false, why: "it has no words" };
    if (text.length > LIMITS.sentenceLength) return { understood: false, why: "it is longer than any command" };
    return follower?.understand(text) ?? inWholeWords(model, text);
  };
}

/** Whether the model would understand this sentence if it heard it well. Numerals and symbols are read as in commands. */
export function understand(model: Model, sentence: string): Understanding {
  return understander(model)(sentence);
}
