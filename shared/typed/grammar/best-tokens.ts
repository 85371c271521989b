// The best tokens after a step: the paths that have a whole command, and those that may be waiting to go on.
import type { Int, Score } from "../../arithmetic/formats.js";
import { NO_LINK } from "../../listening/links.js";
import { NO_SPEECH_STATE } from "../network/layout.js";
import { isFinalNode } from "./graph.js";
import { type GraphSearch, isOpenEnd } from "./graph-search.js";
import { DEAD, NO_TOKEN, NODE_BITS, nodeOfKey } from "./tokens.js";

/** Each is the best token of its kind, or NO_TOKEN. */
export class BestTokens {
  /** Before any word. */
  lead: Int = 0;
  /** After a whole command that a pause must follow, and after one that anything may follow. */
  closed: Int = 0;
  open: Int = 0;
  /** In a pause within a command. */
  paused: Int = 0;
}

export function scoreOfToken(search: GraphSearch, token: Int): Score {
  return token === NO_TOKEN ? DEAD : search.tokens.scores[token];
}

function better(search: GraphSearch, token: Int, other: Int): Int {
  return scoreOfToken(search, token) > scoreOfToken(search, other) ? token : other;
}

export function findBestTokens(bestTokens: BestTokens, search: GraphSearch): void {
  const tokens = search.tokens;
  bestTokens.lead = NO_TOKEN;
  bestTokens.closed = NO_TOKEN;
  bestTokens.open = NO_TOKEN;
  bestTokens.paused = NO_TOKEN;
  for (let token = tokens.first; token < tokens.end; token++) {
    const node = nodeOfKey(tokens.keys[token]);
    if (search.graph.steps[node] !== NO_SPEECH_STATE || tokens.scores[token] === DEAD) continue;
    if (tokens.histories[token] === NO_LINK) bestTokens.lead = better(search, token, bestTokens.lead);
    else if (!isFinalNode(search.graph, node)) bestTokens.paused = better(search, token, bestTokens.paused);
    else if (tokens.keys[token] >> NODE_BITS !== search.wordCount) continue;
    else if (isOpenEnd(search, node)) bestTokens.open = better(search, token, bestTokens.open);
    else bestTokens.closed = better(search, token, bestTokens.closed);
  }
}
