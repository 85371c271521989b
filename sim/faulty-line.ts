import type { Transport, TransportListener } from "../device/transport.js";

export interface Faults {
  /** The share of bytes, in each direction, that are dropped, doubled or have a bit flipped. */
  rate?: number;
  /** The most bytes that arrive together. Each piece has a random size up to this. */
  largestPiece?: number;
  seed?: number;
}

/** A transport that damages and splits what passes through it, in a way that the seed fixes. */
export class FaultyLine implements Transport {
  readonly name: string;
  readonly baud?: number;
  /** How many bytes have been damaged. */
  damaged: number = 0;
  private state: number;

  constructor(
    private readonly line: Transport,
    private readonly faults: Faults,
  ) {
    this.name = line.name;
    this.baud = line.baud;
    this.state = faults.seed ?? 1;
  }

  write(bytes: Uint8Array): void {
    this.pass(bytes, (piece) => this.line.write(piece));
  }

  listen(listener: TransportListener): void {
    this.line.listen({ ...listener, data: (bytes) => this.pass(bytes, listener.data) });
  }

  close(): Promise<void> {
    return this.line.close();
  }

  /** From 0 up to 1. */
  private random(): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return this.state / 2 ** 32;
  }

  private pass(bytes: Uint8Array, deliver: (piece: Uint8Array) => void): void {
    const { rate = 0, largestPiece } = this.faults;
    const passed: number[] = [];
    for (const byte of bytes) {
      if (this.random() >= rate) {
        passed.push(byte);
        continue;
      }
      this.damaged++;
      const outcomes = [[], [byte, byte], [byte ^ (1 << (8 * this.random()))]];
      passed.push(...outcomes[Math.floor(3 * this.random())]);
    }
    while (passed.length > 0) {
      const size = largestPiece ? 1 + Math.floor(largestPiece * this.random()) : passed.length;
      deliver(Uint8Array.from(passed.splice(0, size)));
    }
  }
}
