// Puts Lifter into an Espruino board's Storage, through its console. Nothing is changed until all is known to fit.
import { LifterError } from "../../device/errors.js";
import { type Chip, FILE_HEADER_BYTES, MODULE_FILE, STORAGE_FILES, storedBytes } from "../../device/espruino/files.js";
import type { Transport } from "../../device/transport.js";
import { crc32 } from "../../shared/arithmetic/crc32.js";
import { type EspruinoOptions, filesForEspruino } from "../export/export.js";
import type { Model } from "../model/model.js";
import { EspruinoConsole } from "./espruino-console.js";
import { APP_MARK, checkMicrophonePin, describeFile, type Facts } from "./espruino-survey.js";
import { STORAGE, type Stored, survey } from "./espruino-survey.js";
import { isEmulated } from "./devices.js";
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

/** The module's variables, the blob's record and the microphone's buffers. */
const RUNTIME_RAM_BYTES: number = 7000;
/** A model is packed unasked only if a part of the RAM is then still left for the app. */
const PACKED_RAM_SHARE: number = 0.8;
/** The small phone network, and a few commands. */
const LEAST_TYPED_BYTES: number = 110_000;
/** As JavaScript, the core is slow to start and to finish. */
const START_MS: number = 120_000;
const STEERING_CALL: RegExp = /\.(enable|disable|only|wake|sleep|hold|talk|setWakeSensitivity)\(/;
/** Each runs the code of those before it. */
const CHIP_ORDER: Chip[] = ["js", "cortex-m0", "cortex-m3", "cortex-m4"];

const matches = (stored: Stored | undefined, bytes: Uint8Array): boolean =>
  stored?.[0] === bytes.length && stored[1] === crc32(bytes, 0, bytes.length);

/** Chooses the files, packing the model, and then leaving out the link, if only that makes them fit. */
async function plan(
  port: string,
  model: Model,
  facts: Facts,
  options: DeployOptions,
): Promise<{ files: Map<string, Uint8Array>; chip: Chip; link: boolean }> {
  const { chip = facts.chip, link = true, app } = options;
  const steering = options.steering ?? (STEERING_CALL.test(Buffer.from(app ?? "").toString()) || undefined);
  if (CHIP_ORDER.indexOf(chip) > CHIP_ORDER.indexOf(facts.chip)) {
    throw new LifterError(port, `the board cannot run code for ${chip}`, "Leave out --chip.");
  }
  const { files, workBytes } = await filesForEspruino(model, { ...options, chip, link, steering });
  let available = facts.storageBytes - FILE_HEADER_BYTES;
  if (app !== undefined) {
    if (!facts.bootFile) {
      const cure = "Leave out --app, and start Lifter from your own program.";
      throw new LifterError(port, "the start-up files .boot0 to .boot3 all belong to other programs", cure);
    }
    files.set(facts.bootFile, Buffer.concat([Buffer.from(APP_MARK), Buffer.from(app)]));
    available += facts.stored.get(facts.bootFile)?.[0] ?? 0;
  }
  const isWholeWord = model.kind === "whole-word";
  const shrink = isWholeWord ? "Make a smaller model with --max-bytes." : "Record the commands for `lifter train`.";
  if (workBytes + RUNTIME_RAM_BYTES > facts.ramBytes) {
    const problem = `Lifter needs ${workBytes + RUNTIME_RAM_BYTES} bytes of RAM, and the board has ${facts.ramBytes}`;
    throw new LifterError(port, problem, shrink);
  }
  if (!facts.hasLongStrings && Math.max(model.bytes.length, workBytes + RUNTIME_RAM_BYTES) > 65535) {
    const problem = "this Espruino's strings end at 64 KB, and the model or its RAM is larger";
    throw new LifterError(port, problem, shrink);
  }
  const needed = [...files.values()].reduce((sum, bytes) => sum + storedBytes(bytes.length), 0);
  if (needed <= available) return { files, chip, link };
  const mayUnpack = workBytes + model.bytes.length + RUNTIME_RAM_BYTES <= facts.ramBytes * PACKED_RAM_SHARE;
  if (options.pack === undefined && chip !== "js" && mayUnpack)
    return plan(port, model, facts, { ...options, pack: true });
  if (options.link === undefined) {
    const smaller = await plan(port, model, facts, { ...options, link: false });
    options.onWarning?.(`${port}: the link was left out for want of room, so verify, record and listen cannot attach`);
    return smaller;
  }
  const stored = files.get("lifter.model")!.length;
  const room = Math.floor(((available - needed + stored) * model.bytes.length) / stored);
  throw new LifterError(
    port,
    `Lifter needs ${needed} bytes of Storage, and the board has ${available}. Nothing was changed`,
    room > (isWholeWord ? 4096 : LEAST_TYPED_BYTES)
      ? `Make the model with --max-bytes ${room}, or erase other files.`
      : `Erase other files${isWholeWord ? "" : ", or record the commands for `lifter train`"}.`,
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
  if (options.pin) await checkMicrophonePin(espruino, options.pin);
  else if (!facts.hasOwnMicrophone) {
    options.onWarning?.(`${espruino.transport.name}: with no --pin it hears only what your own code gives it`);
  }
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
  await espruino.evaluate(`[${lifter}.counters(),${lifter}.stop(),${unload}]&&0`, "start Lifter", START_MS);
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
  if (typeof port === "string" && isEmulated(port)) {
    const cure =
      "Give a serial port's path, as `lifter ports` lists them. To try a model without a board, use `lifter listen`.";
    throw new LifterError(port, "it is an emulated board, which does not run Espruino", cure);
  }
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
