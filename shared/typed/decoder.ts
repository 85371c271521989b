// Turns compensated frames into typed commands. A recording that is recognised whole gives its best path. While
// listening, the best whole command is weighed when the endpointer finds that it has had its pause.
import type { Int } from "../arithmetic/formats.js";
import { clamp } from "../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import type { Compensator } from "../compensation/compensator.js";
import type { FrontEnd } from "../frontend/front-end.js";
import {
  advanceEndpointer,
  bindEndpointer,
  ENDPOINT_WAITING,
  Endpointer,
  restartEndpointer,
} from "../listening/endpointer.js";
import { chainLength } from "../listening/links.js";
import type { Meter } from "../listening/meter.js";
import { addResult, MAX_WORDS, RESULT_END, type Results } from "../listening/results.js";
import { isTalking, MAX_WAKE_TIMEOUT, sleepDeadline, sleepIfIdle } from "../listening/wake-state.js";
import type { ModelReader } from "../model/reader.js";
import type { Arena } from "../runtime/arena.js";
import {
  Acceptance,
  acceptPhrase,
  bindAcceptance,
  isWakeTail,
  NO_CONFIDENCE,
  rejectSpeech,
  reportNext,
  restartAcceptance,
  weighToken,
} from "./grammar/acceptance.js";
import {
  ageOfToken,
  BestTokens,
  dropPathsBefore,
  findBestTokens,
  hasCandidate,
  isCommandUnderWay,
  isOpenEndOutdone,
  mayGoOn,
  pauseFrames,
  scoreOfToken,
} from "./grammar/best-tokens.js";
import { advanceGraphSearch } from "./grammar/graph-search.js";
import {
  bindGraphSearch,
  enterSilence,
  GraphSearch,
  restartGraphSearch,
  WORDS_BEHIND,
} from "./grammar/search-state.js";
import { quietFrames, restartPhoneLoop } from "./grammar/phone-loop.js";
import { noteLevel, noteStep, restartRecentSteps } from "./grammar/recent-steps.js";
import { DEAD, discountHistories, NO_TOKEN } from "./grammar/tokens.js";
import { STEP_FRAMES } from "./network/input.js";
import {
  bindPhoneScorer,
  feedPhoneScorer,
  isPhoneScorerFinished,
  observePhones,
  PhoneScorer,
  restartPhoneScorer,
} from "./network/phone-scorer.js";

/** How long a wake phrase or a spotted command waits for a better reading. */
const OPEN_END_FRAMES: Int = 4 * STEP_FRAMES;
/** Steps of silence after the input's end, in which a word that was cut off can finish. */
const CLOSING_STEPS: Int = 3;

export class TypedDecoder {
  scorer: PhoneScorer = new PhoneScorer();
  search: GraphSearch = new GraphSearch();
  bestTokens: BestTokens = new BestTokens();
  endpointer: Endpointer = new Endpointer();
  acceptance: Acceptance = new Acceptance();
  /** While the button is down: whether the candidate has been weighed in the present pause. */
  weighed: boolean = false;
  inputEnded: boolean = false;
  /** Whether the last frame brought new scores. */
  scored: boolean = false;
  /** Whether any step of a recording was more like a phone than like silence. */
  heardPhone: boolean = false;
  /** One more than CLOSING_STEPS once the last decision is in. */
  closingSteps: Int = 0;
}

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

function leadNode(decoder: TypedDecoder): Int {
  return decoder.acceptance.wakeState.asleep ? decoder.search.graph.asleepNode : decoder.search.graph.awakeNode;
}

