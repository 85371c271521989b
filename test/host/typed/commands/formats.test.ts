import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { LifterError } from "../../../../device/errors.js";
import { compile } from "../../../../host/typed/compiling/compile.js";
import { readCommands } from "../../../../host/typed/compiling/command-set.js";
import { scratchFolder } from "../../../support/cli.js";
import { compiled, meanings, sentences, slotsOf } from "../support.js";

const intentsOf = (set) => Object.fromEntries(meanings(set).map(({ text, intent }) => [text, intent]));
const refuses = (text, name, message) =>
  assert.throws(
    () => compiled(text, name),
    (error) => error instanceof LifterError && (assert.match(error.message, message), true),
  );

const RHASSPY = String.raw`# Lights
[LightState]
states = (on | off | out:off)
turn (<states>){state} [the] (living room):lounge{room} light
\[please] dim to (0..100,50){level!int} percent

[Garage]
is the (garage door){name:garage} <LightState.states>
`;
const RHINO = `context:
  expressions:
    changeColor:
      - "@polite [turn, make] (the, all) $location:room lights $color:color"
    dim:
      - dim to $pv.Percent:level
      - pick the $pv.SingleDigitOrdinal:place
      - zone $pv.Alphanumeric:zone
  slots:
    color: [red, warm white]
    location: [hall]
  macros:
    polite: ["(please)", could you]
`;

describe("a list as people write it", () => {
  for (const [kind, first, second] of [
    ["numbers", "1. ", "2. "],
    ["numbers in brackets", "1) ", "(2) "],
    ["numbers and tabs", "9.\t", "10\t"],
    ["nested numbers", "1.1. ", "  1.2.\t"],
    ["letters", "a. ", "b) "],
    ["capitals", "A. ", "B. "],
    ["Roman numerals", "iii. ", "IV. "],
    ["dashes and stars", "- ", "* "],
    ["boxes", "- [x] ", "- [ ] "],
    ["Word's rings", "o\t", "o\t"],
    ["Word's rings, pasted", "o ", "o "],
    ["Word's bullets", "•\t", "\uf0b7\t"],
    ["quotations", "> - ", "+ "],
  ]) {
    it(`may have ${kind}`, () => {
      const set = compiled(`${first}lights on\n${second}open the door\n`);
      assert.deepEqual(set, compiled("lights on\nopen the door"));
    });
  }

  it("may be a Markdown page, whose prose is left out aloud", () => {
    const page = "# Hall\n\nSay any of these.\n\n1. **lights on**\n2. `open the door`\n\n---\n<!-- to do:\nstop -->\n";
    const set = compiled(page, "notes.md");
    assert.deepEqual(set.intents, ["lights on", "open the door"]);
    assert.match(
      set.warnings.join(),
      /^notes.md: line 3: "Say any of these." is taken for a heading[^,]*, and is left out/,
    );
  });

  it("may have a title, headings and comments", () => {
    const set = compiled("My commands\n// a comment\nLights:\nlights on // at dusk\n; another\nstop /* now */\n");
    assert.deepEqual(set.intents, ["lights on", "stop"]);
    assert.deepEqual(
      set.warnings.map((warning) => /line \d/.exec(warning)[0]),
      ["line 1", "line 3"],
    );
  });

  it("keeps what only looks like a mark or a table", () => {
    for (const text of [
      "1 minute\n2 minutes",
      "J. Smith\nA. Jones",
      "1.5 times\n1,500 grams",
      "o canada",
      "ok, stop\nok, go",
    ]) {
      const set = compiled(text);
      assert.deepEqual([set.intents, set.warnings], [text.split("\n"), []]);
    }
  });
});

