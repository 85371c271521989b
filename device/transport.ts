/** Who hears a transport. */
export interface TransportListener {
  data: (bytes: Uint8Array) => void;
  /** The other end is gone for good. */
  unplugged: (reason: string) => void;
}

/** A two-way line of bytes to a board. It may lose, alter or repeat bytes, but keeps their order. */
export interface Transport {
  /** What error messages call it. */
  readonly name: string;
  /** Bits per second, where that limits the line. Deadlines allow for it. */
  readonly baud?: number;
  write(bytes: Uint8Array): void;
  /** Replaces the listener. Bytes that arrive while there is none are dropped. */
  listen(listener: TransportListener): void;
  close(): Promise<void>;
}

/** How long `bytes` take on the line, at ten bits each. */
export function lineMs(transport: Transport, bytes: number): number {
  return transport.baud ? (10_000 * bytes) / transport.baud : 0;
}
