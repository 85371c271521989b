// The live paths of the search, and the words behind them. Memory goes by their number, not by the size of the graph:
// the last step's and this step's lie in two halves, and a hash table finds the one at a node.
import type { Int, Score } from "../../arithmetic/formats.js";
import { leadingZeros, NO_INT16, NO_INT32, wrapMul, wrapSub } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { bindLinks, freeUnmarkedLinks, Links, markChain, NO_LINK, unmarkLinks } from "../../listening/links.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";

export const NO_TOKEN: Int = -1;
export const NO_LABEL: Int = -1;
export const DEAD: Score = -1 << 29;
/** A token's key is its node and, above these bits, the words so far when their number is fixed. */
export const NODE_BITS: Int = 24;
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
  /** The live ones are `first` up to `end` - 1. */
  first: Int = 0;
  end: Int = 0;
  table: Int16Array = NO_INT16;
  tableBits: Int = 0;
  /** A link's word is a label, its pauseEnd is the frame at which that began, and it keeps the path's Score at its end. */
  links: Links = new Links();
  linkScores: Int32Array = NO_INT32;
}

export function bindTokens(tokens: Tokens, arena: Arena, capacity: Int, links: Int): void {
  tokens.capacity = capacity;
  tokens.keys = takeInt32(arena, 2 * capacity);
  tokens.scores = takeInt32(arena, 2 * capacity);
  tokens.starts = takeInt32(arena, 2 * capacity);
  tokens.histories = takeInt16(arena, 2 * capacity);
  tokens.labels = takeInt16(arena, 2 * capacity);
  tokens.tableBits = 32 - leadingZeros(capacity + (capacity >> 1));
  tokens.table = takeInt16(arena, 1 << tokens.tableBits);
  bindLinks(tokens.links, arena, links);
  tokens.linkScores = takeInt32(arena, links);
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
