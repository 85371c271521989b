import { splitWords } from "../files/words.js";
import type { Condition, Evaluation } from "./evaluation.js";
import { addCounts, alignWords, countErrors, errorInterval, totalErrors } from "./scoring.js";
import type { ErrorCounts, WordPair } from "./scoring.js";

/** The `noise` of a row that pools several conditions. */
export const POOLED: string = "all";

export interface ErrorRate extends ErrorCounts {
  method: string;
  /** "all" pools every noise at this SNR, or with no SNR, everything that counts towards the overall figure. */
  noise: string;
  snr: number | null;
  /** Word error in percent, and its 95 % interval. */
  wer: number;
  low: number;
  high: number;
}

export interface Trial {
  condition: Condition;
  recording: number;
  heard: string;
  pairs: WordPair[];
}

/** Everything that a method heard, aligned with what was said. */
export function trialsOf({ conditions, recordings, heard }: Evaluation, method: number): Trial[] {
  return conditions.flatMap((condition, at) =>
    condition.recordings.flatMap((recording, place) => {
      const text = heard[method][at][place];
      if (text === null) return [];
      return {
        condition,
        recording,
        heard: text,
        pairs: alignWords(splitWords(recordings[recording].text), splitWords(text)),
      };
    }),
  );
}

function rateOf(trials: Trial[]): Omit<ErrorRate, "method" | "noise" | "snr"> {
  // The noisy copies of one recording are not independent of each other, so they count as one sample.
  const byRecording = new Map<number, ErrorCounts>();
  for (const { recording, pairs } of trials) {
    byRecording.set(recording, addCounts([byRecording.get(recording) ?? addCounts([]), countErrors(pairs)]));
  }
  const samples = [...byRecording.values()];
  const counts = addCounts(samples);
  const [low, high] = errorInterval(samples);
  return { ...counts, wer: (100 * totalErrors(counts)) / counts.words, low: 100 * low, high: 100 * high };
}

/** For each method: a row per condition, then per SNR if several noises share it, then overall. */
export function errorRates(evaluation: Evaluation): ErrorRate[] {
  const { conditions } = evaluation;
  const snrs = [...new Set(conditions.map(({ snr }) => snr))].filter((snr) => snr !== null);
  const groups = [
    ...conditions.map((condition) => ({ ...condition, members: [condition] })),
    ...snrs
      .sort((a, b) => b - a)
      .map((snr) => ({ noise: POOLED, snr, members: conditions.filter((condition) => condition.snr === snr) }))
      .filter(({ members }) => members.length > 1),
  ];
  if (conditions.length > 1)
    groups.push({ ...conditions[0], noise: POOLED, snr: null, members: conditions.filter((c) => c.overall) });
  return evaluation.methods.flatMap(({ name }, method) => {
    const trials = trialsOf(evaluation, method);
    return groups
      .map(({ noise, snr, members }) => ({
        method: name,
        noise,
        snr,
        ...rateOf(trials.filter(({ condition }) => members.includes(condition))),
      }))
      .filter(({ words }) => words > 0);
  });
}
