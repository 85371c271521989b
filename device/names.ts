// The names of a model's intents, slots and values, laid out for a board that reports them as text.

export type SlotValue = string | number | boolean;

/**
 * - `typed`: commands with intents, typed or recorded, from `compile`
 * - `wake-phrase`: from `compile` too, but with only a wake phrase, which it reports as its words
 * - `whole-word`: from `train`
 * - `features`: no words, so it only makes features
 */
export type ModelKind = "typed" | "wake-phrase" | "whole-word" | "features";

/** Intents that an app can switch on and off together. */
export interface Group {
  name: string;
  intents: string[];
}

/** What a model calls the things that the core reports by number. Only one that `compile` made has more than words. */
export interface Names {
  words: string[];
  intents?: string[];
  /** A numeric slot's value is its amount times `scale`. Any other's amount indexes `values`. */
  slots?: { name: string; values: SlotValue[]; numeric: boolean; scale: number }[];
  groups?: Group[];
  /** The first wake phrase, and all of them if there are several. */
  wake?: string;
  wakePhrases?: string[];
}

export function wakePhrasesOf({ wake, wakePhrases }: Pick<Names, "wake" | "wakePhrases">): string[] {
  return wakePhrases ?? (wake === undefined ? [] : [wake]);
}

/** A slot's values follow its name in the table. A number is its amount times `digits`, over 10 to the `decimals`. */
export interface SlotEntry {
  nameAt: number;
  /** 0 for a slot that is not numeric. */
  digits: number;
  decimals: number;
}

/** A scale to nine figures, which fit 32 bits. */
function inDecimal(scale: number): [digits: number, decimals: number] {
  const [mantissa, exponent] = Number(scale.toPrecision(9)).toExponential().split("e");
  const figures = mantissa.replace(".", "");
  return [Number(figures), figures.length - 1 - Number(exponent)];
}

/** One table: the intents, then each slot's name and values, the groups, and the wake phrases. */
export function nameTable(names: Names): { entries: SlotValue[]; slots: SlotEntry[] } {
  const { intents = [], slots = [], groups = [] } = names;
  let entries: SlotValue[] = intents;
  return {
    slots: slots.map(({ name, values, numeric, scale }) => {
      const [nameAt, [digits, decimals]] = [entries.length, numeric ? inDecimal(scale) : [0, 0]];
      entries = [...entries, name, ...values];
      return { nameAt, digits, decimals };
    }),
    entries: [...entries, ...groups.map(({ name }) => name), ...wakePhrasesOf(names)],
  };
}
