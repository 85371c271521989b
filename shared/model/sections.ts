// The ids of a model's sections. Released ids never change their meaning. The front end's are 16 to 31.
// 6, 122 and 123 are in older models, and are no longer read.
import type { Int } from "../arithmetic/formats.js";

/** JSON for the host alone: the method's name, the front-end settings and credits. */
export const SECTION_DESCRIPTION: Int = 1;
/** Settings: the stages that make up the method. */
export const SECTION_METHOD: Int = 2;
export const SETTING_STAGES: Int = 0;
/** Frames over which the noise tracker averages. */
export const SETTING_NOISE_MEMORY: Int = 1;
/** The words, each in UTF-8 and ended by a zero byte. */
export const SECTION_WORD_NAMES: Int = 3;
export const SECTION_INVERSE_DCT: Int = 4;
export const SECTION_SCHEDULE: Int = 5;

export const SECTION_WORD_GRAPH: Int = 32;
export const SECTION_WORD_NODES: Int = 33;
export const SECTION_NODE_STATES: Int = 34;
export const SECTION_TRANSITIONS: Int = 35;
export const SECTION_GRAMMAR: Int = 36;

export const SECTION_ACOUSTICS: Int = 40;
export const SECTION_STATE_GAUSSIANS: Int = 41;
export const SECTION_MEANS: Int = 42;
export const SECTION_SCALES: Int = 43;
export const SECTION_PEAK_SCORES: Int = 44;

export const SECTION_SUBTRACTION: Int = 48;
export const SECTION_SPEECH_MEAN: Int = 49;
export const SECTION_EQUALISER: Int = 50;

export const SECTION_VTS: Int = 56;
export const SECTION_VTS_CURVES: Int = 57;
export const SECTION_VTS_PRIORS: Int = 58;
export const SECTION_SCALE_TABLE: Int = 59;
export const SECTION_LOG_SCALE_TABLE: Int = 60;
export const SECTION_LOG_WEIGHTS: Int = 61;

export const SECTION_COMPOSER: Int = 64;
export const SECTION_GAUSSIAN_SPECTRA: Int = 65;
export const SECTION_STATE_CORRELATIONS: Int = 66;

export const SECTION_SNR_CORRECTIONS: Int = 72;
export const SECTION_CODEBOOK: Int = 73;
export const SECTION_CODEBOOK_SCALES: Int = 74;
export const SECTION_CODEBOOK_WEIGHTS: Int = 75;
export const SECTION_NOISY_CODEWORDS: Int = 76;
export const SECTION_SNR_HISTOGRAM: Int = 77;
export const SECTION_SNR_MEANS: Int = 78;
export const SECTION_CODEWORD_MEANS: Int = 79;
export const SECTION_LOUDNESS: Int = 80;
export const SECTION_RASTA: Int = 81;

export const SECTION_VERIFIER: Int = 121;
export const SECTION_WORD_LENGTHS: Int = 124;
export const SECTION_PHRASE_PAUSES: Int = 125;
/** One setting: the word's index. It counts only with a time-out in the wake state's section. */
export const SECTION_WAKE_WORD: Int = 126;

export const SECTION_LATE_REVERBERATION: Int = 134;
export const SECTION_WORD_CONFIDENCE: Int = 135;
