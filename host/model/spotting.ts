import { SECTION_WAKE_STATE, SETTING_SPOTTING, SETTING_WAKE_TIMEOUT } from "../../shared/listening/wake-state.js";
import { ModelReader, readSetting } from "../../shared/model/reader.js";
import { type Sections, settingsSection, unpackSections } from "./container.js";
import { assembleModel, type Model } from "./model.js";

/** The same model, but reporting commands inside other talk too. It keeps any wake phrase and its time-out. */
export function spotting(model: Model): Model {
  const reader = Object.assign(new ModelReader(), { bytes: model.bytes });
  const timeout = readSetting(reader, SECTION_WAKE_STATE, SETTING_WAKE_TIMEOUT, 0, Infinity);
  const sections: Sections = unpackSections(model.bytes);
  sections.set(SECTION_WAKE_STATE, settingsSection({ [SETTING_SPOTTING]: 1, [SETTING_WAKE_TIMEOUT]: timeout }));
  return assembleModel(model, sections);
}
