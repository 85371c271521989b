// The C library built for the host, run beside the simulator.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { librarySources } from "../../device/core-sources.js";
import { packagePath } from "../../device/package-root.js";
import { Simulator } from "../../host/simulator.js";
import { TRACE_STAGES } from "../../shared/trace.js";
import { buildProgram, mustRun, SANITIZED, STRICT, toWords } from "./c.js";

const built = new Map();

/** The driver with every method: "sanitized" for undefined behaviour and addresses, or "checked" for overflow. */
export function nativeProgram(kind) {
  if (!built.has(kind)) {
    const files = librarySources(-1, { checked: kind === "checked" });
    files.set("driver.c", readFileSync(packagePath("test/support/driver.c"), "utf8"));
    built.set(kind, buildProgram(files, [...STRICT, "-Og", ...(kind === "checked" ? [] : SANITIZED)]));
  }
  return built.get(kind);
}

const bytesOf = (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

export function encodeJob({ model, clips, words = 0, listening = false }) {
  const parts = [Int32Array.of(words, Number(listening), model.bytes.length, clips.length), model.bytes];
  return Buffer.concat([...parts, ...clips.flatMap((clip) => [Int32Array.of(clip.length), clip])].map(bytesOf));
}

/** Each clip's traces, one after another. */
export function simulatedTraces({ model, clips, words, listening }, engine) {
  let traces;
  const simulator = new Simulator(model, { words, listening, engine, onTrace: (trace) => traces.push(...trace) });
  assert.equal(simulator.engine, engine);
  return clips.map((clip) => {
    traces = [];
    simulator.recognize(clip);
    return traces;
  });
}

export function nativeTraces(job, kind) {
  const output = toWords(mustRun(nativeProgram(kind), [], { input: encodeJob(job) }));
  assert.equal(output[0], 0, "the model was refused");
  let at = 1;
  return job.clips.map(() => {
    const traces = [];
    for (; output[at++] === 1; at += TRACE_STAGES) traces.push(...output.subarray(at, at + TRACE_STAGES));
    return traces;
  });
}

/** Compares both C builds and WebAssembly with the TypeScript on every step, and returns the number of steps. */
export function assertTargetsAgree(job) {
  const expected = simulatedTraces(job, "typescript");
  const targets = {
    // First, because it names the line of an overflow that would only make the others differ.
    "checked C": () => nativeTraces(job, "checked"),
    "sanitized C": () => nativeTraces(job, "sanitized"),
    WebAssembly: () => simulatedTraces(job, "webassembly"),
  };
  for (const [target, run] of Object.entries(targets)) {
    run().forEach((traces, clip) => {
      const at = expected[clip].findIndex((hash, index) => hash !== traces[index]);
      const where = `clip ${clip}, step ${Math.floor(at / TRACE_STAGES)}, stage ${at % TRACE_STAGES}`;
      assert.equal(at, -1, `${target} differs from the TypeScript at ${where}`);
      assert.equal(traces.length, expected[clip].length);
    });
  }
  return expected.reduce((steps, traces) => steps + traces.length / TRACE_STAGES, 0);
}

/** Signals at the ends of the arithmetic's range. */
export function extremeClips(rate, speech, seconds = 0.5) {
  const signal = (sampleAt) => Int16Array.from({ length: Math.round(seconds * rate) }, (_, i) => sampleAt(i));
  const square = (halfPeriod) => signal((i) => (Math.floor(i / halfPeriod) % 2 ? 32767 : -32768));
  let seed = 1;
  const loudNoise = signal(() => ((seed = (Math.imul(seed, 1664525) + 1013904223) | 0) < 0 ? -32768 : 32767));
  const silence = signal(() => 0);
  const join = (...clips) => Int16Array.from(clips.flatMap((clip) => [...clip]));
  return [
    silence,
    signal(() => -32768),
    join(square(1), square(2), square(9), square(300)),
    // Jumps between the quietest and the loudest, which is what adaptation finds hardest.
    join(silence, loudNoise, silence, speech),
    join(loudNoise, speech, square(4), silence),
    speech.map((sample) => 26000 + (sample >> 3)),
    speech.map((sample) => Math.max(-32768, Math.min(32767, 200 * sample))),
    speech.subarray(0, 30),
  ];
}
