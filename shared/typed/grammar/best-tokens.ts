// The best tokens after a step: the paths that have a whole command, and those that may be waiting to go on.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { chainLength, linkBefore, NO_LINK } from "../../listening/links.js";
import { STEP_FRAMES } from "../network/input.js";
import { NO_SPEECH_STATE } from "../network/layout.js";
import { hasTrait, isFinalNode, TRAIT_COMPLETE } from "./graph.js";
import { type GraphSearch, isOpenEnd } from "./search-state.js";
import { DEAD, NO_LABEL, NO_TOKEN, NODE_BITS, nodeOfKey } from "./tokens.js";

/** Paths this near each other are both in the running. */
const IN_THE_RUNNING: Score = logLikelihood(4);
const UNDER_WAY_FRAMES: Int = 7 * STEP_FRAMES;

/** Each is the best token of its kind, or NO_TOKEN. */
export class BestTokens {
  /** Before any word. */
  lead: Int = 0;
  /** After a whole command that a pause must follow, and after one that anything may follow. */
  closed: Int = 0;
  open: Int = 0;
  /** In a pause within a command. */
  paused: Int = 0;
  /** With any word behind it. */
  worded: Int = 0;
}

export function scoreOfToken(search: GraphSearch, token: Int): Score {
  return token === NO_TOKEN ? DEAD : search.tokens.scores[token];
}

function better(search: GraphSearch, token: Int, other: Int): Int {
  return scoreOfToken(search, token) > scoreOfToken(search, other) ? token : other;
}

/** The frames since its word, or the pause after one, began. */
export function ageOfToken(search: GraphSearch, token: Int): Int {
  return wrapSub(search.frame, search.tokens.starts[token]);
}

/**
 * While listening, a path ends when it has paused within a command for too long. In a recording that is recognised whole it pays
 * once, so that only clear speech carries a command on, and no stray sound from seconds later.
 */
function limitPause(search: GraphSearch, token: Int, patience: Int): void {
  const overdue = ageOfToken(search, token) - patience - STEP_FRAMES;
  if (overdue <= 0 || search.tokens.scores[token] === DEAD) return;
  if (search.listening) search.tokens.scores[token] = DEAD;
  else if (overdue <= STEP_FRAMES) search.tokens.scores[token] -= search.settings.nothingCost;
}

/** It also holds every path to a pause of `patience` frames within a command. */
export function findBestTokens(bestTokens: BestTokens, search: GraphSearch, patience: Int): void {
  const tokens = search.tokens;
  search.best = tokens.first;
  bestTokens.lead = NO_TOKEN;
  bestTokens.closed = NO_TOKEN;
  bestTokens.open = NO_TOKEN;
  bestTokens.paused = NO_TOKEN;
  bestTokens.worded = NO_TOKEN;
  for (let token = tokens.first; token < tokens.end; token++) {
    const node = nodeOfKey(tokens.keys[token]);
    const pausing = search.graph.steps[node] === NO_SPEECH_STATE;
    const within = pausing && tokens.histories[token] !== NO_LINK && !isFinalNode(search.graph, node);
    if (within) limitPause(search, token, patience);
    if (tokens.scores[token] > tokens.scores[search.best]) search.best = token;
    if (tokens.histories[token] !== NO_LINK) bestTokens.worded = better(search, token, bestTokens.worded);
    if (!pausing || tokens.scores[token] === DEAD) continue;
    if (tokens.histories[token] === NO_LINK) bestTokens.lead = better(search, token, bestTokens.lead);
    else if (within) bestTokens.paused = better(search, token, bestTokens.paused);
    else if (tokens.keys[token] >> NODE_BITS !== search.wordCount) continue;
    else if (isOpenEnd(search, node)) bestTokens.open = better(search, token, bestTokens.open);
    else bestTokens.closed = better(search, token, bestTokens.closed);
  }
}

