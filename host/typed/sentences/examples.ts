// Sentences that a model accepts, chosen to show its breadth.
import { mixSeeds } from "../../../sim/mixing.js";
import type { Model } from "../../model/parse.js";
import { ModelGraph, type Sentence, type Step } from "./model-graph.js";

const TRIES_EACH: number = 4;

/** A shortest sentence of each intent, in the intents' order. */
function shortest(graph: ModelGraph): Step[][] {
  const byIntent: Step[][] = [];
  const paths = new Map<number, Step[]>([[graph.start[0], []]]);
  for (const [place, path] of paths) {
    for (const step of graph.stepsFrom([place])) {
      if (step.word === undefined && graph.nameOf(step.label) >= 0)
        byIntent[graph.nameOf(step.label)] ??= [...path, step];
      for (const next of step.places) if (!paths.has(next)) paths.set(next, [...path, step]);
    }
  }
  return byIntent.filter(Boolean);
}

/** Every path, depth first, with each state's steps in the order that `arrange` gives. */
function* walk(
  graph: ModelGraph,
  arrange: (steps: Step[]) => Step[],
  dead: Set<string>,
  path: Step[] = [],
): Generator<Step[]> {
  const places = path.at(-1)?.places ?? graph.start;
  if (dead.has(places.join())) return;
  let isDead = true;
  for (const step of arrange(graph.stepsFrom(places))) {
    for (const whole of step.word === undefined ? [[...path, step]] : walk(graph, arrange, dead, [...path, step])) {
      isDead = false;
      yield whole;
    }
  }
  if (isDead) dead.add(places.join());
}

/**
 * Up to `count` sentences that a model from `compile` accepts: one of each intent first, and then others, always the
 * same. If there are no more than that, it is all of them.
 */
export function exampleSentences(model: Model, count: number = 20): Sentence[] {
  if (model.kind !== "typed" || count === 0) return [];
  const graph = new ModelGraph(model);
  const found = new Map<string, Sentence>();
  const add = (path: Step[] | undefined): void => {
    const sentence = path && graph.sentenceOf(path);
    if (sentence && !found.has(sentence.text)) found.set(sentence.text, sentence);
  };
  const firsts = shortest(graph);
  const taken = Math.min(count, firsts.length);
  for (let at = 0; at < taken; at++) add(firsts[Math.floor((at * firsts.length) / taken)]);
  const dead = new Set<string>();
  let draws = 0;
  const rotate = (steps: Step[]): Step[] => {
    const first = (mixSeeds(draws++) >>> 0) % steps.length;
    return [...steps.slice(first), ...steps.slice(0, first)];
  };
  for (let tries = 0; tries < TRIES_EACH * count && found.size < count; tries++) {
    add(walk(graph, rotate, dead).next().value as Step[] | undefined);
  }
  for (const path of walk(graph, (steps) => steps, dead)) {
    if (found.size >= count) break;
    add(path);
  }
  return [...found.values()];
}
