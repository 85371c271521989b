// Ties the halves of phones into states by decision trees, so that a neighbour that training never had gets the state
// of those that are like it. Each split is the one that most raises the likelihood under one Gaussian a state.
import { biphoneIndex, BIPHONES, PHONES, SILENCE, type Tying } from "../../typed/english/phones.js";
import { Moments } from "../../whole-word/moments.js";
import { alignmentFeatures, DIMENSIONS, varianceOf } from "./cepstra.js";
import { FIRST_PHONE_STATE, forEachHalf, NO_STATE } from "./labels.js";

const CLASSES: string[] = [
  "AA AE AH AX AO AW AY EH ER EY IH IY IY0 OW OY UH UW",
  "AA AE AH AX AO AW AY EH ER EY IH IY IY0 OW OY UH UW L R W Y",
  "AA AE AH AX AO AW AY EH ER EY IH IY IY0 OW OY UH UW L R W Y M N NG",
  "IY IY0 IH EY Y",
  "IY IY0 EY AY OY Y",
  "IY IY0 IH EY EH AE Y",
  "AA AO AH AW AY",
  "AA AE AH AO AW AY EH",
  "AO OW OY UH UW W L",
  "OW AW UW W L",
  "AX IH UH",
  "AX IY0",
  "IY IY0",
  "ER R",
  "L W",
  "L R W Y",
  "M N NG",
  "B D G P T K",
  "B D G",
  "P T K CH",
  "B P M F V W",
  "B P F V",
  "D T N S Z TH DH",
  "D T N S Z SH ZH CH JH Y",
  "G K NG",
  "S Z",
  "SH ZH CH JH",
  "S Z SH ZH CH JH",
  "F TH V DH",
  "F TH S SH HH P T K CH",
  "SIL HH",
  "SIL P T K B D G",
];
const QUESTIONS: Set<number>[] = [...CLASSES, ...PHONES].map(
  (names) => new Set(names.split(" ").map((name) => PHONES.indexOf(name))),
);
/** Commands have far more pauses than books. */
const PAUSE_WEIGHT: number = 5;
/** Below 1, it gives rare phones more states than their share of the frames would. */
const COUNT_POWER: number = 0.75;
const FEWEST_FRAMES: number = 200;

interface Leaf {
  /** The `biphoneIndex` of neighbour 0. */
  base: number;
  neighbours: number[];
  gain: number;
  question?: Set<number>;
}

function pooled(moments: Moments[], base: number, neighbours: number[]): Moments {
  const total = new Moments(DIMENSIONS);
  for (const neighbour of neighbours) {
    const weight = neighbour === SILENCE ? PAUSE_WEIGHT : 1;
    total.merge(moments[base + neighbour], weight);
  }
  return total;
}

function likelihood(moments: Moments): number {
  let sum = 0;
  for (let i = 0; i < DIMENSIONS; i++) sum -= Math.log(varianceOf(moments, i));
  return (moments.count * sum) / 2;
}

function leafOf(moments: Moments[], base: number, neighbours: number[]): Leaf {
  const leaf: Leaf = { base, neighbours, gain: 0 };
  const whole = pooled(moments, base, neighbours);
  for (const question of QUESTIONS) {
    const yes = pooled(
      moments,
      base,
      neighbours.filter((neighbour) => question.has(neighbour)),
    );
    const no = new Moments(DIMENSIONS).merge(whole).merge(yes, -1);
    if (Math.min(yes.count, no.count) < FEWEST_FRAMES) continue;
    const gain = (likelihood(yes) + likelihood(no) - likelihood(whole)) * whole.count ** (COUNT_POWER - 1);
    if (gain > leaf.gain) Object.assign(leaf, { gain, question });
  }
  return leaf;
}

/** Makes at most `states` states, those for a pause included. */
export function tieStates(examples: Iterable<{ logMel: Int16Array; labels: Uint8Array }>, states: number): Tying {
  const moments = Array.from({ length: BIPHONES }, () => new Moments(DIMENSIONS));
  for (const { logMel, labels } of examples) {
    const features = alignmentFeatures(logMel);
    forEachHalf(labels, (from, to, index) => {
      for (let frame = from; frame < to && index !== NO_STATE; frame++)
        moments[index].add(features, frame * DIMENSIONS);
    });
  }
  const all = PHONES.map((_, phone) => phone);
  const leaves = all
    .slice(1)
    .flatMap((phone) => [0, 1].map((half) => leafOf(moments, biphoneIndex(phone, half, 0), all)));
  while (leaves.length + FIRST_PHONE_STATE < states) {
    const best = leaves.reduce((most, leaf) => (leaf.gain > most.gain ? leaf : most));
    const { base, neighbours, question } = best;
    if (!question) break;
    const sides = [true, false].map((side) => neighbours.filter((neighbour) => question.has(neighbour) === side));
    leaves.splice(leaves.indexOf(best), 1, ...sides.map((side) => leafOf(moments, base, side)));
  }
  const tying = new Int16Array(BIPHONES);
  leaves.forEach(({ base, neighbours }, leaf) =>
    neighbours.forEach((neighbour) => (tying[base + neighbour] = FIRST_PHONE_STATE + leaf)),
  );
  return tying;
}
