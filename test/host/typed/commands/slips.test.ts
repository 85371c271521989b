import assert from "node:assert/strict";
import { compiled, sentences, slotsOf } from "../support.js";

const withList = (values) =>
  compiled(
    `intents:\n  Do:\n    data:\n      - sentences: ["use {a}"]\nlists:\n  a:\n    values:\n${values}`,
    "c.yaml",
  );

describe("a slip of the template syntax", () => {
  for (const [text, cure] of [
    ["volume (1-60)", "{1..60:number}"],
    ["volume [1..60]", "{1..60:number}"],
    ["volume 1..60", "{1..60:number}"],
    ["volume (0..100)", "{0..100:number}"],
    ["wait {1-60:n}", "{1..60:n}"],
    ["light the {kitchen|bedroom}", "(kitchen|bedroom)"],
    ["light the <kitchen|bedroom>", "(kitchen|bedroom)"],
    ["light the $room", "{room}"],
    ["lights on -> LIGHT_ON", 'the columns "command" and "intent"'],
  ]) {
    it(`is refused with the right form: ${text}`, () => {
      assert.throws(
        () => compiled(`stop\n${text}`),
        ({ problem, cure: given }) => problem.startsWith("line 2") && given.includes(cure),
      );
    });
  }

  for (const [text, cure] of [
    ["turn on/off the light", "(on|off)"],
    ["turn (on/off) the light", "(on|off)"],
    ["turn (on, off) the light", "(on|off)"],
    ["turn (on or off) the light", "(on|off)"],
    ["open [the, a] door", "[the|a]"],
    ["turn on|off the light", '"turn (on|off) the light"'],
    ["dim the light(s)", "light[s]"],
    ["volume 1-10", "{1..10:number}"],
    ["volume-", '"volume minus"'],
    ["lights on, lights off, open the door", "its own line"],
    ["lights on; lights off", "its own line"],
    ["lights on = LIGHT_ON", 'the columns "command" and "intent"'],
    ["halt = cease", "(halt|cease)"],
    ["stop = halt", "(stop|halt)"],
    ["sonos = S OW1 N OW0 S", "is not used"],
    ["#1 on", "is taken for a comment"],
    ["press the # key", "is taken for a comment"],
  ]) {
    it(`gets a warning with the right form: ${text}`, () => {
      const { warnings } = compiled(`stop\n${text}`);
      assert.ok(
        warnings.some((warning) => warning.includes("line 2: ") && warning.includes(cure)),
        warnings.join("\n"),
      );
    });
  }

  it("is caught in YAML's sentences and values too", () => {
    assert.match(withList("      - on/off").warnings[0], /line 8: .*\(on\|off\)/);
    assert.throws(() => withList("      - 1..60"), /line 8: .*\{1\.\.60:number\}/);
  });

  it("is not seen where there is none", () => {
    const text =
      "A/C on\n(up|down) {1..5:n}\nyes|no\nhello, world\nwi-fi off\nwake me at 7:30\nstop # at once\nlive = L AY1 V\ngo live";
    assert.deepEqual(compiled(text).warnings, []);
  });

  it("is no warning for a pronunciation that only the wake phrase uses", () => {
    assert.deepEqual(compiled("stop\nnabu = N AA1 B UW0", "c.txt", { phrases: ["okay nabu"] }).warnings, []);
  });
});

describe("a YAML value", () => {
  it("is kept as it was typed", () => {
    const outs = { red: "#ff0000", bond: "007", old: "1.10", hex: "0x1F", half: "0.5", whole: "2.0", lit: "true" };
    const set = withList(
      Object.entries(outs)
        .map(([name, out]) => `      - in: ${name}\n        out: ${out}\n`)
        .join(""),
    );
    const values = Object.keys(outs).map((name) => slotsOf(set, `use ${name}`)[0].a);
    assert.deepEqual(values, ["#ff0000", "007", "1.10", "0x1F", 0.5, 2, true]);
  });

  it("gets a warning where YAML drops it", () => {
    assert.match(withList("      - channel #1").warnings[0], /line 8: "#1" is taken for a comment/);
    assert.match(withList("      - in: red\n        out:").warnings[0], /line 9: "out" is empty/);
  });
});

describe("what is written is said as people say it", () => {
  for (const [text, said, never] of [
    ["wait 30s", "wait thirty seconds"],
    ["play 80s music", "play eighties music"],
    ["wait 5 min", "wait five minutes"],
    ["wait {1..3:n} hrs", "wait two hours"],
    ["wait {1..3:n}s", "wait one second"],
    ["add 250ml", "add two hundred fifty milliliters"],
    ["go 50 km/h", "go fifty kilometers per hour"],
    ["set to min", "set to min", "set to minutes"],
    ["volume -", "volume minus", "volume"],
    ["volume (+|-)", "volume minus", "volume"],
    ["lights - hall", "lights hall", "lights minus hall"],
    ["1/8", "an eighth", "one eight"],
    ["3/16 inch", "three sixteenths inch"],
    ["add 1 1/2 cups", "add one and a half cups"],
    ["open 24/7", "open twenty four seven"],
    ["play No. 5", "play number five", "play no five"],
    ["pay $2.50", "pay two fifty"],
    ["pay $2.50", "pay two dollars and fifty cents"],
    ["pay £0.05", "pay five pence"],
  ]) {
    it(`${text} as "${said}"`, () => {
      const set = compiled(text);
      assert.ok(sentences(set).includes(said) && !sentences(set).includes(never), sentences(set).join("\n"));
      assert.deepEqual(set.warnings, []);
    });
  }

  it("capitals may be initials, unless the whole line has them", () => {
    const ways = (text) =>
      compiled(text)
        .words.find((word) => word.text === "ups")
        .pronunciations.map((phones) => phones.join(" "));
    assert.ok(ways("check the UPS").includes("Y UW1 P IY1 EH1 S"));
    assert.deepEqual(ways("COUNT PUSH UPS"), ways("count push ups"));
  });

  it("another language gets the advice to record it", () => {
    for (const text of [
      "allume la lumière\néteins la lumière",
      "ouvre la porte",
      "Licht an\nLicht aus",
      "enciende la luz",
    ]) {
      assert.match(compiled(text).warnings[0], /do not look like English.*--takes/, text);
    }
    assert.doesNotMatch(
      compiled("play la bamba on the sonos in the den\nstop the music").warnings.join(),
      /look like English/,
    );
  });
});
