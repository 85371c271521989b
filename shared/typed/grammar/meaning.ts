// What a path means so far, as one integer, and its margin over the best path that means something else. Paths that meet
// in a node have the same future, so the difference of their scores there is also that of their whole sentences.
import type { Int, Score } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { wrapAdd, wrapMul } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import {
  type Graph,
  hasTrait,
  LABEL_FIRST_MARK,
  LABEL_NAME,
  labelField,
  NO_NAME,
  phonesOfLabel,
  TRAIT_RIVAL,
} from "./graph.js";

/** The low bits hash the intents and the amounts. Above them is a bit for each filled slot, as an amount may be 0. */
const HASH_BITS: Int = 16;
const HASH_MASK: Int = (1 << HASH_BITS) - 1;
const SLOT_BITS_MASK: Int = 7;
const MEANS_RIVAL: Int = 1 << 30;
const SLOT_SCRAMBLER: Int = 40502;
const INTENT_SCRAMBLER: Int = 25033;

export const WIDEST_MARGIN: Score = logLikelihood(25);
/** A margin is kept doubled. Its low bit is set if it arose in a word's last state, and else it concerns the word before. */
export const NO_MARGIN: Int = 2 * WIDEST_MARGIN;

export function meaningAfter(graph: Graph, meaning: Int, label: Int): Int {
  let hash = meaning;
  let flags = meaning & ~HASH_MASK;
  const end = labelField(graph, label + 1, LABEL_FIRST_MARK);
  for (let mark = labelField(graph, label, LABEL_FIRST_MARK); mark < end; mark++) {
    const slot = graph.marks[2 * mark];
    hash = wrapAdd(hash, wrapMul(graph.marks[2 * mark + 1], (slot + 1) * SLOT_SCRAMBLER + 1));
    flags |= 1 << (HASH_BITS + (slot & SLOT_BITS_MASK));
  }
  if (phonesOfLabel(graph, label) === 0)
    hash = wrapAdd(hash, (labelField(graph, label, LABEL_NAME) - NO_NAME) * INTENT_SCRAMBLER);
  return (hash & HASH_MASK) | flags | (hasTrait(graph, label, TRAIT_RIVAL) ? MEANS_RIVAL : 0);
}

/** @inline The winner's margin when it has met a path `lead` behind it. One of the same meaning hands on its own. */
export function marginAfter(
  margin: Int,
  lead: Score,
  sameMeaning: boolean,
  losersMargin: Int,
  inLastState: boolean,
): Int {
  if (lead >= WIDEST_MARGIN) return margin;
  return minimum(margin, 2 * lead + (sameMeaning ? losersMargin : inLastState ? 1 : 0));
}
