import { Decoder, Encoder } from "@msgpack/msgpack";
import { FRAME_CRC_BYTES, FRAME_DAMAGED, framedBytes, FrameReader } from "../../shared/link/frames.js";
import { readFrameByte, writeFrame } from "../../shared/link/frames.js";
import { LINK_REPLY_BYTES } from "../../shared/link/messages.js";

export type Field = number | Uint8Array;

const encoder: Encoder = new Encoder();
const decoder: Decoder = new Decoder({ maxArrayLength: LINK_REPLY_BYTES, maxMapLength: 0, maxStrLength: 0 });

/** A message as it goes on the line. */
export function frameOf(message: readonly Field[]): Uint8Array {
  const packed = encoder.encodeSharedRef(message);
  const line = new Uint8Array(framedBytes(packed.length));
  return line.subarray(0, writeFrame(line, packed, 0, packed.length));
}

function unpack(packed: Uint8Array): Field[] | undefined {
  try {
    const message = decoder.decode(packed);
    const isField = (item: unknown): boolean => Number.isInteger(item) || item instanceof Uint8Array;
    return Array.isArray(message) && message.every(isField) ? (message as Field[]) : undefined;
  } catch {
    return undefined;
  }
}

/** Finds the messages in bytes from the line, however they are split. */
export class MessageParser {
  private readonly reader: FrameReader = new FrameReader();

  constructor() {
    this.reader.capacity = LINK_REPLY_BYTES + FRAME_CRC_BYTES;
    this.reader.bytes = new Uint8Array(this.reader.capacity);
  }

  /** The messages that end in `bytes`, with undefined for each damaged one. */
  parse(bytes: Uint8Array): (Field[] | undefined)[] {
    const messages: (Field[] | undefined)[] = [];
    for (const byte of bytes) {
      const length = readFrameByte(this.reader, byte);
      if (length === FRAME_DAMAGED) messages.push(undefined);
      else if (length > 0) messages.push(unpack(this.reader.bytes.slice(0, length)));
    }
    return messages;
  }
}
