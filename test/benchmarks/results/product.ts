// The default method as people use it: listening, from five takes, in little room, and for strangers.
import { packagePath } from "../../../device/package-root.js";
import { resampleAudio } from "../../../host/audio/read.js";
import { alignWords, countErrors } from "../../../host/evaluation/scoring.js";
import { loadModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { findDelay } from "../../../host/whole-word/delay.js";
import { train } from "../../../host/whole-word/train.js";
import { activePower, mixSpeech } from "../../../sim/mixing.js";
import { concatenate } from "../../support/core.js";
import { mean, sum } from "../../support/equations.js";
import { bySpeaker, corpus, kept, percentWrong, setOf, takesOf, testNoises, trained, wordError } from "./bench.js";

export const SMALL_BYTES = 17_500;
/** Each is a sensitivity, and the model's confidence rule. */
export const REJECTIONS = ["50 verifier", "20 verifier", "50 plain", "40 plain"];
const UNKNOWN = ["one", "five", "eight"];

/** Each word heard, with the sample at which it was reported. */
function listen(model, samples, sensitivity = undefined) {
  const simulator = new Simulator(model, { listening: true, sensitivity });
  const heard = [];
  const note = (utterances, at) =>
    heard.push(...utterances.flatMap(({ words }) => words.map((word) => ({ ...word, at }))));
  for (let at = 0; at < samples.length; at += 80) note(simulator.push(samples.subarray(at, at + 80)), at + 80);
  note(simulator.finish(), samples.length);
  return heard;
}

/** Seconds from the end of the clean take that matches a heard word to its report, if one does. */
function latency(samples, { word, start, end, at }, takes) {
  const from = Math.max(0, Math.round(8000 * (start - 0.3)));
  const near = samples.subarray(from, Math.round(8000 * (end + 0.3)));
  const matches = takes
    .filter(({ words }) => words[0] === word)
    .map(({ audio }) => ({ ...findDelay(audio.samples, near), length: audio.samples.length }));
  const best = matches.reduce((a, b) => (b.likeness > a.likeness ? b : a));
  return best.likeness > 0.25 ? [(at - from - best.delay - best.length) / 8000] : [];
}

export async function listening(which) {
  const model = which === "bundled" ? await loadModel() : await trained("digits", "vts");
  const [streams, clean] = [await setOf("digits", "stream"), await takesOf(corpus, "digits/test.tsv")];
  const heard = streams.map(({ audio }) => listen(model, audio.samples));
  const latencies = heard
    .flatMap((words, at) => words.flatMap((word) => latency(streams[at].audio.samples, word, clean)))
    .sort((a, b) => a - b);
  const noises = await testNoises(8000);
  return {
    error: percentWrong(
      heard.map((words, at) =>
        countErrors(
          alignWords(
            streams[at].words,
            words.map(({ word }) => word),
          ),
        ),
      ),
    ),
    timed: latencies.length,
    median: latencies[latencies.length >> 1],
    worst: latencies.at(-1),
    falseWords: sum(noises.map((noise) => listen(model, noise).length)),
    noiseMinutes: sum(noises.map(({ length }) => length)) / 8000 / 60,
  };
}

/** Streams like the standard ones, for a model that lacks three of the digits: the share of each kind with no word. */
export async function rejection(sensitivity, rule) {
  const known = (take) => !UNKNOWN.includes(take.words[0]);
  const model = await kept(`digits-seven-${rule}`, async () =>
    train((await takesOf(corpus, "digits/train.tsv")).filter(known), { verifier: rule === "verifier" }),
  );
  const [takes, noises] = [await takesOf(corpus, "digits/test.tsv"), await testNoises(8000)];
  const outcomes = noises.flatMap((noise, seed) => {
    const group = takes.map((_, at) => takes[(at * 77) % takes.length]).slice(50 * seed, 50 * seed + 50);
    const level = ({ audio }) =>
      audio.samples.map((sample) => (sample * 1500) / Math.sqrt(activePower(audio.samples, 8000)));
    const slots = group.map((take) => concatenate([new Int16Array(8000), level(take), new Int16Array(4000)]));
    const heard = listen(
      model,
      mixSpeech(concatenate(slots), { rate: 8000, noise, snr: 10, seed }).noisy,
      Number(sensitivity),
    );
    let end = 0;
    return group.map((take, at) => {
      const [from, to] = [end / 8000 + 0.5, (end += slots[at].length) / 8000];
      return { known: known(take), rejected: !heard.some(({ start }) => start >= from && start < to) };
    });
  });
  const share = (wanted) =>
    100 * mean(outcomes.filter((one) => one.known === wanted).map(({ rejected }) => Number(rejected)));
  return { unknown: share(false), known: share(true) };
}

export async function fiveTakes() {
  const test = await bySpeaker("digits", "test.tsv");
  const errors = (await bySpeaker("digits", "train.tsv")).map((takes, speaker) => {
    const model = train(
      takes.filter((take, at) => takes.slice(0, at).filter(({ words }) => words[0] === take.words[0]).length < 5),
    );
    const pause = new Int16Array(8000);
    const stream = concatenate([...test[speaker].flatMap(({ audio }) => [pause, audio.samples]), pause]);
    const hiss = Int16Array.from(pause, (_, i) => 1000 * Math.sin(i * i));
    const heard = listen(model, mixSpeech(stream, { rate: 8000, noise: hiss, snr: 25 }).noisy).map(({ word }) => word);
    const listened = percentWrong([
      countErrors(
        alignWords(
          test[speaker].flatMap(({ words }) => words),
          heard,
        ),
      ),
    ]);
    return [wordError(model, test[speaker], { words: 1 }), wordError(model, test[speaker]), listened];
  });
  return [0, 1, 2].map((column) => mean(errors.map((row) => row[column])));
}

export async function small() {
  const model = await trained("digits", "vts", { maxBytes: SMALL_BYTES }, "small");
  return { bytes: model.bytes.length, noise: wordError(model, await setOf("digits", "noise"), { words: 1 }) };
}

/** On the digit sets, and on the AN4 test utterances that hold only digits: other speakers, on another microphone. */
export async function strangers(which) {
  const model = which === "vts" ? await trained("digits", "vts") : await loadModel(packagePath("host/models", which));
  const errors = {};
  for (const set of ["clean", "noise"]) {
    const entries = (await setOf("an4", set)).filter(({ words }) => words.every((word) => model.words.includes(word)));
    const takes = entries.map((take) => ({ ...take, audio: resampleAudio(take.audio, 8000) }));
    errors[set] = wordError(model, await setOf("digits", set), { words: 1 });
    errors[`stranger ${set}`] = wordError(model, takes);
    errors[`words ${set}`] = sum(takes.map(({ words }) => words.length));
  }
  return errors;
}
