// The module that a program gets from require("lifter"). docs/espruino.md describes it.
import * as core from "../../../shared/link/embedded.js";
import { LINK_IDLE_MS, LINK_MOST_CREDIT } from "../../../shared/link/messages.js";
import { LINK_BUFFER_BYTES } from "../../../shared/link/server.js";
import {
  DEFAULT_SENSITIVITY,
  RESULT_REJECTED,
  RESULT_SLEPT,
  RESULT_WAKE_PHRASE,
  RESULT_WOKE,
} from "../../../shared/listening/results.js";
import * as meter from "../../../shared/listening/meter.js";
import type { Emitter, Engine, Global, Port, Process, Require, Utilities } from "./espruino.js";
import { letGo } from "./flat-memory.js";
import { addMeaning, type Meaning, nameOf } from "./meaning.js";
import { checkPin, startMicrophone, stopMicrophone } from "./microphone.js";
import { engineBlocks, open as openNative } from "./native-engine.js";
import { addSteering } from "./steering.js";

interface Options {
  pin?: unknown;
  sensitivity?: number;
  words?: number;
  state?: string;
}

declare const E: Utilities;
declare const require: Require;
declare const exports: Emitter & Record<string, unknown>;
declare const global: Global;
declare const process: Process;
// The export fills these in.
declare const NATIVE: boolean;
declare const WITH_LINK: boolean;
declare const STEERING: boolean;
declare const WAKES: boolean;
/** Where the wake phrases begin among the names. */
declare const FIRST_PHRASE: number;
declare const RATE: number;
declare const HOP: number;
declare const PIN_NAME: string;
/** The memory that the recogniser needs for any number of words, or for one. */
declare const WORK_BYTES: number;

/** The most that is taken for recording: the longest array that every Espruino allows, less the blob's record. */
const MOST_MEMORY: number = 60000;
const SCRIPT_PATIENCE_MS: number = 120000;

let engine: Engine | undefined;
/** Those of the last start(), until stop(). */
let options: Options | undefined;
let microphoneRate = 0;
let words: string[] = [];
let meaning: Meaning = {};
let phrase = 0;
let lastFrame = 0;
/** Whether the link has the console's port, and the engine. */
let hostAttached = false;

function closeEngine(): void {
  runMicrophone(0);
  engine = undefined;
  if (NATIVE) letGo(engineBlocks);
}

function openEngine(workBytes: number, linked: boolean): Engine {
  closeEngine();
  return (NATIVE ? openNative : require("lifter.core").open)(core.EMBEDDED_HEAD_BYTES + workBytes, linked);
}

function running(): Engine {
  if (!engine || hostAttached)
    throw new Error(hostAttached ? "lifter: a host is attached" : "lifter: call start() first");
  return engine;
}

/** Frame numbers wrap, so each is taken as the nearest to the last. */
function seconds(frame: number): number {
  lastFrame += (frame - lastFrame) | 0;
  return (lastFrame * HOP) / RATE;
}

function report(result: Int32Array): void {
  const kind = result[0];
  const isEvent = (WAKES || STEERING) && (kind == RESULT_WOKE || kind == RESULT_SLEPT);
  if (WAKES && kind == RESULT_WAKE_PHRASE) return void (phrase = result[1]);
  if (kind < RESULT_REJECTED && !isEvent) return addMeaning(meaning, result);
  const event: Record<string, unknown> = {
    start: seconds(result[1]),
    end: seconds(result[2]),
    confidence: result[3] / 100,
  };
  if (kind >= 0) {
    words.push((event.word = nameOf(kind)));
    exports.emit("word", event);
  } else if (isEvent) {
    if (WAKES && result[1] != result[2]) event.wakePhrase = nameOf(FIRST_PHRASE + phrase);
    if (WAKES) phrase = 0;
    exports.emit(kind == RESULT_WOKE ? "wake" : "sleep", event);
  } else {
    Object.assign(event, meaning);
    meaning = {};
    if (WAKES) phrase = 0;
    event.words = words;
    words = [];
    exports.emit(kind == RESULT_REJECTED ? "rejected" : "utterance", event);
  }
}

function feed(samples: Uint8Array | Uint16Array | Int16Array): void {
  while (engine!.call(core.CALL_FEED, samples.length, samples)) report(engine!.io);
}

/** Null or undefined if there is none. */
function microphonePin(): unknown {
  let pin = options && options.pin;
  if (pin === undefined) pin = PIN_NAME ? global[PIN_NAME] || PIN_NAME : global.Microbit && global.Microbit.MIC;
  if (pin != null) checkPin(pin);
  return pin;
}

/** Runs the microphone at `rate`, or stops it for 0. */
function runMicrophone(rate: number, hear?: (samples: Uint16Array) => void): void {
  if (rate == microphoneRate) return;
  stopMicrophone();
  microphoneRate = rate;
  if (!rate) return;
  engine!.call(core.CALL_FORMAT, core.SAMPLES_UINT16);
  startMicrophone(microphonePin(), rate, (samples, lost) => {
    if (lost) engine!.call(core.CALL_OVERRUN, 0);
    hear!(samples);
  });
}

/** The learned state, where it lies. A view of length 0 would reach to the end of the memory. */
function stateOf(active: Engine): Uint8Array {
  const length = active.call(core.CALL_STATE, 0);
  if (!length) return new Uint8Array(0);
  return new Uint8Array(active.memory.buffer, active.memory.byteOffset + core.EMBEDDED_HEAD_BYTES, length);
}

