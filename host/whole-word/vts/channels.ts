// Takes each recording's own gain and colour out of the training data, as vts will find them again when it listens.
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { SILENCE_STATE } from "../../../shared/whole-word/scoring/gaussians.js";
import { alignExample } from "../baum-welch.js";
import type { Example, Hmm } from "../hmm.js";
import { Scorer } from "../scorer.js";

const squaredSteps = (deviation: (i: number) => number): Float64Array =>
  Float64Array.from({ length: CEPSTRA }, (_, i) => (128 * deviation(i)) ** 2);

/** How far an unknown channel moves each cepstrum: the gain most, then the tilt, and fine detail least. */
export const CHANNEL_VARIANCE: Float64Array = squaredSteps((i) => (i === 0 ? 7.9 : 4 / i ** 1.3));
/** How far the next utterance may differ from the last: another speaker, or the same one from elsewhere. */
export const DRIFT_VARIANCE: Float64Array = CHANNEL_VARIANCE.map((variance, i) => variance * (i === 0 ? 0.4 : 0.15));
/** The frames, of every second one, that are worth one independent observation of the channel. */
export const CHANNEL_PRIOR_WEIGHT: number = 4;
/**
 * Training knows the words, and a listener does not. A channel fitted closely to a known word would carry the word
 * with it, so here the prior is far stronger, and little but the gain is removed.
 */
const TRAINING_PRIOR_WEIGHT: number = 600;

/** Moves each example towards the models by its channel's posterior mean, and adds that to `channels`. */
export function removeChannels(hmm: Hmm, examples: Example[], channels: Float64Array[]): void {
  const scorer = new Scorer(hmm);
  examples.forEach((example, index) => {
    const { observations, frames } = example;
    const precision = CHANNEL_VARIANCE.map((variance) => TRAINING_PRIOR_WEIGHT / variance);
    const pull = precision.map((weight, i) => -weight * channels[index][i]);
    alignExample(hmm, scorer, example, (frame, node, probability, { nodeStates }) => {
      if (nodeStates[node] === SILENCE_STATE) return;
      scorer.best(nodeStates[node], observations, frame * hmm.width);
      for (let i = 0, at = scorer.winner * hmm.width; i < CEPSTRA; i++, at++) {
        const weight = probability * scorer.precisions[at];
        pull[i] += weight * (observations[frame * hmm.width + i] - scorer.means[at]);
        precision[i] += weight;
      }
    });
    for (let i = 0; i < CEPSTRA; i++) {
      const step = Math.round(pull[i] / precision[i]);
      channels[index][i] += step;
      for (let frame = 0; frame < frames; frame++) observations[frame * hmm.width + i] -= step;
    }
  });
}
