// Scores states against one frame, in the way that the model's method asks, and each at most once.
import { type Arena, takeBytes, takeInt16, takeInt32 } from "../arena.js";
import type { Int, Score } from "../arithmetic/formats.js";
import { hasStage, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { copy16, fill16, fill32 } from "../arithmetic/vectors.js";
import type { Cleaner } from "../features/cleaner.js";
import {
  addFrame,
  bindHistory,
  History,
  OBSERVATION_WIDTH,
  observeFilterbank,
  observeWithDeltas,
} from "../features/history.js";
import { trustedNoise } from "../features/noise-tracker.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import { restartComposition } from "../methods/composition.js";
import { NOVO_SETS } from "../methods/novo.js";
import { type ModelReader, requireOfModel } from "../model/reader.js";
import {
  STAGE_FILTERBANK,
  STAGE_NOVO,
  STAGE_SMOOTHING,
  STAGE_STATE_WIENER,
  STAGE_VTS,
  STAGES_SHIFTED,
} from "../model/stages.js";
import { bestGaussianScore, bindMixtures, GAUSSIAN_WORK, Gaussians, Mixtures, mixtureSize } from "./gaussians.js";
import {
  bindShiftedScoring,
  observeShifted,
  presentHead,
  ShiftedScoring,
  shiftedScore,
  shiftedWork,
} from "./shifted-scoring.js";

const NOT_SCORED: Score = 1 << 30;
const OBSERVATION_WORK: Int = 1200;

export class Acoustics {
  stages: Int = 0;
  /** Versions of the model that are decoded side by side. */
  sets: Int = 0;
  bands: Int = 0;
  /** Each frame's cepstra; its log mel powers, if those are scored; and for smoothing, those as heard and the noise's. */
  history: History = new History();
  mixtures: Mixtures = new Mixtures();
  trained: Gaussians = new Gaussians();
  /** What is scored: the trained Gaussians themselves, unless the method rewrites them. */
  adapted: Gaussians = new Gaussians();
  shifted: ShiftedScoring = new ShiftedScoring();
  observation: Int16Array = NO_INT16;
  frame: Int = 0;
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
  const mixtures = acoustics.mixtures;
  const filterbank = hasStage(stages, STAGE_FILTERBANK);
  const rewritten = hasStage(stages, STAGE_VTS);
  const shifted = hasStage(stages, STAGES_SHIFTED);
  requireOfModel(model, (filterbank ? 1 : 0) + (rewritten ? 1 : 0) + (shifted ? 1 : 0) <= 1);
  acoustics.stages = stages;
  acoustics.sets = hasStage(stages, STAGE_NOVO) ? NOVO_SETS : 1;
  acoustics.bands = frontEnd.bands;
  const spectra = hasStage(stages, STAGE_SMOOTHING)
    ? 3
    : hasStage(stages, STAGE_FILTERBANK | STAGE_STATE_WIENER)
      ? 1
      : 0;
  bindHistory(acoustics.history, arena, historyFrames, CEPSTRA + spectra * frontEnd.bands);
  bindMixtures(mixtures, acoustics.trained, model, filterbank ? (frontEnd.bands + 3) & ~3 : OBSERVATION_WIDTH);
  const values = mixtures.count * mixtures.width;
  acoustics.adapted.means = rewritten ? takeInt16(arena, values) : acoustics.trained.means;
  acoustics.adapted.scales = rewritten ? takeBytes(arena, values) : acoustics.trained.scales;
  acoustics.adapted.peaks = rewritten ? takeInt16(arena, mixtures.count) : acoustics.trained.peaks;
  acoustics.shifted.stages = stages;
  if (shifted) bindShiftedScoring(acoustics.shifted, model, arena, frontEnd, mixtures, acoustics.sets);
  acoustics.observation = takeInt16(arena, mixtures.width);
  acoustics.scores = takeInt32(arena, acoustics.sets * mixtures.states);
}

export function restartAcoustics(acoustics: Acoustics, frontEnd: FrontEnd): void {
  fill16(acoustics.observation, acoustics.mixtures.width, 0);
  if (hasStage(acoustics.stages, STAGES_SHIFTED)) restartComposition(acoustics.shifted.composition, frontEnd);
}

export function rememberFrame(acoustics: Acoustics, cleaner: Cleaner): void {
  const history = acoustics.history;
  const at = addFrame(history);
  copy16(history.vectors, at, cleaner.cepstra, 0, CEPSTRA);
  if (!hasStage(acoustics.stages, STAGE_FILTERBANK | STAGE_STATE_WIENER | STAGE_SMOOTHING)) return;
  const bands = acoustics.bands;
  copy16(history.vectors, at + CEPSTRA, cleaner.logMel, 0, bands);
  if (!hasStage(acoustics.stages, STAGE_SMOOTHING)) return;
  copy16(history.vectors, at + CEPSTRA + bands, cleaner.delayLine, cleaner.heardAt, bands);
  for (let band = 0; band < bands; band++)
    history.vectors[at + CEPSTRA + 2 * bands + band] = trustedNoise(cleaner.tracker, band);
}

export function observeFrame(acoustics: Acoustics, frame: Int): void {
  const cached = acoustics.sets * acoustics.mixtures.states;
  if (hasStage(acoustics.stages, STAGE_FILTERBANK))
    observeFilterbank(acoustics.history, frame, acoustics.observation, acoustics.bands);
  else observeWithDeltas(acoustics.history, frame, acoustics.observation);
  if (hasStage(acoustics.stages, STAGES_SHIFTED))
    observeShifted(acoustics.shifted, acoustics.history, frame, acoustics.observation);
  acoustics.frame = frame;
  fill32(acoustics.scores, cached, NOT_SCORED);
  acoustics.work = OBSERVATION_WORK + 3 * cached;
}

export function scoreState(acoustics: Acoustics, set: Int, state: Int): Score {
  const mixtures = acoustics.mixtures;
  const at = set * mixtures.states + state;
  if (acoustics.scores[at] !== NOT_SCORED) return acoustics.scores[at];
  if (hasStage(acoustics.stages, STAGES_SHIFTED)) {
    presentHead(acoustics.shifted, acoustics.observation, set, state);
    acoustics.scores[at] = shiftedScore(acoustics.shifted, mixtures, acoustics.trained, set, state);
    acoustics.work += shiftedWork(acoustics.shifted, mixtureSize(mixtures, state));
  } else {
    acoustics.scores[at] = bestGaussianScore(mixtures, acoustics.adapted, state, acoustics.observation);
    acoustics.work += GAUSSIAN_WORK * mixtureSize(mixtures, state);
  }
  return acoustics.scores[at];
}
