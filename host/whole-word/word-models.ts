// The maximum-likelihood recipe that every method starts from.
import { BACKGROUND_STATE, SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import { reestimate, shareGaussians, splitMixture } from "./baum-welch.js";
import { type Example, FIRST_WORD_STATE, type Hmm } from "./hmm.js";
import { alignSegments, flatStart, guessSegments, type Shape } from "./topology.js";

export interface Recipe extends Shape {
  /** For all words together. */
  mostGaussians: number;
  /** The most for one state. */
  mixtures?: number;
  silenceGaussians: number;
  backgroundGaussians: number;
  grandVariance: boolean;
  /** How many examples were made of each take. Copies add no evidence, so they earn no more Gaussians. */
  copies: number;
  /** Runs between rounds of splitting, and may change the examples. */
  normalise?: (hmm: Hmm) => void;
}

const FRAMES_PER_GAUSSIAN: number = 90;
const SPLIT_ROUNDS: number = 4;
const PASSES_PER_ROUND: number = 3;

/** Two flat starts, the second from the first one's alignment, and then the rounds of splitting. */
export const WORD_MODEL_PASSES: number = (2 + SPLIT_ROUNDS) * PASSES_PER_ROUND;

function iterate(hmm: Hmm, examples: Example[], recipe: Recipe, onPass: () => void): number[] {
  let occupancy: number[] = [];
  for (let pass = 0; pass < PASSES_PER_ROUND; pass++) {
    ({ occupancy } = reestimate(hmm, examples, recipe.grandVariance));
    onPass();
  }
  return occupancy;
}

/** Single Gaussians: enough to tell where the words lie. */
function roughModels(examples: Example[], recipe: Recipe, onPass: () => void): Hmm {
  const guessed = examples.map((example) => guessSegments(example, recipe.names));
  const hmm = flatStart(recipe, examples, guessed);
  iterate(hmm, examples, recipe, onPass);
  return hmm;
}

export function trainWordModels(examples: Example[], recipe: Recipe, onPass: () => void): Hmm {
  const rough = roughModels(examples, recipe, onPass);
  recipe.normalise?.(rough);
  const hmm = flatStart(recipe, examples, alignSegments(rough, examples));
  const occupancy = iterate(hmm, examples, recipe, onPass);
  const leastFrames = FRAMES_PER_GAUSSIAN * recipe.copies;
  const sizes = occupancy.map(() => 1);
  sizes.splice(
    FIRST_WORD_STATE,
    Infinity,
    ...shareGaussians(occupancy.slice(FIRST_WORD_STATE), recipe.mostGaussians, leastFrames, recipe.mixtures),
  );
  [sizes[SILENCE_STATE], sizes[BACKGROUND_STATE]] = [recipe.silenceGaussians, recipe.backgroundGaussians];
  for (let round = 1; round <= SPLIT_ROUNDS; round++) {
    if (round <= 2) recipe.normalise?.(hmm);
    // The last round only settles, unless a mixture has lost a Gaussian for want of frames.
    const grown = Math.min(1, round / (SPLIT_ROUNDS - 1));
    hmm.mixtures.forEach((mixture, state) => splitMixture(mixture, Math.ceil(sizes[state] ** grown)));
    iterate(hmm, examples, recipe, onPass);
  }
  return hmm;
}
