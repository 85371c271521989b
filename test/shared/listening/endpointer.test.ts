import assert from "node:assert/strict";
import fc from "fast-check";
import * as core from "../../../shared/listening/endpointer.js";

function started(frame = 0) {
  const endpointer = Object.assign(new core.Endpointer(), { shortPause: 3, patience: 6 });
  core.restartEndpointer(endpointer, frame);
  return endpointer;
}

/** The state's initial after each frame of `sound`, in which "#" is speech. */
function statesOver(sound, mayGoOn, first = 0) {
  const endpointer = started(first);
  let pause = 100;
  const states = [...sound].map((mark, at) => {
    pause = mark === "#" ? 0 : pause + 1;
    core.advanceEndpointer(endpointer, (first + at + 1) | 0, pause, mayGoOn);
    return "wspe"[endpointer.state];
  });
  return { states: states.join(""), span: [(endpointer.start - first) | 0, (endpointer.end - first) | 0] };
}

describe("the endpointer", () => {
  it("ends a whole command after the short pause, and one that may go on after its patience", () => {
    assert.deepEqual(statesOver("..##..#...", false), { states: "wwssppsppe", span: [2, 7] });
    assert.deepEqual(statesOver("..##....#......", true), { states: "wwssppppspppppe", span: [2, 9] });
  });

  it("passes over the rest of speech that was dealt with", () => {
    const endpointer = started(10);
    assert.equal(core.advanceEndpointer(endpointer, 20, 12, false), false);
    assert.equal(endpointer.state, core.ENDPOINT_WAITING);
  });

  it("does the same where the frame numbers wrap", () => {
    const sound = fc.array(fc.constantFrom("#", ".", "."), { maxLength: 40 }).map((marks) => marks.join(""));
    fc.assert(
      fc.property(sound, fc.boolean(), fc.integer({ min: 1, max: 30 }), (marks, mayGoOn, before) =>
        assert.deepEqual(statesOver(marks, mayGoOn, 2 ** 31 - before), statesOver(marks, mayGoOn)),
      ),
      { seed: 1 },
    );
  });
});