function firstFrameOf(search: GraphSearch, token: Int): Int {
  const links = search.tokens.links;
  const history = search.tokens.histories[token];
  if (history === NO_LINK) return search.tokens.starts[token];
  return links.pauseEnds[linkBefore(links, history, chainLength(links, history) - 1)];
}

/** Whether a better path began before the open end did, and has not itself passed through it. */
export function isOpenEndOutdone(bestTokens: BestTokens, search: GraphSearch): boolean {
  const tokens = search.tokens;
  const best = search.best;
  if (best === bestTokens.lead || tokens.scores[best] <= tokens.scores[bestTokens.open]) return false;
  if (!search.spotting && tokens.meanings[best] === tokens.meanings[bestTokens.open]) return false;
  return wrapSub(firstFrameOf(search, best), tokens.starts[bestTokens.open]) < 0;
}

/** Whether a command that began before `frame` is still in the running. */
export function isCommandUnderWay(bestTokens: BestTokens, search: GraphSearch, frame: Int): boolean {
  const token = search.best === bestTokens.lead ? bestTokens.worded : search.best;
  if (scoreOfToken(search, token) < search.leadScore - search.settings.talkCost) return false;
  return wrapSub(firstFrameOf(search, token), frame) < 0;
}

/** Whether any path that has been in a command for a while is still in the running against the one before any word. */
export function isAnyPathUnderWay(search: GraphSearch): boolean {
  const tokens = search.tokens;
  for (let token = tokens.first; token < tokens.end; token++) {
    if (tokens.scores[token] < search.leadScore - IN_THE_RUNNING) continue;
    if (tokens.histories[token] !== NO_LINK) return true;
    if (nodeOfKey(tokens.keys[token]) !== search.leadNode && ageOfToken(search, token) >= UNDER_WAY_FRAMES) return true;
  }
  return false;
}

/** Whether the best whole command explains its words as well as no command does, and no longer path has outdone it. */
export function hasCandidate(bestTokens: BestTokens, search: GraphSearch): boolean {
  const tokens = search.tokens;
  const closed = bestTokens.closed;
  if (closed === NO_TOKEN || tokens.linkScores[tokens.histories[closed]] < search.leadScore - IN_THE_RUNNING)
    return false;
  if (search.best === bestTokens.lead || tokens.scores[closed] >= tokens.scores[search.best] - IN_THE_RUNNING)
    return true;
  return wrapSub(firstFrameOf(search, search.best), tokens.starts[closed]) >= 0;
}

/** Whether a path that pauses within a command could still win, against the candidate if there is one. */
export function mayGoOn(bestTokens: BestTokens, search: GraphSearch, candidate: boolean): boolean {
  const paused = scoreOfToken(search, bestTokens.paused);
  if (!candidate) return paused > search.leadScore;
  const label = search.tokens.labels[bestTokens.closed];
  const complete = label !== NO_LABEL && hasTrait(search.graph, label, TRAIT_COMPLETE);
  return paused > search.tokens.scores[bestTokens.closed] - (complete ? 0 : IN_THE_RUNNING);
}

/** Keeps only the paths that have begun something new since frame `end`. */
export function dropPathsBefore(search: GraphSearch, end: Int, afterWake: boolean): void {
  const tokens = search.tokens;
  for (let token = tokens.first; token < tokens.end; token++) {
    const fresh =
      tokens.histories[token] === NO_LINK || (afterWake && !isFinalNode(search.graph, nodeOfKey(tokens.keys[token])));
    if (!fresh || wrapSub(tokens.starts[token], end) < 0) tokens.scores[token] = DEAD;
  }
}

/** The pause so far: after the candidate, or on the best path, or if that has no words, by the phone loop. */
export function pauseFrames(best: BestTokens, search: GraphSearch, candidate: boolean, quiet: Int): Int {
  if (candidate) return ageOfToken(search, best.closed);
  if (search.best === best.paused) return ageOfToken(search, best.paused);
  return search.best === best.lead || search.best === best.open ? maximum(0, quiet - STEP_FRAMES) : 0;
}
