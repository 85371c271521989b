// The commands as a minimal graph of phone states, read in place. It is a string of 16-bit steps, each three bits of
// kind and 13 of operand, and is followed from one step to the next unless a step says otherwise. A node of the search
// is the place of a GRAPH_STATE. Jumps go only forwards.
import type { Int } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { divide, NO_INT16, NO_INT32 } from "../../arithmetic/primitives.js";
import { SECTION_WAKE_PHRASES } from "../../listening/wake-state.js";
import {
  type ModelReader,
  readSetting,
  requireOfModel,
  sectionInt16,
  sectionInt32,
  sectionSize,
} from "../../model/reader.js";

export const SECTION_COMMANDS: Int = 104;
export const SECTION_COMMAND_GRAPH: Int = 105;
export const SECTION_COMMAND_LABELS: Int = 106;
export const SECTION_COMMAND_MARKS: Int = 107;
export const SECTION_COMMAND_SEARCH: Int = 108;
// Models of format 2 have a section 109, which nothing reads.

export const SETTING_COMMAND_WORDS: Int = 0;
export const SETTING_COMMAND_INTENTS: Int = 1;
export const SETTING_COMMAND_SLOTS: Int = 2;
/** The most words in one command. */
export const SETTING_LONGEST_COMMAND: Int = 3;
/** The silence before any command, and that before the wake phrase alone. */
export const SETTING_AWAKE_NODE: Int = 4;
export const SETTING_ASLEEP_NODE: Int = 5;
/** As EVIDENCE_TALK_TARGETS has it. */
export const SETTING_TALK_TARGETS: Int = 6;

/** Stay in this state for a step or more. */
export const GRAPH_STATE: Int = 0;
/** The next state is the last of the word that this label names. */
export const GRAPH_WORD: Int = 1;
/** The next state is the silence after a command, whose intent and fixed slots this label names. */
export const GRAPH_INTENT: Int = 2;
/** Go on both from here and from this many steps further. */
export const GRAPH_FORK: Int = 3;
export const GRAPH_JUMP: Int = 4;
/** The upper bits of the next step's operand. */
export const GRAPH_UPPER: Int = 5;
/** The command is whole, and another may follow. The operand is 1 at an open end, which any talk may follow. */
export const GRAPH_END: Int = 6;
/** Take this many nats from the path, where a rival parts from the command that it is like. */
export const GRAPH_COST: Int = 7;
export const OPERAND_BITS: Int = 13;
export const OPERAND_MASK: Int = (1 << OPERAND_BITS) - 1;
export const MAX_GRAPH_STEPS: Int = 1 << 22;

/** A label's word or intent, its traits, and its first mark. One more label closes the last one's marks. */
export const LABEL_NAME: Int = 0;
export const LABEL_TRAITS: Int = 1;
export const LABEL_FIRST_MARK: Int = 2;
export const LABEL_FIELDS: Int = 3;
/** The traits' low bits are the number of phones, which is 0 for an intent. */
const PHONES_MASK: Int = 255;
/** Something that people say in a command's place. It has that command's names. */
export const TRAIT_RIVAL: Int = 1 << 8;
export const TRAIT_RECORDED: Int = 1 << 13;
/** Of an intent: no words that follow can change the meaning, so there is no need to wait for them. */
export const TRAIT_COMPLETE: Int = 1 << 14;
export const MAX_LABELS: Int = 32000;
export const MAX_COMMAND_WORDS: Int = 250;
export const MAX_SLOTS: Int = 1000;
export const MAX_WORD_PHONES: Int = 100;
/** The name in the label that ends the first wake phrase. The others' count down from below NO_NAME. */
export const WAKE_INTENT: Int = -1;
/** The name of a word that is not reported, such as "please", and that which ends a sentence that is no command. */
export const NO_NAME: Int = -2;

export class Graph {
  size: Int = 0;
  steps: Int16Array = NO_INT16;
  labelCount: Int = 0;
  labels: Int16Array = NO_INT16;
  /** A slot, and then what is added to its amount. */
  marks: Int32Array = NO_INT32;
  slots: Int = 0;
  longest: Int = 0;
  awakeNode: Int = 0;
  asleepNode: Int = 0;
}

/** @inline */
export function kindOfStep(step: Int): Int {
  return (step >> OPERAND_BITS) & 7;
}

/** The wake phrase that a label with this name ends, or a negative number. */
export function wakePhraseOfName(name: Int): Int {
  return name === WAKE_INTENT ? 0 : name === NO_NAME ? -1 : NO_NAME - name;
}

