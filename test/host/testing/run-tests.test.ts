import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeWav } from "../../../host/audio/write-wav.js";
import { saveModel } from "../../../host/model/model.js";
import { Expectations, faultOf } from "../../../host/testing/expectation.js";
import { junitXml } from "../../../host/testing/junit.js";
import { runTests } from "../../../host/testing/run-tests.js";
import { useBoard } from "../../../host/testing/test-board.js";
import { compile } from "../../../host/typed/compiling/compile.js";
import { digits } from "../../support/boards.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { HOOD } from "../../support/conversation.js";
import { needPrograms } from "../../support/needs.js";
import { KITCHEN, RATE, scene, typedModel } from "../../support/typed.js";

describe("what a sentence means", () => {
  const small = { network: "small" };
  const light = (state, room) => ({ intent: "setLight", slots: { state, room } });

  it("is its intent and slots, however it is written", async () => {
    const reader = new Expectations(await typedModel(KITCHEN, { ...small, wake: ["hey", "hey computer"] }));
    const timer = { intent: "setTimer", slots: { minutes: 245 } };
    for (const [sentence, reading] of [
      ["Switch off the living room lights.", [light(false, "lounge")]],
      ["make it dark", [{ intent: "setLight", slots: { state: false } }]],
      ["set a timer for 245 minutes", [timer]],
      ["Hey computer, set a timer for two hundred and forty-five minutes", [{ wakePhrase: "hey computer" }, timer]],
      ["turn on the kitchen light, turn off the bedroom light", [light(true, "kitchen"), light(false, "bedroom")]],
      ["", []],
    ]) {
      assert.deepEqual(reader.of(sentence).reports, reading, sentence);
    }
    assert.throws(() => reader.of("turn on the kitchin light"), /"kitchin" cannot follow .* The nearest is "kitchen"/);
    for (const sentence of ["turn on the kitchen", "set a timer for 301 minutes"])
      assert.throws(() => reader.of(sentence), /Check it against the command file/);
  });

  it("is never a rival's, and leaves out courtesies", async () => {
    const reader = new Expectations(await typedModel("start the oven", small));
    assert.deepEqual(reader.of("please start the oven").reports, [{ intent: "start the oven", slots: {} }]);
    assert.throws(() => reader.of("stop the oven"), /no command starts with "stop"/);
  });

  it("is its words or its wake phrases, for a model without intents", async () => {
    assert.deepEqual(new Expectations(digits).of("Four one.").reports, [{ word: "four" }, { word: "one" }]);
    const reader = new Expectations(await compile(undefined, { ...small, wake: ["alexa", "hey computer"] }));
    assert.deepEqual(reader.of("hey computer").reports, [{ wakePhrase: "hey computer" }]);
  });

  it("tells missed, wrong and false apart", () => {
    const [woke, on, off] = [{ wakePhrase: "hey" }, light(true, "hall"), light(false, "hall")];
    const [four, one] = [{ word: "four" }, { word: "one" }];
    for (const [expected, heard, fault] of [
      [[on], [woke, on], undefined],
      [[on], [], "missed"],
      [[woke, on], [woke], "missed"],
      [[on], [off], "wrong"],
      [[four, one], [one], "wrong"],
      [[on], [on, off], "false"],
      [[], [woke], "false"],
    ]) {
      assert.equal(faultOf({ reports: expected }, heard), fault, JSON.stringify([expected, heard]));
    }
  });
});

