// The forward-backward algorithm within a beam, on probabilities that are rescaled at every frame.
import type { Graph } from "./graph.js";

/** The log likelihood of a frame in a state. */
export type Emission = (frame: number, state: number) => number;
/** Gets the probability that a frame lies at a node, from the last frame to the first. */
export type Visit = (frame: number, node: number, probability: number) => void;

const LEAST_POSTERIOR: number = 1e-3;

export class ForwardBackward {
  private forward = new Float64Array(0);
  private emissions = new Float64Array(0);

  /** `beam` is in nats, at most 300. */
  constructor(private readonly beam: number) {}

  /** Returns the log likelihood of all paths, or -Infinity, with no visits, when the frames are too few for any. */
  run(graph: Graph, frames: number, emission: Emission, visit: Visit): number {
    const size = frames * graph.nodeStates.length;
    if (this.forward.length < size) [this.forward, this.emissions] = [new Float64Array(size), new Float64Array(size)];
    const likelihood = frames > 0 ? this.sumForward(graph, frames, emission) : -Infinity;
    if (likelihood > -Infinity) this.sumBackward(graph, frames, visit);
    return likelihood;
  }

  /** Spreads the last frame's probabilities one step along the graph. */
  private predict(graph: Graph, last: Float64Array, next: Float64Array): void {
    const { firstNodes, stay, leave, successors } = graph;
    next[0] = last[0];
    for (let slot = 0; slot < graph.slotWords.length; slot++) {
      const first = firstNodes[slot];
      next[first] = last[first] * stay[first];
      for (let node = first + 1; node < firstNodes[slot + 1]; node++) {
        next[node] = last[node] * stay[node] + last[node - 1] * leave[node - 1];
      }
    }
    for (let source = 0; source < successors.length; source++) {
      // What arrives in a pause is also what may skip it.
      const exit = next[firstNodes[source] - 1];
      if (exit === 0) continue;
      const { slots, weights } = successors[source];
      for (let k = 0; k < slots.length; k++) next[firstNodes[slots[k]]] += exit * weights[k];
    }
  }

  private sumForward(graph: Graph, frames: number, emission: Emission): number {
    const { nodeStates, framesToEnd } = graph;
    const nodes = nodeStates.length;
    const least = Math.exp(-this.beam);
    let last: Float64Array = new Float64Array(nodes).fill(1, 0, 1);
    let likelihood = 0;
    for (let frame = 0; frame < frames; frame++) {
      const next = this.forward.subarray(frame * nodes, (frame + 1) * nodes);
      const emissions = this.emissions.subarray(frame * nodes, (frame + 1) * nodes);
      this.predict(graph, last, next);
      let largest = 0;
      for (let node = 0; node < nodes; node++) {
        if (framesToEnd[node] >= frames - frame) next[node] = 0;
        else if (next[node] > largest) largest = next[node];
      }
      if (largest === 0) return -Infinity;
      let best = -Infinity;
      for (let node = 0; node < nodes; node++) {
        if (next[node] < least * largest) next[node] = 0;
        else best = Math.max(best, (emissions[node] = emission(frame, nodeStates[node])));
      }
      let total = 0;
      for (let node = 0; node < nodes; node++) {
        if (next[node] > 0) total += next[node] * (emissions[node] = Math.exp(Math.max(-100, emissions[node] - best)));
      }
      for (let node = 0; node < nodes; node++) if (next[node] > 0) next[node] *= emissions[node] /= total;
      likelihood += best + Math.log(total);
      last = next;
    }
    return likelihood;
  }

  private sumBackward(graph: Graph, frames: number, visit: Visit): void {
    const { firstNodes, stay, leave, successors } = graph;
    const { forward, emissions } = this;
    const nodes = graph.nodeStates.length;
    const backward = new Float64Array(nodes).fill(1);
    const arriving = new Float64Array(nodes);
    for (let frame = frames - 1; frame >= 0; frame--) {
      const row = frame * nodes;
      for (let node = 0; node < nodes; node++) {
        const posterior = forward[row + node] * backward[node];
        if (posterior > LEAST_POSTERIOR) visit(frame, node, posterior);
        arriving[node] = posterior > 0 ? backward[node] * emissions[row + node] : 0;
      }
      for (let source = 0; source < successors.length && frame > 0; source++) {
        const pause = firstNodes[source] - 1;
        if (forward[row - nodes + pause] === 0 && (source === 0 || forward[row - nodes + pause - 1] === 0)) continue;
        const { slots, weights } = successors[source];
        for (let k = 0; k < slots.length; k++) arriving[pause] += weights[k] * arriving[firstNodes[slots[k]]];
      }
      backward[0] = arriving[0];
      for (let slot = 0; slot < graph.slotWords.length; slot++) {
        const pause = firstNodes[slot + 1] - 1;
        backward[pause] = arriving[pause];
        for (let node = firstNodes[slot]; node < pause; node++) {
          backward[node] = stay[node] * arriving[node] + leave[node] * arriving[node + 1];
        }
      }
    }
  }
}

/** Asks `score` once per frame and state, however many nodes share the state. */
export function oncePerState(states: number, score: Emission): Emission {
  const scoredAt = new Int32Array(states).fill(-1);
  const scores = new Float64Array(states);
  return (frame, state) => {
    if (scoredAt[state] !== frame) scores[state] = score(frame, state);
    scoredAt[state] = frame;
    return scores[state];
  };
}
