// What a board does for each request. A handler reads its arguments, checks them all before it changes anything,
// adds its fields to the reply and returns a status.
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { hasSteering, NO_BYTES, NO_INT16, NO_INT32, wrapShiftLeft } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { COUNTER_LEVEL, COUNTERS } from "../listening/meter.js";
import { RESULT_FIELDS } from "../listening/results.js";
import { checkModel, MODEL_HEADER_BYTES, MODEL_TRUNCATED, modelChecksum } from "../model/reader.js";
import { bindRecognizer, finishStep, measureRecognizer, noteOverrun, pushSamples } from "../recognizer.js";
import { readCounters, Recognizer, resetRecognizer, restartRecognizer } from "../recognizer.js";
import { setExplaining, setSensitivity, steerRecognizer, takeResult } from "../recognizer.js";
import { TRACE_STAGES, traceStep } from "../trace.js";
import { LINK_BAD_REQUEST, LINK_CHUNK_BYTES, LINK_MODEL_TOO_LARGE, LINK_NO_MICROPHONE } from "./messages.js";
import { LINK_NO_MODEL, LINK_OK, LINK_OUT_OF_MEMORY, MESSAGE_COUNTERS, MESSAGE_FINISH } from "./messages.js";
import { MESSAGE_MODEL_BEGIN, MESSAGE_MODEL_COMMIT, MESSAGE_MODEL_DATA, MESSAGE_POLL } from "./messages.js";
import { MESSAGE_RECORD, MESSAGE_RECORD_READ, MESSAGE_SAMPLES, MESSAGE_SELECT, MESSAGE_START } from "./messages.js";
import { MESSAGE_STATE_READ, MESSAGE_STATE_WRITE, REPORT_CEPSTRA, REPORT_STEPPED, REPORT_TRACE } from "./messages.js";
import { START_CEPSTRA, START_EXPLAINING, START_KEEP_STATE, START_LISTENING } from "./messages.js";
import { MESSAGE_STEER, NOISE_STEPS, START_MICROPHONE, START_TRACE } from "./messages.js";
import { type PackCursor, packInt, unpackBytes, unpackInt } from "./msgpack.js";
import { beginRecording, noteRecordingOverrun, packRecording, Recording, recordSamples } from "./recording.js";

/** No model is selected. */
const SERVICE_IDLE: Int = 0;
const SERVICE_RECORDING: Int = 1;
/** From here on a model is selected. */
const SERVICE_READY: Int = 2;
const SERVICE_FED_BY_HOST: Int = 3;
const SERVICE_FED_BY_MICROPHONE: Int = 4;
const SERVICE_FINISHING: Int = 5;

/** The longest that a packed result can be. */
const PACKED_RESULT_BYTES: Int = 5 * RESULT_FIELDS;
export const SERVICE_VALUES: Int = TRACE_STAGES + COUNTERS + RESULT_FIELDS;

export class Service {
  // The board fills these in, and again whenever its memory moves. Each array lies on a 4-byte boundary.
  /** The model in flash, within residentBytes: 0 for none. */
  resident: Uint8Array = NO_BYTES;
  residentBytes: Int = 0;
  /** Room for a model from the host. */
  upload: Uint8Array = NO_BYTES;
  uploadCapacity: Int = 0;
  /** Room for the recogniser, or for a recording. */
  work: Uint8Array = NO_BYTES;
  workBytes: Int = 0;
  /** 16000, 8000, or 0 without a microphone. */
  highestMicrophoneRate: Int = 0;

  /** The rate at which the board should now run its microphone: 0 for off. */
  microphoneRate: Int = 0;
  recognizer: Recognizer = new Recognizer();
  samples: Int16Array = NO_INT16;
  values: Int32Array = NO_INT32;
  mode: Int = 0;
  flags: Int = 0;
  usesUpload: boolean = false;
  uploadLength: Int = 0;
  uploadReceived: Int = 0;
  uploadCommitted: boolean = false;
  /** Its ring is `work`. */
  recording: Recording = new Recording();
  /** The bits set in any of the microphone's samples since the start. The lowest is its converter's step. */
  sampleBits: Int = 0;
}

