// Where the phone network lies in a model.
import type { Int } from "../../arithmetic/formats.js";

export const SECTION_PHONE_SHAPE: Int = 96;
/** For each block: the spacing of its taps, and how far the last lies ahead. */
export const SECTION_PHONE_TAPS: Int = 97;
/** Every layer in turn, as multiplyRows reads them. */
export const SECTION_PHONE_WEIGHTS: Int = 98;
/** A Pair for each row of every layer: its scale, and its bias. */
export const SECTION_PHONE_FACTORS: Int = 99;
/**
 * Where each phone's left and right biphone states begin, then the number of states. The states before the first
 * are a pause: state 0 is silence and other sounds, and state 1, if it is none of a phone's, is talk in the background.
 */
export const SECTION_BIPHONE_STATES: Int = 100;
/** The weights of shared/listening/confidence.ts that were fitted for this network. */
export const SECTION_PHONE_CONFIDENCE: Int = 129;
/** One more layer, over the embedding's direction: a row for each state of the recorded words. */
export const SECTION_TEMPLATE_WEIGHTS: Int = 101;
export const SECTION_TEMPLATE_FACTORS: Int = 102;
/** For the host alone, in the bundled networks: the tied state of each biphone. */
export const SECTION_PHONE_TYING: Int = 103;

/** The first pass's network, in four sections like the phone network's first four; and its chains of states. */
export const SECTION_FIRST_PASS_SHAPE: Int = 148;
export const SECTION_FIRST_PASS_CHAINS: Int = 152;

export const SETTING_PHONE_WIDTH: Int = 0;
export const SETTING_PHONE_BOTTLENECK: Int = 1;
export const SETTING_PHONE_EMBEDDING: Int = 2;
export const SETTING_PHONE_BLOCKS: Int = 3;
export const SETTING_PHONE_STATES: Int = 4;
export const SETTING_PHONES: Int = 5;
export const SETTING_TEMPLATE_STATES: Int = 6;

export const NO_SPEECH_STATE: Int = 0;
/** Of the phones and the recorded words together. */
export const MAX_PHONE_STATES: Int = 8192;
