// The words as chains of nodes. Node 0 is the silence before the first word, and each word ends in a pause node of
// its own, so that the grammar still knows the last word after a pause.
import type { Int, Score } from "../../arithmetic/formats.js";
import { NO_BYTES, NO_INT16 } from "../../arithmetic/primitives.js";
import {
  type ModelReader,
  readSetting,
  requireOfModel,
  requireRising,
  requireWithin,
  sectionBytes,
  sectionInt16,
  sectionSize,
} from "../../model/reader.js";
import {
  SECTION_GRAMMAR,
  SECTION_WORD_GRAPH,
  SECTION_NODE_STATES,
  SECTION_PHRASE_PAUSES,
  SECTION_TRANSITIONS,
  SECTION_WORD_NAMES,
  SECTION_WORD_NODES,
} from "../../model/sections.js";

export const SETTING_WORDS: Int = 0;
export const SETTING_NODES: Int = 1;
export const SETTING_BIGRAM: Int = 2;
export const SETTING_BEAM: Int = 3;

export const MAX_VOCABULARY: Int = 1000;
const MAX_NODES: Int = 32000;
export const LEAD_NODE: Int = 0;
export const NO_WORD: Int = -1;

export class WordGraph {
  /** 0 for a model that only makes features. */
  words: Int = 0;
  nodes: Int = 0;
  bigram: boolean = false;
  beam: Score = 0;
  names: Uint8Array = NO_BYTES;
  /** Word w has the nodes from firstNodes[w] up to firstNodes[w + 1] - 1, which is its pause. */
  firstNodes: Int16Array = NO_INT16;
  nodeStates: Int16Array = NO_INT16;
  /** For each node, the Score of staying and then of leaving. */
  transitions: Int16Array = NO_INT16;
  /** Rows of Scores for entering each word: at the start, then after each word or, without a bigram, after any. */
  grammar: Int16Array = NO_INT16;
  /** For each node, if the model has phrases: whether the speaker may pause in it. */
  hasPhrasePauses: boolean = false;
  phrasePauses: Uint8Array = NO_BYTES;
}

function bindNames(graph: WordGraph, model: ModelReader): void {
  const size = sectionSize(model, SECTION_WORD_NAMES);
  graph.names = sectionBytes(model, SECTION_WORD_NAMES, size);
  let names = 0;
  for (let at = 0; at < size && !model.broken; at++) names += graph.names[at] === 0 ? 1 : 0;
  requireOfModel(model, names === graph.words);
}

export function countWords(model: ModelReader): Int {
  return readSetting(model, SECTION_WORD_GRAPH, SETTING_WORDS, 0, MAX_VOCABULARY);
}

export function bindWordGraph(graph: WordGraph, model: ModelReader, states: Int): void {
  graph.nodes = readSetting(model, SECTION_WORD_GRAPH, SETTING_NODES, 3, MAX_NODES);
  graph.bigram = readSetting(model, SECTION_WORD_GRAPH, SETTING_BIGRAM, 0, 1) === 1;
  graph.beam = readSetting(model, SECTION_WORD_GRAPH, SETTING_BEAM, 1, 1 << 24);
  bindNames(graph, model);
  graph.firstNodes = sectionInt16(model, SECTION_WORD_NODES, graph.words + 1);
  graph.nodeStates = sectionInt16(model, SECTION_NODE_STATES, graph.nodes);
  graph.transitions = sectionInt16(model, SECTION_TRANSITIONS, 2 * graph.nodes);
  graph.grammar = sectionInt16(model, SECTION_GRAMMAR, (graph.bigram ? graph.words + 1 : 2) * graph.words);
  graph.hasPhrasePauses = sectionSize(model, SECTION_PHRASE_PAUSES) > 0;
  if (graph.hasPhrasePauses) graph.phrasePauses = sectionBytes(model, SECTION_PHRASE_PAUSES, graph.nodes);
  requireRising(model, graph.firstNodes, graph.words, 1, graph.nodes, 2);
  requireWithin(model, graph.nodeStates, graph.nodes, 0, states - 1);
}

export function pauseNode(graph: WordGraph, word: Int): Int {
  return graph.firstNodes[word + 1] - 1;
}

export function wordOfNode(graph: WordGraph, node: Int): Int {
  let word = NO_WORD;
  while (graph.firstNodes[word + 1] <= node) word++;
  return word;
}

/** Where the grammar's row for what may follow `word` starts. */
export function grammarRow(graph: WordGraph, word: Int): Int {
  return (graph.bigram || word === NO_WORD ? word + 1 : 1) * graph.words;
}
