import assert from "node:assert/strict";
import fc from "fast-check";
import { compiled, meanings, oneIntent, sentences, slotsOf } from "../support.js";

const SMALL =
  "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen";
const TENS = "twenty thirty forty fifty sixty seventy eighty ninety";
const WORTH = new Map([
  ...SMALL.split(" ").map((word, at) => [word, at]),
  ...TENS.split(" ").map((word, at) => [word, 20 + 10 * at]),
  ["a", 1],
  ["and", 0],
]);

/** Reads a number as a listener does, from left to right. */
function valueOf(text) {
  if (/^(minus|negative) /.test(text)) return -valueOf(text.replace(/^\w+ /, ""));
  const [whole, tenths = "zero"] = text.replace("and a half", "point five").split(" point ");
  let [total, group] = [0, 0];
  for (const word of whole.split(" ")) {
    if (word === "hundred") group *= 100;
    else if (WORTH.has(word)) group += WORTH.get(word);
    else [total, group] = [total + group * { thousand: 1e3, million: 1e6, billion: 1e9 }[word], 0];
  }
  return (10 * (total + group) + WORTH.get(tenths)) / 10;
}

const ranged = (range) => oneIntent("{n}", { lists: { n: { range } } });

describe("ranges", () => {
  it("accept each of their numbers and no other, with the value that the words mean", () => {
    const ranges = fc.record({
      from: fc.oneof(...[30, 1200, 12_000, 3_000_000].map((most) => fc.integer({ min: -most, max: most }))),
      count: fc.nat(60),
      spare: fc.nat(3),
      step: fc.constantFrom(1, 1, 2, 5, 7, 10, 50, 100, 333, 1000),
      fractions: fc.constantFrom(undefined, undefined, "halves", "tenths"),
      multiplier: fc.constantFrom(1, 1, -1, 60, 0.01),
      withWord: fc.boolean(),
    });
    const holds = fc.property(ranges, ({ from, count, spare, step, fractions, multiplier, withWord }) => {
      const to = from + count * step + spare;
      const expected = new Set();
      for (let whole = from; whole <= to; whole += step) {
        const tenths = whole === to ? [] : { halves: [5], tenths: [1, 2, 3, 4, 5, 6, 7, 8, 9] }[fractions];
        for (const tenth of [0, ...(tenths ?? [])]) expected.add((10 * whole + tenth) / 10);
      }
      const lists = { n: { range: { from, to, step, fractions, multiplier } }, word: { values: ["full"] } };
      const set = oneIntent(withWord && to - from < 900 ? "{word:n}|{n}" : "{n}", { lists });
      const numbers = meanings(set).filter(({ text }) => text !== "full");
      for (const { text, slots } of numbers) assert.ok(Math.abs(slots.n - valueOf(text) * multiplier) < 1e-6, text);
      assert.deepEqual(new Set(numbers.map(({ text }) => valueOf(text))), expected);
    });
    fc.assert(holds, { seed: 4, numRuns: 200 });
  });

  it("stay small up to the limit, and take the usual wordings", () => {
    const set = compiled("{0..999999999:n}");
    assert.ok(set.graph.arcs.flat().length < 500);
    assert.deepEqual(set.warnings, []);
    for (const [text, n] of [
      ["two hundred forty one", 241],
      ["a hundred and five", 105],
      ["twenty seven hundred", 2700],
      ["a thousand and one", 1001],
      ["nine hundred million twelve thousand three hundred and four", 900_012_304],
    ]) {
      assert.deepEqual(slotsOf(set, text), [{ n }]);
    }
  });

  it("give decimal values exactly", () => {
    assert.deepEqual(slotsOf(ranged({ from: 0, to: 9, multiplier: 0.1 }), "three"), [{ n: 0.3 }]);
    assert.deepEqual(slotsOf(ranged({ from: 0, to: 30, fractions: "halves" }), "twenty and a half"), [{ n: 20.5 }]);
  });

  it("share a slot with named numbers, and with text", () => {
    const level = (out) => oneIntent("{0..100,10:n}|{top:n}", { lists: { top: { values: [{ in: "full", out }] } } });
    assert.deepEqual(level(100).slots, [{ name: "n", values: [], numeric: true, scale: 1 }]);
    assert.deepEqual(level("max").slots[0].values, ["max", 0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]);
    assert.deepEqual(slotsOf(level("max"), "full"), [{ n: "max" }]);
  });

  it("take the endings that are written against them", () => {
    const set = compiled("{1..31:n}((st|nd|rd|th)|%|( |-)minute)");
    assert.deepEqual(slotsOf(set, "twenty second"), [{ n: 22 }]);
    assert.deepEqual(slotsOf(set, "twelve percent"), [{ n: 12 }]);
    assert.deepEqual(slotsOf(set, "thirty minute"), [{ n: 30 }]);
  });
});

describe("written words", () => {
  it("read any numeral as its value", () => {
    const holds = fc.property(fc.integer({ min: 1000, max: 999_999_999_999 }), (value) => {
      for (const text of sentences(compiled(value.toLocaleString("en-US")))) assert.equal(valueOf(text), value);
    });
    fc.assert(holds, { seed: 5, numRuns: 100 });
  });

  for (const [written, ...spoken] of [
    ["42", "forty two"],
    ["101", "a hundred and one", "one hundred one", "one oh one"],
    ["1080p", "ten eighty p"],
    ["007", "oh oh seven", "zero zero seven"],
    ["-2.5", "minus two point five", "negative two and a half"],
    ["0.25", "zero point two five", "point two five"],
    ["21st 12th 40th", "twenty first twelfth fortieth"],
    ["50%", "fifty percent"],
    ["20°C", "twenty degrees celsius", "twenty degrees"],
    ["$5", "five dollars"],
    ["7:05 7:00", "seven oh five seven o'clock"],
    ["1/2 1½", "half one and a half"],
    ["1980s", "nineteen eighties"],
    ["R&B", "r and b"],
    ["A.C. I/O", "a. c. i o"],
    ["Wi-Fi desk-lamp zone-2", "wi-fi desk lamp zone two"],
    ["DeskLamp living_room", "desk lamp living room"],
    ["“Café,” zoom in.", "cafe zoom in"],
  ]) {
    it(`read ${written} aloud`, () => {
      const set = compiled(written);
      for (const text of spoken) assert.equal(meanings(set, text).length, 1, `${text} in ${sentences(set)}`);
      assert.deepEqual(set.warnings, []);
    });
  }
});
