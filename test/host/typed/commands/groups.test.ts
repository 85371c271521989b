import assert from "node:assert/strict";
import { parseCommands } from "../../../../host/typed/compiling/command-set.js";

const intent = (name, groups) => `  ${name}:\n    groups: ${groups}\n    data: [{ sentences: [${name}] }]\n`;

describe("groups in a command file", () => {
  it("are named under each intent in YAML", () => {
    const text = `intents:\n${intent("yes", "answers")}${intent("stop", "[cooking, answers]")}${intent("go", "")}`;
    assert.deepEqual(parseCommands(text, "a.yaml").groups, [
      { name: "answers", intents: ["yes", "stop"] },
      { name: "cooking", intents: ["stop"] },
    ]);
  });

  it("head the lines of a text file", () => {
    const { groups, intents } = parseCommands("help\n@answers\nyes\n@cooking, answers\nstop\n@\ngo", "a.txt");
    assert.deepEqual(intents, ["help", "yes", "stop", "go"]);
    assert.deepEqual(groups, [
      { name: "answers", intents: ["yes", "stop"] },
      { name: "cooking", intents: ["stop"] },
    ]);
  });

  it("cannot share an intent's name", () => {
    assert.throws(() => parseCommands("stop\n@stop\nhalt", "a.txt"), /line 3: "stop" names both a group and an intent/);
  });
});

describe("a wake phrase", () => {
  it("is pronounced as the command file says", () => {
    const { phrases } = parseCommands("nabu = N AE1 B OW0\nlights on", "a.txt", { phrases: ["okay nabu"] });
    assert.deepEqual(phrases[0][1], { text: "nabu", pronunciations: [["N", "AE1", "B", "OW0"]] });
  });
});
