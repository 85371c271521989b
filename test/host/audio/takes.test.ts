import assert from "node:assert/strict";
import { inspectTakes } from "../../../host/audio/takes.js";
import { buzz } from "../../support/audio.js";

const good = buzz(8000, 0.5, 30000);
const take = (path, samples, word = "go") => ({ path, words: [word], audio: { rate: 8000, samples } });
const five = ["a", "b", "c", "d", "e"].map((path) => take(path, good));
const clipped = (limit) => good.map((sample) => Math.max(-limit, Math.min(limit, 4 * sample)));

describe("inspecting takes", () => {
  it("has nothing to say of five good takes, loud or very quiet", () => {
    assert.deepEqual(inspectTakes([...five, take("quiet", buzz(8000, 0.5, 60))]), []);
  });

  for (const [what, samples, message] of [
    ["digital silence", new Int16Array(4000), /^bad: silent/],
    ["a dead microphone with an offset", good.map((_, i) => 700 + (i % 3)), /^bad: silent/],
    ["an empty file", new Int16Array(0), /^bad: silent/],
    ["a fragment", good.subarray(2000, 2400), /^bad: shorter than/],
    ["clipping at full scale", clipped(32767), /^bad: clipped/],
    ["clipping that was turned down afterwards", clipped(20000), /^bad: clipped/],
  ]) {
    it(`warns of ${what}`, () => assert.match(inspectTakes([...five, take("bad", samples)]).join("\n"), message));
  }

  it("counts the takes of each word, but not the silent ones", () => {
    const warnings = inspectTakes([...five, take("x", good, "stop"), take("y", new Int16Array(4000), "stop")]);
    assert.equal(warnings[1], 'too few takes of "stop" (1). Record at least 5 of each word.');
  });
});
