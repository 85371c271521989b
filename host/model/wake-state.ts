// The section that says when a model's commands count: see shared/listening/wake-state.ts.
import { LifterError } from "../../device/errors.js";
import { MAX_WAKE_PHRASES, MAX_WAKE_TIMEOUT, SECTION_WAKE_PHRASES } from "../../shared/listening/wake-state.js";
import { SETTING_SPOTTING, SETTING_WAKE_TIMEOUT, USUAL_SENSITIVITY } from "../../shared/listening/wake-state.js";
import { SECTION_WAKE_STATE } from "../../shared/listening/wake-state.js";
import { ModelReader, readSetting } from "../../shared/model/reader.js";
import { findName, suggestName } from "../nearest.js";
import { type Sections, settingsSection } from "./container.js";
import type { FrontEndSettings } from "./front-end-tables.js";

export interface WakeStateOptions {
  /** Report commands inside other talk too. The default is that a command counts only between pauses. */
  spot?: boolean;
  /** The seconds after the wake phrase, or after a command, at which listening goes back to sleep. Default: 5. */
  wakeTimeout?: number;
  /** By wake phrase, from 0 to 100. Any other follows the sensitivity of the commands. */
  wakeSensitivity?: Record<string, number>;
}

const DEFAULT_WAKE_SECONDS: number = 5;

/** @param sleeps whether commands need a wake phrase first */
export function wakeStateSection(
  options: WakeStateOptions,
  sleeps: boolean,
  { rate, hop }: FrontEndSettings,
): Int32Array {
  const { spot = false, wakeTimeout = DEFAULT_WAKE_SECONDS } = options;
  const frames = Math.round((wakeTimeout * rate) / hop);
  if (!(frames >= 1 && frames <= MAX_WAKE_TIMEOUT)) {
    const cure = `Give ${hop / rate} to ${(MAX_WAKE_TIMEOUT * hop) / rate} seconds.`;
    throw new LifterError("wake time-out", `${wakeTimeout} is out of range`, cure);
  }
  if (options.wakeTimeout !== undefined && !sleeps) {
    throw new LifterError(
      "wake time-out",
      "there is no wake phrase with commands after it",
      "Give both, or leave it out.",
    );
  }
  return settingsSection({ [SETTING_SPOTTING]: +spot, [SETTING_WAKE_TIMEOUT]: sleeps ? frames : 0 });
}

/** The wake phrases that an option gives, each once. */
export function listWakePhrases(wake: string | readonly string[] | undefined): string[] {
  const given = (typeof wake === "string" ? [wake] : (wake ?? [])).map((phrase) => phrase.trim().normalize("NFC"));
  if (given.length > MAX_WAKE_PHRASES)
    throw new LifterError("wake", `there are more than the limit of ${MAX_WAKE_PHRASES} phrases`, "Give fewer.");
  return given.filter((phrase, at) => findName(given.slice(0, at), phrase) < 0);
}

/** How a model describes its wake phrases. */
export function describeWakePhrases(phrases: string[]): { wake?: string; wakePhrases?: string[] } {
  return { wake: phrases[0], wakePhrases: phrases.length > 1 ? phrases : undefined };
}

/** @param words each phrase's index among a whole-word model's words */
export function wakePhraseSections(phrases: string[], options: WakeStateOptions, words: number[] = []): Sections {
  const sensitivities = phrases.map(() => USUAL_SENSITIVITY);
  for (const [phrase, sensitivity] of Object.entries(options.wakeSensitivity ?? {})) {
    const index = findName(phrases, phrase);
    if (index < 0) throw new LifterError(phrase, "the model has no such wake phrase", suggestName(phrases, phrase));
    if (!(sensitivity >= 0 && sensitivity <= 100))
      throw new LifterError(phrase, `${sensitivity} is no sensitivity`, "Give 0 to 100.");
    sensitivities[index] = Math.round(sensitivity);
  }
  const isPlain = phrases.length <= 1 && sensitivities.every((sensitivity) => sensitivity === USUAL_SENSITIVITY);
  const table = Int16Array.from(sensitivities.flatMap((sensitivity, at) => [words[at] ?? 0, sensitivity]));
  return new Map(isPlain ? [] : [[SECTION_WAKE_PHRASES, table]]);
}

/** Whether its commands need a wake phrase first. */
export function startsAsleep({ bytes }: { bytes: Uint8Array }): boolean {
  const reader = Object.assign(new ModelReader(), { bytes });
  return readSetting(reader, SECTION_WAKE_STATE, SETTING_WAKE_TIMEOUT, 0, MAX_WAKE_TIMEOUT) > 0;
}
