// Decides when an utterance is over. A decoder tells it how long the present pause has lasted, by its own best paths, and
// whether what was said may go on.
//
//   waiting ── speech ──► speaking ◄── speech ── paused ── the pause reaches its limit ──► ended ── restart ──► waiting
//                             └───── a pause ─────►┘                                          └── speech ──► speaking
//
// The limit is the short pause after a whole command, and the patience after one that may go on. No pause within an
// utterance may be longer than the patience.
import type { Int } from "../arithmetic/formats.js";
import { minimum } from "../arithmetic/integers.js";
import { wrapSub } from "../arithmetic/primitives.js";
import { type ModelReader, readSetting } from "../model/reader.js";

export const SECTION_ENDPOINTER: Int = 128;
/** In frames. 0 leaves it to the decoder. */
export const SETTING_PATIENCE: Int = 0;
export const MAX_PATIENCE: Int = 500;

export const ENDPOINT_WAITING: Int = 0;
export const ENDPOINT_SPEAKING: Int = 1;
export const ENDPOINT_PAUSED: Int = 2;
export const ENDPOINT_ENDED: Int = 3;

export class Endpointer {
  /** In frames. */
  shortPause: Int = 0;
  patience: Int = 0;
  state: Int = 0;
  /** The utterance's first frame, and the first after its speech so far. While waiting, no speech before `end` counts. */
  start: Int = 0;
  end: Int = 0;
}

/** `patience` holds for a model that states none. */
export function bindEndpointer(endpointer: Endpointer, model: ModelReader, shortPause: Int, patience: Int): void {
  const stated = readSetting(model, SECTION_ENDPOINTER, SETTING_PATIENCE, 0, MAX_PATIENCE);
  endpointer.patience = stated > 0 ? stated : patience;
  endpointer.shortPause = minimum(shortPause, endpointer.patience);
}

/** Waits for speech that goes on beyond `frame`. */
export function restartEndpointer(endpointer: Endpointer, frame: Int): void {
  endpointer.state = ENDPOINT_WAITING;
  endpointer.start = frame;
  endpointer.end = frame;
}

/** The `pause` frames before `frame` held no speech. Returns whether the utterance has ended. */
export function advanceEndpointer(endpointer: Endpointer, frame: Int, pause: Int, mayGoOn: boolean): boolean {
  const speechEnd = wrapSub(frame, pause);
  if (endpointer.state === ENDPOINT_WAITING && wrapSub(speechEnd, endpointer.end) <= 0) {
    endpointer.start = frame;
    return false;
  }
  const limit = mayGoOn ? endpointer.patience : endpointer.shortPause;
  endpointer.end = speechEnd;
  endpointer.state = pause === 0 ? ENDPOINT_SPEAKING : pause < limit ? ENDPOINT_PAUSED : ENDPOINT_ENDED;
  return endpointer.state === ENDPOINT_ENDED;
}
