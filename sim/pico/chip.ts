// An RP2040 on rp2040js, started from a flash image as its boot ROM would start it.
import { RP2040 } from "rp2040js";
import { BOOT_BYTES, bootChecksum } from "../../device/pico/image.js";
import { type FlashOptions, SerialFlash } from "./serial-flash.js";

/** The emulated program did what would stop a real chip. */
export class ChipFault extends Error {}

/** What rp2040js's own clock offers beyond its interface. */
interface SteppedClock {
  nanos: number;
  nanosToNextAlarm: number;
  tick(nanos: number): void;
}

interface Watchdog {
  onWatchdogTrigger: () => void;
}

const BOOT_ADDRESS: number = 0x20041f00;
const WATCHDOG: number = 0x40058;

function fault(message: string): never {
  throw new ChipFault(message);
}

/** An RP2040 that stops wherever the real processor would. Its flash takes no time, and needs no setting up. */
export class BareChip extends RP2040 {
  constructor() {
    super();
    const ignore = (): void => {};
    this.logger = {
      debug: ignore,
      info: ignore,
      warn: (_, message) => void (/(invalid memory|undefined) address|not implemented/.test(message) && fault(message)),
      error: (_, message) => fault(message),
    };
    this.onBreak = () => fault("it met a breakpoint or an undefined instruction");
  }

  /** rp2040js objects only to words that are out of line, and only when they are read. */
  override readUint16(address: number): number {
    if (address & 1) fault(`it read a half-word at ${address.toString(16)}`);
    return super.readUint16(address);
  }

  override writeUint16(address: number, value: number): void {
    if (address & 1) fault(`it wrote a half-word at ${address.toString(16)}`);
    super.writeUint16(address, value);
  }

  override writeUint32(address: number, value: number): void {
    if (address & 3) fault(`it wrote a word at ${address.toString(16)}`);
    super.writeUint32(address, value);
  }
}

export class Chip extends BareChip {
  /** The emulated time for which the processor was not asleep. */
  busyNanos: number = 0;
  readonly serialFlash: SerialFlash;
  private readonly time: SteppedClock = this.clock as unknown as SteppedClock;

  /** Without `bootRom`, this does the ROM's part: it checks the boot block, copies it to RAM and runs it. */
  constructor(flash: Uint8Array, bootRom?: Uint32Array, flashOptions: FlashOptions = {}) {
    super();
    if (bootRom) this.loadBootrom(bootRom);
    this.flash.set(flash);
    this.serialFlash = new SerialFlash(this, flashOptions, fault);
    (this.peripherals[WATCHDOG] as unknown as Watchdog).onWatchdogTrigger = () => fault("its watchdog reset it");
    if (bootRom) return;
    if (bootChecksum(flash.subarray(0, BOOT_BYTES - 4)) !== this.flashView.getUint32(BOOT_BYTES - 4, true)) {
      fault("its boot block has the wrong checksum");
    }
    this.sram.set(flash.subarray(0, BOOT_BYTES), BOOT_ADDRESS & 0xfffff);
    this.core.SP = this.core.PC = BOOT_ADDRESS;
  }

  /** Whether a read is of the flash, and gets something other than what it holds. */
  private isGarbled(address: number): boolean {
    return address >>> 26 === 4 && !this.serialFlash.read(address);
  }

  override readUint32(address: number): number {
    return this.isGarbled(address) ? 0 : super.readUint32(address);
  }

  override readUint8(address: number): number {
    return this.isGarbled(address) ? 0 : super.readUint8(address);
  }

  override readUint16(address: number): number {
    return this.isGarbled(address) ? 0 : super.readUint16(address);
  }

  get nanos(): number {
    return this.time.nanos;
  }

  /** Calls `action` after `nanos` of emulated time, and again after as long as it returns, until it returns nothing. */
  repeat(nanos: number, action: () => number | undefined): void {
    const alarm = this.clock.createAlarm(() => {
      const next = action();
      if (next !== undefined) alarm.schedule(next);
    });
    alarm.schedule(nanos);
  }

  /** Lets `nanos` of emulated time pass. */
  run(nanos: number): void {
    const { core, time, serialFlash } = this;
    for (const end = time.nanos + nanos; time.nanos < end;) {
      // rp2040js wakes the processor for a peripheral's interrupt, but not for SysTick.
      if (core.waiting && core.interruptsUpdated && core.checkForInterrupts()) core.waiting = false;
      if (core.waiting) {
        // No time to the next alarm means that one is due, or that there is none.
        time.tick(time.nanosToNextAlarm || 1000);
      } else {
        const spent = ((core.executeInstruction() + serialFlash.waited) * 1e9) / this.clkSys;
        serialFlash.waited = 0;
        this.busyNanos += spent;
        time.tick(spent);
      }
    }
  }
}
