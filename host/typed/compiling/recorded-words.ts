// Commands from a few takes each, in any language and with no training: the phone network's embedding of the takes
// becomes a chain of states, which shared/typed/network/templates.ts scores.
import { LifterError } from "../../../device/errors.js";
import { logLikelihood } from "../../../shared/arithmetic/units.js";
import * as layout from "../../../shared/typed/network/layout.js";
import { DIRECTION_UNIT } from "../../../shared/typed/network/templates.js";
import { resampleAudio } from "../../audio/read.js";
import type { Take } from "../../audio/takes.js";
import type { Sections } from "../../model/container.js";
import type { Model } from "../../model/model.js";
import { Simulator } from "../../simulator.js";
import type { EnglishNetwork } from "../english/network-file.js";
import { firstPhoneState } from "../english/phones.js";
import { packLayer } from "./layer-packing.js";
import { type Direction, mergeTakes, toDirection, warp } from "./templates.js";

export interface RecordedWord {
  name: string;
  states: number[];
  /** About as many as a typed word of its length has. */
  phones: number;
}

type Warn = ((message: string) => void) | undefined;

const FEWEST_TAKES: number = 3;
/** A state scores NATS_A_COSINE * (cosine - evenCosine) more than the best phone. */
const NATS_A_COSINE: number = 12;
/** In fewer dimensions, unlike sounds lie closer together. This was set on Arabic speakers who are not tested on. */
const evenCosine = (dimensions: number): number => 1 - 0.27 * Math.sqrt(dimensions / 64);
const STATES_A_PHONE: number = 2.5;
/** In steps of 30 ms: the longest pause within a command, and the shortest and the longest command. */
const [LONGEST_GAP, FEWEST_STEPS, MOST_STEPS]: number[] = [14, 3, 330];
/** A take that is less like the others of its word than this is probably of something else. */
const STRAY_LIKENESS: number = 0.5;
const ALIKE: number = 0.85;

/** The takes of each command, by its name. */
export function groupTakes(takes: Take[]): Map<string, Take[]> {
  const groups = new Map<string, Take[]>();
  for (const take of takes.filter(({ words }) => words.length > 0)) {
    const name = take.words.join(" ");
    groups.set(name, [...(groups.get(name) ?? []), take]);
  }
  return groups;
}

/** Of the runs of speech with no long gap in them, the one with the most. A click or a breath apart from it is left out. */
function mainSpeech(speaking: boolean[]): number[] {
  const runs: number[][] = [];
  speaking.forEach((speech, step) => {
    if (!speech) return;
    if (step - (runs.at(-1)?.at(-1) ?? -Infinity) > LONGEST_GAP) runs.push([]);
    runs[runs.length - 1].push(step);
  });
  return runs.reduce((most, run) => (run.length > most.length ? run : most), []);
}

/** A function from a take to the direction of each step of its speech. `model` is any that has the network. */
function takeEmbedder(model: Model, pauseStates: number): (take: Take) => Direction[] {
  let [directions, speaking]: [Direction[], boolean[]] = [[], []];
  const simulator = new Simulator(model, {
    onPhones(scores, embedding) {
      directions.push(toDirection(embedding));
      speaking.push(scores.indexOf(Math.max(...scores)) >= pauseStates);
    },
  });
  return ({ audio }) => {
    [directions, speaking] = [[], []];
    simulator.recognize(resampleAudio(audio, model.frontEnd.rate).samples);
    const steps = mainSpeech(speaking);
    return steps.length < FEWEST_STEPS ? [] : directions.slice(steps[0], steps[steps.length - 1] + 1);
  };
}

function chainOf(name: string, takes: Take[], embed: (take: Take) => Direction[], warn: Warn): Direction[] {
  let spoken = takes.flatMap((take) => {
    const steps = embed(take);
    if (steps.length > MOST_STEPS)
      throw new LifterError(take.path, "its speech lasts over 10 s", "Put one command in each take.");
    if (steps.length === 0) warn?.(`${take.path}: no speech was found in it, so it was left out`);
    return steps.length === 0 ? [] : [{ path: take.path, steps }];
  });
  if (spoken.length === 0)
    throw new LifterError(`"${name}"`, "none of its takes has speech", "Check the microphone and record again.");
  if (spoken.length >= FEWEST_TAKES && spoken.length <= 20) {
    const likenesses = spoken.map(
      ({ steps }, index) => warp(mergeTakes(spoken.toSpliced(index, 1).map((other) => other.steps)), steps).likeness,
    );
    const worst = likenesses.indexOf(Math.min(...likenesses));
    if (likenesses[worst] < STRAY_LIKENESS) {
      warn?.(`${spoken[worst].path}: it is unlike the other takes of "${name}", so it was left out`);
      spoken = spoken.toSpliced(worst, 1);
    }
  }
  if (spoken.length < FEWEST_TAKES)
    warn?.(`too few takes of "${name}" (${spoken.length}). Record three to five of each command.`);
  return mergeTakes(spoken.map(({ steps }) => steps));
}

function warnOfAlike(names: string[], chains: Direction[][], warn: Warn): void {
  chains.forEach((chain, index) => {
    const alike = chains
      .slice(0, index)
      .findIndex((other) => Math.min(warp(other, chain).likeness, warp(chain, other).likeness) > ALIKE);
    if (alike >= 0)
      warn?.(`the takes of "${names[alike]}" and "${names[index]}" sound alike. Choose another word for one.`);
  });
}

/** @param listener a model of `network` with any command */
export function recordWords(
  network: EnglishNetwork,
  listener: Model,
  recorded: Map<string, Take[]>,
  warn: Warn,
): { words: RecordedWord[]; sections: Sections } {
  const embed = takeEmbedder(listener, firstPhoneState(network.tying));
  const names = [...recorded.keys()];
  const chains = names.map((name) => chainOf(name, recorded.get(name)!, embed, warn));
  const directions = chains.flat();
  while (directions.length % 4 !== 0) directions.push(directions[0]);
  if (network.states + directions.length > layout.MAX_PHONE_STATES) {
    throw new LifterError(
      "takes",
      "their commands last over six minutes in all",
      "Record fewer, or type some of them.",
    );
  }
  warnOfAlike(names, chains, warn);
  let next = network.states;
  const words = chains.map((chain, index) => ({
    name: names[index],
    states: chain.map(() => next++),
    phones: Math.ceil(chain.length / STATES_A_PHONE),
  }));
  const rows = directions.map((direction) => ({
    weights: Array.from(direction, (value) => (value * logLikelihood(NATS_A_COSINE)) / DIRECTION_UNIT),
    bias: -logLikelihood(NATS_A_COSINE * evenCosine(direction.length)),
  }));
  const layer = packLayer(rows, false);
  const sections = new Map([
    [layout.SECTION_PHONE_SHAPE, network.shape.with(layout.SETTING_TEMPLATE_STATES, rows.length)],
    [layout.SECTION_TEMPLATE_WEIGHTS, Int32Array.from(layer.words)],
    [layout.SECTION_TEMPLATE_FACTORS, Int32Array.from(layer.factors)],
  ]);
  return { words, sections };
}
