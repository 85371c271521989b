// Scores the states of recorded words. Each state is a direction in the network's embedding, and scores by its cosine
// with the step's. The model has folded the cosine's weight, and the cosine that is as good as the best phone, into the rows.
import type { Int } from "../../arithmetic/formats.js";
import { maximum, squareRoot } from "../../arithmetic/integers.js";
import { divide, dot16, NO_BYTES, NO_INT16 } from "../../arithmetic/primitives.js";
import { type ModelReader, readSetting, requireOfModel } from "../../model/reader.js";
import { type Arena, takeBytes, takeInt16 } from "../../runtime/arena.js";
import { bindLayers, GREATEST_SIGNED, Layers, scoringLayer } from "./layers.js";
import { MAX_PHONE_STATES, SECTION_PHONE_SHAPE, SECTION_TEMPLATE_WEIGHTS, SETTING_TEMPLATE_STATES } from "./layout.js";

/** The length of a direction. */
export const DIRECTION_UNIT: Int = GREATEST_SIGNED;
/** Rows are scored this many at a time, and only when the search asks for one. */
const GROUP_ROWS: Int = 4;

export class Templates {
  states: Int = 0;
  width: Int = 0;
  layers: Layers = new Layers();
  direction: Int16Array = NO_INT16;
  scores: Int16Array = NO_INT16;
  /** Per group of rows: whether it has been scored in this step. */
  scored: Uint8Array = NO_BYTES;
}

export function bindTemplates(templates: Templates, model: ModelReader, arena: Arena, width: Int): void {
  const states = readSetting(model, SECTION_PHONE_SHAPE, SETTING_TEMPLATE_STATES, 0, MAX_PHONE_STATES);
  requireOfModel(model, (states & (GROUP_ROWS - 1)) === 0);
  templates.states = states;
  templates.width = width;
  if (states === 0) return;
  bindLayers(templates.layers, model, arena, SECTION_TEMPLATE_WEIGHTS, states * width, states, GROUP_ROWS);
  templates.direction = takeInt16(arena, width);
  templates.scores = takeInt16(arena, states);
  templates.scored = takeBytes(arena, states >> 2);
}

export function observeTemplates(templates: Templates, embedding: Int16Array): void {
  if (templates.states === 0) return;
  const length = maximum(1, squareRoot(dot16(embedding, 0, embedding, 0, templates.width)));
  for (let i = 0; i < templates.width; i++) templates.direction[i] = divide(DIRECTION_UNIT * embedding[i], length);
  for (let group = 0; group < templates.states >> 2; group++) templates.scored[group] = 0;
}

export function scoreTemplate(templates: Templates, state: Int): Int {
  const group = state >> 2;
  if (templates.scored[group] === 0) {
    templates.scored[group] = 1;
    templates.layers.nextRow = GROUP_ROWS * group;
    templates.layers.nextWord = group * templates.width;
    scoringLayer(
      templates.layers,
      templates.direction,
      templates.width,
      templates.scores,
      GROUP_ROWS * group,
      GROUP_ROWS,
    );
  }
  return templates.scores[state];
}
