// The seam of the scorers. The search asks for a state's score, and never learns how it was made. A scorer's verbs are
// bind, restart, feed (a compensated frame has come), observe (turn to a frame) and score. Only this file calls them.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { hasStage } from "../../arithmetic/primitives.js";
import { copy16 } from "../../arithmetic/vectors.js";
import type { Compensator } from "../../compensation/compensator.js";
import type { FrontEnd } from "../../frontend/front-end.js";
import { CEPSTRA } from "../../frontend/layout.js";
import { type ModelReader, requireOfModel } from "../../model/reader.js";
import {
  STAGE_FILTERBANK,
  STAGE_PROJECTION,
  STAGE_SMOOTHING,
  STAGE_STATE_WIENER,
  STAGE_VTS,
  STAGES_COMPOSED,
  STAGES_READING_SPECTRA,
  STAGES_SHIFTED,
} from "../../model/stages.js";
import type { Arena } from "../../runtime/arena.js";
import { FILTER_WORK, HEAD_WORK } from "../../runtime/work.js";
import { addFrame, bindHistory, OBSERVATION_WIDTH, observeFilterbank, observeWithDeltas } from "../history.js";
import type { Trellis } from "../trellis/trellis.js";
import {
  Acoustics,
  bindAcoustics,
  NOT_SCORED,
  observeAcoustics,
  restartAcoustics,
  scoreAcoustics,
} from "./acoustics.js";
import { bindComposition, Composition, restartComposition } from "./composition.js";
import {
  bindPackedGaussians,
  observePacked,
  PackedGaussians,
  scorePacked,
  scorePackedAbove,
} from "./packed-gaussians.js";
import { bindProjection, Projection, scoreProjection } from "./projection.js";
import { bindShifted, observeShifted, presentHead, scoreShifted, ShiftedScoring } from "./shifted-scoring.js";
import {
  bindStateSmoother,
  feedStateSmoother,
  followSmoothedMoves,
  scoreSmoothedStays,
  SMOOTHER_SPECTRA,
  StateSmoother,
} from "./state-smoothing.js";
import { bindStateWiener, filterForState, observeStateWiener, StateWiener } from "./state-wiener.js";

export class Scorer {
  stages: Int = 0;
  acoustics: Acoustics = new Acoustics();
  packed: PackedGaussians = new PackedGaussians();
  shifted: ShiftedScoring = new ShiftedScoring();
  composition: Composition = new Composition();
  projection: Projection = new Projection();
  wiener: StateWiener = new StateWiener();
  smoother: StateSmoother = new StateSmoother();
}

/** `sets` versions of the model will be decoded side by side, over a history of `frames`. */
export function bindScorer(
  scorer: Scorer,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  stages: Int,
  sets: Int,
  frames: Int,
): void {
  const acoustics = scorer.acoustics;
  const filterbank = hasStage(stages, STAGE_FILTERBANK);
  requireOfModel(model, filterbank ? !hasStage(stages, STAGES_SHIFTED) : !hasStage(stages, STAGE_SMOOTHING));
  scorer.stages = stages;
  acoustics.bands = frontEnd.bands;
  let spectra = 0;
  if (hasStage(stages, STAGES_READING_SPECTRA)) spectra++;
  if (hasStage(stages, STAGE_SMOOTHING)) spectra += SMOOTHER_SPECTRA;
  bindHistory(acoustics.history, arena, frames, CEPSTRA + spectra * frontEnd.bands);
  bindAcoustics(acoustics, model, arena, sets, filterbank ? (frontEnd.bands + 3) & ~3 : OBSERVATION_WIDTH);
  if (hasStage(stages, STAGE_VTS)) bindPackedGaussians(scorer.packed, arena, acoustics.mixtures.count);
  if (hasStage(stages, STAGES_SHIFTED)) bindShifted(scorer.shifted, arena, acoustics);
  if (hasStage(stages, STAGES_COMPOSED)) bindComposition(scorer.composition, arena, frontEnd);
  if (hasStage(stages, STAGE_PROJECTION)) bindProjection(scorer.projection, arena);
  if (hasStage(stages, STAGE_STATE_WIENER))
    bindStateWiener(scorer.wiener, model, arena, frontEnd, acoustics.mixtures.states);
}

export function restartScorer(scorer: Scorer, frontEnd: FrontEnd, firstFrame: Int): void {
  restartAcoustics(scorer.acoustics, firstFrame);
  if (hasStage(scorer.stages, STAGES_COMPOSED)) restartComposition(scorer.composition, frontEnd);
}

