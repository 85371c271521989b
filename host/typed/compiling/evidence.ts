// The weights by which shared/typed/grammar/confidence.ts accepts a phrase, calibrated so that a sensitivity means
// about the same rate of false reports for every model. They were set on speakers and talk that no test set has.
import { EVIDENCE_UNIT } from "../../../shared/typed/grammar/confidence.js";
import type { Grammar } from "./grammar.js";

interface Evidence extends Record<"commandBias" | "wakeBias" | "openBias" | "wordBias" | "wordWeight", number> {
  weights: number[];
  limits: number[];
}

/** In points of confidence. The lists go by the EVIDENCE_ kinds. */
export const EVIDENCE: Evidence = {
  weights: [2, 1, 0.7, -4],
  limits: [40, 10, 14, 4],
  /** For a model of USUAL_TARGETS short commands. */
  commandBias: 37.5,
  wakeBias: 40,
  openBias: -27,
  wordBias: 77,
  wordWeight: 3,
};

const USUAL_TARGETS: number = 10;
/** False reports in talk fall by a factor of e for this many points. */
const POINTS_A_NAT: number = 8;
/** Talk matches every command of up to this many phones about as often, and longer ones ever less. */
const SHORT_PHONES: number = 6;
const NATS_A_PHONE: number = 0.5;
/** Any looser, and words that merely rhyme would pass. Any stricter, and no short word would. */
const [MOST_LOOSENING, MOST_TIGHTENING]: number[] = [4, 24];

/**
 * How many short commands would be matched by talk as often as this grammar's are. Sentences are counted by length, not
 * listed.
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
        weights[state].forEach((weight, before) => {
          const beyond = Math.max(0, before + labels[label].phones - SHORT_PHONES);
          weights[to][before + labels[label].phones - beyond] += weight * Math.exp(-NATS_A_PHONE * beyond);
        });
      }
    });
    targets += weights[weights.length - 1].reduce((sum, weight) => sum + weight);
  }
  return targets;
}

export function evidenceWeights(grammar: Grammar): Int16Array {
  const { weights, limits, commandBias, wakeBias, openBias, wordBias, wordWeight } = EVIDENCE;
  const change = Math.max(
    -MOST_TIGHTENING,
    Math.min(MOST_LOOSENING, POINTS_A_NAT * Math.log(USUAL_TARGETS / talkTargets(grammar))),
  );
  const values = [...weights, ...limits, commandBias + change, wakeBias, openBias, wordBias, wordWeight];
  return Int16Array.from(values, (value) => Math.round(value * EVIDENCE_UNIT));
}
