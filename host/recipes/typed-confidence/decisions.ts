// Listens to a stream, and notes every phrase that the confidence rule weighs, with whether it was what was said.
import { Meter } from "../../../shared/listening/meter.js";
import { popResult, RESULT_FIELDS, Results } from "../../../shared/listening/results.js";
import type { Recognizer } from "../../../shared/recognizer.js";
import { EVIDENCE_KINDS } from "../../../shared/typed/grammar/evidence.js";
import { Phrase } from "../../../shared/typed/grammar/phrase.js";
import { reportCommand } from "../../../shared/typed/grammar/report.js";
import type { Model } from "../../model/model.js";
import { Simulator } from "../../simulator.js";
import { type Meaning, type Utterance, UtteranceReader } from "../../utterances.js";
import type { Stream } from "./streams.js";

export interface Weighed {
  evidence: number[];
  right: boolean;
  /** The index of the span in which it ends, or -1. */
  span: number;
}

/** A wake phrase has words and no intent. */
export function meaningOf({ intent = "", slots = {} }: Meaning): string {
  return JSON.stringify({ intent, slots: Object.entries(slots).sort() });
}

export const WAKING: string = meaningOf({});

/** All the commands of the phrase that the core has just weighed. */
function commandsOf({ typed }: Recognizer, model: Model): Utterance[] {
  const { labels, starts, ends, confidences, end } = typed.acceptance.phrase;
  const phrase = Object.assign(new Phrase(), { labels, starts, ends, confidences, end });
  const results = Object.assign(new Results(), { capacity: 1000, entries: new Int32Array(1000 * RESULT_FIELDS) });
  while (phrase.first < end) reportCommand(phrase, typed.search.graph, results, new Meter(), 0);
  const [reader, result, commands] = [new UtteranceReader(model), new Int32Array(RESULT_FIELDS), [] as Utterance[]];
  while (popResult(results, result)) commands.push(...[reader.read(result) ?? []].flat());
  return commands;
}

export function weighStream(model: Model, { samples, spans }: Stream): Weighed[] {
  const weighed: Weighed[] = [];
  const spanOf = ({ start, end }: Utterance): number =>
    spans.findIndex((span) => span.start < (start + end) / 2 && (start + end) / 2 < span.end);
  let acceptance: Recognizer["typed"]["acceptance"] | undefined;
  let seen = 0;
  const simulator = new Simulator(model, {
    listening: true,
    onStep(recognizer) {
      acceptance ??= recognizer.typed.acceptance;
      if (acceptance.decisions === seen) return;
      seen = acceptance.decisions;
      const commands = commandsOf(recognizer, model);
      const places = commands.map(spanOf);
      const meant = (place: number): string =>
        commands
          .filter((_, at) => places[at] === place)
          .map(meaningOf)
          .join();
      const right = places.every((place) => spans[place]?.meaning === meant(place));
      weighed.push({
        evidence: [...acceptance.rule.evidence.subarray(0, EVIDENCE_KINDS)],
        right,
        span: places.at(-1) ?? -1,
      });
    },
  });
  simulator.push(samples);
  simulator.finish();
  return weighed;
}