function enterMode(service: Service, mode: Int, microphoneRate: Int): void {
  service.mode = mode;
  service.microphoneRate = microphoneRate;
}

export function stopService(service: Service): void {
  enterMode(service, SERVICE_IDLE, 0);
}

/** Points the recogniser at the service's arrays. */
export function rebindService(service: Service): void {
  if (service.mode < SERVICE_READY) return;
  if (service.usesUpload) bindRecognizer(service.recognizer, service.upload, service.work);
  else bindRecognizer(service.recognizer, service.resident, service.work);
}

function beginUpload(service: Service, request: PackCursor, reply: PackCursor): Int {
  const length = unpackInt(request);
  if (request.failed || length < 0) return LINK_BAD_REQUEST;
  packInt(reply, service.uploadCapacity);
  if (length > service.uploadCapacity) return LINK_MODEL_TOO_LARGE;
  if (service.usesUpload) stopService(service);
  service.uploadLength = length;
  service.uploadReceived = 0;
  service.uploadCommitted = false;
  return LINK_OK;
}

function continueUpload(service: Service, request: PackCursor): Int {
  const count = unpackBytes(request);
  if (request.failed || count > service.uploadLength - service.uploadReceived) return LINK_BAD_REQUEST;
  for (let i = 0; i < count; i++) service.upload[service.uploadReceived + i] = request.bytes[request.at - count + i];
  service.uploadReceived += count;
  return LINK_OK;
}

function commitUpload(service: Service): Int {
  if (service.uploadReceived < service.uploadLength) return MODEL_TRUNCATED;
  const status = checkModel(service.upload, service.uploadLength);
  service.uploadCommitted = status === LINK_OK;
  return status;
}

/** Readies the recogniser with the uploaded or the resident model. Returns the memory needed, or a MODEL_ error. */
export function openServiceModel(service: Service, usesUpload: boolean, wordCount: Int): Int {
  stopService(service);
  service.usesUpload = usesUpload;
  const needed = usesUpload
    ? measureRecognizer(service.recognizer, service.upload, service.uploadLength, wordCount)
    : measureRecognizer(service.recognizer, service.resident, service.residentBytes, wordCount);
  if (needed < 0 || needed > service.workBytes) return needed;
  // Traces cover arrays that a first frame has yet to write, and the simulator's start as zeros.
  for (let at = 0; at < needed; at++) service.work[at] = 0;
  service.mode = SERVICE_READY;
  rebindService(service);
  resetRecognizer(service.recognizer, false);
  return needed;
}

function selectModel(service: Service, request: PackCursor, reply: PackCursor): Int {
  const checksum = unpackInt(request);
  const wordCount = unpackInt(request);
  if (request.failed) return LINK_BAD_REQUEST;
  const isUpload = service.uploadCommitted && modelChecksum(service.upload) === checksum;
  const isResident = service.residentBytes >= MODEL_HEADER_BYTES && modelChecksum(service.resident) === checksum;
  if (!isUpload && !isResident) return LINK_NO_MODEL;
  const needed = openServiceModel(service, isUpload, wordCount);
  if (needed < 0) return needed;
  packInt(reply, service.recognizer.environmentSize);
  packInt(reply, needed);
  packInt(reply, service.workBytes);
  return needed > service.workBytes ? LINK_OUT_OF_MEMORY : LINK_OK;
}

/** The state is what has been learned about the environment. */
function readState(service: Service, request: PackCursor, reply: PackCursor): Int {
  const from = unpackInt(request);
  const size = service.recognizer.environmentSize;
  if (request.failed || from < 0 || from > size) return LINK_BAD_REQUEST;
  const to = minimum(size, from + (LINK_CHUNK_BYTES >> 2));
  for (let at = from; at < to; at++) packInt(reply, service.recognizer.environment[at]);
  return LINK_OK;
}

