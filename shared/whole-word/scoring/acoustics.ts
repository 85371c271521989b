// The plain scorer, which the others build on: mixtures of Gaussians against one frame of the history, each state
// scored at most once.
import type { Int, Score } from "../../arithmetic/formats.js";
import { NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { fill16, fill32 } from "../../arithmetic/vectors.js";
import type { ModelReader } from "../../model/reader.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { FORGET_SCORE_WORK, GAUSSIAN_WORK, OBSERVATION_WORK } from "../../runtime/work.js";
import { History, restartHistory } from "../history.js";
import { bestGaussianScore, bindMixtures, Gaussians, Mixtures, mixtureSize } from "./gaussians.js";

export const NOT_SCORED: Score = 1 << 30;

export class Acoustics {
  /** Versions of the model that are decoded side by side. */
  sets: Int = 0;
  bands: Int = 0;
  /** Each frame's cepstra, and after them whatever spectra the scorer reads. */
  history: History = new History();
  mixtures: Mixtures = new Mixtures();
  trained: Gaussians = new Gaussians();
  observation: Int16Array = NO_INT16;
  frame: Int = 0;
  /** At set * states + state. */
  scores: Int32Array = NO_INT32;
  /** Work done since the frame was observed. */
  work: Int = 0;
}

/** `width` is that of an observation. */
export function bindAcoustics(acoustics: Acoustics, model: ModelReader, arena: Arena, sets: Int, width: Int): void {
  acoustics.sets = sets;
  bindMixtures(acoustics.mixtures, acoustics.trained, model, width);
  acoustics.observation = takeInt16(arena, width);
  acoustics.scores = takeInt32(arena, sets * acoustics.mixtures.states);
}

export function restartAcoustics(acoustics: Acoustics, firstFrame: Int): void {
  restartHistory(acoustics.history, firstFrame);
  fill16(acoustics.observation, acoustics.mixtures.width, 0);
}

/** Forgets the scores of the last frame, once `observation` is that of `frame`. */
export function observeAcoustics(acoustics: Acoustics, frame: Int): void {
  const cached = acoustics.sets * acoustics.mixtures.states;
  acoustics.frame = frame;
  fill32(acoustics.scores, cached, NOT_SCORED);
  acoustics.work = OBSERVATION_WORK + FORGET_SCORE_WORK * cached;
}

export function scoreAcoustics(acoustics: Acoustics, state: Int): Score {
  if (acoustics.scores[state] === NOT_SCORED) {
    acoustics.scores[state] = bestGaussianScore(acoustics.mixtures, acoustics.trained, state, acoustics.observation);
    acoustics.work += GAUSSIAN_WORK * mixtureSize(acoustics.mixtures, state);
  }
  return acoustics.scores[state];
}
