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
  SECTION_NETWORK,
  SECTION_NODE_STATES,
  SECTION_RESTS,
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

export class Network {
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
  hasRests: boolean = false;
  rests: Uint8Array = NO_BYTES;
}

function bindNames(network: Network, model: ModelReader): void {
  const size = sectionSize(model, SECTION_WORD_NAMES);
  network.names = sectionBytes(model, SECTION_WORD_NAMES, size);
  let names = 0;
  for (let at = 0; at < size && !model.broken; at++) names += network.names[at] === 0 ? 1 : 0;
  requireOfModel(model, names === network.words);
}

export function countWords(model: ModelReader): Int {
  return readSetting(model, SECTION_NETWORK, SETTING_WORDS, 0, MAX_VOCABULARY);
}

export function bindNetwork(network: Network, model: ModelReader, states: Int): void {
  network.nodes = readSetting(model, SECTION_NETWORK, SETTING_NODES, 3, MAX_NODES);
  network.bigram = readSetting(model, SECTION_NETWORK, SETTING_BIGRAM, 0, 1) === 1;
  network.beam = readSetting(model, SECTION_NETWORK, SETTING_BEAM, 1, 1 << 24);
  bindNames(network, model);
  network.firstNodes = sectionInt16(model, SECTION_WORD_NODES, network.words + 1);
  network.nodeStates = sectionInt16(model, SECTION_NODE_STATES, network.nodes);
  network.transitions = sectionInt16(model, SECTION_TRANSITIONS, 2 * network.nodes);
  network.grammar = sectionInt16(model, SECTION_GRAMMAR, (network.bigram ? network.words + 1 : 2) * network.words);
  network.hasRests = sectionSize(model, SECTION_RESTS) > 0;
  if (network.hasRests) network.rests = sectionBytes(model, SECTION_RESTS, network.nodes);
  requireRising(model, network.firstNodes, network.words, 1, network.nodes, 2);
  requireWithin(model, network.nodeStates, network.nodes, 0, states - 1);
}

export function pauseNode(network: Network, word: Int): Int {
  return network.firstNodes[word + 1] - 1;
}

export function wordOfNode(network: Network, node: Int): Int {
  let word = NO_WORD;
  while (network.firstNodes[word + 1] <= node) word++;
  return word;
}

/** Where the grammar's row for what may follow `word` starts. */
export function grammarRow(network: Network, word: Int): Int {
  return (network.bigram || word === NO_WORD ? word + 1 : 1) * network.words;
}
