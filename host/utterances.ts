// Turns the core's integers into what callers see, whichever target they came from.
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
}

export interface Utterance extends Meaning {
  words: HeardWord[];
  start: number;
  end: number;
  confidence: number;
  /** Something was heard while listening, but no word was accepted. `words` is then empty. */
  rejected: boolean;
  /** The wake phrase was heard, or its time ran out. `words` is then empty. */
  event?: "wake" | "sleep";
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

/** Gathers one input's results into utterances. */
export class UtteranceReader {
  private words: HeardWord[] = [];
  private intent?: string;
  private slots: [string, SlotValue][] = [];
  private lastFrame = 0;

  constructor(private readonly model: Model) {}

  /** Takes a result's four integers, and returns the utterance that it ends, if any. */
  read(result: ArrayLike<number>): Utterance | undefined {
    const [kind, first, second] = [result[0], result[1], result[2]];
    if (kind === results.RESULT_SLOT || kind === results.RESULT_INTENT) {
      const slot = this.model.slots?.[first];
      if (kind === results.RESULT_INTENT) this.intent = this.model.intents?.[first];
      else if (slot) this.slots.push([slot.name, slotValue(slot, second)]);
      return undefined;
    }
    const span = { start: this.seconds(first), end: this.seconds(second), confidence: result[3] / 100 };
    if (kind >= 0) {
      this.words.push({ word: this.model.words[kind], ...span });
      return undefined;
    }
    const { words, intent, slots } = this;
    [this.words, this.intent, this.slots] = [[], undefined, []];
    const utterance: Utterance = { words, ...span, rejected: kind === results.RESULT_REJECTED };
    if (kind in EVENTS) utterance.event = EVENTS[kind];
    return intent === undefined ? utterance : { ...utterance, intent, slots: Object.fromEntries(slots) };
  }

  /** The core's frame numbers wrap after 248 days, so each is taken as the nearest to the last. */
  private seconds(frame: number): number {
    this.lastFrame += (frame - this.lastFrame) | 0;
    return (this.lastFrame * this.model.frontEnd.hop) / this.model.frontEnd.rate;
  }
}
