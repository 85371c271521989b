// The recogniser and the link behind one call, for an interpreter that can pass only a few integers to native code
// and may move its memory between calls. The memory holds `io`, a block of samples, the link's buffers if it is in
// use, and then the recogniser's arrays.
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import {
  hasSteering,
  NO_INT16,
  NO_INT32,
  viewBytes,
  viewInt16,
  viewInt32,
  wrapShiftLeft,
} from "../arithmetic/primitives.js";
import { finishStep, pushSamples, resetRecognizer, restartRecognizer } from "../recognizer.js";
import { setExplaining, setSensitivity, steerRecognizer, takeResult } from "../recognizer.js";
import { bindLink, Link, LINK_BUFFER_BYTES, serveByte } from "./server.js";
import { hearMicrophone, noteMicrophoneOverrun, noteSampleBits, openServiceModel } from "./service.js";
import { readServiceCounters, rebindService } from "./service.js";

export const IO_VALUES: Int = 8;
const EMBEDDED_BLOCK: Int = 80;
export const EMBEDDED_HEAD_BYTES: Int = 4 * IO_VALUES + 2 * EMBEDDED_BLOCK;

/** Takes the words per utterance. Returns a MODEL_ error, or how many bytes more memory it needs: 0 once open. */
export const CALL_OPEN: Int = 1;
/** Starts listening. Takes the sensitivity. */
export const CALL_LISTEN: Int = 2;
/** Returns the size of the learned state, in bytes. The state lies at EMBEDDED_HEAD_BYTES. */
export const CALL_STATE: Int = 3;
/** Starts listening again, from a state that has been put there. */
export const CALL_RESUME: Int = 4;
/** Takes a SAMPLES_ format. */
export const CALL_FORMAT: Int = 5;
/** Takes a count of samples. This and CALL_FINISH return 1 with a result in io, and must be repeated until 0. */
export const CALL_FEED: Int = 6;
export const CALL_FINISH: Int = 7;
/** Puts the counters in io. */
export const CALL_COUNTERS: Int = 8;
export const CALL_OVERRUN: Int = 9;
/** Takes an order in io, and returns 1 if it stands. */
export const CALL_STEER: Int = 10;
/** Takes the link's credit, its patience and the microphone's highest rate in io. */
export const CALL_LINK: Int = 11;
/** Takes a count of bytes. Returns the length of a reply at EMBEDDED_HEAD_BYTES, and must be repeated until 0. */
export const CALL_SERVE: Int = 12;
/** Takes a count of samples from the microphone, for the link. */
export const CALL_HEAR: Int = 13;
/** Takes a model's size, and unpacks it from the model's place into the context's. Only native code has it. */
export const CALL_UNPACK: Int = 14;

// What the last CALL_SERVE leaves in io.
export const IO_HEARD_HOST: Int = 0;
export const IO_SESSION: Int = 1;
export const IO_MICROPHONE_RATE: Int = 2;

export const SAMPLES_INT16: Int = 0;
export const SAMPLES_UINT16: Int = 1;
export const SAMPLES_UINT8: Int = 2;

export class Embedded {
  link: Link = new Link();
  io: Int32Array = NO_INT32;
  block: Int16Array = NO_INT16;
  format: Int = 0;
  /** How much of the data has been taken by a call that must be repeated. */
  taken: Int = 0;
}

function bindMemory(embedded: Embedded, memory: Uint8Array, memoryBytes: Int, workAt: Int): void {
  const service = embedded.link.service;
  embedded.io = viewInt32(memory, 0, IO_VALUES);
  embedded.block = viewInt16(memory, 4 * IO_VALUES, EMBEDDED_BLOCK);
  service.workBytes = memoryBytes - workAt;
  service.work = viewBytes(memory, workAt, service.workBytes);
}

/** Before the first call, and whenever the memory or link.service.resident has moved. */
export function bindEmbedded(embedded: Embedded, memory: Uint8Array, memoryBytes: Int): void {
  bindMemory(embedded, memory, memoryBytes, EMBEDDED_HEAD_BYTES);
  rebindService(embedded.link.service);
}

