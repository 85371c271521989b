import assert from "node:assert/strict";
import fc from "fast-check";
import { minimise } from "../../../../host/typed/commands/acceptor.js";
import { compiled, meanings, oneIntent, sentences, slotsOf } from "../support.js";

const COLOURS = { colour: { values: ["red", "green"] } };

describe("a text file of commands", () => {
  it("makes each line an intent, and passes over comments and blank lines", () => {
    const set = compiled("# The hall\n\n  Lights   on  # at dusk\nchannel #1\n[please] stop\nLIGHTS ON\n");
    assert.deepEqual(set.intents, ["Lights on", "channel #1", "[please] stop"]);
    assert.deepEqual(sentences(set), ["channel number one", "lights on", "please stop", "stop"]);
    assert.equal(meanings(set, "stop")[0].intent, "[please] stop");
    assert.deepEqual(set.warnings, ['commands.txt: line 6: "LIGHTS ON" repeats line 3. Remove one of them.']);
  });
});

describe("templates", () => {
  for (const [template, expected] of [
    ["(red|green) light", ["green light", "red light"]],
    ["red|green light", ["green light", "red"]],
    ["[this|that] one", ["one", "that one", "this one"]],
    ["(the|) light[s]", ["light", "lights", "the light", "the lights"]],
    ["turn(s|ed|ing)", ["turned", "turning", "turns"]],
    ["[un]lock it", ["lock it", "unlock it"]],
    ["night[ ]fall", ["night fall", "nightfall"]],
    ["what('s| is) up?", ["what is up", "what's up"]],
    ["go(up;now)", ["go now up", "go up now"]],
    ["go [up;now]", ["go", "go now up", "go up now"]],
    ["(a;b;c)", ["a b c", "a c b", "b a c", "b c a", "c a b", "c b a"]],
    ["[stop] [it]", ["it", "stop", "stop it"]],
    ["ten( |-)minute[s] , ok !", ["ten minute ok", "ten minutes ok"]],
    [String.raw`play \(live\)`, ["play live"]],
  ]) {
    it(`expands ${template}`, () => assert.deepEqual(sentences(compiled(template)), expected));
  }

  it("accept just what a plain expansion lists, through a minimal graph with one end on each path", () => {
    const join = (heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail));
    const { node } = fc.letrec((tie) => ({
      node: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom("a", "b", " ", " a ", "b ").map((text) => [text, [text]]),
        fc.tuple(tie("node"), tie("node")).map(([[x, xs], [y, ys]]) => [x + y, join(xs, ys)]),
        fc.tuple(tie("node"), tie("node")).map(([[x, xs], [y, ys]]) => [`(${x}|${y})`, [...xs, ...ys]]),
        tie("node").map(([x, xs]) => [`[${x}]`, ["", ...xs]]),
        fc.tuple(tie("node"), tie("node")).map(([[x, xs], [y, ys]]) => {
          const order = (first, second) => first.flatMap((one) => second.map((other) => ` ${one} ${other} `));
          return [`(${x};${y})`, [...order(xs, ys), ...order(ys, xs)]];
        }),
      ),
    }));
    const holds = fc.property(node, ([template, texts]) => {
      const expected = [...new Set(texts.map((text) => text.trim().replace(/ +/g, " ")))].filter(Boolean).sort();
      fc.pre(expected.length > 0 && expected.length < 500);
      const words = new Set(expected.flatMap((text) => text.split(" ")));
      const pronunciations = { name: "own", text: [...words].map((word) => `${word} AH1`).join("\n") };
      const set = compiled(template, "commands.txt", { pronunciations });
      assert.deepEqual(sentences(set), expected);
      assert.equal(minimise(set.graph).arcs.length, set.graph.arcs.length);
      for (const { label, to } of set.graph.arcs.flat()) assert.equal(set.labels[label].word < 0, set.graph.final[to]);
    });
    fc.assert(holds, { seed: 2, numRuns: 300 });
  });

  it("use rules within rules, words and values, and a block's own before the file's", () => {
    const rest = {
      expansion_rules: { thing: "<the> <kind>s", the: "[the]", kind: "light" },
      lists: { what: { values: [{ in: "<thing>", out: "all" }] } },
    };
    assert.deepEqual(sentences(oneIntent("dim {what}", rest)), ["dim lights", "dim the lights"]);
    const local = oneIntent("dim {what}", rest, { expansion_rules: { kind: "lamp" } });
    assert.deepEqual(sentences(local), ["dim lamps", "dim the lamps"]);
  });

  it("let two skip words come first and one last, but none alone", () => {
    const set = oneIntent("[stop]", { skip_words: ["please", "can you"] });
    assert.equal(sentences(set).length, 7 * 3);
    assert.equal(meanings(set, "can you please stop please").length, 1);
    assert.equal(meanings(set, "please").length, 0);
  });
});

