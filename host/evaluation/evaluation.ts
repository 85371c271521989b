// An evaluation as plain data: what was tried and what was heard. Every table and report is made from this alone.

export const EVALUATION_FORMAT = "lifter-eval";
export const EVALUATION_VERSION: number = 1;

export interface Condition {
  /** The noise's name; "clean" and "channel" add none. In a ready-made set, what the manifest calls it. */
  noise: string;
  snr: number | null;
  /** Indexes into `recordings`. */
  recordings: number[];
  /** Whether it counts towards the overall figure. Clean speech does not, beside noises that were added. */
  overall: boolean;
}

export interface EvaluationSettings {
  /** The names of the test data, the training data and the impulse response. */
  data: string;
  train: string | null;
  impulse: string | null;
  pad: number;
  seed: number;
  words: number | null;
  keepState: boolean;
  /** In metres, if the room was simulated. */
  distance?: number;
  /** The level is in dB beside the speech. */
  rival?: { name: string; level: number };
}

/**
 * Log mel power, frame after frame, a byte per band in steps of SPECTROGRAM_STEP_DB, as base 64. The peak is 255,
 * since some methods remove the level.
 */
export interface Spectrogram {
  title: string;
  framePeriod: number;
  /** The centre of each band in Hz. */
  centres: number[];
  levels: string;
}

/** How a method listened at one sensitivity. */
export interface ListeningPoint {
  sensitivity: number;
  /** Over the conditions that count overall: the recordings heard, and those not reported as exactly their words. */
  recordings: number;
  missed: number;
  /** The background's length, and all that was reported in it. */
  seconds: number;
  falseReports: number;
}

export const SPECTROGRAM_STEP_DB: number = 0.5;
export const STAND_IN_TITLE: string = "Compensated: ss, as an illustration";

export interface Evaluation {
  format: typeof EVALUATION_FORMAT;
  version: number;
  /** A digest of all that decides the results. Only shards with the same one can be merged. */
  run: string;
  /** How many shards the run was cut into, and which of them, counted from 1, are here. */
  shards: { count: number; done: number[] };
  settings: EvaluationSettings;
  /** Each with its model's checksum, or null if no shard here needed the model. */
  methods: {
    name: string;
    checksum: number | null;
    /** It was calibrated anew on each test condition, as no deployed model is. */
    calibrated?: boolean;
  }[];
  /** What the run warned of, and the files that it could not read, in alphabetical order. */
  warnings?: string[];
  conditions: Condition[];
  recordings: { path: string; text: string }[];
  /** The words heard, by method, condition and the condition's recording. Null where another shard has them. */
  heard: (string | null)[][][];
  /** With a background: by method. Words that were heard elsewhere have no points. */
  listening?: ListeningPoint[][];
  /** One recording as the methods saw it. */
  example: { recording: number; condition: number; spectrograms: Spectrogram[] };
}

export function conditionName({ noise, snr }: Pick<Condition, "noise" | "snr">): string {
  return snr === null ? noise : `${snr}dB ${noise}`;
}
