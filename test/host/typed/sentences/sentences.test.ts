import assert from "node:assert/strict";
import { join } from "node:path";
import { packagePath } from "../../../../device/package-root.js";
import { loadModel, saveModel } from "../../../../host/model/model.js";
import { exampleSentences } from "../../../../host/typed/sentences/examples.js";
import { understand } from "../../../../host/typed/sentences/understand.js";
import { lifter, scratchFolder } from "../../../support/cli.js";
import { KITCHEN, typedModel } from "../../../support/typed.js";
import { compiled, meanings } from "../support.js";

const byText = (a, b) => (a.text < b.text ? -1 : 1);

describe("what a model accepts", () => {
  let model;
  before(async () => (model = await typedModel(`${KITCHEN}rivals: [make it darker]\n`, { wake: "hey computer" })));

  it("is, read back from its bytes, just what its file allows, and no rival", () => {
    assert.deepEqual(exampleSentences(model, 5000).sort(byText), meanings(compiled(KITCHEN)).sort(byText));
  });

  it("is shown by each intent first", () => {
    assert.deepEqual(
      exampleSentences(model, 2).map(({ intent }) => intent),
      ["setLight", "setTimer"],
    );
  });

  it("can be tried with text as people type it", () => {
    const timer = { understood: true, wakes: false, text: "set a timer for forty five minutes", intent: "setTimer" };
    assert.deepEqual(understand(model, " Set a timer for 45 min. "), { ...timer, slots: { minutes: 45 } });
    assert.deepEqual(understand(model, "Hey computer!"), { understood: true, wakes: true, text: "hey computer" });
    assert.deepEqual(understand(model, "hey computer, make it dark").slots, { state: false });
  });

  for (const [text, why] of [
    ["turn on the garage light", /^"garage" cannot follow "turn on the": only "kitchen", "bedroom" or "living" can$/],
    ["set a timer for 400 minutes", /^"400" cannot follow/],
    ["turn on", /is not a whole command: "the" must follow/],
    ["make it dark now", /the command ends there/],
    ["make it darker", /^"darker" cannot follow/],
    ["don't make it dark", /^no command starts with "don't"/],
    ["?", /no words/],
  ]) {
    it(`is not "${text}", and it says why`, () => assert.match(understand(model, text).why, why));
  }

  it("may have courtesies round it, if it came from a list", async () => {
    assert.equal(understand(await typedModel("lights on"), "Could you, please, lights on? Thanks").intent, "lights on");
    assert.equal(understand(model, "please make it dark").understood, false);
  });

  it("is known of a whole-word model, and of one from the last release", async () => {
    assert.equal(understand(await loadModel(), "One, two").text, "one two");
    assert.match(understand(await loadModel(), "one eleven").why, /"eleven" is not one of its words/);
    const old = await loadModel(packagePath("test/fixtures/model-2/typed.lifter"));
    const [example] = exampleSentences(old, 1);
    assert.equal(understand(old, example.text).intent, example.intent);
  });

  it("is listed and tried by lifter inspect", async () => {
    const path = join(scratchFolder(), "m.lifter");
    await saveModel(path, model);
    assert.match(lifter(["inspect", path]).stdout, /^accepts +make it dark +setLight {2}state=false$/m);
    const { status, stdout } = lifter(["inspect", path, "--try", "Turn on the living room light", "--try", "turn up"]);
    assert.match(
      stdout,
      /^yes {2}turn on the living room light {2}setLight {2}state=true {2}room=lounge\nno {3}"up" cannot/,
    );
    assert.equal(status, 1);
  });
});
