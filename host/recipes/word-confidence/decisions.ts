// Has a model listen to scenes, and keeps the evidence of each word or run that it weighed, with what was really there.
import { UNSURE_CONFIDENCE } from "../../../shared/listening/confidence.js";
import { SECTION_WORD_CONFIDENCE } from "../../../shared/model/sections.js";
import type { Recognizer } from "../../../shared/recognizer.js";
import { RECENT_SOUND, WORD_LENGTH } from "../../../shared/whole-word/search/evidence-kinds.js";
import { unpackSections } from "../../model/container.js";
import { assembleModel, type Model } from "../../model/model.js";
import { Simulator } from "../../simulator.js";
import { confidenceBy } from "../confidence/fit.js";
import type { Backdrop, EventKind, Scene } from "./scenes.js";

/** What the words were taken from: an event, the backdrop between events, or a backdrop that was all there was. */
export type Source = EventKind | "between" | "alone";

export interface Sighting {
  evidence: number[];
  right: boolean;
  source: Source;
  backdrop: Backdrop;
  far: boolean;
}

/** Times are in frames. */
interface Weighed {
  evidence: number[];
  words: number[];
  start: number;
  end: number;
}

/** A longer run takes the place of its beginning. */
function watchRuns({ wholeWord }: Recognizer, weighed: Weighed[]): void {
  const { run, rule } = wholeWord.estimator;
  if (run.end === (weighed.at(-1)?.end ?? 0)) return;
  const words = [run.held[0]];
  while (run.held[3 * words.length - 1] !== run.end) words.push(run.held[3 * words.length]);
  if (words.length > 1) weighed.pop();
  weighed.push({ evidence: [...run.evidence.subarray(0, rule.kinds)], words, start: run.held[1], end: run.end });
}

/** Of several words that are weighed in one step, only the last is seen. */
function watchWords({ wholeWord }: Recognizer, weighed: Weighed[]): void {
  const { rule, index, alone } = wholeWord.estimator;
  const [{ evidence, kinds }, last] = [rule, weighed.at(-1)?.evidence];
  if (evidence[0] === 0 || last?.every((value, kind) => value === evidence[kind])) return;
  const [{ words, starts, ends }, at] = [wholeWord.search.path, Math.max(0, alone < 0 ? index - 1 : index)];
  weighed.push({ evidence: [...evidence.subarray(0, kinds)], words: [words[at]], start: starts[at], end: ends[at] });
}

/** None where it is moot: for a part of a run, and for an embedded command when the model cannot see what surrounds it. */
function label(
  { words, start, end }: Weighed,
  { events }: Scene,
  model: Model,
  verified: boolean,
): [Source, boolean] | undefined {
  const [from, to] = [start, end].map((frame) => (frame * model.frontEnd.hop) / model.frontEnd.rate);
  const shared = (event: { start: number; end: number }): number =>
    Math.min(to, event.end) - Math.max(from, event.start);
  const event = events.find((one) => shared(one) > 0.3 * Math.min(to - from, one.end - one.start));
  if (!event) return [events.length > 0 ? "between" : "alone", false];
  const names = words.map((word) => model.words[word]);
  const said = names.every((name) => event.words.includes(name));
  if (event.kind === "run")
    return names.join() === event.words.join() ? ["run", true] : said ? undefined : ["run", false];
  if (event.kind === "embedded" && said && !verified) return undefined;
  const whole =
    event.words.length > 1 ||
    (names.length === 1 && shared(event) > 0.5 * Math.min(to - from, event.end - event.start));
  return [event.kind, event.kind === "command" && said && whole];
}

/** What it hears depends on `weights`, since the channel is learned only from what is accepted. */
export function listenTo(scenes: Scene[], trained: Model, weights: Int16Array, verified: boolean): Sighting[] {
  const model = assembleModel(
    trained,
    new Map<number, ArrayBufferView>(unpackSections(trained.bytes)).set(SECTION_WORD_CONFIDENCE, weights),
  );
  // The surroundings of a word that has no chance even alone are not gathered.
  const isComplete = ({ evidence }: Weighed): boolean =>
    evidence[WORD_LENGTH] > 0 &&
    (!verified || confidenceBy(weights, evidence.slice().fill(0, RECENT_SOUND)) >= UNSURE_CONFIDENCE);
  return scenes.flatMap((scene) => {
    const weighed: Weighed[] = [];
    const onStep = (recognizer: Recognizer): void => (verified ? watchRuns : watchWords)(recognizer, weighed);
    const simulator = new Simulator(model, { listening: true, onStep });
    simulator.push(scene.samples);
    simulator.finish();
    return weighed.filter(isComplete).flatMap((one) => {
      const [source, right = false] = label(one, scene, model, verified) ?? [];
      return source ? [{ evidence: one.evidence, right, source, backdrop: scene.backdrop, far: scene.far }] : [];
    });
  });
}
