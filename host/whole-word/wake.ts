// Makes some of a model's words those that wake it.
import { LifterError } from "../../device/errors.js";
import { SECTION_WAKE_STATE } from "../../shared/listening/wake-state.js";
import { SECTION_WAKE_WORD } from "../../shared/model/sections.js";
import { splitWords, wordKey } from "../files/words.js";
import { type Sections, settingsSection } from "../model/container.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { describeWakePhrases, listWakePhrases, wakePhraseSections } from "../model/wake-state.js";
import { type WakeStateOptions, wakeStateSection } from "../model/wake-state.js";
import { suggestName } from "../nearest.js";

export interface WakeOptions extends WakeStateOptions {
  /** One of the commands, or several. While listening, the others count only after one of these. */
  wake?: string | readonly string[];
}

function findWakeWord(names: string[], wake: string): number {
  const key = wordKey(splitWords(wake).join(" "));
  const index = names.findIndex((name) => wordKey(name) === key);
  if (index >= 0) return index;
  const cure = `Record it, or choose another. ${suggestName(names, wake)}`;
  throw new LifterError(wake || "wake", "the wake word is not among the commands", cure);
}

/** The wake words as the model spells them, and the sections for them and for spotting. Without either there are none. */
export function planWaking(
  names: string[],
  sentences: boolean,
  frontEnd: FrontEndSettings,
  options: WakeOptions,
): { wake?: string; wakePhrases?: string[]; sections: Sections } {
  const given = listWakePhrases(options.wake);
  if (sentences && given.length > 0)
    throw new LifterError("wake", "a model of sentences cannot have a wake word", "Record each command by itself.");
  const words = [...new Set(given.map((wake) => findWakeWord(names, wake)))];
  const phrases = words.map((word) => names[word]);
  const sections = wakePhraseSections(phrases, options, words);
  const state = wakeStateSection(options, words.length > 0 && names.length > words.length, frontEnd);
  if (words.length > 0 || options.spot) sections.set(SECTION_WAKE_STATE, state);
  if (words.length > 0) sections.set(SECTION_WAKE_WORD, settingsSection({ 0: words[0] }));
  return { ...describeWakePhrases(phrases), sections };
}
