import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parseCommands } from "../../../../host/typed/compiling/command-set.js";
import { Grammar } from "../../../../host/typed/compiling/grammar.js";
import { addRivals } from "../../../../host/typed/compiling/rivals.js";
import { pronounceText } from "../../../../host/typed/english/phones.js";
import { lifter, scratchFolder } from "../../../support/cli.js";

/** Every path of a grammar with its rivals: its phones, whether it is a rival, and whether it is known to be complete. */
function pathsOf(text, unasked = true) {
  const set = parseCommands(text, "commands.txt");
  const grammar = new Grammar(set);
  addRivals(grammar, set.rivals, unasked);
  const { arcs } = grammar.parts[0].graph;
  const from = (state, path) =>
    arcs[state].length === 0
      ? [path]
      : arcs[state].flatMap(({ label, to }) => from(to, [...path, grammar.labels[label]]));
  return from(0, []).map((labels) => ({
    sound: labels.flatMap(({ pronunciations }) => pronunciations[0] ?? []).join(),
    rivals: labels.filter(({ rivalCost }) => rivalCost).length,
    complete: labels.at(-1).complete,
  }));
}

const soundOf = (text) => pronounceText(text)[0].join();
const pathFor = (commands, said) => pathsOf(commands).find(({ sound }) => sound === soundOf(said));
const isRival = (commands, said) => pathFor(commands, said)?.rivals > 0;

describe("rivals", () => {
  for (const [commands, said] of [
    ["unlock the front door", "lock the front door"],
    ["lock the door", "unlock the door"],
    ["start cleaning", "stop cleaning"],
    ["start the oven", "don't start the oven"],
    ["add {1..30:n} minutes", "add fifty minutes"],
    ["lights on", "nights on"],
    ["turn on the light\nturn off the fan", "turn off the light"],
    ["open the door\n! open the drawer slowly", "open the drawer slowly"],
  ]) {
    it(`of ${JSON.stringify(commands)} include "${said}"`, () => assert.ok(isRival(commands, said)));
  }

  it("leave the commands as they are, and never say one with a single change", () => {
    const word = fc.constantFrom("on", "off", "start", "stop", "light", "night", "fifty", "fifteen", "never");
    const line = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(" "));
    fc.assert(
      fc.property(fc.uniqueArray(line, { minLength: 1, maxLength: 6 }), line, (lines, own) => {
        const paths = pathsOf([...lines, `! ${own}`].join("\n"));
        const sounds = (rivals) => paths.filter((path) => path.rivals === rivals).map(({ sound }) => sound);
        assert.deepEqual(sounds(0).sort(), lines.map(soundOf).sort());
        assert.deepEqual(
          sounds(1).filter((sound) => sounds(0).includes(sound)),
          [],
        );
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it("can be switched off, which keeps the user's own", () => {
    const rivals = pathsOf("start the oven\n! heat the oven", false).filter((path) => path.rivals);
    assert.deepEqual(
      rivals.map(({ sound }) => sound),
      [soundOf("heat the oven")],
    );
  });

  it("are listed by compile, a wake phrase's too", () => {
    const [commands, output] = ["commands.txt", "m.lifter"].map((name) => join(scratchFolder(), name));
    writeFileSync(commands, "start cleaning");
    const listed = (...flags) => lifter(["compile", commands, "-o", output, "--list-rivals", ...flags]).stdout;
    const rows = listed("--wake", "hey alexa").split("\n");
    for (const row of ["opposite\tstop\tstart", "negation\tdon't\t", "part\talexa\they alexa"])
      assert.ok(rows.includes(row), row);
    assert.equal(listed("--no-rivals"), "");
  });
});

describe("the end of a command", () => {
  it("waits only where more words could change the meaning", () => {
    const commands = "lights\nlights on\nstop [the music]\nwait {1..30:n} [more]";
    const waits = (said) => !pathsOf(commands, false).find(({ sound }) => sound === soundOf(said)).complete;
    assert.deepEqual(["lights", "lights on", "stop", "wait twenty", "wait ten"].map(waits), [
      true,
      false,
      false,
      true,
      false,
    ]);
  });
});
