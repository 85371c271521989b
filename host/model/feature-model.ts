// The sections that the feature side of a method needs.
import { LifterError } from "../../device/errors.js";
import { CEPSTRUM_SHIFT, LOG_POWER_SHIFT } from "../../shared/arithmetic/formats.js";
import { nats, q15 } from "../../shared/arithmetic/units.js";
import { SETTING_LOUD_LEVEL, SETTING_QUIET_LEVEL } from "../../shared/compensation/blind-equalisation.js";
import * as critical from "../../shared/compensation/critical-bands.js";
import { SETTING_LOG_NOISE_FACTOR } from "../../shared/compensation/jrasta.js";
import * as late from "../../shared/compensation/late-reverberation.js";
import { CALIBRATED_BINS } from "../../shared/compensation/sdcn.js";
import * as ss from "../../shared/compensation/spectral-subtraction.js";
import { CEPSTRA, CEPSTRA_STRIDE } from "../../shared/frontend/layout.js";
import * as section from "../../shared/model/sections.js";
import * as stage from "../../shared/model/stages.js";
import { type Sections, settingsSection, toFixed16 } from "./container.js";
import {
  barkFrontEnd,
  dctBasis,
  defaultFrontEnd,
  filterCorners,
  type FrontEndSettings,
  frontEndSections,
} from "./front-end-tables.js";
import { findMethod, type Method } from "./methods.js";
import { assembleModel, type Model } from "./model.js";

type SectionList = Iterable<[number, ArrayBufferView]>;

interface StageContext {
  /** All of the method's. */
  stages: number;
  frontEnd: FrontEndSettings;
}

/** Kermorvant's forgetting factor of 0.99. */
const NOISE_MEMORY_FRAMES: number = 100;

/** C in J = 1 / (C N). The usual 3 leaves noisy speech with too little range, even for the maps to restore. */
const RASTA_NOISE_FACTORS = { mel: 0.5, bark: 0.3 } as const;
const VOCODER_CHANNELS: number = 19;

/** The usual front end, or for jrasta and the filterbank methods that of their paper. */
export function frontEndFor(stages: number, rate: number): FrontEndSettings {
  if (stages & stage.STAGE_JRASTA) return barkFrontEnd(rate);
  return { ...defaultFrontEnd(rate), ...(stages & stage.STAGE_FILTERBANK ? { filters: VOCODER_CHANNELS } : {}) };
}

/** Hermansky's equal-loudness curve at each filter's centre. */
function loudnessSection(frontEnd: FrontEndSettings): Int16Array {
  const corners = filterCorners(frontEnd);
  return toFixed16(frontEnd.filters, LOG_POWER_SHIFT, (band) => {
    const squared = (2 * Math.PI * corners[band + 1]) ** 2;
    return Math.log(((squared + 56.8e6) * squared ** 2) / ((squared + 6.3e6) ** 2 * (squared + 0.38e9)));
  });
}

export function methodSection(stages: number, noiseMemory: number = NOISE_MEMORY_FRAMES): Int32Array {
  return settingsSection({ [section.SETTING_STAGES]: stages, [section.SETTING_NOISE_MEMORY]: noiseMemory });
}

export function inverseDctSection(bands: number): Int16Array {
  return toFixed16(bands * CEPSTRA_STRIDE, 14, (i) =>
    i % CEPSTRA_STRIDE < CEPSTRA ? dctBasis(i % CEPSTRA_STRIDE, Math.floor(i / CEPSTRA_STRIDE), bands) : 0,
  );
}

/** `speechMean` and the two levels of c0 are in Q7. */
export function equaliserSections(speechMean: ArrayLike<number>, quietLevel: number, loudLevel: number): Sections {
  const levels = { [SETTING_QUIET_LEVEL]: quietLevel, [SETTING_LOUD_LEVEL]: Math.max(loudLevel, quietLevel + 1) };
  return new Map<number, ArrayBufferView>([
    [section.SECTION_SPEECH_MEAN, Int16Array.from(speechMean, Math.round)],
    [section.SECTION_EQUALISER, settingsSection(levels)],
  ]);
}

