// Turns a float network into the file that is bundled.
import { SCORE_SHIFT } from "../../../shared/arithmetic/formats.js";
import { GREATEST_RECTIFIED, GREATEST_SIGNED } from "../../../shared/typed/network/layers.js";
import * as layout from "../../../shared/typed/network/layout.js";
import { settingsSection } from "../../model/container.js";
import { untrainedSections } from "../../model/feature-model.js";
import { assembleModel, type Model } from "../../model/model.js";
import { type PackedLayer, packLayer } from "../../typed/compiling/layer-packing.js";
import { ENGLISH_FRONT_END, biphoneIndex, PHONES, SILENCE, type Tying } from "../../typed/english/phones.js";
import { INPUT_UNIT } from "./inputs.js";
import { BACKGROUND_TALK, FIRST_PHONE_STATE } from "./labels.js";
import type { Matrix } from "./matrix.js";
import type { FloatNetwork, Parameter } from "./network.js";

/** A Score is the log posterior less this much of the log prior. */
const PRIOR_WEIGHT: number = 0.8;
export const SILENCE_BONUS: number = 2;
/** In the file, talk in the background scores this much less than in training, or it would take a far command's soft words. */
export const TALK_PENALTY: number = 0.3;
/** Beyond the largest activation of the batch. */
const HEADROOM: number = 1.1;

/** What is added to each state's log posterior to make its score, given how often each was a target. */
export function priorOffsets(counts: Float32Array): Float32Array {
  const usual = counts.reduce((sum, count) => sum + count) / counts.length;
  const offsetOf = (count: number): number => -PRIOR_WEIGHT * Math.log(count / usual + 0.01);
  return counts
    .map(offsetOf)
    .fill(SILENCE_BONUS + offsetOf(counts[SILENCE] + counts[BACKGROUND_TALK]), 0, FIRST_PHONE_STATE);
}

function unitOf(activations: Matrix[], greatest: number): number {
  const peaks = activations.map(({ values }) => values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 1));
  return greatest / (HEADROOM * Math.max(...peaks));
}

/** @param units the integers that stand for 1 in its input, and in its output */
function quantise(
  { weights }: Parameter,
  biases: Float32Array | undefined,
  units: number[],
  rectifiedInput: boolean,
): PackedLayer {
  const rows = Array.from({ length: weights.columns }, (_, output) => ({
    weights: Array.from(
      { length: weights.rows },
      (_, input) => (weights.values[input * weights.columns + output] * units[1]) / units[0],
    ),
    bias: (biases?.[output] ?? 0) * units[1],
  }));
  return packLayer(rows, rectifiedInput);
}

function firstStates(tying: Tying, states: number): Int16Array {
  const halves = PHONES.slice(1).flatMap((_, index) => [0, 1].map((half) => biphoneIndex(index + 1, half, 0)));
  return Int16Array.from([...halves.map((at) => Math.min(...tying.subarray(at, at + PHONES.length))), states]);
}

/** The network must have just run on a usual batch, whose activations set the units. */
export function toNetworkFile(network: FloatNetwork, counts: Float32Array, tying: Tying, credits?: string): Model {
  const { shape, blocks } = network;
  const hidden = unitOf([network.firstHidden, ...blocks.map((block) => block.hidden)], GREATEST_RECTIFIED);
  const embedded = unitOf([network.embedded], GREATEST_SIGNED);
  const biases = priorOffsets(counts).map((offset, state) => offset + network.outputBias.weights.values[state]);
  biases[BACKGROUND_TALK] -= TALK_PENALTY;
  const layers = [
    quantise(network.first, network.firstBias.weights.values, [INPUT_UNIT, hidden], false),
    ...blocks.flatMap(({ narrow, widen, bias, narrowed }) => {
      const unit = unitOf([narrowed], GREATEST_SIGNED);
      return [
        quantise(narrow, undefined, [hidden, unit], true),
        quantise(widen, bias.weights.values, [unit, hidden], false),
      ];
    }),
    quantise(network.embed, undefined, [hidden, embedded], true),
    quantise(network.output, biases, [embedded, 2 ** SCORE_SHIFT], false),
  ];
  const settings = settingsSection({
    [layout.SETTING_PHONE_WIDTH]: shape.width,
    [layout.SETTING_PHONE_BOTTLENECK]: shape.bottleneck,
    [layout.SETTING_PHONE_EMBEDDING]: shape.embedding,
    [layout.SETTING_PHONE_BLOCKS]: blocks.length,
    [layout.SETTING_PHONE_STATES]: counts.length,
    [layout.SETTING_PHONES]: PHONES.length - 1,
    [layout.SETTING_TEMPLATE_STATES]: 0,
  });
  const sections = untrainedSections(0, ENGLISH_FRONT_END)
    .set(layout.SECTION_PHONE_SHAPE, settings)
    .set(layout.SECTION_PHONE_TAPS, Int16Array.from(shape.blocks.flatMap(({ spacing, lead }) => [spacing, lead])))
    .set(layout.SECTION_PHONE_WEIGHTS, Int32Array.from(layers.flatMap(({ words }) => words)))
    .set(layout.SECTION_PHONE_FACTORS, Int32Array.from(layers.flatMap(({ factors }) => factors)))
    .set(layout.SECTION_BIPHONE_STATES, firstStates(tying, counts.length))
    .set(layout.SECTION_PHONE_TYING, tying);
  return assembleModel({ method: "none", frontEnd: ENGLISH_FRONT_END, credits }, sections);
}
