// The record of the search over the graph, and how it is set up and started.
import type { Int, Score } from "../../arithmetic/formats.js";
import { NO_INT32 } from "../../arithmetic/primitives.js";
import { NO_LINK } from "../../listening/links.js";
import type { ModelReader } from "../../model/reader.js";
import { type Arena, takeInt32 } from "../../runtime/arena.js";
import type { PhoneScorer } from "../network/phone-scorer.js";
import { bindGraph, Graph, isOpenNode, isFinalNode } from "./graph.js";
import { NO_MARGIN } from "./meaning.js";
import { bindPhoneLoop, PhoneLoop } from "./phone-loop.js";
import { bindRecentSteps, RecentSteps } from "./recent-steps.js";
import { bindSearchSettings, SearchSettings } from "./settings.js";
import { bindTokens, NO_LABEL, NO_TOKEN, reclaimHistories, tokenAt, Tokens, turnTokens } from "./tokens.js";

/** The fields of a path on its way through the graph, and the forks that it may leave behind, in graph-search.ts. */
export const WALK_FIELDS: Int = 9;
export const MAX_FORKS: Int = 16;
/** Words of other commands that may lie behind the one being heard. */
export const WORDS_BEHIND: Int = 48;

export class GraphSearch {
  settings: SearchSettings = new SearchSettings();
  graph: Graph = new Graph();
  loop: PhoneLoop = new PhoneLoop();
  tokens: Tokens = new Tokens();
  recent: RecentSteps = new RecentSteps();
  walks: Int32Array = NO_INT32;
  /** What this step has done so far, as graph-search.ts counts it. */
  work: Int = 0;
  /** 0 for any number. */
  wordCount: Int = 0;
  listening: boolean = false;
  spotting: boolean = false;
  /** Whether the input is over, so that all that follows is silence. */
  ended: boolean = false;
  /** The first frame of the step to come. */
  frame: Int = 0;
  /** It narrows while tokens are scarce. */
  beam: Score = 0;
  threshold: Score = 0;
  best: Int = 0;
  /** The path before any word: its node, and its Score. */
  leadNode: Int = 0;
  leadScore: Score = 0;
  /** Against the phone loop, what this step gives a pause within a command, one at its ends, and the best state. */
  pauseScore: Score = 0;
  edgeScore: Score = 0;
  slack: Score = 0;
}

export function bindGraphSearch(search: GraphSearch, model: ModelReader, arena: Arena, scorer: PhoneScorer): void {
  bindSearchSettings(search.settings, model);
  bindGraph(search.graph, model, scorer.states, arena.measuring);
  bindPhoneLoop(search.loop, model, arena, scorer.network.states);
  const tokens = search.settings.tokens;
  bindTokens(search.tokens, arena, tokens, tokens + (tokens >> 1) + 2 * (WORDS_BEHIND + search.graph.longest));
  bindRecentSteps(search.recent, arena);
  search.walks = takeInt32(arena, (MAX_FORKS + 1) * WALK_FIELDS);
}

/** Puts a path with no words in the silence at `node`, unless a better one is there. */
export function enterSilence(search: GraphSearch, node: Int, score: Score): void {
  const tokens = search.tokens;
  const token = tokenAt(tokens, node);
  search.leadNode = node;
  search.leadScore = score;
  if (token === NO_TOKEN || tokens.scores[token] >= score) return;
  tokens.scores[token] = score;
  tokens.histories[token] = NO_LINK;
  tokens.labels[token] = NO_LABEL;
  tokens.starts[token] = search.frame;
  tokens.meanings[token] = 0;
  tokens.margins[token] = NO_MARGIN;
  tokens.misfits[token] = 0;
  if (score > tokens.scores[search.best]) search.best = token;
}

/** Forgets every path, and starts again in the silence at `node`. */
export function restartGraphSearch(search: GraphSearch, node: Int): void {
  turnTokens(search.tokens);
  search.best = search.tokens.first;
  enterSilence(search, node, 0);
  reclaimHistories(search.tokens);
  search.beam = search.settings.beam;
}

/** Whether anything at all may follow a node, as it may a wake phrase or a spotted command. */
export function isOpenEnd(search: GraphSearch, node: Int): boolean {
  return search.listening && (search.spotting ? isFinalNode(search.graph, node) : isOpenNode(search.graph, node));
}

export function repeatCostOf(search: GraphSearch): Score {
  return search.settings.repeatCost - (search.listening ? 0 : search.settings.repeatRelief);
}
