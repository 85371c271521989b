// Scores frames with a trained network, which places phones and pauses better than the Gaussians that it learned from.
// It sees a step every third frame, so it hears each clip three times, a frame later each time.
import { PHONE_BANDS, STEP_FRAMES } from "../../../shared/typed/network/input.js";
import { biphoneIndex, firstPhoneState, PHONES, type Tying } from "../../typed/english/phones.js";
import { completeScores, PARTS, SCORED_UNITS } from "./forced-path.js";
import type { FrameScorer } from "./labelled-speech.js";
import { GAP_ROWS } from "./network.js";
import type { Trainer } from "./trainer.js";

const PRIOR_WEIGHT: number = 0.6;
const SILENCE_BONUS: number = 2;
/** In nats a frame. */
const WORST_FIT: number = 1.7;
const UNKNOWN_COST: number = 1.5;
/** The Gaussians' scores differ by about this many times as much, and the costs of the search are made for those. */
const SHARPNESS: number = 3;

export class Realigner implements FrameScorer {
  /** The states of each half, at 2 * phone + half. A network of format 2 has two phones that share theirs. */
  private readonly halves: number[][];
  private readonly offsets: Float32Array;
  readonly worstFit: number = SHARPNESS * WORST_FIT;

  constructor(
    private readonly trainer: Trainer,
    tying: Tying,
  ) {
    this.halves = Array.from({ length: 2 * PHONES.length }, (_, half) => {
      if (half < 2) return half === 0 ? Array.from({ length: firstPhoneState(tying) }, (_, state) => state) : [];
      const first = biphoneIndex(half >> 1, half & 1, 0);
      return [...new Set(tying.subarray(first, first + PHONES.length))];
    });
    const countOf = (states: number[]): number => states.reduce((sum, state) => sum + trainer.counts[state], 1);
    this.offsets = Float32Array.from(this.halves, (states) => -PRIOR_WEIGHT * Math.log(countOf(states)));
  }

  /** A phone's middle part may be either half. */
  private scoreRow(row: number, scores: Float32Array, into: number, sums: Float32Array): void {
    const { values, columns } = this.trainer.networks[0].posteriors;
    const { halves, offsets } = this;
    sums.fill(1e-9);
    for (let half = 0; half < halves.length; half++)
      for (const state of halves[half]) sums[half] += values[row * columns + state];
    for (let phone = 0, at = into; phone < PHONES.length; phone++, at += PARTS) {
      scores[at] = SHARPNESS * (Math.log(sums[2 * phone]) + offsets[2 * phone]);
      scores[at + 2] = phone === 0 ? scores[at] : SHARPNESS * (Math.log(sums[2 * phone + 1]) + offsets[2 * phone + 1]);
      scores[at + 1] = Math.max(scores[at], scores[at + 2]);
    }
    completeScores(scores, into, SHARPNESS * SILENCE_BONUS, SHARPNESS * UNKNOWN_COST);
  }

  scoreFrames(logMel: Int16Array): Float32Array {
    const { batch } = this.trainer;
    const frames = logMel.length / PHONE_BANDS;
    const scores = new Float32Array(frames * SCORED_UNITS);
    const sums = new Float32Array(2 * PHONES.length);
    const longest = batch.rows - (STEP_FRAMES + 1) * GAP_ROWS;
    for (let from = 0; from < frames; from += longest) {
      const piece = logMel.subarray(from * PHONE_BANDS, (from + longest + 2) * PHONE_BANDS);
      batch.clear();
      const placed = [0, 1, 2].map((phase) => batch.add({ logMel: piece.subarray(phase * PHONE_BANDS) }));
      this.trainer.forward(0, batch.rows - batch.freeRows);
      placed.forEach(([first, end], phase) => {
        for (let row = first; row < end; row++)
          this.scoreRow(row, scores, (from + phase + 1 + STEP_FRAMES * (row - first)) * SCORED_UNITS, sums);
      });
    }
    return scores;
  }
}
