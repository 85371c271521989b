// One step of a Viterbi beam search over the graph. Each path stays in its state, moves to the next, or at a cost
// passes through that too, as a phone may be shorter than two steps. Scores are relative to the phone loop's best path.
import { type Int, type Score, SCORE_SHIFT } from "../../arithmetic/formats.js";
import { clamp, maximum, minimum } from "../../arithmetic/integers.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { copy32 } from "../../arithmetic/vectors.js";
import { newLink, NO_LINK } from "../../listening/links.js";
import { NO_SPEECH_STATE } from "../network/layout.js";
import { type PhoneScorer, scorePhoneState } from "../network/phone-scorer.js";
import {
  Graph,
  GRAPH_COST,
  GRAPH_END,
  GRAPH_FORK,
  GRAPH_INTENT,
  GRAPH_JUMP,
  GRAPH_STATE,
  GRAPH_UPPER,
  GRAPH_WORD,
  isFinalNode,
  kindOfStep,
  LABEL_NAME,
  labelField,
  NO_NAME,
  OPERAND_BITS,
  OPERAND_MASK,
} from "./graph.js";
import { marginAfter, meaningAfter, NO_MARGIN } from "./meaning.js";
import { advancePhoneLoop } from "./phone-loop.js";
import { isLouderSoundAhead, noteStep } from "./recent-steps.js";
import { enterSilence, type GraphSearch, isOpenEnd, MAX_FORKS, repeatCostOf, WALK_FIELDS } from "./search-state.js";
import {
  DEAD,
  misfitAfter,
  NO_LABEL,
  NO_TOKEN,
  NODE_BITS,
  nodeOfKey,
  reclaimHistories,
  tokenAt,
  turnTokens,
} from "./tokens.js";

/** A path on its way through the graph within one step. Forks leave copies on a stack. */
const WALK_KEY: Int = 0;
const WALK_SCORE: Int = 1;
const WALK_HISTORY: Int = 2;
const WALK_LABEL: Int = 3;
const WALK_START: Int = 4;
const WALK_SKIPPED: Int = 5;
const WALK_MEANING: Int = 6;
const WALK_MARGIN: Int = 7;
const WALK_MISFIT: Int = 8;
/** While listening, a step's budget for each token that there is room for. It counts steps of the graph, and arrivals. */
const WORK_A_TOKEN: Int = 14;
const ARRIVAL_WORK: Int = 3;
/** Only a forged graph overruns it by this much for each. */
const MOST_WORK_A_TOKEN: Int = 1000;
/** Paths are extended in this many bands of the beam, so that the worst go without when tokens or work run out. */
const BEAM_BANDS: Int = 4;
const GREATEST_PATH_SCORE: Score = 1 << 24;
/** After the input's end, a state that was cut off costs this much for each step that it would have needed. */
const CUT_OFF_COST: Score = logLikelihood(5);
const IDLE_BEAM: Score = logLikelihood(7);

/** The paths before any word and after a whole command are answers, so no beam takes them. */
function isKept(graph: Graph, node: Int): boolean {
  if (graph.steps[node] !== NO_SPEECH_STATE) return false;
  return node === graph.awakeNode || node === graph.asleepNode || isFinalNode(graph, node);
}

function scoreNode(search: GraphSearch, scorer: PhoneScorer, node: Int, kept: boolean): Score {
  const state = search.graph.steps[node];
  if (kept) return isOpenEnd(search, node) ? 0 : search.edgeScore;
  if (state === NO_SPEECH_STATE) return search.pauseScore;
  if (search.ended) return 0 - CUT_OFF_COST;
  return maximum(
    scorePhoneState(scorer, state, search.loop.bestState) - search.loop.gain,
    0 - search.settings.mismatchCost,
  );
}

function beamOf(search: GraphSearch, scorer: PhoneScorer): Score {
  // The path that has the number of words that was asked for may lie far behind the best.
  if (search.wordCount > 0 && !search.listening) return 2 * search.beam;
  // While nobody speaks, a path that is far behind silence will lose to one that starts later.
  return scorer.mayIdle ? minimum(search.beam, IDLE_BEAM) : search.beam;
}