function checkGraphSteps(graph: Graph, model: ModelReader, states: Int): void {
  const steps = graph.steps;
  let upper = 0;
  for (let at = 0; at < graph.size; at++) {
    const kind = kindOfStep(steps[at]);
    const operand = upper | (steps[at] & OPERAND_MASK);
    if (kind === GRAPH_STATE) requireOfModel(model, operand < states);
    else if (kind <= GRAPH_INTENT) requireOfModel(model, operand < graph.labelCount);
    else if (kind <= GRAPH_JUMP) requireOfModel(model, at + 1 + operand < graph.size);
    upper = kind === GRAPH_UPPER ? (steps[at] & OPERAND_MASK) << OPERAND_BITS : 0;
  }
  requireOfModel(model, kindOfStep(steps[graph.size - 1]) === GRAPH_END);
  requireOfModel(model, kindOfStep(steps[graph.awakeNode]) === GRAPH_STATE);
  requireOfModel(model, kindOfStep(steps[graph.asleepNode]) === GRAPH_STATE);
}

function checkLabels(graph: Graph, model: ModelReader, marks: Int): void {
  const words = readSetting(model, SECTION_COMMANDS, SETTING_COMMAND_WORDS, 1, MAX_LABELS);
  const intents = readSetting(model, SECTION_COMMANDS, SETTING_COMMAND_INTENTS, 0, MAX_LABELS);
  const phrases = maximum(1, sectionSize(model, SECTION_WAKE_PHRASES) >> 2);
  const labels = graph.labels;
  for (let at = 0; at < graph.labelCount * LABEL_FIELDS; at += LABEL_FIELDS) {
    const phones = labels[at + LABEL_TRAITS] & PHONES_MASK;
    const name = labels[at + LABEL_NAME];
    requireOfModel(model, labels[at + LABEL_TRAITS] >= 0 && phones <= MAX_WORD_PHONES);
    requireOfModel(
      model,
      name === NO_NAME || (phones > 0 ? name >= 0 && name < words : name < intents && wakePhraseOfName(name) < phrases),
    );
    requireOfModel(model, labels[at + LABEL_FIRST_MARK] >= 0 && labels[at + LABEL_FIELDS + LABEL_FIRST_MARK] <= marks);
  }
  for (let mark = 0; mark < marks; mark++)
    requireOfModel(model, graph.marks[2 * mark] >= 0 && graph.marks[2 * mark] < graph.slots);
}

export function bindGraph(graph: Graph, model: ModelReader, states: Int, measuring: boolean): void {
  const marks = sectionSize(model, SECTION_COMMAND_MARKS) >> 3;
  graph.size = sectionSize(model, SECTION_COMMAND_GRAPH) >> 1;
  graph.labelCount = divide(sectionSize(model, SECTION_COMMAND_LABELS), 2 * LABEL_FIELDS) - 1;
  requireOfModel(model, graph.size <= MAX_GRAPH_STEPS && graph.labelCount > 0 && graph.labelCount <= MAX_LABELS);
  graph.steps = sectionInt16(model, SECTION_COMMAND_GRAPH, graph.size);
  graph.labels = sectionInt16(model, SECTION_COMMAND_LABELS, (graph.labelCount + 1) * LABEL_FIELDS);
  graph.marks = sectionInt32(model, SECTION_COMMAND_MARKS, 2 * marks);
  graph.slots = readSetting(model, SECTION_COMMANDS, SETTING_COMMAND_SLOTS, 0, MAX_SLOTS);
  graph.longest = readSetting(model, SECTION_COMMANDS, SETTING_LONGEST_COMMAND, 1, MAX_COMMAND_WORDS);
  graph.awakeNode = readSetting(model, SECTION_COMMANDS, SETTING_AWAKE_NODE, 0, graph.size - 1);
  graph.asleepNode = readSetting(model, SECTION_COMMANDS, SETTING_ASLEEP_NODE, 0, graph.size - 1);
  if (!measuring || model.broken) return;
  checkGraphSteps(graph, model, states);
  checkLabels(graph, model, marks);
}

export function labelField(graph: Graph, label: Int, field: Int): Int {
  return graph.labels[label * LABEL_FIELDS + field];
}

export function phonesOfLabel(graph: Graph, label: Int): Int {
  return labelField(graph, label, LABEL_TRAITS) & PHONES_MASK;
}

export function hasTrait(graph: Graph, label: Int, trait: Int): boolean {
  return (labelField(graph, label, LABEL_TRAITS) & trait) !== 0;
}

export function hasMarks(graph: Graph, label: Int): boolean {
  return labelField(graph, label + 1, LABEL_FIRST_MARK) > labelField(graph, label, LABEL_FIRST_MARK);
}

/** Whether a node is the silence after a whole command, or after the wake phrase. */
export function isFinalNode(graph: Graph, node: Int): boolean {
  return kindOfStep(graph.steps[node + 1]) === GRAPH_END;
}

export function isOpenNode(graph: Graph, node: Int): boolean {
  return isFinalNode(graph, node) && (graph.steps[node + 1] & OPERAND_MASK) === 1;
}