describe("lifter test", () => {
  const cwd = scratchFolder();
  const RIGHT = ["three.wav\tset the fan to 3", "woken.wav\tcomputer, clean the filter", "talk.wav\t", "three.wav"];
  let model;
  before(async function () {
    needPrograms(this, "flite");
    model = await typedModel(HOOD, { wake: "computer" });
    await saveModel(join(cwd, "hood.lifter"), model);
    for (const [name, text] of Object.entries({
      three: "set the fan to three",
      woken: "computer clean the filter",
      talk: "what a lovely morning",
    })) {
      await writeWav(join(cwd, `${name}.wav`), { rate: RATE, samples: await scene(0.3, text, 0.3) });
    }
  });

  const manifestOf = (rows) => (writeFileSync(join(cwd, "tests.tsv"), rows.join("\n")), join(cwd, "tests.tsv"));
  const command = (rows, ...flags) => lifter(["test", manifestOf(rows), "-m", "hood.lifter", ...flags], { cwd });
  const resultsOf = async (rows, options) =>
    (await runTests(model, manifestOf(rows), options)).rows.map(({ result }) => result);

  it("passes when every row is right", () => {
    const { status, stdout, stderr } = command(RIGHT);
    assert.deepEqual([status, stdout], [0, "passed: 4 of 4 right, 0 missed, 0 wrong, 0 false\n"], stderr);
  });

  for (const [fault, row, message] of [
    [
      "wrong",
      "three.wav\tset the fan to two",
      /^three\.wav\twrong\texpected setFan\(speed=2\), heard setFan\(speed=3\)\n/,
    ],
    ["missed", "talk.wav\tyes please", /^talk\.wav\tmissed\texpected confirm, heard nothing \(/],
    ["false", "woken.wav\t", /^woken\.wav\tfalse\texpected nothing, heard \[computer\] cleanFilter\n/],
  ]) {
    it(`fails on a ${fault} report, unless that kind's own limit allows it`, async () => {
      const others = ["missed", "wrong", "false"].filter((other) => other !== fault).map((other) => `--max-${other}=9`);
      const { status, stdout } = command([RIGHT[0], row], ...others, "--junit", "results.xml");
      assert.equal(status, 1);
      assert.match(stdout, message);
      assert.match(stdout, new RegExp(`\nFAILED: 1 of 2 right.* 1 ${fault}`));
      assert.match(
        readFileSync(join(cwd, "results.xml"), "utf8"),
        new RegExp(`tests="2" failures="1"[^]*type="${fault}"`),
      );
      const passes = async (limit) =>
        (await runTests(model, manifestOf([RIGHT[0], row]), { limits: { [fault]: limit } })).passed;
      assert.deepEqual([await passes(1), await passes("50%"), await passes("49%")], [true, true, false]);
    });
  }

  it("steers, on a board too", async () => {
    assert.deepEqual(await resultsOf(RIGHT, { device: "virtual", intents: "cleanFilter" }), Array(4).fill("right"));
    assert.deepEqual(await resultsOf([RIGHT[3]], { awake: true }), ["false"]);
    assert.deepEqual(await resultsOf(RIGHT, { pushToTalk: true }), ["right", "right", "right", "false"]);
  });

  it("adds noise and a room", async () => {
    assert.deepEqual(await resultsOf([RIGHT[0]], { noise: "pink", snr: 30, distance: 0.2 }), ["right"]);
    assert.deepEqual(await resultsOf([RIGHT[0]], { noise: "white", snr: -30 }), ["missed"]);
  });

  it("fails on a recording that cannot be read, and on a sentence that is no command", async () => {
    const run = await runTests(model, manifestOf([RIGHT[0], "gone.wav\t"]), {
      limits: { missed: 9, wrong: 9, false: 9 },
    });
    assert.deepEqual([run.passed, run.rows[1].result], [false, "error"]);
    const { status, stderr } = command([RIGHT[0], "talk.wav\tclean the filtre"]);
    assert.equal(status, 1);
    assert.match(
      stderr,
      /^lifter: \S+tests\.tsv: the model cannot hear .*\n {2}talk\.wav: .*The nearest is "filter"\.\n$/,
    );
  });

  it("keeps text as text in its XML, and does not fail there what a limit allows", () => {
    const row = { name: '<a>&"\x1b.wav', sentence: "]]>", result: "missed", message: "<b>]]>", seconds: 0 };
    const xmlAt = (allowed) => junitXml({ rows: [row], faults: { missed: { count: 1, allowed } } }, "t");
    assert.match(xmlAt(0), /name="&lt;a>&amp;&quot;\.wav: \]\]>"[^]*<failure message="&lt;b>/);
    assert.match(xmlAt(1), /failures="0"[^]*<skipped/);
  });

  describe("in mocha", () => {
    const rig = useBoard({ model: join(cwd, "hood.lifter"), device: "sim", listening: true });

    it("gives intents and slots, and compares them with a sentence", async () => {
      assert.equal((await rig.utterances(join(cwd, "woken.wav"))).at(-1).intent, "cleanFilter");
      await rig.assertUnderstands(join(cwd, "three.wav"), "set the fan to 3");
      await assert.rejects(
        rig.assertUnderstands(join(cwd, "three.wav"), "set the fan to 4"),
        /heard setFan\(speed=3\)/,
      );
    });
  });
});
