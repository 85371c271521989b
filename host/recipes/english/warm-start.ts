// Turns a network's file back into float weights, so that training can go on from it.
import { LifterError } from "../../../device/errors.js";
import { SCORE_SHIFT } from "../../../shared/arithmetic/formats.js";
import * as layout from "../../../shared/typed/network/layout.js";
import { meanPower } from "../../../sim/sounds.js";
import { unpackLayer } from "../../typed/compiling/layer-packing.js";
import type { EnglishNetwork } from "../../typed/english/network-file.js";
import { firstPhoneState, SILENCE, type Tying } from "../../typed/english/phones.js";
import { INPUT_UNIT } from "./inputs.js";
import { BACKGROUND_TALK, FIRST_PHONE_STATE } from "./labels.js";
import type { FloatNetwork, Parameter } from "./network.js";
import { SILENCE_BONUS, TALK_PENALTY } from "./quantise.js";

/** The file does not say what 1 was in its hidden layers, and any unit gives the same scores. This RMS suits the optimiser. */
const FIRST_LAYER_RMS: number = 0.13;

const rmsOf = ({ weights }: Parameter): number => Math.sqrt(meanPower(weights.values));

function scale({ weights: { values } }: Parameter, gain: number): void {
  values.set(values.map((value) => value * gain));
}

/** Gives two layers with nothing between them the same RMS. */
function balance(first: Parameter, second: Parameter): void {
  const gain = Math.sqrt(rmsOf(second) / rmsOf(first));
  scale(first, gain);
  scale(second, 1 / gain);
}

/** Each state takes the mean weights of the states that its halves of phones had in the file. */
function retie({ weights: { rows, columns, values } }: Parameter, from: Tying, to: Tying): void {
  const sources = Array.from({ length: columns }, (_, state) =>
    state < FIRST_PHONE_STATE ? [Math.min(state, firstPhoneState(from) - 1)] : [],
  );
  to.forEach((state, half) => state !== SILENCE && sources[state].push(from[half]));
  for (let at = 0; at < rows * columns; at += columns) {
    const row = values.slice(at, at + columns);
    sources.forEach((states, state) => {
      values[at + state] = states.reduce((sum, old) => sum + row[old] / states.length, 0);
    });
  }
}

/**
 * The logits become the file's scores, less its bonus for silence: they still lack the priors.
 * @param tying that of the training to come, if it is not the file's
 */
export function importNetwork(network: FloatNetwork, file: EnglishNetwork, tying?: Tying): void {
  const [words, factors] = [layout.SECTION_PHONE_WEIGHTS, layout.SECTION_PHONE_FACTORS].map(
    (id) => new Int32Array((file.sections.get(id) as Uint8Array).slice().buffer),
  );
  const { first, firstBias, blocks, embed, output, outputBias } = network;
  const layers = [[first, firstBias], ...blocks.flatMap((block) => [[block.narrow], [block.widen, block.bias]])];
  layers.push([embed], [output, outputBias]);
  if (layers.reduce((sum, [{ weights }]) => sum + weights.values.length, 0) !== 4 * words.length)
    throw new LifterError("--from", "its networks have other sizes", "Leave it out, to start from nothing.");
  let [word, row] = [0, 0];
  for (const [{ weights }, bias] of layers) {
    const packed = { words: words.subarray(word), factors: factors.subarray(row, row + weights.columns) };
    unpackLayer(packed, weights.rows).forEach((unpacked, column) => {
      unpacked.weights.forEach((weight, input) => (weights.values[input * weights.columns + column] = weight));
      if (bias) bias.weights.values[column] = unpacked.bias;
    });
    word += weights.values.length / 4;
    row += weights.columns;
  }
  const hiddenUnit = (rmsOf(first) * INPUT_UNIT) / FIRST_LAYER_RMS;
  scale(first, INPUT_UNIT / hiddenUnit);
  for (const bias of [firstBias, ...blocks.map((block) => block.bias)]) scale(bias, 1 / hiddenUnit);
  for (const { narrow, widen } of blocks) balance(narrow, widen);
  scale(output, hiddenUnit / 2 ** SCORE_SHIFT);
  scale(outputBias, 1 / 2 ** SCORE_SHIFT);
  balance(embed, output);
  for (let state = 0; state < firstPhoneState(file.tying); state++) outputBias.weights.values[state] -= SILENCE_BONUS;
  if (firstPhoneState(file.tying) > BACKGROUND_TALK) outputBias.weights.values[BACKGROUND_TALK] += TALK_PENALTY;
  if (tying) for (const parameter of [output, outputBias]) retie(parameter, file.tying, tying);
}
