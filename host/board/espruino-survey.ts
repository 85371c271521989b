// Asks an Espruino board what it is and what it holds. Nothing here changes it.
import { LifterError } from "../../device/errors.js";
import { type Chip, MODULE_FILE, STORAGE_FILES, storedBytes } from "../../device/espruino/files.js";
import type { EspruinoConsole } from "./espruino-console.js";

/** A file in Storage: its size and CRC-32, or null if there is none. */
export type Stored = [bytes: number, crc: number] | null;

export interface Facts {
  /** Espruino's. */
  version: string;
  chip: Chip;
  /** Storage that is free, would be after compacting, or is Lifter's already. */
  storageBytes: number;
  /** Infinity where the heap grows. */
  ramBytes: number;
  /** The most of a file that fits the input buffer, in base 64. */
  chunkBytes: number;
  /** Whether a string can be longer than 65,535 bytes, as it can on all but the smallest boards. */
  hasLongStrings: boolean;
  hasOwnMicrophone: boolean;
  wasLoaded: boolean;
  stored: Map<string, Stored>;
  /** The start-up file that is Lifter's, or else a free one. */
  bootFile?: string;
}

export const STORAGE: string = 'require("Storage")';
const BOOT_FILES: string[] = [".boot3", ".boot2", ".boot1", ".boot0"];
export const APP_MARK: string = "//lifter\n";
/** What surrounds a chunk of a file, in the line that writes it. */
const COMMAND_BYTES: number = 200;
/** By the part number in an ARM processor's CPUID register: M0, M0+, M3, M4, M7 and M33. */
const CHIPS: Record<number, Chip | undefined> = {
  0xc20: "cortex-m0",
  0xc60: "cortex-m0",
  0xc23: "cortex-m3",
  0xc24: "cortex-m4",
  0xc27: "cortex-m4",
  0xd21: "cortex-m4",
};

export function describeFile(espruino: EspruinoConsole, name: string): Promise<Stored> {
  return espruino.evaluate(`(f=>f?[f.length,E.CRC32(f)|0]:null)(${STORAGE}.read("${name}"))`, `read ${name}`);
}

export async function survey(espruino: EspruinoConsole): Promise<Facts> {
  const ask = <T>(expression: string): Promise<T> => espruino.evaluate<T>(expression, "describe itself");
  const [version, isRecent] = await ask<[string, boolean]>(
    `[process.version,!!(E.toFlatString&&E.CRC32&&E.getAddressOf&&${STORAGE}.getStats)]`,
  );
  if (!isRecent) {
    const cure = "Lifter needs a full build of Espruino, 2v18 or later.";
    throw new LifterError(espruino.transport.name, `Espruino ${version} lacks functions`, cure);
  }
  // Only ARM builds report their flash's address, and only they have a CPUID register to read.
  const [part, free, total, inputBytes, wasLoaded] = await ask<[number, number, number, number, boolean]>(
    `(m=>["flash_start"in m?peek32(0xE000ED00)>>4&4095:0,m.free*m.blocksize,m.total*m.blocksize,m.rx?m.rx.total:512,` +
      `Modules.getCached().includes("${MODULE_FILE}")])(process.memory())`,
  );
  const owners = await ask<(boolean | null)[]>(
    `${JSON.stringify(BOOT_FILES)}.map(n=>(f=>f?f.startsWith(${JSON.stringify(APP_MARK)}):null)(${STORAGE}.read(n)))`,
  );
  const bootFile = BOOT_FILES[owners.indexOf(owners.includes(true) ? true : null)];
  const stored = new Map<string, Stored>();
  let storageBytes = await ask<number>(`(s=>s.freeBytes+s.trashBytes)(${STORAGE}.getStats())`);
  for (const name of [...STORAGE_FILES, ...(bootFile ? [bootFile] : [])]) {
    const file = await describeFile(espruino, name);
    stored.set(name, file);
    if (file && name !== bootFile) storageBytes += storedBytes(file[0]) - 4;
  }
  const heapGrows = part === 0 && (await ask<boolean>('process.env.BOARD=="LINUX"'));
  const ramBytes = heapGrows ? Infinity : wasLoaded ? total : free;
  const [hasLongStrings, hasOwnMicrophone] = await ask<boolean[]>(
    "[E.memoryArea(4,65536).length>65535,!!global.Microbit&&Microbit.MIC!==undefined]",
  );
  const chunkBytes = 24 * Math.max(1, Math.floor((0.9 * Math.min(inputBytes, 1024) - COMMAND_BYTES) / 32));
  const chip = CHIPS[part] ?? "js";
  return {
    version,
    chunkBytes,
    chip,
    storageBytes,
    ramBytes,
    hasLongStrings,
    hasOwnMicrophone,
    wasLoaded,
    stored,
    bootFile,
  };
}

/** Fails unless the board has an analogue pin of this name, which must be letters and then digits. */
export async function checkMicrophonePin(espruino: EspruinoConsole, pin: string): Promise<void> {
  const isAnalogue = "(p=>p instanceof Pin&&p.getInfo().channel!==undefined)";
  const ask = <T>(expression: string): Promise<T> => espruino.evaluate<T>(expression, "describe its pins");
  if (await ask<boolean>(`${isAnalogue}(global.${pin})`)) return;
  const exists = await ask<boolean>(`global.${pin} instanceof Pin`);
  const others = await ask<string[]>(
    `(f=>{for(var a=[],n,i=0;i<160;i++)if(f(global[n="ABCDH"[i>>5]+(i&31)]))a.push(n);return a})(${isAnalogue})`,
  );
  throw new LifterError(
    `--pin ${pin}`,
    exists ? "that pin cannot read an analogue signal" : "the board has no such pin",
    others.length > 0 ? `Its analogue pins are ${others.join(", ")}.` : "It has no analogue pins: leave out --pin.",
  );
}
