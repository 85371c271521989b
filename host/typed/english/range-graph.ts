// The graph of a range of numbers. Each word adds its own worth to the slot, so numbers share their words.
import { addState, type Acceptor } from "../commands/acceptor.js";
import { GAP, newGraph, type Pieces } from "../commands/pieces.js";
import type { RangeCode } from "../commands/slots.js";
import type { Range } from "../commands/source.js";
import { countsInHundreds, countsOf, SCALES, UNITS, wordingsOf, type NumberWord } from "./numbers.js";
import { AFTER_NUMBER } from "./reading.js";

const HUNDRED: [string, number] = SCALES[SCALES.length - 1];

export function rangeGraph(pieces: Pieces, range: Range, slot: number | undefined, code: RangeCode): Acceptor {
  const { from, to, step, tenths } = range;
  const graph = newGraph();

  function say(state: number, words: NumberWord[], sign: number, next: number): void {
    const labels = words.flatMap(([word, adds]) => [
      GAP,
      ...pieces.text(word, 0),
      ...pieces.mark(slot, Math.round(sign * adds * code.perUnit)),
    ]);
    pieces.chain(graph, state, labels, next);
  }

  /** Adds the magnitudes from `least` to `most`, a step apart, between two states. */
  function addMagnitudes(start: number, least: number, most: number, sign: number, end: number): void {
    const remainders = new Map<string, number>();

    /** The state from which what is left after a word such as "thousand" is said. */
    function remainder(low: number, high: number): number {
      const key = `${low} ${high}`;
      if (!remainders.has(key)) {
        const [state, afterAnd] = [addState(graph), addState(graph)];
        remainders.set(key, state);
        if (low === 0) say(state, [], sign, end);
        add(state, low || step, high, false);
        say(state, [["and", 0]], sign, afterAnd);
        add(afterAnd, low || step, Math.min(high, 99), false);
      }
      return remainders.get(key)!;
    }

    function add(state: number, low: number, high: number, isFirst: boolean): void {
      /** Adds the numbers that have the same count of a scale as `value`, and returns the next one. */
      const addCount = (value: number, scale: [string, number]): number => {
        const count = Math.floor(value / scale[1]);
        const base = count * scale[1];
        const last = value + step * Math.floor((Math.min(high, base + scale[1] - 1) - value) / step);
        for (const words of countsOf(count, scale, isFirst))
          say(state, words, sign, remainder(value - base, last - base));
        return last + step;
      };
      for (let value = low; value <= high;) {
        const scale = SCALES.find(([, size]) => value >= size);
        if (!scale) say(state, wordingsOf(value)[0], sign, end);
        value = scale ? addCount(value, scale) : value + step;
      }
      for (let value = low; isFirst && value <= Math.min(high, 9999);) {
        value = countsInHundreds(Math.floor(value / 100)) ? addCount(value, HUNDRED) : value + step;
      }
    }

    add(start, least, most, true);
  }

  function fractionsTo(end: number, sign: number): number {
    const state = addState(graph);
    const wordings = tenths.map((tenth): NumberWord[] => [["point", 0], [UNITS[tenth], tenth / 10]]); // prettier-ignore
    wordings.push([["and", 0], ["a", 0], ["half", 0.5]]); // prettier-ignore
    for (const words of wordings) say(state, words, sign, end);
    return state;
  }

  const [said, negative] = [addState(graph), addState(graph)];
  pieces.chain(graph, said, [...pieces.text(AFTER_NUMBER, 0), ...pieces.mark(slot, code.offset, true)], 1);
  for (const word of ["minus", "negative"]) say(0, [[word, 0]], 1, negative);
  const firstPositive = from >= 0 ? from : from + step * Math.ceil(-from / step);
  /** The magnitude of the negative number that is nearest to zero, up to `top`. */
  const nearest = (top: number): number => -(from + step * Math.floor((Math.min(top, -1) - from) / step));
  addMagnitudes(0, firstPositive, to, 1, said);
  addMagnitudes(negative, nearest(to), -from, -1, said);
  if (tenths.length > 0) {
    addMagnitudes(0, firstPositive, to - 1, 1, fractionsTo(said, 1));
    // A half above -5 is said as "minus four and a half".
    addMagnitudes(negative, nearest(to - 1) - 1, -from - 1, -1, fractionsTo(said, -1));
  }
  return pieces.minimise(graph);
}
