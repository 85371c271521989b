// What a command file is compiled to.
import type { Group } from "../../../device/names.js";
import type { Slot } from "../../model/slots.js";
import type { Acceptor } from "./acceptor.js";

/** Along a path, a slot's amounts add up. They are 32-bit integers, and may be negative. */
export interface Mark {
  slot: number;
  amount: number;
}

/** A spoken label has a word, and an intent of -1. The one that ends each path has an intent, and a word of -1. */
export interface Label {
  word: number;
  intent: number;
  marks: Mark[];
}

export interface Word {
  text: string;
  /** In ARPAbet, with stress digits. */
  pronunciations: string[][];
}

export interface CommandSet {
  intents: string[];
  slots: Slot[];
  words: Word[];
  labels: Label[];
  /** Deterministic and minimal over `labels`. It starts at 0, arcs lead to later states, and the last is final. */
  graph: Acceptor;
  /** In the order that the file first names them. */
  groups?: Group[];
  /** The words of each phrase that the options asked for. */
  phrases?: Word[][];
  /** As the source has it. */
  courtesies?: boolean;
  /** The user's own rivals, as one intent whose slots mean nothing. */
  rivals?: CommandSet;
}
