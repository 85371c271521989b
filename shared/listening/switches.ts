// What the app has switched off: a bit for each wake phrase, command and value of a list. The search knows nothing of
// them, so what is off still competes, and is rejected when it wins.
import type { Int } from "../arithmetic/formats.js";
import { divide, NO_INT32, wrapShiftLeft } from "../arithmetic/primitives.js";
import { type ModelReader, requireOfModel, sectionInt32, sectionSize } from "../model/reader.js";
import { type Arena, takeInt32 } from "../runtime/arena.js";

/** For each slot: the first of the 32-bit words that its values' bits take, and how many values it has. */
export const SECTION_LIST_SIZES: Int = 144;
/** For each group, a bit for each command. */
export const SECTION_GROUPS: Int = 145;
export const MAX_LIST_VALUES: Int = 1 << 16;

// The sets of switches. A command is an intent, or a word of a whole-word model.
export const SET_WAKE_PHRASES: Int = 0;
export const SET_COMMANDS: Int = 1;
/** A group has no bit of its own, but sets those of its commands. */
export const SET_GROUPS: Int = 2;
/** Add a slot's index for its values. */
export const SET_VALUES: Int = 3;
/** In place of an index. */
export const EVERY_SWITCH: Int = -1;

export class Switches {
  /** A word for the wake phrases, then the commands, then each list. */
  off: Int32Array = NO_INT32;
  wakePhrases: Int = 0;
  commands: Int = 0;
  groups: Int = 0;
  groupBits: Int32Array = NO_INT32;
  lists: Int = 0;
  listSizes: Int32Array = NO_INT32;
}

function wordsForBits(bits: Int): Int {
  return (bits + 31) >> 5;
}

/** There are at most 32 `wakePhrases`. */
export function bindSwitches(
  switches: Switches,
  model: ModelReader,
  arena: Arena,
  wakePhrases: Int,
  commands: Int,
): void {
  const commandWords = wordsForBits(commands);
  switches.wakePhrases = wakePhrases;
  switches.commands = commands;
  switches.groups = commands > 0 ? divide(sectionSize(model, SECTION_GROUPS), 4 * commandWords) : 0;
  switches.groupBits = sectionInt32(model, SECTION_GROUPS, switches.groups * commandWords);
  switches.lists = sectionSize(model, SECTION_LIST_SIZES) >> 3;
  switches.listSizes = sectionInt32(model, SECTION_LIST_SIZES, 2 * switches.lists);
  let words = 1 + commandWords;
  for (let at = 0; at < 2 * switches.lists && !model.broken; at += 2) {
    const values = switches.listSizes[at + 1];
    requireOfModel(model, switches.listSizes[at] === words && words < 1 << 20 && (values & -MAX_LIST_VALUES) === 0);
    words += wordsForBits(values & (MAX_LIST_VALUES - 1));
  }
  switches.off = takeInt32(arena, words);
}

function sizeOfSet(switches: Switches, set: Int): Int {
  if (set === SET_WAKE_PHRASES) return switches.wakePhrases;
  if (set === SET_COMMANDS) return switches.commands;
  if (set === SET_GROUPS) return switches.groups;
  return set >= SET_VALUES && set - SET_VALUES < switches.lists ? switches.listSizes[2 * (set - SET_VALUES) + 1] : 0;
}

function firstWordOfSet(switches: Switches, set: Int): Int {
  return set < SET_VALUES ? set : switches.listSizes[2 * (set - SET_VALUES)];
}

function switchBits(switches: Switches, word: Int, bits: Int, on: boolean): void {
  switches.off[word] = on ? switches.off[word] & ~bits : switches.off[word] | bits;
}

/** False, with no change, if there is no such switch. */
export function setSwitch(switches: Switches, set: Int, index: Int, on: boolean): boolean {
  const size = sizeOfSet(switches, set);
  if (size === 0 || index >= size || index < (set === SET_GROUPS ? 0 : EVERY_SWITCH)) return false;
  if (set === SET_GROUPS) {
    const words = wordsForBits(switches.commands);
    for (let word = 0; word < words; word++)
      switchBits(switches, SET_COMMANDS + word, switches.groupBits[index * words + word], on);
  } else if (index === EVERY_SWITCH) {
    const first = firstWordOfSet(switches, set);
    for (let word = first + wordsForBits(size) - 1; word >= first; word--) switches.off[word] = on ? 0 : -1;
  } else {
    switchBits(switches, firstWordOfSet(switches, set) + (index >> 5), wrapShiftLeft(1, index & 31), on);
  }
  return true;
}

/** What has no switch, as a number has not, is on. */
export function isSwitchedOff(switches: Switches, set: Int, index: Int): boolean {
  if (index < 0 || index >= sizeOfSet(switches, set)) return false;
  return ((switches.off[firstWordOfSet(switches, set) + (index >> 5)] >> (index & 31)) & 1) !== 0;
}
