import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compileCommands } from "../../../../host/typed/compiling/command-set.js";
import { lifter, scratchFolder } from "../../../support/cli.js";
import { meanings, sentences, slotsOf } from "../support.js";

/** Writes files, of which any that is not text becomes JSON, and returns their folder. */
function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content, null, 1));
  }
  return folder;
}

function merged(inputs, options = {}) {
  const warnings = [];
  return { ...compileCommands(inputs, { ...options, onWarning: (message) => warnings.push(message) }), warnings };
}

const intent = (name, ...sentences) => ({ language: "en", intents: { [name]: { data: [{ sentences }] } } });
const data = (...blocks) => ({ language: "en", data: blocks });

/** In the layout of OHF-Voice/intents. */
const CHECKOUT = {
  "intents.yaml": {
    Start: {
      domain: "homeassistant",
      slot_combinations: { named: { name_domain_groups: { usual: ["light", "fan"] } }, here: { context_area: true } },
    },
    Mow: { domain: "lawn_mower" },
    Note: { domain: "homeassistant" },
  },
  "sentences/en/_common.yaml": { language: "en", responses: {} },
  "sentences/en/Start/named.yaml": data(
    { sentences: ["<start> {name}"], name_domains: "usual" },
    { sentences: ["start {name}"], name_domains: ["light"], speech_to_phrase: true },
  ),
  "sentences/en/Start/here.yaml": data(
    { sentences: ["lights up [on {floor}]"], inferred_domain: "light" },
    { sentences: ["fans up"], inferred_domain: "fan" },
  ),
  "sentences/en/Mow/default.yaml": data({ sentences: ["mow {speed}"] }),
  "sentences/en/Note/item.yaml": data({ sentences: ["note {item}", "jot {thing}"] }),
  "sentences/de/Mow/default.yaml": { language: "de", data: [{ sentences: ["mähe"] }] },
  "rules/en/verbs.yaml": { language: "en", expansion_rules: { start: "(start|fire up)" } },
  "lists/shared.yaml": { lists: { item: { wildcard: true }, thing: { wildcard: true }, speed: { values: ["vite"] } } },
  "lists/en/own.yaml": { language: "en", lists: { speed: { values: ["fast"] } } },
};
const HOUSE = `areas:
  - { name: Study, context_area: true }
entities:
  - { name: "Lamp (old)", domain: light, aliases: [reading light] }
  - { name: Door, id: lock.door }
  - { name: Secret, domain: light, is_exposed: false }
  - { name: Лампа, domain: light }
`;

describe("several sources", () => {
  it("share their intents, lists and rules", () => {
    const folder = folderOf({
      "a.yaml": { ...intent("Go", "<go> {place}"), lists: { place: { values: ["home"] } } },
      "more/b.yml": { ...intent("Go", "leave"), lists: { place: { values: ["away"] } }, expansion_rules: { go: "go" } },
      "c.txt": "stay {place}",
      "README.txt": "These are our commands",
      ".hidden.txt": "never",
    });
    const set = merged([folder, join(folder, "c.txt")]);
    assert.deepEqual(sentences(set), ["go away", "go home", "leave", "stay away", "stay home"]);
    assert.deepEqual([set.intents, set.warnings], [["Go", "stay {place}"], []]);
  });

  it("are each blamed for their own lines", () => {
    const [a, b] = [
      { name: "a.txt", text: "stop\nwrite it" },
      { name: "b.txt", text: "go\n\nright it" },
    ];
    assert.match(merged([a, b]).warnings[0], /^b.txt: line 3: .* \(line 2 of a.txt\)/);
    assert.throws(
      () => merged([a, { name: "b.txt", text: "go\n<far>" }]),
      /^LifterError: b.txt: line 2: the rule <far>/,
    );
  });

  it("may be Home Assistant's folder, with custom sentences and sentence triggers", () => {
    const folder = folderOf({
      "configuration.yaml": "automation: !include automations.yaml",
      "secrets.yaml": "wifi: x",
      "custom_sentences/en/tea.yaml": intent("Tea", "make tea"),
      "custom_sentences/fr/tea.yaml": { ...intent("Tea", "du thé"), language: "fr" },
      "automations.yaml": [
        {
          alias: "Party",
          triggers: [{ trigger: "conversation", command: ["party [time]", "play {song}"], id: "loud" }],
        },
        { trigger: [{ platform: "conversation", command: "good night" }, { platform: "sun" }] },
        { alias: "Dawn", triggers: [{ trigger: "sun" }] },
      ],
    });
    const set = merged([folder]);
    assert.deepEqual(set.intents, ["Tea", "Party", "good night"]);
    assert.deepEqual(slotsOf(set, "party time"), [{ trigger: "loud" }]);
    assert.match(set.warnings.join("\n"), /^[^\n]*automations.yaml: line \d+: \{song\} is a wildcard[^\n]*$/);
    assert.deepEqual(merged([join(folder, "custom_sentences")]).intents, ["Tea"]);
  });

  it("are all taken by the command, which overwrites none of them", () => {
    const cwd = folderOf({ "a.txt": "lights on", "more/b.csv": "command,intent\nopen the door,Open" });
    const { status, stderr } = lifter(["compile", "a.txt", "more", "-o", "m.lifter"], { cwd });
    assert.equal(status, 0, stderr);
    assert.match(stderr, /2 intents[^]*for example:\n {2}lights on\n {2}open the door\n/);
    assert.match(lifter(["compile", "more", "-o", "more/b.csv"], { cwd }).stderr, /overwrite an input/);
    assert.match(readFileSync(join(cwd, "more/b.csv"), "utf8"), /^command/);
  });
});