describe("a table of commands", () => {
  const expected = { "lights on": "LIGHT_ON", "brighten it": "LIGHT_ON", "open the door": "OPEN" };
  const rows = Object.entries(expected);
  const table = (separator, all) => all.map((cells) => cells.join(separator)).join("\n");

  for (const [kind, text, name] of [
    ["a header", table(",", [["command", "intent"], ...rows]), "c.csv"],
    ["a header, under any name", table(", ", [["Command", "Intent"], ...rows]), "c.txt"],
    ["the intent first", table("\t", [["Action", "Phrases"], ...rows.map((row) => row.toReversed())]), "pasted"],
    ["no header", table(",", rows), "c.txt"],
    ["no header and semicolons", table(";", rows), "c.csv"],
    [
      "Markdown's bars",
      `| command | intent |\n|---|:--|\n| ${rows.map((row) => row.join(" | ")).join(" |\n| ")} |`,
      "c.md",
    ],
    ["several sentences in a cell", 'intent,sentences\nLIGHT_ON,"lights on\nbrighten it"\nOPEN,open the door', "c.csv"],
  ]) {
    it(`may have ${kind}`, () => {
      const set = compiled(text, name);
      assert.deepEqual([intentsOf(set), set.warnings], [expected, []]);
    });
  }

  it("may hold templates, and names what it ignores", () => {
    const set = compiled(
      '#,command,intent,notes\n1,"(dim|fade) to {0..10,5:n}",Dim,ask Ann\n2,,Stop,\n3,stop,,',
      "c.csv",
    );
    assert.deepEqual(slotsOf(set, "fade to five"), [{ n: 5 }]);
    assert.match(
      set.warnings.join("\n"),
      /line 1: the column "notes" is ignored.*\n.*line 3: .* no command.*\n.*line 4: "stop" has no intent/,
    );
  });

  it("is refused where its columns are in doubt", () => {
    refuses("lights on,turn it on\nlights off,turn it off", "c.csv", /line 1: .*which column.*"command" and "intent"/);
    refuses("command,intent\ndim {0..10,5:n},Dim", "c.csv", /line 2: this row has more cells than the header/);
  });

  it("gives the same model however it was saved", async () => {
    const folder = scratchFolder();
    const modelOf = async (bytes) => {
      writeFileSync(join(folder, "c.csv"), bytes);
      return (await compile(join(folder, "c.csv"), { network: "small" })).bytes;
    };
    const plain = await modelOf(table(",", [["command", "intent"], ...rows]));
    const way = fc.record({
      separator: fc.constantFrom(",", ";", "\t"),
      end: fc.constantFrom("\n", "\r\n", "\r"),
      encoding: fc.constantFrom("utf8", "utf16le"),
      ...Object.fromEntries(["mark", "quoted", "title", "gaps", "padded", "hint"].map((key) => [key, fc.boolean()])),
    });
    const holds = fc.asyncProperty(
      way,
      async ({ separator, end, encoding, mark, quoted, title, gaps, padded, hint }) => {
        const all = [
          ...(title
            ? [
                ["Commands", ""],
                ["Made by Ann", "May"],
              ]
            : []),
          ["command", "intent"],
          ...rows,
        ];
        const lines = all
          .flatMap((row) => (gaps ? [["", ""], row] : [row]))
          .map((row) => [...row, ...(padded ? [""] : [])].map((cell) => (quoted ? `"${cell}"` : cell)).join(separator));
        const text = (mark ? "\ufeff" : "") + [...(hint ? [`sep=${separator}`] : []), ...lines].join(end);
        assert.deepEqual(await modelOf(Buffer.from(text, encoding)), plain);
      },
    );
    await fc.assert(holds, { seed: 1, numRuns: 30 });
  });
});

