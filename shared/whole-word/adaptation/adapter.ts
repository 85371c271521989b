// The seam of the adapters, which fit the models to the environment between the search's frames, and may rewind it. An
// adapter's verbs are bind, restart, feed (a compensated frame has come), step (do one small job) and close (an
// utterance is accepted or rejected). Only this file calls them.
import type { Int } from "../../arithmetic/formats.js";
import { hasStage } from "../../arithmetic/primitives.js";
import type { Compensator } from "../../compensation/compensator.js";
import type { NoiseTracker } from "../../compensation/noise-tracker.js";
import type { FrontEnd } from "../../frontend/front-end.js";
import { type ModelReader, requireOfModel } from "../../model/reader.js";
import {
  STAGE_CMC,
  STAGE_FILTERBANK,
  STAGE_NOVO,
  STAGE_NOVO_CMN,
  STAGE_STATE_WIENER,
  STAGE_VTS,
  STAGES_COMPOSED,
  STAGES_SHIFTED,
} from "../../model/stages.js";
import type { Arena } from "../../runtime/arena.js";
import type { Scorer } from "../scoring/scorer.js";
import { feedStateWiener, stepStateWiener } from "../scoring/state-wiener.js";
import type { Search } from "../search/search.js";
import { bindCmc, Cmc, stepCmc } from "./cmc.js";
import { bindComposer, Composer, feedComposer, restartComposer } from "./composer.js";
import { stepGainMatching } from "./gain-matching.js";
import { bindNovo, Novo, NOVO_SETS, stepNovo } from "./novo.js";
import {
  bindVtsAdapter,
  closeVtsAdapter,
  feedVtsAdapter,
  isVtsWaiting,
  restartVtsAdapter,
  stepVtsAdapter,
} from "./vts/vts-adapter.js";
import { VtsAdapter } from "./vts/vts-states.js";

export class Adapter {
  stages: Int = 0;
  vts: VtsAdapter = new VtsAdapter();
  composer: Composer = new Composer();
  cmc: Cmc = new Cmc();
  novo: Novo = new Novo();
}

/** The versions of the model that the adapter makes, to be decoded side by side. */
export function adapterSets(stages: Int): Int {
  if (hasStage(stages, STAGE_NOVO)) return NOVO_SETS;
  return 1;
}

export function bindAdapter(
  adapter: Adapter,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  search: Search,
): void {
  const scorer = search.scorer;
  const stages = scorer.stages;
  adapter.stages = stages;
  if (hasStage(stages, STAGE_VTS)) {
    requireOfModel(model, !hasStage(stages, STAGE_FILTERBANK | STAGES_SHIFTED));
    bindVtsAdapter(adapter.vts, model, arena, frontEnd, search);
  }
  if (hasStage(stages, STAGES_COMPOSED)) bindComposer(adapter.composer, model, arena);
  if (hasStage(stages, STAGE_CMC)) bindCmc(adapter.cmc, model, arena, scorer);
  if (hasStage(stages, STAGE_NOVO)) {
    requireOfModel(model, !hasStage(stages, STAGE_CMC | STAGE_STATE_WIENER));
    bindNovo(adapter.novo, model, arena, scorer, hasStage(stages, STAGE_NOVO_CMN));
  }
}

export function restartAdapter(adapter: Adapter, frontEnd: FrontEnd, firstFrame: Int): void {
  if (hasStage(adapter.stages, STAGE_VTS)) restartVtsAdapter(adapter.vts, frontEnd, firstFrame);
  if (hasStage(adapter.stages, STAGES_COMPOSED)) restartComposer(adapter.composer);
}

/** After the scorer has been fed the same frame. */
export function feedAdapter(adapter: Adapter, scorer: Scorer, compensator: Compensator): void {
  if (hasStage(adapter.stages, STAGE_VTS)) feedVtsAdapter(adapter.vts, compensator.cepstra);
  if (hasStage(adapter.stages, STAGES_COMPOSED)) feedComposer(adapter.composer, compensator);
  if (hasStage(adapter.stages, STAGE_STATE_WIENER))
    feedStateWiener(scorer.wiener, compensator.tracker, scorer.acoustics.history, adapter.composer.pauseFrames);
}

/** Does the next job and returns its work, or 0 when there is none. */
export function stepAdapter(adapter: Adapter, search: Search, frontEnd: FrontEnd, tracker: NoiseTracker): Int {
  const stages = adapter.stages;
  const scorer = search.scorer;
  if (hasStage(stages, STAGE_VTS)) return stepVtsAdapter(adapter.vts, search, frontEnd);
  if (hasStage(stages, STAGE_NOVO)) return stepNovo(adapter.novo, adapter.composer, search, frontEnd, tracker);
  let work = 0;
  if (hasStage(stages, STAGE_CMC)) work = stepCmc(adapter.cmc, scorer, frontEnd);
  if (hasStage(stages, STAGE_STATE_WIENER) && work === 0) {
    work = stepStateWiener(
      scorer.wiener,
      scorer.composition,
      scorer.acoustics.mixtures.states,
      hasStage(stages, STAGE_CMC),
    );
  }
  if (hasStage(stages, STAGE_CMC | STAGE_STATE_WIENER) && work === 0)
    work = stepGainMatching(adapter.composer, search, tracker);
  return work;
}

/** Whether the models cannot be scored until more frames have come. */
export function isAdapterWaiting(adapter: Adapter): boolean {
  if (hasStage(adapter.stages, STAGE_VTS)) return isVtsWaiting(adapter.vts);
  return false;
}

/** The search starts again at `nextFrame`. */
export function closeAdapter(adapter: Adapter, nextFrame: Int, accepted: boolean): void {
  if (hasStage(adapter.stages, STAGE_VTS)) closeVtsAdapter(adapter.vts, nextFrame, accepted);
}
