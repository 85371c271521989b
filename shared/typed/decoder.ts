// Turns compensated frames into typed commands. A recording that is recognised whole gives its best path, and
// listening.ts has what happens while listening.
import type { Int } from "../arithmetic/formats.js";
import { clamp } from "../arithmetic/integers.js";
import { wrapAdd } from "../arithmetic/primitives.js";
import type { Compensator } from "../compensation/compensator.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { bindEndpointer } from "../listening/endpointer.js";
import { chainLength } from "../listening/links.js";
import type { Meter } from "../listening/meter.js";
import { addResult, MAX_WORDS, RESULT_END, type Results } from "../listening/results.js";
import type { ModelReader } from "../model/reader.js";
import type { Arena } from "../runtime/arena.js";
import { startAgain, TypedDecoder } from "./decoder-state.js";
import {
  acceptPhrase,
  bindAcceptance,
  NO_CONFIDENCE,
  reportNext,
  restartAcceptance,
  weighToken,
} from "./grammar/acceptance.js";
import { findBestTokens, scoreOfToken } from "./grammar/best-tokens.js";
import { advanceGraphSearch } from "./grammar/graph-search.js";
import { restartPhoneLoop } from "./grammar/phone-loop.js";
import { noteLevel, noteSpeechAhead, restartRecentSteps } from "./grammar/recent-steps.js";
import { bindGraphSearch, WORDS_BEHIND } from "./grammar/search-state.js";
import { awaitsWake, listenStep, passUnheardSteps, patienceOf } from "./listening.js";
import { isScreening } from "./network/first-pass.js";
import { STEP_FRAMES } from "./network/input.js";
import {
  bindPhoneScorer,
  feedPhoneScorer,
  isPhoneScorerFinished,
  observePhones,
  restartPhoneScorer,
} from "./network/phone-scorer.js";

export { TypedDecoder };

/** Steps of silence after the input's end, in which a word that was cut off can finish. */
const CLOSING_STEPS: Int = 3;

/** Each utterance will have `wordCount` words, or for 0 any number. */
export function measureTypedDecoder(decoder: TypedDecoder, wordCount: Int): void {
  decoder.search.wordCount = clamp(wordCount, 0, MAX_WORDS);
}

export function bindTypedDecoder(
  decoder: TypedDecoder,
  model: ModelReader,
  arena: Arena,
  frontEnd: FrontEnd,
  results: Results,
): void {
  bindPhoneScorer(decoder.scorer, model, arena, frontEnd.bands);
  bindGraphSearch(decoder.search, model, arena, decoder.scorer);
  bindEndpointer(decoder.endpointer, model, decoder.search.settings.shortPause, decoder.search.settings.longPause);
  bindAcceptance(decoder.acceptance, model, arena, decoder.search.graph, results);
}

export function restartTypedDecoder(decoder: TypedDecoder, listening: boolean, firstFrame: Int): void {
  const search = decoder.search;
  restartPhoneScorer(decoder.scorer);
  restartAcceptance(decoder.acceptance);
  restartPhoneLoop(search.loop, firstFrame);
  restartRecentSteps(search.recent);
  search.listening = listening;
  search.spotting = listening && decoder.acceptance.wakeState.spotting;
  search.ended = false;
  search.frame = firstFrame;
  search.tokens.first = 0;
  startAgain(decoder);
  decoder.inputEnded = false;
  decoder.heardPhone = false;
  decoder.closingSteps = 0;
}

/** Drops what is being said, and goes on in the wake state as it now is. */
export function interruptTypedDecoder(decoder: TypedDecoder): void {
  startAgain(decoder);
}

export function setTypedSensitivity(decoder: TypedDecoder, sensitivity: Int): void {
  decoder.acceptance.rule.threshold = 100 - sensitivity;
}

export function feedTypedDecoder(decoder: TypedDecoder, compensator: Compensator): void {
  feedPhoneScorer(decoder.scorer, compensator.logMel);
}

/** No more frames will be fed. */
export function endTypedInput(decoder: TypedDecoder): void {
  decoder.inputEnded = true;
}

export function isTypedDecoderFinished(decoder: TypedDecoder): boolean {
  return decoder.closingSteps > CLOSING_STEPS && !decoder.acceptance.reporting;
}

function recogniseStep(decoder: TypedDecoder, results: Results): void {
  const search = decoder.search;
  const acceptance = decoder.acceptance;
  const closed = decoder.bestTokens.closed;
  if (decoder.scored && search.loop.bestState > search.loop.pauseState) decoder.heardPhone = true;
  // A long recording is answered in parts, to keep memory bounded.
  const behind = chainLength(search.tokens.links, search.tokens.histories[search.best]);
  const full = behind >= WORDS_BEHIND + (search.best === closed ? 0 : search.graph.longest);
  if (acceptance.reporting || (!full && !search.ended)) return;
  const nothingCost = decoder.heardPhone && !acceptance.reported ? search.settings.nothingCost : 0;
  if (scoreOfToken(search, closed) > search.leadScore - nothingCost) weighToken(acceptance, search, closed);
  if (acceptance.confidence !== NO_CONFIDENCE) acceptPhrase(acceptance, search, results);
  if (search.ended && !acceptance.reported) addResult(results, RESULT_END, 0, 0, 0);
  startAgain(decoder);
}

/** Does one frame's share of the work. */
export function runTypedDecoder(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const search = decoder.search;
  const pass = decoder.scorer.firstPass;
  decoder.scorer.awaitsWake = awaitsWake(decoder);
  const scored = observePhones(decoder.scorer, decoder.inputEnded);
  decoder.scored = scored;
  if (decoder.scorer.stepped) noteLevel(search.recent, decoder.scorer.input.level);
  if (decoder.scorer.stepped && isScreening(pass)) noteSpeechAhead(search.recent, pass.network.lookAhead, pass.speech);
  if (decoder.scorer.skipped > 0) passUnheardSteps(decoder, results, meter);
  search.ended = decoder.inputEnded && !scored && isPhoneScorerFinished(decoder.scorer);
  const closing = search.ended && !decoder.acceptance.reporting;
  if (closing) decoder.closingSteps++;
  if (scored || (closing && decoder.closingSteps <= CLOSING_STEPS)) advanceGraphSearch(search, decoder.scorer);
  if (scored) search.frame = wrapAdd(search.frame, STEP_FRAMES);
  if (scored || (closing && decoder.closingSteps > CLOSING_STEPS)) {
    findBestTokens(decoder.bestTokens, search, patienceOf(decoder));
    if (search.listening) listenStep(decoder, results, meter);
    else recogniseStep(decoder, results);
  }
  reportNext(decoder.acceptance, search.graph, results, meter);
}
