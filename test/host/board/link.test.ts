import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { BoardLostError } from "../../../host/board/errors.js";
import { LinkClient } from "../../../host/board/link-client.js";
import { listen, unwrapCounters } from "../../../host/board/listen.js";
import { SimulatedBoard } from "../../../host/board/simulated-board.js";
import { frameOf, MessageParser } from "../../../host/board/wire.js";
import * as wire from "../../../shared/link/messages.js";
import { serveByte } from "../../../shared/link/server.js";
import { MODEL_DAMAGED, MODEL_TRUNCATED } from "../../../shared/model/reader.js";
import { FaultyLine } from "../../../sim/faulty-line.js";
import { VirtualBoard } from "../../../sim/virtual-board.js";
import { collect, CREDULOUS, digits, linkedBoard, speech, transcript } from "../../support/boards.js";

const resident = { resident: digits.bytes };

/** A transport that shows each write and each arrival to a function, which passes on what it likes. */
function tap(line, { out = (bytes, pass) => pass(bytes), back = (bytes, pass) => pass(bytes) }) {
  return {
    name: "tapped",
    write: (bytes) => out(bytes, (passed) => line.write(passed)),
    listen: (listener) => line.listen({ ...listener, data: (bytes) => back(bytes, listener.data) }),
    close: () => line.close(),
  };
}

/** Sends one message straight to the board's code, and returns its replies. */
function exchange(board, message) {
  const parser = new MessageParser();
  return [...frameOf(message)].flatMap((byte) => parser.parse(board.link.line.slice(0, serveByte(board.link, byte))));
}

