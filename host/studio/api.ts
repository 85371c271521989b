// What the studio's server and its page both know.
import type { Method } from "../model/methods.js";

/** The page brings all audio to this rate. */
export const STUDIO_RATE: number = 16000;
export const LONGEST_TAKE_SECONDS: number = 10;
export const TAKES_FOLDER: string = "takes";

export interface Settings {
  /** The command whose model the studio builds. */
  kind: "compile" | "train";
  wake: string;
}

export interface CommandFile {
  name: string;
  text: string;
  /** Of its bytes. A save names the version that it replaces. */
  version: string;
  /** Why it cannot be edited here. */
  problem?: string;
}

export interface WordTakes {
  word: string;
  /** Paths below the folder of takes. */
  takes: string[];
}

export interface FolderState {
  folder: string;
  commands: CommandFile;
  settings: Settings;
  words: WordTakes[];
  methods: Method[];
}

export interface SavedTake {
  take: string;
  warnings: string[];
}

export type ModelOrder =
  | { kind: "digits" }
  | { kind: Settings["kind"]; wake: string; method?: string }
  /** A model with no words, for a picture. */
  | { kind: "features"; method: string };

/** The answer to an order is a line of JSON for each of these, and ends with the model in base 64 or an error. */
export type BuildEvent = { progress: string } | { warning: string } | { model: string } | { error: string };
