// One run on an emulated processor, checked against the simulator on every step.
import { coreSources, cSource, librarySources } from "../../device/core-sources.js";
import { LifterError } from "../../device/errors.js";
import { TRACE_CEPSTRA, TRACE_STAGES } from "../../shared/trace.js";
import { STEP_FRAMES } from "../../shared/typed/network/input.js";
import { SECTION_PHONE_WEIGHTS } from "../../shared/typed/network/layout.js";
import { countInstructions, type Counts } from "../../sim/instruction-count.js";
import type { Processor } from "../../sim/processors.js";
import { profileOf, type Profile } from "../../sim/profile.js";
import { speechLike } from "../../sim/speech-like.js";
import { packSections, unpackSections } from "../model/container.js";
import { featureModel } from "../model/feature-model.js";
import { defaultFrontEnd, frontEndSections } from "../model/front-end-tables.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";

export interface Clip {
  name: string;
  samples: Int16Array;
}

/** Instructions per step, which is one frame's work, and the bytes that it takes to run. */
export interface Cost {
  mean: number;
  worst: number;
  /** Code and constants, with the model. */
  flashBytes: number;
  /** The recogniser's memory, with the stack. */
  ramBytes: number;
  codeBytes: number;
  stackBytes: number;
}

export interface ProfiledCost extends Cost {
  steps: number;
  /** The clip, and the step within it, that took longest. */
  worstAt: { input: string; step: number };
  /** Mean instructions per step by file of the core and by function, from samples of the program counter. */
  stages: Record<string, number>;
  functions: Record<string, number>;
  /** A loop of known length, and the instructions counted for it. */
  calibration: { known: number; counted: number };
}

export interface Run {
  processor: Processor;
  model: Model;
  clips: Clip[];
  words?: number;
  listening: boolean;
}

interface Subject {
  sources: Map<string, string>;
  model: Uint8Array;
  /** How many stages of the trace it fills. */
  traced: number;
}

export function checkCounts(
  { check, steps }: Counts,
  expected: Int32Array[],
  traced: number,
  processor: Processor,
): void {
  const report = "Please report it, with the versions of QEMU and gcc.";
  if (!(Math.abs(check.counted - check.known) <= 1)) {
    throw new LifterError("qemu", `it counted ${check.counted} instructions in a loop of ${check.known}`, report);
  }
  for (let step = 0; step < Math.max(steps.length, expected.length); step++) {
    for (let stage = 0; stage < traced; stage++) {
      if (steps[step]?.trace[stage] === expected[step]?.[stage]) continue;
      throw new LifterError(processor, `step ${step} differs from the simulator's, in trace stage ${stage}`, report);
    }
  }
}

async function measure(
  { processor, model, clips, words = 0, listening }: Run,
  subject: Subject,
): Promise<ProfiledCost> {
  if (clips.every(({ samples }) => samples.length < model.frontEnd.windowLength)) {
    throw new LifterError("input", "it holds no whole frame", "Give longer audio.");
  }
  const expected: Int32Array[] = [];
  const onTrace = (trace: Int32Array): void => void expected.push(trace.slice());
  const simulator = new Simulator(model, { words, listening, onTrace, engine: "webassembly" });
  const starts = clips.map(({ name, samples }) => {
    const start = { input: name, step: expected.length };
    simulator.recognize(samples);
    return start;
  });

  const audio = clips.map(({ samples }) => samples);
  const counts = await countInstructions({ ...subject, processor, words, listening, clips: audio });
  checkCounts(counts, expected, subject.traced, processor);
  const { steps, codeBytes, stackBytes } = counts;
  const mean = steps.reduce((sum, { instructions }) => sum + instructions, 0) / steps.length;
  const worst = steps.reduce((at, { instructions }, step) => (instructions > steps[at].instructions ? step : at), 0);
  const start = starts.findLast(({ step }) => step <= worst)!;
  const profile = await profileOf(counts, subject.sources.get("lifter_core.h")!);
  const scaled = (shares: Profile["stages"]): Record<string, number> =>
    Object.fromEntries(shares.map(([name, share]) => [name, Math.round(share * mean)]));
  return {
    mean: Math.round(mean),
    worst: steps[worst].instructions,
    flashBytes: codeBytes + subject.model.length,
    ramBytes: counts.memoryBytes + stackBytes,
    codeBytes,
    stackBytes,
    steps: steps.length,
    worstAt: { input: start.input, step: worst - start.step },
    stages: scaled(profile.stages),
    functions: scaled(profile.functions),
    calibration: counts.check,
  };
}

/** The whole C library, with only the model's stages linked. */
export function measurePipeline(run: Run): Promise<ProfiledCost> {
  const sources = librarySources(run.model.stages, { steering: run.model.kind !== "whole-word" });
  sources.set("measured.c", sources.get("lifter.c")!);
  return measure(run, { sources, model: run.model.bytes, traced: TRACE_STAGES });
}

/** Samples in to 13 cepstra out, on speech-like input. Its flash includes its tables. */
export function measureFrontEnd(processor: Processor, rate: number): Promise<ProfiledCost> {
  const settings = defaultFrontEnd(rate);
  const clips = [{ name: "speech-like", samples: speechLike(rate, 4.4) }];
  const sources = coreSources().set("measured.c", cSource("bench/front_end.c"));
  return measure(
    { processor, model: featureModel("none", settings), clips, listening: false },
    { sources, model: packSections(frontEndSections(settings)), traced: TRACE_CEPSTRA + 1 },
  );
}

/**
 * Instructions for each product of a typed model's network, with its input and its scaling: all that it adds to the front
 * end. The first steps, in which it fills, are left out.
 */
export async function measureNetwork(processor: Processor, model: Model): Promise<number> {
  const clips = [speechLike(model.frontEnd.rate, 3.3)];
  const means: number[] = [];
  for (const switches of ["", "#define WITH_NETWORK\n"]) {
    const sources = coreSources().set("measured.c", switches + cSource("bench/front_end.c"));
    const job = { processor, sources, model: model.bytes, words: 0, listening: false, clips };
    const steps = (await countInstructions(job)).steps.slice(-100 * STEP_FRAMES);
    means.push(steps.reduce((sum, { instructions }) => sum + instructions, 0) / steps.length);
  }
  return (STEP_FRAMES * (means[1] - means[0])) / unpackSections(model.bytes).get(SECTION_PHONE_WEIGHTS)!.length;
}
