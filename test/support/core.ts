// Runs the core's TypeScript directly, so that tests can look inside it.
import assert from "node:assert/strict";
import * as core from "../../shared/recognizer.js";
import { mixSpeech } from "../../sim/mixing.js";
import { synthesiseNoise } from "../../sim/noises.js";
import { smallTakes } from "./models.js";

const TRUSTED_FRAMES = 16;

export function openCore(model, { words = 0, listening = false, firstFrame = 0 } = {}) {
  const recognizer = new core.Recognizer();
  const bytes = core.measureRecognizer(recognizer, model.bytes, model.bytes.length, words);
  // Filled with rubbish, as a board's memory is.
  core.bindRecognizer(recognizer, model.bytes, new Uint8Array(bytes).fill(0xa5));
  recognizer.firstFrame = firstFrame;
  core.resetRecognizer(recognizer, listening);
  return recognizer;
}

/** Calls `onStep` after every step, and returns the results as [word, start, end, confidence, step]. */
export function runCore(recognizer, samples, { onStep = () => {}, finish = true } = {}) {
  const results = [];
  const result = new Int32Array(4);
  let step = 0;
  const afterStep = () => {
    if (!recognizer.stepped) return;
    onStep();
    while (core.takeResult(recognizer, result)) results.push([...result, step]);
    step++;
  };
  for (let at = 0; at < samples.length; afterStep()) at = core.pushSamples(recognizer, samples, at, samples.length);
  while (finish && core.finishStep(recognizer)) afterStep();
  return results;
}

export const wordsOf = (model, results) => results.filter(([word]) => word >= 0).map(([word]) => model.words[word]);

/** What each compensated frame was made from, and what came out, in nats. */
export function compensatedFrames(recognizer, samples) {
  const frames = [];
  const onStep = () => {
    if (!recognizer.hasCepstra) return;
    const { tracker, speech, snr, cepstra, logMel } = recognizer.compensator;
    const noise = nats(tracker.noiseSpectrum);
    frames.push({
      noise,
      trusted: tracker.status[1] >= TRUSTED_FRAMES,
      speech,
      snr,
      cepstra: units(cepstra.subarray(0, 13)),
      logMel: nats(logMel),
    });
  };
  runCore(recognizer, samples, { onStep });
  return frames;
}

export const nats = (logPowers) => Array.from(logPowers, (value) => value / 512);
export const units = (cepstra) => Array.from(cepstra, (value) => value / 128);

const noises = new Map();
export function noiseOf(name) {
  if (!noises.has(name)) noises.set(name, synthesiseNoise(name, 8000));
  return noises.get(name);
}

export function concatenate(pieces) {
  const joined = new Int16Array(pieces.reduce((sum, { length }) => sum + length, 0));
  pieces.reduce((at, piece) => (joined.set(piece, at), at + piece.length), 0);
  return joined;
}

/** Whistled words, `gap` seconds apart, in noise. */
export async function whistled(words, { gap = 0.3, noise = "pink", snr = 15, impulse = undefined, seed = 1 } = {}) {
  const takes = await smallTakes();
  const pause = new Int16Array(Math.round(gap * 8000));
  const pieces = words.flatMap((word, at) => [
    pause,
    takes.filter((take) => take.words[0] === word)[at % 4].audio.samples,
  ]);
  return mixSpeech(concatenate([...pieces, pause]), { rate: 8000, noise: noiseOf(noise), snr, impulse, seed }).noisy;
}

export function assertClose(actual, expected, tolerance, what = "values") {
  const [got, wanted] = [[actual].flat(Infinity), [expected].flat(Infinity)];
  assert.equal(got.length, wanted.length, `${what}: lengths differ`);
  assert.ok(got.length > 0, `${what}: nothing to compare`);
  const at = got.findIndex((value, i) => !(Math.abs(value - wanted[i]) <= tolerance));
  assert.equal(at, -1, `${what}: ${got[at]} is not within ${tolerance} of ${wanted[at]}, at ${at}`);
}

export function rmsDifference(actual, expected) {
  const [got, wanted] = [actual.flat(), expected.flat()];
  assert.equal(got.length, wanted.length);
  return Math.sqrt(got.reduce((sum, value, i) => sum + (value - wanted[i]) ** 2, 0) / got.length);
}
