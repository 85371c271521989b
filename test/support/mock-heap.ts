// The memory and the processor of the mock Espruino. Native code really runs, on rp2040js's Cortex-M0, which faults on
// an unaligned word. A defragmentation does what 2v29's may: it moves each unlocked block, by 13 bytes.
import { BareChip } from "../../sim/pico/chip.js";

const FLASH = 0x10000000;
const [LARGE_BLOCKS, SMALL_BLOCKS, STACK_TOP, RETURN] = [0x20000000, 0x20030000, 0x20042000, 0x100];
export const EXPORT_TABLE = 0x2000;
/** A Cortex-M4 at 64 MHz gets as much of Lifter done as this many of the M0's cycles, by `lifter bench`. */
const CYCLES_PER_SECOND = 180e6;

/** What E.toFlatString gives. V8's own strings have no identity, so they cannot stand for one. */
export class FlatString {
  constructor(bytes) {
    Object.assign(this, { buffer: Uint8Array.from(bytes).buffer, length: bytes.length });
  }
}

export class MockHeap {
  /** By ArrayBuffer. */
  blocks = new Map();
  files = new Map();
  flashUsed = 0;
  smallUsed = 0;

  constructor(spend) {
    this.spend = spend;
  }

  get chip() {
    return (this.madeChip ??= new BareChip());
  }

  get lockedBytes() {
    return [...this.blocks].reduce((sum, [buffer, { locks }]) => sum + (locks > 0 ? buffer.byteLength : 0), 0);
  }

  get afterLockedBlocks() {
    const locked = [...this.blocks].filter(([, { address, locks }]) => locks > 0 && address < SMALL_BLOCKS);
    return Math.max(LARGE_BLOCKS, ...locked.map(([{ byteLength }, { address }]) => (address + byteLength + 15) & ~15));
  }

  blockOf(buffer) {
    if (!this.blocks.has(buffer)) {
      const isLarge = buffer.byteLength > 4096;
      if (!isLarge) this.smallUsed = (this.smallUsed + 4096) % 0xc000;
      this.blocks.set(buffer, { address: isLarge ? this.afterLockedBlocks : SMALL_BLOCKS + this.smallUsed, locks: 0 });
    }
    return this.blocks.get(buffer);
  }

  /** `stored` says whether a string is a file's content. Any other plain string is scattered, and has no address. */
  addressOf(data, stored) {
    if (typeof data === "string") {
      if (!this.files.has(data) && stored(data)) {
        this.files.set(data, FLASH + this.flashUsed);
        this.chip.flash.set(Buffer.from(data, "latin1"), this.flashUsed);
        this.flashUsed += (data.length + 35) & ~3;
      }
      return this.files.get(data) ?? 0;
    }
    return data instanceof FlatString || data?.buffer.byteLength >= 20 ? this.mention(data) : 0;
  }

  mention({ buffer, byteOffset = 0 }) {
    const address = this.blockOf(buffer).address + byteOffset;
    (this.mentioned ??= new Map()).set(address, buffer);
    return address;
  }

  defragment() {
    for (const block of this.blocks.values()) if (block.locks === 0) block.address += 13;
  }

  nativeCall(address) {
    const change = { [EXPORT_TABLE + 1]: 1, [EXPORT_TABLE + 5]: -1 }[address];
    if (!change) return (...args) => this.execute(address, args);
    return ({ buffer }) => {
      if ((this.blockOf(buffer).locks += change) < 0) throw new Error("a variable was unlocked too often");
    };
  }

  execute(address, args) {
    const { core, sram } = this.chip;
    const views = args.flatMap((argument) => {
      const buffer = this.mentioned?.get(argument);
      return buffer ? [[new Uint8Array(buffer), this.blockOf(buffer).address - LARGE_BLOCKS]] : [];
    });
    for (const [bytes, at] of views) sram.set(bytes, at);
    args.forEach((argument, index) => (core.registers[index] = argument));
    Object.assign(core, { SP: STACK_TOP, LR: RETURN | 1, PC: address & ~1 });
    let cycles = 0;
    while ((core.PC & ~1) !== RETURN) cycles += core.executeInstruction();
    const result = core.registers[0] | 0;
    // Only the first argument is written to.
    for (const [bytes, at] of views.slice(0, 1)) bytes.set(sram.subarray(at, at + bytes.length));
    this.spend(cycles / CYCLES_PER_SECOND);
    return result;
  }
}
