// In long talk, a model that waits for its wake phrase lets a far smaller network listen for the phrase's first sounds.
// Only when that finds them does the phone network run, from the backlog. Each way to begin a phrase is a chain of states:
//   path[i] = max(path[i], path[i - 1], path[i - 2] - skip) + score(state i) - best score + credit
// A chain's last path must pass a bar, which settles where the phone network runs for a third of the time.
import type { Int, Score } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { type ModelReader, requireOfModel, sectionInt16, sectionSize } from "../../model/reader.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { NO_SPEECH_STATE, SECTION_FIRST_PASS_CHAINS, SECTION_FIRST_PASS_SHAPE } from "./layout.js";
import {
  beginNetworkStep,
  bindPhoneNetwork,
  endNetworkStep,
  PhoneNetwork,
  restartPhoneNetwork,
  runBlocks,
} from "./phone-network.js";

/** Set in the first state of each chain. */
export const CHAIN_START: Int = 1 << 14;
export const MAX_CHAIN_STATES: Int = 256;
/** It takes over after this many steps of sound with no longer calm than CALM_ROOM_STEPS. */
const LONG_SOUND_STEPS: Int = 100;
const CALM_ROOM_STEPS: Int = 50;
/** It listens for this long before that, so that it has heard any phrase that is under way. */
const WARM_UP_STEPS: Int = 30;
const SKIP_COST: Score = logLikelihood(1.5);
/** About what the right state usually lies below the best, so that a slow phrase scores no worse than a quick one. */
const STEP_CREDIT: Score = logLikelihood(1.5);
const LOWEST_PATH: Score = logLikelihood(-100);
/** A good match always passes, and a bad one never. */
const LOWEST_MATCH_BAR: Score = logLikelihood(-10);
const HIGHEST_MATCH_BAR: Score = logLikelihood(8);
const FIRST_MATCH_BAR: Score = logLikelihood(1);
/** For each step that the phone network takes, and for each that it is spared. */
const BAR_RISE: Score = 2;
const BAR_FALL: Score = 1;
const OLDEST_PATH: Int = 1000;

export class FirstPass {
  network: PhoneNetwork = new PhoneNetwork();
  scores: Int16Array = NO_INT16;
  /** The chains' states, of which a model with no first pass has none, and the Score and the steps of the path in each. */
  size: Int = 0;
  chains: Int16Array = NO_INT16;
  paths: Int16Array = NO_INT16;
  ages: Int16Array = NO_INT16;
  bar: Score = 0;
  /** Counted up to LONG_SOUND_STEPS. */
  soundSteps: Int = 0;
  /** How far the best state lay above a pause, network.lookAhead steps ago. */
  speech: Score = 0;
}

export function bindFirstPass(pass: FirstPass, model: ModelReader, arena: Arena): void {
  pass.size = sectionSize(model, SECTION_FIRST_PASS_CHAINS) >> 1;
  if (pass.size === 0) return;
  requireOfModel(model, pass.size <= MAX_CHAIN_STATES);
  bindPhoneNetwork(pass.network, model, arena, SECTION_FIRST_PASS_SHAPE);
  pass.chains = sectionInt16(model, SECTION_FIRST_PASS_CHAINS, pass.size);
  for (let at = 0; at < pass.size && !model.broken; at++)
    requireOfModel(model, pass.chains[at] >= 0 && (pass.chains[at] & ~CHAIN_START) < pass.network.states);
  pass.scores = takeInt16(arena, pass.network.states);
  pass.paths = takeInt16(arena, pass.size);
  pass.ages = takeInt16(arena, pass.size);
}

export function restartFirstPass(pass: FirstPass): void {
  pass.bar = FIRST_MATCH_BAR;
  pass.soundSteps = 0;
}

/** Whether it has taken over. */
export function isScreening(pass: FirstPass): boolean {
  return pass.soundSteps === LONG_SOUND_STEPS;
}

/** Call it for each step while it is screening. */
export function adaptBar(pass: FirstPass, spared: boolean): void {
  pass.bar = clamp(pass.bar + (spared ? 0 - BAR_FALL : BAR_RISE), LOWEST_MATCH_BAR, HIGHEST_MATCH_BAR);
}

function enterState(pass: FirstPass, at: Int, score: Score, age: Int): void {
  if (score <= pass.paths[at]) return;
  pass.paths[at] = score;
  pass.ages[at] = age;
}

/** Returns the steps of the longest path that passes the bar, or 0. */
function advanceChains(pass: FirstPass, best: Score): Int {
  const chains = pass.chains;
  const paths = pass.paths;
  let found = 0;
  for (let at = pass.size - 1; at >= 0; at--) {
    const state = chains[at] & ~CHAIN_START;
    if (at === 0 || chains[at] >= CHAIN_START) enterState(pass, at, 0, 0);
    else enterState(pass, at, paths[at - 1], pass.ages[at - 1]);
    if (at > 1 && (chains[at] | chains[at - 1]) < CHAIN_START) {
      const cost = chains[at - 1] === NO_SPEECH_STATE ? 0 : SKIP_COST;
      enterState(pass, at, paths[at - 2] - cost, pass.ages[at - 2]);
    }
    const gain = pass.scores[state] - best + (state === NO_SPEECH_STATE ? 0 : STEP_CREDIT);
    paths[at] = clamp(paths[at] + gain, LOWEST_PATH, 0 - LOWEST_PATH);
    pass.ages[at] = minimum(pass.ages[at] + 1, OLDEST_PATH);
    if ((at < pass.size - 1 && chains[at + 1] < CHAIN_START) || paths[at] < pass.bar) continue;
    found = maximum(found, pass.ages[at]);
    paths[at] = LOWEST_PATH;
  }
  return found;
}

/**
 * Takes a step of input. Returns how many steps ago a wake phrase may have begun, or 0.
 * @param calm the steps since the last onset
 */
export function runFirstPass(pass: FirstPass, input: Int16Array, awaitsWake: boolean, calm: Int): Int {
  const network = pass.network;
  const waits = pass.size > 0 && awaitsWake && calm < CALM_ROOM_STEPS;
  pass.soundSteps = waits ? minimum(pass.soundSteps + 1, LONG_SOUND_STEPS) : 0;
  if (pass.soundSteps < LONG_SOUND_STEPS - WARM_UP_STEPS) return 0;
  if (pass.soundSteps === LONG_SOUND_STEPS - WARM_UP_STEPS) {
    restartPhoneNetwork(network);
    fill16(pass.paths, pass.size, LOWEST_PATH);
    fill16(pass.ages, pass.size, 0);
  }
  beginNetworkStep(network, input, 0, true);
  runBlocks(network, network.blocks);
  if (!endNetworkStep(network, pass.scores)) return 0;
  let best = pass.scores[NO_SPEECH_STATE];
  for (let state = 1; state < network.states; state++) best = maximum(best, pass.scores[state]);
  pass.speech = best - maximum(pass.scores[NO_SPEECH_STATE], pass.scores[NO_SPEECH_STATE + 1]);
  const steps = advanceChains(pass, best);
  return steps > 0 ? steps + network.lookAhead : 0;
}