describe("the files of other recognisers", () => {
  it("ESP-SR's numbers join commands, with or without phones", () => {
    const expected = { "tell me a joke": "TELL ME A JOKE", "amuse us": "TELL ME A JOKE", "sing a song": "SING A SONG" };
    for (const phones of ["", ",TfL Mm c qbK"]) {
      const set = compiled(
        `# id,text\n1,TELL ME A JOKE${phones}\n1,AMUSE US${phones}\n2,SING A SONG${phones}\n`,
        "commands_en.txt",
      );
      assert.deepEqual([intentsOf(set), set.warnings], [expected, []]);
    }
    assert.deepEqual(sentences(compiled("1,TELL ME A JOKE")), ["tell me a joke"]);
  });

  it("PocketSphinx's keywords lose their thresholds", () => {
    const set = compiled("hello world /1e-30/\noh mighty computer/1.0/\n", "keywords.list");
    assert.deepEqual(set.intents, ["hello world", "oh mighty computer"]);
    assert.match(set.warnings.join("\n"), /^[^\n]*PocketSphinx's thresholds are ignored[^\n]*$/);
  });

  it("Rhasspy's sentences have rules, tags, substitutions and ranges", () => {
    const set = compiled(RHASSPY, "pasted");
    assert.deepEqual(set.intents, ["LightState", "Garage"]);
    assert.deepEqual(slotsOf(set, "turn out the living room light"), [{ state: "off", room: "lounge" }]);
    assert.deepEqual(slotsOf(set, "please dim to fifty percent"), [{ level: 50 }]);
    assert.deepEqual(slotsOf(set, "is the garage door on"), [{ name: "garage" }]);
    assert.equal(sentences(set).length, 3 * 2 + 2 * 4 + 3);
  });

  it("Rhasspy's slots are read from the folder beside its sentences", async () => {
    const [folder, text] = [scratchFolder(), "[LightOn]\nlight the ($room){room} at $rhasspy/number(1,3){level}\n"];
    refuses(text, "sentences.ini", /line 2: the values of Rhasspy's slot \$room are not given.*slots\/room/);
    mkdirSync(join(folder, "slots"));
    writeFileSync(join(folder, "slots/room"), "hall\n(living room | den):lounge\n");
    writeFileSync(join(folder, "sentences.ini"), text);
    assert.deepEqual(slotsOf(await readCommands(folder), "light the den at two"), [{ room: "lounge", level: 2 }]);
  });

  it("Rhino's contexts have choices, macros and built-in slots", () => {
    const set = compiled(RHINO, "pasted");
    assert.deepEqual(slotsOf(set, "could you make all hall lights warm white"), [
      { room: "hall", color: "warm white" },
    ]);
    assert.deepEqual(slotsOf(set, "turn hall lights red"), [{ room: "hall", color: "red" }]);
    assert.deepEqual(slotsOf(set, "hall lights red"), []);
    assert.deepEqual(slotsOf(set, "dim to forty percent"), [{ level: 40 }]);
    assert.deepEqual(slotsOf(set, "pick the third"), [{ place: 3 }]);
    assert.deepEqual(slotsOf(set, "zone b"), [{ zone: "b" }]);
  });

  for (const [format, text] of [
    ["a JSGF grammar", "#JSGF V1.0;\ngrammar lights;\npublic <command> = lights (on | off);"],
    ["a JSGF grammar", "grammar lights;\npublic <command> = lights on;"],
    ["an SRGS grammar", '<?xml version="1.0"?>\n<grammar root="a"></grammar>'],
    ["an ARPA language model", "\\data\\\nngram 1=3\n"],
    ["an RTF document", "{\\rtf1\\ansi lights on}"],
    ["Rasa's training data", "nlu:\n- intent: on\n  examples: |\n    - lights on"],
    ["an Alexa skill", '{\n"interactionModel": {"languageModel": {\n"intents": []}}}'],
    ["ESP-SR's sdkconfig", 'CONFIG_EN_SPEECH_COMMAND_ID0="TfL Mm c qbK"'],
    ["a pronouncing dictionary", "LIGHTS  L AY1 T S\nON  AA1 N\n"],
    ["an ESPHome configuration", "esphome:\n  name: hall"],
  ]) {
    it(`${format} is named, and refused`, () => refuses(text, "c.txt", new RegExp(`^c.txt: it is ${format}`)));
  }

  it("a Word document is named, and refused", async () => {
    const path = join(scratchFolder(), "commands.docx");
    writeFileSync(path, Buffer.from("504b03041400060008000000", "hex"));
    await assert.rejects(readCommands(path), /it is a Word or Excel document.*plain text/);
  });
});

describe("what looks like YAML", () => {
  const body = "  Do:\n    data:\n      - sentences: [lights on]\n";

  it("is read from a Markdown fence", () => {
    const set = compiled(`Here it is:\n\n\`\`\`yaml\nlanguage: en\nintents:\n${body}\`\`\`\n`);
    assert.deepEqual(sentences(set), ["lights on"]);
    assert.match(set.warnings.join(), /line 1: the text outside the ``` fences is left out/);
  });

  for (const [text, message] of [
    [`language: en\nintent:\n${body}`, /line 2: the key "intents" is missing.*in place of "intent:"/],
    [`Intents:\n${body}`, /line 1: the key "intents" is missing.*in place of "Intents:"/],
    [`lists: {}\nintnets:\n${body}`, /line 2: .*in place of "intnets:"/],
    ["language: en\ndata:\n  - sentences:\n      - lights on", /line 2: .*Put it below "intents:"/],
    ["LightOn: lights on\nLightOff: lights off", /the key "intents" is missing/],
    ["commands:\n  hall:\n    - lights on", /the key "intents" is missing/],
    ['["lights on", "lights off"]', /the key "intents" is missing/],
    ["```\nlanguage: en\n```", /the key "intents" is missing/],
  ]) {
    it(`is not taken for spoken lines: ${JSON.stringify(text.slice(0, 24))}`, () => refuses(text, "c.txt", message));
  }
});

describe("a damaged file of any format", () => {
  it("compiles, or gets a message", () => {
    const samples = [
      RHASSPY,
      RHINO,
      'Title\ncommand,intent\n"go, now",Go\nstop,Stop\n',
      "1. go\n- [x] **stop**\n```\n",
    ];
    samples.push("- alias: A\n  triggers:\n    - trigger: conversation\n      command: [go]\n");
    samples.push(
      "entities:\n  - name: Lamp\n    id: light.a\nareas: [Hall]\nintents: {A: {data: [{sentences: ['{name}']}]}}",
    );
    const scrap = fc.constantFrom(
      ...'()[]{}<>|;:\\@#=-.,"$!* \n\t',
      "",
      "go",
      "1",
      "..",
      "$a",
      "<a>",
      "{a}",
      "a = <a>\n",
    );
    const holds = fc.property(
      fc.constantFrom(...samples),
      fc.nat(),
      fc.nat(6),
      scrap,
      scrap,
      (text, place, cut, a, b) => {
        const at = place % text.length;
        const pronunciations = { name: "own", text: "" };
        try {
          assert.ok(
            compiled(text.slice(0, at) + a + b + text.slice(at + cut), "c.txt", { pronunciations }).words.length > 0,
          );
        } catch (error) {
          if (!(error instanceof LifterError)) throw error;
        }
      },
    );
    fc.assert(holds, { seed: 5, numRuns: 600 });
  });

  it("is refused quickly, however long its lines are", () => {
    for (const unit of [" ", "\n", "a: ", "1.", "*a", "/* ", '"a",', "(a:", '["', "<a", "a AA ", "-", "a\n "]) {
      const started = process.cpuUsage().user;
      for (const start of ["", "[A]\n"]) assert.throws(() => compiled(`${start}${unit.repeat(60_000)}x)`), LifterError);
      assert.ok(process.cpuUsage().user - started < 4e6, JSON.stringify(unit));
    }
  });
});
