import assert from "node:assert/strict";
import { pronouncePhrase } from "../../../../host/typed/compiling/command-set.js";
import { lookUp } from "../../../../host/typed/english/dictionary.js";
import { guessingErrors } from "../../../benchmarks/guessing.js";
import { compiled, oneIntent } from "../support.js";

const spelt = (variants) => variants.map((phones) => phones.join(" "));
const soundsOf = (set, word) => spelt(set.words.find(({ text }) => text === word).pronunciations);

describe("the dictionary", () => {
  it("gives every variant, in any case, without CMUdict's comments", () => {
    assert.deepEqual(spelt(lookUp("Tomato")), ["T AH0 M EY1 T OW2", "T AH0 M AA1 T OW2"]);
    assert.equal(spelt(lookUp("aalborg"))[0], "AO1 L B AO0 R G");
    for (const word of ["zigbee", "__proto__", "a(2)", ""]) assert.equal(lookUp(word), undefined);
  });

  it("is joined by the sounded L of almond, but not by one in a word with none", () => {
    const set = compiled("almond bomb");
    assert.deepEqual(soundsOf(set, "almond"), ["AA1 M AH0 N D", "AA1 L M AH0 N D"]);
    assert.ok(soundsOf(set, "bomb").every((sounds) => !sounds.includes("L")));
  });
});

describe("a word that the dictionary lacks", () => {
  it("is guessed, with a warning that shows the guess and the line to add", () => {
    const set = compiled("stop\nunmute");
    assert.deepEqual(soundsOf(set, "unmute"), ["AH0 N M Y UW1 T"]);
    assert.match(set.warnings[0], /^commands.txt: line 2: "unmute" is not in .* to be AH0 N M Y UW1 T\./);
    assert.deepEqual(compiled(`unmute\n${/add the line "(.*)"/.exec(set.warnings[0])[1]}`).warnings, []);
  });

  it("is guessed exactly for most words that are held out of the dictionary", () => {
    const { words, wordError, phoneError } = guessingErrors(400);
    assert.ok(words > 250 && wordError < 0.35 && phoneError < 0.09, JSON.stringify({ wordError, phoneError }));
  });

  it("is spelt out if it looks like initials", () => {
    assert.deepEqual(soundsOf(compiled("hdmi"), "hdmi"), ["EY1 CH D IY1 EH1 M AY1"]);
    assert.ok(soundsOf(compiled("ZIF"), "zif").includes("Z IY1 AY1 EH1 F"));
    assert.deepEqual(soundsOf(compiled("LED"), "led"), ["L EH1 D", "EH2 L IY2 D IY1"]);
  });

  it("needs no guess if it is the possessive of a known one", () => {
    const set = compiled("thermostat's garage's");
    assert.equal(soundsOf(set, "thermostat's")[0], "TH ER1 M AH0 S T AE2 T S");
    assert.equal(soundsOf(set, "garage's")[0], "G ER0 AA1 ZH IH0 Z");
    assert.deepEqual(set.warnings, []);
  });
});

describe("the user's own pronunciations", () => {
  it("replace the dictionary's, as phones or as other words", () => {
    const set = compiled(
      "live Sonos r2d2 küche\nlive = L AY V\nsonos = so nose\nSONOS = s ow1 n ow0 s\nR2D2 = are too\nküche = K UW1 K AH0",
    );
    assert.deepEqual(soundsOf(set, "live"), ["L AY1 V"]);
    assert.deepEqual(soundsOf(set, "sonos"), ["S OW1 N OW1 Z", "S OW1 N OW0 S"]);
    assert.deepEqual(soundsOf(set, "r2d2"), ["AA1 R T UW1"]);
    assert.deepEqual(set.warnings, []);
  });

  it("are read from YAML, and serve for plurals", () => {
    const set = oneIntent("sonoff[s]", { pronunciations: { sonoff: ["S OW1 N AO0 F", "sun off"] } });
    assert.deepEqual(soundsOf(set, "sonoffs"), ["S OW1 N AO0 F S", "S AH1 N AO1 F S"]);
  });

  it("are read in CMUdict's form, and yield to those of the command file", () => {
    const text = ";;; mine\nHUE  HH Y UW1\nHUE(2)\tY UW1 # quick\ngo G UW1\n";
    const set = compiled("go hue\ngo = G OW1", "commands.txt", { pronunciations: { name: "own.dict", text } });
    assert.deepEqual([soundsOf(set, "hue"), soundsOf(set, "go")], [["HH Y UW1", "Y UW1"], ["G OW1"]]);
  });
});

describe("pronouncePhrase", () => {
  it("gives the words in order, with numerals read out", () => {
    const words = pronouncePhrase("Hey, Unit 42!");
    assert.equal(words.map(({ text }) => text).join(" "), "hey unit forty two");
    assert.deepEqual(words[0].pronunciations, [["HH", "EY1"]]);
  });

  it("refuses a template, and a phrase of no words", () => {
    assert.throws(() => pronouncePhrase("[hey] you"), /Give plain words/);
    assert.throws(() => pronouncePhrase(" ?"), /no words to say/);
  });
});

describe("commands that sound alike", () => {
  for (const [text, warning] of [
    ["write it\nstop\nright it", /line 3: "right it" sounds the same as "write it" \(line 1\)/],
    ["ice cream\nI scream", /"i scream" sounds the same as "ice cream"/],
    ["[the] fan on\nfan (on|up)", /"fan on" .* sounds the same as "fan on"/],
    ["call pat\ncall bat", /"call bat" sounds much like "call pat"/],
    ["light on\nlights on", /"lights on" sounds much like "light on"/],
    ["lights on\nlight on", /"light on" sounds much like "lights on"/],
    ["go {1..99:a} [{1..9:b}]", /a=\d+, b=\d\).*\(.*a=\d+\)|a=\d+\).*a=\d+, b=\d\)/],
  ]) {
    it(`are found in ${JSON.stringify(text)}`, () => assert.match(compiled(text).warnings.join("\n"), warning));
  }

  it("are found among a list's values, once", () => {
    const { warnings } = oneIntent("[please] (add|get) {item} [now]", {
      lists: { item: { values: ["flour", "sugar", "flower"] } },
    });
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /item=flo\w+\) sounds the same as .*item=flo/);
  });

  it("are not found where the sounds differ or the meaning is one", () => {
    assert.deepEqual(compiled("yes\nno\nup\ndown\nleft\nright\non\noff\nstop\ngo").warnings, []);
    assert.deepEqual(compiled("(right|write) light[s] {0..100:n}").warnings, []);
  });

  it("are found among more sentences than could be listed", () => {
    const many = "(red|green|blue) ".repeat(30);
    assert.equal(compiled(`${many} pair ${many}\n${many} pear ${many}`).warnings.length, 1);
  });

  it("are counted after the first ten", () => {
    const names = "one two three four five six seven eight nine ten eleven twelve".split(" ");
    const { warnings } = compiled(names.flatMap((name) => [`${name} sea`, `${name} see`]).join("\n"));
    assert.equal(warnings.length, 11);
    assert.match(warnings[10], /2 more pairs sound alike/);
  });
});
