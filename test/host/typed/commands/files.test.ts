import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { LifterError } from "../../../../device/errors.js";
import { packagePath } from "../../../../device/package-root.js";
import { LIMITS } from "../../../../host/typed/commands/limits.js";
import { parseCommands, readCommands } from "../../../../host/typed/compiling/command-set.js";
import { scratchFolder } from "../../../support/cli.js";
import { compiled, meanings, oneIntent, slotsOf } from "../support.js";

const YAML = `language: en
intents:
  Ask:
    data:
      - &ask
        sentences:
          - "what's {state}"
        slots: { polite: true }
      - <<: *ask
        sentences: ["who's {state}"]
lists:
  state:
    values: [on, off, "Ann's", 007]
`;
const sentence = (template, rest = "") =>
  `intents:\n  Do:\n    data:\n      - sentences:\n          - ${template}\n${rest}`;

describe("command files", () => {
  const folder = scratchFolder();
  const saved = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));

  for (const [name, text] of [
    ["commands.txt", "what's up\nlights on\n"],
    ["commands.yaml", YAML],
  ]) {
    it(`give the same result however ${name} was saved`, async () => {
      const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
      const forms = [`\ufeff${text}`, text.replaceAll("\n", "\r\n"), text.replaceAll("\n", "\r"), text.trimEnd()];
      forms.push(text.replaceAll("'", "’"), text.replaceAll(" ", "\u00a0"));
      for (const form of forms) assert.deepEqual(parseCommands(form, name), parseCommands(text, name));
      for (const form of [...forms, utf16, Buffer.from(utf16).swap16(), utf16.subarray(2)]) {
        assert.deepEqual(await readCommands(saved(name, form)), parseCommands(text, name));
      }
    });
  }

  it("may be YAML under any name, with anchors, and with on and off as words", () => {
    const set = compiled(YAML, "pasted");
    assert.deepEqual(slotsOf(set, "who's off"), [{ state: "off", polite: true }]);
    assert.deepEqual(slotsOf(set, "what's oh oh seven"), [{ state: "007", polite: true }]);
  });

  it("take pronunciations from another file, which is blamed for its own faults", async () => {
    const path = saved("hue.txt", "hue");
    const set = await readCommands(path, { pronunciations: saved("own.dict", "HUE  Y UW1\r\n") });
    assert.deepEqual(set.words, [{ text: "hue", pronunciations: [["Y", "UW1"]] }]);
    const pronunciations = saved("bad.dict", "\nHUE  Y UX1");
    await assert.rejects(readCommands(path, { pronunciations }), /bad.dict: line 2: .*"UX1", which is not known/);
  });

  it("are named when they cannot be read", async () => {
    await assert.rejects(readCommands(join(folder, "absent.txt")), /absent.txt: no such file/);
    await assert.rejects(readCommands(scratchFolder()), /this folder has no command files/);
    await assert.rejects(readCommands(saved("old.txt", Buffer.from("go\ncaf\xe9", "latin1"))), /line 2 is not UTF-8/);
    await assert.rejects(readCommands(saved("long.txt", "go\n".repeat(700_000))), /limit of 1,000,000 bytes/);
  });

  it("get a warning for a misspelt key", () => {
    const { warnings } = compiled(sentence("go", "        slot:\n          a: b"), "c.yaml");
    assert.match(warnings[0], /line 6: the key "slot" is not known.*slots/);
  });
});

