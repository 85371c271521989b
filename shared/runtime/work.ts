// What each job costs, in about Cortex-M4 instructions. The decoder spends a frame's budget by these and reads no
// clock, so they decide which frame a job falls in: changing one changes results. A test holds them against counts.
import type { Int } from "../arithmetic/formats.js";

// Scoring.
export const OBSERVATION_WORK: Int = 1200;
/** For each state of each set, to forget its score. */
export const FORGET_SCORE_WORK: Int = 3;
export const GAUSSIAN_WORK: Int = 230;
export const PACKED_GAUSSIAN_WORK: Int = 250;
export const SHIFTED_GAUSSIAN_WORK: Int = 350;
/** For each state: to copy the head that it sees, or to filter it. */
export const HEAD_WORK: Int = 200;
export const FILTER_WORK: Int = 2200;
/** For each Gaussian. */
export const PROJECTION_WORK: Int = 450;
/** For each band of a path's running average. */
export const BAND_WORK: Int = 160;

// The search.
export const TOKEN_WORK: Int = 20;
export const LIVE_TOKEN_WORK: Int = 80;
/** For each way into each word. */
export const EXIT_WORK: Int = 16;
/** For each frame and word of a path that is traced back. */
export const TRACE_WORK: Int = 40;
/** For each token, when a long utterance's first word is decided. */
export const FORGET_WORD_WORK: Int = 150;
/** For each link of the pool, when an utterance is closed. */
export const RESTART_WORK: Int = 30;
export const DECISION_WORK: Int = 200;
/** For the verifier: a frame's evidence apart from its scores. */
export const EVIDENCE_WORK: Int = 2000;
/** To sum up a word's evidence, or its run's, and weigh it. */
export const CONFIDENCE_WORK: Int = 5000;

// Composition.
/** One mean. */
export const COMPOSE_WORK: Int = 3500;
/** One state's filters. */
export const DESIGN_WORK: Int = 10000;

// bsdcn.
/** To find the best way to one pair of the histograms' edges, and to remake one SNR's correction. */
export const EDGE_PAIR_WORK: Int = 380;
export const CORRECTION_WORK: Int = 1500;

// cdcn.
/** To move one codeword by the noise and the channel. */
export const CODEWORD_WORK: Int = 4200;
/** To weigh the codewords for one frame, and more for each whose distance is taken. */
export const POSTERIORS_WORK: Int = 1000;
export const CANDIDATE_WORK: Int = 190;

// Vector Taylor series.
/** For each frame of the window that the initial estimate is made from. */
export const INITIAL_FRAME_WORK: Int = 250;
export const BEGIN_ADAPTING_WORK: Int = 1000;
/** One Gaussian adapted, one word passed over, and one Gaussian only linearised. */
export const ADAPT_WORK: Int = 7900;
export const SKIP_WORK: Int = 200;
export const LINEARISE_WORK: Int = 3900;
export const CLEAR_STATISTICS_WORK: Int = 2000;
export const NOISE_FRAME_WORK: Int = 700;
export const SPEECH_FRAME_WORK: Int = 4100;
/** To re-estimate the noise alone, and the noise and the channel. */
export const UPDATE_NOISE_WORK: Int = 4000;
export const SOLVE_WORK: Int = 32000;
