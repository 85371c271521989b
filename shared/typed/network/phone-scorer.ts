// The scorer of typed commands. It is fed frames, and every third frame it has a Score for each state. A step's work is
// spread over its three frames. While nobody speaks it idles until the next onset, and then catches up.
import type { Int, Score } from "../../arithmetic/formats.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { type ModelReader, requireOfModel } from "../../model/reader.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { addToBacklog, Backlog, bindBacklog, clearBacklog, takeFromBacklog } from "./backlog.js";
import {
  bindPhoneInput,
  normaliseStep,
  PHONE_BANDS,
  PhoneInput,
  restartPhoneInput,
  stackFrame,
  STEP_FRAMES,
} from "./input.js";
import { MAX_PHONE_STATES } from "./layout.js";
import { bindOnsets, Onsets, restartOnsets, watchForOnset } from "./onset.js";
import {
  beginNetworkStep,
  bindPhoneNetwork,
  endNetworkStep,
  isNetworkHolding,
  PhoneNetwork,
  restartPhoneNetwork,
  runBlocks,
} from "./phone-network.js";
import { bindTemplates, observeTemplates, scoreTemplate, Templates } from "./templates.js";

/** The shares of a step's work. The last is small, as its frame has the search to do as well. */
const PART_FIRST: Int = 0;
const PART_MIDDLE: Int = 1;
const PART_LAST: Int = 2;
/** How far past an onset the network must have heard, and found no speech, before it idles. */
const CALM_STEPS: Int = 4;

export class PhoneScorer {
  input: PhoneInput = new PhoneInput();
  onsets: Onsets = new Onsets();
  backlog: Backlog = new Backlog();
  network: PhoneNetwork = new PhoneNetwork();
  templates: Templates = new Templates();
  /** Of the phones and the recorded words together. */
  states: Int = 0;
  /** The phones' states, in the last step. */
  scores: Int16Array = NO_INT16;
  stacked: Int = 0;
  part: Int = 0;
  /** The caller sets this while it hears no speech and awaits none, which allows idling. */
  mayIdle: boolean = false;
  idle: boolean = false;
  /** Whether the last frame made a step of input, and whether it dropped one unheard. */
  stepped: boolean = false;
  skipped: boolean = false;
}

export function bindPhoneScorer(scorer: PhoneScorer, model: ModelReader, arena: Arena, bands: Int): void {
  bindPhoneInput(scorer.input, arena);
  bindOnsets(scorer.onsets, arena);
  bindBacklog(scorer.backlog, arena);
  bindPhoneNetwork(scorer.network, model, arena);
  bindTemplates(scorer.templates, model, arena, scorer.network.embeddingWidth);
  scorer.states = scorer.network.states + scorer.templates.states;
  requireOfModel(model, bands === PHONE_BANDS && scorer.states <= MAX_PHONE_STATES);
  scorer.scores = takeInt16(arena, scorer.network.states);
}

export function restartPhoneScorer(scorer: PhoneScorer): void {
  restartPhoneInput(scorer.input);
  restartOnsets(scorer.onsets);
  clearBacklog(scorer.backlog);
  restartPhoneNetwork(scorer.network);
  fill16(scorer.scores, scorer.network.states, 0);
  scorer.stacked = 0;
  scorer.part = PART_FIRST;
  scorer.mayIdle = false;
  scorer.idle = false;
}

export function feedPhoneScorer(scorer: PhoneScorer, logMel: Int16Array): void {
  stackFrame(scorer.input, scorer.stacked, logMel, 0);
  scorer.stacked++;
}

export function isPhoneScorerFinished(scorer: PhoneScorer): boolean {
  return scorer.part === PART_FIRST && scorer.backlog.count === 0 && !isNetworkHolding(scorer.network);
}

/** Idling leaves the network full of the room's noise, which is what it would have heard. */
function isIdle(scorer: PhoneScorer): boolean {
  const unheard = scorer.network.lookAhead + CALM_STEPS;
  if (!scorer.mayIdle || scorer.onsets.calm === 0) scorer.idle = false;
  else if (scorer.backlog.count === 1 && scorer.onsets.calm >= unheard) scorer.idle = true;
  return scorer.idle;
}

function beginStep(scorer: PhoneScorer, inputEnded: boolean): void {
  const network = scorer.network;
  const backlog = scorer.backlog;
  const present = backlog.count > 0;
  if (!present && !(inputEnded && isNetworkHolding(network))) return;
  if (isIdle(scorer) && !inputEnded) return;
  beginNetworkStep(network, backlog.values, present ? takeFromBacklog(backlog) : 0, present);
  // Behind time, a step takes two frames.
  runBlocks(network, backlog.count > 0 ? network.blocks : network.blocks >> 1);
  scorer.part = backlog.count > 0 ? PART_LAST : PART_MIDDLE;
}

/** Does one frame's share of the work, and returns whether there are new scores. Call it after each feed. */
export function observePhones(scorer: PhoneScorer, inputEnded: boolean): boolean {
  const network = scorer.network;
  const part = scorer.part;
  scorer.skipped = false;
  scorer.stepped = scorer.stacked === STEP_FRAMES;
  if (scorer.stepped) {
    scorer.stacked = 0;
    normaliseStep(scorer.input);
    watchForOnset(scorer.onsets, scorer.input.values, scorer.mayIdle);
    scorer.skipped = addToBacklog(scorer.backlog, scorer.input.values);
  }
  if (part === PART_FIRST) beginStep(scorer, inputEnded);
  else scorer.part = part === PART_MIDDLE ? PART_LAST : PART_FIRST;
  if (part === PART_MIDDLE) runBlocks(network, network.blocks);
  if (part !== PART_LAST || !endNetworkStep(network, scorer.scores)) return false;
  observeTemplates(scorer.templates, network.embedding);
  return true;
}

/** @inline `bestPhone` is the best of `scores`, against which a recorded word's state is measured. */
export function scorePhoneState(scorer: PhoneScorer, state: Int, bestPhone: Score): Score {
  const phones = scorer.network.states;
  return state < phones ? scorer.scores[state] : bestPhone + scoreTemplate(scorer.templates, state - phones);
}
