// What one path says: its words, and after each command's words its intent. It is copied out of the search, so that
// the search can start again while it is reported, a command to a frame.
import type { Int, Score } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { chainLength } from "../../listening/links.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import {
  type Graph,
  hasTrait,
  LABEL_NAME,
  labelField,
  NO_NAME,
  phonesOfLabel,
  TRAIT_RIVAL,
  wakePhraseOfName,
} from "./graph.js";
import { WIDEST_MARGIN } from "./meaning.js";
import { NO_LABEL, type Tokens, worstMisfit } from "./tokens.js";

export const NO_ENTRY: Int = -1;

export class Phrase {
  capacity: Int = 0;
  labels: Int16Array = NO_INT16;
  starts: Int32Array = NO_INT32;
  ends: Int32Array = NO_INT32;
  /** The path's Score at the end of each. */
  scores: Int32Array = NO_INT32;
  /** What each word adds to that, and its margin over another meaning. */
  ratios: Int16Array = NO_INT16;
  margins: Int16Array = NO_INT16;
  misfit: Score = 0;
  /** Of the slots that each entry fills, and of the whole. */
  confidences: Int16Array = NO_INT16;
  confidence: Int = 0;
  /** The entries that count are `first` up to `end` - 1, and the Score before them is `opening`. */
  first: Int = 0;
  end: Int = 0;
  opening: Score = 0;
}

export function bindPhrase(phrase: Phrase, arena: Arena, capacity: Int): void {
  phrase.capacity = capacity;
  phrase.labels = takeInt16(arena, capacity);
  phrase.starts = takeInt32(arena, capacity);
  phrase.ends = takeInt32(arena, capacity);
  phrase.scores = takeInt32(arena, capacity);
  phrase.ratios = takeInt16(arena, capacity);
  phrase.margins = takeInt16(arena, capacity);
  phrase.confidences = takeInt16(arena, capacity);
}

export function isIntentEntry(phrase: Phrase, graph: Graph, entry: Int): boolean {
  return phonesOfLabel(graph, phrase.labels[entry]) === 0;
}

export function isUnnamed(phrase: Phrase, graph: Graph, entry: Int): boolean {
  return labelField(graph, phrase.labels[entry], LABEL_NAME) === NO_NAME;
}

/** False if it holds only what is never reported. */
export function hasCommand(phrase: Phrase, graph: Graph): boolean {
  for (let entry = phrase.first; entry < phrase.end; entry++)
    if (isIntentEntry(phrase, graph, entry) && !isUnnamed(phrase, graph, entry)) return true;
  return false;
}

export function hasRival(phrase: Phrase, graph: Graph): boolean {
  for (let entry = phrase.first; entry < phrase.end; entry++)
    if (hasTrait(graph, phrase.labels[entry], TRAIT_RIVAL)) return true;
  return false;
}

/** Gives a margin, as meaning.ts keeps it, to the word that it concerns. */
function noteMargin(phrase: Phrase, entry: Int, margin: Int): void {
  const word = (margin & 1) === 1 || entry === 0 ? entry : entry - 1;
  phrase.margins[word] = minimum(phrase.margins[word], margin >> 1);
}

function setEntry(phrase: Phrase, entry: Int, label: Int, start: Int, end: Int, score: Score): void {
  phrase.labels[entry] = label;
  phrase.starts[entry] = start;
  phrase.ends[entry] = end;
  phrase.scores[entry] = score;
}

/** Copies the path of a token in a final node. False if it is too long to hold, or says nothing. */
export function readPhrase(phrase: Phrase, tokens: Tokens, token: Int, frame: Int): boolean {
  const links = tokens.links;
  let link = tokens.histories[token];
  const last = chainLength(links, link);
  if (last === 0 || last >= phrase.capacity || tokens.labels[token] === NO_LABEL) return false;
  fill16(phrase.margins, last + 1, WIDEST_MARGIN);
  // Paths that meet in the last pause differ in their last word, or in their intent.
  noteMargin(phrase, last, tokens.margins[token] & ~1);
  setEntry(phrase, last, tokens.labels[token], tokens.starts[token], frame, tokens.scores[token]);
  for (let entry = last - 1; entry >= 0; entry--) {
    setEntry(phrase, entry, links.words[link], links.pauseEnds[link], links.wordEnds[link], tokens.linkScores[link]);
    noteMargin(phrase, entry, tokens.linkMargins[link]);
    link = links.previous[link];
  }
  phrase.first = 0;
  phrase.end = last + 1;
  phrase.misfit = worstMisfit(tokens.misfits[token]);
  return true;
}

/** The entry that closes the last wake phrase, or NO_ENTRY. */
export function lastWakeEntry(phrase: Phrase, graph: Graph): Int {
  for (let entry = phrase.end - 1; entry >= phrase.first; entry--) {
    const name = labelField(graph, phrase.labels[entry], LABEL_NAME);
    if (isIntentEntry(phrase, graph, entry) && wakePhraseOfName(name) >= 0) return entry;
  }
  return NO_ENTRY;
}

/** Leaves out an entry and all before it. */
export function dropThrough(phrase: Phrase, entry: Int): void {
  phrase.first = entry + 1;
  phrase.opening = phrase.scores[entry];
}
