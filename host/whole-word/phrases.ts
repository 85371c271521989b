// Commands of several words, which are learned whole so that their halves are no commands.
import { SECTION_PHRASE_PAUSES } from "../../shared/model/sections.js";
import type { Take } from "../audio/takes.js";
import type { Sections } from "../model/container.js";
import type { Hmm } from "./hmm.js";

const [MOST_WORDS, FEWEST_TAKES]: number[] = [4, 3];
/** A name with no space may be a phrase too, if it is joined up or takes this many states. */
const PHRASE_STATES: number = 17;
/** A phrase's first and last states are never a pause. */
const EDGE_STATES: number = 2;

/** When every transcript of several words is short and was recorded again and again, each becomes one command. */
export function joinPhrases(takes: Take[]): Take[] {
  const counts = new Map<string, number>();
  for (const { words } of takes)
    if (words.length > 1) counts.set(words.join(" "), (counts.get(words.join(" ")) ?? 0) + 1);
  const areCommands =
    takes.every(({ words }) => words.length <= MOST_WORDS) &&
    [...counts.values()].every((count) => count >= FEWEST_TAKES);
  return areCommands ? takes.map((take) => ({ ...take, words: [take.words.join(" ")] })) : takes;
}

/** The nodes in which the speaker may pause, if there are any. */
export function phrasePauseSections({ words }: Hmm): Sections {
  const phrasePauses = words.flatMap(({ name, states }) => {
    const isPhrase = /\S[ _-]\S/.test(name) || states.length >= PHRASE_STATES;
    return [...states.map((_, at) => Number(isPhrase && at >= EDGE_STATES && at < states.length - EDGE_STATES)), 0];
  });
  return new Map(phrasePauses.includes(1) ? [[SECTION_PHRASE_PAUSES, Uint8Array.of(0, ...phrasePauses)]] : []);
}
