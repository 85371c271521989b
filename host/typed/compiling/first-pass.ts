// The sections with which a model listens cheaply to long talk for its wake phrases: shared/typed/network/first-pass.ts.
import { CHAIN_START, MAX_CHAIN_STATES } from "../../../shared/typed/network/first-pass.js";
import * as layout from "../../../shared/typed/network/layout.js";
import type { Sections } from "../../model/container.js";
import type { EnglishNetwork } from "../english/network-file.js";
import { biphoneIndex, SILENCE, type Tying } from "../english/phones.js";
import type { Grammar, GrammarLabel } from "./grammar.js";

/** More would tell a phrase from talk better, but the phone network would start, and answer, later. */
const FIRST_PHONES: number = 5;
/** The shape, the taps, the weights and the factors. */
const NETWORK_SECTIONS: number = 4;

/** Each way to say the words, as far as one phone past FIRST_PHONES. */
function beginningsOf([word, ...later]: GrammarLabel[], phones: number = FIRST_PHONES + 1): number[][][] {
  if (!word || phones === 0) return [[]];
  return word.pronunciations.flatMap((whole) => {
    const said = whole.slice(0, phones);
    return beginningsOf(later, phones - said.length).map((rest) => [said, ...rest]);
  });
}

/** The first half of the first phone is left out, as what comes before it is not known. A pause may part two words. */
function chainOf(words: number[][], tying: Tying): number[] {
  const phones = words.flat();
  const wordStarts = words.map((_, at) => words.slice(0, at).flat().length);
  const stateOf = (at: number, side: number): number =>
    tying[biphoneIndex(phones[at], side, phones[at + 2 * side - 1] ?? SILENCE)];
  return phones.slice(0, FIRST_PHONES).flatMap((_, at) => {
    if (at === 0) return [stateOf(at, 1) | CHAIN_START];
    return [...(wordStarts.includes(at) ? [layout.NO_SPEECH_STATE] : []), stateOf(at, 0), stateOf(at, 1)];
  });
}

/** Call it before rivals are added. There are none if a phrase is recorded, or if the phrases are too many. */
export function firstPassSections({ parts, labels }: Grammar, { sections, tying }: EnglishNetwork): Sections {
  const phrases = parts
    .filter(({ wakes }) => wakes)
    .map(({ graph }) => graph.arcs.flatMap(([arc]) => (arc && labels[arc.label].phones > 0 ? labels[arc.label] : [])));
  if (phrases.flat().some(({ recording }) => recording)) return new Map();
  const chains = phrases.flatMap((words) => beginningsOf(words)).map((words) => chainOf(words, tying));
  const states = [...new Map(chains.map((chain) => [chain.join(), chain])).values()].flat();
  if (states.length === 0 || states.length > MAX_CHAIN_STATES) return new Map();
  const added: Sections = new Map([[layout.SECTION_FIRST_PASS_CHAINS, Int16Array.from(states)]]);
  for (let at = 0; at < NETWORK_SECTIONS; at++)
    added.set(layout.SECTION_FIRST_PASS_SHAPE + at, sections.get(layout.SECTION_PHONE_SHAPE + at)!);
  return added;
}