describe("slots", () => {
  it("take a value's out, or its text", () => {
    const values = ["Dark Red", "(sky|navy) blue", { in: "off|out", out: false }, { in: "half [way]", out: 0.5 }, 7];
    const set = oneIntent("go {to:place} now", { lists: { to: { values } } });
    const found = meanings(set).map(({ text, slots }) => [text.slice(3, -4), slots.place]);
    assert.deepEqual(Object.fromEntries(found), {
      "dark red": "Dark Red",
      "sky blue": "sky blue",
      "navy blue": "navy blue",
      off: false,
      out: false,
      half: 0.5,
      "half way": 0.5,
      seven: 7,
    });
  });

  it("keep every value of any list, however its words overlap", () => {
    const phrase = fc.array(fc.constantFrom("red", "light", "blue"), { minLength: 1, maxLength: 4 });
    const holds = fc.property(fc.array(fc.tuple(phrase, fc.integer({ min: -9, max: 9 })), { minLength: 1 }), (rows) => {
      const values = rows.map(([words, out]) => ({ in: words.join(" "), out }));
      const found = meanings(oneIntent("{list} [light]", { lists: { list: { values } } }));
      // The sentence's own "light" comes before a value's.
      const alone = values.filter((value) => !values.some((other) => `${other.in} light` === value.in));
      const expected = [
        ...alone.map((one) => `${one.in}=${one.out}`),
        ...values.map((one) => `${one.in} light=${one.out}`),
      ];
      assert.deepEqual(new Set(found.map(({ text, slots }) => `${text}=${slots.list}`)), new Set(expected));
    });
    fc.assert(holds, { seed: 3, numRuns: 200 });
  });

  it("share the words of values that are made of the same parts", () => {
    const values = ["oat", "soy", "rice"].flatMap((kind) =>
      ["hot", "cold", "warm"].map((heat) => `${heat} ${kind} milk`),
    );
    const set = oneIntent("{milk}", { lists: { milk: { values } } });
    assert.equal(set.graph.arcs.flat().length, 3 + 3 + 1 + 1);
    assert.deepEqual(set.slots, [{ name: "milk", values, numeric: false, scale: 1 }]);
    for (const milk of values) assert.deepEqual(slotsOf(set, milk), [{ milk }]);
  });

  it("are fixed only where the sentence does not fill them", () => {
    const set = oneIntent(
      "paint [it {colour}]",
      { lists: COLOURS },
      { slots: { colour: "white", coats: 2, on: ["a"] } },
    );
    assert.deepEqual(slotsOf(set, "paint"), [{ colour: "white", coats: 2, on: '["a"]' }]);
    assert.deepEqual(slotsOf(set, "paint it green"), [{ colour: "green", coats: 2, on: '["a"]' }]);
  });

  it("are never filled twice", () => {
    const set = oneIntent("[{colour}] light [in {colour}]", { lists: COLOURS });
    assert.deepEqual(sentences(set), ["green light", "light", "light in green", "light in red", "red light"]);
    assert.match(set.warnings[0], /line 1: the wordings that fill the slot "colour" twice are left out/);
    const both = oneIntent("{colour} and {colour:second}", { lists: COLOURS });
    assert.deepEqual(slotsOf(both, "green and red"), [{ colour: "green", second: "red" }]);
  });

  it("may stand within a word, and are not filled by a capture", () => {
    assert.deepEqual(slotsOf(oneIntent("{colour}s", { lists: COLOURS }), "greens"), [{ colour: "green" }]);
    assert.deepEqual(slotsOf(oneIntent("{@colour} {colour:@other}", { lists: COLOURS }), "red red"), [{}]);
  });

  it("offer only the values whose context suits the block", () => {
    const values = ["lamp", "fan", "door"].map((name) => ({ in: name, out: name, context: { domain: name } }));
    const withBlock = (block) => sentences(oneIntent("{name}", { lists: { name: { values } } }, block));
    assert.deepEqual(withBlock({ requires_context: { domain: ["lamp", "fan"] } }), ["fan", "lamp"]);
    assert.deepEqual(withBlock({ excludes_context: { domain: "fan" } }), ["door", "lamp"]);
    assert.deepEqual(withBlock({ requires_context: { area: { slot: true } } }), ["door", "fan", "lamp"]);
  });

  it("leave out the wordings that need a wildcard, and say so", () => {
    const set = oneIntent(["play [{song}]", "find {song}"], { lists: { song: { wildcard: true } } });
    assert.deepEqual(sentences(set), ["play"]);
    assert.match(set.warnings.join(), /line 1: \{song\} is a wildcard, which cannot be spoken/);
  });
});
