// The words that ended nearly as well as the best one.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { INACTIVE, type Trellis } from "./trellis.js";
import { pauseNode } from "./word-graph.js";

/** The best Score with which the input could end in `word`, in any set. */
function endingScore(trellis: Trellis, word: Int): Score {
  let best = INACTIVE;
  for (let lane = trellis.positions - 1; lane < trellis.lanes; lane += trellis.positions) {
    const pause = lane * trellis.graph.nodes + pauseNode(trellis.graph, word);
    best = maximum(best, maximum(trellis.scores[pause - 1], trellis.scores[pause]));
  }
  return best;
}

/** How far `word` ends ahead of every other. */
export function leadOverRivals(trellis: Trellis, word: Int): Score {
  let rival = INACTIVE;
  for (let other = 0; other < trellis.graph.words; other++) {
    if (other !== word) rival = maximum(rival, endingScore(trellis, other));
  }
  return endingScore(trellis, word) - rival;
}

export function allowAllWords(trellis: Trellis): void {
  for (let word = 0; word < trellis.graph.words; word++) trellis.allowed[word] = 1;
}

/** Lets only the `count` words that end best be entered, and fewer if fewer have ended. */
export function allowBestWords(trellis: Trellis, count: Int): void {
  for (let word = 0; word < trellis.graph.words; word++) trellis.allowed[word] = 0;
  for (let place = 0; place < count; place++) {
    let best = INACTIVE;
    let chosen = -1;
    for (let word = 0; word < trellis.graph.words; word++) {
      const score = trellis.allowed[word] === 0 ? endingScore(trellis, word) : INACTIVE;
      if (score <= best) continue;
      best = score;
      chosen = word;
    }
    if (chosen >= 0) trellis.allowed[chosen] = 1;
  }
}