function arrive(search: GraphSearch, scorer: PhoneScorer, walk: Int): void {
  const walks = search.walks;
  const tokens = search.tokens;
  const node = nodeOfKey(walks[walk + WALK_KEY]);
  const kept = isKept(search.graph, node);
  const gain = scoreNode(search, scorer, node, kept);
  const score = clamp(walks[walk + WALK_SCORE] + gain, 0 - GREATEST_PATH_SCORE, GREATEST_PATH_SCORE);
  if (score < search.threshold && !kept) return;
  search.work += ARRIVAL_WORK;
  const token = tokenAt(tokens, walks[walk + WALK_KEY]);
  if (token === NO_TOKEN) return;
  const lead = score - tokens.scores[token];
  const same = walks[walk + WALK_MEANING] === tokens.meanings[token];
  const inLastState = walks[walk + WALK_LABEL] !== NO_LABEL;
  if (lead <= 0) {
    tokens.margins[token] = marginAfter(tokens.margins[token], 0 - lead, same, walks[walk + WALK_MARGIN], inLastState);
    return;
  }
  tokens.margins[token] = marginAfter(walks[walk + WALK_MARGIN], lead, same, tokens.margins[token], inLastState);
  tokens.misfits[token] = kept
    ? walks[walk + WALK_MISFIT]
    : misfitAfter(walks[walk + WALK_MISFIT], search.slack - gain);
  tokens.meanings[token] = walks[walk + WALK_MEANING];
  tokens.scores[token] = score;
  tokens.histories[token] = walks[walk + WALK_HISTORY];
  tokens.labels[token] = walks[walk + WALK_LABEL];
  tokens.starts[token] = walks[walk + WALK_START];
  if (score >= tokens.scores[search.best]) search.best = token;
  search.threshold = maximum(search.threshold, score - beamOf(search, scorer));
}

/** Takes a walk out of its state. False if there is no link for the word that it ends. */
function leaveState(search: GraphSearch, walk: Int): boolean {
  const walks = search.walks;
  const label = walks[walk + WALK_LABEL];
  if (label !== NO_LABEL) {
    const link = newLink(
      search.tokens.links,
      label,
      walks[walk + WALK_HISTORY],
      search.frame,
      walks[walk + WALK_START],
    );
    if (link === NO_LINK) return false;
    search.tokens.linkScores[link] = walks[walk + WALK_SCORE];
    search.tokens.linkMargins[link] = walks[walk + WALK_MARGIN];
    walks[walk + WALK_MARGIN] = NO_MARGIN;
    walks[walk + WALK_HISTORY] = link;
    walks[walk + WALK_LABEL] = NO_LABEL;
  }
  if (label !== NO_LABEL || search.graph.steps[nodeOfKey(walks[walk + WALK_KEY])] === NO_SPEECH_STATE)
    walks[walk + WALK_START] = search.frame;
  walks[walk + WALK_KEY]++;
  return true;
}

function passState(search: GraphSearch, scorer: PhoneScorer, walk: Int): boolean {
  const walks = search.walks;
  arrive(search, scorer, walk);
  if (walks[walk + WALK_SKIPPED] !== 0) return false;
  walks[walk + WALK_SKIPPED] = 1;
  walks[walk + WALK_SCORE] -= search.settings.skipCost;
  // A step gains little on the phone loop, so a path below the threshold will stay there.
  return walks[walk + WALK_SCORE] >= search.threshold && leaveState(search, walk);
}

/** Takes the walk past a step that is no state and no fork. False if it can go no further. */
function passStep(search: GraphSearch, walk: Int, kind: Int, operand: Int): boolean {
  const walks = search.walks;
  const key = walks[walk + WALK_KEY];
  walks[walk + WALK_KEY] = key + 1 + (kind === GRAPH_JUMP ? operand : 0);
  if (kind === GRAPH_COST) {
    walks[walk + WALK_SCORE] -= minimum(operand, OPERAND_MASK) << SCORE_SHIFT;
    return walks[walk + WALK_SCORE] >= search.threshold;
  }
  if (kind === GRAPH_WORD || kind === GRAPH_INTENT) {
    walks[walk + WALK_LABEL] = operand;
    walks[walk + WALK_MEANING] = meaningAfter(search.graph, walks[walk + WALK_MEANING], operand);
  }
  if (kind === GRAPH_WORD) {
    walks[walk + WALK_SCORE] -= search.settings.wordCost;
    if (search.wordCount === 0 || labelField(search.graph, operand, LABEL_NAME) === NO_NAME) return true;
    walks[walk + WALK_KEY] += 1 << NODE_BITS;
    return key >> NODE_BITS < search.wordCount;
  }
  if (kind !== GRAPH_END) return true;
  if (operand === 0) walks[walk + WALK_SCORE] -= repeatCostOf(search);
  else walks[walk + WALK_MISFIT] = 0;
  walks[walk + WALK_KEY] = key - nodeOfKey(key) + search.graph.awakeNode + 1;
  return !search.spotting && walks[walk + WALK_SCORE] >= search.threshold;
}

