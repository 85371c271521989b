import assert from "node:assert/strict";
import fc from "fast-check";
import { minimise, TooLargeError } from "../../../../host/typed/commands/acceptor.js";

function language({ arcs, final }, state) {
  const rest = arcs[state].flatMap(({ label, to }) =>
    language({ arcs, final }, to).map((tail) => (label < 0 ? tail : `${label},${tail}`)),
  );
  return [...new Set(final[state] ? ["", ...rest] : rest)].sort();
}

const acceptors = fc
  .array(fc.tuple(fc.boolean(), fc.array(fc.tuple(fc.integer({ min: -2, max: 2 }), fc.nat(3)), { maxLength: 4 })), {
    minLength: 1,
    maxLength: 9,
  })
  .map((states) => ({
    start: 0,
    final: states.map(([final]) => final),
    arcs: states.map(([, arcs], state) =>
      arcs.map(([label, skip]) => ({ label, to: state + 1 + skip })).filter(({ to }) => to < states.length),
    ),
  }));

describe("minimise", () => {
  it("keeps the language, and leaves a deterministic acceptor in which no two states are alike", () => {
    const holds = fc.property(acceptors, (nfa) => {
      const dfa = minimise(nfa);
      assert.deepEqual(language(dfa, dfa.start), language(nfa, 0));
      const futures = dfa.arcs.map((_, state) => JSON.stringify(language(dfa, state)));
      assert.equal(new Set(futures).size, futures.length);
      assert.ok(futures.length === 1 || !futures.includes("[]"));
      dfa.arcs.forEach((arcs, state) => {
        assert.ok(arcs.every(({ label, to }, at) => to > state && label > (arcs[at - 1]?.label ?? -1)));
      });
    });
    fc.assert(holds, { seed: 1, numRuns: 1000 });
  });

  it("takes a path far longer than the call stack", () => {
    const arcs = Array.from({ length: 50_000 }, (_, state) => [{ label: state % 2 ? -1 : 7, to: state + 1 }]);
    const dfa = minimise({ start: 0, arcs: [...arcs, []], final: [...arcs.map(() => false), true] });
    assert.equal(dfa.arcs.length, 25_001);
  });

  it("refuses an acceptor whose subsets outgrow the limit", () => {
    // Up to 20 labels, then a 1, then just 20 more: each pattern of recent labels needs a state.
    const arcs = Array.from({ length: 41 }, (_, state) => [
      ...(state === 20 ? [1] : [0, 1]).map((label) => ({ label, to: state + 1 })),
      ...(state < 20 ? [{ label: -1, to: 20 }] : []),
    ]);
    const nfa = { start: 0, arcs: [...arcs, []], final: [...arcs.map(() => false), true] };
    assert.throws(() => minimise(nfa, 1000), TooLargeError);
  });

  it("refuses a cycle", () => {
    assert.throws(() => minimise({ start: 0, arcs: [[{ label: 1, to: 0 }]], final: [true] }), /cycle/);
  });
});
