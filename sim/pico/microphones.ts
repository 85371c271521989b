// The two microphones that docs/pico.md wires up. Each hears the tape from its start, whenever it is turned on.
import { GPIOPinState } from "rp2040js";
import { DEFAULT_GAIN_BITS, PINS } from "../../device/pico/image.js";
import { type Chip, ChipFault } from "./chip.js";

/** Sound, which goes by in emulated time whether or not anything samples it. Silence follows its end. */
export class Tape {
  /** How far it has played. */
  position: number = 0;
  private pieces: Int16Array[] = [];
  /** Where the first of the pieces begins. */
  private from: number = 0;
  private startedAt: number = 0;

  /** @param recording what it plays again at each start */
  constructor(
    readonly rate: number,
    private readonly recording: Int16Array = new Int16Array(),
  ) {}

  /** The samples yet to be played. It goes below 0 in the silence after them. */
  get left(): number {
    return this.pieces.reduce((end, piece) => end + piece.length, this.from) - this.position;
  }

  /** Adds sound to play once, after all that it holds. */
  add(samples: Int16Array): void {
    if (this.left < 0) [this.pieces, this.from] = [[], this.position];
    this.pieces.push(samples);
  }

  start(nanos: number): void {
    if (this.recording.length > 0) this.pieces = [this.recording];
    [this.startedAt, this.position, this.from] = [nanos, 0, 0];
  }

  at(nanos: number): number {
    this.position = Math.floor(((nanos - this.startedAt) * this.rate) / 1e9);
    while (this.pieces.length > 0 && this.position >= this.from + this.pieces[0].length) {
      this.from += this.pieces.shift()!.length;
    }
    return this.pieces[0]?.[this.position - this.from] ?? 0;
  }
}

/** A pause longer than this means that the microphone was turned off. */
const STOPPED_NANOS: number = 500_000;
/** Sampling starts this far into the tape's first sample, so that rounding never picks the one before. */
const LEAD_NANOS: number = 4000;
const FIRST_ADC_PIN: number = 26;

/** An amplifier's output around half the supply, which the converter reads to 12 bits. */
export function attachAnalogueMicrophone(chip: Chip, tape: Tape): void {
  const { adc } = chip;
  const convert = adc.onADCRead;
  let lastAt = -Infinity;
  adc.onADCRead = (channel) => {
    if (chip.nanos - lastAt > STOPPED_NANOS) tape.start(chip.nanos - LEAD_NANOS);
    lastAt = chip.nanos;
    adc.channelValues[PINS.adc - FIRST_ADC_PIN] = (tape.at(lastAt) + 32768) >> 4;
    convert(channel);
  };
}

const POWER_UP_CLOCKS: number = 1 << 18;
const WAKING_CLOCKS: number = 1 << 14;
/** From the start of its clock. It first gives a thump, of this height in the tape's units, that dies away. */
const [SETTLING_SECONDS, THUMP]: number[] = [0.25, 30000];
const CLOCKS_PER_CHANNEL: number = 32;
const SAMPLE_BITS: number = 24;

/** rp2040js runs a state machine by the wall clock, and ignores its divider. This runs the first by the chip's. */
function paceStateMachine(chip: Chip): void {
  const [pio] = chip.pio;
  const [machine] = pio.machines;
  const stepNanos = (): number => ((machine.clockDivInt + machine.clockDivFrac / 256) * 1e9) / chip.clkSys;
  let starts = 0;
  pio.run = () => {
    const start = ++starts;
    chip.repeat(stepNanos(), () => {
      if (pio.stopped || start !== starts) return undefined;
      const before = machine.cycles;
      machine.step();
      pio.checkChangedPins();
      return Math.max(1, machine.cycles - before) * stepNanos();
    });
  };
}

/** An INMP441 on the left channel, at the level that the firmware's default gain brings back to the tape's. */
export function attachI2sMicrophone(chip: Chip, tape: Tape, offset: number): void {
  paceStateMachine(chip);
  const [clock, select, data] = [PINS.clock, PINS.select, PINS.data].map((pin) => chip.gpio[pin]);
  let [silentClocks, lastAt, slot, word, samples] = [POWER_UP_CLOCKS, -Infinity, 0, 0, 0];
  let [isRight, isPlaying, isInStep] = [true, false, false];

  const rise = (): void => {
    if (chip.nanos - lastAt > STOPPED_NANOS) {
      silentClocks = Math.max(silentClocks, WAKING_CLOCKS);
      [isRight, isPlaying, isInStep, samples] = [true, false, false, 0];
    }
    lastAt = chip.nanos;
    silentClocks--;
    slot++;
    if (select.outputValue === isRight) return;
    if (isInStep && slot !== CLOCKS_PER_CHANNEL) throw new ChipFault(`it gave an I2S channel ${slot} clocks`);
    [isRight, isInStep, slot, word] = [!isRight, true, 0, 0];
    if (isRight) return;
    const unsettled = 1 - samples++ / (SETTLING_SECONDS * tape.rate);
    if (silentClocks >= 0) return;
    if (unsettled <= 0 && !isPlaying) tape.start(lastAt - LEAD_NANOS);
    isPlaying = unsettled <= 0;
    word = (offset + (isPlaying ? tape.at(lastAt) : THUMP * unsettled ** 3)) << (SAMPLE_BITS - 16 - DEFAULT_GAIN_BITS);
  };
  // Each bit goes out on a falling edge, the highest one clock after the channel has begun.
  const fall = (): void => data.setInputValue(slot < SAMPLE_BITS && ((word >> (SAMPLE_BITS - 1 - slot)) & 1) === 1);
  clock.addListener((state) => (state === GPIOPinState.High ? rise() : fall()));
}