/** The same, for the calls from CALL_LINK on. */
export function bindEmbeddedLink(embedded: Embedded, memory: Uint8Array, memoryBytes: Int): void {
  bindMemory(embedded, memory, memoryBytes, EMBEDDED_HEAD_BYTES + LINK_BUFFER_BYTES);
  bindLink(embedded.link, viewBytes(memory, EMBEDDED_HEAD_BYTES, LINK_BUFFER_BYTES));
}

/** Converts up to a block of the samples not yet taken, and returns how many. */
function fillBlock(embedded: Embedded, data: Uint8Array, total: Int): Int {
  const from = embedded.taken;
  const count = minimum(EMBEDDED_BLOCK, total - from);
  const wide = embedded.format !== SAMPLES_UINT8;
  const signBit = embedded.format === SAMPLES_INT16 ? 0x8000 : 0;
  const block = embedded.block;
  for (let i = 0; i < count; i++) {
    const bits = wide ? data[2 * (from + i)] | (data[2 * (from + i) + 1] << 8) : wrapShiftLeft(data[from + i], 8);
    block[i] = (bits ^ signBit) - 0x8000;
  }
  return count;
}

function feedEmbedded(embedded: Embedded, data: Uint8Array, total: Int): Int {
  const recognizer = embedded.link.service.recognizer;
  while (!takeResult(recognizer, embedded.io)) {
    if (embedded.taken >= total) {
      embedded.taken = 0;
      return 0;
    }
    const count = fillBlock(embedded, data, minimum(total, embedded.taken + framerWants(embedded)));
    noteSampleBits(embedded.link.service, embedded.block, count);
    embedded.taken += pushSamples(recognizer, embedded.block, 0, count);
  }
  return 1;
}

/** The samples that the next frame lacks, so that none is converted twice. */
function framerWants(embedded: Embedded): Int {
  const framer = embedded.link.service.recognizer.frontEnd.framer;
  return framer.missing > 0 ? framer.missing : framer.hop;
}

export function callEmbedded(embedded: Embedded, call: Int, argument: Int, data: Uint8Array): Int {
  const service = embedded.link.service;
  const recognizer = service.recognizer;
  if (call === CALL_FEED) return feedEmbedded(embedded, data, argument);
  if (call === CALL_OPEN) {
    const needed = openServiceModel(service, false, argument);
    return needed < 0 ? needed : needed - minimum(needed, service.workBytes);
  }
  if (call === CALL_FINISH) {
    while (!takeResult(recognizer, embedded.io)) if (!finishStep(recognizer)) return 0;
    return 1;
  }
  if (call === CALL_LISTEN) {
    resetRecognizer(recognizer, true);
    setSensitivity(recognizer, argument);
  }
  if (call === CALL_RESUME) restartRecognizer(recognizer, true);
  if (call === CALL_LISTEN || call === CALL_RESUME) setExplaining(recognizer, true);
  if (hasSteering(call === CALL_STEER))
    return steerRecognizer(recognizer, embedded.io[0], embedded.io[1], embedded.io[2]) ? 1 : 0;
  if (call === CALL_FORMAT) embedded.format = argument;
  if (call === CALL_COUNTERS) readServiceCounters(service, embedded.io);
  if (call === CALL_OVERRUN) noteMicrophoneOverrun(service);
  return call === CALL_STATE ? 4 * recognizer.environmentSize : 0;
}

export function callEmbeddedLink(embedded: Embedded, call: Int, argument: Int, data: Uint8Array): Int {
  const link = embedded.link;
  if (call === CALL_LINK) {
    link.credit = embedded.io[0];
    link.patienceMs = embedded.io[1];
    link.service.highestMicrophoneRate = embedded.io[2];
    return 0;
  }
  while (embedded.taken < argument) {
    if (call === CALL_HEAR) {
      const count = fillBlock(embedded, data, argument);
      hearMicrophone(link.service, embedded.block, count);
      embedded.taken += count;
    } else {
      embedded.taken++;
      const length = serveByte(link, data[embedded.taken - 1]);
      if (length > 0) return length;
    }
  }
  embedded.taken = 0;
  embedded.io[IO_HEARD_HOST] = link.heardHost ? 1 : 0;
  embedded.io[IO_SESSION] = link.session;
  embedded.io[IO_MICROPHONE_RATE] = link.service.microphoneRate;
  link.heardHost = false;
  return 0;
}
