// What rp2040js lacks: a flash chip that answers commands and takes time, the cache before it, and a few plain registers.
import { BasePeripheral, type RP2040 } from "rp2040js";

/** Registers that start at 0 and hold what is written. */
class Registers extends BasePeripheral {
  readonly values: Uint32Array = new Uint32Array(1024);
  onWrite?: (offset: number) => void;

  override readUint32(offset: number): number {
    return this.values[(offset & 0xfff) >> 2];
  }

  override writeUint32(offset: number, value: number): void {
    this.values[offset >> 2] = value;
    this.onWrite?.(offset);
  }
}

export interface FlashOptions {
  /** Clocked faster than the system's clock over this, it garbles what it sends. Default: 2, as on a Pico. */
  leastDivider?: number;
  /** Whether it reads on four wires. Default: true. */
  fourWires?: boolean;
}

export const FLASH_ID: Uint8Array = Uint8Array.of(0xe6, 0x61, 0x0a, 0x2b, 0x3c, 0x4d, 0x5e, 0x9f);

const [CACHE, SSI, FLASH_PINS, RING_OSCILLATOR, CHIP_RESET] = [0x14000, 0x18000, 0x40018, 0x40060, 0x40064];
const [FORMAT, DIVIDER, RECEIVED_COUNT, DATA, READ_FORMAT, SELECT_CONTROL] = [0, 0x14, 0x24, 0x60, 0xf4, 0x0c];
const [READ, READ_ON_FOUR_WIRES, READ_ID] = [0x03, 0xeb, 0x4b];
/** The cache has two ways of this many lines, each of 8 bytes. */
const CACHE_SETS: number = 1024;
/** What the cache and the serial interface add to the flash's own clocks. */
const MISS_CYCLES: number = 6;

const isContinuous = (mode: number): boolean => (mode & 0x30) === 0x20;

export class SerialFlash {
  /** The cycles for which the processor has waited, until the chip takes them. */
  waited: number = 0;
  /** Whether it takes the next read with no command. */
  continuous: boolean = false;
  private readonly setting: (offset: number) => number;
  /** For each set, the line that was used last and the other. */
  private readonly lines: Int32Array = new Int32Array(2 * CACHE_SETS).fill(-1);
  private sent: number[] = [];

  constructor(
    private readonly chip: RP2040,
    private readonly options: FlashOptions,
    private readonly fault: (message: string) => never,
  ) {
    for (const block of [CACHE, FLASH_PINS, RING_OSCILLATOR, CHIP_RESET])
      chip.peripherals[block] = new Registers(chip, "registers");
    // The BOOTSEL button, which is not pressed, is on the flash's select pin.
    chip.qspi[1].padValue |= 1 << 6;
    chip.qspi[1].setInputValue(true);
    (chip.peripherals[FLASH_PINS] as Registers).onWrite = (offset) => {
      if (offset === SELECT_CONTROL) this.sent = [];
    };
    const ssi = chip.peripherals[SSI];
    const [read, write] = [ssi.readUint32.bind(ssi), ssi.writeUint32.bind(ssi)];
    const received: number[] = [];
    this.setting = read;
    ssi.readUint32 = (offset) => {
      if (offset === DATA) return received.shift() ?? 0;
      return offset === RECEIVED_COUNT ? received.length : read(offset);
    };
    ssi.writeUint32 = (offset, value) => {
      if (offset !== DATA) write(offset, value);
      else received.push(...(this.hasFourWires ? this.takeWord(value) : [this.exchangeByte(value & 255)]));
    };
  }

  private get hasFourWires(): boolean {
    return ((this.setting(FORMAT) >> 21) & 3) === 2;
  }

  private get garbles(): boolean {
    const { leastDivider = 2, fourWires = true } = this.options;
    return this.setting(DIVIDER) < leastDivider || (this.hasFourWires && !fourWires);
  }

  private exchangeByte(byte: number): number {
    const [command, high, middle, low] = this.sent;
    const before = this.sent.push(byte) - 1;
    if (command === READ_ID && before > 4) return FLASH_ID[before - 5] ?? 0;
    return command === READ && before >= 4 ? this.chip.flash[(high << 16) + (middle << 8) + low + before - 4] : 0;
  }

  /** A command, and then an address and a mode, bring one word. */
  private takeWord(word: number): number[] {
    if (this.sent.push(word) < 2) return [];
    const [command] = this.sent.splice(0);
    if (command !== READ_ON_FOUR_WIRES || this.continuous)
      this.fault("it sent the flash a command that it cannot take");
    this.continuous = isContinuous(word) && this.options.fourWires !== false;
    return [this.garbles ? 0 : this.chip.flashView.getUint32(word >>> 8)];
  }

  /** Returns whether what it sends is right. */
  private fetch(bytes: number): boolean {
    const format = this.setting(READ_FORMAT);
    const [commandBits, addressBits, idleClocks] = [((format >> 8) & 3) * 4, format & 0x3c, (format >> 11) & 31];
    if (this.continuous === commandBits > 0) this.fault("it read the flash in a mode that the flash is not in");
    if (this.continuous) this.continuous = isContinuous(format >>> 24);
    const clocks = commandBits + idleClocks + (addressBits + 8 * bytes) / (this.hasFourWires ? 4 : 1);
    this.waited += clocks * this.setting(DIVIDER) + MISS_CYCLES;
    return !this.garbles;
  }

  /** Takes the time of a read of its part of memory, and returns whether what is read is right. */
  read(address: number): boolean {
    if (address >= 0x12000000) return this.fetch(4);
    const { lines } = this;
    const line = (address & 0xffffff) >> 3;
    const set = 2 * (line % CACHE_SETS);
    if (lines[set] === line) return true;
    const isHit = lines[set + 1] === line;
    lines[set + 1] = lines[set];
    lines[set] = line;
    return isHit || this.fetch(8);
  }
}
