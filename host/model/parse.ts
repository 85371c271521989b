// A model as bytes in memory. This file is part of lifter-dsp/core, so it imports nothing of Node's.
import { LifterError } from "../../device/errors.js";
import type { Group, ModelKind } from "../../device/names.js";
import * as reader from "../../shared/model/reader.js";
import { SECTION_DESCRIPTION, SECTION_WORD_NAMES } from "../../shared/model/sections.js";
import { STAGE_PHONES } from "../../shared/model/stages.js";
import { measureRecognizer, Recognizer } from "../../shared/recognizer.js";
import {
  MAX_LABELS,
  SECTION_COMMANDS,
  SETTING_COMMAND_INTENTS,
  SETTING_COMMAND_SLOTS,
} from "../../shared/typed/grammar/graph.js";
import { packSections, type Sections, unpackSections } from "./container.js";
import type { FrontEndSettings } from "./front-end-tables.js";
import type { Slot } from "./slots.js";

/** What a model says of itself, for the host alone. */
export interface Description {
  method: string;
  frontEnd: FrontEndSettings;
  /** Where its training data came from, and under what licence. */
  credits?: string;
  /** Of a model that `compile` made. */
  intents?: string[];
  slots?: Slot[];
  groups?: Group[];
  /** The first wake phrase, if it has any, and all of them if it has several. */
  wake?: string;
  wakePhrases?: string[];
}

/** A checked model. It holds only plain data, so it can be sent to a worker. */
export interface Model extends Description {
  kind: ModelKind;
  /** The file's content, on a 4-byte boundary. */
  bytes: Uint8Array;
  /** The CRC-32 of its content, as a signed integer. */
  checksum: number;
  /** The bits of shared/model/stages.ts that make up its method. */
  stages: number;
  /** Empty for a model that only makes features. */
  words: string[];
}

const REMAKE = "Copy it again, or make it anew with `lifter compile` or `lifter train`.";
const PROBLEMS: Record<number, [string, string]> = {
  [reader.MODEL_NOT_LIFTER]: ["not a Lifter model", "Give a file made by `lifter compile` or `lifter train`."],
  [reader.MODEL_TOO_NEW]: ["the model comes from a newer Lifter", "Upgrade lifter-dsp."],
  [reader.MODEL_TRUNCATED]: ["the model is cut short", REMAKE],
  [reader.MODEL_DAMAGED]: ["the model is damaged: its checksum is wrong", REMAKE],
  [reader.MODEL_INCONSISTENT]: ["the model's parts do not fit together", REMAKE],
  [reader.MODEL_NOT_LINKED]: ["this build lacks the model's method", "Export or deploy again with this model."],
};

/** The error for a negative result of measureRecognizer. */
export function modelError(subject: string, status: number): LifterError {
  return new LifterError(subject, ...(PROBLEMS[status] ?? PROBLEMS[reader.MODEL_INCONSISTENT]));
}

/** Its own fields alone, and none that is absent. */
export function descriptionOf(description: Description): Description {
  const { method, frontEnd, credits, intents, slots, groups, wake, wakePhrases } = description;
  return {
    method,
    frontEnd,
    credits,
    ...(intents && { intents, slots }),
    ...(groups?.length && { groups }),
    ...(wake !== undefined && { wake }),
    ...(wakePhrases && { wakePhrases }),
  };
}

/** Whether every intent and slot that the core can report has a name. */
function namesAgree({ intents = [], slots = [] }: Description, { model }: Recognizer): boolean {
  const count = (setting: number): number => reader.readSetting(model, SECTION_COMMANDS, setting, 0, MAX_LABELS);
  return (
    intents.filter((intent) => typeof intent === "string").length === count(SETTING_COMMAND_INTENTS) &&
    slots.filter(({ name, values }) => typeof name === "string" && Array.isArray(values)).length ===
      count(SETTING_COMMAND_SLOTS)
  );
}

function readDescription(section: Uint8Array | undefined, recognizer: Recognizer): Description | undefined {
  try {
    const description = JSON.parse(new TextDecoder().decode(section)) as Description;
    const { rate, hop } = description.frontEnd;
    const agrees = rate === recognizer.frontEnd.rate && hop === recognizer.frontEnd.framer.hop;
    return agrees && typeof description.method === "string" && namesAgree(description, recognizer)
      ? descriptionOf(description)
      : undefined;
  } catch {
    return undefined;
  }
}

function kindOf({ stages, hasWordModels }: Recognizer, { intents = [] }: Description): ModelKind {
  if (stages & STAGE_PHONES) return intents.length > 0 ? "typed" : "wake-phrase";
  return hasWordModels ? "whole-word" : "features";
}

/** Checks a model's bytes. `name` is what an error calls them. */
export function parseModel(content: Uint8Array | ArrayBuffer, name: string = "model"): Model {
  const bytes = ArrayBuffer.isView(content) ? new Uint8Array(content) : new Uint8Array(content).slice();
  const recognizer = new Recognizer();
  const status = measureRecognizer(recognizer, bytes, bytes.length, 0);
  if (status < 0) throw modelError(name, status);
  const sections = unpackSections(bytes);
  const description = readDescription(sections.get(SECTION_DESCRIPTION), recognizer);
  if (!description) throw modelError(name, reader.MODEL_INCONSISTENT);
  const words = new TextDecoder("utf-8", { ignoreBOM: true })
    .decode(sections.get(SECTION_WORD_NAMES))
    .split("\0")
    .slice(0, -1);
  const kind = kindOf(recognizer, description);
  return { ...description, kind, bytes, checksum: reader.modelChecksum(bytes), stages: recognizer.stages, words };
}

export function assembleModel(description: Description, sections: Sections): Model {
  const text = new TextEncoder().encode(JSON.stringify(descriptionOf(description)));
  return parseModel(packSections(new Map([...sections, [SECTION_DESCRIPTION, text]])));
}
