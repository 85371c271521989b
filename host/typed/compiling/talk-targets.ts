// How easily talk matches a grammar by chance, which is evidence for shared/typed/grammar/evidence.ts.
import { NO_NAME } from "../../../shared/typed/grammar/graph.js";
import type { Grammar } from "./grammar.js";

const USUAL_TARGETS: number = 10;
/** Fewer than this would make no difference, as the command's own length is evidence too. */
const FEWEST_TARGETS: number = 0.5;
const MOST_TARGETS: number = 1000;
/** Talk matches every command of up to this many phones about as often, and longer ones ever less. */
const SHORT_PHONES: number = 6;
const NATS_A_PHONE: number = 0.5;

/**
 * The log of how many short commands would be matched by talk as often as this grammar's are, over USUAL_TARGETS. Sentences
 * are counted by length, not listed.
 */
export function talkTargets({ parts, labels }: Grammar): number {
  let targets = 0;
  for (const { graph } of parts.filter(({ wakes }) => !wakes)) {
    // The weight of the paths into each state, by their phones. Those beyond SHORT_PHONES share its place.
    const weights = graph.arcs.map((_, state) =>
      Float64Array.from({ length: SHORT_PHONES + 1 }, (_, phones) => +(state + phones === 0)),
    );
    graph.arcs.forEach((arcs, state) => {
      for (const { label, to } of arcs) {
        if (labels[label].rivalCost || labels[label].name === NO_NAME) continue;
        weights[state].forEach((weight, before) => {
          const beyond = Math.max(0, before + labels[label].phones - SHORT_PHONES);
          weights[to][before + labels[label].phones - beyond] += weight * Math.exp(-NATS_A_PHONE * beyond);
        });
      }
    });
    targets += weights[weights.length - 1].reduce((sum, weight) => sum + weight);
  }
  return Math.log(Math.min(MOST_TARGETS, Math.max(FEWEST_TARGETS, targets)) / USUAL_TARGETS);
}
