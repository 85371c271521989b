import assert from "node:assert/strict";
import { builtInInputs } from "../../host/board/verify.js";
import { METHODS, openBoard, readAudio, readDataset, verify } from "../../host/index.js";
import { smallModel, smallTakes } from "../support/models.js";
import { corpusPath, needCorpus, needPrograms } from "../support/needs.js";

describe("every method, on an emulated Cortex-M4", () => {
  let board, inputs;
  before(async function () {
    needPrograms(this, "qemu-system-arm", "arm-none-eabi-gcc");
    needCorpus(this);
    const [{ path }] = await readDataset(corpusPath("digits/train.tsv"));
    const [, silence, square, offset] = builtInInputs(8000);
    inputs = [
      { name: "a word of the model's", samples: (await smallTakes())[0].audio.samples },
      { name: "real speech", samples: (await readAudio(path)).samples },
      { ...silence, samples: silence.samples.subarray(0, 1200) },
      { ...square, samples: square.samples.subarray(2400) },
      { ...offset, samples: offset.samples.subarray(2400, 4800) },
    ];
    board = await openBoard("qemu");
  });
  after(() => board?.close());

  for (const { name } of METHODS) {
    it(`${name} matches the simulator on speech, silence, square waves and a DC offset`, async () => {
      const { frames, words } = await verify(board, await smallModel(name), { inputs });
      assert.ok(frames > 400 && words > 0);
    });
  }
});
