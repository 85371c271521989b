// The section that says when a model's commands count: see shared/listening/wake-state.ts.
import { LifterError } from "../../device/errors.js";
import { MAX_WAKE_TIMEOUT, SETTING_SPOTTING, SETTING_WAKE_TIMEOUT } from "../../shared/listening/wake-state.js";
import { settingsSection } from "./container.js";
import type { FrontEndSettings } from "./front-end-tables.js";

export interface WakeStateOptions {
  /** Report commands inside other talk too. The default is that a command counts only between pauses. */
  spot?: boolean;
  /** The seconds after the wake phrase, or after a command, at which listening goes back to sleep. Default: 5. */
  wakeTimeout?: number;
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
