// The phone network: a step of input in, a Score for each state out, some steps late.
//   h = max(0, W x);   then in each block, z = A h and h = max(0, h + B [z(t - 2s + l), z(t - s + l), z(t + l)])
//   embedding = E h;   scores = O embedding, which is the log posterior less a share of the log prior
// s is a block's spacing and l its lead. Before an input's start and after its end, z is zero.
import type { Int } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { divide, NO_INT16 } from "../../arithmetic/primitives.js";
import { fill16 } from "../../arithmetic/vectors.js";
import { type ModelReader, readSetting, requireOfModel, requireWithin, sectionInt16 } from "../../model/reader.js";
import { type Arena, takeInt16 } from "../../runtime/arena.js";
import { INPUT_WIDTH } from "./input.js";
import { bindLayers, Layers, linearLayer, passOverLayer, residualLayer, scoringLayer } from "./layers.js";
import {
  SECTION_PHONE_SHAPE,
  SECTION_PHONE_TAPS,
  SECTION_PHONE_WEIGHTS,
  SETTING_PHONE_BLOCKS,
  SETTING_PHONE_BOTTLENECK,
  SETTING_PHONE_EMBEDDING,
  SETTING_PHONE_STATES,
  SETTING_PHONE_WIDTH,
} from "./layout.js";

export const BLOCK_TAPS: Int = 3;
const MAX_BLOCKS: Int = 10;
const MAX_SPACING: Int = 3;
const MAX_LAYER: Int = 1024;
/** Every ring's length divides this. */
const RING_CYCLE: Int = 12;

export class PhoneNetwork {
  width: Int = 0;
  bottleneck: Int = 0;
  embeddingWidth: Int = 0;
  blocks: Int = 0;
  states: Int = 0;
  taps: Int16Array = NO_INT16;
  layers: Layers = new Layers();
  /** A row of zeros; each block's last lead + 1 inputs, as a ring; and the last block's output. */
  hidden: Int16Array = NO_INT16;
  hiddenSize: Int = 0;
  /** For each block and each phase of its spacing, the three taps. */
  narrowed: Int16Array = NO_INT16;
  narrowedSize: Int = 0;
  embedding: Int16Array = NO_INT16;
  /** The sum of the blocks' leads. */
  lookAhead: Int = 0;
  /** The step, modulo RING_CYCLE. */
  phase: Int = 0;
  /** Bit n: whether the step n steps ago had input. */
  present: Int = 0;
  /** The next block of this step, where its rings start, and how many steps late its input is. */
  block: Int = 0;
  hiddenAt: Int = 0;
  narrowedAt: Int = 0;
  delay: Int = 0;
}

function readWidth(model: ModelReader, section: Int, setting: Int): Int {
  const width = readSetting(model, section, setting, 4, MAX_LAYER);
  requireOfModel(model, (width & 3) === 0);
  return width;
}

/** @param section that of its shape, which the others follow as they do SECTION_PHONE_SHAPE */
export function bindPhoneNetwork(network: PhoneNetwork, model: ModelReader, arena: Arena, section: Int): void {
  const width = readWidth(model, section, SETTING_PHONE_WIDTH);
  const bottleneck = readWidth(model, section, SETTING_PHONE_BOTTLENECK);
  const embedding = readWidth(model, section, SETTING_PHONE_EMBEDDING);
  const states = readWidth(model, section, SETTING_PHONE_STATES);
  const blocks = readSetting(model, section, SETTING_PHONE_BLOCKS, 1, MAX_BLOCKS);
  network.width = width;
  network.bottleneck = bottleneck;
  network.embeddingWidth = embedding;
  network.states = states;
  network.blocks = blocks;
  network.taps = sectionInt16(model, section + SECTION_PHONE_TAPS - SECTION_PHONE_SHAPE, 2 * blocks);
  requireWithin(model, network.taps, 2 * blocks, 0, MAX_SPACING);
  network.lookAhead = 0;
  network.narrowedSize = 0;
  for (let block = 0; block < blocks && !model.broken; block++) {
    requireOfModel(model, network.taps[2 * block] > 0 && network.taps[2 * block + 1] < MAX_SPACING);
    network.narrowedSize += network.taps[2 * block] * BLOCK_TAPS * bottleneck;
    network.lookAhead += network.taps[2 * block + 1];
  }
  network.hiddenSize = (network.lookAhead + blocks + 2) * width;
  network.hidden = takeInt16(arena, network.hiddenSize);
  network.narrowed = takeInt16(arena, network.narrowedSize);
  network.embedding = takeInt16(arena, embedding);
  const weights = width * (INPUT_WIDTH + blocks * (BLOCK_TAPS + 1) * bottleneck + embedding) + embedding * states;
  const rows = width + blocks * (bottleneck + width) + embedding + states;
  const widest = maximum(maximum(width, bottleneck), maximum(embedding, states));
  bindLayers(
    network.layers,
    model,
    arena,
    section + SECTION_PHONE_WEIGHTS - SECTION_PHONE_SHAPE,
    weights,
    rows,
    widest,
  );
}

