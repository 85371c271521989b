// What tells a pause beside a word from more talk: how loud it is beside the word, and whether it sounds like speech.
// Clatter is loud but no speech, and a distant crowd is speech but not loud.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { type Scorer, scoreState, scoreStateAbove } from "../scoring/scorer.js";
import { PAUSE_FAR_TALK, PAUSE_LOUDNESS, PAUSE_MOST_TALK, PAUSE_NEAR_TALK } from "./evidence-kinds.js";
import { loudnessOf, type LoudnessScale } from "./loudness.js";

/** The frames on each side of a command that must be a pause, and the spacing of those that are looked at. */
export const PAUSE_FRAMES: Int = 36;
export const PAUSE_STRIDE: Int = 2;

const SURELY_SPEECH: Score = logLikelihood(8);

/** The frame has just been observed, and lies `distance` frames from the word. `side` is PAUSE_BEFORE or PAUSE_AFTER. */
export function gatherPauseEvidence(
  vector: Int16Array,
  side: Int,
  scale: LoudnessScale,
  scorer: Scorer,
  distance: Int,
): void {
  const loudness = loudnessOf(scale, scorer.acoustics.observation[0]);
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  const likeness = minimum(scoreStateAbove(scorer, BACKGROUND_STATE, silence) - silence, SURELY_SPEECH) >> 4;
  const talk = loudness * likeness;
  vector[side + PAUSE_LOUDNESS] += (loudness * loudness) >> 6;
  vector[side + (2 * distance < PAUSE_FRAMES ? PAUSE_NEAR_TALK : PAUSE_FAR_TALK)] += talk >> 5;
  vector[side + PAUSE_MOST_TALK] = maximum(vector[side + PAUSE_MOST_TALK], (loudness * talk) >> 8);
}
