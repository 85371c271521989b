// The bundled phone networks. Each is a model with no words, whose sections `compile` copies.
import { LifterError } from "../../../device/errors.js";
import { packagePath } from "../../../device/package-root.js";
import { SECTION_DESCRIPTION } from "../../../shared/model/sections.js";
import {
  SECTION_PHONE_SHAPE,
  SECTION_PHONE_TYING,
  SETTING_PHONE_STATES,
} from "../../../shared/typed/network/layout.js";
import { type Sections, unpackSections } from "../../model/container.js";
import { loadModel, type Model } from "../../model/model.js";
import { BIPHONES, BIPHONES_OF_FORMAT_2, type Tying, withWeakVowel } from "./phones.js";

/** The larger first. */
export const NETWORK_FILES: Record<string, string> = { full: "english.lifter", small: "english-small.lifter" };

/** A far smaller one, which listens to talk for the start of a wake phrase. */
export const FIRST_PASS_FILE: string = "english-first-pass.lifter";

export interface EnglishNetwork {
  model: Model;
  /** What a board needs of it. */
  sections: Sections;
  shape: Int32Array;
  states: number;
  tying: Tying;
}

export function toNetwork(model: Model, name: string): EnglishNetwork {
  const sections = unpackSections(model.bytes);
  const [tying, shape] = [SECTION_PHONE_TYING, SECTION_PHONE_SHAPE].map((id) => sections.get(id)?.slice().buffer);
  if (!shape || !tying || ![BIPHONES, BIPHONES_OF_FORMAT_2].includes(tying.byteLength / 2)) {
    throw new LifterError(name, "this is no phone network", "Give a file that `npm run english` made.");
  }
  for (const id of [SECTION_PHONE_TYING, SECTION_DESCRIPTION]) sections.delete(id);
  const settings = new Int32Array(shape);
  const stored = new Int16Array(tying);
  const widened = stored.length === BIPHONES ? stored : withWeakVowel(stored);
  return { model, sections, shape: settings, states: settings[SETTING_PHONE_STATES], tying: widened };
}

/** @param name "full", "small", or the path of another network */
export async function loadNetwork(name: string): Promise<EnglishNetwork> {
  const path = Object.hasOwn(NETWORK_FILES, name) ? packagePath("host/models", NETWORK_FILES[name]) : name;
  return toNetwork(await loadModel(path), path);
}

export const loadFirstPass = (): Promise<EnglishNetwork> => loadNetwork(packagePath("host/models", FIRST_PASS_FILE));
