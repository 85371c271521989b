// What the typed decoder does after each step while listening. The best whole command is weighed when the endpointer
// finds that it has had its pause, and a wake phrase or a spotted command as soon as it has ended.
import type { Int } from "../arithmetic/formats.js";
import { wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import { advanceEndpointer, ENDPOINT_WAITING, restartEndpointer } from "../listening/endpointer.js";
import type { Meter } from "../listening/meter.js";
import type { Results } from "../listening/results.js";
import { isTalking, MAX_WAKE_TIMEOUT, sleepDeadline, sleepIfIdle } from "../listening/wake-state.js";
import { leadNode, startAgain, type TypedDecoder } from "./decoder-state.js";
import { acceptPhrase, isWakeTail, NO_CONFIDENCE, rejectSpeech, weighToken } from "./grammar/acceptance.js";
import {
  ageOfToken,
  dropPathsBefore,
  findBestTokens,
  hasCandidate,
  isAnyPathUnderWay,
  isCommandUnderWay,
  isOpenEndOutdone,
  mayGoOn,
  pauseFrames,
} from "./grammar/best-tokens.js";
import { quietFrames } from "./grammar/phone-loop.js";
import { noteUnheardStep } from "./grammar/recent-steps.js";
import { enterSilence } from "./grammar/search-state.js";
import { DEAD, discountHistories, NO_TOKEN } from "./grammar/tokens.js";
import { isScreening } from "./network/first-pass.js";
import { STEP_FRAMES } from "./network/input.js";

/** How long a wake phrase or a spotted command waits for a better reading. */
const OPEN_END_FRAMES: Int = 4 * STEP_FRAMES;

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
export function patienceOf(decoder: TypedDecoder): Int {
  return isTalking(decoder.acceptance.wakeState) ? MAX_WAKE_TIMEOUT : decoder.endpointer.patience;
}

export function listenStep(decoder: TypedDecoder, results: Results, meter: Meter): void {
  if (decoder.acceptance.reporting) return;
  // One phrase is weighed in a step, which bounds its work, unless it is the last.
  const weighed = settleOpenEnd(decoder, results);
  if (decoder.bestTokens.open !== NO_TOKEN) findBestTokens(decoder.bestTokens, decoder.search, patienceOf(decoder));
  if (!decoder.acceptance.reporting && (!weighed || decoder.search.ended)) settleAtPause(decoder, results, meter);
  passTime(decoder, results);
  decoder.scorer.wakeUnderWay = isScreening(decoder.scorer.firstPass) && isAnyPathUnderWay(decoder.search);
}

/** Whether only a wake phrase counts, in a model that has one. With no timeout, that is all that it knows. */
export function awaitsWake(decoder: TypedDecoder): boolean {
  const wakeState = decoder.acceptance.wakeState;
  return decoder.search.listening && (wakeState.asleep || wakeState.timeout === 0) && !isTalking(wakeState);
}

export function passUnheardSteps(decoder: TypedDecoder, results: Results, meter: Meter): void {
  const search = decoder.search;
  const endpointer = decoder.endpointer;
  const screened = isScreening(decoder.scorer.firstPass);
  // No path or utterance may span talk that was not heard.
  const speaking = endpointer.state !== ENDPOINT_WAITING;
  if (screened && speaking)
    rejectSpeech(decoder.acceptance, search.graph, results, meter, endpointer.start, search.frame);
  if (screened && (speaking || search.tokens.end - search.tokens.first > 1)) startAgain(decoder);
  for (let step = 0; step < decoder.scorer.skipped; step++) {
    search.frame = wrapAdd(search.frame, STEP_FRAMES);
    noteUnheardStep(search.recent, screened, search.leadScore);
  }
  if (endpointer.state === ENDPOINT_WAITING) endpointer.start = search.frame;
  passTime(decoder, results);
}