function writeState(service: Service, request: PackCursor): Int {
  const from = unpackInt(request);
  const bytes = unpackBytes(request);
  const count = bytes >> 2;
  if (request.failed || from < 0 || from > service.recognizer.environmentSize - count) return LINK_BAD_REQUEST;
  enterMode(service, SERVICE_READY, 0);
  for (let i = 0; i < count; i++) {
    let value = 0;
    for (let byte = 3; byte >= 0; byte--)
      value = wrapShiftLeft(value, 8) | request.bytes[request.at - bytes + 4 * i + byte];
    service.recognizer.environment[from + i] = value;
  }
  return LINK_OK;
}

function startInput(service: Service, request: PackCursor): Int {
  const flags = unpackInt(request);
  const sensitivity = unpackInt(request);
  if (request.failed) return LINK_BAD_REQUEST;
  const recognizer = service.recognizer;
  const microphoneRate = (flags & START_MICROPHONE) !== 0 ? recognizer.frontEnd.rate : 0;
  if (microphoneRate > service.highestMicrophoneRate) return LINK_NO_MICROPHONE;
  if ((flags & START_KEEP_STATE) !== 0) restartRecognizer(recognizer, (flags & START_LISTENING) !== 0);
  else resetRecognizer(recognizer, (flags & START_LISTENING) !== 0);
  if (sensitivity >= 0) setSensitivity(recognizer, sensitivity);
  setExplaining(recognizer, (flags & START_EXPLAINING) !== 0);
  service.flags = flags;
  service.sampleBits = 0;
  enterMode(service, microphoneRate > 0 ? SERVICE_FED_BY_MICROPHONE : SERVICE_FED_BY_HOST, microphoneRate);
  return LINK_OK;
}

function steerInput(service: Service, request: PackCursor): Int {
  const order = unpackInt(request);
  const first = unpackInt(request);
  const second = unpackInt(request);
  return !request.failed && steerRecognizer(service.recognizer, order, first, second) ? LINK_OK : LINK_BAD_REQUEST;
}

function packValues(service: Service, reply: PackCursor, count: Int): void {
  for (let i = 0; i < count; i++) packInt(reply, service.values[i]);
}

/** Packs the REPORT_ flags, what the host asked to see of a step just run, and then the results that wait. */
function packReport(service: Service, reply: PackCursor, stepped: boolean): Int {
  const recognizer = service.recognizer;
  const traced = stepped && (service.flags & START_TRACE) !== 0;
  const shown = stepped && recognizer.hasCepstra && (service.flags & START_CEPSTRA) !== 0;
  packInt(reply, (stepped ? REPORT_STEPPED : 0) | (traced ? REPORT_TRACE : 0) | (shown ? REPORT_CEPSTRA : 0));
  if (traced) {
    traceStep(recognizer, service.values);
    packValues(service, reply, TRACE_STAGES);
  }
  for (let i = 0; shown && i < CEPSTRA; i++) packInt(reply, recognizer.compensator.cepstra[i]);
  while (reply.end - reply.at >= PACKED_RESULT_BYTES && takeResult(recognizer, service.values))
    packValues(service, reply, RESULT_FIELDS);
  return LINK_OK;
}

/** No more than a hop of samples comes at once, so a reply reports at most one step. */
function takeHostSamples(service: Service, request: PackCursor, reply: PackCursor): Int {
  const recognizer = service.recognizer;
  const bytes = unpackBytes(request);
  const count = bytes >> 1;
  if (request.failed || service.mode !== SERVICE_FED_BY_HOST) return LINK_BAD_REQUEST;
  if (count === 0 || bytes > LINK_CHUNK_BYTES || count > recognizer.frontEnd.framer.hop) return LINK_BAD_REQUEST;
  for (let i = 0; i < count; i++) {
    const at = request.at - bytes + 2 * i;
    service.samples[i] = ((request.bytes[at] | (request.bytes[at + 1] << 8)) ^ 0x8000) - 0x8000;
  }
  const taken = pushSamples(recognizer, service.samples, 0, count);
  packReport(service, reply, recognizer.stepped);
  if (taken < count) pushSamples(recognizer, service.samples, taken, count);
  return LINK_OK;
}

