// Puts Lifter into an Espruino board's Storage, through its console. Nothing is changed until all is known to fit.
import { LifterError } from "../../device/errors.js";
import { type Chip, MODULE_FILE, STORAGE_FILES } from "../../device/espruino/files.js";
import type { Transport } from "../../device/transport.js";
import { crc32 } from "../../shared/arithmetic/crc32.js";
import { type EspruinoOptions, filesForEspruino } from "../export/export.js";
import type { Model } from "../model/model.js";
import { EspruinoConsole } from "./espruino-console.js";
import { openSerialPort, USUAL_BAUDS } from "./serial-port.js";

export interface DeployOptions extends EspruinoOptions {
  /** JavaScript to run each time the board starts. Default: the one deployed before, if any, stays. */
  app?: Uint8Array | string;
  /** Default: 9600 and then 115200 are tried. */
  baud?: number;
  onProgress?: (done: number, total: number) => void;
  onWarning?: (message: string) => void;
}

export interface Deployment {
  /** Espruino's. */
  version: string;
  chip: Chip;
  link: boolean;
  /** What is now in Storage, each checked against its CRC. */
  files: { name: string; bytes: number }[];
}

/** A file in Storage: its size and CRC-32, or null if there is none. */
type Stored = [bytes: number, crc: number] | null;

interface Facts {
  /** Espruino's. */
  version: string;
  chip: Chip;
  /** Storage that is free, would be after compacting, or is Lifter's already. */
  storageBytes: number;
  /** Infinity where the heap grows. */
  ramBytes: number;
  /** The most of a file that fits the input buffer, in base 64. */
  chunkBytes: number;
  wasLoaded: boolean;
  stored: Map<string, Stored>;
  /** The start-up file that is Lifter's, or else a free one. */
  bootFile?: string;
}

const STORAGE: string = 'require("Storage")';
const BOOT_FILES: string[] = [".boot3", ".boot2", ".boot1", ".boot0"];
const APP_MARK: string = "//lifter\n";
const FILE_HEADER_BYTES: number = 32;
/** What surrounds a chunk of a file, in the line that writes it. */
const COMMAND_BYTES: number = 200;
/** The module's variables, the blob's record and the microphone's buffers. */
const RUNTIME_RAM_BYTES: number = 7000;
/** As JavaScript, the core is slow to start and to finish. */
const START_MS: number = 120_000;
/** By the part number in an ARM processor's CPUID register: M0, M0+, M3, M4, M7 and M33. */
const CHIPS: Record<number, Chip | undefined> = {
  0xc20: "cortex-m0",
  0xc60: "cortex-m0",
  0xc23: "cortex-m3",
  0xc24: "cortex-m4",
  0xc27: "cortex-m4",
  0xd21: "cortex-m4",
};
/** Each runs the code of those before it. */
const CHIP_ORDER: Chip[] = ["js", "cortex-m0", "cortex-m3", "cortex-m4"];

/** What a file takes in Storage. */
export const storedBytes = (bytes: number): number => FILE_HEADER_BYTES + ((bytes + 7) & ~7);

function describeFile(espruino: EspruinoConsole, name: string): Promise<Stored> {
  return espruino.evaluate(`(f=>f?[f.length,E.CRC32(f)|0]:null)(${STORAGE}.read("${name}"))`, `read ${name}`);
}

const matches = (stored: Stored | undefined, bytes: Uint8Array): boolean =>
  stored?.[0] === bytes.length && stored[1] === crc32(bytes, 0, bytes.length);

async function survey(espruino: EspruinoConsole): Promise<Facts> {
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
  const chunkBytes = 24 * Math.max(1, Math.floor((0.9 * Math.min(inputBytes, 1024) - COMMAND_BYTES) / 32));
  return { version, chunkBytes, chip: CHIPS[part] ?? "js", storageBytes, ramBytes, wasLoaded, stored, bootFile };
}

/** Chooses the files, leaving out the link if only that makes them fit. */
async function plan(
  port: string,
  model: Model,
  facts: Facts,
  options: DeployOptions,
): Promise<{ files: Map<string, Uint8Array>; chip: Chip; link: boolean }> {
  const { chip = facts.chip, link = true, app } = options;
  if (CHIP_ORDER.indexOf(chip) > CHIP_ORDER.indexOf(facts.chip)) {
    throw new LifterError(port, `the board cannot run code for ${chip}`, "Leave out --chip.");
  }
  const { files, workBytes } = await filesForEspruino(model, { ...options, chip, link });
  let available = facts.storageBytes - FILE_HEADER_BYTES;
  if (app !== undefined) {
    if (!facts.bootFile) {
      const cure = "Leave out --app, and start Lifter from your own program.";
      throw new LifterError(port, "the start-up files .boot0 to .boot3 all belong to other programs", cure);
    }
    files.set(facts.bootFile, Buffer.concat([Buffer.from(APP_MARK), Buffer.from(app)]));
    available += facts.stored.get(facts.bootFile)?.[0] ?? 0;
  }
  if (workBytes + RUNTIME_RAM_BYTES > facts.ramBytes) {
    const problem = `Lifter needs ${workBytes + RUNTIME_RAM_BYTES} bytes of RAM, and the board has ${facts.ramBytes}`;
    throw new LifterError(port, problem, "Train a smaller model with --max-bytes.");
  }
  const needed = [...files.values()].reduce((sum, bytes) => sum + storedBytes(bytes.length), 0);
  if (needed <= available) return { files, chip, link };
  if (options.link === undefined) {
    const smaller = await plan(port, model, facts, { ...options, link: false });
    options.onWarning?.(`${port}: the link was left out for want of room, so verify, record and listen cannot attach`);
    return smaller;
  }
  const room = available - needed + model.bytes.length;
  throw new LifterError(
    port,
    `Lifter needs ${needed} bytes of Storage, and the board has ${available}. Nothing was changed`,
    room > 4096 ? `Train with --max-bytes ${room}, or erase other files.` : "Erase other files.",
  );
}

