import { extname } from "node:path";
import { LifterError } from "../../device/errors.js";
import { CEPSTRA, MAX_BANDS } from "../../shared/frontend/layout.js";
import { defaultFrontEnd, type FrontEndSettings } from "../model/front-end-tables.js";

export const FEATURE_FORMATS = ["csv", "npy", "htk", "mfc"] as const;
export type FeatureFormat = (typeof FEATURE_FORMATS)[number];

export function formatOfName(path: string): FeatureFormat {
  return FEATURE_FORMATS.find((format) => `.${format}` === extname(path).toLowerCase()) ?? "csv";
}

/** The front end, for when no model sets it. Each setting overrides the preset's. */
export interface FrontEndOptions {
  /** "sphinx" is the front end of PocketSphinx's US English model. */
  preset?: "sphinx";
  /** 8000 or 16000. The default is 16000 for audio of at least that rate, and otherwise 8000. */
  rate?: number;
  /** The default is "hamming". */
  window?: FrontEndSettings["window"];
  /** The default is 25. */
  windowMs?: number;
  /** The default is 10. */
  hopMs?: number;
  /** The default is 0.97. */
  preEmphasis?: number;
  /** The default is 23 at 8 kHz and 26 at 16 kHz. */
  filters?: number;
  /** The default is 64. */
  lowHz?: number;
  /** The default is half the rate. */
  highHz?: number;
}

export const FRONT_END_OPTIONS: (keyof FrontEndOptions)[] = [
  "preset",
  "rate",
  "window",
  "windowMs",
  "hopMs",
  "preEmphasis",
  "filters",
  "lowHz",
  "highHz",
];

/** The feat.params of pocketsphinx-en-us, over the defaults of sphinx_fe. */
function sphinxFrontEnd(rate: number): FrontEndSettings {
  return {
    ...defaultFrontEnd(rate),
    windowLength: Math.round(0.025625 * rate),
    removeDc: false,
    filters: 25,
    lowHz: 130,
    highHz: 6800,
    roundFilters: true,
    unitArea: true,
    logFloor: Math.log(1e-4),
  };
}

export const SPHINX_LIFTER: number = 22;
const LONGEST_WINDOW: number = 1024;

export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

function checkRange(option: keyof FrontEndOptions, value: number, least: number, most: number): void {
  if (value >= least && value <= most) return;
  throw new LifterError(flagOf(option), `${value} is out of range`, `With these settings, give ${least} to ${most}.`);
}

export function chooseFrontEnd(options: FrontEndOptions, sourceRate: number): FrontEndSettings {
  const { preset, rate = preset || sourceRate >= 16000 ? 16000 : 8000 } = options;
  if (preset !== undefined && preset !== "sphinx")
    throw new LifterError("--preset", "no such preset", "Choose sphinx.");
  if (rate !== 8000 && rate !== 16000)
    throw new LifterError("--rate", `${rate} is not supported`, "Give 8000 or 16000.");
  const base = preset ? sphinxFrontEnd(rate) : defaultFrontEnd(rate);
  const perMs = rate / 1000;
  const { window = base.window, preEmphasis = base.preEmphasis, filters = base.filters } = options;
  const { windowMs = base.windowLength / perMs, hopMs = base.hop / perMs } = options;
  const { lowHz = base.lowHz, highHz = base.highHz } = options;
  checkRange("windowMs", windowMs, 2, LONGEST_WINDOW / perMs);
  checkRange("hopMs", hopMs, 1, windowMs);
  checkRange("preEmphasis", preEmphasis, 0, 1);
  checkRange("filters", filters, CEPSTRA, MAX_BANDS);
  checkRange("highHz", highHz, 1, rate / 2);
  checkRange("lowHz", lowHz, 0, highHz - 1);
  const [windowLength, hop] = [Math.round(windowMs * perMs), Math.round(hopMs * perMs)];
  return { ...base, window, windowLength, hop, preEmphasis, filters: Math.round(filters), lowHz, highHz };
}
