import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { packagePath } from "../../../../device/package-root.js";
import { compile } from "../../../../host/typed/compiling/compile.js";
import { understander } from "../../../../host/typed/sentences/understand.js";
import { needCheckout, needPythonPackages } from "../../../support/needs.js";
import { compiled, meanings, sentences } from "../support.js";

function askHassil(request) {
  const options = { input: JSON.stringify(request), maxBuffer: 1 << 26 };
  return JSON.parse(execFileSync("python3", ["-B", packagePath("test/support/hassil_oracle.py")], options));
}

/** A list or a map travels as its JSON. */
function asReported({ intent, slots }) {
  const flat = ([name, value]) => [name, typeof value === "object" ? JSON.stringify(value) : value];
  return { intent, slots: Object.fromEntries(Object.entries(slots).map(flat)) };
}

const value = (name, context) => ({ in: name, out: name, context });
const one = (sentences, block = {}) => ({ data: [{ sentences: [sentences].flat(), ...block }] });
const NAMES = [
  value("front door", { domain: "lock", room: "hall" }),
  value("desk lamp", { domain: "light", room: "study" }),
  value("lamp", { domain: "light" }),
  "radio",
];

describe("a file of Home Assistant's sentences means what it means to hassil", () => {
  before(function () {
    needPythonPackages(this, "hassil");
  });

  /** Tries all that the templates allow, were there no conditions, so that what must be refused is tried too. */
  function compare(file, { house = {}, ...request } = {}) {
    const intents = { language: "en", ...file };
    const conditions = ["requires_context", "excludes_context", "required_keywords"];
    const loose = JSON.stringify(intents, (key, value) => (conditions.includes(key) ? undefined : value));
    const tried = [...new Set(sentences(compiled(loose, "c.yaml")))];
    const set = compiled(JSON.stringify({ ...intents, ...house }), "c.yaml");
    const expected = askHassil({ intents, sentences: tried, ...request });
    tried.forEach((text, at) => {
      const found = meanings(set, text).map(({ intent, slots }) => ({ intent, slots }));
      assert.deepEqual(found, expected[at] ? [asReported(expected[at])] : [], text);
    });
    return tried.filter((_, at) => !expected[at]);
  }

  it("where a value lacks the context that is required", () => {
    const intents = {
      Unlock: one(["unlock the {name}", "unlock [{name}] now"], { requires_context: { domain: "lock" } }),
      Dim: one("dim {name}", { requires_context: { domain: ["light", "fan"], room: { value: "study" } } }),
      Find: one("find {name}", { excludes_context: { domain: "light" } }),
    };
    const refused = compare({ intents, lists: { name: { values: NAMES } } });
    for (const text of ["unlock the radio", "unlock now", "dim lamp"]) assert.ok(refused.includes(text), text);
  });

  it("where context fills a slot", () => {
    const intents = {
      Where: one("where is {name}", { requires_context: { room: { slot: true } }, slots: { room: "nowhere" } }),
      What: one("what is {name} [{kind}]", { requires_context: { domain: { slot: "kind" } } }),
      Here: one("lights on [in {area}]", { requires_context: { area: { slot: true } } }),
    };
    const lists = { name: { values: NAMES }, kind: { values: ["really"] }, area: { values: ["hall"] } };
    compare({ intents, lists }, { house: { areas: [{ name: "study", context_area: true }] }, area: "study" });
  });

  it("where a keyword is required", () => {
    const intents = { Stop: one(["[timer|alarm] stop", "halt"], { required_keywords: ["Timer", "alarm"] }) };
    assert.deepEqual(compare({ intents }), ["halt", "stop"]);
  });

  it("where the same words have several meanings", () => {
    const intents = { Play: one("play {name}"), Radio: one("play radio"), Also: one("play {name:thing} [now]") };
    compare({ intents, lists: { name: { values: NAMES } } });
  });

  it("where a device's name comes first, as in a home", () => {
    const intents = { Any: one("desk lamp on"), Named: one("[desk] {name} on") };
    compare({ intents, lists: { name: { values: NAMES } } }, { house: { areas: [] }, namesFirst: true });
  });

  it("where a list is empty, or a value is a map", () => {
    const lists = { none: { values: [] }, colour: { values: [{ in: "red", out: { rgb: [255, 0, 0], on: true } }] } };
    compare({ intents: { Paint: one("paint [{none}] {colour}") }, lists });
  });

  it("in files made at random", () => {
    const part = fc.constantFrom("go", "lamp", "[radio]", "(front|desk) door", "[go;lamp]", "{1..2:n}", "<the>");
    const template = fc.tuple(fc.uniqueArray(part, { maxLength: 2 }), fc.constantFrom("{name}", "[{name}] up", "lamp"));
    const block = fc.record(
      {
        requires_context: fc.constantFrom({ domain: "light" }, { room: { slot: true } }),
        excludes_context: fc.constantFrom({ room: "study" }, { domain: ["lock"] }),
        slots: fc.constant({ fixed: 1 }),
      },
      { requiredKeys: [] },
    );
    const intents = fc.sample(fc.tuple(template, block), { seed: 4, numRuns: 60 }).map(([[parts, last], rest], at) => {
      // Its first word keeps each intent apart from the others, so that one file tries them all.
      const word = `${"bcdfhmprs"[at % 9]}${["at", "ill", "un", "ore", "ay", "ead", "ock"][Math.floor(at / 9)]}`;
      return [`Intent${at}`, one([word, ...parts, last].join(" "), rest)];
    });
    const file = { intents: Object.fromEntries(intents), lists: { name: { values: NAMES } } };
    assert.ok(compare({ ...file, expansion_rules: { the: "[the|my]" } }).length > 50);
  });
});

describe("OHF-Voice/intents, with all its sentences", () => {
  it("has at least 95 % of its spoken test sentences, each as hassil reads it", async function () {
    const checkout = needCheckout(this, "LIFTER_INTENTS", "OHF-Voice/intents");
    needPythonPackages(this, "hassil");
    const { house, sentences, meanings } = askHassil({ checkout });
    const understand = understander(await compile([checkout, { text: JSON.stringify(house) }], { allSentences: true }));
    const rows = sentences.map((text, at) => ({ text, theirs: meanings[at], ours: understand(text) }));
    const spoken = rows.filter(({ theirs }) => theirs && !theirs.wildcard);
    const missing = spoken.filter(({ ours }) => !ours.understood);
    const differing = rows.filter(
      ({ theirs, ours }) => ours.understood && !(theirs && isDeepStrictEqual(asReported(ours), asReported(theirs))),
    );
    const counts = [rows, spoken, missing, differing].map(({ length }) => length);
    console.log("      %d sentences, %d can be spoken, %d of those are missing, and %d differ", ...counts);
    for (const { text, ours } of missing) console.log(`      ${text}: ${ours.why}`);
    assert.deepEqual(differing, []);
    assert.ok(spoken.length > 0 && missing.length <= 0.05 * spoken.length);
  });
});
