// Takes come with seconds of silence, with hiss from a coarse converter, with clicks, and with a pause inside a phrase.
// Training adds its own noise around a take, so it would learn the take's hiss as part of the word.
import { meanPower } from "../../sim/sounds.js";

/** In blocks of 10 ms. */
type Span = [from: number, to: number];

const BLOCKS_A_SECOND: number = 100;
/** A take has padding when this many blocks lie within FLOOR_RANGE of its floor. Decibels, like all levels here. */
const [FEWEST_PADDING_BLOCKS, FLOOR_RANGE]: number[] = [30, 3.5];
const [LEAST_RISE, AUDIBLE_RANGE]: number[] = [9, 45];
/** Padding that is this far below the peak is quiet enough to learn breaths from, so more of it is kept. */
const QUIET_PADDING: number = 45;
const [NOISY_MARGIN, QUIET_MARGIN]: number[] = [2, 20];
/** A sound this close to the word is part of it. One that is as strong and long as a syllable may be further off. */
const [NEAR_GAP, SYLLABLE_GAP, SYLLABLE_RANGE, SHORTEST_SYLLABLE]: number[] = [14, 80, 18, 8];
/** A pause inside is cut down to a stop's closure. The decoder lets the speaker pause there or not. */
const [LONGEST_CLOSURE, KEPT_CLOSURE]: number[] = [16, 6];

function blockLevels(samples: ArrayLike<number>, block: number): number[] {
  const powers = Array.from({ length: Math.floor(samples.length / block) }, (_, at) =>
    meanPower(samples, at * block, (at + 1) * block),
  );
  return powers.map(
    (power, at) => 10 * Math.log10(1 + (2 * power + (powers[at - 1] ?? power) + (powers[at + 1] ?? power)) / 4),
  );
}

/** Digital silence that an editor added is no guide to the noise, if there is noise too. */
function floorOf(levels: number[]): number | undefined {
  const sorted = levels.toSorted((a, b) => a - b);
  const isFloor = (level: number, at: number): boolean => sorted[at + FEWEST_PADDING_BLOCKS] <= level + FLOOR_RANGE / 2;
  const first = sorted.findIndex(
    (level, at) => level > 1 && level < sorted[sorted.length - 1] - LEAST_RISE && isFloor(level, at),
  );
  const at = first >= 0 ? first : sorted.findIndex(isFloor);
  return at < 0 || (first < 0 && sorted[at] > 1) ? undefined : sorted[at + FEWEST_PADDING_BLOCKS / 2];
}

function spansOf(audible: boolean[]): Span[] {
  const spans: Span[] = [];
  audible.forEach((isAudible, at) => {
    if (!isAudible) return;
    if (audible[at - 1]) spans[spans.length - 1][1]++;
    else spans.push([at, at + 1]);
  });
  return spans;
}

/** The sound with the most in it, and those that belong with it. */
function spokenSpans(spans: Span[], levels: number[]): Span[] {
  const peakOf = ([from, to]: Span): number => Math.max(...levels.slice(from, to));
  const bulk = (span: Span): number => levels.slice(...span).reduce((sum, level) => sum + 10 ** (level / 40), 0);
  const main = spans.reduce((a, b) => (bulk(b) > bulk(a) ? b : a));
  const reach = (span: Span): number =>
    span[1] - span[0] >= SHORTEST_SYLLABLE && peakOf(span) > peakOf(main) - SYLLABLE_RANGE ? SYLLABLE_GAP : NEAR_GAP;
  const kept = [main];
  for (const span of spans.slice(spans.indexOf(main) + 1))
    if (span[0] - kept[kept.length - 1][1] <= reach(span)) kept.push(span);
  for (const span of spans.slice(0, spans.indexOf(main)).reverse())
    if (kept[0][0] - span[1] <= reach(span)) kept.unshift(span);
  return kept;
}

/** A take of one command, without its padding or a long pause inside. One with little padding stays as it is. */
export function trimTake(samples: Int16Array, rate: number): Int16Array {
  const block = rate / BLOCKS_A_SECOND;
  const offset = samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
  const levels = blockLevels(
    Float32Array.from(samples, (sample) => sample - offset),
    block,
  );
  // The first difference shows a weak hiss over a rumble.
  const treble = blockLevels(
    Float32Array.from(samples, (sample, i) => sample - (samples[i - 1] ?? sample)),
    block,
  );
  const standsOut = (own: number[]): boolean[] | undefined => {
    const floor = floorOf(own);
    if (floor === undefined) return undefined;
    const least = Math.max(floor + FLOOR_RANGE, Math.max(...own) - AUDIBLE_RANGE);
    return own.map((level) => level > least);
  };
  const [whole, high] = [standsOut(levels), standsOut(treble)];
  if (!whole) return samples;
  const spans = spansOf(whole.map((audible, at) => audible || (high?.[at] ?? false))).filter(
    ([from, to]) => to - from > 2,
  );
  if (spans.length === 0) return samples;
  const spoken = spokenSpans(spans, levels);
  const margin = Math.max(...levels) - (floorOf(levels) ?? 0) > QUIET_PADDING ? QUIET_MARGIN : NOISY_MARGIN;
  const pieces: Span[] = [[Math.max(0, spoken[0][0] - margin), spoken[0][1]]];
  for (const [from, to] of spoken.slice(1)) {
    const last = pieces[pieces.length - 1];
    if (from - last[1] <= LONGEST_CLOSURE) {
      last[1] = to;
    } else {
      last[1] += KEPT_CLOSURE / 2;
      pieces.push([from - KEPT_CLOSURE / 2, to]);
    }
  }
  pieces[pieces.length - 1][1] += margin;
  const parts = pieces.map(([from, to]) => samples.subarray(from * block, to * block));
  const trimmed = new Int16Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (trimmed.set(part, at), at + part.length), 0);
  return trimmed;
}