async function writeFile(
  espruino: EspruinoConsole,
  name: string,
  bytes: Uint8Array,
  chunkBytes: number,
  onChunk: (at: number) => void,
): Promise<void> {
  for (let attempt = 0; attempt < 2; attempt++) {
    for (let at = 0; at < bytes.length; at += chunkBytes) {
      const chunk = Buffer.from(bytes.subarray(at, at + chunkBytes)).toString("base64");
      await espruino.evaluate(`${STORAGE}.write("${name}",atob("${chunk}"),${at},${bytes.length})`, `write ${name}`);
      onChunk(at);
    }
    if (matches(await describeFile(espruino, name), bytes)) return;
    await espruino.evaluate(`${STORAGE}.erase("${name}")`, `erase ${name}`);
  }
  const cure = "Check the cable, or use a lower baud rate.";
  throw new LifterError(espruino.transport.name, `${name} twice read back differently from what was written`, cure);
}

async function install(espruino: EspruinoConsole, model: Model, options: DeployOptions): Promise<Deployment> {
  const facts = await survey(espruino);
  const { files, chip, link } = await plan(espruino.transport.name, model, facts, options);
  const unload = `["${MODULE_FILE}","lifter.core"].forEach(m=>Modules.getCached().includes(m)&&Modules.removeCached(m))`;
  const lifter = `require("${MODULE_FILE}")`;
  if (facts.wasLoaded)
    await espruino.evaluate(`[${lifter}.removeAllListeners(),${lifter}.stop(),${unload}]&&0`, "stop Lifter", START_MS);

  // The module goes first and comes back last, so that an interrupted deployment leaves none with the wrong model.
  const changed = [...files].filter(([name, bytes]) => name === MODULE_FILE || !matches(facts.stored.get(name), bytes));
  const stale = new Set([
    MODULE_FILE,
    ...STORAGE_FILES.filter((name) => !files.has(name)),
    ...changed.map(([name]) => name),
  ]);
  for (const name of stale) {
    if (facts.stored.get(name)) await espruino.evaluate(`${STORAGE}.erase("${name}")`, `erase ${name}`);
  }
  const total = changed.reduce((sum, [, bytes]) => sum + storedBytes(bytes.length), 0);
  await espruino.evaluate(`${STORAGE}.getStats().freeBytes<=${total}&&${STORAGE}.compact()`, "compact its Storage");
  let done = 0;
  for (const [name, bytes] of changed) {
    await writeFile(espruino, name, bytes, facts.chunkBytes, (at) => options.onProgress?.(done + at, total));
    done += bytes.length;
  }

  // From a timer, since taking a large block can make Espruino defragment the very line that it is reading.
  await espruino.evaluate(`setTimeout(${lifter}.start,0,{pin:null})&&0`, "load Lifter");
  // Espruino reads its input before it runs its timers, so one more line may come first.
  await espruino.evaluate("0", "start Lifter", START_MS);
  await espruino.evaluate(`[${lifter}.counters(),${unload}]&&0`, "start Lifter", START_MS);
  const hasApp = options.app !== undefined || Boolean(facts.stored.get(facts.bootFile ?? ""));
  const restart = hasApp ? "1" : `${facts.wasLoaded}&&${STORAGE}.read(".bootcde")`;
  await espruino.evaluate(`${restart}&&setTimeout(load,100)&&0`, "restart");
  return {
    version: facts.version,
    chip,
    link,
    files: [...files].map(([name, bytes]) => ({ name, bytes: bytes.length })),
  };
}

/** Puts the model and what runs it on an Espruino board, at a serial port's path or over a line of your own. */
export async function deploy(port: string | Transport, model: Model, options: DeployOptions = {}): Promise<Deployment> {
  const bauds = typeof port !== "string" ? [0] : options.baud ? [options.baud] : USUAL_BAUDS.toReversed();
  for (const baud of bauds) {
    const transport = typeof port === "string" ? await openSerialPort(port, baud) : port;
    try {
      const espruino = new EspruinoConsole(transport);
      if (await espruino.reach()) return await install(espruino, model, options);
    } finally {
      await transport.close();
    }
  }
  throw new LifterError(
    typeof port === "string" ? port : port.name,
    `no Espruino console answers${bauds[0] ? ` at ${bauds.join(" or ")} baud` : ""}`,
    "Check that the board runs Espruino, with its console on this port and no password, and give its rate with --baud.",
  );
}
