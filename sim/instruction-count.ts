// Talks to device/c/bench/timing.c: writes its input, and turns its clock ticks into instructions.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cSource } from "../device/core-sources.js";
import { TRACE_STAGES } from "../shared/trace.js";
import { buildBareMetal, inScratchFolder, runBareMetal } from "./bare-metal.js";
import type { Processor } from "./processors.js";

export interface CountingJob {
  processor: Processor;
  /** measured.c and its headers. */
  sources: Map<string, string>;
  /** For the compiler, and for the linker. */
  flags?: string[];
  model: Uint8Array;
  words: number;
  listening: boolean;
  /** Each is heard from a cold start. */
  clips: Int16Array[];
}

export interface Counts {
  elf: Uint8Array;
  steps: { instructions: number; trace: Int32Array }[];
  /** The program counter and link register of each sample. A RISC-V takes none. */
  samples: [number, number][];
  /** A loop of known length that took no part in the calibration, and what was counted for it. */
  check: { known: number; counted: number };
  codeBytes: number;
  memoryBytes: number;
  stackBytes: number;
}

const [TAG_LOOP, TAG_STEP, TAG_SAMPLES] = [0, 1, 2];
const RECORD_WORDS: number = 4 + TRACE_STAGES;
const BLOCK_SAMPLES: number = 16384;

interface Timing {
  calls: number;
  ticks: number;
  interrupts: number;
  values: Int32Array;
}

function* encodeJob(
  { model, words, listening, clips }: CountingJob,
  samples: number,
): Iterable<NodeJS.ArrayBufferView> {
  // Interrupts are slow to emulate, so a longer input is sampled more sparsely. The period is in ticks.
  const period = Math.min(1 << 20, 4000 + (samples >> 3));
  yield Int32Array.of(period, words, Number(listening), model.length);
  yield model;
  for (const clip of clips) {
    for (let at = 0; at < clip.length; at += BLOCK_SAMPLES) {
      const block = clip.subarray(at, at + BLOCK_SAMPLES);
      yield Int32Array.of(block.length);
      yield block;
    }
    yield Int32Array.of(0);
  }
}

/** Two plain loops give the ticks per instruction and the overhead of a call; a sampled one, that of an interrupt. */
function calibrate([short, long, sampled]: Timing[]): (timing: Timing) => number {
  const perTick = (long.values[0] - short.values[0]) / (long.ticks - short.ticks);
  const perCall = Math.round(short.ticks * perTick - short.values[0]);
  const perInterrupt = Math.round((sampled.ticks * perTick - sampled.values[0] - perCall) / (sampled.interrupts || 1));
  return ({ ticks, calls, interrupts }) => Math.round(ticks * perTick - calls * perCall - interrupts * perInterrupt);
}

function readCounts(output: Int32Array, elf: Uint8Array): Counts {
  const [loops, steps, sizes]: Timing[][] = [[], [], []];
  const samples: [number, number][] = [];
  for (let at = 0; at < output.length;) {
    const tag = output[at];
    if (tag === TAG_SAMPLES) {
      const end = at + 2 + output[at + 1] / 4;
      for (at += 2; at < end; at += 2) samples.push([output[at], output[at + 1]]);
      continue;
    }
    const values = output.subarray(at + 4, at + RECORD_WORDS);
    const timing = { calls: output[at + 1], ticks: output[at + 2] >>> 0, interrupts: output[at + 3], values };
    (tag === TAG_LOOP ? loops : tag === TAG_STEP ? steps : sizes).push(timing);
    at += RECORD_WORDS;
  }
  const instructionsOf = calibrate(loops);
  const check = { known: loops[3].values[0], counted: instructionsOf(loops[3]) };
  const [codeBytes, memoryBytes, stackBytes] = sizes[0].values;
  const counted = steps.map((step) => ({ instructions: instructionsOf(step), trace: step.values }));
  return { elf, steps: counted, samples, check, codeBytes, memoryBytes, stackBytes };
}

export async function countInstructions(job: CountingJob): Promise<Counts> {
  const files = new Map([["lifter.h", cSource("lifter.h")], ...job.sources]);
  files.set("main.c", cSource("bench/timing.c")).set("clock.h", cSource("bench/clock.h"));
  const elf = await buildBareMetal(job.processor, files, job.flags);
  return inScratchFolder(async (folder) => {
    const input = join(folder, "job");
    const samples = job.clips.reduce((sum, clip) => sum + clip.length, 0);
    await writeFile(input, encodeJob(job, samples));
    return readCounts(await runBareMetal(job.processor, elf, input, 60 + samples / 1000), elf);
  });
}
