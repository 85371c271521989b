import assert from "node:assert/strict";
import fc from "fast-check";
import { alignWords, countErrors, errorInterval, totalErrors } from "../../../host/evaluation/scoring.js";
import { mixSeeds } from "../../../sim/mixing.js";

const count = (said, heard) => countErrors(alignWords(said.split(" "), heard.split(" ")));
const recording = (words, substitutions, insertions = 0) => ({ words, substitutions, deletions: 0, insertions });

describe("scoring", () => {
  it("tells substitutions, deletions and insertions apart", () => {
    assert.deepEqual(count("a b c d e f", "a x c e f g"), { words: 6, substitutions: 1, deletions: 1, insertions: 1 });
    assert.deepEqual(count("a b", ""), { words: 2, substitutions: 0, deletions: 2, insertions: 0 });
    assert.deepEqual(count("", "a"), { words: 0, substitutions: 0, deletions: 0, insertions: 1 });
  });

  it("ignores letter case", () => assert.equal(totalErrors(count("Yes ДА", "YES да")), 0));

  it("finds the edit distance, and keeps both sequences whole", () => {
    const distance = ([a, ...as], [b, ...bs]) => {
      if (!a || !b) return (a ? 1 + as.length : 0) + (b ? 1 + bs.length : 0);
      return a === b
        ? distance(as, bs)
        : 1 + Math.min(distance(as, bs), distance([a, ...as], bs), distance(as, [b, ...bs]));
    };
    const words = fc.array(fc.constantFrom("a", "b", "c"), { maxLength: 6 });
    const property = fc.property(words, words, (said, heard) => {
      const pairs = alignWords(said, heard);
      assert.equal(totalErrors(countErrors(pairs)), distance(said, heard));
      assert.deepEqual(
        pairs.flatMap((pair) => pair.said ?? []),
        said,
      );
      assert.deepEqual(
        pairs.flatMap((pair) => pair.heard ?? []),
        heard,
      );
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("the 95 % interval", () => {
  const singles = (errors, total) => Array.from({ length: total }, (_, i) => recording(1, i < errors ? 1 : 0));
  const rounded = (interval) => interval.map((bound) => bound.toFixed(4));

  it("is Wilson's for one word a recording", () => {
    assert.deepEqual(rounded(errorInterval(singles(10, 100))), ["0.0552", "0.1744"]);
    assert.deepEqual(rounded(errorInterval(singles(0, 20))), ["0.0000", "0.1611"]);
    assert.deepEqual(rounded(errorInterval(singles(20, 20))), ["0.8389", "1.0000"]);
  });

  for (const [what, truth, draw] of [
    ["errors come in bunches", 0.2 * 0.75, (random) => recording(8, random < 0.2 ? 6 : 0)],
    ["insertions take the rate past 100 %", 0.6 * 2, (random) => (random < 0.6 ? recording(1, 1, 1) : recording(1, 0))],
  ]) {
    it(`covers the truth about 95 times in 100 when ${what}`, () => {
      let covered = 0;
      for (let trial = 0; trial < 2000; trial++) {
        const [low, high] = errorInterval(Array.from({ length: 100 }, (_, i) => draw(mixSeeds(trial, i) / 2 ** 32)));
        if (low <= truth && truth <= high) covered++;
      }
      assert.ok(covered > 1850 && covered < 1960, `${covered} of 2000`);
    });
  }
});