function extendToken(search: GraphSearch, scorer: PhoneScorer, token: Int): void {
  const tokens = search.tokens;
  const walks = search.walks;
  const steps = search.graph.steps;
  walks[WALK_KEY] = tokens.keys[token];
  walks[WALK_SCORE] = tokens.scores[token];
  walks[WALK_HISTORY] = tokens.histories[token];
  walks[WALK_LABEL] = tokens.labels[token];
  walks[WALK_START] = tokens.starts[token];
  walks[WALK_SKIPPED] = 0;
  walks[WALK_MEANING] = tokens.meanings[token];
  walks[WALK_MARGIN] = tokens.margins[token];
  walks[WALK_MISFIT] = tokens.misfits[token];
  arrive(search, scorer, 0);
  let walk = leaveState(search, 0) ? 0 : -1;
  let upper = 0;
  for (const mostWork = MOST_WORK_A_TOKEN * tokens.capacity; walk >= 0 && search.work < mostWork; search.work++) {
    const step = steps[nodeOfKey(walks[walk + WALK_KEY])];
    const kind = kindOfStep(step);
    const operand = upper | (step & OPERAND_MASK);
    upper = kind === GRAPH_UPPER ? (step & OPERAND_MASK) << OPERAND_BITS : 0;
    if (kind === GRAPH_FORK && walk < MAX_FORKS * WALK_FIELDS) {
      walks[walk + WALK_KEY]++;
      copy32(walks, walk + WALK_FIELDS, walks, walk, WALK_FIELDS);
      walk += WALK_FIELDS;
      walks[walk + WALK_KEY] += operand;
    } else if (!(kind === GRAPH_STATE ? passState(search, scorer, walk) : passStep(search, walk, kind, operand))) {
      walk -= WALK_FIELDS;
    }
  }
}

function adjustBeam(search: GraphSearch): void {
  const tokens = search.tokens;
  const crowded = tokens.end - tokens.first === tokens.capacity;
  const change = maximum(1, search.beam >> 3);
  search.beam = crowded
    ? maximum(1, search.beam - change)
    : minimum(search.beam + (change >> 1) + 1, search.settings.beam);
}

function scorePauses(search: GraphSearch, scorer: PhoneScorer): void {
  const loop = search.loop;
  const settings = search.settings;
  search.pauseScore = 0;
  search.edgeScore = 0;
  search.slack = 0;
  if (search.ended) return;
  advancePhoneLoop(loop, settings, scorer.scores, search.frame);
  search.slack = loop.bestState - loop.gain;
  search.edgeScore = maximum(loop.pauseState - loop.gain, 0 - settings.fillerCost);
  search.pauseScore = search.listening
    ? maximum(loop.pauseState - loop.gain, 0 - settings.mismatchCost)
    : search.edgeScore;
  noteStep(search.recent, loop.bestState - loop.pauseState, search.slack, search.leadScore);
}

/** The louder voice is the one to follow, so where one begins, a new path can start about level with the best. */
function lowestLead(search: GraphSearch): Score {
  if (!search.listening) return 0 - GREATEST_PATH_SCORE;
  const lowest = search.spotting ? 0 : 0 - search.settings.talkCost;
  if (search.spotting || !isLouderSoundAhead(search.recent)) return lowest;
  return maximum(lowest, search.tokens.scores[search.best] - search.settings.wordCost);
}

/** Advances every path over the scorer's step, or over a step of silence once the input has ended. */
export function advanceGraphSearch(search: GraphSearch, scorer: PhoneScorer): void {
  const tokens = search.tokens;
  scorePauses(search, scorer);
  if (tokens.links.free < tokens.capacity >> 1) reclaimHistories(tokens);
  const first = tokens.first;
  const end = tokens.end;
  const best = search.best;
  const floor = search.listening ? 0 - search.settings.talkCost - search.settings.beam : DEAD + 1;
  const threshold = maximum(tokens.scores[best] - beamOf(search, scorer), floor);
  turnTokens(tokens);
  search.best = tokens.first;
  search.threshold = floor;
  search.work = 0;
  // The best goes first, to raise the threshold.
  if (tokens.scores[best] !== DEAD) extendToken(search, scorer, best);
  const budget = (search.listening ? WORK_A_TOKEN : MOST_WORK_A_TOKEN) * tokens.capacity;
  const width = maximum(0, tokens.scores[best] - threshold) >> 2;
  for (let band = BEAM_BANDS - 1, top = GREATEST_PATH_SCORE + 1; band >= -1; band--) {
    const bottom = band < 0 ? DEAD + 1 : threshold + band * width;
    for (let token = first; token < end; token++) {
      const score = tokens.scores[token];
      if (score < bottom || score >= top || token === best) continue;
      if ((band >= 0 && search.work < budget) || isKept(search.graph, nodeOfKey(tokens.keys[token])))
        extendToken(search, scorer, token);
    }
    top = bottom;
  }
  adjustBeam(search);
  enterSilence(
    search,
    search.leadNode,
    clamp(search.leadScore + search.edgeScore, lowestLead(search), GREATEST_PATH_SCORE),
  );
}
