// Reads the best path out of the trellis: its words, and the node that it passed at each recent frame.
import type { Int, Score } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32, wrapSub } from "../../arithmetic/primitives.js";
import { chainHolds, chainLength, linkBefore, NO_LINK } from "../../listening/links.js";
import { MAX_WORDS } from "../../listening/results.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { TRACE_WORK } from "../../runtime/work.js";
import { leadOverRivals } from "./rivals.js";
import { hasMoved, INACTIVE, type Trellis } from "./trellis.js";
import { LEAD_NODE, NO_WORD, pauseNode, wordOfNode } from "./word-graph.js";

export class Path {
  set: Int = 0;
  count: Int = 0;
  words: Int16Array = NO_INT16;
  /** Each word's first frame, and the first after it. */
  starts: Int32Array = NO_INT32;
  ends: Int32Array = NO_INT32;
  /** Whether the last word has yet to reach its last state. */
  unfinished: boolean = false;
  /** How far the last word ended ahead of the runner-up, if that is known. */
  lead: Score = 0;
  hasLead: boolean = false;
  /** A ring with the node at each frame, from firstAligned up to the trellis's next frame. */
  nodes: Int16Array = NO_INT16;
  mask: Int = 0;
  firstAligned: Int = 0;
}

export function bindPath(path: Path, arena: Arena, alignedFrames: Int): void {
  path.words = takeInt16(arena, MAX_WORDS);
  path.starts = takeInt32(arena, MAX_WORDS);
  path.ends = takeInt32(arena, MAX_WORDS);
  path.nodes = takeInt16(arena, alignedFrames);
  path.mask = alignedFrames - 1;
}

function laneOfToken(trellis: Trellis, token: Int): Int {
  return divide(token, trellis.graph.nodes);
}

export function nodeOfToken(trellis: Trellis, token: Int): Int {
  return token - laneOfToken(trellis, token) * trellis.graph.nodes;
}

/** How long the best path has been in the pause after a word: 0 within a word, and before the first. */
export function pauseLength(trellis: Trellis): Int {
  const graph = trellis.graph;
  const node = nodeOfToken(trellis, trellis.bestToken);
  const word = wordOfNode(graph, node);
  if (word === NO_WORD || node !== pauseNode(graph, word)) return 0;
  return wrapSub(trellis.nextFrame, trellis.pauseStarts[laneOfToken(trellis, trellis.bestToken) * graph.words + word]);
}

/** Whether the best path has reached the last word, when their number is fixed. */
export function hasAllWords(trellis: Trellis): boolean {
  const lanes = laneOfToken(trellis, trellis.bestToken) + 1;
  return lanes === divide(lanes, trellis.positions) * trellis.positions;
}

/** Whether the best path has any word yet. */
export function hasAnyWord(trellis: Trellis): boolean {
  return nodeOfToken(trellis, trellis.bestToken) !== LEAD_NODE;
}

/** The best token at which the input may end. When it was too short for a whole word, the best in any word. */
export function finalToken(trellis: Trellis): Int {
  const graph = trellis.graph;
  let best = INACTIVE;
  let chosen = trellis.bestToken;
  for (let lane = trellis.positions - 1; lane < trellis.lanes; lane += trellis.positions) {
    for (let word = trellis.wordCount === 0 ? NO_WORD : 0; word < graph.words; word++) {
      const pause = lane * graph.nodes + pauseNode(graph, word);
      for (let token = word === NO_WORD ? pause : pause - 1; token <= pause; token++) {
        if (trellis.scores[token] <= best) continue;
        best = trellis.scores[token];
        chosen = token;
      }
    }
  }
  return chosen;
}

function traceWords(path: Path, trellis: Trellis, token: Int): void {
  const graph = trellis.graph;
  const links = trellis.links;
  const node = nodeOfToken(trellis, token);
  let link = trellis.tokenLinks[token];
  let word = wordOfNode(graph, node);
  let end = trellis.nextFrame;
  if (word !== NO_WORD && node === pauseNode(graph, word)) {
    end = trellis.pauseStarts[laneOfToken(trellis, token) * graph.words + word];
  }
  path.unfinished = word !== NO_WORD && node < pauseNode(graph, word) - 1;
  path.count = minimum(MAX_WORDS, chainLength(links, link));
  for (let index = path.count - 1; index >= 0; index--) {
    path.words[index] = word;
    path.starts[index] = links.pauseEnds[link];
    path.ends[index] = end;
    word = links.words[link];
    end = links.wordEnds[link];
    link = links.previous[link];
  }
}

/** Fills `path` with what led to `token`, aligning at most the last `frames` frames. Returns the work that took. */
export function tracePath(path: Path, trellis: Trellis, token: Int, frames: Int): Int {
  const graph = trellis.graph;
  const links = trellis.links;
  traceWords(path, trellis, token);
  path.hasLead = path.count > 0;
  if (path.hasLead) path.lead = leadOverRivals(trellis, path.words[path.count - 1]);
  let lane = laneOfToken(trellis, token);
  let node = nodeOfToken(trellis, token);
  let word = wordOfNode(graph, node);
  let link = trellis.tokenLinks[token];
  path.set = divide(lane, trellis.positions);
  path.firstAligned = trellis.nextFrame;
  let traced = 0;
  for (; traced < minimum(frames, trellis.moveRows) && path.firstAligned !== trellis.firstFrame; traced++) {
    path.firstAligned = wrapSub(path.firstAligned, 1);
    path.nodes[path.firstAligned & path.mask] = node;
    if (!hasMoved(trellis, path.firstAligned, lane * graph.nodes + node)) continue;
    if (node > graph.firstNodes[word]) {
      node--;
      continue;
    }
    word = links.words[link];
    node = LEAD_NODE;
    if (word !== NO_WORD) {
      node = pauseNode(graph, word) - (links.wordEnds[link] === links.pauseEnds[link] ? 1 : 0);
      if (trellis.wordCount > 0) lane--;
    }
    link = links.previous[link];
  }
  return TRACE_WORK * (traced + MAX_WORDS + trellis.lanes * graph.words);
}

/** The frames since the best path's first word ended, once another has begun; otherwise 0. */
export function firstWordAge(trellis: Trellis): Int {
  const links = trellis.links;
  const newest = trellis.tokenLinks[trellis.bestToken];
  const length = chainLength(links, newest);
  return length < 2 ? 0 : wrapSub(trellis.nextFrame, links.wordEnds[linkBefore(links, newest, length - 2)]);
}

/** Whether the best path is so long that its first word must be decided, to keep memory bounded. */
export function isPathFull(trellis: Trellis): boolean {
  return trellis.wordCount === 0 && chainLength(trellis.links, trellis.tokenLinks[trellis.bestToken]) >= MAX_WORDS - 4;
}

/** Drops every path that disagrees with the best on its first word, and makes that word the new root. */
export function forgetFirstWord(trellis: Trellis): void {
  const links = trellis.links;
  const newest = trellis.tokenLinks[trellis.bestToken];
  const first = linkBefore(links, newest, chainLength(links, newest) - 2);
  for (let token = 0; token < trellis.lanes * trellis.graph.nodes; token++) {
    if (trellis.scores[token] === INACTIVE || chainHolds(links, trellis.tokenLinks[token], first)) continue;
    trellis.scores[token] = INACTIVE;
  }
  links.words[first] = NO_WORD;
  links.previous[first] = NO_LINK;
}
