// The computer's end of the USB cable. rp2040js's own takes each packet at once and checks nothing, so this one moves
// the packets itself: at full speed's pace, and only with the right address and data toggle.
import type { Transport, TransportListener } from "../../device/transport.js";
import { type Chip, ChipFault } from "./chip.js";

/** Each `yield` lets one packet's time go by. */
type Steps<T> = Generator<void, T, void>;

/** A method that rp2040js keeps private, which is why its version is pinned. */
interface Announcer {
  indicateBufferReady(endpoint: number, isOut: boolean): void;
}

/** A full-speed frame of 1 ms holds 19 bulk packets. */
const PACKET_NANOS: number = 1e6 / 19;
const PACKET_BYTES: number = 64;
const ADDRESS: number = 23;
/** The standard gives a device 50 ms for each stage of a request. */
const MOST_TRIES: number = 50 * 19;

const [ADDRESS_REGISTER, ENGINE_REGISTER, STALL_REGISTER, PULL_UP] = [0x00, 0x4c, 0x68, 1 << 16];
const [LENGTH_MASK, AVAILABLE, STALL, DATA1, FULL] = [0x3ff, 1 << 10, 1 << 11, 1 << 13, 1 << 15];
const [CONTROL_IN, CONTROL_OUT] = [0, 1];
const [DEVICE, CONFIGURATION, STRING, ENDPOINT, QUALIFIER, BULK] = [1, 2, 3, 5, 6, 2];
const LINE_CODING: Uint8Array = Uint8Array.of(0x80, 0x25, 0, 0, 0, 0, 8);

export class UsbHost implements Transport {
  readonly name: string = "pico";
  /** The device's name for itself, once the port is open. */
  product?: string;
  serialNumber?: string;
  listener?: TransportListener;
  private toSend: Buffer = Buffer.alloc(0);
  private address: number = 0;
  /** The pipes whose next packet must be a DATA1, as bits. Pipe 2n is endpoint n's IN, and 2n + 1 its OUT. */
  private odd: number = 0;

  constructor(
    private readonly chip: Chip,
    readonly close: () => Promise<void>,
  ) {
    chip.usbCtrl.DPRAMUpdated = () => {};
    const steps = this.work();
    chip.repeat(PACKET_NANOS, () => (steps.next(), PACKET_NANOS));
  }

  write(bytes: Uint8Array): void {
    this.toSend = Buffer.concat([this.toSend, bytes]);
  }

  listen(listener: TransportListener): void {
    this.listener = listener;
  }

  private stateOf(pipe: number): number {
    const isAddressed = this.chip.usbCtrl.readUint32(ADDRESS_REGISTER) === this.address;
    return isAddressed ? this.chip.usbDPRAMView.getUint32(0x80 + 4 * pipe, true) : 0;
  }

  /** Tries one packet: `sent` to an OUT pipe, or one from an IN pipe. Returns it, or undefined if not ready. */
  private transact(pipe: number, sent?: Uint8Array): Uint8Array | undefined {
    const { usbCtrl, usbDPRAM, usbDPRAMView } = this.chip;
    const state = this.stateOf(pipe);
    const setup = pipe > CONTROL_OUT ? usbDPRAMView.getInt32(4 * pipe, true) : (1 << 31) | 0x100;
    if (!(state & AVAILABLE) || setup >= 0) return undefined;
    if (Boolean(state & DATA1) !== Boolean((this.odd >> pipe) & 1)) {
      throw new ChipFault(`USB pipe ${pipe} has the wrong data toggle`);
    }
    const length = state & LENGTH_MASK;
    if (length > PACKET_BYTES || (sent ? state & FULL || sent.length > length : !(state & FULL))) {
      throw new ChipFault(`USB pipe ${pipe} has a buffer that does not suit its packet`);
    }
    const buffer = usbDPRAM.subarray(setup & 0xffc0);
    const packet = sent ?? buffer.slice(0, length);
    buffer.set(packet);
    usbDPRAMView.setUint32(0x80 + 4 * pipe, (state & DATA1) | (sent ? FULL : 0) | packet.length, true);
    this.odd ^= 1 << pipe;
    (usbCtrl as unknown as Announcer).indicateBufferReady(pipe >> 1, Boolean(pipe & 1));
    return packet;
  }

