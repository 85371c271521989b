// The board's end of the link. It speaks only when spoken to, applies requests in the order of their sequence
// numbers, and keeps its last replies, so that a request that comes again is answered again but not applied again.
//
//   bindLink(link, buffers)              after filling in link.service, and again whenever memory has moved
//   count = serveByte(link, byte)        for each byte from the host; then send link.line[0] to link.line[count - 1]
import type { Int } from "../arithmetic/formats.js";
import { hasSteering, NO_BYTES, NO_INT32 } from "../arithmetic/primitives.js";
import { Arena, takeBytes, takeInt16, takeInt32 } from "../runtime/arena.js";
import { FRAME_CRC_BYTES, FRAME_INCOMPLETE, framedBytes, FrameReader, readFrameByte, writeFrame } from "./frames.js";
import {
  ABILITY_EXPLAINING,
  ABILITY_STEERING,
  LINK_CHUNK_BYTES,
  LINK_NO_SESSION,
  LINK_OK,
  LINK_REPLY_BYTES,
  LINK_REQUEST_BYTES,
  LINK_SEQUENCE_MASK,
  LINK_VERSION,
  LINK_WINDOW,
  MESSAGE_BYE,
  MESSAGE_HELLO,
  MESSAGE_MISSED,
  MESSAGE_PROBE,
  MESSAGE_REPLY,
} from "./messages.js";
import { beginPacking, beginUnpacking, endPacking, PackCursor, packInt, unpackInt } from "./msgpack.js";
import { rebindService, serveRequest, Service, SERVICE_VALUES, stopService } from "./service.js";

/** Room for a reply that is not kept, after the kept ones. */
const NOTICE_AT: Int = LINK_WINDOW * LINK_REPLY_BYTES;
const NOTICE_BYTES: Int = 32;
/** What bindLink needs, with some to spare for rounding. */
export const LINK_BUFFER_BYTES: Int =
  LINK_REQUEST_BYTES + NOTICE_AT + NOTICE_BYTES + LINK_REPLY_BYTES + LINK_CHUNK_BYTES + 4 * SERVICE_VALUES + 64;

export class Link {
  // The board fills these in.
  /** The bytes that its input buffer holds. */
  credit: Int = 0;
  /** How much longer than usual the host should wait for a reply. */
  patienceMs: Int = 0;

  service: Service = new Service();
  /** The host's number for the session: 0 while no host is attached. */
  session: Int = 0;
  /** Set by each sound message. The board clears it, and calls endSession once it stays clear for LINK_IDLE_MS. */
  heardHost: boolean = false;
  line: Uint8Array = NO_BYTES;
  expected: Int = 0;
  replies: Uint8Array = NO_BYTES;
  replyLengths: Int32Array = NO_INT32;
  arena: Arena = new Arena();
  reader: FrameReader = new FrameReader();
  request: PackCursor = new PackCursor();
  reply: PackCursor = new PackCursor();
}

/** `buffers` holds LINK_BUFFER_BYTES, on a 4-byte boundary. No state changes. */
export function bindLink(link: Link, buffers: Uint8Array): void {
  const arena = link.arena;
  arena.memory = buffers;
  arena.used = 0;
  link.line = takeBytes(arena, framedBytes(LINK_REPLY_BYTES));
  link.reader.capacity = LINK_REQUEST_BYTES + FRAME_CRC_BYTES;
  link.reader.bytes = takeBytes(arena, link.reader.capacity);
  link.replies = takeBytes(arena, NOTICE_AT + NOTICE_BYTES);
  link.replyLengths = takeInt32(arena, LINK_WINDOW);
  link.service.samples = takeInt16(arena, LINK_CHUNK_BYTES >> 1);
  link.service.values = takeInt32(arena, SERVICE_VALUES);
  rebindService(link.service);
}

export function endSession(link: Link): void {
  link.session = 0;
  stopService(link.service);
}

function beginReply(link: Link, at: Int, capacity: Int, type: Int, tag: Int): void {
  beginPacking(link.reply, link.replies, at, capacity);
  packInt(link.reply, MESSAGE_REPLY + type);
  packInt(link.reply, tag);
}

function sendNotice(link: Link, type: Int, tag: Int, status: Int): Int {
  beginReply(link, NOTICE_AT, NOTICE_BYTES, type, tag);
  packInt(link.reply, status);
  return writeFrame(link.line, link.replies, NOTICE_AT, endPacking(link.reply));
}

/** A host of another version is told ours, but gets no session. */
function greetHost(link: Link, session: Int): Int {
  if (unpackInt(link.request) === LINK_VERSION && session !== link.session) {
    endSession(link);
    link.session = session;
    link.expected = 0;
    for (let slot = 0; slot < LINK_WINDOW; slot++) link.replyLengths[slot] = 0;
  }
  beginReply(link, NOTICE_AT, NOTICE_BYTES, MESSAGE_HELLO, session);
  packInt(link.reply, LINK_VERSION);
  packInt(link.reply, link.credit);
  packInt(link.reply, link.patienceMs);
  packInt(link.reply, link.service.highestMicrophoneRate);
  packInt(link.reply, hasSteering(true) ? ABILITY_EXPLAINING | ABILITY_STEERING : ABILITY_EXPLAINING);
  return writeFrame(link.line, link.replies, NOTICE_AT, endPacking(link.reply));
}

function answerRequest(link: Link, type: Int, sequence: Int): Int {
  const slot = sequence & (LINK_WINDOW - 1);
  const age = (link.expected - (sequence & LINK_SEQUENCE_MASK)) & LINK_SEQUENCE_MASK;
  if (age === 0) {
    beginReply(link, slot * LINK_REPLY_BYTES, LINK_REPLY_BYTES, type, link.expected);
    // Every status packs into one byte, so it can be filled in afterwards.
    const statusAt = link.reply.at;
    packInt(link.reply, LINK_OK);
    const status = serveRequest(link.service, type, link.request, link.reply);
    link.replies[statusAt] = status & 255;
    link.replyLengths[slot] = endPacking(link.reply);
    link.expected = (link.expected + 1) & LINK_SEQUENCE_MASK;
  }
  if (age > LINK_WINDOW || link.replyLengths[slot] === 0) return sendNotice(link, MESSAGE_MISSED, 0, LINK_OK);
  return writeFrame(link.line, link.replies, slot * LINK_REPLY_BYTES, link.replyLengths[slot]);
}

/** Takes one byte from the host, and returns how many bytes of link.line to send back. */
export function serveByte(link: Link, byte: Int): Int {
  const length = readFrameByte(link.reader, byte);
  if (length === FRAME_INCOMPLETE) return 0;
  beginUnpacking(link.request, link.reader.bytes, length);
  const type = unpackInt(link.request);
  const tag = unpackInt(link.request);
  if (link.request.failed) return sendNotice(link, MESSAGE_MISSED, 0, LINK_OK);
  // Answering an echo of our own reply would never end.
  if (type < 0 || type >= MESSAGE_REPLY) return 0;
  link.heardHost = true;
  if (type === MESSAGE_HELLO) return greetHost(link, tag);
  if (link.session === 0) return sendNotice(link, type, tag, LINK_NO_SESSION);
  if (type === MESSAGE_BYE) endSession(link);
  if (type === MESSAGE_BYE || type === MESSAGE_PROBE) return sendNotice(link, type, tag, LINK_OK);
  return answerRequest(link, type, tag);
}
