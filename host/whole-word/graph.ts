// The paths that training sums over, laid out as the decoder's word graph is: node 0 is the leading silence, and each
// slot is a word's states followed by a pause that may be skipped.
import { SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import type { Hmm } from "./hmm.js";

export interface Graph {
  nodeStates: Int32Array;
  /** Per node, the weights of staying and of leaving. */
  stay: Float64Array;
  leave: Float64Array;
  /** Each slot's word. Slot s has the nodes from firstNodes[s] up to firstNodes[s + 1] - 1. */
  slotWords: number[];
  firstNodes: Int32Array;
  /** For the leading silence and then each slot: the slots that may follow, with their weights. */
  successors: { slots: Int32Array; weights: Float64Array }[];
  /** Per node: the fewest further frames before a path through it may end. */
  framesToEnd: Int32Array;
}

/** `power` flattens the transitions as much as the acoustic scores will be flattened. */
function layOut(hmm: Hmm, slotWords: number[], power: number): Omit<Graph, "successors" | "framesToEnd"> {
  const states = [SILENCE_STATE];
  const stay = [1];
  const firstNodes = [1];
  for (const word of slotWords) {
    states.push(...hmm.words[word].states, SILENCE_STATE);
    stay.push(...hmm.words[word].stay, 1);
    firstNodes.push(states.length);
  }
  return {
    slotWords,
    nodeStates: Int32Array.from(states),
    stay: Float64Array.from(stay, (p) => p ** power),
    leave: Float64Array.from(stay, (p) => (p === 1 ? 1 : (1 - p) ** power)),
    firstNodes: Int32Array.from(firstNodes),
  };
}

export function transcriptGraph(hmm: Hmm, words: number[], power: number = 1): Graph {
  const layout = layOut(hmm, words, power);
  const successors = [-1, ...words.keys()].map((slot) => {
    const slots = Int32Array.from(slot + 1 < words.length ? [slot + 1] : []);
    return { slots, weights: Float64Array.from(slots, () => 1) };
  });
  const framesToEnd = new Int32Array(layout.nodeStates.length);
  for (let node = framesToEnd.length - 2; node >= 0; node--) {
    framesToEnd[node] = framesToEnd[node + 1] + (layout.nodeStates[node + 1] === SILENCE_STATE ? 0 : 1);
  }
  return { ...layout, successors, framesToEnd };
}

/** Any words in any order. `grammar` has a row of log weights for the start, and then one for what follows each word. */
export function loopGraph(hmm: Hmm, grammar: Float64Array[], power: number): Graph {
  const slots = Int32Array.from(hmm.words.keys());
  const layout = layOut(hmm, [...slots], power);
  const successors = grammar.map((row) => ({ slots, weights: row.map((score) => Math.exp(power * score)) }));
  const framesToEnd = new Int32Array(layout.nodeStates.length);
  for (const slot of slots) {
    const last = layout.firstNodes[slot + 1] - 2;
    for (let node = layout.firstNodes[slot]; node < last; node++) framesToEnd[node] = last - node;
  }
  return { ...layout, successors, framesToEnd };
}
