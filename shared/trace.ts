// One number for each stage of the step just run, to find where two targets part. Each hashes everything that its
// stage has made, and any single changed value changes it.
import type { Int } from "./arithmetic/formats.js";
import { hasStage, wrapAdd, wrapMul } from "./arithmetic/primitives.js";
import { CEPSTRA } from "./frontend/layout.js";
import { RESULT_FIELDS } from "./listening/results.js";
import { STAGE_PHONES } from "./model/stages.js";
import type { Recognizer } from "./recognizer.js";
import type { TypedDecoder } from "./typed/decoder.js";
import { INPUT_WIDTH } from "./typed/network/input.js";
import type { WholeWordDecoder } from "./whole-word/decoder.js";

export const TRACE_SPECTRUM: Int = 0;
export const TRACE_CEPSTRA: Int = 1;
export const TRACE_FEATURES: Int = 2;
export const TRACE_ADAPTATION: Int = 3;
export const TRACE_SCORES: Int = 4;
export const TRACE_WORDS: Int = 5;
export const TRACE_STAGES: Int = 6;

/** The FNV prime. Being odd, it loses no bit. */
const HASH_FACTOR: Int = 16777619;

function hashInt(hash: Int, value: Int): Int {
  return wrapAdd(wrapMul(hash, HASH_FACTOR), value);
}

function hash16(seed: Int, values: Int16Array, count: Int): Int {
  let hash = seed;
  for (let i = 0; i < count; i++) hash = hashInt(hash, values[i]);
  return hash;
}

function hash32(seed: Int, values: Int32Array, count: Int): Int {
  let hash = seed;
  for (let i = 0; i < count; i++) hash = hashInt(hash, values[i]);
  return hash;
}

function traceTypedDecoder(decoder: TypedDecoder, trace: Int32Array): void {
  const tokens = decoder.search.tokens;
  let hash = hash16(decoder.search.frame, decoder.scorer.scores, decoder.scorer.network.states);
  for (let token = tokens.first; token < tokens.end; token++)
    hash = hashInt(hashInt(hash, tokens.keys[token]), tokens.scores[token]);
  trace[TRACE_FEATURES] = hash16(1, decoder.scorer.input.values, INPUT_WIDTH);
  trace[TRACE_SCORES] = hash;
}

function traceWholeWordDecoder(decoder: WholeWordDecoder, trace: Int32Array): void {
  const acoustics = decoder.search.scorer.acoustics;
  const trellis = decoder.search.trellis;
  trace[TRACE_FEATURES] = hash16(1, acoustics.observation, acoustics.mixtures.width);
  trace[TRACE_SCORES] = hash32(trellis.nextFrame, trellis.scores, trellis.lanes * trellis.graph.nodes);
}

/** Fills TRACE_STAGES integers. Call it after a step and before taking its results. */
export function traceStep(recognizer: Recognizer, trace: Int32Array): void {
  trace[TRACE_SPECTRUM] = hash16(1, recognizer.frontEnd.logMel, recognizer.frontEnd.bands);
  trace[TRACE_CEPSTRA] = hash16(1, recognizer.compensator.cepstra, CEPSTRA);
  trace[TRACE_ADAPTATION] = hash32(1, recognizer.environment, recognizer.environmentSize);
  trace[TRACE_FEATURES] = 0;
  trace[TRACE_SCORES] = 0;
  trace[TRACE_WORDS] = 0;
  if (hasStage(recognizer.stages, STAGE_PHONES)) traceTypedDecoder(recognizer.typed, trace);
  else if (recognizer.hasWordModels) traceWholeWordDecoder(recognizer.wholeWord, trace);
  else return;
  trace[TRACE_WORDS] = hash32(1, recognizer.results.entries, recognizer.results.count * RESULT_FIELDS);
}
