// What becomes of a path that has reached the end of a command: it gets a confidence, and if it is accepted, it wakes
// the listener or is reported.
import type { Int } from "../../arithmetic/formats.js";
import type { Meter } from "../../listening/meter.js";
import { bindResults, type Results } from "../../listening/results.js";
import { WakeState, bindWakeState, restartWakeState, wakeUp } from "../../listening/wake-state.js";
import type { ModelReader } from "../../model/reader.js";
import type { Arena } from "../../runtime/arena.js";
import { bindPhraseRule, phraseConfidence, PhraseRule } from "./confidence.js";
import type { Graph } from "./graph.js";
import { type GraphSearch, isOpenEnd, WORDS_BEHIND } from "./graph-search.js";
import { bindPhrase, dropThrough, lastWakeEntry, NO_ENTRY, Phrase, readPhrase, reportCommand } from "./phrase.js";
import { NO_TOKEN, nodeOfKey } from "./tokens.js";

export const NO_CONFIDENCE: Int = -1;
/** Beside a command's words and slots: its intent and end, a waking, a rejection and a sleep. */
const OTHER_RESULTS: Int = 5;

export class Acceptance {
  phrase: Phrase = new Phrase();
  rule: PhraseRule = new PhraseRule();
  wakeState: WakeState = new WakeState();
  /** While listening, the least confidence that is accepted. */
  threshold: Int = 0;
  /** Whether `phrase` has commands left to report, and whether it ever had. */
  reporting: boolean = false;
  reported: boolean = false;
}

export function bindAcceptance(
  acceptance: Acceptance,
  model: ModelReader,
  arena: Arena,
  graph: Graph,
  results: Results,
): void {
  bindPhrase(acceptance.phrase, arena, WORDS_BEHIND + 2 * (graph.longest + 1));
  bindPhraseRule(acceptance.rule, model, arena);
  bindWakeState(acceptance.wakeState, model);
  bindResults(results, arena, graph.longest + graph.slots + OTHER_RESULTS);
}

export function restartAcceptance(acceptance: Acceptance, listening: boolean): void {
  restartWakeState(acceptance.wakeState, listening);
  acceptance.rule.talk = 0;
  acceptance.reporting = false;
  acceptance.reported = false;
}

/** A wake phrase that is all that the model knows is a command like any other. */
function wakeEntry(acceptance: Acceptance, graph: Graph): Int {
  return acceptance.wakeState.timeout > 0 ? lastWakeEntry(acceptance.phrase, graph) : NO_ENTRY;
}

/**
 * Reads a final token's commands into `phrase`, and returns their confidence, or NO_CONFIDENCE if they cannot count.
 */
export function tokenConfidence(acceptance: Acceptance, search: GraphSearch, token: Int): Int {
  const phrase = acceptance.phrase;
  if (token === NO_TOKEN || !readPhrase(phrase, search.tokens, token, search.frame)) return NO_CONFIDENCE;
  const wake = wakeEntry(acceptance, search.graph);
  if (acceptance.wakeState.asleep && wake === NO_ENTRY) return NO_CONFIDENCE;
  // Asleep, the wake phrase and a command that follows at once vouch for each other. Awake, it has had its say.
  if (!acceptance.wakeState.asleep && wake !== NO_ENTRY && wake < phrase.end - 1) dropThrough(phrase, wake);
  return phraseConfidence(
    acceptance.rule,
    phrase,
    search.graph,
    isOpenEnd(search, nodeOfKey(search.tokens.keys[token])),
  );
}

/** Acts on the phrase that tokenConfidence has just read. */
export function acceptPhrase(acceptance: Acceptance, search: GraphSearch, results: Results, confidence: Int): void {
  const phrase = acceptance.phrase;
  const wake = wakeEntry(acceptance, search.graph);
  if (wake !== NO_ENTRY) {
    if (search.listening)
      wakeUp(acceptance.wakeState, results, phrase.starts[phrase.first], phrase.starts[wake], confidence);
    dropThrough(phrase, wake);
  }
  acceptance.wakeState.lastHeard = phrase.starts[phrase.end - 1];
  acceptance.reporting = phrase.first < phrase.end;
  acceptance.reported = acceptance.reported || acceptance.reporting;
}

/** Reports one more command, if there is one. */
export function reportNext(acceptance: Acceptance, graph: Graph, results: Results, meter: Meter): void {
  if (!acceptance.reporting) return;
  reportCommand(acceptance.phrase, graph, results, meter);
  acceptance.reporting = acceptance.phrase.first < acceptance.phrase.end;
}
