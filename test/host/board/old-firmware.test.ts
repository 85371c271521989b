// A board that still has the firmware of version 0.1.0.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packagePath } from "../../../device/package-root.js";
import { withBoard } from "../../../host/board/open-board.js";
import { verify } from "../../../host/board/verify.js";
import { frameOf, MessageParser } from "../../../host/board/wire.js";
import { withPause } from "../../../host/model/endpointer.js";
import { parseModel } from "../../../host/model/model.js";
import * as wire from "../../../shared/link/messages.js";
import { MODEL_TOO_NEW } from "../../../shared/model/reader.js";
import { VirtualBoard } from "../../../sim/virtual-board.js";
import { CREDULOUS, PATIENT, speech } from "../../support/boards.js";
import { whistled } from "../../support/core.js";
import { skipWithout } from "../../support/needs.js";

const model = parseModel(readFileSync(packagePath("test/fixtures/model-1/vts.lifter")));
const UNKNOWN_REQUEST = 63;

/** The virtual board, less its abilities, steering, reasons and format 3. Its scores differ, as its decoders did. */
function oldBoard() {
  const board = new VirtualBoard();
  const [requests, replies] = [new MessageParser(), new MessageParser()];
  const older = {
    [wire.MESSAGE_STEER]: ([, sequence]) => [UNKNOWN_REQUEST, sequence],
    [wire.MESSAGE_START]: (message) => message.with(2, message[2] & ~wire.START_EXPLAINING),
    [wire.MESSAGE_REPLY + wire.MESSAGE_HELLO]: (message) => message.slice(0, 6),
    [wire.MESSAGE_REPLY + UNKNOWN_REQUEST]: (message) => message.with(0, wire.MESSAGE_REPLY + wire.MESSAGE_STEER),
    [wire.MESSAGE_REPLY + wire.MESSAGE_MODEL_COMMIT]: (message) =>
      board.link.service.upload[4] > 2 ? message.with(2, MODEL_TOO_NEW) : message,
    [wire.MESSAGE_REPLY + wire.MESSAGE_SAMPLES]: (message) =>
      message[3] & wire.REPORT_TRACE ? message.with(8, ~message[8]) : message,
  };
  const pass = (parser, bytes, send) =>
    [...parser.parse(bytes)].forEach((message) => message && send(frameOf(older[message[0]]?.(message) ?? message)));
  return {
    name: "old",
    write: (bytes) => pass(requests, bytes, (frame) => board.write(frame)),
    listen: (listener) => board.listen({ ...listener, data: (bytes) => pass(replies, bytes, listener.data) }),
    close: () => board.close(),
  };
}

for (const [kind, deviceOf] of Object.entries({
  "a stand-in": oldBoard,
  "its own image": () => process.env.LIFTER_OLD_UF2,
})) {
  describe(`the firmware of version 0.1.0, as ${kind}`, () => {
    before(function () {
      if (!deviceOf()) skipWithout(this, "a Pico's image from version 0.1.0 (set LIFTER_OLD_UF2)");
    });

    it("listens, passes verify as far as it can, and says what it cannot do", () =>
      withBoard(deviceOf(), { ...PATIENT, ...CREDULOUS, model }, async (board) => {
        await assert.rejects(
          board.sleep(),
          /its firmware is from an earlier Lifter, and cannot switch.*flash it again/,
        );
        const heard = [...(await board.push(await whistled(["up"]))), ...(await board.finish())];
        assert.ok(heard.some(({ words }) => words.length > 0));
        const warnings = [];
        const inputs = [{ name: "speech", samples: speech.subarray(2400, 4400) }];
        assert.ok((await verify(board, model, { inputs, onWarning: (text) => warnings.push(text) })).frames > 0);
        assert.match(warnings.join(), /only its front end is compared/);
        await assert.rejects(board.load(withPause(model, { pause: 1 })), /earlier Lifter, and cannot open this model/);
      }));
  });
}
