// The file to drag onto a Raspberry Pi Pico.
import { readFile } from "node:fs/promises";
import type { Files } from "../../device/cortex-m/toolchain.js";
import { LifterError } from "../../device/errors.js";
import { NAMES_STAMP, namesStamp, picoProgram, picoSources, SETTINGS_STAMP } from "../../device/pico/firmware.js";
import {
  DEFAULT_GAIN_BITS,
  fitsRam,
  MICROPHONES,
  picoImage,
  type PicoMicrophone,
  type PinRule,
  spareBytes,
} from "../../device/pico/image.js";
import { DEFAULT_SENSITIVITY } from "../../shared/listening/results.js";
import { FIRST_SECTION_OF_VERSION_3 } from "../../shared/model/reader.js";
import { onFile } from "../files/file-errors.js";
import { unpackSections } from "../model/container.js";
import type { Model } from "../model/model.js";
import { workBytes } from "./memory.js";
import { requireKeepingUp } from "./pico-load.js";
import { parsePinRules } from "./pico-pins.js";

export interface PicoOptions {
  /** While no host is attached: the words in each utterance (default: any) and the sensitivity (default: 50). */
  words?: number;
  sensitivity?: number;
  /** `adc` (the default) for an analogue microphone on GP26, or `i2s` for an INMP441 on GP18 to GP20. */
  microphone?: PicoMicrophone;
  /** For i2s, in decibels: 0, 6 and so on up to 48. Default: 24. */
  gain?: number;
  /** Rules of the form COMMAND=PIN or COMMAND=PIN:ACTION, as docs/pico.md describes them. */
  gpio?: readonly string[];
  /** The pin of a button to talk. A model with no wake phrase then listens only while it is pressed. */
  button?: number;
  /** The path of a firmware.bin that you built from the exported sources. Default: Lifter's own. */
  firmware?: string;
  /** Told of a `firmware` that may not keep up. */
  onWarning?: (message: string) => void;
}

const DECIBELS_PER_BIT: number = 6;
const MOST_GAIN_BITS: number = 8;

function gainBitsOf({ microphone, gain }: PicoOptions): number {
  if (gain === undefined) return DEFAULT_GAIN_BITS;
  if (microphone !== "i2s") {
    throw new LifterError(
      "--gain",
      "it is for --microphone i2s",
      "Set an analogue microphone's gain on its amplifier.",
    );
  }
  const bits = gain / DECIBELS_PER_BIT;
  if (Number.isInteger(bits) && bits >= 0 && bits <= MOST_GAIN_BITS) return bits;
  throw new LifterError("--gain", `${gain} dB is not one of its steps`, "Give a multiple of 6, from 0 to 48.");
}

/** Whether a build of the first release's sources would pass over the model, or a rule. */
function isBeyondFirstRelease(model: Model | undefined, rules: PinRule[]): boolean {
  const isNew = ({ action, when }: PinRule): boolean =>
    action === "pwm" || ["rejected", "unsure", "button"].includes(when);
  const sections = model ? [...unpackSections(model.bytes).keys()] : [];
  return rules.some(isNew) || sections.some((id) => id >= FIRST_SECTION_OF_VERSION_3);
}

async function readProgram(path: string, model: Model | undefined, rules: PinRule[]): Promise<Uint8Array> {
  const program = await onFile(path, () => readFile(path));
  if (spareBytes(program) === undefined)
    throw new LifterError(path, "not a build of the Pico's firmware", "Give the firmware.bin that `make` writes.");
  const cure = "Export without --firmware, which keeps app.c, and run `make` again.";
  if (!program.includes(SETTINGS_STAMP) && isBeyondFirstRelease(model, rules))
    throw new LifterError(
      path,
      "it was built from an earlier Lifter, which cannot run this model with these rules",
      cure,
    );
  if (model && program.includes(NAMES_STAMP) && !program.includes(namesStamp(model)))
    throw new LifterError(path, "it was built with the lifter_commands.h of another model", cure);
  return program;
}

/** With no model, the board only serves a host. `checksLoad` refuses a model that it cannot keep up with. */
export async function picoUf2(
  model: Model | undefined,
  options: PicoOptions = {},
  checksLoad: boolean = false,
): Promise<Uint8Array> {
  const { words = 0, sensitivity = DEFAULT_SENSITIVITY, microphone = "adc", gpio = [], firmware } = options;
  if (!MICROPHONES.includes(microphone)) throw new LifterError(microphone, "no such microphone", "Choose adc or i2s.");
  const settings = {
    model: model?.bytes ?? new Uint8Array(),
    names: model,
    workBytes: model ? workBytes(model, words) : 0,
    words,
    sensitivity: Math.round(sensitivity),
    microphone,
    gainBits: gainBitsOf(options),
    rules: model ? parsePinRules(gpio, options.button, model, microphone) : [],
  };
  const program = await (firmware === undefined ? picoProgram() : readProgram(firmware, model, settings.rules));
  const image = picoImage(program, settings);
  if (model && checksLoad) await requireKeepingUp(model, program);
  if (!fitsRam(program, settings) && !Buffer.from(program).includes(SETTINGS_STAMP)) {
    const problem = "was built from an earlier Lifter, which reads all of this model from flash, and may not keep up";
    options.onWarning?.(`${firmware} ${problem}. Export without --firmware, and run \`make\` again.`);
  }
  return image;
}

/** The sources are left alone when the program is the user's own build of them. */
export async function picoFiles(model: Model, options: PicoOptions): Promise<Files> {
  return {
    "lifter.uf2": await picoUf2(model, options, true),
    ...(options.firmware === undefined && picoSources(model)),
  };
}
