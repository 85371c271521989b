// Whether a Pico keeps up with a model that it must partly read from flash. The emulated one is asked.
import { LifterError } from "../../device/errors.js";
import { packagePath } from "../../device/package-root.js";
import { picoProgram } from "../../device/pico/firmware.js";
import { fitsRam, picoImage, type PicoSettings, spareBytes } from "../../device/pico/image.js";
import { SECTION_WAKE_STATE } from "../../shared/listening/wake-state.js";
import { readAudio } from "../audio/read.js";
import { packSections, unpackSections } from "../model/container.js";
import type { Model } from "../model/model.js";
import { workBytes } from "./memory.js";

/** The rest is for the app, and for harder speech than the trial's. */
const HIGHEST_LOAD: number = 0.85;
/** Of the demo's clip: where its speech is under way, and how long it is then timed. */
const [LEAD_SECONDS, TIMED_SECONDS]: number[] = [0.3, 0.9];
const SPEECH_LEVEL: number = 1000;

function trialSettings(model: Model): PicoSettings {
  // Awake, it has the most to search.
  const sections = unpackSections(model.bytes);
  sections.delete(SECTION_WAKE_STATE);
  const listening = { words: 0, sensitivity: 50, microphone: "adc", gainBits: 0 } as const;
  return { ...listening, model: packSections(sections), workBytes: workBytes(model), rules: [] };
}

/** The share of the emulated Pico's time that unbroken speech takes. It is 1 if the Pico falls behind. */
export async function picoLoad(model: Model): Promise<number> {
  const { EmulatedPico } = await import("../../sim/pico/emulated-pico.js");
  const { Tape } = await import("../../sim/pico/microphones.js");
  const { rate } = model.frontEnd;
  const { samples } = await readAudio(packagePath("host/demo/clips/synthetic-timer.wav"), { rate });
  const tape = new Tape(rate, samples.subarray(samples.findIndex((sample) => sample > SPEECH_LEVEL)));
  const { chip } = new EmulatedPico(picoImage(await picoProgram(), trialSettings(model)), { tape });
  while (tape.position < LEAD_SECONDS * rate && chip.nanos < 5e9) chip.run(1e7);
  const before = chip.busyNanos;
  chip.run(TIMED_SECONDS * 1e9);
  return (chip.busyNanos - before) / (TIMED_SECONDS * 1e9);
}

export async function requireKeepingUp(model: Model, program: Uint8Array): Promise<void> {
  const settings = trialSettings(model);
  if (fitsRam(program, settings)) return;
  const load = await picoLoad(model);
  if (load <= HIGHEST_LOAD) return;
  const share = load < 0.99 ? `${Math.round(100 * load)} % of its time` : "more than all its time";
  const room = Math.max(0, spareBytes(program)! - settings.workBytes);
  const fitting = `--max-bytes ${room - (room % 1000)}`;
  throw new LifterError(
    "model",
    `a Pico cannot keep up with it: on the emulated one, speech takes ${share}, and ${100 * HIGHEST_LOAD} % is allowed`,
    model.kind === "whole-word"
      ? `Train it with ${fitting}, which fits its RAM.`
      : "Compile it with --network small, or with fewer commands.",
  );
}