export function restartPhoneNetwork(network: PhoneNetwork): void {
  fill16(network.hidden, network.hiddenSize, 0);
  fill16(network.narrowed, network.narrowedSize, 0);
  fill16(network.embedding, network.embeddingWidth, 0);
  network.phase = 0;
  network.present = 0;
}

/** Whether some input has yet to come out. */
export function isNetworkHolding(network: PhoneNetwork): boolean {
  return (network.present & ((1 << network.lookAhead) - 1)) !== 0;
}

function hasInput(network: PhoneNetwork): boolean {
  return ((network.present >> network.delay) & 1) !== 0;
}

function remainder(value: Int, divisor: Int): Int {
  return value - divide(value, divisor) * divisor;
}

/** Where the next block's ring has the input of `ahead` steps from now, which is also that of a whole ring ago. */
function ringSlot(network: PhoneNetwork, ahead: Int): Int {
  const length = network.block < network.blocks ? network.taps[2 * network.block + 1] + 1 : 1;
  return network.hiddenAt + remainder(network.phase + ahead, length) * network.width;
}

/** Starts a step with INPUT_WIDTH values, or with none once the input has ended. */
export function beginNetworkStep(network: PhoneNetwork, input: Int16Array, inputAt: Int, present: boolean): void {
  const layers = network.layers;
  network.phase = remainder(network.phase + 1, RING_CYCLE);
  network.present = ((network.present << 1) | (present ? 1 : 0)) & ((2 << network.lookAhead) - 1);
  network.block = 0;
  network.hiddenAt = network.width;
  network.narrowedAt = 0;
  network.delay = 0;
  layers.nextWord = 0;
  layers.nextRow = 0;
  if (present)
    residualLayer(layers, input, inputAt, INPUT_WIDTH, network.hidden, 0, ringSlot(network, 0), network.width);
  else passOverLayer(layers, INPUT_WIDTH, network.width);
}

/** Moves this phase's taps along, and puts the newest last. */
function narrowInput(network: PhoneNetwork, tapsAt: Int): void {
  const narrowed = network.narrowed;
  const bottleneck = network.bottleneck;
  const newestAt = tapsAt + (BLOCK_TAPS - 1) * bottleneck;
  for (let at = tapsAt; at < tapsAt + bottleneck; at++) {
    narrowed[at] = narrowed[at + bottleneck];
    narrowed[at + bottleneck] = narrowed[at + 2 * bottleneck];
  }
  if (hasInput(network)) {
    linearLayer(network.layers, network.hidden, ringSlot(network, 0), network.width, narrowed, newestAt, bottleneck);
    return;
  }
  passOverLayer(network.layers, network.width, bottleneck);
  for (let at = newestAt; at < newestAt + bottleneck; at++) narrowed[at] = 0;
}

function runBlock(network: PhoneNetwork): void {
  const spacing = network.taps[2 * network.block];
  const lead = network.taps[2 * network.block + 1];
  const columns = BLOCK_TAPS * network.bottleneck;
  const width = network.width;
  const tapsAt = network.narrowedAt + remainder(network.phase, spacing) * columns;
  narrowInput(network, tapsAt);
  const residualAt = ringSlot(network, 1);
  network.block++;
  network.hiddenAt += (lead + 1) * width;
  network.narrowedAt += spacing * columns;
  network.delay += lead;
  const outputAt = ringSlot(network, 0);
  if (hasInput(network))
    residualLayer(network.layers, network.narrowed, tapsAt, columns, network.hidden, residualAt, outputAt, width);
  else passOverLayer(network.layers, columns, width);
}

/** Runs this step's blocks, up to `end` - 1. */
export function runBlocks(network: PhoneNetwork, end: Int): void {
  while (network.block < end) runBlock(network);
}

/** Ends the step, whose blocks have run. False, with no scores, while the first input has yet to come out. */
export function endNetworkStep(network: PhoneNetwork, scores: Int16Array): boolean {
  if (!hasInput(network)) return false;
  const embedding = network.embedding;
  linearLayer(network.layers, network.hidden, network.hiddenAt, network.width, embedding, 0, network.embeddingWidth);
  scoringLayer(network.layers, embedding, network.embeddingWidth, scores, 0, network.states);
  return true;
}