  /** One packet of a control transfer. Undefined if the device refuses the request. */
  private *stage(pipe: number, sent?: Uint8Array): Steps<Uint8Array | undefined> {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      yield;
      if (this.stateOf(pipe) & STALL && (this.chip.usbCtrl.readUint32(STALL_REGISTER) >> pipe) & 1) return undefined;
      const packet = this.transact(pipe, sent);
      if (packet) return packet;
    }
    throw new ChipFault("it left a USB request unanswered");
  }

  /** `data` is the bytes to send, or how many to ask for. Returns those received, or undefined for a refusal. */
  private *control(type: number, request: number, value: number, data: Uint8Array | number): Steps<Buffer | undefined> {
    const length = typeof data === "number" ? data : data.length;
    yield;
    this.chip.usbCtrl.writeUint32(STALL_REGISTER, 0);
    this.chip.usbCtrl.sendSetupPacket(Uint8Array.of(type, request, value, value >> 8, 0, 0, length, length >> 8));
    this.odd |= (1 << CONTROL_IN) | (1 << CONTROL_OUT);
    let received = Buffer.alloc(0);
    if (typeof data !== "number" || length === 0) {
      if (typeof data !== "number" && !(yield* this.stage(CONTROL_OUT, data))) return undefined;
      return (yield* this.stage(CONTROL_IN)) && received;
    }
    for (let isOver = false; !isOver;) {
      const packet = yield* this.stage(CONTROL_IN);
      if (!packet) return undefined;
      received = Buffer.concat([received, packet]);
      isOver = packet.length < PACKET_BYTES || received.length >= length;
    }
    if (received.length > length) throw new ChipFault("it sent more over USB than was asked for");
    return (yield* this.stage(CONTROL_OUT, new Uint8Array())) && received;
  }

  private *require(type: number, request: number, value: number, data: Uint8Array | number = 0): Steps<Buffer> {
    const received = yield* this.control(type, request, value, data);
    if (!received) throw new ChipFault(`it refused USB request ${request}`);
    return received;
  }

  private *pause(ms: number): Steps<void> {
    for (let packet = 0; packet < 19 * ms; packet++) yield;
  }

  private *resetBus(): Steps<void> {
    this.chip.usbCtrl.resetDevice();
    this.address = 0;
    yield* this.pause(12);
  }

  /** Enumerates the device and opens its port, in the order that Linux does. Returns its bulk pipes, IN and OUT. */
  private *open(): Steps<number[]> {
    const describe = (kind: number, index: number, length: number): Steps<Buffer> =>
      this.require(0x80, 6, (kind << 8) | index, length);
    while (!(this.chip.usbCtrl.readUint32(ENGINE_REGISTER) & PULL_UP)) yield;
    yield* this.resetBus();
    yield* describe(DEVICE, 0, 64);
    yield* this.resetBus();
    yield* this.require(0x00, 5, ADDRESS);
    this.address = ADDRESS;
    yield* this.pause(2);
    const device = yield* describe(DEVICE, 0, 18);
    if (yield* this.control(0x80, 6, QUALIFIER << 8, 10)) throw new ChipFault("it claims to run at high speed");
    const configuration = yield* describe(CONFIGURATION, 0, (yield* describe(CONFIGURATION, 0, 9)).readUInt16LE(2));
    yield* describe(STRING, 0, 255);
    const product = (yield* describe(STRING, device[15], 255)).toString("utf16le", 2);
    if (device[16] > 0) this.serialNumber = (yield* describe(STRING, device[16], 255)).toString("utf16le", 2);
    yield* this.require(0x00, 9, configuration[5]);
    yield* this.require(0x21, 0x20, 0, LINE_CODING);
    if (!(yield* this.require(0xa1, 0x21, 0, 7)).equals(LINE_CODING)) throw new ChipFault("it lost its line coding");
    yield* this.require(0x21, 0x22, 3);
    const pipes: number[] = [];
    for (let at = 0; at < configuration.length; at += configuration[at] || Infinity) {
      const [, kind, endpoint, type] = configuration.subarray(at);
      const isOut = endpoint & 0x80 ? 0 : 1;
      if (kind === ENDPOINT && type === BULK) pipes[isOut] = 2 * (endpoint & 15) + isOut;
    }
    this.product = product;
    return pipes;
  }

  private *work(): Steps<void> {
    const [dataIn, dataOut] = yield* this.open();
    for (;;) {
      yield;
      const received = this.transact(dataIn);
      if (received) this.listener?.data(received);
      yield;
      const sent = this.toSend.length > 0 && this.transact(dataOut, this.toSend.subarray(0, PACKET_BYTES));
      if (sent) this.toSend = this.toSend.subarray(sent.length);
    }
  }
}