function startAgain(decoder: TypedDecoder): void {
  restartGraphSearch(decoder.search, leadNode(decoder));
  restartEndpointer(decoder.endpointer, decoder.search.frame);
  decoder.acceptance.confidence = NO_CONFIDENCE;
  decoder.weighed = false;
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

/**
 * A wake phrase or a spotted command needs no pause after it, so the search goes on with what has begun since. Returns
 * whether one was weighed.
 */
function settleOpenEnd(decoder: TypedDecoder, results: Results): boolean {
  const search = decoder.search;
  const acceptance = decoder.acceptance;
  const tokens = search.tokens;
  const token = decoder.bestTokens.open;
  if (token === NO_TOKEN) return false;
  const score = tokens.scores[token];
  const outdone = isOpenEndOutdone(decoder.bestTokens, search);
  if (!search.ended && ageOfToken(search, token) < (outdone ? decoder.endpointer.patience : OPEN_END_FRAMES))
    return false;
  tokens.scores[token] = DEAD;
  if ((outdone && !search.spotting) || score < search.leadScore - search.settings.nothingCost) return false;
  decoder.weighed = false;
  if (weighToken(acceptance, search, token)) {
    acceptPhrase(acceptance, search, results);
    dropPathsBefore(search, tokens.starts[token], !acceptance.reporting && !search.spotting);
    // The phrase's evidence is spent, or a command that began within its pause would outdo one that waits.
    discountHistories(tokens, score);
    enterSilence(search, leadNode(decoder), 0);
    // The phrase's own last sounds are no new speech.
    restartEndpointer(decoder.endpointer, wrapAdd(search.frame, OPEN_END_FRAMES));
  }
  return true;
}

function settleAtPause(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const search = decoder.search;
  const endpointer = decoder.endpointer;
  const candidate = hasCandidate(decoder.bestTokens, search);
  const quiet = quietFrames(search.loop, search.frame);
  // A pause has followed the wake phrase, so a path that went straight on from it would only stretch a word over that.
  const justPaused = quiet >= OPEN_END_FRAMES && quiet < OPEN_END_FRAMES + STEP_FRAMES;
  if (justPaused && !candidate && isWakeTail(decoder.acceptance.wakeState, wrapSub(search.frame, quiet))) {
    startAgain(decoder);
    return;
  }
  const goesOn = mayGoOn(decoder.bestTokens, search, candidate);
  const ended = advanceEndpointer(
    endpointer,
    search.frame,
    pauseFrames(decoder.bestTokens, search, candidate, quiet),
    goesOn,
  );
  const waiting = endpointer.state === ENDPOINT_WAITING;
  decoder.scorer.mayIdle = waiting && quiet >= endpointer.shortPause && search.best === decoder.bestTokens.lead;
  if (decoder.scorer.mayIdle) enterSilence(search, leadNode(decoder), 0);
  if (!ended) decoder.weighed = false;
  if (waiting || !(ended || search.ended)) return;
  const over = quiet >= endpointer.shortPause || search.ended;
  const speechEnd = wrapSub(search.frame, quiet);
  const spoken = wrapSub(speechEnd, endpointer.start) > 0 && !isWakeTail(decoder.acceptance.wakeState, speechEnd);
  // Speech that had no candidate still has a best guess.
  const talking = isTalking(decoder.acceptance.wakeState);
  const lastChance = over && spoken && (talking || decoder.acceptance.confidence === NO_CONFIDENCE);
  const weighs = (candidate || lastChance) && decoder.bestTokens.closed !== NO_TOKEN;
  if (weighs && !decoder.weighed) weighToken(decoder.acceptance, search, decoder.bestTokens.closed);
  // With the button down it is weighed at the usual time, but is not yet accepted or rejected, as the command may yet go on.
  const waits = talking && !search.ended;
  decoder.weighed = waits && (weighs || decoder.weighed);
  if (waits) return;
  if (weighs && decoder.acceptance.confidence >= decoder.acceptance.threshold) {
    acceptPhrase(decoder.acceptance, search, results);
    startAgain(decoder);
    return;
  }
  if (candidate) search.tokens.scores[decoder.bestTokens.closed] = DEAD;
  // The talk goes on, and a command may yet come of it.
  if (!over) return;
  if (spoken) {
    rejectSpeech(decoder.acceptance, search.graph, results, meter, endpointer.start, speechEnd);
    startAgain(decoder);
  } else {
    restartEndpointer(endpointer, search.frame);
    decoder.acceptance.confidence = NO_CONFIDENCE;
  }
}

function passTime(decoder: TypedDecoder, results: Results): void {
  const search = decoder.search;
  const wakeState = decoder.acceptance.wakeState;
  const deadline = sleepDeadline(wakeState);
  const speaking = decoder.endpointer.state !== ENDPOINT_WAITING;
  if (decoder.acceptance.reporting || (speaking && isCommandUnderWay(decoder.bestTokens, search, deadline))) return;
  if (sleepIfIdle(wakeState, results, search.frame)) startAgain(decoder);
}

/** The longest pause within a command. */
function patienceOf(decoder: TypedDecoder): Int {
  return isTalking(decoder.acceptance.wakeState) ? MAX_WAKE_TIMEOUT : decoder.endpointer.patience;
}

function listenStep(decoder: TypedDecoder, results: Results, meter: Meter): void {
  if (decoder.acceptance.reporting) return;
  // One phrase is weighed in a step, which bounds its work, unless it is the last.
  const weighed = settleOpenEnd(decoder, results);
  if (decoder.bestTokens.open !== NO_TOKEN) findBestTokens(decoder.bestTokens, decoder.search, patienceOf(decoder));
  if (!decoder.acceptance.reporting && (!weighed || decoder.search.ended)) settleAtPause(decoder, results, meter);
  passTime(decoder, results);
}

function passUnheardStep(decoder: TypedDecoder, results: Results): void {
  decoder.search.frame = wrapAdd(decoder.search.frame, STEP_FRAMES);
  noteStep(decoder.search.recent, 0, 0, decoder.search.leadScore);
  if (decoder.endpointer.state === ENDPOINT_WAITING) decoder.endpointer.start = decoder.search.frame;
  passTime(decoder, results);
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
  const scored = observePhones(decoder.scorer, decoder.inputEnded);
  decoder.scored = scored;
  if (decoder.scorer.stepped) noteLevel(search.recent, decoder.scorer.input.level);
  if (decoder.scorer.skipped) passUnheardStep(decoder, results);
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
