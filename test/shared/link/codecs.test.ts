import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { decode, encode } from "@msgpack/msgpack";
import fc from "fast-check";
import { FRAME_DAMAGED, FRAME_INCOMPLETE, framedBytes, FrameReader } from "../../../shared/link/frames.js";
import { readFrameByte, writeFrame } from "../../../shared/link/frames.js";
import * as pack from "../../../shared/link/msgpack.js";

const seeded = { seed: 5, numRuns: 300 };

function frame(message) {
  const line = new Uint8Array(framedBytes(message.length));
  const length = writeFrame(line, message, 0, message.length);
  assert.ok(length <= line.length);
  return line.slice(0, length);
}

function readFrames(line, capacity = 1000) {
  const reader = Object.assign(new FrameReader(), { bytes: new Uint8Array(capacity), capacity });
  const found = [];
  for (const byte of line) {
    const length = readFrameByte(reader, byte);
    if (length !== FRAME_INCOMPLETE) found.push(length === FRAME_DAMAGED ? "damaged" : reader.bytes.slice(0, length));
  }
  return found;
}

/** COBS as its definition puts it: each run between zeros goes out in blocks of up to 254 bytes. */
function referenceFrame(message) {
  const crc = Buffer.alloc(4);
  crc.writeUInt32LE(crc32(message));
  const line = [0];
  for (let run of Buffer.concat([message, crc]).toString("latin1").split("\0")) {
    for (; run.length >= 254; run = run.slice(254)) line.push(255, ...Buffer.from(run.slice(0, 254), "latin1"));
    line.push(run.length + 1, ...Buffer.from(run, "latin1"));
  }
  return Uint8Array.from([...line, 0]);
}

describe("link frames", () => {
  const anyMessage = fc.uint8Array({ minLength: 1, maxLength: 600, size: "max" });

  it("are COBS around zlib's CRC-32, at every length about the block size", () => {
    for (let length = 1; length < 520; length++) {
      for (const message of [new Uint8Array(length), new Uint8Array(length).fill(7)]) {
        assert.deepEqual(frame(message), referenceFrame(message));
        assert.deepEqual(readFrames(frame(message)), [message]);
      }
    }
  });

  it("come through after any noise", () => {
    const survives = (noise, message) => assert.deepEqual(readFrames([...noise, ...frame(message)]).at(-1), message);
    fc.assert(fc.property(fc.uint8Array({ maxLength: 2000, size: "max" }), anyMessage, survives), seeded);
  });

  it("never yield another message when any one byte is dropped, doubled or has a bit flipped", () => {
    const message = Uint8Array.from({ length: 60 }, (_, i) => (i % 7 === 0 ? 0 : i * 37));
    const line = [...frame(message)];
    for (let at = 1; at < line.length - 1; at++) {
      const flips = Array.from({ length: 8 }, (_, bit) => [line[at] ^ (1 << bit)]);
      for (const fault of [[], [line[at], line[at]], ...flips]) {
        assert.deepEqual([...new Set(readFrames(line.toSpliced(at, 1, ...fault)))], ["damaged"]);
      }
    }
  });

  it("are refused when longer than the reader's buffer", () => {
    const message = new Uint8Array(20).fill(1);
    assert.deepEqual(readFrames(frame(message), 24), [message]);
    assert.deepEqual(readFrames(frame(message), 23), ["damaged"]);
  });
});

describe("the board's MessagePack", () => {
  const edges = [0, 127, 128, 255, 256, 32767, 32768, 65535, 65536, -32, -33, -128, -129, -32768, -32769];
  const item = fc.oneof(fc.integer(), fc.constantFrom(...edges), fc.uint8Array({ maxLength: 300, size: "max" }));
  const items = fc.array(item, { maxLength: 20, size: "max" });

  function write(values, capacity) {
    const cursor = new pack.PackCursor();
    const bytes = new Uint8Array(capacity + 2).fill(0xee);
    pack.beginPacking(cursor, bytes, 1, capacity);
    for (const value of values) {
      if (typeof value === "number") pack.packInt(cursor, value);
      else pack.packBytes(cursor, value, 0, value.length);
    }
    const length = pack.endPacking(cursor);
    assert.deepEqual([bytes[0], bytes.at(-1)], [0xee, 0xee]);
    return bytes.slice(1, 1 + length);
  }

  function read(bytes, shape) {
    const cursor = new pack.PackCursor();
    pack.beginUnpacking(cursor, bytes, bytes.length);
    const values = shape.map((value) => {
      if (typeof value === "number") return pack.unpackInt(cursor);
      const length = pack.unpackBytes(cursor);
      return bytes.slice(cursor.at - length, cursor.at);
    });
    return cursor.failed ? undefined : values;
  }

  it("writes what @msgpack/msgpack reads, or nothing if it does not fit", () => {
    const agrees = (values) => {
      const bytes = write(values, 8000);
      assert.deepEqual(decode(bytes), values);
      assert.equal(write(values, bytes.length - 1).length, 0);
    };
    fc.assert(fc.property(items, agrees), seeded);
  });

  it("reads what @msgpack/msgpack writes, and no part of it", () => {
    const agrees = (values, cut) => {
      const bytes = encode(values);
      assert.deepEqual(read(bytes, values), values);
      assert.equal(read(bytes.slice(0, cut % bytes.length), values), undefined);
      assert.equal(read(bytes, [...values, 0]), undefined);
    };
    fc.assert(fc.property(items, fc.nat(), agrees), seeded);
  });

  it("takes an unsigned CRC as its bit pattern", () => {
    assert.deepEqual(read(encode([0xdeadbeef]), [0]), [0xdeadbeef | 0]);
  });

  it("refuses every other type", () => {
    for (const value of [null, true, 1.5, "a", [1], { a: 1 }, 2 ** 40, new Date(0)]) {
      assert.equal(read(encode([value]), [0]), undefined);
      assert.equal(read(encode([value]), [new Uint8Array()]), undefined);
    }
    assert.equal(read(encode(1), []), undefined);
  });
});
