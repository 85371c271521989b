// The inputs that the network can be given, each made by the fixed-point core from a scene's log mel frames.
import { LifterError } from "../../../device/errors.js";
import { Arena } from "../../../shared/runtime/arena.js";
import { compensateDelayedFrame, compensateFrame } from "../../../shared/compensation/compensator.js";
import { trustedNoise } from "../../../shared/compensation/noise-tracker.js";
import { toCepstra } from "../../../shared/frontend/front-end.js";
import { CEPSTRA, CEPSTRA_STRIDE } from "../../../shared/frontend/layout.js";
import * as phones from "../../../shared/typed/network/input.js";
import { bindRecognizer, measureRecognizer, Recognizer, resetRecognizer } from "../../../shared/recognizer.js";
import { featureModel } from "../../model/feature-model.js";
import { dctBasis } from "../../model/front-end-tables.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";
import { NAT } from "./acoustics.js";

const { PHONE_BANDS, STEP_FRAMES, INPUT_WIDTH, INPUT_FLOOR, INPUT_SHIFT, BAND_PAIRS } = phones;

interface InputKind {
  method: string;
  /** What stands in the places of the floor and the ceiling. */
  summaries: "followers" | "nothing" | "tracker";
  /** Whether the method changes only the cepstra, so that its change must be taken back to the bands. */
  cepstral?: boolean;
}

export const INPUTS: Record<string, InputKind> = {
  bare: { method: "none", summaries: "nothing" },
  none: { method: "none", summaries: "followers" },
  // The tracker runs only for a method that needs it. This one leaves the bands alone.
  "noise-estimate": { method: "cms", summaries: "tracker" },
  ss: { method: "ss", summaries: "followers" },
  cms: { method: "cms", summaries: "followers", cepstral: true },
  be: { method: "be", summaries: "followers", cepstral: true },
  "ss+be": { method: "ss+be", summaries: "followers", cepstral: true },
  dereverb: { method: "dereverb", summaries: "followers" },
  jrasta: { method: "jrasta", summaries: "followers" },
};

/** The fixed-point input that is 1 to the float network. */
export const INPUT_UNIT: number = (2 * NAT) >> INPUT_SHIFT;
/** From Q7 cepstra to LogPowers. */
const TO_BANDS: Float32Array = Float32Array.from(
  { length: PHONE_BANDS * CEPSTRA },
  (_, i) => 4 * dctBasis(i % CEPSTRA, Math.floor(i / CEPSTRA), PHONE_BANDS),
);

export class InputMaker {
  private readonly kind: InputKind;
  private readonly recognizer: Recognizer = new Recognizer();
  private readonly input: phones.PhoneInput = new phones.PhoneInput();
  private readonly plain: Int16Array = new Int16Array(CEPSTRA_STRIDE);

  constructor(name: string) {
    if (!Object.hasOwn(INPUTS, name))
      throw new LifterError(name, "no such input", `Choose one of ${Object.keys(INPUTS).join(", ")}.`);
    this.kind = INPUTS[name];
    const { bytes } = featureModel(this.kind.method, ENGLISH_FRONT_END);
    bindRecognizer(this.recognizer, bytes, new Uint8Array(measureRecognizer(this.recognizer, bytes, bytes.length, 0)));
    phones.bindPhoneInput(this.input, Object.assign(new Arena(), { memory: new Uint8Array(4 * INPUT_WIDTH) }));
  }

  private correctedBands(): Int16Array {
    const { compensator, frontEnd } = this.recognizer;
    if (!this.kind.cepstral) return compensator.logMel;
    toCepstra(frontEnd, compensator.logMel, this.plain, 0);
    for (let band = 0; band < PHONE_BANDS; band++) {
      let change = 0;
      for (let i = 0; i < CEPSTRA; i++)
        change += TO_BANDS[band * CEPSTRA + i] * (compensator.cepstra[i] - this.plain[i]);
      compensator.logMel[band] += change;
    }
    return compensator.logMel;
  }

  private clean(logMel: Int16Array, onFrame: (bands: Int16Array, at: number) => void): void {
    const { compensator, frontEnd } = this.recognizer;
    resetRecognizer(this.recognizer, false);
    for (let at = 0; at < logMel.length; at += PHONE_BANDS) {
      if (this.kind.method === "none") {
        onFrame(logMel, at);
        continue;
      }
      frontEnd.logMel.set(logMel.subarray(at, at + PHONE_BANDS));
      if (compensateFrame(compensator, frontEnd)) onFrame(this.correctedBands(), 0);
    }
    while (compensateDelayedFrame(compensator, frontEnd)) onFrame(this.correctedBands(), 0);
  }

  private replaceSummaries(): void {
    const { values, mean } = this.input;
    if (this.kind.summaries === "nothing") values.fill(0, INPUT_FLOOR);
    for (let pair = 0; pair < BAND_PAIRS && this.kind.summaries === "tracker"; pair++) {
      const above = (band: number): number => trustedNoise(this.recognizer.compensator.tracker, band) - mean[band];
      values[INPUT_FLOOR + pair] = Math.max(-8 * NAT, (above(2 * pair) + above(2 * pair + 1)) >> 1) >> INPUT_SHIFT;
    }
  }

  /** Writes the core's integers, a row for each whole step of `logMel`, heard from a cold start. The first `unused` are left out. */
  write(logMel: Int16Array, rows: Float32Array, unused: number): void {
    const { input } = this;
    let [frame, into] = [0, -unused * INPUT_WIDTH];
    phones.restartPhoneInput(input);
    this.clean(logMel, (bands, at) => {
      phones.stackFrame(input, frame++, bands, at);
      if (frame < STEP_FRAMES) return;
      frame = 0;
      phones.normaliseStep(input);
      this.replaceSummaries();
      if (into >= 0) rows.set(input.values, into);
      into += INPUT_WIDTH;
    });
  }
}