function subtractionSections({ stages }: StageContext): SectionList {
  // Beattie and Young only remove the noise's mean.
  const [overSubtraction, floor, smoothing] = stages & stage.STAGE_FILTERBANK ? [1, 0.01, 0] : [1.3, 0.05, 0.5];
  const settings = {
    [ss.SETTING_OVER_SUBTRACTION]: nats(Math.log(overSubtraction)),
    [ss.SETTING_SPECTRAL_FLOOR]: nats(Math.log(floor)),
    [ss.SETTING_SPECTRAL_SMOOTHING]: q15(smoothing),
  };
  return [[section.SECTION_SUBTRACTION, settingsSection(settings)]];
}

/** A share of 0.2 is what is left after 50 ms in a room that rings for 0.43 s. */
function lateReverberationSections(): SectionList {
  const settings = {
    [late.SETTING_LATE_SHARE]: nats(Math.log(0.2)),
    [late.SETTING_LATE_FLOOR]: nats(Math.log(0.25)),
    [late.SETTING_LATE_SMOOTHING]: q15(0.5),
  };
  return [[section.SECTION_LATE_REVERBERATION, settingsSection(settings)]];
}

export function criticalBandSection(rule: number, referenceLevel: number = 0, maps: number = 0): Int32Array {
  return settingsSection({
    [critical.SETTING_J_RULE]: rule,
    [critical.SETTING_REFERENCE_LEVEL]: referenceLevel,
    [critical.SETTING_MAP_COUNT]: maps,
  });
}

function rastaSections({ frontEnd }: StageContext): SectionList {
  const { scale = "mel" } = frontEnd;
  const sections = new Map<number, ArrayBufferView>([
    [section.SECTION_LOUDNESS, loudnessSection(frontEnd)],
    [
      section.SECTION_RASTA,
      settingsSection({ [SETTING_LOG_NOISE_FACTOR]: nats(Math.log(RASTA_NOISE_FACTORS[scale])) }),
    ],
  ]);
  return scale === "bark"
    ? sections.set(critical.SECTION_CRITICAL_BANDS, criticalBandSection(critical.J_OF_ALL_BANDS))
    : sections;
}

/** Until there is speech, its mean is taken to be zero. */
function flatEqualiserSections({ frontEnd }: StageContext): SectionList {
  const level = (logPower: number): number => logPower * Math.sqrt(frontEnd.filters) * 2 ** CEPSTRUM_SHIFT;
  return equaliserSections(new Int16Array(CEPSTRA), level(10), level(15));
}

/** The stages that have sections before any speech has been seen, and what makes them. */
const UNTRAINED_ROWS: [number, (context: StageContext) => SectionList][] = [
  [stage.STAGE_SS, subtractionSections],
  [stage.STAGE_DEREVERB, lateReverberationSections],
  [stage.STAGE_JRASTA, rastaSections],
  [stage.STAGE_SDCN, () => [[section.SECTION_SNR_CORRECTIONS, new Int16Array(CALIBRATED_BINS * CEPSTRA)]]],
  [stage.STAGE_CMS | stage.STAGE_BE, flatEqualiserSections],
];

/** What a method's feature side needs before it has seen any speech. */
export function untrainedSections(stages: number, frontEnd: FrontEndSettings): Sections {
  return new Map([
    ...frontEndSections(frontEnd).set(section.SECTION_METHOD, methodSection(stages)),
    ...UNTRAINED_ROWS.flatMap(([wanted, build]) => (stages & wanted ? [...build({ stages, frontEnd })] : [])),
  ]);
}

export function featureSideMethod(name: string): Method {
  const method = findMethod(name);
  if (method.side === "feature") return method;
  throw new LifterError(
    name,
    "this method adapts the models, not the features",
    "Choose a feature-side method: see `lifter methods`.",
  );
}

/** A model with no words, which only makes features, for a method that can do without having heard clean speech. */
export function featureModel(methodName: string, frontEnd: FrontEndSettings): Model {
  const { name, stages, needsSpeech } = featureSideMethod(methodName);
  if (needsSpeech) throw new LifterError(name, "this method must first hear clean speech", "Give it a trained model.");
  return assembleModel({ method: name, frontEnd }, untrainedSections(stages, frontEnd));
}
