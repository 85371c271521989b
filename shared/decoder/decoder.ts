// Turns feature vectors into utterances. All work comes in small jobs, and each frame does jobs up to a fixed budget,
// so no frame overruns and every target does the same job on the same frame.
import type { Arena } from "../arena.js";
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { wrapSub } from "../arithmetic/primitives.js";
import type { Cleaner } from "../features/cleaner.js";
import { DELTA_REACH, remember, restartHistory } from "../features/history.js";
import {
  beginWord,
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
import { Acoustics, bindAcoustics, restartAcoustics } from "./acoustics.js";
import { bindNetwork } from "./network.js";
import { bindPath, finalToken, forgetFirstWord, isPathFull, Path, pauseLength, tracePath } from "./path.js";
import { bindTrellis, restartTrellis, Trellis } from "./trellis.js";
import { bindViterbi, decodeFrame, Viterbi } from "./viterbi.js";

export const SETTING_HISTORY_BITS: Int = 0;
export const SETTING_FRAME_BUDGET: Int = 1;
export const SETTING_ENDPOINT_FRAMES: Int = 2;

const PHASE_DECODING: Int = 0;
const PHASE_JUDGING: Int = 1;
const PHASE_FINISHED: Int = 2;

export class Decoder {
  frameBudget: Int = 0;
  /** The pause that ends an utterance while listening. */
  endpointFrames: Int = 0;
  acoustics: Acoustics = new Acoustics();
  trellis: Trellis = new Trellis();
  viterbi: Viterbi = new Viterbi();
  path: Path = new Path();
  judge: Judge = new Judge();
  results: Results = new Results();
  listening: boolean = false;
  inputEnded: boolean = false;
  phase: Int = 0;
}

export function bindDecoder(decoder: Decoder, model: ModelReader, arena: Arena, stages: Int): void {
  const historyFrames = 1 << readSetting(model, SECTION_SCHEDULE, SETTING_HISTORY_BITS, 7, 11);
  decoder.frameBudget = readSetting(model, SECTION_SCHEDULE, SETTING_FRAME_BUDGET, 10000, 1 << 28);
  decoder.endpointFrames = readSetting(model, SECTION_SCHEDULE, SETTING_ENDPOINT_FRAMES, 1, 1000);
  bindAcoustics(decoder.acoustics, model, arena, stages, historyFrames);
  bindNetwork(decoder.trellis.network, model, decoder.acoustics.mixtures.states);
  bindTrellis(decoder.trellis, arena, decoder.acoustics.sets, historyFrames);
  bindViterbi(decoder.viterbi, arena);
  bindPath(decoder.path, arena, historyFrames);
  bindResults(decoder.results, arena);
}

export function restartDecoder(decoder: Decoder, listening: boolean, firstFrame: Int): void {
  restartHistory(decoder.acoustics.history, firstFrame);
  restartAcoustics(decoder.acoustics);
  restartTrellis(decoder.trellis, firstFrame);
  restartJudge(decoder.judge);
  clearResults(decoder.results);
  decoder.listening = listening;
  decoder.inputEnded = false;
  decoder.phase = PHASE_DECODING;
}

export function feedDecoder(decoder: Decoder, cleaner: Cleaner): void {
  remember(decoder.acoustics.history, cleaner.cepstra);
}

export function isDecoderFinished(decoder: Decoder): boolean {
  return decoder.phase === PHASE_FINISHED;
}

function framesWaiting(decoder: Decoder): Int {
  return wrapSub(decoder.acoustics.history.next, decoder.trellis.nextFrame);
}

function beginJudging(decoder: Decoder, token: Int): Int {
  const held = decoder.acoustics.history.capacity - framesWaiting(decoder);
  const work = tracePath(decoder.path, decoder.trellis, token, held);
  beginWord(decoder.judge, decoder.path, 0);
  decoder.phase = PHASE_JUDGING;
  return work;
}

function judgingJob(decoder: Decoder, meter: Meter): Int {
  const trellis = decoder.trellis;
  if (decoder.judge.index < decoder.path.count) {
    return judgeStep(decoder.judge, decoder.path, trellis.network, decoder.acoustics, decoder.results);
  }
  closeUtterance(decoder.judge, decoder.path, decoder.results, meter, decoder.listening);
  decoder.phase = decoder.inputEnded && framesWaiting(decoder) === 0 ? PHASE_FINISHED : PHASE_DECODING;
  restartTrellis(trellis, trellis.nextFrame);
  return 30 * trellis.links.capacity;
}

function decodingJob(decoder: Decoder): Int {
  const trellis = decoder.trellis;
  if (isPathFull(trellis)) {
    const work = tracePath(decoder.path, trellis, trellis.bestToken, 0);
    reportWord(decoder.judge, decoder.path, decoder.results, 0, NEUTRAL_CONFIDENCE);
    forgetFirstWord(trellis);
    return work + 150 * trellis.lanes * trellis.network.nodes;
  }
  if (decoder.listening && pauseLength(trellis) >= decoder.endpointFrames)
    return beginJudging(decoder, trellis.bestToken);
  if (framesWaiting(decoder) > (decoder.inputEnded ? 0 : DELTA_REACH))
    return decodeFrame(decoder.viterbi, trellis, decoder.acoustics);
  return decoder.inputEnded ? beginJudging(decoder, finalToken(trellis)) : 0;
}

/** Does one frame's share of the work. */
export function runDecoder(decoder: Decoder, meter: Meter): void {
  let spent = 0;
  while (decoder.phase !== PHASE_FINISHED && spent < decoder.frameBudget) {
    const work = decoder.phase === PHASE_JUDGING ? judgingJob(decoder, meter) : decodingJob(decoder);
    if (work === 0) return;
    spent += minimum(work, decoder.frameBudget);
  }
}
