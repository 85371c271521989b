// Turns feature vectors into utterances. All work comes in small jobs, and each frame does jobs up to a fixed budget,
// so no frame overruns and every target does the same job on the same frame.
import { bindComposer, Composer, composerJob, restartComposer, watchSpeech } from "../adaptation/composer.js";
import { watchLevel } from "../adaptation/first-look.js";
import {
  bindVtsAdapter,
  closeVtsUtterance,
  isVtsWaiting,
  restartVtsAdapter,
  VtsAdapter,
  vtsJob,
} from "../adaptation/vts-adapter.js";
import type { Arena } from "../arena.js";
import type { Int } from "../arithmetic/formats.js";
import { hasStage, wrapSub } from "../arithmetic/primitives.js";
import type { Cleaner } from "../features/cleaner.js";
import type { NoiseTracker } from "../features/noise-tracker.js";
import type { FrontEnd } from "../frontend/front-end.js";
import {
  beginWord,
  bindJudge,
  closeUtterance,
  Judge,
  judgeStep,
  NEUTRAL_CONFIDENCE,
  reportWord,
  restartJudge,
} from "../listening/judge.js";
import type { Meter } from "../listening/meter.js";
import { bindResults, clearResults, Results } from "../listening/results.js";
import { type ModelReader, readSetting } from "../model/reader.js";
import { SECTION_SCHEDULE } from "../model/sections.js";
import { STAGE_VTS, STAGES_COMPOSED } from "../model/stages.js";
import { rememberFrame } from "./acoustics.js";
import { forgetFirstWord, isPathFull } from "./path.js";
import {
  bindSearch,
  canDecode,
  isAwaitingCommands,
  isExhausted,
  isFallingBehind,
  isUtteranceOver,
  restartSearch,
  Search,
  SETTING_FRAME_BUDGET,
  traceBest,
} from "./search.js";
import { allowAllWords } from "./rivals.js";
import { restartTrellis } from "./trellis.js";
import { decodeFrame } from "./viterbi.js";

const PHASE_DECODING: Int = 0;
const PHASE_JUDGING: Int = 1;
const PHASE_FINISHED: Int = 2;

export class Decoder {
  stages: Int = 0;
  frameBudget: Int = 0;
  search: Search = new Search();
  vts: VtsAdapter = new VtsAdapter();
  composer: Composer = new Composer();
  judge: Judge = new Judge();
  results: Results = new Results();
  phase: Int = 0;
  /** Where the search starts again after the utterance being judged. */
  resumeAt: Int = 0;
}

export function bindDecoder(decoder: Decoder, model: ModelReader, arena: Arena, frontEnd: FrontEnd, stages: Int): void {
  decoder.stages = stages;
  decoder.frameBudget = readSetting(model, SECTION_SCHEDULE, SETTING_FRAME_BUDGET, 10000, 1 << 28);
  bindSearch(decoder.search, model, arena, frontEnd, stages);
  const gaussians = decoder.search.acoustics.mixtures.count;
  if (hasStage(stages, STAGE_VTS)) bindVtsAdapter(decoder.vts, model, arena, frontEnd, gaussians);
  if (hasStage(stages, STAGES_COMPOSED))
    bindComposer(decoder.composer, model, arena, frontEnd.bands, decoder.search.acoustics);
  bindJudge(decoder.judge, model);
  bindResults(decoder.results, arena);
}

export function restartDecoder(decoder: Decoder, frontEnd: FrontEnd, listening: boolean, firstFrame: Int): void {
  restartSearch(decoder.search, frontEnd, listening, firstFrame);
  if (hasStage(decoder.stages, STAGE_VTS)) restartVtsAdapter(decoder.vts, frontEnd, firstFrame);
  restartComposer(decoder.composer);
  restartJudge(decoder.judge);
  clearResults(decoder.results);
  decoder.phase = PHASE_DECODING;
}

export function feedDecoder(decoder: Decoder, cleaner: Cleaner): void {
  rememberFrame(decoder.search.acoustics, cleaner);
  if (hasStage(decoder.stages, STAGES_COMPOSED)) watchSpeech(decoder.composer, cleaner, decoder.search.acoustics);
  if (hasStage(decoder.stages, STAGE_VTS))
    watchLevel(decoder.vts.levels, cleaner.cepstra[0], decoder.vts.room.noiseMean[0]);
}

export function isDecoderFinished(decoder: Decoder): boolean {
  return decoder.phase === PHASE_FINISHED;
}

function beginJudging(decoder: Decoder): Int {
  const search = decoder.search;
  const path = search.path;
  const work = traceBest(search, search.trellis.moveRows);
  decoder.resumeAt = search.trellis.nextFrame;
  if (isAwaitingCommands(search) && path.count > 1 && wrapSub(path.ends[0], path.firstAligned) > 0) {
    path.count = 1;
    path.hasLead = false;
    decoder.resumeAt = path.ends[0];
  }
  beginWord(decoder.judge, path, 0);
  decoder.phase = PHASE_JUDGING;
  return work;
}

function judgingJob(decoder: Decoder, meter: Meter): Int {
  const search = decoder.search;
  if (decoder.judge.index < search.path.count) return judgeStep(decoder.judge, search, decoder.results);
  if (hasStage(decoder.stages, STAGE_VTS)) closeVtsUtterance(decoder.vts, decoder.resumeAt, decoder.judge.believed);
  closeUtterance(decoder.judge, search.path, decoder.results, meter, search.listening);
  search.partlyReported = false;
  restartTrellis(search.trellis, decoder.resumeAt);
  allowAllWords(search.trellis);
  decoder.phase = isExhausted(search) ? PHASE_FINISHED : PHASE_DECODING;
  return 30 * search.trellis.links.capacity;
}

function decodingJob(decoder: Decoder, frontEnd: FrontEnd, tracker: NoiseTracker): Int {
  const search = decoder.search;
  const trellis = search.trellis;
  if (hasStage(decoder.stages, STAGE_VTS)) {
    const work = vtsJob(decoder.vts, search, frontEnd);
    if (work > 0 || (isVtsWaiting(decoder.vts) && !search.inputEnded)) return work;
  }
  if (hasStage(decoder.stages, STAGES_COMPOSED)) {
    const work = composerJob(decoder.composer, search, frontEnd, tracker);
    if (work > 0) return work;
  }
  if (isPathFull(trellis)) {
    const work = traceBest(search, 0);
    reportWord(decoder.judge, search.path, decoder.results, 0, NEUTRAL_CONFIDENCE);
    forgetFirstWord(trellis);
    search.partlyReported = true;
    return work + 150 * trellis.lanes * trellis.network.nodes;
  }
  if (!isUtteranceOver(search)) return canDecode(search) ? decodeFrame(search.viterbi, trellis, search.acoustics) : 0;
  return beginJudging(decoder);
}

/** Does one frame's share of the work. It does more only when frames would otherwise be lost. */
export function runDecoder(decoder: Decoder, frontEnd: FrontEnd, tracker: NoiseTracker, meter: Meter): void {
  let budget = decoder.frameBudget;
  while (decoder.phase !== PHASE_FINISHED && (budget > 0 || isFallingBehind(decoder.search))) {
    const work = decoder.phase === PHASE_JUDGING ? judgingJob(decoder, meter) : decodingJob(decoder, frontEnd, tracker);
    if (work === 0) return;
    if (budget > 0) budget -= work;
  }
}
