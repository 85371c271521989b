// The sections that make a grammar a model.
import { LifterError } from "../../../device/errors.js";
import { logLikelihood } from "../../../shared/arithmetic/units.js";
import { EVIDENCE_ONE } from "../../../shared/listening/confidence.js";
import { SECTION_WORD_NAMES } from "../../../shared/model/sections.js";
import * as graph from "../../../shared/typed/grammar/graph.js";
import * as search from "../../../shared/typed/grammar/settings.js";
import { type Sections, settingsSection } from "../../model/container.js";
import { TooLargeError } from "../commands/acceptor.js";
import { withCommas } from "../commands/limits.js";
import { firstPhoneState, type Tying } from "../english/phones.js";
import type { Grammar, GrammarLabel } from "./grammar.js";
import { type GraphSteps, toGraphSteps } from "./graph-steps.js";
import { toPhoneGraph } from "./phone-graph.js";
import { talkTargets } from "./talk-targets.js";

const MOST_STATES: number = 1_000_000;

/** Costs are in nats and pauses in frames. shared/typed/grammar/settings.ts says what each is for. */
export const SEARCH: Record<string, number> = {
  beam: 18,
  tokens: 192,
  skip: 0.5,
  /** People say a word or two more slowly than a sentence. */
  slowSkip: 2,
  phone: 4,
  word: 0.5,
  repeat: 10,
  /** Only commands of a word or two come in runs, as digits do. */
  repeatRelief: 6,
  filler: 4,
  mismatch: 12,
  nothing: 15,
  talk: 8,
  shortPause: 30,
  longPause: 90,
};
/** The networks of format 2 have one state for a pause. The core's default weights were fitted to them with these costs. */
const COSTS_OF_FORMAT_2: Record<string, number> = { phone: 6, word: 1, repeat: 12, talk: 16 };
/** A graph of this many steps has so many beginnings that it gets twice the tokens. */
const LARGE_GRAPH: number = 20_000;

const MOST_SLOW_WORDS: number = 2;

function searchSection(steps: number, longest: number, tying: Tying): Int32Array {
  const costs = firstPhoneState(tying) > 1 ? SEARCH : { ...SEARCH, ...COSTS_OF_FORMAT_2 };
  return settingsSection({
    [search.SETTING_SEARCH_BEAM]: logLikelihood(costs.beam),
    [search.SETTING_SEARCH_TOKENS]: Math.max(16, Math.min(2 * steps, costs.tokens * (steps < LARGE_GRAPH ? 1 : 2))),
    [search.SETTING_SKIP_COST]: logLikelihood(longest > MOST_SLOW_WORDS ? costs.skip : costs.slowSkip),
    [search.SETTING_PHONE_COST]: logLikelihood(costs.phone),
    [search.SETTING_WORD_COST]: logLikelihood(costs.word),
    [search.SETTING_REPEAT_COST]: logLikelihood(costs.repeat),
    [search.SETTING_REPEAT_RELIEF]: logLikelihood(longest > MOST_SLOW_WORDS ? 0 : costs.repeatRelief),
    [search.SETTING_FILLER_COST]: logLikelihood(costs.filler),
    [search.SETTING_MISMATCH_COST]: logLikelihood(costs.mismatch),
    [search.SETTING_NOTHING_COST]: logLikelihood(costs.nothing),
    [search.SETTING_TALK_COST]: logLikelihood(costs.talk),
    [search.SETTING_SHORT_PAUSE]: costs.shortPause,
    [search.SETTING_LONG_PAUSE]: costs.longPause,
  });
}

function refuseBeyond(name: string, count: number, most: number, what: string): void {
  if (count <= most) return;
  throw new LifterError(
    name,
    `it has more than the limit of ${withCommas(most)} ${what}`,
    "Split it, or shorten its lists.",
  );
}

function stepsOf(grammar: Grammar, tying: Tying, name: string): GraphSteps {
  try {
    return toGraphSteps(toPhoneGraph(grammar.parts, grammar.labels, tying, MOST_STATES));
  } catch (error) {
    if (error instanceof TooLargeError) refuseBeyond(name, Infinity, MOST_STATES, "states of phones");
    throw error;
  }
}

function traitsOf({ phones, rivalCost = 0, recording, complete }: GrammarLabel): number {
  const flags = (recording ? graph.TRAIT_RECORDED : 0) | (complete ? graph.TRAIT_COMPLETE : 0);
  return Math.min(phones, graph.MAX_WORD_PHONES) | (rivalCost > 0 ? graph.TRAIT_RIVAL : 0) | flags;
}

/** @param name what an error calls the commands */
export function commandSections(grammar: Grammar, tying: Tying, name: string): Sections {
  const { labels, longest } = grammar;
  const marks = labels.flatMap((label) => label.marks);
  refuseBeyond(name, Math.max(labels.length, marks.length), graph.MAX_LABELS, "words and slot values");
  refuseBeyond(name, longest, graph.MAX_COMMAND_WORDS, "words in one command");
  refuseBeyond(name, grammar.slots.length, graph.MAX_SLOTS, "slots");
  const { steps, awakeNode, asleepNode } = stepsOf(grammar, tying, name);
  refuseBeyond(name, steps.length, graph.MAX_GRAPH_STEPS, "steps in its graph");
  let marksBefore = 0;
  const fields = labels.flatMap((label) => [
    label.name,
    traitsOf(label),
    (marksBefore += label.marks.length) - label.marks.length,
  ]);
  const words = grammar.words.all;
  const settings = settingsSection({
    [graph.SETTING_COMMAND_WORDS]: words.length,
    [graph.SETTING_COMMAND_INTENTS]: grammar.intents.all.length,
    [graph.SETTING_COMMAND_SLOTS]: grammar.slots.length,
    [graph.SETTING_LONGEST_COMMAND]: longest,
    [graph.SETTING_AWAKE_NODE]: awakeNode,
    [graph.SETTING_ASLEEP_NODE]: asleepNode,
    [graph.SETTING_TALK_TARGETS]: (EVIDENCE_ONE * talkTargets(grammar)) / 2,
  });
  return new Map<number, ArrayBufferView>([
    [SECTION_WORD_NAMES, new TextEncoder().encode(words.map((word) => `${word}\0`).join(""))],
    [graph.SECTION_COMMANDS, settings],
    [graph.SECTION_COMMAND_GRAPH, steps],
    [graph.SECTION_COMMAND_LABELS, Int16Array.from([...fields, 0, 0, marks.length])],
    [graph.SECTION_COMMAND_MARKS, Int32Array.from(marks.flatMap(({ slot, amount }) => [slot, amount]))],
    [graph.SECTION_COMMAND_SEARCH, searchSection(steps.length, longest, tying)],
  ]);
}