describe("a faulty command file", () => {
  const rules = (count, body) =>
    `expansion_rules:\n  r0: go\n${Array.from({ length: count }, (_, at) => `  r${at + 1}: "${body(`<r${at}>`)}"\n`).join("")}`;
  const list = (body) => sentence("go {a}", `lists:\n  a:\n    ${body}`);
  const aliases = Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`).join("\n");

  for (const [name, text, message] of [
    ["c.txt", "", /^c.txt: it has no commands\. Write one/],
    ["c.yaml", "# nothing\n", /^c.yaml: it has no commands/],
    ["c.txt", "go\nturn (on|off", /^c.txt: line 2: "\(" is not closed in "turn \(on\|off"\. Add the "\)"\.$/],
    ["c.txt", "go [on)", /line 1: "\[" is not closed/],
    ["c.txt", "go on]", /line 1: "\]" closes nothing/],
    ["c.txt", "go {a", /line 1: "\{" is not closed/],
    ["c.txt", "go <>", /line 1: "<>" names nothing/],
    ["c.txt", "(a|b;c)", /line 1: "\|" and ";" share/],
    ["c.txt", "{1..5}", /line 1: the range \{1..5\} has no slot/],
    ["c.txt", "{5..1:n}", /line 1: the range from 5 to 1 is empty/],
    ["c.txt", "{1..5,0:n}", /line 1: a range has a step of 0/],
    ["c.txt", "{1..5:n} {1..5:n}", /line 1: the slot "n" is filled twice/],
    ["c.txt", "go\n...", /line 2: "..." has no words to say/],
    ["c.txt", "go\nсвет", /line 2: "свет" cannot be spoken as English.*--takes/],
    ["c.txt", "play *", /line 1: "\*" cannot be spoken/],
    ["c.txt", "go\ngo =", /line 2: the pronunciation of "go" is empty/],
    ["c.yaml", sentence("go <far>"), /line 5: the rule <far> is not defined/],
    ["c.yaml", sentence("go {area}"), /line 5: the list \{area\} is not defined\. Home Assistant fills it/],
    ["c.yaml", sentence("<a>", "expansion_rules:\n  a: x <b>\n  b: y [<a>]"), /line 8: .*<a> uses <b> uses <a>/],
    ["c.yaml", list('values: [{ in: "x {a}", out: 1 }]'), /line 8: \{a\} is recursive/],
    ["c.yaml", list("wildcard: true"), /line 5: "Do" needs the wildcard \{a\}, which cannot be spoken/],
    ["c.yaml", list("values: []"), /line 5: "Do" needs the list "a", which has no values/],
    ["c.yaml", list("values:"), /line 7: the list "a" has no values/],
    ["c.yaml", list("values: [{ out: 1 }]"), /line 8: a value has no "in"/],
    ["c.yaml", list("range: { from: 1 }"), /line 8: a range needs a number as "to"/],
    ["c.yaml", list("range: { from: 1, to: 2.5 }"), /line 8: .*whole numbers/],
    ["c.yaml", sentence("[the] light"), /line 5: it is not valid YAML.*double quotes/],
    ["c.yaml", sentence("{name}"), /line 5: a sentence must be text.*double quotes/],
    ["c.yaml", sentence("go", "  Do: {}"), /line 6: "Do" is defined twice/],
    ["c.yaml", sentence("go", "language: de"), /line 6: typed commands must be in English/],
    ["c.yaml", "- lights on", /line 1: the key "intents" is missing/],
    ["c.yaml", "intents:\n  Do:\n    - go", /line 2: the intent "Do" has no data/],
    ["c.txt", Array.from({ length: 10_001 }, (_, at) => `go ${at}`).join("\n"), /line 10001: .*10,000 commands/],
    ["c.txt", "(".repeat(100_000), /line 1: brackets nest beyond the limit of 50/],
    ["c.yaml", `intents: ${"[".repeat(900_000)}`, /line 1: the YAML is nested too deeply/],
    ["c.yaml", `intents:\n${"- ".repeat(400_000)}`, /line 2: the YAML is nested too deeply/],
    [
      "c.yaml",
      sentence(
        "<r60>",
        rules(60, (inner) => inner),
      ),
      /line 5: brackets and rules nest beyond/,
    ],
    [
      "c.yaml",
      sentence(
        "<r40>",
        rules(40, (inner) => `${inner} ${inner}`),
      ),
      /line 5: .*limit of 1,000 characters/,
    ],
    ["c.yaml", `a0: &a0 x\n${aliases}`, /line \d+: the aliases expand too far/],
    ["c.txt", `${"[a|b] ".repeat(30)}a ${"(a|b) ".repeat(30)}`, /line 1: .*limit of 100,000 states/],
    ["c.txt", "(a|b)".repeat(40), /line 1: .*limit of 25,000 different words/],
    ["c.txt", "(a;b;c;d;e;f;g;h;i)", /line 1: more than the limit of 8 parts/],
    ["c.txt", "{0..1000000000:n}", /line 1: .*limit of 999,999,999/],
    ["c.txt", "a".repeat(51), /line 1: .*limit of 50 characters/],
  ]) {
    it(`gets ${message.source.replaceAll("\\", "")}`, () => {
      assert.throws(
        () => parseCommands(text, name),
        (error) => error instanceof LifterError && (assert.match(error.message, message), true),
      );
    });
  }

  it("never gets any other kind of error", () => {
    const scraps = fc.constantFrom(
      ..."()[]{}<>|;:\\@#=-.,'\"$%°/ \n",
      "go",
      "a",
      "1",
      "20",
      "st",
      "..",
      "{1..3:n}",
      "é",
      "&x",
      "*x",
    );
    const holds = fc.property(fc.array(scraps, { maxLength: 8 }), fc.nat(YAML.length), (parts, at) => {
      for (const [text, name] of [
        [parts.join(""), "c.txt"],
        [YAML.slice(0, at) + parts.slice(0, 2).join("") + YAML.slice(at + parts.length), "c.yaml"],
      ]) {
        try {
          const set = compiled(text, name);
          assert.ok(set.words.length > 0 && set.words.every(({ pronunciations }) => pronunciations[0].length > 0));
        } catch (error) {
          if (!(error instanceof LifterError)) throw error;
        }
      }
    });
    fc.assert(holds, { seed: 6, numRuns: 1000 });
  });
});

describe("a large command file", () => {
  it("may have thousands of commands", () => {
    const set = compiled(Array.from({ length: 2000 }, (_, at) => `(go to|show) page ${1000 * at}`).join("\n"));
    assert.equal(meanings(set, "show page one million two thousand")[0].intent, "(go to|show) page 1002000");
  });

  it("may double a rule many times over, as sentences are never listed", () => {
    const rules = Array.from({ length: 20 }, (_, at) => [`r${at + 1}`, `<r${at}> up|<r${at}> down`]);
    const set = oneIntent("<r20>", { expansion_rules: { r0: "go", ...Object.fromEntries(rules) } });
    assert.equal(set.graph.arcs.length, 23);
  });
});

describe("docs/command-files.md", () => {
  const page = readFileSync(packagePath("docs/command-files.md"), "utf8");
  const examples = [...page.matchAll(/^```(?:text|yaml)\n([^]*?)^```/gm)].map((match) => match[1]);

  it("has examples that mean what it says, without warnings", () => {
    const [text, table, yaml] = examples.slice(0, 3).map((example) => compiled(example));
    assert.deepEqual(table.intents, ["LightOn", "LightOff"]);
    assert.deepEqual(slotsOf(text, "set a timer for twenty five minutes"), [{ minutes: 25 }]);
    assert.deepEqual(slotsOf(yaml, "please dim the sitting room lights to forty percent"), [
      { room: "lounge", brightness: 40, domain: "light" },
    ]);
    assert.deepEqual(
      [...text.warnings, ...yaml.warnings, ...table.warnings, ...compiled(`${examples[3]}live sonos`).warnings],
      [],
    );
  });

  it("states every limit", () => {
    const stated = page.split("## Limits")[1].match(/\d[\d,]*/g);
    for (const limit of Object.values(LIMITS)) assert.ok(stated.includes(limit.toLocaleString("en-US")), String(limit));
  });
});
