// The SNR-matching gain (Beattie and Young 1992, 8), for which their filters and corrections are composed:
//   g = (noisy speech power - noise power) / training speech power
// When a burst of speech has moved it much, the utterance is decoded again. Powers and g are LogPower.
import type { Int, LogPower } from "../../arithmetic/formats.js";
import { magnitude, maximum } from "../../arithmetic/integers.js";
import { logSubtract } from "../../arithmetic/logarithms.js";
import { decibels } from "../../arithmetic/units.js";
import { type NoiseTracker, totalNoise } from "../../compensation/noise-tracker.js";
import { COMPOSE_WORK } from "../../runtime/work.js";
import type { Search } from "../search/search.js";
import {
  beginComposing,
  BURST_FRAMES,
  type Composer,
  EVENT_BURST_ENDED,
  EVENT_NONE,
  EVENT_STEADY_NOISE,
  HEARD_FRAMES,
  HEARD_POWER,
  redecodeBurst,
  takeComposerEvent,
} from "./composer.js";

const GAIN_TO_REDECODE: LogPower = decibels(2);
/** The speech is taken to be no further than this below the noisy speech. */
const DEEPEST_SPEECH: LogPower = 2 * decibels(5);

function matchingGain(composer: Composer, tracker: NoiseTracker): LogPower {
  if (composer.heard[HEARD_FRAMES] < BURST_FRAMES) return 0;
  const noisy = composer.heard[HEARD_POWER];
  return maximum(logSubtract(noisy, totalNoise(tracker)), noisy - DEEPEST_SPEECH) - composer.speechPower;
}

/** Starts a new composition if one is due, and returns the work that took. */
export function stepGainMatching(composer: Composer, search: Search, tracker: NoiseTracker): Int {
  const event = takeComposerEvent(composer, search, tracker);
  if (event === EVENT_NONE) return 0;
  if (event === EVENT_STEADY_NOISE) return COMPOSE_WORK;
  const composition = search.scorer.composition;
  const gain = matchingGain(composer, tracker);
  let work = COMPOSE_WORK;
  if (event === EVENT_BURST_ENDED) {
    if (magnitude(gain - composition.gain) <= GAIN_TO_REDECODE) return work;
    work += redecodeBurst(composer, search);
  }
  beginComposing(composer, composition, tracker, gain);
  return work;
}
