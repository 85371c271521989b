// Attaches settings and a model to the Pico's program, as firmware/settings.h lays them out.
import { LifterError } from "../errors.js";
import { type Names, nameTable } from "../names.js";
import { FLASH_ADDRESS, FLASH_BYTES, packUf2 } from "./uf2.js";

export const MICROPHONES = ["adc", "i2s"] as const;
export type PicoMicrophone = (typeof MICROPHONES)[number];
export const ACTIONS = ["high", "low", "toggle", "pulse", "pwm"] as const;
export type PinAction = (typeof ACTIONS)[number];

/** A button's rule has one of these in place of an action: whether the microphone is heard between presses. */
export const BUTTON_ACTIONS = { alone: ACTIONS[0], too: ACTIONS[1] } as const;

const OCCASIONS = ["words", "meaning", "awake", "asleep", "rejected", "unsure", "button"] as const;

export const RULE_TERMS: number = 24;
/** Speech at 65 dB SPL reaches only -55 dBFS in an INMP441, so it is raised by 24 dB. */
export const DEFAULT_GAIN_BITS: number = 4;
export const PINS = { uart: [0, 1], adc: 26, clock: 18, select: 19, data: 20, led: 25 } as const;

export interface PinRule {
  pin: number;
  action: PinAction;
  when: (typeof OCCASIONS)[number];
  /** The indexes of a run of words, or an intent or -1 for any, and then pairs of a slot and its amount. */
  terms: number[];
  /** For pwm: a slot, and its amounts for always low and for always high. */
  duty?: [slot: number, none: number, full: number];
}

export interface PicoSettings {
  model: Uint8Array;
  names?: Names;
  workBytes: number;
  /** For listening with no host: the words in each utterance (0 for any number), and the sensitivity. */
  words: number;
  sensitivity: number;
  microphone: PicoMicrophone;
  gainBits: number;
  rules: PinRule[];
}

export const BOOT_BYTES: number = 256;
const HEAD_WORDS: number = 11;
const STACK_TOP: number = 0x20042000;

/** The ROM's check of a boot block: CRC-32/MPEG-2, which unlike zlib's is neither reflected nor inverted. */
export function bootChecksum(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  }
  return crc >>> 0;
}

/** The RAM that `program` leaves for a model and its recogniser, or undefined if it is no build of the firmware. */
export function spareBytes(program: Uint8Array): number | undefined {
  const bytes = Buffer.from(program.buffer, program.byteOffset, program.length);
  const isProgram =
    bytes.length > BOOT_BYTES && bytes.length % 16 === 0 && bytes.readUInt32LE(BOOT_BYTES) === STACK_TOP;
  return isProgram ? bytes.readInt32LE(bytes.length - 4) : undefined;
}

/** The settings and their tables, for `address` in flash. The model follows them. */
function settingsBytes(settings: PicoSettings, address: number): Buffer {
  const { model, names = { words: [] }, workBytes, words, sensitivity, microphone, gainBits, rules } = settings;
  const { entries, slots } = nameTable(names);
  const texts = entries.map((entry) => Buffer.from(`${entry}\0`));
  const ruleWords = rules.flatMap(({ pin, action, when, terms, duty = [] }) => [
    ...[pin, ACTIONS.indexOf(action), OCCASIONS.indexOf(when), terms.length],
    ...Array.from({ length: RULE_TERMS - duty.length }, (_, index) => terms[index] ?? 0),
    ...duty,
  ]);
  const slotWords = slots.flatMap(({ nameAt, digits, decimals }) => [nameAt, digits, decimals]);
  const slotsAt = address + 4 * (HEAD_WORDS + ruleWords.length);
  const namesAt = slotsAt + 4 * slotWords.length;
  let end = namesAt + 4 * texts.length;
  const pointers = texts.map(({ length }) => (end += length) - length);
  const padding = Buffer.alloc(-end & 3);
  const head = [model.length, workBytes, words, sensitivity, MICROPHONES.indexOf(microphone), gainBits];
  head.push(rules.length, texts.length, slotsAt, namesAt, end + padding.length);
  return Buffer.concat([
    Buffer.from(Int32Array.from([head, ruleWords, slotWords, pointers].flat()).buffer),
    ...texts,
    padding,
  ]);
}

/** Whether the firmware will copy the model to RAM, and not read it from flash. */
export function fitsRam(program: Uint8Array, { model, workBytes }: PicoSettings): boolean {
  return model.length + workBytes <= (spareBytes(program) ?? 0);
}

/** The UF2 file. */
export function picoImage(program: Uint8Array, settings: PicoSettings): Uint8Array {
  const flash = Buffer.concat([program, settingsBytes(settings, FLASH_ADDRESS + program.length), settings.model]);
  const spare = spareBytes(program) ?? 0;
  const cure = "Make a smaller one with --max-bytes.";
  if (flash.length > FLASH_BYTES) {
    const room = FLASH_BYTES - flash.length + settings.model.length;
    throw new LifterError("model", `it takes ${settings.model.length} bytes, and a Pico has flash for ${room}`, cure);
  }
  if (settings.workBytes > spare) {
    throw new LifterError("model", `it needs ${settings.workBytes} bytes of RAM, and a Pico has ${spare}`, cure);
  }
  flash.writeUInt32LE(bootChecksum(flash.subarray(0, BOOT_BYTES - 4)), BOOT_BYTES - 4);
  return packUf2(flash);
}
