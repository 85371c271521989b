// The section that sets the endpointer's patience: see shared/listening/endpointer.ts.
import { LifterError } from "../../device/errors.js";
import { MAX_PATIENCE, SECTION_ENDPOINTER, SETTING_PATIENCE } from "../../shared/listening/endpointer.js";
import { type Sections, settingsSection, unpackSections } from "./container.js";
import type { FrontEndSettings } from "./front-end-tables.js";
import { assembleModel, type Model } from "./model.js";

export interface PauseOptions {
  /** The longest pause within a command, in seconds, from 0.1 to 5. A command that may go on is reported after it. */
  pause?: number;
}

const LEAST_PATIENCE: number = 10;

export function endpointerSection({ pause }: PauseOptions, { rate, hop }: FrontEndSettings): Int32Array {
  const frames = pause === undefined ? 0 : Math.round((pause * rate) / hop);
  if (pause !== undefined && !(frames >= LEAST_PATIENCE && frames <= MAX_PATIENCE)) {
    const cure = `Give ${(LEAST_PATIENCE * hop) / rate} to ${(MAX_PATIENCE * hop) / rate} seconds.`;
    throw new LifterError("pause", `${pause} is out of range`, cure);
  }
  return settingsSection({ [SETTING_PATIENCE]: frames });
}

/** The same model, with another patience if one is given. */
export function withPause(model: Model, options: PauseOptions): Model {
  if (options.pause === undefined) return model;
  const sections: Sections = unpackSections(model.bytes);
  return assembleModel(model, sections.set(SECTION_ENDPOINTER, endpointerSection(options, model.frontEnd)));
}
