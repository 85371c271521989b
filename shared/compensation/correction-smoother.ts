// Averages a cepstral correction with its own past. The corrections that follow a frame's SNR or codeword jump about
// in noise, and the deltas, which are two thirds of what is scored, would take every jump for speech.
import { NO_INT16, NO_INT32, saturate16 } from "../arithmetic/primitives.js";
import { copy16 } from "../arithmetic/vectors.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type Arena, takeInt16, takeInt32 } from "../runtime/arena.js";

export class CorrectionSmoother {
  uncorrected: Int16Array = NO_INT16;
  correction: Int32Array = NO_INT32;
  started: boolean = false;
}

export function bindCorrectionSmoother(smoother: CorrectionSmoother, arena: Arena): void {
  smoother.uncorrected = takeInt16(arena, CEPSTRA);
  smoother.correction = takeInt32(arena, CEPSTRA);
}

export function restartCorrectionSmoother(smoother: CorrectionSmoother): void {
  smoother.started = false;
}

export function beginCorrection(smoother: CorrectionSmoother, cepstra: Int16Array): void {
  copy16(smoother.uncorrected, 0, cepstra, 0, CEPSTRA);
}

/** Replaces what has been added to the cepstra since beginCorrection by the mean of that and the last frame's. */
export function smoothCorrection(smoother: CorrectionSmoother, cepstra: Int16Array): void {
  for (let i = 0; i < CEPSTRA; i++) {
    const fresh = cepstra[i] - smoother.uncorrected[i];
    smoother.correction[i] = smoother.started ? (smoother.correction[i] + fresh) >> 1 : fresh;
    cepstra[i] = saturate16(smoother.uncorrected[i] + smoother.correction[i]);
  }
  smoother.started = true;
}
