// The graph that a board reads says exactly what the commands say, by a plain expansion of each sentence.
import assert from "node:assert/strict";
import fc from "fast-check";
import { parseCommands } from "../../../../host/typed/compiling/command-set.js";
import { Grammar } from "../../../../host/typed/compiling/grammar.js";
import { toGraphSteps } from "../../../../host/typed/compiling/graph-steps.js";
import { toPhoneGraph } from "../../../../host/typed/compiling/phone-graph.js";
import { loadNetwork } from "../../../../host/typed/english/network-file.js";
import { biphoneIndex, PHONES } from "../../../../host/typed/english/phones.js";

/** Every string of states from a node to the end of a command, with "/label" after each state that ends a word. */
function* stringsFrom(steps, at, label = "", upper = 0) {
  const [kind, low] = [(steps[at] >> 13) & 7, steps[at] & 8191];
  const operand = upper + low;
  if (kind === 0) for (const rest of stringsFrom(steps, at + 1)) yield `${operand}${label} ${rest}`;
  if (kind === 1 || kind === 2) yield* stringsFrom(steps, at + 1, `/${operand}`);
  if (kind === 3) yield* stringsFrom(steps, at + 1, label);
  if (kind === 3 || kind === 4) yield* stringsFrom(steps, at + 1 + operand, label);
  if (kind === 5) yield* stringsFrom(steps, at + 1, label, low * 8192);
  if (kind === 6) yield "";
}

/** The same from the graph of words, with each pronunciation, and with and without each pause. Nasals that meet are longer. */
function* expanded({ labels, parts: [{ graph }] }, tying, vertex = 0, said = [{ phone: 0 }]) {
  for (const { label, to } of graph.arcs[vertex]) {
    for (const phones of labels[label].pronunciations) {
      const word = phones.map((phone, at) => ({ phone, mark: at === phones.length - 1 ? `/${label}` : "" }));
      for (const pause of vertex === 0 ? [[]] : [[], [{ phone: 0 }]])
        yield* expanded({ labels, parts: [{ graph }] }, tying, to, [...said, ...pause, ...word]);
    }
    if (labels[label].phones > 0) continue;
    const biphoneState = (at, side) => tying[biphoneIndex(said[at].phone, side, said[at + 2 * side - 1]?.phone ?? 0)];
    const statesAt = ({ phone, mark }, at) => {
      if (!phone) return "0";
      const states = `${biphoneState(at, 0)} ${biphoneState(at, 1)}${mark}`;
      const nasalsMeet = mark && [phone, said[at + 1]?.phone].every((one) => /^(M|N|NG)$/.test(PHONES[one]));
      return nasalsMeet ? `${states} ${biphoneState(at, 1)} ${biphoneState(at, 1)} ${biphoneState(at + 1, 0)}` : states;
    };
    yield `${said.map(statesAt).join(" ")} 0/${label} `;
  }
}

describe("the graph of phones", () => {
  let tying;
  before(async () => ({ tying } = await loadNetwork("small")));
  const stepsOf = (grammar) => toGraphSteps(toPhoneGraph(grammar.parts, grammar.labels, tying, 1e6));

  function assertSaysExactly(text) {
    const grammar = new Grammar(parseCommands(text, "commands.txt"));
    const { steps, awakeNode } = stepsOf(grammar);
    assert.deepEqual([...stringsFrom(steps, awakeNode)].sort(), [...new Set(expanded(grammar, tying))].sort());
    return steps;
  }

  it("has each sentence once, with each phone's neighbours across the words' edges", () => {
    const word = fc.constantFrom("a", "the", "to", "two", "too", "light", "lights", "on", "read", "oh");
    const part = fc.oneof(
      word,
      word.map((one) => `[${one}]`),
      fc.tuple(word, word).map(([a, b]) => `(${a}|${b})`),
    );
    const line = fc.tuple(fc.array(part, { maxLength: 2 }), word).map(([parts, last]) => [...parts, last].join(" "));
    fc.assert(
      fc.property(
        fc.uniqueArray(line, { minLength: 1, maxLength: 3 }),
        (lines) => void assertSaysExactly(lines.join("\n")),
      ),
      { seed: 1, numRuns: 60 },
    );
  });

  it("jumps further than one step's operand reaches", () => {
    const names = "red green blue white black brown pink grey gold dark pale warm cold soft hard slow".split(" ");
    const lines = names.flatMap((a) => names.flatMap((b) => ["up", "off", "now"].map((c) => `${a} ${b} ${c}`)));
    assert.ok(assertSaysExactly(lines.join("\n")).some((step) => ((step >> 13) & 7) === 5));
  });

  it("grows with the template, not with the number of its sentences", () => {
    const size = (words) =>
      stepsOf(new Grammar(parseCommands("(one|two|three|four|five) ".repeat(words), "a.txt"))).steps.length;
    assert.ok(size(20) < 2.2 * size(10));
  });
});