describe("a checkout of OHF-Voice/intents", () => {
  const [checkout, house] = [folderOf(CHECKOUT), { name: "house.yaml", text: HOUSE }];

  it("gives the lean sentences of what the house can serve, and one summary of the rest", () => {
    const set = merged([house, checkout]);
    assert.deepEqual(sentences(set), ["lights up", "start lamp old", "start reading light"]);
    assert.deepEqual(slotsOf(set, "start reading light"), [{ name: "Lamp (old)" }]);
    assert.deepEqual(slotsOf(set, "lights up"), [{ domain: "light", area: "Study" }]);
    assert.equal(set.warnings.length, 1);
    assert.match(set.warnings[0], /\{item\} and \{thing\} are wildcards.*the whole of Note; "Лампа" cannot be spoken/);
    assert.deepEqual(set.slots.map(({ name }) => name).sort(), ["area", "domain", "name"]);
    assert.deepEqual(sentences(merged([house, join(checkout, "sentences/en")])), sentences(set));
  });

  it("gives all its sentences if asked", () => {
    const all = sentences(merged([checkout, house], { allSentences: true }));
    for (const text of ["fire up lamp old", "fans up", "mow fast"]) assert.ok(all.includes(text), text);
    for (const text of ["start door", "start secret", "mow vite"]) assert.ok(!all.includes(text), text);
  });

  it("yields to the user's own sentences and lists", () => {
    const own = { ...intent("Zap", "lights up"), lists: { item: { values: ["milk"] } } };
    const set = merged([{ text: JSON.stringify(own) }, checkout, house]);
    assert.deepEqual(
      meanings(set, "lights up").map(({ intent }) => intent),
      ["Zap"],
    );
    assert.deepEqual(slotsOf(set, "note milk"), [{ item: "milk" }]);
  });

  it("takes names as lists, and says which have no domain", () => {
    const values = [{ in: "torch", out: "Torch", context: { domain: "light" } }, "radio"];
    const set = merged([
      checkout,
      { text: JSON.stringify({ lists: { name: { values }, floor: { values: ["top"] } } }) },
    ]);
    assert.deepEqual(sentences(set), ["lights up", "lights up on top", "start torch"]);
    assert.match(set.warnings[0], /cannot name "radio", for want of a domain/);
    assert.match(merged([checkout]).warnings[0], /no device is named/);
    assert.throws(() => merged([house]), /house.yaml: it has no commands. Give the sentences too/);
  });
});

describe("context that nothing supplies", () => {
  const withBlock = (block) => ({
    text: JSON.stringify({ intents: { Do: { data: [block] } }, lists: { a: { values: ["radio"] } } }),
  });

  it("is never met by a plain value", () => {
    const block = { sentences: ["unlock the {a}"], requires_context: { domain: "lock" } };
    assert.throws(
      () => merged([withBlock(block)]),
      /"Do" has no value to say whose context "domain" suits it.*\{domain: lock\}/,
    );
  });

  it("is left to the app where a sentence has no list, with a warning", () => {
    const set = merged([withBlock({ sentences: ["stir"], requires_context: { mode: "cooking" } })]);
    assert.match(set.warnings[0], /no list supplies the context "mode", so it is taken as met/);
  });
});
