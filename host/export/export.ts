import { existsSync } from "node:fs";
import { join } from "node:path";
import { warnOfInvertedTruth } from "../../device/c-commands.js";
import { firmwareSources } from "../../device/cortex-m/firmware.js";
import type { Files } from "../../device/cortex-m/toolchain.js";
import { LifterError } from "../../device/errors.js";
import { type Chip, espruinoFiles, storedBytes } from "../../device/espruino/files.js";
import { checkOutputs, writeFilesAtomic } from "../files/atomic.js";
import type { Model } from "../model/model.js";
import { arduinoFiles } from "./arduino.js";
import { cLibraryFiles } from "./c-library.js";
import { esphomeFiles } from "./esphome.js";
import { workBytes } from "./memory.js";
import { picoFiles, type PicoOptions } from "./pico.js";
import { type Target, TARGET_NAMES, traitsOf } from "./targets.js";

export interface EspruinoOptions {
  /** What will run the core. Default: cortex-m4 for an export, and what the board has for a deployment. */
  chip?: Chip;
  /** Whether a host can attach, as `verify`, `record` and `listen` do. Default: true, where there is room. */
  link?: boolean;
  /** Whether the model is stored packed, and runs from RAM. Default: if only that makes it fit the board, or for an export 40 KB. */
  pack?: boolean;
  /** The microphone's pin, such as A0. Default: the micro:bit's own microphone, or none. */
  pin?: string;
  /** Whether the app can steer, on any target but pico, where it always can. Default: true, but not for a whole-word model, which stays small. */
  steering?: boolean;
}

/** `words` and `sensitivity` serve cortex-m as they do pico. */
export interface ExportOptions extends EspruinoOptions, PicoOptions {}

export interface ExportedFile {
  path: string;
  /** True for a file of the user's port that was there already, and was left as it is. */
  kept: boolean;
}

/** Lets a recording of 1.5 s at 8 kHz wait for a line of 115200 baud. */
const LEAST_FIRMWARE_WORK_BYTES: number = 12288;

/** A micro:bit's, and a Puck.js's. */
const USUAL_STORAGE_BYTES: number = 40960;

const hasSteering = ({ kind }: Model, { steering }: EspruinoOptions): boolean =>
  kind !== "features" && (steering ?? kind !== "whole-word");

/** The files for Espruino's Storage, and the RAM that the recogniser and any unpacked model take there. */
export async function filesForEspruino(
  model: Model,
  options: EspruinoOptions,
): Promise<{ files: Map<string, Uint8Array>; workBytes: number }> {
  const { chip = "cortex-m4", link = true, pin, pack = false } = options;
  const packed = pack && chip !== "js";
  const settings = {
    model,
    workBytes: workBytes(model),
    chip,
    link,
    pin,
    packed,
    steering: hasSteering(model, options),
  };
  return { files: await espruinoFiles(settings), workBytes: settings.workBytes + (packed ? model.bytes.length : 0) };
}

async function espruinoExport(model: Model, options: EspruinoOptions): Promise<Files> {
  const fits = (files: Map<string, Uint8Array>): boolean =>
    [...files.values()].reduce((sum, { length }) => sum + storedBytes(length), 0) <= USUAL_STORAGE_BYTES;
  const { files } = await filesForEspruino(model, options);
  if (options.pack !== undefined || fits(files) || model.bytes.length > USUAL_STORAGE_BYTES)
    return Object.fromEntries(files);
  const smaller = await filesForEspruino(model, { ...options, pack: true });
  return Object.fromEntries(fits(smaller.files) ? smaller.files : files);
}

function cortexMFiles(model: Model, options: ExportOptions): Files {
  return firmwareSources({
    model: model.bytes,
    stages: model.stages,
    workBytes: Math.max(LEAST_FIRMWARE_WORK_BYTES, workBytes(model, options.words)),
    uploadBytes: 0,
    names: model,
    steering: hasSteering(model, options),
    words: options.words,
    sensitivity: options.sensitivity === undefined ? undefined : Math.round(options.sensitivity),
  });
}

const MAKERS: Record<Target, (model: Model, options: ExportOptions) => Files | Promise<Files>> = {
  arduino: (model, options) => arduinoFiles(model, hasSteering(model, options)),
  c: (model, options) => cLibraryFiles(model, { ...options, steering: hasSteering(model, options) }),
  "cortex-m": cortexMFiles,
  esphome: esphomeFiles,
  espruino: espruinoExport,
  pico: picoFiles,
};

export async function filesFor(model: Model, target: Target, options: ExportOptions): Promise<Files> {
  if (traitsOf(target)?.hasEnums) warnOfInvertedTruth(model, options.onWarning);
  if (TARGET_NAMES.includes(target)) return MAKERS[target](model, options);
  const names = `${TARGET_NAMES.slice(0, -1).join(", ")} or ${TARGET_NAMES.at(-1)}`;
  throw new LifterError(target, "no such target", `Choose ${names}.`);
}

/** Writes what a board needs into `folder`. Exporting again updates it, but keeps the files of the user's port. */
export async function exportModel(
  model: Model,
  target: Target,
  folder: string,
  options: ExportOptions = {},
): Promise<ExportedFile[]> {
  const files = Object.entries(await filesFor(model, target, options)).map(([name, content]) => {
    const path = join(folder, name);
    return { path, content, kept: traitsOf(target).portFiles.includes(name) && existsSync(path) };
  });
  const fresh = files.filter(({ kept }) => !kept);
  await checkOutputs(fresh.map(({ path }) => path));
  await writeFilesAtomic(fresh);
  return files.map(({ path, kept }) => ({ path, kept }));
}
