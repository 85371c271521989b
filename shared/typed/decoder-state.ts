// The typed decoder's record, and how its search starts afresh.
import type { Int } from "../arithmetic/formats.js";
import { Endpointer, restartEndpointer } from "../listening/endpointer.js";
import { Acceptance, NO_CONFIDENCE } from "./grammar/acceptance.js";
import { BestTokens } from "./grammar/best-tokens.js";
import { GraphSearch, restartGraphSearch } from "./grammar/search-state.js";
import { PhoneScorer } from "./network/phone-scorer.js";

export class TypedDecoder {
  scorer: PhoneScorer = new PhoneScorer();
  search: GraphSearch = new GraphSearch();
  bestTokens: BestTokens = new BestTokens();
  endpointer: Endpointer = new Endpointer();
  acceptance: Acceptance = new Acceptance();
  /** While the button is down: whether the candidate has been weighed in the present pause. */
  weighed: boolean = false;
  inputEnded: boolean = false;
  /** Whether the last frame brought new scores. */
  scored: boolean = false;
  /** Whether any step of a recording was more like a phone than like silence. */
  heardPhone: boolean = false;
  /** One more than CLOSING_STEPS once the last decision is in. */
  closingSteps: Int = 0;
}

export function leadNode(decoder: TypedDecoder): Int {
  return decoder.acceptance.wakeState.asleep ? decoder.search.graph.asleepNode : decoder.search.graph.awakeNode;
}

export function startAgain(decoder: TypedDecoder): void {
  restartGraphSearch(decoder.search, leadNode(decoder));
  restartEndpointer(decoder.endpointer, decoder.search.frame);
  decoder.acceptance.confidence = NO_CONFIDENCE;
  decoder.weighed = false;
}
