// One frame of the Viterbi search, by token passing within a beam. Scores are kept relative to the last frame's best.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { NO_INT32, wrapAdd } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { newLink, NO_LINK } from "../../listening/links.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import { EXIT_WORK, LIVE_TOKEN_WORK, TOKEN_WORK } from "../../runtime/work.js";
import { SILENCE_STATE } from "../scoring/gaussians.js";
import {
  followMoves,
  observeScorer,
  type Scorer,
  scoresPaths,
  scoreState,
  scoreStays,
  scoringWork,
} from "../scoring/scorer.js";
import { nodeOfToken } from "../trellis/path.js";
import {
  beamThreshold,
  INACTIVE,
  LONG_STAY,
  LONGEST_STAY,
  MAX_EXITS,
  moveRowAt,
  reclaimLinks,
  type Trellis,
} from "../trellis/trellis.js";
import { grammarRow, LEAD_NODE, type WordGraph, NO_WORD, pauseNode } from "../trellis/word-graph.js";

/** No live token sinks below this, however long it is kept. */
const LOWEST_SCORE: Score = -1 << 27;
/** For each frame of a pause inside a phrase, so that a pause after a word always does better. */
const PHRASE_PAUSE_COST: Score = logLikelihood(1);

/** Scratch for one frame: the best ways out of a word, best first, and the running results. */
export class Viterbi {
  exits: Int = 0;
  exitScores: Int32Array = NO_INT32;
  exitWords: Int32Array = NO_INT32;
  exitRows: Int32Array = NO_INT32;
  exitLinks: Int32Array = NO_INT32;
  exitWordEnds: Int32Array = NO_INT32;
  /** The link made for each exit, once a word has been entered from it. */
  madeLinks: Int32Array = NO_INT32;
  lastBest: Score = 0;
  threshold: Score = 0;
  moveRow: Int = 0;
  work: Int = 0;
  /** Whether a frame has been begun and not ended, and the lane and word that are next in it. */
  midFrame: boolean = false;
  position: Int = 0;
  set: Int = 0;
  word: Int = 0;
}

export function bindViterbi(viterbi: Viterbi, arena: Arena): void {
  viterbi.exitScores = takeInt32(arena, MAX_EXITS + 1);
  viterbi.exitWords = takeInt32(arena, MAX_EXITS + 1);
  viterbi.exitRows = takeInt32(arena, MAX_EXITS + 1);
  viterbi.exitLinks = takeInt32(arena, MAX_EXITS + 1);
  viterbi.exitWordEnds = takeInt32(arena, MAX_EXITS + 1);
  viterbi.madeLinks = takeInt32(arena, MAX_EXITS + 1);
}

function insertExit(viterbi: Viterbi, limit: Int, score: Score, word: Int, link: Int, wordEnd: Int): void {
  let at = viterbi.exits;
  for (; at > 0 && viterbi.exitScores[at - 1] < score; at--) {
    viterbi.exitScores[at] = viterbi.exitScores[at - 1];
    viterbi.exitWords[at] = viterbi.exitWords[at - 1];
    viterbi.exitLinks[at] = viterbi.exitLinks[at - 1];
    viterbi.exitWordEnds[at] = viterbi.exitWordEnds[at - 1];
  }
  viterbi.exitScores[at] = score;
  viterbi.exitWords[at] = word;
  viterbi.exitLinks[at] = link;
  viterbi.exitWordEnds[at] = wordEnd;
  if (viterbi.exits < limit) viterbi.exits++;
}

/** Finds the ways into `lane`'s words: from the word ends of `source`, unless it is negative, and from the lead-in. */
function gatherExits(viterbi: Viterbi, trellis: Trellis, lane: Int, source: Int): void {
  const graph = trellis.graph;
  const scores = trellis.scores;
  // Without a bigram every word end leads on alike, so only the best matters.
  const limit = graph.bigram ? MAX_EXITS - 1 : 1;
  viterbi.exits = 0;
  for (let word = 0; word < graph.words && source >= 0; word++) {
    const node = pauseNode(graph, word);
    const pause = source * graph.nodes + node;
    const direct = scores[pause - 1] === INACTIVE ? INACTIVE : scores[pause - 1] + graph.transitions[2 * node - 1];
    if (direct > scores[pause]) {
      insertExit(viterbi, limit, direct, word, trellis.tokenLinks[pause - 1], trellis.nextFrame);
    } else if (scores[pause] !== INACTIVE) {
      const wordEnd = trellis.pauseStarts[source * graph.words + word];
      insertExit(viterbi, limit, scores[pause], word, trellis.tokenLinks[pause], wordEnd);
    }
  }
  const lead = scores[lane * graph.nodes + LEAD_NODE];
  if (lead !== INACTIVE) insertExit(viterbi, MAX_EXITS, lead, NO_WORD, NO_LINK, trellis.nextFrame);
  for (let exit = 0; exit < viterbi.exits; exit++) {
    viterbi.exitRows[exit] = grammarRow(graph, viterbi.exitWords[exit]);
    viterbi.madeLinks[exit] = NO_LINK;
  }
  if (trellis.links.free < viterbi.exits) {
    reclaimLinks(trellis);
    viterbi.work += TOKEN_WORK * (trellis.links.capacity + trellis.lanes * graph.nodes);
  }
}

