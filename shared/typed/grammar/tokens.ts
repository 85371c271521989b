// The live paths of the search, and the words behind them. Memory goes by their number, not by the size of the graph:
// the last step's and this step's lie in two halves, and a hash table finds the one at a node.
import { type Int, type Score, SCORE_SHIFT } from "../../arithmetic/formats.js";
import { clamp, maximum } from "../../arithmetic/integers.js";
import { leadingZeros, NO_INT16, NO_INT32, wrapMul, wrapSub } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { bindLinks, freeUnmarkedLinks, Links, markChain, NO_LINK, unmarkLinks } from "../../listening/links.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";

export const NO_TOKEN: Int = -1;
export const NO_LABEL: Int = -1;
export const DEAD: Score = -1 << 29;
/** A token's key is its node and, above these bits, the words so far when their number is fixed. */
export const NODE_BITS: Int = 24;
const MISFIT_SHIFT: Int = SCORE_SHIFT - 1;
const GREATEST_SHORTFALL: Int = 30;
const KEY_SCRAMBLER: Int = -1640531535;

export class Tokens {
  capacity: Int = 0;
  keys: Int32Array = NO_INT32;
  scores: Int32Array = NO_INT32;
  /** The frame at which its word, or the pause after one, began. */
  starts: Int32Array = NO_INT32;
  /** The link of the last word that it has left, and the label of one that it is about to leave. */
  histories: Int16Array = NO_INT16;
  labels: Int16Array = NO_INT16;
  /** As meaning.ts has them. The margin is that since its last link. */
  meanings: Int32Array = NO_INT32;
  margins: Int16Array = NO_INT16;
  /** As misfitAfter has it. */
  misfits: Int16Array = NO_INT16;
  /** The live ones are `first` up to `end` - 1. */
  first: Int = 0;
  end: Int = 0;
  table: Int16Array = NO_INT16;
  tableBits: Int = 0;
  /** A link's word is a label, its pauseEnd is the frame at which that began, and it keeps the path's Score and margin at its end. */
  links: Links = new Links();
  linkScores: Int32Array = NO_INT32;
  linkMargins: Int16Array = NO_INT16;
}

export function bindTokens(tokens: Tokens, arena: Arena, capacity: Int, links: Int): void {
  tokens.capacity = capacity;
  tokens.keys = takeInt32(arena, 2 * capacity);
  tokens.scores = takeInt32(arena, 2 * capacity);
  tokens.starts = takeInt32(arena, 2 * capacity);
  tokens.histories = takeInt16(arena, 2 * capacity);
  tokens.labels = takeInt16(arena, 2 * capacity);
  tokens.meanings = takeInt32(arena, 2 * capacity);
  tokens.margins = takeInt16(arena, 2 * capacity);
  tokens.misfits = takeInt16(arena, 2 * capacity);
  tokens.tableBits = 32 - leadingZeros(capacity + (capacity >> 1));
  tokens.table = takeInt16(arena, 1 << tokens.tableBits);
  bindLinks(tokens.links, arena, links);
  tokens.linkScores = takeInt32(arena, links);
  tokens.linkMargins = takeInt16(arena, links);
}

/** Starts an empty set of tokens in the other half. The old ones can still be read. */
export function turnTokens(tokens: Tokens): void {
  tokens.first = tokens.first === 0 ? tokens.capacity : 0;
  tokens.end = tokens.first;
  fill16(tokens.table, 1 << tokens.tableBits, NO_TOKEN);
}

/** The token with this key, which is DEAD if it is new. NO_TOKEN if there is no room for it. */
export function tokenAt(tokens: Tokens, key: Int): Int {
  const table = tokens.table;
  let slot = wrapMul(key, KEY_SCRAMBLER) >>> (32 - tokens.tableBits);
  for (; table[slot] !== NO_TOKEN; slot = (slot + 1) & ((1 << tokens.tableBits) - 1)) {
    if (tokens.keys[table[slot]] === key) return table[slot];
  }
  const token = tokens.end;
  if (token === tokens.first + tokens.capacity) return NO_TOKEN;
  tokens.end++;
  table[slot] = token;
  tokens.keys[token] = key;
  tokens.scores[token] = DEAD;
  tokens.histories[token] = NO_LINK;
  return token;
}

/** @inline */
export function nodeOfKey(key: Int): Int {
  return key & ((1 << NODE_BITS) - 1);
}

/**
 * @inline A path's misfit is how far its states have lately lain below the best one, summed with a memory of four steps.
 * The low byte holds that in halves of a nat, and the high byte the most that it has been.
 */
export function misfitAfter(misfit: Int, shortfall: Score): Int {
  const lately = misfit & 255;
  const next = lately - ((lately + 3) >> 2) + clamp(shortfall >> MISFIT_SHIFT, 0, GREATEST_SHORTFALL);
  return (maximum(misfit >> 8, next) << 8) | next;
}

export function worstMisfit(misfit: Int): Score {
  return (misfit >> 8) << MISFIT_SHIFT;
}

/** Takes `score` from every path that has a word behind it, and from those words. */
export function discountHistories(tokens: Tokens, score: Score): void {
  for (let token = tokens.first; token < tokens.end; token++) {
    if (tokens.scores[token] !== DEAD && tokens.histories[token] !== NO_LINK) tokens.scores[token] -= score;
  }
  for (let link = 0; link < tokens.links.capacity; link++)
    tokens.linkScores[link] = wrapSub(tokens.linkScores[link], score);
}

export function reclaimHistories(tokens: Tokens): void {
  unmarkLinks(tokens.links);
  for (let token = tokens.first; token < tokens.end; token++) {
    if (tokens.scores[token] !== DEAD) markChain(tokens.links, tokens.histories[token]);
  }
  freeUnmarkedLinks(tokens.links);
}
