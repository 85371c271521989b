// The words behind the live paths, as a tree in a pool of fixed size. A link is made when a path leaves a word, and
// is reclaimed once no live path leads back to it. A root stands for the silence before the first word.
import type { Int } from "../arithmetic/formats.js";
import { NO_BYTES, NO_INT16, NO_INT32 } from "../arithmetic/primitives.js";
import { type Arena, takeBytes, takeInt16, takeInt32 } from "../runtime/arena.js";

export const NO_LINK: Int = -1;

export class Links {
  capacity: Int = 0;
  words: Int16Array = NO_INT16;
  /** The link before this one or, for an unused link, the next unused one. */
  previous: Int16Array = NO_INT16;
  /** The first frame after the word, and the first after the pause that followed it. */
  wordEnds: Int32Array = NO_INT32;
  pauseEnds: Int32Array = NO_INT32;
  inUse: Uint8Array = NO_BYTES;
  firstFree: Int = 0;
  free: Int = 0;
}

export function bindLinks(links: Links, arena: Arena, capacity: Int): void {
  links.capacity = capacity;
  links.words = takeInt16(arena, capacity);
  links.previous = takeInt16(arena, capacity);
  links.wordEnds = takeInt32(arena, capacity);
  links.pauseEnds = takeInt32(arena, capacity);
  links.inUse = takeBytes(arena, capacity);
}

export function unmarkLinks(links: Links): void {
  for (let link = 0; link < links.capacity; link++) links.inUse[link] = 0;
}

export function markChain(links: Links, newest: Int): void {
  for (let link = newest; link !== NO_LINK && links.inUse[link] === 0; link = links.previous[link])
    links.inUse[link] = 1;
}

export function freeUnmarkedLinks(links: Links): void {
  links.firstFree = NO_LINK;
  links.free = 0;
  for (let link = 0; link < links.capacity; link++) {
    if (links.inUse[link] !== 0) continue;
    links.previous[link] = links.firstFree;
    links.firstFree = link;
    links.free++;
  }
}

/** NO_LINK when the pool is empty. */
export function newLink(links: Links, word: Int, previous: Int, wordEnd: Int, pauseEnd: Int): Int {
  const link = links.firstFree;
  if (link === NO_LINK) return NO_LINK;
  links.firstFree = links.previous[link];
  links.free--;
  links.words[link] = word;
  links.previous[link] = previous;
  links.wordEnds[link] = wordEnd;
  links.pauseEnds[link] = pauseEnd;
  return link;
}

/** The links from `newest` back to its root, both counted. */
export function chainLength(links: Links, newest: Int): Int {
  let length = 0;
  for (let link = newest; link !== NO_LINK; link = links.previous[link]) length++;
  return length;
}

export function linkBefore(links: Links, newest: Int, steps: Int): Int {
  let link = newest;
  for (let step = 0; step < steps; step++) link = links.previous[link];
  return link;
}

export function chainHolds(links: Links, newest: Int, wanted: Int): boolean {
  let link = newest;
  while (link !== NO_LINK && link !== wanted) link = links.previous[link];
  return link === wanted;
}