function markMove(viterbi: Viterbi, trellis: Trellis, token: Int): void {
  trellis.moves[viterbi.moveRow + (token >> 3)] |= 1 << (token & 7);
}

/** The Score with which the best path could start `word`, its link having been put in `token` if it beats `rival`. */
function enterWord(viterbi: Viterbi, trellis: Trellis, word: Int, token: Int, rival: Score): Score {
  if (trellis.allowed[word] === 0) return INACTIVE;
  let best = INACTIVE;
  let chosen = 0;
  for (let exit = 0; exit < viterbi.exits; exit++) {
    const score = viterbi.exitScores[exit] + trellis.graph.grammar[viterbi.exitRows[exit] + word];
    if (score > best) {
      best = score;
      chosen = exit;
    }
  }
  if (best <= rival || best <= viterbi.threshold) return INACTIVE;
  if (viterbi.madeLinks[chosen] === NO_LINK) {
    const wordEnd = viterbi.exitWordEnds[chosen];
    const previous = viterbi.exitLinks[chosen];
    viterbi.madeLinks[chosen] = newLink(trellis.links, viterbi.exitWords[chosen], previous, wordEnd, trellis.nextFrame);
    if (viterbi.madeLinks[chosen] === NO_LINK) return INACTIVE;
  }
  trellis.tokenLinks[token] = viterbi.madeLinks[chosen];
  return best;
}

function settleToken(viterbi: Viterbi, trellis: Trellis, token: Int, score: Score): void {
  const relative = maximum(LOWEST_SCORE, score - viterbi.lastBest);
  trellis.scores[token] = relative;
  viterbi.work += LIVE_TOKEN_WORK;
  if (relative > trellis.bestScore) {
    trellis.bestScore = relative;
    trellis.bestToken = token;
  }
}

/** What a path gains by taking this frame as a pause inside a phrase, and not as more of the node's own sound. */
export function phrasePauseGain(graph: WordGraph, scorer: Scorer, set: Int, node: Int): Score {
  if (!graph.hasPhrasePauses || graph.phrasePauses[node] === 0) return 0;
  return scoreState(scorer, set, SILENCE_STATE) - PHRASE_PAUSE_COST - scoreState(scorer, set, graph.nodeStates[node]);
}

/** Works from the pause back to the first node, so that each token still sees its predecessor's old Score. */
function advanceWord(viterbi: Viterbi, trellis: Trellis, scorer: Scorer, set: Int, lane: Int, word: Int): void {
  const graph = trellis.graph;
  const scores = trellis.scores;
  const transitions = graph.transitions;
  const first = graph.firstNodes[word];
  const pause = pauseNode(graph, word);
  const scoringPaths = scoresPaths(scorer);
  const base = lane * graph.nodes;
  scoreStays(scorer, trellis, base, first, pause);
  for (let node = pause; node >= first; node--) {
    const token = base + node;
    if (node > first && scores[token] === INACTIVE && scores[token - 1] === INACTIVE) continue;
    let score = scores[token] === INACTIVE ? INACTIVE : scores[token] + transitions[2 * node];
    if (scoringPaths && score !== INACTIVE) score += trellis.stayScores[token];
    if (score !== INACTIVE && node < pause) {
      const gain =
        graph.hasPhrasePauses && trellis.stays[token] < minimum(trellis.endpointer.patience, LONGEST_STAY)
          ? phrasePauseGain(graph, scorer, set, node)
          : 0;
      if (gain > 0) score += gain;
      if (gain > 0 || trellis.stays[token] < LONG_STAY) trellis.stays[token]++;
      else score -= trellis.lingeringCost;
    }
    let arriving = INACTIVE;
    if (node === first) arriving = enterWord(viterbi, trellis, word, token, score);
    else if (scores[token - 1] !== INACTIVE) arriving = scores[token - 1] + transitions[2 * node - 1];
    if (arriving > score) {
      score = arriving;
      markMove(viterbi, trellis, token);
      trellis.stays[token] = 1;
      if (node > first) trellis.tokenLinks[token] = trellis.tokenLinks[token - 1];
      if (node === pause) trellis.pauseStarts[lane * graph.words + word] = trellis.nextFrame;
    }
    if (score <= viterbi.threshold) scores[token] = INACTIVE;
    else settleToken(viterbi, trellis, token, score + scoreState(scorer, set, graph.nodeStates[node]));
  }
}

