// What one path says: its words, and after each command's words its intent. It is copied out of the search, so that
// the search can start again while it is reported, a command to a frame.
import type { Int, Score } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { NO_INT16, NO_INT32, wrapAdd } from "../../arithmetic/primitives.js";
import { chainLength } from "../../listening/links.js";
import type { Meter } from "../../listening/meter.js";
import {
  addResult,
  RESULT_END,
  RESULT_FIELDS,
  RESULT_INTENT,
  RESULT_SLOT,
  type Results,
} from "../../listening/results.js";
import { type Arena, takeInt16, takeInt32 } from "../../runtime/arena.js";
import { type Graph, LABEL_FIRST_MARK, LABEL_NAME, LABEL_PHONES, labelField, WAKE_INTENT } from "./graph.js";
import { NO_LABEL, type Tokens } from "./tokens.js";

export const NO_ENTRY: Int = -1;

export class Phrase {
  capacity: Int = 0;
  labels: Int16Array = NO_INT16;
  starts: Int32Array = NO_INT32;
  ends: Int32Array = NO_INT32;
  /** The path's Score at the end of each. */
  scores: Int32Array = NO_INT32;
  confidences: Int16Array = NO_INT16;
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
  phrase.confidences = takeInt16(arena, capacity);
}

export function isIntentEntry(phrase: Phrase, graph: Graph, entry: Int): boolean {
  return labelField(graph, phrase.labels[entry], LABEL_PHONES) === 0;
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
  setEntry(phrase, last, tokens.labels[token], tokens.starts[token], frame, tokens.scores[token]);
  for (let entry = last - 1; entry >= 0; entry--) {
    setEntry(phrase, entry, links.words[link], links.pauseEnds[link], links.wordEnds[link], tokens.linkScores[link]);
    link = links.previous[link];
  }
  phrase.first = 0;
  phrase.end = last + 1;
  phrase.opening = 0;
  return true;
}

/** The entry that closes the last wake phrase, or NO_ENTRY. */
export function lastWakeEntry(phrase: Phrase, graph: Graph): Int {
  for (let entry = phrase.end - 1; entry >= phrase.first; entry--) {
    const name = labelField(graph, phrase.labels[entry], LABEL_NAME);
    if (isIntentEntry(phrase, graph, entry) && name === WAKE_INTENT) return entry;
  }
  return NO_ENTRY;
}

/** Leaves out an entry and all before it. */
export function dropThrough(phrase: Phrase, entry: Int): void {
  phrase.first = entry + 1;
  phrase.opening = phrase.scores[entry];
}

/** Adds a label's marks to the slots that lie in the results from `firstSlot` on. */
function addMarks(graph: Graph, label: Int, results: Results, firstSlot: Int): void {
  const end = labelField(graph, label + 1, LABEL_FIRST_MARK);
  for (let mark = labelField(graph, label, LABEL_FIRST_MARK); mark < end; mark++) {
    const slot = graph.marks[2 * mark];
    let at = firstSlot * RESULT_FIELDS;
    while (at < results.count * RESULT_FIELDS && results.entries[at + 1] !== slot) at += RESULT_FIELDS;
    if (at === results.count * RESULT_FIELDS) addResult(results, RESULT_SLOT, slot, graph.marks[2 * mark + 1], 0);
    else results.entries[at + 2] = wrapAdd(results.entries[at + 2], graph.marks[2 * mark + 1]);
  }
}

/** Reports the first command that is left. */
export function reportCommand(phrase: Phrase, graph: Graph, results: Results, meter: Meter): void {
  const first = phrase.first;
  let last = first;
  let confidence = 100;
  for (; last < phrase.end - 1 && !isIntentEntry(phrase, graph, last); last++) {
    const word = labelField(graph, phrase.labels[last], LABEL_NAME);
    addResult(results, word, phrase.starts[last], phrase.ends[last], phrase.confidences[last]);
    confidence = minimum(confidence, phrase.confidences[last]);
  }
  phrase.first = last + 1;
  if (last === first) return;
  const firstSlot = results.count;
  for (let entry = first; entry <= last; entry++) addMarks(graph, phrase.labels[entry], results, firstSlot);
  const intent = labelField(graph, phrase.labels[last], LABEL_NAME);
  if (intent !== WAKE_INTENT && isIntentEntry(phrase, graph, last)) addResult(results, RESULT_INTENT, intent, 0, 0);
  addResult(results, RESULT_END, phrase.starts[first], phrase.ends[last - 1], confidence);
  meter.utterances = wrapAdd(meter.utterances, 1);
}
