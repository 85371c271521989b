// Scoring for the methods that change only the static cepstra or their means. Each Gaussian's distance is that of
// its head, which they change, plus that of its tail, which is read from the model as it is.
import { type Arena, takeInt16 } from "../arena.js";
import type { Int, Score } from "../arithmetic/formats.js";
import { maximum } from "../arithmetic/integers.js";
import { hasStage, NO_INT16, saturate16, scaledDistance } from "../arithmetic/primitives.js";
import { copy16 } from "../arithmetic/vectors.js";
import { type History, OBSERVATION_WIDTH } from "../features/history.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { CEPSTRA } from "../frontend/layout.js";
import { bindComposition, Composition, HEAD_WIDTH } from "../methods/composition.js";
import { bindNovo, Novo } from "../methods/novo.js";
import { projectMean, PROJECTION_WORK } from "../methods/projection.js";
import { bindStateWiener, FILTER_WORK, filterForState, observePowers, StateWiener } from "../methods/state-wiener.js";
import type { ModelReader } from "../model/reader.js";
import { STAGE_CMC, STAGE_NOVO, STAGE_NOVO_CMN, STAGE_PROJECTION, STAGE_STATE_WIENER } from "../model/stages.js";
import { DISTANCE_SHIFT, type Gaussians, type Mixtures, SILENCE_STATE, WORST_SCORE } from "./gaussians.js";

const TAIL_WIDTH: Int = OBSERVATION_WIDTH - HEAD_WIDTH;
const SHIFTED_GAUSSIAN_WORK: Int = 350;

export class ShiftedScoring {
  stages: Int = 0;
  composition: Composition = new Composition();
  novo: Novo = new Novo();
  wiener: StateWiener = new StateWiener();
  head: Int16Array = NO_INT16;
  tail: Int16Array = NO_INT16;
  mean: Int16Array = NO_INT16;
}

export function bindShiftedScoring(
  shifted: ShiftedScoring,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  mixtures: Mixtures,
  sets: Int,
): void {
  const stages = shifted.stages;
  bindComposition(
    shifted.composition,
    arena,
    frontEnd,
    hasStage(stages, STAGE_CMC | STAGE_NOVO) ? sets * mixtures.count : 0,
  );
  if (hasStage(stages, STAGE_NOVO)) bindNovo(shifted.novo, model, arena, frontEnd.bands);
  if (hasStage(stages, STAGE_STATE_WIENER)) bindStateWiener(shifted.wiener, model, arena, frontEnd, mixtures.states);
  shifted.head = takeInt16(arena, HEAD_WIDTH);
  shifted.tail = takeInt16(arena, TAIL_WIDTH);
  shifted.mean = takeInt16(arena, HEAD_WIDTH);
}

export function observeShifted(shifted: ShiftedScoring, history: History, frame: Int, observation: Int16Array): void {
  copy16(shifted.tail, 0, observation, HEAD_WIDTH, TAIL_WIDTH);
  if (hasStage(shifted.stages, STAGE_STATE_WIENER)) observePowers(shifted.wiener, history, frame);
}

/** Makes `head` what this state of this set sees. */
export function presentHead(shifted: ShiftedScoring, observation: Int16Array, set: Int, state: Int): void {
  const head = shifted.head;
  copy16(head, 0, observation, 0, HEAD_WIDTH);
  if (hasStage(shifted.stages, STAGE_STATE_WIENER)) filterForState(shifted.wiener, shifted.composition, state, head);
  if (hasStage(shifted.stages, STAGE_NOVO) && hasStage(shifted.stages, STAGE_NOVO_CMN) && state !== SILENCE_STATE) {
    for (let i = 0; i < CEPSTRA; i++) head[i] = saturate16(head[i] - shifted.novo.offsets[set * CEPSTRA + i]);
  }
}

export function shiftedScore(
  shifted: ShiftedScoring,
  mixtures: Mixtures,
  trained: Gaussians,
  set: Int,
  state: Int,
): Score {
  const composed = hasStage(shifted.stages, STAGE_CMC | STAGE_NOVO);
  let best = WORST_SCORE;
  for (let gaussian = mixtures.firstGaussians[state]; gaussian < mixtures.firstGaussians[state + 1]; gaussian++) {
    const at = gaussian * OBSERVATION_WIDTH;
    let means = composed ? shifted.composition.heads : trained.means;
    let meansAt = composed ? (set * mixtures.count + gaussian) * HEAD_WIDTH : at;
    if (hasStage(shifted.stages, STAGE_PROJECTION)) {
      copy16(shifted.mean, 0, means, meansAt, HEAD_WIDTH);
      projectMean(shifted.mean, shifted.head, trained.scales, at);
      means = shifted.mean;
      meansAt = 0;
    }
    const head = scaledDistance(shifted.head, means, meansAt, trained.scales, at, HEAD_WIDTH);
    const tail = scaledDistance(
      shifted.tail,
      trained.means,
      at + HEAD_WIDTH,
      trained.scales,
      at + HEAD_WIDTH,
      TAIL_WIDTH,
    );
    best = maximum(best, trained.peaks[gaussian] - ((head + tail) >> DISTANCE_SHIFT));
  }
  return best;
}

export function shiftedWork(shifted: ShiftedScoring, gaussians: Int): Int {
  const each = SHIFTED_GAUSSIAN_WORK + (hasStage(shifted.stages, STAGE_PROJECTION) ? PROJECTION_WORK : 0);
  return gaussians * each + (hasStage(shifted.stages, STAGE_STATE_WIENER) ? FILTER_WORK : 200);
}