function advanceLead(viterbi: Viterbi, trellis: Trellis, scorer: Scorer, set: Int, lane: Int): void {
  const base = lane * trellis.graph.nodes;
  const lead = base + LEAD_NODE;
  if (trellis.scores[lead] <= viterbi.threshold) {
    trellis.scores[lead] = INACTIVE;
    return;
  }
  scoreStays(scorer, trellis, base, LEAD_NODE, LEAD_NODE);
  let score = trellis.scores[lead] + scoreState(scorer, set, SILENCE_STATE);
  if (scoresPaths(scorer)) score += trellis.stayScores[lead];
  settleToken(viterbi, trellis, lead, score);
}

/** Takes the present lane's words in turn while the work stays below `limit`, and then turns to the next lane. */
function advanceLane(viterbi: Viterbi, trellis: Trellis, scorer: Scorer, limit: Int): void {
  const graph = trellis.graph;
  const set = viterbi.set;
  const position = viterbi.position;
  const lane = set * trellis.positions + position;
  if (viterbi.word === 0) {
    gatherExits(viterbi, trellis, lane, trellis.wordCount === 0 ? lane : position > 0 ? lane - 1 : -1);
    viterbi.work += TOKEN_WORK * graph.nodes + EXIT_WORK * graph.words * (viterbi.exits + 4);
  }
  do {
    advanceWord(viterbi, trellis, scorer, set, lane, viterbi.word);
    viterbi.word++;
  } while (viterbi.word < graph.words && viterbi.work + scoringWork(scorer) < limit);
  if (viterbi.word < graph.words) return;
  advanceLead(viterbi, trellis, scorer, set, lane);
  viterbi.word = 0;
  viterbi.set = set + 1 < scorer.acoustics.sets ? set + 1 : 0;
  if (viterbi.set === 0) viterbi.position--;
}

/** Half a phrase leaves the best path waiting for the rest, and the beam then drops every way back to silence. */
function countPhrasePause(trellis: Trellis, scorer: Scorer): void {
  const state = trellis.graph.nodeStates[nodeOfToken(trellis, trellis.bestToken)];
  const paused = scoreState(scorer, 0, SILENCE_STATE) > scoreState(scorer, 0, state);
  if (state === SILENCE_STATE) trellis.phrasePauseFrames = 0;
  else trellis.phrasePauseFrames = paused ? trellis.phrasePauseFrames + 1 : maximum(0, trellis.phrasePauseFrames - 2);
}

function beginFrame(viterbi: Viterbi, trellis: Trellis, scorer: Scorer): void {
  observeScorer(scorer, trellis.nextFrame);
  viterbi.work = 0;
  viterbi.lastBest = trellis.bestScore;
  viterbi.moveRow = moveRowAt(trellis, trellis.nextFrame);
  for (let at = 0; at < trellis.moveRowBytes; at++) trellis.moves[viterbi.moveRow + at] = 0;
  viterbi.threshold = beamThreshold(trellis);
  trellis.bestScore = INACTIVE;
  viterbi.position = trellis.positions - 1;
  viterbi.set = 0;
  viterbi.word = 0;
}

/**
 * Advances every path over the next frame, and returns the work that took. When `budget` is spent first it stops
 * between two words, in `midFrame`. Nothing else may then use the trellis or the scorer until a later call has ended it.
 */
export function decodeFrame(viterbi: Viterbi, trellis: Trellis, scorer: Scorer, budget: Int): Int {
  const before = viterbi.midFrame ? viterbi.work + scoringWork(scorer) : 0;
  if (!viterbi.midFrame) beginFrame(viterbi, trellis, scorer);
  do {
    advanceLane(viterbi, trellis, scorer, before + budget);
    viterbi.midFrame = viterbi.position >= 0;
  } while (viterbi.midFrame && viterbi.work + scoringWork(scorer) < before + budget);
  if (!viterbi.midFrame) {
    followMoves(scorer, trellis);
    if (trellis.graph.hasPhrasePauses) countPhrasePause(trellis, scorer);
    trellis.nextFrame = wrapAdd(trellis.nextFrame, 1);
  }
  return maximum(TOKEN_WORK, viterbi.work + scoringWork(scorer) - before);
}
