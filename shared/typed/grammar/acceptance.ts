// What becomes of a path that has reached the end of a command: it is judged, and if it is believed, it wakes the
// listener or is reported.
import type { Int } from "../../arithmetic/formats.js";
import type { Meter } from "../../listening/meter.js";
import { bindResults, type Results } from "../../listening/results.js";
import { Attention, bindAttention, restartAttention, wakeUp } from "../../listening/wake-state.js";
import type { ModelReader } from "../../model/reader.js";
import type { Arena } from "../../runtime/arena.js";
import { bindVerdict, judgePhrase, Verdict } from "./confidence.js";
import type { Graph } from "./graph.js";
import { type GraphSearch, isOpenEnd, WORDS_BEHIND } from "./graph-search.js";
import { bindPhrase, dropThrough, lastWakeEntry, NO_ENTRY, Phrase, readPhrase, reportCommand } from "./phrase.js";
import { NO_TOKEN, nodeOfKey } from "./tokens.js";

export const NO_CONFIDENCE: Int = -1;
/** Beside a command's words and slots: its intent and end, a waking, a rejection and a sleep. */
const OTHER_RESULTS: Int = 5;

export class Hearing {
  phrase: Phrase = new Phrase();
  verdict: Verdict = new Verdict();
  attention: Attention = new Attention();
  /** While listening, the least confidence that is believed. */
  threshold: Int = 0;
  /** Whether `phrase` has commands left to report, and whether it ever had. */
  reporting: boolean = false;
  reported: boolean = false;
}

export function bindHearing(hearing: Hearing, model: ModelReader, arena: Arena, graph: Graph, results: Results): void {
  bindPhrase(hearing.phrase, arena, WORDS_BEHIND + 2 * (graph.longest + 1));
  bindVerdict(hearing.verdict, model, arena);
  bindAttention(hearing.attention, model);
  bindResults(results, arena, graph.longest + graph.slots + OTHER_RESULTS);
}

export function restartHearing(hearing: Hearing, listening: boolean): void {
  restartAttention(hearing.attention, listening);
  hearing.verdict.talk = 0;
  hearing.reporting = false;
  hearing.reported = false;
}

/** A wake phrase that is all that the model knows is a command like any other. */
function wakeEntry(hearing: Hearing, graph: Graph): Int {
  return hearing.attention.timeout > 0 ? lastWakeEntry(hearing.phrase, graph) : NO_ENTRY;
}

/** Reads a final token's commands into `phrase`, and returns their confidence, or NO_CONFIDENCE if they cannot count. */
export function judgeToken(hearing: Hearing, search: GraphSearch, token: Int): Int {
  const phrase = hearing.phrase;
  if (token === NO_TOKEN || !readPhrase(phrase, search.tokens, token, search.frame)) return NO_CONFIDENCE;
  const wake = wakeEntry(hearing, search.graph);
  if (hearing.attention.asleep && wake === NO_ENTRY) return NO_CONFIDENCE;
  // Asleep, the wake phrase and a command that follows at once vouch for each other. Awake, it has had its say.
  if (!hearing.attention.asleep && wake !== NO_ENTRY && wake < phrase.end - 1) dropThrough(phrase, wake);
  return judgePhrase(hearing.verdict, phrase, search.graph, isOpenEnd(search, nodeOfKey(search.tokens.keys[token])));
}

/** Acts on the phrase that judgeToken has just read. */
export function acceptPhrase(hearing: Hearing, search: GraphSearch, results: Results, confidence: Int): void {
  const phrase = hearing.phrase;
  const wake = wakeEntry(hearing, search.graph);
  if (wake !== NO_ENTRY) {
    if (search.listening)
      wakeUp(hearing.attention, results, phrase.starts[phrase.first], phrase.starts[wake], confidence);
    dropThrough(phrase, wake);
  }
  hearing.attention.lastHeard = phrase.starts[phrase.end - 1];
  hearing.reporting = phrase.first < phrase.end;
  hearing.reported = hearing.reported || hearing.reporting;
}

/** Reports one more command, if there is one. */
export function reportNext(hearing: Hearing, graph: Graph, results: Results, meter: Meter): void {
  if (!hearing.reporting) return;
  reportCommand(hearing.phrase, graph, results, meter);
  hearing.reporting = hearing.phrase.first < hearing.phrase.end;
}
