// The files that go into Espruino's Storage.
import { ModelReader, sectionSize } from "../../shared/model/reader.js";
import { SECTION_VERIFIER, SECTION_WORD_CONFIDENCE } from "../../shared/model/sections.js";
import { STAGE_PHONES } from "../../shared/model/stages.js";
import { LifterError } from "../errors.js";
import { type ModelKind, type Names, nameTable, wakePhrasesOf } from "../names.js";
import { blobFor, type NativeChip } from "./blobs.js";
import { bundleCore, bundleModule } from "./bundle.js";
import { namesFile, OFFSET_FIGURES } from "./names-file.js";
import { packModel } from "./packing.js";

/** What runs the core: native code for a processor, or Espruino's interpreter. */
export type Chip = NativeChip | "js";

export interface EspruinoSettings {
  model: Names & { kind: ModelKind; bytes: Uint8Array; stages: number; frontEnd: { rate: number; hop: number } };
  workBytes: number;
  chip: Chip;
  link: boolean;
  pin?: string;
  steering: boolean;
  /** Whether the model is stored packed, and so runs from RAM. Only native code can unpack it. */
  packed: boolean;
}

export const MODULE_FILE: string = "lifter";
/** Every name that a deployment may use. The module comes last, as the others are of no use without it. */
export const STORAGE_FILES: readonly string[] = [
  "lifter.model",
  "lifter.names",
  "lifter.bin",
  "lifter.core",
  MODULE_FILE,
];
export const FILE_HEADER_BYTES: number = 32;
/** What a file takes in Storage. */
export const storedBytes = (bytes: number): number => FILE_HEADER_BYTES + ((bytes + 7) & ~7);
/** The furthest into an array that a view of it can begin. */
const MOST_SCRIPT_BYTES: number = 65535;

/** For each set of switches, as shared/listening/switches.ts numbers them: where its names begin, and how many. */
function switchSets(model: EspruinoSettings["model"]): number[][] {
  const { words, intents = [], groups = [], slots = [], kind } = model;
  const table = nameTable(model);
  const phrases = wakePhrasesOf(model).length;
  const firstPhrase = words.length + table.entries.length - phrases;
  return [
    [firstPhrase, phrases],
    kind === "whole-word" ? [0, words.length] : [words.length, intents.length],
    [firstPhrase - groups.length, groups.length],
    ...table.slots.map(({ nameAt }, slot) => [words.length + nameAt + 1, slots[slot].values.length]),
  ];
}

/** The files by name, in the order to write them. */
export async function espruinoFiles(settings: EspruinoSettings): Promise<Map<string, Uint8Array>> {
  const { model, workBytes, chip, link, steering, packed, pin = "" } = settings;
  if (!/^([A-Z]+\d+)?$/.test(pin)) throw new LifterError(pin, "not a pin's name", "Give one such as A0 or D28.");
  if (chip === "js" && (model.bytes.length > MOST_SCRIPT_BYTES || workBytes > MOST_SCRIPT_BYTES - 8192)) {
    const problem = `it takes ${model.bytes.length} bytes and needs ${workBytes} of RAM, and as JavaScript each must be under 64 KB`;
    // The smallest phone network alone is larger than that.
    const smaller =
      model.stages & STAGE_PHONES ? "Record the commands for `lifter train`" : "Make a smaller one with --max-bytes";
    throw new LifterError("model", problem, `${smaller}, or use a board with an ARM processor.`);
  }
  const typed = model.kind === "typed";
  const table = nameTable(model);
  const phrases = wakePhrasesOf(model);
  const slots = table.slots.map(({ nameAt, digits, decimals }) => [
    model.words.length + nameAt,
    ...(digits ? [digits * 10 ** Math.max(0, -decimals), 10 ** Math.max(0, decimals)] : []),
  ]);
  const module = await bundleModule({
    NATIVE: chip !== "js",
    WITH_LINK: link,
    // Espruino's strings are bytes.
    WORDS: typed ? [] : [...model.words, ...phrases].map((word) => Buffer.from(word).toString("latin1")),
    TYPED: typed,
    WAKES: phrases.length > 0,
    FIRST_PHRASE: model.words.length + table.entries.length - phrases.length,
    STEERING: steering,
    SETS: steering ? switchSets(model) : [],
    OFFSET_FIGURES,
    FIRST_INTENT: model.words.length,
    SLOTS: slots,
    RATE: model.frontEnd.rate,
    HOP: model.frontEnd.hop,
    PIN_NAME: pin,
    WORK_BYTES: workBytes,
    UNPACKED_BYTES: packed ? model.bytes.length : 0,
  });
  const files = new Map([["lifter.model", packed ? packModel(model.bytes) : model.bytes]]);
  if (typed) files.set("lifter.names", namesFile(model));
  const has = (section: number): boolean =>
    sectionSize(Object.assign(new ModelReader(), { bytes: model.bytes }), section) > 0;
  const [verifier, checks] = [has(SECTION_VERIFIER), !has(SECTION_WORD_CONFIDENCE)];
  if (chip === "js") files.set("lifter.core", Buffer.from(await bundleCore(model.stages, link, steering)));
  else files.set("lifter.bin", await blobFor({ chip, stages: model.stages, link, verifier, steering, checks }));
  return files.set(MODULE_FILE, Buffer.from(module));
}
