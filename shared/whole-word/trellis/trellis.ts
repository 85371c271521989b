// The state of a Viterbi search: one token for each node of each lane. A lane is a copy of the network. There is one
// for each set of means and, when the number of words is fixed, for each word's position.
import type { Int, Q15, Score } from "../../arithmetic/formats.js";
import { maximum, minimum } from "../../arithmetic/integers.js";
import { mulQ15, NO_BYTES, NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { fill32 } from "../../arithmetic/vectors.js";
import { Endpointer, restartEndpointer } from "../../listening/endpointer.js";
import { bindLinks, freeUnmarkedLinks, Links, markChain, NO_LINK, unmarkLinks } from "../../listening/links.js";
import { MAX_WORDS } from "../../listening/results.js";
import { type Arena, takeBytes, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { LEAD_NODE, WordGraph } from "./word-graph.js";

export const INACTIVE: Score = -1 << 29;
/** The most word ends from which a new word may start in one frame. */
export const MAX_EXITS: Int = 6;
export const LONG_STAY: Int = 10;
/** The most that a token's stay can count. */
export const LONGEST_STAY: Int = 255;
const MAX_LINKS: Int = 4096;

export class Trellis {
  graph: WordGraph = new WordGraph();
  /** 0 for any number. */
  wordCount: Int = 0;
  positions: Int = 0;
  lanes: Int = 0;
  links: Links = new Links();
  /** Per token, at lane * nodes + node: its Score, and the link behind its word. */
  scores: Int32Array = NO_INT32;
  tokenLinks: Int16Array = NO_INT16;
  /** Per token: the frames that it has stayed in its node, up to LONG_STAY, or longer in a pause inside a phrase. */
  stays: Uint8Array = NO_BYTES;
  /** Per token, if the scorer scores paths: what staying in its node for this frame adds. */
  stayScores: Int32Array = NO_INT32;
  /** What each further frame in a word's state costs, so that noise cannot draw a word out and delay its answer. */
  lingeringCost: Score = 0;
  /** Per lane and word: the frame at which the token now in its pause left the word. */
  pauseStarts: Int32Array = NO_INT32;
  /** Per word: whether it may be entered. */
  allowed: Uint8Array = NO_BYTES;
  /** A ring of rows, one bit per token: whether it moved into its node in that frame. */
  moves: Uint8Array = NO_BYTES;
  moveRows: Int = 0;
  moveRowBytes: Int = 0;
  /** The word graph's, unless an adapter has narrowed it. */
  beam: Score = 0;
  /** The share of that which there is time for. */
  beamShare: Q15 = 0;
  firstFrame: Int = 0;
  nextFrame: Int = 0;
  bestToken: Int = 0;
  bestScore: Score = 0;
  /** For how long the best path has been inside a phrase, while silence fitted better. */
  phrasePauseFrames: Int = 0;
  /** It follows the best path, and so starts again whenever the search does. */
  endpointer: Endpointer = new Endpointer();
}

export function bindTrellis(trellis: Trellis, arena: Arena, sets: Int, alignedFrames: Int): void {
  trellis.positions = maximum(1, trellis.wordCount);
  trellis.lanes = sets * trellis.positions;
  const tokens = trellis.lanes * trellis.graph.nodes;
  bindLinks(trellis.links, arena, minimum(MAX_LINKS, (tokens >> 1) + 2 * MAX_WORDS));
  trellis.scores = takeInt32(arena, tokens);
  trellis.tokenLinks = takeInt16(arena, tokens);
  trellis.stays = takeBytes(arena, tokens);
  trellis.pauseStarts = takeInt32(arena, trellis.lanes * trellis.graph.words);
  trellis.allowed = takeBytes(arena, trellis.graph.words);
  trellis.moveRows = alignedFrames;
  trellis.moveRowBytes = (tokens + 7) >> 3;
  trellis.moves = takeBytes(arena, alignedFrames * trellis.moveRowBytes);
}

export function reclaimLinks(trellis: Trellis): void {
  unmarkLinks(trellis.links);
  for (let token = 0; token < trellis.lanes * trellis.graph.nodes; token++) {
    if (trellis.scores[token] !== INACTIVE) markChain(trellis.links, trellis.tokenLinks[token]);
  }
  freeUnmarkedLinks(trellis.links);
}

/** Forgets every path, and starts again in silence at `frame`. */
export function restartTrellis(trellis: Trellis, frame: Int): void {
  const nodes = trellis.graph.nodes;
  fill32(trellis.scores, trellis.lanes * nodes, INACTIVE);
  for (let lane = 0; lane < trellis.lanes; lane += trellis.positions) {
    trellis.scores[lane * nodes + LEAD_NODE] = 0;
    trellis.tokenLinks[lane * nodes + LEAD_NODE] = NO_LINK;
  }
  reclaimLinks(trellis);
  trellis.firstFrame = frame;
  trellis.nextFrame = frame;
  trellis.bestToken = LEAD_NODE;
  trellis.bestScore = 0;
  trellis.phrasePauseFrames = 0;
  restartEndpointer(trellis.endpointer, frame);
}

export function moveRowAt(trellis: Trellis, frame: Int): Int {
  return (frame & (trellis.moveRows - 1)) * trellis.moveRowBytes;
}

/** The Score at which a path is dropped in the next frame. */
export function beamThreshold(trellis: Trellis): Score {
  // With a fixed number of words there is no beam: silence could push out every path that has them all.
  return trellis.wordCount === 0 ? trellis.bestScore - mulQ15(trellis.beam, trellis.beamShare) : INACTIVE;
}

/** Whether the token moved into its node in `frame`. */
export function hasMoved(trellis: Trellis, frame: Int, token: Int): boolean {
  return ((trellis.moves[moveRowAt(trellis, frame) + (token >> 3)] >> (token & 7)) & 1) !== 0;
}
