// Scores states against one frame, in the way that the model's method asks, and each at most once.
import { type Arena, takeBytes, takeInt16, takeInt32 } from "../arena.js";
import type { Int, Score } from "../arithmetic/formats.js";
import { hasStage, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { fill16, fill32 } from "../arithmetic/vectors.js";
import { bindHistory, History, OBSERVATION_WIDTH, observeWithDeltas } from "../features/history.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { STAGE_VTS } from "../model/stages.js";
import { CEPSTRA } from "../frontend/layout.js";
import type { ModelReader } from "../model/reader.js";
import { bestGaussianScore, bindMixtures, GAUSSIAN_WORK, Gaussians, Mixtures, mixtureSize } from "./gaussians.js";

const NOT_SCORED: Score = 1 << 30;
const OBSERVATION_WORK: Int = 1200;

export class Acoustics {
  stages: Int = 0;
  /** Versions of the model that are decoded side by side. */
  sets: Int = 0;
  history: History = new History();
  mixtures: Mixtures = new Mixtures();
  trained: Gaussians = new Gaussians();
  /** What is scored: the trained Gaussians themselves, unless the method rewrites them. */
  adapted: Gaussians = new Gaussians();
  observation: Int16Array = NO_INT16;
  scores: Int32Array = NO_INT32;
  /** Work done since the last observeFrame began. */
  work: Int = 0;
}

export function bindAcoustics(
  acoustics: Acoustics,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  stages: Int,
  historyFrames: Int,
): void {
  acoustics.stages = stages;
  acoustics.sets = 1;
  bindHistory(acoustics.history, arena, historyFrames, CEPSTRA);
  bindMixtures(acoustics.mixtures, acoustics.trained, model, OBSERVATION_WIDTH);
  const values = acoustics.mixtures.count * acoustics.mixtures.width;
  const rewritten = hasStage(stages, STAGE_VTS);
  acoustics.adapted.means = rewritten ? takeInt16(arena, values) : acoustics.trained.means;
  acoustics.adapted.scales = rewritten ? takeBytes(arena, values) : acoustics.trained.scales;
  acoustics.adapted.peaks = rewritten ? takeInt16(arena, acoustics.mixtures.count) : acoustics.trained.peaks;
  acoustics.observation = takeInt16(arena, acoustics.mixtures.width);
  acoustics.scores = takeInt32(arena, acoustics.sets * acoustics.mixtures.states);
}

export function restartAcoustics(acoustics: Acoustics): void {
  fill16(acoustics.observation, acoustics.mixtures.width, 0);
}

export function observeFrame(acoustics: Acoustics, frame: Int): void {
  const cached = acoustics.sets * acoustics.mixtures.states;
  observeWithDeltas(acoustics.history, frame, acoustics.observation);
  fill32(acoustics.scores, cached, NOT_SCORED);
  acoustics.work = OBSERVATION_WORK + 3 * cached;
}

export function scoreState(acoustics: Acoustics, set: Int, state: Int): Score {
  const at = set * acoustics.mixtures.states + state;
  if (acoustics.scores[at] === NOT_SCORED) {
    acoustics.scores[at] = bestGaussianScore(acoustics.mixtures, acoustics.adapted, state, acoustics.observation);
    acoustics.work += GAUSSIAN_WORK * mixtureSize(acoustics.mixtures, state);
  }
  return acoustics.scores[at];
}
