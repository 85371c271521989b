// Turns the core's integers into what callers see, whichever target they came from.
import * as meter from "../shared/listening/meter.js";
import { RESULT_REJECTED } from "../shared/listening/results.js";
import type { Model } from "./model/model.js";

/** Times are in seconds from the start of the input, and confidence runs from 0 to 1. */
export interface HeardWord {
  word: string;
  start: number;
  end: number;
  confidence: number;
}

export interface Utterance {
  words: HeardWord[];
  start: number;
  end: number;
  confidence: number;
  /** Something was heard while listening, but no word was believed. `words` is then empty. */
  rejected: boolean;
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

/** Gathers one input's results into utterances. */
export class UtteranceReader {
  private words: HeardWord[] = [];
  private lastFrame = 0;

  constructor(private readonly model: Model) {}

  /** Takes a result's four integers, and returns the utterance that it ends, if any. */
  read(result: ArrayLike<number>): Utterance | undefined {
    const span = { start: this.seconds(result[1]), end: this.seconds(result[2]), confidence: result[3] / 100 };
    if (result[0] >= 0) {
      this.words.push({ word: this.model.words[result[0]], ...span });
      return undefined;
    }
    const { words } = this;
    this.words = [];
    return { words, ...span, rejected: result[0] === RESULT_REJECTED };
  }

  /** The core's frame numbers wrap after 248 days, so each is taken as the nearest to the last. */
  private seconds(frame: number): number {
    this.lastFrame += (frame - this.lastFrame) | 0;
    return (this.lastFrame * this.model.frontEnd.hop) / this.model.frontEnd.rate;
  }
}
