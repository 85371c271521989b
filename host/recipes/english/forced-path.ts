// Aligns a transcript with its frames: three nodes to a phone, any of a word's pronunciations, and optional pauses.
import { lookUp } from "../../typed/english/dictionary.js";
import { SILENCE, toPhones } from "../../typed/english/phones.js";
import { phoneOf, toLabel, UNKNOWN, WORD_START, wordSpans } from "./labels.js";

export const PARTS: number = 3;
export const UNITS: number = PARTS * UNKNOWN;
/** The length of a frame's row of scores. */
export const SCORED_UNITS: number = UNITS + PARTS;
const PAUSE_COST: number = 8;
/** A pause is checked for words that the text lacks in stretches of this many frames. */
const PAUSE_STRETCH: number = 15;
const BEAMS: number[] = [200, 1000];

/** Nodes are in an order in which every path climbs. */
export interface Transcript {
  /** PARTS * phone + part, per node. */
  units: number[];
  /** The nodes from which each can be entered. */
  sources: number[][];
  wordStarts: Set<number>;
  /** The first nodes and the last. */
  entries: number[];
  exits: number[];
}

function pronunciationsOf(word: string): number[][] {
  return lookUp(word)?.map(toPhones) ?? [new Array<number>(Math.ceil(word.length / 2)).fill(UNKNOWN)];
}

export function toTranscript(text: string): Transcript {
  const transcript: Transcript = { units: [], sources: [], wordStarts: new Set(), entries: [0], exits: [] };
  const { units, sources } = transcript;
  const chain = (phones: number[], from: number[]): number => {
    for (let part = 0; part < PARTS * phones.length; part++) {
      sources.push(part === 0 ? from : [units.length - 1]);
      units.push(PARTS * phones[Math.floor(part / PARTS)] + (part % PARTS));
    }
    return units.length - 1;
  };
  let ends = [chain([SILENCE], [])];
  text.split(" ").forEach((word, index) => {
    const wordEnds = pronunciationsOf(word).map((phones) => {
      transcript.wordStarts.add(units.length);
      if (index === 0) transcript.entries.push(units.length);
      return chain(phones, ends);
    });
    ends = [...wordEnds, chain([SILENCE], wordEnds)];
  });
  return { ...transcript, exits: ends };
}

/** Finishes the row at `at`: silence is the best of its units, and an unknown word a little worse than the best phone. */
export function completeScores(scores: Float32Array, at: number, silenceBonus: number, unknownCost: number): void {
  let best = -Infinity;
  for (let unit = PARTS; unit < UNITS; unit++) if (scores[at + unit] > best) best = scores[at + unit];
  scores.fill(Math.max(scores[at], scores[at + 1], scores[at + 2]) + silenceBonus, at, at + PARTS);
  scores.fill(best - unknownCost, at + UNITS, at + SCORED_UNITS);
}

function searchWithin(
  beam: number,
  { units, sources, entries, exits }: Transcript,
  scores: Float32Array,
): Int32Array | undefined {
  const [frames, nodes] = [scores.length / SCORED_UNITS, units.length];
  const furthest = Int32Array.from(units, (_, node) => node);
  sources.forEach((from, node) => from.forEach((source) => (furthest[source] = node)));
  /** Per frame, from its lowest live node on: how many nodes back each was entered from. */
  const moves: { lowest: number; steps: Uint16Array }[] = [];
  const totals = new Float64Array(nodes).fill(-Infinity);
  for (const node of entries) totals[node] = scores[units[node]];
  let [lowest, highest] = [0, Math.max(...entries.map((node) => furthest[node]))];
  for (let frame = 1; frame < frames; frame++) {
    const steps = new Uint16Array(highest - lowest + 1);
    let best = -Infinity;
    for (let node = highest; node >= lowest; node--) {
      let total = totals[node];
      const cost = units[node] === PARTS * SILENCE ? PAUSE_COST : 0;
      for (const source of sources[node]) {
        if (totals[source] - cost <= total) continue;
        total = totals[source] - cost;
        steps[node - lowest] = node - source;
      }
      totals[node] = total + scores[frame * SCORED_UNITS + units[node]];
      if (totals[node] > best) best = totals[node];
    }
    moves[frame] = { lowest, steps };
    const top = highest;
    highest = lowest;
    for (let node = top; node >= moves[frame].lowest; node--) {
      if (totals[node] < best - beam) totals[node] = -Infinity;
      else [lowest, highest] = [node, Math.max(highest, furthest[node])];
    }
  }
  let node = exits.reduce((best, exit) => (totals[exit] > totals[best] ? exit : best));
  if (totals[node] === -Infinity) return undefined;
  const path = new Int32Array(frames);
  for (let frame = frames - 1; frame >= 0; frame--) {
    path[frame] = node;
    if (frame > 0) node -= moves[frame].steps[node - moves[frame].lowest];
  }
  return path;
}

