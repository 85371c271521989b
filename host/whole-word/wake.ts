// Makes one of a model's words the one that wakes it.
import { LifterError } from "../../device/errors.js";
import { SECTION_WAKE_STATE } from "../../shared/listening/wake-state.js";
import { SECTION_WAKE_WORD } from "../../shared/model/sections.js";
import { splitWords, wordKey } from "../files/words.js";
import { type Sections, settingsSection } from "../model/container.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { type WakeStateOptions, wakeStateSection } from "../model/wake-state.js";

export interface WakeOptions extends WakeStateOptions {
  /** One of the commands. While listening, the others count only after it. */
  wake?: string;
}

/** The wake word as the model spells it, and the sections for it and for spotting. Without either there are none. */
export function planWaking(
  names: string[],
  sentences: boolean,
  frontEnd: FrontEndSettings,
  options: WakeOptions,
): { wake?: string; sections: Sections } {
  const sleeps = options.wake !== undefined && names.length > 1;
  const sections: Sections = new Map([[SECTION_WAKE_STATE, wakeStateSection(options, sleeps, frontEnd)]]);
  if (options.wake === undefined) return { sections: options.spot ? sections : new Map<number, ArrayBufferView>() };
  if (sentences)
    throw new LifterError("wake", "a model of sentences cannot have a wake word", "Record each command by itself.");
  const key = wordKey(splitWords(options.wake).join(" "));
  const index = names.findIndex((name) => wordKey(name) === key);
  if (index < 0) {
    const cure = `Record it, or choose one such as "${names[0]}".`;
    throw new LifterError(options.wake || "wake", "the wake word is not among the commands", cure);
  }
  return { wake: names[index], sections: sections.set(SECTION_WAKE_WORD, settingsSection({ 0: index })) };
}
