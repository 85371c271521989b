import fc from "fast-check";
import { Arena } from "../../../shared/runtime/arena.js";
import {
  addFrame,
  bindHistory,
  History,
  observeWithDeltas,
  restartHistory,
} from "../../../shared/whole-word/history.js";
import { assertClose } from "../../support/core.js";
import { range } from "../../support/equations.js";

describe("deltas", () => {
  it("are the regression over two frames each side, taken twice, at the edges and across the counter's wrap", () => {
    const track = fc.array(fc.integer({ min: -4000, max: 4000 }), { minLength: 1, maxLength: 16 });
    fc.assert(
      fc.property(track, fc.constantFrom(0, 2 ** 31 - 5, -3), (values, first) => {
        const history = new History();
        bindHistory(history, Object.assign(new Arena(), { memory: new Uint8Array(1024) }), 16, 13);
        restartHistory(history, first);
        for (const value of values) history.vectors[addFrame(history) + 5] = value;
        const cepstrum = (at) => values[Math.max(0, Math.min(values.length - 1, at))];
        const slope = (of) => (at) => (of(at + 1) - of(at - 1) + 2 * (of(at + 2) - of(at - 2))) / 10;
        const observation = new Int16Array(40);
        for (const at of range(values.length)) {
          observeWithDeltas(history, (first + at) | 0, observation);
          assertClose(
            [5, 18, 31].map((i) => observation[i]),
            [cepstrum(at), 4 * slope(cepstrum)(at), 8 * slope(slope(cepstrum))(at)],
            1.1,
          );
        }
      }),
      { seed: 1 },
    );
  });
});
