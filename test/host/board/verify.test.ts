import assert from "node:assert/strict";
import { join } from "node:path";
import { writeWav } from "../../../host/audio/write-wav.js";
import { withBoard } from "../../../host/board/open-board.js";
import { builtInInputs, MismatchError, verify } from "../../../host/board/verify.js";
import { VirtualBoard } from "../../../sim/virtual-board.js";
import { digits, RATE, speech } from "../../support/boards.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { boardOnPort, lifterAside } from "../../support/ports.js";

const inputs = [{ name: "clip", samples: speech.subarray(0, RATE) }];

/** A board on which `spoil` runs once, when the frame before `frame` is complete, in the nth input that it is given. */
function spoiled(frame, spoil, nthInput = 1) {
  const board = new VirtualBoard({ resident: digits.bytes });
  let [inputsSeen, lastCount] = [0, 0];
  const listen = board.listen.bind(board);
  board.listen = (listener) =>
    listen({
      ...listener,
      data(bytes) {
        const { recognizer } = board.link.service;
        const count = recognizer.meter.frames;
        if (count !== lastCount && count === frame && ++inputsSeen === nthInput) spoil(recognizer);
        lastCount = count;
        listener.data(bytes);
      },
    });
  return board;
}

async function failure(device) {
  const error = await withBoard(device, {}, (board) => verify(board, digits, { inputs })).then(assert.fail, (e) => e);
  assert.ok(error instanceof MismatchError, error.stack);
  return error;
}

describe("verify", () => {
  const hop = digits.frontEnd.hop;

  it("has built-in inputs that reach the limits", () => {
    const [words, silence, square, offset] = builtInInputs(16000).map(({ samples }) => [...new Set(samples)]);
    assert.ok(Math.max(...words) > 4000 && Math.max(...words) < 32767);
    assert.deepEqual(silence, [0]);
    assert.deepEqual(square, [-32768, 32767]);
    assert.ok(Math.min(...offset) > 20000);
  });

  it("passes a faithful board, and counts what it compared", async () => {
    const found = await withBoard("virtual", {}, (board) => verify(board, digits));
    assert.equal(found.inputs, 4);
    assert.ok(found.frames > 3 * 400 && found.words > 0);
  });

  const arrays = {
    spectrum: (recognizer) => [recognizer.frontEnd, "logMel"],
    scores: (recognizer) => [recognizer.wholeWord.search.trellis, "scores"],
  };
  for (const [stage, find] of Object.entries(arrays)) {
    it(`names the frame and the stage when the lowest bit of one value of the ${stage} differs`, async () => {
      const misread = (recognizer) => {
        const [record, field] = find(recognizer);
        record[field] = new Proxy(record[field], {
          get: (values, key) => (key === "3" ? values[key] ^ 1 : values[key]),
          set: (values, key, value) => ((values[key] = value), true),
        });
      };
      const error = await failure(spoiled(57, misread));
      assert.deepEqual([error.input, error.frame, error.stage], ["clip", 57, stage]);
    });
  }

  it("covers listening with kept state", async () => {
    const error = await failure(spoiled(20, ({ meter }) => (meter.clipped ^= 1), 3));
    assert.match(error.message, /stage counters, of clip \(listening, with kept state\)/);
  });

  it("does not pass on input too short to compare", async () => {
    const tiny = [{ name: "tiny", samples: new Int16Array(hop) }];
    const wordless = (board) => verify(board, digits, { inputs: tiny });
    await assert.rejects(withBoard("virtual", {}, wordless), /shorter than one frame/);
  });

  it("exits 0 or 1 as a command, and says which frame", async function () {
    needPrograms(this, "socat");
    const path = join(scratchFolder(), "clip.wav");
    await writeWav(path, { rate: RATE, samples: inputs[0].samples });
    const passed = lifter(["verify", "--device", "virtual", path]);
    assert.match(passed.stdout, /^virtual matches the simulator with \S+: \d+ frames/);
    assert.equal(passed.status, 0);
    const far = await boardOnPort(spoiled(50, ({ frontEnd }) => (frontEnd.framer.dc ^= 1 << 22)));
    const failed = await lifterAside(["verify", "--device", far.port, path]).finally(far.stop);
    assert.match(failed.stderr, /differs from the simulator at frame 50, stage spectrum, of \S+clip\.wav/);
    assert.deepEqual([failed.status, failed.stdout], [1, ""]);
  });
});
