import { PAUSE_HEARD } from "../../shared/compensation/compensator.js";
import { isNoiseTrusted } from "../../shared/compensation/noise-tracker.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as core from "../../shared/recognizer.js";
import { featureModel } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";

/** An uncompensated frame, with what the core's noise tracker makes of it. */
export interface SnrFrame {
  cepstra: Int16Array;
  snr: number;
  speech: boolean;
  /** Whether the blind methods would learn from it. */
  heard: boolean;
  /** Whether its SNR rests on real noise. */
  trusted: boolean;
}

/** Makes a function that hears each recording from a cold start. */
export function snrListener(frontEnd: FrontEndSettings): (samples: Int16Array) => SnrFrame[] {
  // Before calibration, sdcn tracks the noise and changes nothing.
  const { bytes } = featureModel("sdcn", frontEnd);
  const recognizer = new core.Recognizer();
  core.bindRecognizer(recognizer, bytes, new Uint8Array(core.measureRecognizer(recognizer, bytes, bytes.length, 0)));
  return (samples) => {
    const frames: SnrFrame[] = [];
    const keep = (): void => {
      if (!recognizer.hasCepstra) return;
      const { cepstra, snr, speech, pauseFrames, tracker } = recognizer.compensator;
      frames.push({
        cepstra: cepstra.slice(0, CEPSTRA),
        snr,
        speech,
        heard: pauseFrames < PAUSE_HEARD,
        trusted: isNoiseTrusted(tracker),
      });
    };
    core.resetRecognizer(recognizer, false);
    for (let at = 0; at < samples.length; keep()) at = core.pushSamples(recognizer, samples, at, samples.length);
    while (core.finishStep(recognizer)) keep();
    return frames;
  };
}