function finishInput(service: Service, reply: PackCursor): Int {
  const stepped = service.mode > SERVICE_READY && finishStep(service.recognizer);
  enterMode(service, stepped ? SERVICE_FINISHING : SERVICE_READY, 0);
  return packReport(service, reply, stepped);
}

function startRecording(service: Service, request: PackCursor, reply: PackCursor): Int {
  const rate = unpackInt(request);
  const count = unpackInt(request);
  if (request.failed || (rate !== 8000 && rate !== 16000) || count <= 0) return LINK_BAD_REQUEST;
  if (rate > service.highestMicrophoneRate) return LINK_NO_MICROPHONE;
  beginRecording(service.recording, service.workBytes, count);
  packInt(reply, service.workBytes >> 1);
  enterMode(service, SERVICE_RECORDING, rate);
  return LINK_OK;
}

function readRecording(service: Service, request: PackCursor, reply: PackCursor): Int {
  if (service.mode !== SERVICE_RECORDING) return LINK_BAD_REQUEST;
  // A field that the host leaves out reads as 0.
  packRecording(service.recording, service.work, reply, unpackInt(request) !== 0);
  return LINK_OK;
}

/** For the board to own up when its microphone has lost samples. */
export function noteMicrophoneOverrun(service: Service): void {
  if (service.mode === SERVICE_RECORDING) noteRecordingOverrun(service.recording);
  else noteOverrun(service.recognizer);
}

export function noteSampleBits(service: Service, samples: Int16Array, count: Int): void {
  for (let i = 0; i < count; i++) service.sampleBits |= samples[i];
}

/** The counters, with a level of 0 for a microphone that gives only its converter's noise. */
export function readServiceCounters(service: Service, counters: Int32Array): void {
  readCounters(service.recognizer, counters);
  const step = minimum(service.sampleBits & (0 - service.sampleBits), 256);
  if (counters[COUNTER_LEVEL] <= NOISE_STEPS * step) counters[COUNTER_LEVEL] = 0;
}

/** Takes what the microphone has heard while a host is attached. */
export function hearMicrophone(service: Service, samples: Int16Array, count: Int): void {
  if (service.mode === SERVICE_RECORDING) {
    recordSamples(service.recording, service.work, samples, count);
    if (service.recording.samplesToCome === 0) service.microphoneRate = 0;
  }
  if (service.mode !== SERVICE_FED_BY_MICROPHONE) return;
  noteSampleBits(service, samples, count);
  for (let at = 0; at < count;) at = pushSamples(service.recognizer, samples, at, count);
}

export function serveRequest(service: Service, type: Int, request: PackCursor, reply: PackCursor): Int {
  if (type === MESSAGE_MODEL_BEGIN) return beginUpload(service, request, reply);
  if (type === MESSAGE_MODEL_DATA) return continueUpload(service, request);
  if (type === MESSAGE_MODEL_COMMIT) return commitUpload(service);
  if (type === MESSAGE_SELECT) return selectModel(service, request, reply);
  if (type === MESSAGE_RECORD) return startRecording(service, request, reply);
  if (type === MESSAGE_RECORD_READ) return readRecording(service, request, reply);
  if (type < MESSAGE_STATE_READ || type > (hasSteering(true) ? MESSAGE_STEER : MESSAGE_COUNTERS))
    return LINK_BAD_REQUEST;
  if (service.mode < SERVICE_READY) return LINK_NO_MODEL;
  if (type === MESSAGE_STATE_READ) return readState(service, request, reply);
  if (type === MESSAGE_STATE_WRITE) return writeState(service, request);
  if (hasSteering(type === MESSAGE_STEER)) return steerInput(service, request);
  if (type === MESSAGE_START) return startInput(service, request);
  if (type === MESSAGE_SAMPLES) return takeHostSamples(service, request, reply);
  if (type === MESSAGE_FINISH) return finishInput(service, reply);
  if (type === MESSAGE_POLL) return packReport(service, reply, false);
  readServiceCounters(service, service.values);
  packValues(service, reply, COUNTERS);
  return LINK_OK;
}
