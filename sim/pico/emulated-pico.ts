// A Raspberry Pi Pico in this process, with both microphones wired up and both serial lines plugged in.
import { GPIOPinState } from "rp2040js";
import { LifterError } from "../../device/errors.js";
import { PINS } from "../../device/pico/image.js";
import { unpackUf2 } from "../../device/pico/uf2.js";
import { Chip, ChipFault } from "./chip.js";
import { attachAnalogueMicrophone, attachI2sMicrophone, Tape } from "./microphones.js";
import type { FlashOptions } from "./serial-flash.js";
import { UartLine } from "./uart-line.js";
import { UsbHost } from "./usb-host.js";

export interface EmulatedPicoOptions {
  /** What errors call the file. */
  name?: string;
  /** What its microphones hear. Default: silence. */
  tape?: Tape;
  /** The chip's boot ROM. Default: none, and the boot block is started directly. */
  bootRom?: Uint32Array;
  flash?: FlashOptions;
  /** What the I2S microphone adds to each sample, in the tape's units. Default: 0. */
  microphoneOffset?: number;
}

const SLICE_NANOS: number = 1e6;
/** How long the emulator runs before the rest of the process gets a turn. */
const TURN_MS: number = 5;

export class EmulatedPico {
  readonly chip: Chip;
  readonly tape: Tape;
  readonly usb: UsbHost;
  readonly uart: UartLine;
  private isOn: boolean = false;
  private readonly grounded: Set<number> = new Set();

  constructor(uf2: Uint8Array, options: EmulatedPicoOptions = {}) {
    const { name = "pico", tape = new Tape(8000), bootRom, flash, microphoneOffset = 0 } = options;
    try {
      this.chip = new Chip(unpackUf2(uf2, name), bootRom, flash);
    } catch (error) {
      if (!(error instanceof ChipFault)) throw error;
      throw new LifterError(name, error.message, "Make it again with `lifter export --target pico`.");
    }
    this.tape = tape;
    attachAnalogueMicrophone(this.chip, tape);
    attachI2sMicrophone(this.chip, tape, microphoneOffset);
    this.chip.gpio.forEach((pin, index) => pin.addListener(() => this.settle(index)));
    const powerOff = (): Promise<void> => Promise.resolve(void (this.isOn = false));
    this.usb = new UsbHost(this.chip, powerOff);
    this.uart = new UartLine(this.chip, powerOff);
  }

  /** Closes or opens a button between a pin and ground. */
  press(pin: number, pressed: boolean): void {
    this.grounded[pressed ? "add" : "delete"](pin);
    this.settle(pin);
  }

  /** rp2040js leaves an input low whatever its pull-up. One without a pull-up stays low here too. */
  private settle(index: number): void {
    const pin = this.chip.gpio[index];
    if (pin.value === GPIOPinState.InputPullUp && index !== PINS.data) pin.setInputValue(!this.grounded.has(index));
  }

  /** Runs it in the background, never faster than a real one, until either line is closed. */
  powerOn(): this {
    this.isOn = true;
    setImmediate(() => this.takeTurn());
    return this;
  }

  private takeTurn(): void {
    if (!this.isOn) return;
    const began = performance.now();
    let emulatedMs = 0;
    try {
      for (; emulatedMs < TURN_MS && performance.now() - began < TURN_MS; emulatedMs++) this.chip.run(SLICE_NANOS);
    } catch (error) {
      if (!(error instanceof ChipFault)) throw error;
      this.isOn = false;
      for (const line of [this.usb, this.uart]) line.listener?.unplugged(`the emulated chip stopped: ${error.message}`);
    }
    const aheadMs = emulatedMs - (performance.now() - began);
    if (aheadMs >= 1) setTimeout(() => this.takeTurn(), aheadMs);
    else setImmediate(() => this.takeTurn());
  }
}
