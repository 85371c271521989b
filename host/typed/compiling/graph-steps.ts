// Writes a graph of states as the steps that shared/typed/grammar/graph.ts reads. It is written from its end, so that
// the length of every jump is known when the jump is.
import {
  GRAPH_END,
  GRAPH_FORK,
  GRAPH_JUMP,
  GRAPH_UPPER,
  OPERAND_BITS,
  OPERAND_MASK,
} from "../../../shared/typed/grammar/graph.js";
import type { Acceptor, Arc } from "../commands/acceptor.js";
import { ASLEEP, AWAKE, kindOfSymbol, operandOfSymbol } from "./phone-graph.js";

export interface GraphSteps {
  steps: Int16Array;
  awakeNode: number;
  asleepNode: number;
}

/** `graph` is as toPhoneGraph makes it. Places are counted from the end. */
export function toGraphSteps({ arcs }: Acceptor): GraphSteps {
  const reversed: number[] = [];
  const statePlaces: number[] = [];
  /** Arcs with one symbol and one target are one node, in which the paths along them meet. */
  const arcPlaces = new Map<string, number>();
  const write = (kind: number, operand: number): void => {
    reversed.push((kind << OPERAND_BITS) | (operand & OPERAND_MASK));
    if (operand > OPERAND_MASK) reversed.push((GRAPH_UPPER << OPERAND_BITS) | (operand >> OPERAND_BITS));
  };
  const goOnTo = (place: number): void => {
    if (place !== reversed.length) write(GRAPH_JUMP, reversed.length - place);
  };
  const endsAt = (state: number): boolean => arcs[state].some(({ label }) => kindOfSymbol(label) === GRAPH_END);
  const placeArc = ({ label, to }: Arc): number => {
    const key = `${label} ${to}`;
    if (!arcPlaces.has(key)) {
      // The core knows the silence after a command by the very next step.
      if (endsAt(to)) write(GRAPH_END, operandOfSymbol(arcs[to][0].label));
      else goOnTo(statePlaces[to]);
      write(kindOfSymbol(label), operandOfSymbol(label));
      arcPlaces.set(key, reversed.length);
    }
    return arcPlaces.get(key)!;
  };
  for (let state = arcs.length - 1; state > 0; state--) {
    if (arcs[state].length === 0 || endsAt(state)) continue;
    const nearestFirst = arcs[state].toSorted((a, b) => (statePlaces[b.to] ?? 0) - (statePlaces[a.to] ?? 0));
    const [nearest, ...others] = nearestFirst.map(placeArc).sort((a, b) => b - a);
    if (others.length > 0) goOnTo(nearest);
    for (const place of others) write(GRAPH_FORK, reversed.length - place);
    statePlaces[state] = others.length > 0 ? reversed.length : nearest;
  }
  const nodeOf = (root: number): number | undefined => {
    const arc = arcs[0].find(({ label }) => label === root);
    return arc && reversed.length - statePlaces[arc.to];
  };
  const awakeNode = nodeOf(AWAKE)!;
  return { steps: Int16Array.from(reversed.toReversed()), awakeNode, asleepNode: nodeOf(ASLEEP) ?? awakeNode };
}