describe("the link", () => {
  const short = speech.subarray(0, 1500);
  let expected, expectedShort;
  before(async () => {
    expected = await transcript(new SimulatedBoard(), digits, speech);
    expectedShort = await transcript(new SimulatedBoard(), digits, short);
    assert.ok(expected.utterances.some(({ words }) => words.length > 0));
  });

  it("gives the simulator's results on a clean line, with nothing sent twice", async () => {
    const board = await linkedBoard(new VirtualBoard());
    assert.deepEqual(await transcript(board, digits, speech), expected);
    assert.equal(board.link.resent, 0);
  });

  for (const seed of [1, 2, 3]) {
    it(`gives the same with 1 byte in 1,000 dropped, flipped or doubled (seed ${seed})`, async () => {
      const virtual = new VirtualBoard();
      const line = new FaultyLine(virtual, { rate: 0.001, largestPiece: 40, seed });
      const board = await linkedBoard(line);
      assert.deepEqual(await transcript(board, digits, speech), expected);
      assert.ok(line.damaged > 50 && board.link.resent > 50);
      assert.ok(virtual.mostWaiting <= 1024);
    });
  }

  it("gives the same with messages split at every position", async () => {
    const split = (at) => (bytes, pass) => [bytes.subarray(0, at), bytes.subarray(at)].forEach((part) => pass(part));
    const virtual = new VirtualBoard({ ...resident, uploadBytes: 0 });
    const tiny = speech.subarray(3600, 4000);
    const expectedTiny = await transcript(new SimulatedBoard(), digits, tiny);
    let at = 0;
    const either = (bytes, pass) => split(at)(bytes, pass);
    const board = await linkedBoard(tap(virtual, { out: either, back: either }));
    for (; at <= wire.LINK_REQUEST_BYTES; at++) {
      assert.deepEqual(await transcript(board, digits, tiny), expectedTiny);
    }
    const byByte = await linkedBoard(new FaultyLine(virtual, { largestPiece: 1 }));
    assert.deepEqual(await transcript(byByte, digits, speech), expected);
    assert.equal(board.link.resent + byByte.link.resent, 0);
  });

  it("applies nothing twice when whole frames are repeated, or replies are lost", async () => {
    let count = 0;
    const out = (bytes, pass) => [bytes, bytes].slice(count % 2).forEach((copy) => pass(copy));
    const back = (bytes, pass) => ++count % 7 === 0 || pass(bytes);
    const board = await linkedBoard(tap(new VirtualBoard(resident), { out, back }));
    assert.deepEqual(await transcript(board, digits, short), expectedShort);
  });

  it("stays within the board's buffer while the board is too busy to read", async () => {
    const virtual = new VirtualBoard(resident);
    const board = await linkedBoard(virtual);
    await board.load(digits, CREDULOUS);
    virtual.stall();
    const pushed = board.push(speech);
    await sleep(700);
    virtual.resume();
    assert.deepEqual([...(await pushed), ...(await board.finish())], expected.utterances);
    assert.ok(virtual.mostWaiting > 512 && virtual.mostWaiting <= 1024, `${virtual.mostWaiting} bytes waited`);
    assert.equal(board.link.resent, 0);
  });

  describe("handshake", () => {
    it("outlasts a reset on opening, and boot chatter", async () => {
      const virtual = new VirtualBoard(resident);
      virtual.stall();
      const opening = linkedBoard(virtual);
      virtual.chatter("ets Jul 29 2019\r\n\xff\x00\x03rst:0x1 (POWERON_RESET)\x00\x00boot");
      await sleep(400);
      virtual.reset();
      virtual.resume();
      assert.deepEqual(await transcript(await opening, digits, short), expectedShort);
    });

    it("takes over from a host that left in mid-frame", async () => {
      const virtual = new VirtualBoard(resident);
      await transcript(await linkedBoard(virtual), digits, short.subarray(0, 500));
      virtual.write(frameOf([wire.MESSAGE_POLL, 9]).subarray(0, 5));
      assert.deepEqual(await transcript(await linkedBoard(virtual), digits, short), expectedShort);
    });

    it("names both versions when they differ", async () => {
      const parser = new MessageParser();
      let listener;
      const newer = {
        name: "newer",
        listen: (given) => (listener = given),
        write: (bytes) => parser.parse(bytes).forEach((hello) => hello && listener.data(frameOf([64, hello[1], 7]))),
      };
      await assert.rejects(LinkClient.open(newer), /version 7 of the link, and this Lifter version 1\. Deploy/);
    });

    it("gets no session from the board for a host of another version", () => {
      const virtual = new VirtualBoard();
      assert.deepEqual(exchange(virtual, [wire.MESSAGE_HELLO, 55, 2]), [[64, 55, 1, 1024, 0, 0, 3]]);
      assert.deepEqual(exchange(virtual, [wire.MESSAGE_PROBE, 3]), [[65, 3, wire.LINK_NO_SESSION]]);
    });

    it("is not fooled by a line that echoes", async () => {
      let listener;
      const echo = { name: "echo", listen: (given) => (listener = given), write: (bytes) => listener.data(bytes) };
      await assert.rejects(LinkClient.open(echo, { handshakeMs: 150 }), /^NoAnswerError: echo: /);
    });
  });

  describe("in mid-stream", () => {
    async function interrupted(fault) {
      const virtual = new VirtualBoard(resident);
      let writes = 0;
      const out = (bytes, pass) => (++writes === 40 && fault(virtual), pass(bytes));
      const board = await linkedBoard(tap(virtual, { out }), { silenceMs: 300 });
      const error = await transcript(board, digits, speech).then(assert.fail, (thrown) => thrown);
      assert.ok(error instanceof BoardLostError);
      await assert.rejects(board.counters(), error);
      await board.close();
      return { virtual, message: error.message };
    }

    it("tells of a reset, and works again once reopened", async () => {
      const { virtual, message } = await interrupted((board) => board.reset());
      assert.match(message, /the board was reset while in use\. Check its power/);
      assert.deepEqual(await transcript(await linkedBoard(virtual), digits, short), expectedShort);
    });

    it("tells of an unplugged board", async () => {
      assert.match((await interrupted((board) => board.unplug())).message, /was unplugged.*Plug it in again/);
    });

    it("tells of a board that hangs", async () => {
      assert.match((await interrupted((board) => board.stall())).message, /stopped answering\. Check its cable/);
    });

    it("gives up on a line that damages every long frame", async () => {
      const out = (bytes, pass) => pass(bytes.length > 100 ? bytes.with(50, bytes[50] ^ 1) : bytes);
      const board = await linkedBoard(tap(new VirtualBoard(resident), { out }));
      await assert.rejects(transcript(board, digits, short), /damages nearly every message/);
    });
  });

  describe("a model upload", () => {
    it("is refused whole if damaged or cut short, and the model in flash still runs", async () => {
      const board = await linkedBoard(new VirtualBoard(resident));
      const ask = async (...request) => (await board.link.request(...request)).status;
      const upload = async (bytes, length) => {
        await ask(wire.MESSAGE_MODEL_BEGIN, length);
        for (let at = 0; at < bytes.length; at += 160) await ask(wire.MESSAGE_MODEL_DATA, bytes.subarray(at, at + 160));
        return ask(wire.MESSAGE_MODEL_COMMIT);
      };
      const { bytes } = digits;
      assert.equal(await upload(bytes.with(9000, bytes[9000] ^ 4), bytes.length), MODEL_DAMAGED);
      assert.equal(await upload(bytes.subarray(0, 9000), bytes.length), MODEL_TRUNCATED);
      assert.deepEqual(await transcript(board, digits, short), expectedShort);
    });

    it("leaves no model behind when it is refused", async () => {
      const board = await linkedBoard(new VirtualBoard());
      await assert.rejects(board.upload(digits.bytes.with(9000, digits.bytes[9000] ^ 4)), /the model is damaged/);
      assert.equal((await board.link.request(wire.MESSAGE_SELECT, digits.checksum, 0)).status, wire.LINK_NO_MODEL);
    });

    it("says what does not fit", async () => {
      const small = await linkedBoard(new VirtualBoard({ uploadBytes: 1000 }));
      await assert.rejects(small.load(digits), /room to be sent 1000 bytes, not \d+\. Name the board's/);
      const cramped = await linkedBoard(new VirtualBoard({ workBytes: 1000 }));
      await assert.rejects(cramped.load(digits), /needs \d+ bytes of RAM, and the board has 1000\. Train a smaller/);
    });
  });

  describe("counters", () => {
    it("add up across their wrap", () => {
      const reading = (count) => ({ frames: count, level: 5, clipped: count, overruns: 0, utterances: 1, rejected: 0 });
      let totals;
      for (const count of [10, 2 ** 31 + 5, 2 ** 32 - 1, 7, 2 ** 31, 3])
        totals = unwrapCounters(totals, reading(count));
      assert.deepEqual(totals, reading(2 ** 33 + 3));
    });

    for (const limit of [2 ** 31, 2 ** 32]) {
      it(`cross ${limit} on the board and the wire with no effect on words or times`, async () => {
        const virtual = new VirtualBoard(resident);
        const board = await linkedBoard(virtual);
        await board.load(digits, CREDULOUS);
        const { recognizer } = virtual.link.service;
        const start = limit - 100;
        recognizer.firstFrame = start | 0;
        await board.reset();
        Object.assign(recognizer.meter, { frames: start | 0, utterances: (limit - 1) | 0 });
        let totals;
        const heard = await collect(listen(board, { input: [speech], onCounters: (counters) => (totals = counters) }));
        assert.equal(totals.frames, start + expected.counters.frames);
        assert.equal(totals.utterances, limit - 1 + expected.counters.utterances);
        const shape = (all) =>
          all.map(({ words, end }) => [words.map(({ word }) => word), (end - all[0].start).toFixed(2)]);
        assert.deepEqual(shape(heard), shape(expected.utterances));
      });
    }

    it("of sequence numbers wrap, and a repeat from before the wrap is still only answered", () => {
      const virtual = new VirtualBoard();
      exchange(virtual, [wire.MESSAGE_HELLO, 1, 1]);
      exchange(virtual, [wire.MESSAGE_MODEL_BEGIN, 0, 1000]);
      for (let count = 1; count <= 300; count++) {
        for (const number of [count, Math.max(1, count - 3), count]) {
          const request = [wire.MESSAGE_MODEL_DATA, number % 128, Uint8Array.of(1)];
          assert.deepEqual(exchange(virtual, request), [[73, number % 128, wire.LINK_OK]]);
        }
        const early = [wire.MESSAGE_MODEL_DATA, (count + 2) % 128, Uint8Array.of(1)];
        assert.deepEqual(exchange(virtual, early), [[64 + wire.MESSAGE_MISSED, 0, 0]]);
      }
      assert.equal(virtual.link.service.uploadReceived, 300);
    });
  });
});
