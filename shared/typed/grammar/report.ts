// Puts a phrase's commands into the results.
import type { Int } from "../../arithmetic/formats.js";
import { minimum } from "../../arithmetic/integers.js";
import { wrapAdd } from "../../arithmetic/primitives.js";
import type { Meter } from "../../listening/meter.js";
import {
  addResult,
  REASON_DISABLED,
  RESULT_END,
  RESULT_FIELDS,
  RESULT_GUESSED_INTENT,
  RESULT_GUESSED_SLOT,
  RESULT_GUESSED_WORD,
  RESULT_INTENT,
  RESULT_REASON,
  RESULT_REJECTED,
  RESULT_SLOT,
  RESULT_WAKE_PHRASE,
  type Results,
} from "../../listening/results.js";
import { SET_COMMANDS, SET_VALUES } from "../../listening/switches.js";
import { isOff, type WakeState } from "../../listening/wake-state.js";
import { type Graph, LABEL_FIRST_MARK, LABEL_NAME, labelField, wakePhraseOfName } from "./graph.js";
import { isIntentEntry, isUnnamed, type Phrase } from "./phrase.js";

/** The entry that closes the first command that is left. */
function firstEnding(phrase: Phrase, graph: Graph): Int {
  let last = phrase.first;
  while (last < phrase.end - 1 && !isIntentEntry(phrase, graph, last)) last++;
  return last;
}

/** Adds an entry's marks to the slots that lie in the results from `firstSlot` on. */
function addMarks(phrase: Phrase, graph: Graph, entry: Int, results: Results, firstSlot: Int, kind: Int): void {
  const end = labelField(graph, phrase.labels[entry] + 1, LABEL_FIRST_MARK);
  for (let mark = labelField(graph, phrase.labels[entry], LABEL_FIRST_MARK); mark < end; mark++) {
    const slot = graph.marks[2 * mark];
    let at = firstSlot * RESULT_FIELDS;
    while (at < results.count * RESULT_FIELDS && results.entries[at + 1] !== slot) at += RESULT_FIELDS;
    if (at === results.count * RESULT_FIELDS) {
      addResult(results, kind, slot, graph.marks[2 * mark + 1], phrase.confidences[entry]);
    } else {
      results.entries[at + 2] = wrapAdd(results.entries[at + 2], graph.marks[2 * mark + 1]);
      results.entries[at + 3] = minimum(results.entries[at + 3], phrase.confidences[entry]);
    }
  }
}

function reportMeaning(phrase: Phrase, graph: Graph, results: Results, last: Int, guessed: boolean): void {
  const firstSlot = results.count;
  for (let entry = phrase.first; entry <= last; entry++)
    addMarks(phrase, graph, entry, results, firstSlot, guessed ? RESULT_GUESSED_SLOT : RESULT_SLOT);
  const intent = labelField(graph, phrase.labels[last], LABEL_NAME);
  if (intent >= 0 && isIntentEntry(phrase, graph, last))
    addResult(results, guessed ? RESULT_GUESSED_INTENT : RESULT_INTENT, intent, 0, 0);
}

/** Reports the first command as the guess of a rejection. Returns whether the app has switched any of it off. */
export function reportGuess(phrase: Phrase, graph: Graph, results: Results, wakeState: WakeState): boolean {
  const first = results.count;
  while (isUnnamed(phrase, graph, firstEnding(phrase, graph)) && firstEnding(phrase, graph) < phrase.end - 1)
    phrase.first = firstEnding(phrase, graph) + 1;
  const last = firstEnding(phrase, graph);
  for (let entry = phrase.first; entry < last; entry++) {
    if (!isUnnamed(phrase, graph, entry))
      addResult(results, RESULT_GUESSED_WORD, labelField(graph, phrase.labels[entry], LABEL_NAME), 0, 0);
  }
  reportMeaning(phrase, graph, results, last, true);
  for (let at = first * RESULT_FIELDS; at < results.count * RESULT_FIELDS; at += RESULT_FIELDS) {
    const kind = results.entries[at];
    const name = results.entries[at + 1];
    if (kind === RESULT_GUESSED_INTENT && isOff(wakeState, SET_COMMANDS, name)) return true;
    if (kind === RESULT_GUESSED_SLOT && isOff(wakeState, SET_VALUES + name, results.entries[at + 2])) return true;
  }
  return false;
}

/** Rejects the first command that is left, and drops it, if it is switched off. Returns whether it was. */
export function rejectIfOff(
  phrase: Phrase,
  graph: Graph,
  results: Results,
  meter: Meter,
  wakeState: WakeState,
): boolean {
  const count = results.count;
  if (!reportGuess(phrase, graph, results, wakeState)) {
    results.count = count;
    return false;
  }
  const last = firstEnding(phrase, graph);
  addResult(results, RESULT_REASON, REASON_DISABLED, 0, 0);
  addResult(results, RESULT_REJECTED, phrase.starts[phrase.first], phrase.starts[last], phrase.confidence);
  meter.rejected = wrapAdd(meter.rejected, 1);
  phrase.first = last + 1;
  return true;
}

/** Reports the first command that is left, and drops it. `doubt` is a REASON_, or 0. */
export function reportCommand(phrase: Phrase, graph: Graph, results: Results, meter: Meter, doubt: Int): void {
  const last = firstEnding(phrase, graph);
  let words = 0;
  let start = 0;
  let end = 0;
  for (let entry = phrase.first; entry < last; entry++) {
    if (isUnnamed(phrase, graph, entry)) continue;
    if (words === 0) start = phrase.starts[entry];
    end = phrase.ends[entry];
    addResult(
      results,
      labelField(graph, phrase.labels[entry], LABEL_NAME),
      phrase.starts[entry],
      end,
      phrase.confidence,
    );
    words++;
  }
  if (words > 0) {
    const wakePhrase = wakePhraseOfName(labelField(graph, phrase.labels[last], LABEL_NAME));
    if (wakePhrase > 0) addResult(results, RESULT_WAKE_PHRASE, wakePhrase, 0, 0);
    reportMeaning(phrase, graph, results, last, false);
    if (doubt !== 0) addResult(results, RESULT_REASON, doubt, 0, 0);
    addResult(results, RESULT_END, start, end, phrase.confidence);
    meter.utterances = wrapAdd(meter.utterances, 1);
  }
  phrase.first = last + 1;
}