export function feedScorer(scorer: Scorer, compensator: Compensator): void {
  const acoustics = scorer.acoustics;
  const vectors = acoustics.history.vectors;
  const at = addFrame(acoustics.history);
  copy16(vectors, at, compensator.cepstra, 0, CEPSTRA);
  if (hasStage(scorer.stages, STAGES_READING_SPECTRA))
    copy16(vectors, at + CEPSTRA, compensator.logMel, 0, acoustics.bands);
  if (hasStage(scorer.stages, STAGE_SMOOTHING)) feedStateSmoother(acoustics, at, compensator);
}

/** Makes `frame`, which is still in the history, the one that states are scored against. */
export function observeScorer(scorer: Scorer, frame: Int): void {
  const acoustics = scorer.acoustics;
  const history = acoustics.history;
  if (hasStage(scorer.stages, STAGE_FILTERBANK))
    observeFilterbank(history, frame, acoustics.observation, acoustics.bands);
  else observeWithDeltas(history, frame, acoustics.observation);
  if (hasStage(scorer.stages, STAGE_VTS)) observePacked(scorer.packed, acoustics.observation);
  if (hasStage(scorer.stages, STAGES_SHIFTED)) observeShifted(scorer.shifted, acoustics.observation);
  if (hasStage(scorer.stages, STAGE_STATE_WIENER)) observeStateWiener(scorer.wiener, history, frame);
  observeAcoustics(acoustics, frame);
}

function scoreByHead(scorer: Scorer, set: Int, state: Int): Score {
  const acoustics = scorer.acoustics;
  const shifted = scorer.shifted;
  presentHead(shifted, acoustics.observation, set, state);
  if (hasStage(scorer.stages, STAGE_STATE_WIENER))
    filterForState(scorer.wiener, scorer.composition, state, shifted.head);
  acoustics.work += hasStage(scorer.stages, STAGE_STATE_WIENER) ? FILTER_WORK : HEAD_WORK;
  if (hasStage(scorer.stages, STAGE_PROJECTION))
    return scoreProjection(scorer.projection, shifted, acoustics, set, state);
  return scoreShifted(shifted, acoustics, set, state);
}

export function scoreState(scorer: Scorer, set: Int, state: Int): Score {
  if (hasStage(scorer.stages, STAGE_VTS)) return scorePacked(scorer.packed, scorer.acoustics, state);
  if (hasStage(scorer.stages, STAGES_SHIFTED)) {
    const scores = scorer.acoustics.scores;
    const at = set * scorer.acoustics.mixtures.states + state;
    if (scores[at] === NOT_SCORED) scores[at] = scoreByHead(scorer, set, state);
    return scores[at];
  }
  return scoreAcoustics(scorer.acoustics, state);
}

/** That score or `floor`, whichever is higher, which can take less work. It is for a state that is asked for once. */
export function scoreStateAbove(scorer: Scorer, state: Int, floor: Score): Score {
  if (hasStage(scorer.stages, STAGE_VTS)) return scorePackedAbove(scorer.packed, scorer.acoustics, state, floor);
  return maximum(floor, scoreState(scorer, 0, state));
}

/** Whether `packed` holds the Gaussians that are scored. @inline */
export function scoresPacked(scorer: Scorer): boolean {
  return hasStage(scorer.stages, STAGE_VTS);
}

/** The work done since the frame was observed, that included. */
export function scoringWork(scorer: Scorer): Int {
  return scorer.acoustics.work;
}

// A scorer may score paths too. It then fills the trellis's stayScores before they advance, and then sees the moves.

/** @inline */
export function scoresPaths(scorer: Scorer): boolean {
  return hasStage(scorer.stages, STAGE_SMOOTHING);
}

export function bindPathScorer(scorer: Scorer, model: ModelReader, arena: Arena, trellis: Trellis): void {
  if (hasStage(scorer.stages, STAGE_SMOOTHING))
    bindStateSmoother(scorer.smoother, model, arena, scorer.acoustics, trellis);
}

/** For one lane's nodes from `first` to `last`, whose tokens start at `base`. */
export function scoreStays(scorer: Scorer, trellis: Trellis, base: Int, first: Int, last: Int): void {
  if (hasStage(scorer.stages, STAGE_SMOOTHING))
    scoreSmoothedStays(scorer.smoother, scorer.acoustics, trellis, base, first, last);
}

export function followMoves(scorer: Scorer, trellis: Trellis): void {
  if (hasStage(scorer.stages, STAGE_SMOOTHING)) followSmoothedMoves(scorer.smoother, scorer.acoustics, trellis);
}