/** The node at each frame, given a row of log likelihoods for each. Undefined if the words do not fit the audio. */
export function forcePath(transcript: Transcript, scores: Float32Array): Int32Array | undefined {
  for (const beam of BEAMS) {
    const path = searchWithin(beam, transcript, scores);
    if (path) return path;
  }
  return undefined;
}

/** A phone's halves meet at its middle. */
function toLabels({ units, wordStarts }: Transcript, path: Int32Array): Uint8Array {
  const labels = new Uint8Array(path.length);
  for (let from = 0, to = 1; from < path.length; from = to++) {
    while (to < path.length && path[to] < path[from] + PARTS) to++;
    const phone = Math.floor(units[path[from]] / PARTS);
    if (phone === SILENCE) continue;
    labels.fill(toLabel(phone, 0), from, to).fill(toLabel(phone, 1), (from + to) >> 1, to);
    if (wordStarts.has(path[from])) labels[from] |= WORD_START;
  }
  return labels;
}

/** Makes UNKNOWN of each word, or stretch of a pause, that scores over `worstFit` below the best unit in its mean frame. */
function dropMisfits(labels: Uint8Array, units: number[], scores: Float32Array, worstFit: number): void {
  const shortfalls = units.map((unit, frame) => {
    let best = -Infinity;
    for (let at = frame * SCORED_UNITS; at < frame * SCORED_UNITS + UNITS; at++)
      if (scores[at] > best) best = scores[at];
    return best - scores[frame * SCORED_UNITS + unit];
  });
  const spans = wordSpans(labels);
  for (let from = 0; from + PAUSE_STRETCH <= labels.length; from += PAUSE_STRETCH)
    if (labels.subarray(from, from + PAUSE_STRETCH).every((label) => label === SILENCE))
      spans.push([from, from + PAUSE_STRETCH]);
  for (const [from, to] of spans) {
    if (shortfalls.slice(from, to).reduce((sum, shortfall) => sum + shortfall) <= worstFit * (to - from)) continue;
    labels.fill(toLabel(UNKNOWN, 0), from, to);
    labels[from] |= WORD_START;
  }
}

/** The label of each frame, or undefined if the words do not fit the scores. */
export function labelFrames(text: string, scores: Float32Array, worstFit?: number): Uint8Array | undefined {
  const transcript = toTranscript(text);
  const path = forcePath(transcript, scores);
  if (!path) return undefined;
  const labels = toLabels(transcript, path);
  if (worstFit === undefined) return labels;
  dropMisfits(
    labels,
    Array.from(path, (node) => transcript.units[node]),
    scores,
    worstFit,
  );
  const count = (wanted: (phone: number) => boolean): number => labels.filter((label) => wanted(phoneOf(label))).length;
  return 2 * count((phone) => phone === UNKNOWN) < count((phone) => phone !== SILENCE) ? labels : undefined;
}
