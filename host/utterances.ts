// Turns the core's integers into what callers see, whichever target they came from.
import { wakePhrasesOf } from "../device/names.js";
import * as meter from "../shared/listening/meter.js";
import * as results from "../shared/listening/results.js";
import type { Model } from "./model/model.js";
import { slotValue, type SlotValue } from "./model/slots.js";

/** Times are in seconds from the start of the input, and confidence runs from 0 to 1. */
export interface HeardWord {
  word: string;
  start: number;
  end: number;
  confidence: number;
}

/** What a command means, for a model that `compile` made. A command of a plain list is its own intent. */
export interface Meaning {
  intent?: string;
  /** By name: those that were said, and those that the command fixes. */
  slots?: Record<string, SlotValue>;
  /** For each of those, the chance that it is right. */
  slotConfidences?: Record<string, number>;
}

/**
 * Nothing in the model was said; something may have been, which is then the `guess`; the wake phrase must come first; or
 * the app has switched off what was said, which is again the `guess`.
 */
export type RejectionReason = "no match" | "unsure" | "asleep" | "disabled";

export interface Guess extends Meaning {
  /** The words, with a space between each. */
  text: string;
}

export interface Utterance extends Meaning {
  words: HeardWord[];
  start: number;
  end: number;
  confidence: number;
  /** Something was heard while listening, but no word was accepted. `words` is then empty. */
  rejected: boolean;
  /** Why it was rejected, or in a recording that is recognised whole, why it would have been. Older firmware gives none. */
  reason?: RejectionReason;
  guess?: Guess;
  /** It has woken or gone to sleep. `words` is then empty. */
  event?: "wake" | "sleep";
  /** The phrase that woke it, unless the app did. A model with nothing else gives it with its words. */
  wakePhrase?: string;
}

/** The counts run from the start of the input, modulo 2^32. */
export interface Counters {
  frames: number;
  /** The recent peak, from 0 to 32767. */
  level: number;
  clipped: number;
  overruns: number;
  utterances: number;
  rejected: number;
}

export function toCounters(values: ArrayLike<number>): Counters {
  return {
    frames: values[meter.COUNTER_FRAMES] >>> 0,
    level: values[meter.COUNTER_LEVEL],
    clipped: values[meter.COUNTER_CLIPPED] >>> 0,
    overruns: values[meter.COUNTER_OVERRUNS] >>> 0,
    utterances: values[meter.COUNTER_UTTERANCES] >>> 0,
    rejected: values[meter.COUNTER_REJECTED] >>> 0,
  };
}

const EVENTS: Record<number, Utterance["event"]> = { [results.RESULT_WOKE]: "wake", [results.RESULT_SLEPT]: "sleep" };

const REASONS: Record<number, RejectionReason> = {
  [results.REASON_NO_MATCH]: "no match",
  [results.REASON_UNSURE]: "unsure",
  [results.REASON_ASLEEP]: "asleep",
  [results.REASON_DISABLED]: "disabled",
};

type Span = Pick<Utterance, "start" | "end" | "confidence">;

/** What has come of an utterance before the mark that ends it. */
class Gathered {
  readonly words: HeardWord[] = [];
  readonly guessedWords: string[] = [];
  readonly slots: { name: string; value: SlotValue; confidence: number }[] = [];
  intent?: string;
  reason?: RejectionReason;

  get meaning(): Meaning {
    const { intent, slots } = this;
    if (intent === undefined) return {};
    const meaning: Meaning = { intent, slots: Object.fromEntries(slots.map(({ name, value }) => [name, value])) };
    // Older firmware gives every slot 0.
    if (slots.some(({ confidence }) => confidence > 0))
      meaning.slotConfidences = Object.fromEntries(slots.map(({ name, confidence }) => [name, confidence]));
    return meaning;
  }
}

/** Gathers one input's results into utterances. */
export class UtteranceReader {
  private gathered: Gathered = new Gathered();
  private wakePhrase: number = 0;
  private lastFrame = 0;

  constructor(private readonly model: Model) {}

  /** Takes a result's four integers, and returns the utterance that it ends, if any. */
  read(result: ArrayLike<number>): Utterance | undefined {
    const [kind, first, second, confidence] = [result[0], result[1], result[2], result[3] / 100];
    const { gathered, model } = this;
    if (kind === results.RESULT_SLOT || kind === results.RESULT_GUESSED_SLOT) {
      const slot = model.slots?.[first];
      if (slot) gathered.slots.push({ name: slot.name, value: slotValue(slot, second), confidence });
    } else if (kind === results.RESULT_INTENT || kind === results.RESULT_GUESSED_INTENT) {
      gathered.intent = model.intents?.[first];
    } else if (kind === results.RESULT_GUESSED_WORD) {
      gathered.guessedWords.push(model.words[first]);
    } else if (kind === results.RESULT_REASON) {
      gathered.reason = REASONS[first];
    } else if (kind === results.RESULT_WAKE_PHRASE) {
      this.wakePhrase = first;
    } else {
      const span = { start: this.seconds(first), end: this.seconds(second), confidence };
      if (kind in EVENTS) return this.event(kind, span);
      if (kind < 0) return this.close(kind, span);
      gathered.words.push({ word: model.words[kind], ...span });
    }
    return undefined;
  }

  private event(mark: number, span: Span): Utterance {
    const wakePhrase = span.end > span.start ? wakePhrasesOf(this.model)[this.wakePhrase] : undefined;
    this.wakePhrase = 0;
    return {
      words: [],
      ...span,
      rejected: false,
      event: EVENTS[mark],
      ...(wakePhrase !== undefined && { wakePhrase }),
    };
  }

  private close(mark: number, span: Span): Utterance {
    const { words, guessedWords, reason, meaning } = this.gathered;
    this.gathered = new Gathered();
    const utterance: Utterance = { words, ...span, rejected: mark === results.RESULT_REJECTED };
    if (this.model.kind === "wake-phrase" && words.length > 0)
      utterance.wakePhrase = wakePhrasesOf(this.model)[this.wakePhrase];
    this.wakePhrase = 0;
    if (reason) utterance.reason = reason;
    if (guessedWords.length === 0) return { ...utterance, ...meaning };
    return { ...utterance, guess: { text: guessedWords.join(" "), ...meaning } };
  }

  /** The core's frame numbers wrap after 248 days, so each is taken as the nearest to the last. */
  private seconds(frame: number): number {
    this.lastFrame += (frame - this.lastFrame) | 0;
    return (this.lastFrame * this.model.frontEnd.hop) / this.model.frontEnd.rate;
  }
}
