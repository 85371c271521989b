// Rounds trained models into the sections that the decoder reads.
import { SCORE_SHIFT, SCALE_UNIT } from "../../shared/arithmetic/formats.js";
import * as section from "../../shared/model/sections.js";
import { STAGE_NOVO, STAGE_PROJECTION, STAGE_SMOOTHING, STAGE_STATE_WIENER } from "../../shared/model/stages.js";
import { NOVO_SETS } from "../../shared/whole-word/adaptation/novo.js";
import { SETTING_GAUSSIANS, SETTING_STATES, SILENCE_STATE } from "../../shared/whole-word/scoring/gaussians.js";
import {
  SETTING_ENDPOINT_FRAMES,
  SETTING_FRAME_BUDGET,
  SETTING_HISTORY_BITS,
  SETTING_WORD_DEADLINE,
} from "../../shared/whole-word/search/search.js";
import {
  SETTING_BEAM,
  SETTING_BIGRAM,
  SETTING_NODES,
  SETTING_WORDS,
} from "../../shared/whole-word/trellis/word-graph.js";
import { type Sections, settingsSection, toFixed16 } from "../model/container.js";
import type { Grammar } from "./grammar.js";
import { clampTo, firstGaussians, type Hmm } from "./hmm.js";

/** The work allowed in a frame for a model of up to SMALL_MODEL Gaussians. A larger one gets more in proportion. */
const FRAME_BUDGET: number = 172_000;
const SMALL_MODEL: number = 280;

/** A board with less room than this for its model has little RAM too, and gets a shorter history. */
const SMALL_BOARD_BYTES: number = 30_000;
/** A command of about a second, which must fit in half the history with its pauses. */
const LONG_WORD_STATES: number = 20;
/** In nats. Phrases that begin alike are learned apart, and the right one must live until they differ. */
const [BEAM, PHRASE_BEAM]: number[] = [70, 200];

export const toScores = (nats: ArrayLike<number>): Int16Array => toFixed16(nats.length, SCORE_SHIFT, (i) => nats[i]);

export function acousticSections({ mixtures, dimensions, width }: Hmm): Sections {
  const gaussians = mixtures.flat();
  const means = new Int16Array(gaussians.length * width);
  const scales = new Uint8Array(gaussians.length * width);
  const peaks = gaussians.map(({ weight, mean, variance }, index) => {
    means.set(
      toFixed16(dimensions, 0, (i) => mean[i]),
      index * width,
    );
    const own = variance.map((value) => clampTo(Math.round(SCALE_UNIT / Math.sqrt(value)), 1, 255));
    scales.set(own, index * width);
    return own.reduce((sum, scale) => sum + Math.log(scale), Math.log(weight));
  });
  return new Map<number, ArrayBufferView>([
    [
      section.SECTION_ACOUSTICS,
      settingsSection({ [SETTING_STATES]: mixtures.length, [SETTING_GAUSSIANS]: gaussians.length }),
    ],
    [section.SECTION_STATE_GAUSSIANS, Int16Array.from(firstGaussians(mixtures))],
    [section.SECTION_MEANS, means],
    [section.SECTION_SCALES, scales],
    [section.SECTION_PEAK_SCORES, toScores(peaks)],
  ]);
}

export function wordGraphSections({ words }: Hmm, grammar: Grammar, hasPhrasePauses: boolean = false): Sections {
  const nodeStates = [SILENCE_STATE];
  const transitions = [0, 0];
  const firstNodes = [1];
  for (const { states, stay } of words) {
    nodeStates.push(...states, SILENCE_STATE);
    transitions.push(...stay.flatMap((p) => [Math.log(p), Math.log(1 - p)]), 0, 0);
    firstNodes.push(nodeStates.length);
  }
  const rows = (grammar.bigram ? grammar.rows : grammar.rows.slice(0, 2)).flatMap((row) => [...row]);
  const settings = {
    [SETTING_WORDS]: words.length,
    [SETTING_NODES]: nodeStates.length,
    [SETTING_BIGRAM]: Number(grammar.bigram),
    // The beam must let in the least likely word.
    [SETTING_BEAM]: ((hasPhrasePauses ? PHRASE_BEAM : BEAM) - rows.reduce((a, b) => Math.min(a, b))) * 2 ** SCORE_SHIFT,
  };
  return new Map<number, ArrayBufferView>([
    [section.SECTION_WORD_GRAPH, settingsSection(settings)],
    [section.SECTION_WORD_NAMES, new TextEncoder().encode(words.map(({ name }) => `${name}\0`).join(""))],
    [section.SECTION_WORD_NODES, Int16Array.from(firstNodes)],
    [section.SECTION_NODE_STATES, Int16Array.from(nodeStates)],
    [section.SECTION_TRANSITIONS, toScores(transitions)],
    [section.SECTION_GRAMMAR, toScores(rows)],
  ]);
}

/** Sentences and phrases need a longer memory than words. Sentences also need a longer pause to end them. */
export function scheduleSection(stages: number, hmm: Hmm, sentences: boolean, maxBytes: number = Infinity): Int32Array {
  const load =
    (stages & STAGE_NOVO ? NOVO_SETS : stages & (STAGE_STATE_WIENER | STAGE_PROJECTION | STAGE_SMOOTHING) ? 3 : 1) *
    hmm.mixtures.flat().length;
  const hasLongWords = hmm.words.some(({ states }) => states.length >= LONG_WORD_STATES);
  const [historyBits, smallHistoryBits] = sentences ? [10, 8] : hasLongWords ? [9, 8] : [8, 7];
  return settingsSection({
    [SETTING_HISTORY_BITS]: maxBytes < SMALL_BOARD_BYTES ? smallHistoryBits : historyBits,
    [SETTING_FRAME_BUDGET]: FRAME_BUDGET * Math.max(1, load / SMALL_MODEL),
    [SETTING_ENDPOINT_FRAMES]: sentences ? 60 : 15,
    [SETTING_WORD_DEADLINE]: sentences ? 0 : 26,
  });
}
