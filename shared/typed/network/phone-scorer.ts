// The scorer of typed commands. It is fed frames, and every third frame it has a Score for each state. A step's work is
// spread over its three frames. While nobody speaks it idles until the next onset, and then catches up. In long talk before
// a wake phrase it idles until the first pass finds one.
import type { Int, Score } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { NO_INT16 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { type ModelReader, requireOfModel } from "../../model/reader.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { addToBacklog, Backlog, bindBacklog, clearBacklog, takeFromBacklog, trimBacklog } from "./backlog.js";
import { adaptBar, bindFirstPass, FirstPass, isScreening, restartFirstPass, runFirstPass } from "./first-pass.js";
import {
  bindPhoneInput,
  interpolateFrames,
  normaliseStep,
  PHONE_BANDS,
  PhoneInput,
  restartPhoneInput,
  stackFrame,
  STEP_FRAMES,
} from "./input.js";
import { MAX_PHONE_STATES, SECTION_PHONE_SHAPE } from "./layout.js";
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
/** The backlog at an onset: 0.21 s, which holds a weak "s" or "f" before the vowel that is noticed. */
const ONSET_STEPS: Int = 7;
/** The most that is kept for the first pass, and how far before the start of what it finds. */
const SCREENED_STEPS: Int = 32;
const LEAD_IN_STEPS: Int = 5;
/** After a rise, every frame is analysed for this long. */
const STILL_STEPS: Int = 2;

export class PhoneScorer {
  input: PhoneInput = new PhoneInput();
  onsets: Onsets = new Onsets();
  backlog: Backlog = new Backlog();
  network: PhoneNetwork = new PhoneNetwork();
  templates: Templates = new Templates();
  firstPass: FirstPass = new FirstPass();
  /** Of the phones and the recorded words together. */
  states: Int = 0;
  /** The phones' states, in the last step. */
  scores: Int16Array = NO_INT16;
  stacked: Int = 0;
  part: Int = 0;
  /** The caller sets this while it hears no speech and awaits none, which allows idling. */
  mayIdle: boolean = false;
  /** The caller sets these while only a wake phrase counts, and while it may be hearing one. */
  awaitsWake: boolean = false;
  wakeUnderWay: boolean = false;
  idle: boolean = false;
  /** The steps that the network must still take, to hear all that the first pass found. */
  owed: Int = 0;
  /** Whether only the last frame of this step needs analysing. The others may repeat the frame before them. */
  sparse: boolean = false;
  /** Whether the last frame made a step of input, and how many it dropped unheard. */
  stepped: boolean = false;
  skipped: Int = 0;
}

export function bindPhoneScorer(scorer: PhoneScorer, model: ModelReader, arena: Arena, bands: Int): void {
  bindPhoneInput(scorer.input, arena);
  bindOnsets(scorer.onsets, arena);
  bindFirstPass(scorer.firstPass, model, arena);
  bindBacklog(scorer.backlog, arena, scorer.firstPass.size > 0 ? SCREENED_STEPS : ONSET_STEPS);
  bindPhoneNetwork(scorer.network, model, arena, SECTION_PHONE_SHAPE);
  bindTemplates(scorer.templates, model, arena, scorer.network.embeddingWidth);
  scorer.states = scorer.network.states + scorer.templates.states;
  requireOfModel(model, bands === PHONE_BANDS && scorer.states <= MAX_PHONE_STATES);
  scorer.scores = takeInt16(arena, scorer.network.states);
}

export function restartPhoneScorer(scorer: PhoneScorer): void {
  restartPhoneInput(scorer.input);
  restartOnsets(scorer.onsets);
  restartFirstPass(scorer.firstPass);
  clearBacklog(scorer.backlog);
  restartPhoneNetwork(scorer.network);
  fill16(scorer.scores, scorer.network.states, 0);
  scorer.stacked = 0;
  scorer.part = PART_FIRST;
  scorer.mayIdle = false;
  scorer.awaitsWake = false;
  scorer.wakeUnderWay = false;
  scorer.idle = false;
  scorer.owed = 0;
  scorer.sparse = false;
}

/** Whether the next frame may be the last one again, in place of its own analysis. */
export function sparesFrame(scorer: PhoneScorer): boolean {
  return scorer.sparse && scorer.stacked < STEP_FRAMES - 1;
}

export function feedPhoneScorer(scorer: PhoneScorer, logMel: Int16Array): void {
  stackFrame(scorer.input, scorer.stacked, logMel, 0);
  scorer.stacked++;
}

export function isPhoneScorerFinished(scorer: PhoneScorer): boolean {
  return scorer.part === PART_FIRST && scorer.backlog.count === 0 && !isNetworkHolding(scorer.network);
}

/** Once a step of talk has been dropped, all that the network holds is stale, with the steps that it had yet to put out. */
function forgetTalk(scorer: PhoneScorer): void {
  for (let ago = 0; ago < scorer.network.lookAhead; ago++) scorer.skipped += (scorer.network.present >> ago) & 1;
  restartPhoneNetwork(scorer.network);
}

/** Idling in a calm room leaves the network full of its noise, which is what it would have heard. */
function isIdle(scorer: PhoneScorer): boolean {
  if (isScreening(scorer.firstPass)) {
    if (scorer.owed > 0) scorer.idle = false;
    else if (!scorer.wakeUnderWay && scorer.awaitsWake) scorer.idle = true;
    return scorer.idle;
  }
  const unheard = scorer.network.lookAhead + CALM_STEPS;
  if (!scorer.mayIdle || scorer.onsets.calm === 0) scorer.idle = false;
  else if (scorer.backlog.count === 1 && scorer.onsets.calm >= unheard) scorer.idle = true;
  return scorer.idle;
}

/** Makes a step of the stacked frames, and keeps as much before it as the network may need. */
function takeStep(scorer: PhoneScorer): void {
  const backlog = scorer.backlog;
  const pass = scorer.firstPass;
  scorer.stacked = 0;
  if (scorer.sparse) interpolateFrames(scorer.input);
  normaliseStep(scorer.input);
  watchForOnset(scorer.onsets, scorer.input.values, scorer.mayIdle && !isScreening(pass));
  scorer.skipped = addToBacklog(backlog, scorer.input.values);
  const found = runFirstPass(pass, scorer.input.values, scorer.awaitsWake, scorer.onsets.calm);
  if (isScreening(pass)) adaptBar(pass, scorer.idle);
  const kept = found > 0 ? found + LEAD_IN_STEPS : isScreening(pass) ? SCREENED_STEPS : ONSET_STEPS;
  if (scorer.idle && scorer.owed === 0) scorer.skipped += trimBacklog(backlog, kept);
  if (scorer.skipped > 0 && scorer.idle && isScreening(pass) && scorer.network.present !== 0) forgetTalk(scorer);
  if (found > 0) scorer.owed = backlog.count + scorer.network.lookAhead - pass.network.lookAhead;
}

function beginStep(scorer: PhoneScorer, inputEnded: boolean): void {
  const network = scorer.network;
  const backlog = scorer.backlog;
  const present = backlog.count > 0;
  if (!present && !(inputEnded && isNetworkHolding(network))) return;
  if (isIdle(scorer) && !inputEnded) return;
  beginNetworkStep(network, backlog.values, present ? takeFromBacklog(backlog) : 0, present);
  scorer.owed -= minimum(scorer.owed, 1);
  // Behind time, a step takes two frames.
  runBlocks(network, backlog.count > 0 ? network.blocks : network.blocks >> 1);
  scorer.part = backlog.count > 0 ? PART_LAST : PART_MIDDLE;
}

/** Does one frame's share of the work, and returns whether there are new scores. Call it after each feed. */
export function observePhones(scorer: PhoneScorer, inputEnded: boolean): boolean {
  const network = scorer.network;
  const part = scorer.part;
  scorer.skipped = 0;
  scorer.stepped = scorer.stacked === STEP_FRAMES;
  if (scorer.stepped) takeStep(scorer);
  if (part === PART_FIRST) beginStep(scorer, inputEnded);
  else scorer.part = part === PART_MIDDLE ? PART_LAST : PART_FIRST;
  if (scorer.stepped)
    scorer.sparse = scorer.idle && scorer.onsets.still >= STILL_STEPS && !isScreening(scorer.firstPass);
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
