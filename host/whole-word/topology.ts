// Finds where the words lie, from transcripts alone, and lays out a first model of each to suit its length.
import { BACKGROUND_STATE, SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import { alignExample, VARIANCE_PRIOR_FRAMES } from "./baum-welch.js";
import { clampTo, type Example, FIRST_WORD_STATE, type Hmm, type WordModel } from "./hmm.js";
import { Moments, pooledVariance } from "./moments.js";
import { Scorer } from "./scorer.js";

/** One word in one example: its frames, in order. */
export interface Segment {
  word: number;
  frames: number[];
}

const FRAMES_PER_STATE: number = 4.7;
export const FEWEST_STATES: number = 3;
const MOST_STATES: number = 24;
const NATS_PER_DB: number = Math.LN10 / 10;

/** Each frame's natural log power. */
export function frameLevels({ logMel, frames }: Pick<Example, "logMel" | "frames">): Float64Array {
  const bands = logMel.length / frames;
  return Float64Array.from({ length: frames }, (_, frame) => {
    let power = 0;
    for (let band = 0; band < bands; band++) power += Math.exp(logMel[frame * bands + band] / 512);
    return Math.log(power);
  });
}

/** The frames that stand clear of the recording's floor, or are near its peak. */
export function loudFrames(example: Pick<Example, "logMel" | "frames">): number[] {
  const levels = frameLevels(example);
  const sorted = levels.toSorted();
  const [floor, peak] = [sorted[Math.floor(0.05 * sorted.length)], sorted[sorted.length - 1]];
  const threshold = clampTo(floor + 8 * NATS_PER_DB, peak - 35 * NATS_PER_DB, peak - 12 * NATS_PER_DB);
  return [...levels.keys()].filter((frame) => levels[frame] >= threshold);
}

/** The log of the mean power of an example's speech. */
export function speechPower(example: Example): number {
  const [levels, loud] = [frameLevels(example), loudFrames(example)];
  return Math.log(loud.reduce((sum, frame) => sum + Math.exp(levels[frame]), 0) / loud.length);
}

/** A first guess: the loud frames, shared among the words by the length of their spelling. */
export function guessSegments(example: Example, names: string[]): Segment[] {
  const loud = loudFrames(example);
  const shares = example.words.map((word) => 6 + [...names[word]].length);
  const perShare = loud.length / shares.reduce((sum, share) => sum + share, 0);
  let used = 0;
  return example.words.map((word, at) => ({
    word,
    frames: loud.slice(Math.round(used * perShare), Math.round((used += shares[at]) * perShare)),
  }));
}

/** Where the models put each word. Every segment is empty when the example is too short for its words. */
export function alignSegments(hmm: Hmm, examples: Example[]): Segment[][] {
  const scorer = new Scorer(hmm);
  return examples.map((example) => {
    const likeliest = new Float64Array(example.frames);
    const slots = new Int32Array(example.frames).fill(-1);
    alignExample(hmm, scorer, example, (frame, node, probability, { nodeStates, firstNodes }) => {
      if (probability <= likeliest[frame]) return;
      likeliest[frame] = probability;
      slots[frame] = nodeStates[node] === SILENCE_STATE ? -1 : firstNodes.findIndex((first) => first > node) - 1;
    });
    const segments: Segment[] = example.words.map((word) => ({ word, frames: [] }));
    slots.forEach((slot, frame) => segments[slot]?.frames.push(frame));
    return segments;
  });
}

/** States for each word: one per few frames of its mean length, yet few enough for its quick takes, and for the budget. */
function countStates(words: number, segments: Segment[], mostStates: number): number[] {
  const lengths: number[][] = Array.from({ length: words }, () => []);
  for (const { word, frames } of segments) if (frames.length > 0) lengths[word].push(frames.length);
  const wanted = lengths.map((own) => {
    if (own.length === 0) return FEWEST_STATES;
    own.sort((a, b) => a - b);
    const mean = own.reduce((sum, length) => sum + length) / own.length;
    return clampTo(
      Math.min(mean / FRAMES_PER_STATE, 0.75 * own[Math.floor(0.02 * own.length)]),
      FEWEST_STATES,
      MOST_STATES,
    );
  });
  for (let scale = 1; ; scale *= 0.98) {
    const counts = wanted.map((count) => Math.max(FEWEST_STATES, Math.round(scale * count)));
    if (counts.reduce((sum, count) => sum + count) <= Math.max(mostStates, FEWEST_STATES * words)) return counts;
  }
}

export interface Shape {
  names: string[];
  dimensions: number;
  width: number;
  /** The most states for all words together. */
  mostStates: number;
  /** The same number of states for every word, in place of one that suits it. */
  states?: number;
}

/** One Gaussian per state, from cutting each segment into equal parts. What lies outside the segments is silence. */
export function flatStart(shape: Shape, examples: Example[], segments: Segment[][]): Hmm {
  const { names, dimensions, width, states } = shape;
  const counts = states ? names.map(() => states) : countStates(names.length, segments.flat(), shape.mostStates);
  let next = FIRST_WORD_STATE;
  const words: WordModel[] = counts.map((length, word) => ({
    name: names[word],
    states: Array.from({ length }, () => next++),
    stay: Array.from({ length }, () => 1 - 1 / FRAMES_PER_STATE),
  }));
  const moments = Array.from({ length: next }, () => new Moments(dimensions));
  examples.forEach(({ frames, observations }, index) => {
    const stateAt = new Int32Array(frames).fill(SILENCE_STATE);
    for (const { word, frames: own } of segments[index]) {
      own.forEach((frame, at) => (stateAt[frame] = words[word].states[Math.floor((at * counts[word]) / own.length)]));
    }
    stateAt.forEach((state, frame) => {
      moments[state].add(observations, frame * width);
      if (state !== SILENCE_STATE) moments[BACKGROUND_STATE].add(observations, frame * width);
    });
  });
  const pooled = pooledVariance(moments.slice(FIRST_WORD_STATE));
  const mixtures = moments.map((own) => [
    { ...(own.count > 0 ? own : moments[BACKGROUND_STATE]).toGaussian(pooled, VARIANCE_PRIOR_FRAMES), weight: 1 },
  ]);
  return { dimensions, width, mixtures, words };
}