function start(given?: Options): void {
  options = given = given || {};
  if (hostAttached) return;
  const pin = microphonePin();
  // A fixed count of several words needs more memory. The trial's own is free again before that is taken.
  const count = given.words || 0;
  const lacking = count > 1 ? Math.max(0, openEngine(WORK_BYTES, false).call(core.CALL_OPEN, count)) : 0;
  const opened = openEngine(WORK_BYTES + lacking, false);
  if (opened.call(core.CALL_OPEN, count)) throw new Error("lifter: lifter.model is damaged. Deploy again");
  opened.call(core.CALL_LISTEN, given.sensitivity === undefined ? DEFAULT_SENSITIVITY : given.sensitivity);
  if (given.state) {
    const state = stateOf(opened);
    if (state.length != given.state.length) throw new Error("lifter: the state is from another model");
    state.set(E.toUint8Array(given.state));
    opened.call(core.CALL_RESUME, 0);
  }
  engine = opened;
  words = [];
  lastFrame = 0;
  if (pin != null) runMicrophone(RATE, feed);
  if (STEERING) exports.emit("listening", {});
}

function stop(): void {
  options = undefined;
  if (hostAttached) return;
  if (engine) while (engine.call(core.CALL_FINISH, 0)) report(engine.io);
  closeEngine();
}

function push(samples: Uint8Array | Uint16Array | Int16Array): void {
  if (hostAttached) return;
  let format = core.SAMPLES_INT16;
  if (samples instanceof Uint8Array) format = core.SAMPLES_UINT8;
  else if (samples instanceof Uint16Array) format = core.SAMPLES_UINT16;
  else if (!(samples instanceof Int16Array)) samples = new Int16Array(samples);
  if (microphoneRate) throw new Error("lifter: the microphone is on. To push samples, start({pin:null})");
  running().call(core.CALL_FORMAT, format);
  if (samples.length) feed(samples);
}

/** The host's session would only be disturbed, and listening starts afresh after it. */
function steer(order: number, first: number, second: number): void {
  if (hostAttached) return;
  running().io.set([order, first, second]);
  if (!engine!.call(core.CALL_STEER, 0)) throw new Error("lifter: that is out of range for this model");
}

function counters(): Record<string, number> {
  const io = running().io;
  running().call(core.CALL_COUNTERS, 0);
  return {
    frames: io[meter.COUNTER_FRAMES] >>> 0,
    level: io[meter.COUNTER_LEVEL],
    clipped: io[meter.COUNTER_CLIPPED] >>> 0,
    overruns: io[meter.COUNTER_OVERRUNS] >>> 0,
    utterances: io[meter.COUNTER_UTTERANCES] >>> 0,
    rejected: io[meter.COUNTER_REJECTED] >>> 0,
  };
}

/** Lends the console's port to the host, until the host says goodbye or falls silent. Listening then starts again. */
function link(): void {
  if (hostAttached) return;
  const consoleName = E.getConsole();
  const port = global[consoleName] as Port;
  let timer: ReturnType<typeof setTimeout>;
  const hear = (samples: Uint16Array): number => engine!.call(core.CALL_HEAR, samples.length, samples);
  const release = (): void => {
    E.setConsole(consoleName);
    port.removeListener("data", serve);
    closeEngine();
    hostAttached = false;
    if (options) start(options);
  };
  const serve = (bytes: string): void => {
    if (!hostAttached) return;
    const memory = engine!.memory;
    let length: number;
    while ((length = engine!.call(core.CALL_SERVE, bytes.length, bytes))) {
      port.write(new Uint8Array(memory.buffer, memory.byteOffset + core.EMBEDDED_HEAD_BYTES, length));
    }
    const io = engine!.io;
    if (!io[core.IO_HEARD_HOST]) return;
    clearTimeout(timer);
    timer = setTimeout(release, io[core.IO_SESSION] ? LINK_IDLE_MS : 0);
    runMicrophone(io[core.IO_MICROPHONE_RATE], hear);
  };

  const highestRate = microphonePin() != null ? RATE : 0;
  closeEngine();
  const ram = process.memory(true);
  // Memory beyond the recogniser's holds a recording while the line catches up.
  const least = LINK_BUFFER_BYTES + WORK_BYTES;
  let spare = NATIVE ? Math.min(MOST_MEMORY, ram.free * ram.blocksize * 0.7) & ~3 : 0;
  while (!engine) {
    try {
      engine = openEngine(Math.max(least, spare), true);
    } catch (error) {
      if (spare <= least) throw error;
      spare = (spare * 0.7) & ~3;
    }
  }
  // Espruino sends XOFF at three quarters of its buffer, and stores two bytes of its own with every 64.
  const credit = (Math.min(ram.rx ? ram.rx.total : 512, LINK_MOST_CREDIT) * 11) >> 4;
  engine.io.set([credit, NATIVE ? 0 : SCRIPT_PATIENCE_MS, highestRate]);
  engine.call(core.CALL_LINK, 0);
  // The way back is in place before the console goes.
  timer = setTimeout(release, LINK_IDLE_MS);
  hostAttached = true;
  port.on("data", serve);
  E.setConsole(null, { force: true });
}

exports.start = start;
exports.stop = stop;
exports.push = push;
exports.counters = counters;
exports.state = (): string => E.toString(stateOf(running()));
if (WITH_LINK) exports.link = link;
if (STEERING) addSteering(steer);
