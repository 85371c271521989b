import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { encode } from "@msgpack/msgpack";
import { coreSources } from "../../../device/core-sources.js";
import { MessageParser } from "../../../host/board/wire.js";
import { Simulator } from "../../../host/simulator.js";
import { framedBytes, writeFrame } from "../../../shared/link/frames.js";
import * as wire from "../../../shared/link/messages.js";
import { serveByte } from "../../../shared/link/server.js";
import { hearMicrophone } from "../../../shared/link/service.js";
import { VirtualBoard } from "../../../sim/virtual-board.js";
import { digits, DIGITS_PATH } from "../../support/boards.js";
import { buildProgram, mustRun, SANITIZED, STRICT } from "../../support/c.js";
import { needPrograms } from "../../support/needs.js";

const MESSAGES = Number(process.env.LIFTER_FUZZ_MESSAGES ?? 12000);
const EDGES = [0, 1, 2, -1, 24, 127, 128, 300, 301, 8000, 16000, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 1, 2 ** 40, 0.5];
const WORK_BYTES = new Simulator(digits, { words: 2 }).memoryBytes;

function framed(message) {
  const line = new Uint8Array(framedBytes(message.length));
  return line.subarray(0, writeFrame(line, message, 0, message.length));
}

/**
 * Feeds a board noise, damaged frames, sound frames of broken MessagePack, and requests in any order with wild
 * arguments. It follows the board's sequence number, so that the requests reach their handlers.
 */
function fuzz(seed) {
  let state = seed;
  const below = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const pick = (...choices) => choices[below(choices.length)];
  const bytes = (length) => Uint8Array.from({ length }, () => pick(0, 255, 0x92, 0xc5, 0xdc, below(256), below(256)));
  const number = () => pick(pick(...EDGES), below(32), below(2000));
  const anything = () => pick(number(), number(), bytes(below(190)), null, "text", [1]);
  const mutate = (sound) => Uint8Array.from([...sound].toSpliced(below(sound.length), below(3), ...bytes(below(3))));
  const plausible = {
    [wire.MESSAGE_HELLO]: () => [1],
    [wire.MESSAGE_MODEL_BEGIN]: () => [number()],
    [wire.MESSAGE_MODEL_DATA]: () => [pick(bytes(below(190)), digits.bytes.subarray(0, 20))],
    [wire.MESSAGE_SELECT]: () => [digits.checksum, pick(0, 1, 2, number())],
    [wire.MESSAGE_STATE_READ]: () => [number()],
    [wire.MESSAGE_STATE_WRITE]: () => [number(), new Uint8Array(below(170))],
    [wire.MESSAGE_START]: () => [below(32), number()],
    [wire.MESSAGE_SAMPLES]: () => [bytes(pick(160, 160, below(190)))],
    [wire.MESSAGE_RECORD]: () => [pick(8000, number()), number()],
  };
  const { link } = new VirtualBoard({
    resident: digits.bytes,
    uploadBytes: 300,
    workBytes: WORK_BYTES,
    microphone: [],
  });
  const [sent, answered] = [[], []];
  for (let count = 0; count < MESSAGES; count++) {
    const rare = below(6) === 0 ? below(24) : pick(wire.MESSAGE_START, wire.MESSAGE_RECORD_READ, wire.MESSAGE_POLL);
    const type = link.session === 0 ? wire.MESSAGE_HELLO : below(4) === 0 ? rare : wire.MESSAGE_SAMPLES;
    const fields = below(8) > 0 ? (plausible[type]?.() ?? []) : Array.from({ length: below(4) }, anything);
    const message = encode([type, below(20) > 0 && type > 0 ? link.expected : number(), ...fields]);
    const faults = [() => bytes(below(600)), () => mutate(framed(message)), () => framed(mutate(message))];
    const line = below(3) === 0 ? pick(...faults, () => framed(bytes(1 + below(200))))() : framed(message);
    sent.push(line);
    for (const byte of line) {
      const length = serveByte(link, byte);
      if (length > 0) answered.push(link.line.slice(0, length));
      if (length > 0 && link.service.microphoneRate > 0) hearMicrophone(link.service, new Int16Array(100), 100);
    }
  }
  return { sent: Buffer.concat(sent), answered: Buffer.concat(answered) };
}

describe("the link's parsers, under fuzzing", () => {
  let runs;
  before(() => (runs = [1, 2].map(fuzz)));

  it("answer only with sound messages, and every handler is reached", () => {
    const replies = runs.flatMap(({ answered }) => new MessageParser().parse(answered));
    assert.ok(replies.every((reply) => reply?.length >= 3));
    const served = new Set(replies.filter(([, , status]) => status === wire.LINK_OK).map(([type]) => type - 64));
    for (let type = wire.MESSAGE_MODEL_BEGIN; type <= wire.MESSAGE_RECORD_READ; type++) {
      assert.equal(served.has(type), type !== wire.MESSAGE_MODEL_COMMIT, `message ${type}`);
    }
  });

  it("do not throw on the host", () => {
    const messages = runs.flatMap(({ sent }) => new MessageParser().parse(sent));
    assert.ok(messages.includes(undefined) && messages.some(Array.isArray));
  });

  it("give the same bytes as C, with no complaint from the sanitizers", function () {
    needPrograms(this, "gcc");
    const files = coreSources({ link: true }).set("fuzz.c", readFileSync(new URL("fuzz.c", import.meta.url)));
    const program = buildProgram(files, [...STRICT, ...SANITIZED, `-DLIFTER_STAGES=${digits.stages}`]);
    const env = { ASAN_OPTIONS: "detect_leaks=0" };
    for (const { sent, answered } of runs) {
      const args = [DIGITS_PATH, digits.bytes.length, WORK_BYTES];
      assert.ok(mustRun(program, args, { input: sent, env, timeout: 600_000 }).equals(answered));
    }
  });
});
