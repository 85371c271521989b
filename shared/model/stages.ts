// A method is a set of stages, stored in the model as these bits. Released bits never change their meaning.
import type { Int } from "../arithmetic/formats.js";
import { rowsWith } from "../arithmetic/units.js";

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
/** The phone network scores a graph of typed commands, in place of whole-word models. */
export const STAGE_PHONES: Int = 1 << 17;
export const STAGE_DEREVERB: Int = 1 << 18;

// The seams. A stage fills one, or two.
const FEATURE_STAGE: Int = 1 << 0;
const SCORER: Int = 1 << 1;
const ADAPTER: Int = 1 << 2;
/** It reads the noise tracker, and so runs TRACKER_LEAD frames late. */
const TRACKS_NOISE: Int = 1 << 3;
/** The word models are trained on what it makes. */
const OBSERVED: Int = 1 << 4;
/** It restores the cepstra of clean speech, by a correction that is smoothed. */
const RESTORES: Int = 1 << 5;
const USES_CODEBOOK: Int = 1 << 6;
/** It reads past frames' log mel powers, which the history then keeps. */
const READS_SPECTRA: Int = 1 << 7;
/** It changes only how the static cepstra are scored. */
const SHIFTS: Int = 1 << 8;
/** It is composed from the tracked noise, ahead of the speech. */
const COMPOSED: Int = 1 << 9;
/** Even its features need statistics of clean speech. */
const NEEDS_SPEECH: Int = 1 << 10;
/** It does nothing until it has been shown paired recordings. */
const NEEDS_CALIBRATION: Int = 1 << 11;

/** Each stage and its traits. Every mask below comes from here, so a stage has no trait that its row does not state. */
// prettier-ignore
const STAGE_ROWS: Int32Array = new Int32Array([
  STAGE_SS,           FEATURE_STAGE | TRACKS_NOISE | OBSERVED,
  STAGE_CMS,          FEATURE_STAGE | TRACKS_NOISE | OBSERVED,
  STAGE_BE,           FEATURE_STAGE | OBSERVED,
  STAGE_JRASTA,       FEATURE_STAGE | TRACKS_NOISE | OBSERVED,
  STAGE_SDCN,         FEATURE_STAGE | TRACKS_NOISE | RESTORES | NEEDS_CALIBRATION,
  STAGE_FCDCN,        FEATURE_STAGE | TRACKS_NOISE | RESTORES | USES_CODEBOOK | NEEDS_SPEECH | NEEDS_CALIBRATION,
  STAGE_BSDCN,        FEATURE_STAGE | TRACKS_NOISE | RESTORES | NEEDS_SPEECH,
  STAGE_BFCDCN,       FEATURE_STAGE | TRACKS_NOISE | RESTORES | USES_CODEBOOK | NEEDS_SPEECH,
  STAGE_CDCN,         FEATURE_STAGE | TRACKS_NOISE | RESTORES | USES_CODEBOOK | NEEDS_SPEECH,
  STAGE_FILTERBANK,   SCORER | TRACKS_NOISE | READS_SPECTRA | OBSERVED,
  STAGE_SMOOTHING,    SCORER | TRACKS_NOISE | READS_SPECTRA,
  STAGE_STATE_WIENER, SCORER | ADAPTER | TRACKS_NOISE | READS_SPECTRA | SHIFTS | COMPOSED,
  STAGE_CMC,          ADAPTER | TRACKS_NOISE | SHIFTS | COMPOSED,
  STAGE_PROJECTION,   SCORER | SHIFTS,
  STAGE_NOVO,         ADAPTER | TRACKS_NOISE | SHIFTS | COMPOSED,
  STAGE_NOVO_CMN,     ADAPTER | TRACKS_NOISE,
  STAGE_VTS,          ADAPTER,
  STAGE_PHONES,       SCORER,
  STAGE_DEREVERB,     FEATURE_STAGE | OBSERVED,
]);

export const STAGES_KNOWN: Int = rowsWith(STAGE_ROWS, FEATURE_STAGE | SCORER | ADAPTER);
export const STAGES_OF_FEATURES: Int = rowsWith(STAGE_ROWS, FEATURE_STAGE);
export const STAGES_TRACKING_NOISE: Int = rowsWith(STAGE_ROWS, TRACKS_NOISE);
export const STAGES_OBSERVED: Int = rowsWith(STAGE_ROWS, OBSERVED);
export const STAGES_RESTORING: Int = rowsWith(STAGE_ROWS, RESTORES);
export const STAGES_USING_CODEBOOK: Int = rowsWith(STAGE_ROWS, USES_CODEBOOK);
export const STAGES_READING_SPECTRA: Int = rowsWith(STAGE_ROWS, READS_SPECTRA);
export const STAGES_SHIFTED: Int = rowsWith(STAGE_ROWS, SHIFTS);
export const STAGES_COMPOSED: Int = rowsWith(STAGE_ROWS, COMPOSED);
export const STAGES_NEEDING_SPEECH: Int = rowsWith(STAGE_ROWS, NEEDS_SPEECH);
export const STAGES_NEEDING_CALIBRATION: Int = rowsWith(STAGE_ROWS, NEEDS_CALIBRATION);
