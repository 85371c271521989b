import type { AudioOptions } from "../audio/read.js";
import type { BatchOptions } from "../files/batch.js";
import type { Model } from "../model/model.js";
import type { Shard } from "./plan.js";
import type { RoomOptions } from "./room.js";

export interface EvaluateOptions extends Omit<AudioOptions, "rate">, BatchOptions, RoomOptions {
  /** The manifest or folder to train `methods` on. */
  train?: string;
  /** Names from METHODS, or "all". With `train`, the default is "none" and the default method. */
  methods?: string[];
  /** Ready models or their files. With nothing else to score, the bundled model is. */
  models?: (Model | string)[];
  /** Files of path<TAB>words lines from any recogniser, to score as they are. */
  hypotheses?: string[];
  /** Audio files, folders of them, or white, pink or engine. With none, the recordings are heard as they are. */
  noises?: string[];
  /** In dB. The default is 20, 15, 10, 5 and 0. */
  snrs?: number[];
  /** One for each of `noises`, for calibrating sdcn and fcdcn. The default is other stretches of the same noises. */
  calibrationNoises?: string[];
  /** Seconds without speech at each end of a mixture. The default is 0.3. */
  pad?: number;
  /** The exact number of words in each recording. The default is any number. */
  words?: number;
  /** Carry what is learned about the room from each recording to the next of the same condition. */
  keepState?: boolean;
  /** Stops the threads, and rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Audio files, folders or manifests in which nothing should be reported. Listening is then measured too. */
  backgrounds?: string[];
  /** With `backgrounds`, the sensitivities to listen at. The default is 20 to 80 in steps of 10. */
  sensitivities?: number[];
  /** Run only this part. `mergeEvaluations` joins the parts. */
  shard?: Shard;
  /** How many threads to use. The default is one per core. */
  threads?: number;
}
