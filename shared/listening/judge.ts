// Gives each word of a finished path a confidence, a frame at a time, and reports those that are believed.
import type { Int, Score } from "../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../arithmetic/integers.js";
import { divide, wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { type Acoustics, observeFrame, scoreState } from "../decoder/acoustics.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../decoder/gaussians.js";
import type { Network } from "../decoder/network.js";
import type { Path } from "../decoder/path.js";
import type { Meter } from "./meter.js";
import { addResult, RESULT_END, RESULT_REJECTED, type Results } from "./results.js";

export const DEFAULT_SENSITIVITY: Int = 50;
/** The confidence of a word that is too old to be heard again. */
export const NEUTRAL_CONFIDENCE: Int = 50;

export class Judge {
  /** Words below this confidence are dropped. */
  threshold: Int = 0;
  index: Int = 0;
  frame: Int = 0;
  frames: Int = 0;
  advantage: Score = 0;
  believed: Int = 0;
  start: Int = 0;
  end: Int = 0;
  confidence: Int = 0;
  bestRejected: Int = 0;
}

export function restartJudge(judge: Judge): void {
  judge.believed = 0;
  judge.confidence = 100;
  judge.bestRejected = 0;
}

export function beginWord(judge: Judge, path: Path, index: Int): void {
  judge.index = index;
  judge.frames = 0;
  judge.advantage = 0;
  if (index === path.count) return;
  judge.frame = wrapSub(path.starts[index], path.firstAligned) > 0 ? path.starts[index] : path.firstAligned;
}

export function reportWord(judge: Judge, path: Path, results: Results, index: Int, confidence: Int): void {
  addResult(results, path.words[index], path.starts[index], path.ends[index], confidence);
  if (judge.believed === 0) judge.start = path.starts[index];
  judge.end = path.ends[index];
  judge.confidence = minimum(judge.confidence, confidence);
  judge.believed = 1;
}

/** Weighs one more frame of the current word, or concludes it. Returns the work that took. */
export function judgeStep(judge: Judge, path: Path, network: Network, acoustics: Acoustics, results: Results): Int {
  if (wrapSub(path.ends[judge.index], judge.frame) > 0) {
    observeFrame(acoustics, judge.frame);
    const own = scoreState(acoustics, path.set, network.nodeStates[path.nodes[judge.frame & path.mask]]);
    const background = scoreState(acoustics, path.set, BACKGROUND_STATE);
    judge.advantage += own - maximum(background, scoreState(acoustics, path.set, SILENCE_STATE));
    judge.frames++;
    judge.frame = wrapAdd(judge.frame, 1);
    return acoustics.work;
  }
  const confidence =
    judge.frames === 0 ? NEUTRAL_CONFIDENCE : clamp(60 + divide(judge.advantage, 6 * judge.frames), 0, 100);
  if (confidence >= judge.threshold) reportWord(judge, path, results, judge.index, confidence);
  else judge.bestRejected = maximum(judge.bestRejected, confidence);
  beginWord(judge, path, judge.index + 1);
  return 200;
}

/** Marks the end of the utterance. While listening, one with no words at all leaves no mark. */
export function closeUtterance(judge: Judge, path: Path, results: Results, meter: Meter, listening: boolean): void {
  if (judge.believed > 0) {
    addResult(results, RESULT_END, judge.start, judge.end, judge.confidence);
    meter.utterances = wrapAdd(meter.utterances, 1);
  } else if (!listening) {
    addResult(results, RESULT_END, 0, 0, 0);
  } else if (path.count > 0) {
    addResult(results, RESULT_REJECTED, path.starts[0], path.ends[path.count - 1], judge.bestRejected);
    meter.rejected = wrapAdd(meter.rejected, 1);
  }
  restartJudge(judge);
}
