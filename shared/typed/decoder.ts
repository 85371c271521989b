// Turns compensated frames into typed commands. A recording that is recognised whole gives its best path. While
// listening, a command counts when a pause lies on each side and all that is between is accepted.
import type { Int, Score } from "../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../arithmetic/integers.js";
import { divide, wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { logLikelihood } from "../arithmetic/units.js";
import type { Compensator } from "../compensation/compensator.js";
import type { FrontEnd } from "../frontend/front-end.js";
import { chainLength, NO_LINK } from "../listening/links.js";
import type { Meter } from "../listening/meter.js";
import { addResult, MAX_WORDS, RESULT_END, RESULT_REJECTED, type Results } from "../listening/results.js";
import { sleepIfIdle } from "../listening/wake-state.js";
import type { ModelReader } from "../model/reader.js";
import type { Arena } from "../runtime/arena.js";
import {
  acceptPhrase,
  bindAcceptance,
  Acceptance,
  tokenConfidence,
  NO_CONFIDENCE,
  reportNext,
  restartAcceptance,
} from "./grammar/acceptance.js";
import { scoreOfToken, BestTokens, findBestTokens } from "./grammar/best-tokens.js";
import { countTalk } from "./grammar/confidence.js";
import { isFinalNode } from "./grammar/graph.js";
import {
  advanceGraphSearch,
  bindGraphSearch,
  enterSilence,
  GraphSearch,
  HOPELESS,
  restartGraphSearch,
  WORDS_BEHIND,
} from "./grammar/graph-search.js";
import { quietFrames, restartPhoneLoop } from "./grammar/phone-loop.js";
import { DEAD, discountHistories, NO_TOKEN, nodeOfKey } from "./grammar/tokens.js";
import { STEP_FRAMES } from "./network/input.js";
import { NO_SPEECH_STATE } from "./network/layout.js";
import {
  bindPhoneScorer,
  feedPhoneScorer,
  isPhoneScorerFinished,
  observePhones,
  PhoneScorer,
  restartPhoneScorer,
} from "./network/phone-scorer.js";

/** Paths this near each other are both in the running. */
const NEAR_RIVAL: Score = logLikelihood(4);
/** A step that costs a pause less than this counts as quiet. */
const QUIET_STEP: Score = logLikelihood(-2);
/** How long a wake phrase or a spotted command waits for a better reading. */
const OPEN_END_FRAMES: Int = 4 * STEP_FRAMES;
/** Steps of silence after the input's end, in which a word that was cut off can finish. */
const CLOSING_STEPS: Int = 3;

export class TypedDecoder {
  scorer: PhoneScorer = new PhoneScorer();
  search: GraphSearch = new GraphSearch();
  bestTokens: BestTokens = new BestTokens();
  acceptance: Acceptance = new Acceptance();
  inputEnded: boolean = false;
  /** Whether the last frame brought new scores. */
  scored: boolean = false;
  /** Whether any step of a recording was more like a phone than like silence. */
  heardPhone: boolean = false;
  /** Speech that ended at or before this frame has been dealt with. The next began at speechStart. */
  settled: Int = 0;
  speechStart: Int = 0;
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
  bindAcceptance(decoder.acceptance, model, arena, decoder.search.graph, results);
}

function leadNode(decoder: TypedDecoder): Int {
  return decoder.acceptance.wakeState.asleep ? decoder.search.graph.asleepNode : decoder.search.graph.awakeNode;
}

function startAgain(decoder: TypedDecoder): void {
  restartGraphSearch(decoder.search, leadNode(decoder));
  decoder.settled = decoder.search.frame;
  decoder.speechStart = decoder.search.frame;
}

export function restartTypedDecoder(decoder: TypedDecoder, listening: boolean, firstFrame: Int): void {
  const search = decoder.search;
  restartPhoneScorer(decoder.scorer);
  restartAcceptance(decoder.acceptance, listening);
  restartPhoneLoop(search.loop, firstFrame);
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

export function setTypedSensitivity(decoder: TypedDecoder, sensitivity: Int): void {
  decoder.acceptance.threshold = 100 - sensitivity;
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

function ageOf(search: GraphSearch, token: Int): Int {
  return wrapSub(search.frame, search.tokens.starts[token]);
}

/** Keeps only the paths that have begun something new since frame `end`. */
function dropPathsBefore(search: GraphSearch, end: Int, afterWake: boolean): void {
  const tokens = search.tokens;
  for (let token = tokens.first; token < tokens.end; token++) {
    const fresh =
      tokens.histories[token] === NO_LINK || (afterWake && !isFinalNode(search.graph, nodeOfKey(tokens.keys[token])));
    if (!fresh || wrapSub(tokens.starts[token], end) < 0) tokens.scores[token] = DEAD;
  }
}

/** A wake phrase or a spotted command needs no pause after it, so the search goes on with what has begun since. */
function settleOpenEnd(decoder: TypedDecoder, results: Results): void {
  const search = decoder.search;
  const acceptance = decoder.acceptance;
  const tokens = search.tokens;
  const token = decoder.bestTokens.open;
  if (token === NO_TOKEN) return;
  const longerMayWin =
    search.spotting && tokens.scores[search.best] > tokens.scores[token] && tokens.histories[search.best] !== NO_LINK;
  if (!search.ended && ageOf(search, token) < (longerMayWin ? search.settings.longPause : OPEN_END_FRAMES)) return;
  const confidence = tokenConfidence(acceptance, search, token);
  const score = tokens.scores[token];
  tokens.scores[token] = DEAD;
  if (confidence < acceptance.threshold) return;
  acceptPhrase(acceptance, search, results, confidence);
  dropPathsBefore(search, tokens.starts[token], !acceptance.reporting && !search.spotting);
  // The phrase's evidence is spent, or a command that began within its pause would outdo one that waits.
  discountHistories(tokens, score);
  enterSilence(search, leadNode(decoder), 0);
  // The phrase's own last sounds are no new speech.
  decoder.settled = wrapAdd(search.frame, OPEN_END_FRAMES);
  findBestTokens(decoder.bestTokens, search);
}

function reject(decoder: TypedDecoder, results: Results, meter: Meter, confidence: Int): void {
  const end = wrapSub(decoder.search.frame, quietFrames(decoder.search.loop, decoder.search.frame));
  addResult(results, RESULT_REJECTED, decoder.speechStart, end, maximum(0, confidence));
  countTalk(decoder.acceptance.rule, wrapSub(end, decoder.speechStart));
  meter.rejected = wrapAdd(meter.rejected, 1);
}

/** A decision is due when the best command has had its pause, and must come when the phone loop has heard one. */
function settleAtPause(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const search = decoder.search;
  const closed = decoder.bestTokens.closed;
  const score = scoreOfToken(search, closed);
  const mayGoOn = scoreOfToken(search, decoder.bestTokens.paused) >= (closed === NO_TOKEN ? 0 : score) - NEAR_RIVAL;
  const pause = search.ended ? 0 : mayGoOn ? search.settings.longPause : search.settings.shortPause;
  const quiet = quietFrames(search.loop, search.frame);
  const spoken = wrapSub(wrapSub(search.frame, quiet), decoder.settled) > 0;
  const over = spoken && (search.ended || quiet >= pause + STEP_FRAMES);
  const leading = search.best === decoder.bestTokens.lead || score >= search.tokens.scores[search.best] - NEAR_RIVAL;
  const due = closed !== NO_TOKEN && ageOf(search, closed) >= pause && leading;
  if (!spoken) decoder.speechStart = search.frame;
  decoder.scorer.mayIdle = !spoken && quiet >= search.settings.shortPause && search.best === decoder.bestTokens.lead;
  if (!over && !due) return;
  const confidence = tokenConfidence(decoder.acceptance, search, closed);
  const accepted = confidence >= decoder.acceptance.threshold;
  if (accepted) acceptPhrase(decoder.acceptance, search, results, confidence);
  else if (over) reject(decoder, results, meter, confidence);
  else if (ageOf(search, closed) >= search.settings.longPause) search.tokens.scores[closed] = DEAD;
  if (over || accepted) startAgain(decoder);
}

/** The path before any word forgets the talk behind it as a pause goes on, so a command soon after talk is doubted. */
function forgiveLead(decoder: TypedDecoder): void {
  const search = decoder.search;
  const lead = maximum(scoreOfToken(search, decoder.bestTokens.lead), HOPELESS);
  const recovery =
    search.pauseScore > QUIET_STEP ? divide((0 - HOPELESS) * STEP_FRAMES, search.settings.shortPause) : 0;
  enterSilence(search, leadNode(decoder), search.spotting ? 0 : minimum(0, lead + recovery));
}

function passTime(decoder: TypedDecoder, results: Results): void {
  const search = decoder.search;
  countTalk(decoder.acceptance.rule, -1);
  const underWay = search.tokens.scores[search.best] > 0 || decoder.acceptance.reporting;
  if (!underWay && sleepIfIdle(decoder.acceptance.wakeState, results, search.frame)) startAgain(decoder);
}

function listenStep(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const acceptance = decoder.acceptance;
  forgiveLead(decoder);
  if (!acceptance.reporting) settleOpenEnd(decoder, results);
  if (!acceptance.reporting) settleAtPause(decoder, results, meter);
  passTime(decoder, results);
}

function passUnheardStep(decoder: TypedDecoder, results: Results): void {
  decoder.search.frame = wrapAdd(decoder.search.frame, STEP_FRAMES);
  decoder.speechStart = decoder.search.frame;
  passTime(decoder, results);
}

function recogniseStep(decoder: TypedDecoder, results: Results): void {
  const search = decoder.search;
  const acceptance = decoder.acceptance;
  const closed = decoder.bestTokens.closed;
  if (decoder.scored && search.loop.bestState > decoder.scorer.scores[NO_SPEECH_STATE]) decoder.heardPhone = true;
  // A long recording is answered in parts, to keep memory bounded.
  const behind = chainLength(search.tokens.links, search.tokens.histories[search.best]);
  const full = behind >= WORDS_BEHIND + (search.best === closed ? 0 : search.graph.longest);
  if (acceptance.reporting || (!full && !search.ended)) return;
  const nothingCost = decoder.heardPhone && !acceptance.reported ? search.settings.nothingCost : 0;
  const wins = scoreOfToken(search, closed) > scoreOfToken(search, decoder.bestTokens.lead) - nothingCost;
  const confidence = wins ? tokenConfidence(acceptance, search, closed) : NO_CONFIDENCE;
  if (confidence !== NO_CONFIDENCE) acceptPhrase(acceptance, search, results, confidence);
  if (search.ended && !acceptance.reported) addResult(results, RESULT_END, 0, 0, 0);
  startAgain(decoder);
}

/** Does one frame's share of the work. */
export function runTypedDecoder(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const search = decoder.search;
  const scored = observePhones(decoder.scorer, decoder.inputEnded);
  decoder.scored = scored;
  if (decoder.scorer.skipped) passUnheardStep(decoder, results);
  search.ended = decoder.inputEnded && !scored && isPhoneScorerFinished(decoder.scorer);
  const closing = search.ended && !decoder.acceptance.reporting;
  if (closing) decoder.closingSteps++;
  if (scored || (closing && decoder.closingSteps <= CLOSING_STEPS)) advanceGraphSearch(search, decoder.scorer);
  if (scored) search.frame = wrapAdd(search.frame, STEP_FRAMES);
  if (scored || (closing && decoder.closingSteps > CLOSING_STEPS)) {
    findBestTokens(decoder.bestTokens, search);
    if (search.listening) listenStep(decoder, results, meter);
    else recogniseStep(decoder, results);
  }
  reportNext(decoder.acceptance, search.graph, results, meter);
}
