// What the studio's server and its page both know.
import type { Method } from "../model/methods.js";

/** The page brings all audio to this rate. */
export const STUDIO_RATE: number = 16000;
export const LONGEST_TAKE_SECONDS: number = 10;
export const TAKES_FOLDER: string = "takes";

/** A download's warnings, as JSON that is encoded as a URI component. */
export const WARNINGS_HEADER: string = "Lifter-Warnings";

/** What a model may be for, and the network that keeps up there, if that is not the usual one. */
export const BOARDS = {
  fast: { label: "ESP32, Cortex-M4 or faster", network: undefined },
  pico: { label: "Raspberry Pi Pico", network: undefined },
  small: { label: "A slower one, or with little flash", network: "small" },
} as const;

/** The field holds several with bars between, as no phrase can have one. */
export const wakePhrasesIn = (field: string): string[] => field.split("|").flatMap((phrase) => phrase.trim() || []);

export interface Settings {
  /** The command whose model the studio builds. */
  kind: "compile" | "train";
  board: keyof typeof BOARDS;
  wake: string;
  sensitivity: number;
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
  | (Omit<Settings, "sensitivity"> & { method?: string })
  /** A model with no words, for a picture. */
  | { kind: "features"; method: string };

/** The answer to an order is a line of JSON for each of these, and ends with the model in base 64 or an error. */
export type BuildEvent = { progress: string } | { warning: string } | { model: string } | { error: string };
