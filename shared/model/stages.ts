// A method is a set of stages, stored in the model as these bits. Released bits never change their meaning.
import type { Int } from "../arithmetic/formats.js";

export const STAGE_SS: Int = 1 << 0;
export const STAGE_CMS: Int = 1 << 1;
export const STAGE_BE: Int = 1 << 2;
export const STAGE_JRASTA: Int = 1 << 3;
export const STAGE_SDCN: Int = 1 << 4;
export const STAGE_FCDCN: Int = 1 << 5;
export const STAGE_BSDCN: Int = 1 << 6;
export const STAGE_BFCDCN: Int = 1 << 7;
export const STAGE_CDCN: Int = 1 << 8;
/** The decoder observes log filterbank channels, with no deltas, in place of cepstra. */
export const STAGE_FILTERBANK: Int = 1 << 9;
export const STAGE_SMOOTHING: Int = 1 << 10;
export const STAGE_STATE_WIENER: Int = 1 << 11;
export const STAGE_CMC: Int = 1 << 12;
export const STAGE_PROJECTION: Int = 1 << 13;
export const STAGE_NOVO: Int = 1 << 14;
export const STAGE_NOVO_CMN: Int = 1 << 15;
export const STAGE_VTS: Int = 1 << 16;
export const STAGE_COUNT: Int = 17;

export const STAGES_TRACKING_NOISE: Int = ((1 << STAGE_COUNT) - 1) & ~(STAGE_BE | STAGE_PROJECTION | STAGE_VTS);
/** Those that are composed from the tracked noise ahead of the speech. */
export const STAGES_COMPOSED: Int = STAGE_STATE_WIENER | STAGE_CMC | STAGE_NOVO;
/** Those that change only how the static cepstra are scored. */
export const STAGES_SHIFTED: Int = STAGES_COMPOSED | STAGE_PROJECTION;
/** Those that restore the cepstra of clean speech, so that the word models are trained without them. */
export const STAGES_RESTORING: Int = STAGE_SDCN | STAGE_FCDCN | STAGE_BSDCN | STAGE_BFCDCN | STAGE_CDCN;
