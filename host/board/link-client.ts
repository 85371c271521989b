// The host's end of the link. Requests go out in a window, within the board's credit. Nothing is resent on a guess:
// after damage or silence the client sends a probe, and as the line keeps its order, the probe's answer proves that
// the board has read everything before it. What is unanswered by then was lost, and the board's buffer is empty.
import { lineMs, type Transport } from "../../device/transport.js";
import * as wire from "../../shared/link/messages.js";
import { BoardLostError, unpluggedError } from "./errors.js";
import { type Greeting, shakeHands } from "./handshake.js";
import { type Field, frameOf, MessageParser } from "./wire.js";

export interface LinkOptions {
  /** How long the board may take to answer at first, in milliseconds. The default is 2,500. */
  handshakeMs?: number;
  /** How long it may stay silent afterwards, in milliseconds. The default is 3,000. */
  silenceMs?: number;
}

export interface Reply {
  status: number;
  fields: Field[];
}

interface Request {
  type: number;
  sequence: number;
  frame: Uint8Array;
  /** How many bytes had been written once its last copy was: undefined while it waits to go out. */
  sentAt?: number;
  losses: number;
  answered: boolean;
  resolve: (reply: Reply) => void;
  reject: (error: Error) => void;
}

const TICK_MS: number = 20;
const KEEP_ALIVE_MS: number = 1000;
/** The share of the credit that requests may use. The rest is kept for probes. */
const REQUEST_SHARE: number = 0.75;
const MOST_LOSSES: number = 40;

export class LinkClient {
  /** How many frames had to be sent again. */
  resent: number = 0;
  private readonly parser: MessageParser = new MessageParser();
  /** From the oldest unanswered request on. */
  private requests: Request[] = [];
  private nextSequence: number = 0;
  // The bytes written to the line, and those of them that the board is known to have read.
  private written: number = 0;
  private consumed: number = 0;
  /** The unanswered probes, as the value of `written` after each, by tag. No request goes out while there is one. */
  private readonly probes: Map<number, number> = new Map();
  private nextTag: number = 0;
  private quietMs: number = 0;
  private probeAtMs: number = 0;
  private failure?: Error;
  private readonly timer: NodeJS.Timeout;

  static async open(transport: Transport, options: LinkOptions = {}): Promise<LinkClient> {
    const greeting = await shakeHands(transport, options.handshakeMs ?? 2500);
    const silenceMs = (options.silenceMs ?? 3000) + greeting.patienceMs + lineMs(transport, greeting.credit);
    return new LinkClient(transport, greeting, silenceMs);
  }

  private constructor(
    readonly transport: Transport,
    readonly greeting: Greeting,
    private readonly silenceMs: number,
  ) {
    transport.listen({
      data: (bytes) => this.parser.parse(bytes).forEach((message) => this.receive(message)),
      unplugged: (reason) => this.fail(unpluggedError(transport, reason)),
    });
    this.timer = setInterval(() => this.tick(), TICK_MS).unref();
    this.heardBoard();
    // Repeats of the hello may still be in the board's buffer.
    this.probe();
  }

  /** Has the board apply a request exactly once, after all those made before it. */
  request(type: number, ...fields: Field[]): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      const sequence = this.nextSequence;
      this.nextSequence = (sequence + 1) & wire.LINK_SEQUENCE_MASK;
      if (this.requests.length === 0 && this.probes.size === 0) this.heardBoard();
      const frame = frameOf([type, sequence, ...fields]);
      this.requests.push({ type, sequence, frame, losses: 0, answered: false, resolve, reject });
      this.timer.ref();
      this.sendRequests();
    });
  }

  /** Ends the session, so that the board goes back to its own work, and closes the transport. */
  async close(): Promise<void> {
    if (!this.failure) this.transport.write(frameOf([wire.MESSAGE_BYE, 0]));
    this.fail(new BoardLostError(this.transport.name, "the board has been closed", "Open it again."));
    await this.transport.close();
  }

  private send(frame: Uint8Array): void {
    this.written += frame.length;
    this.transport.write(frame);
  }

  private sendRequests(): void {
    for (const request of this.requests.slice(0, wire.LINK_WINDOW)) {
      if (this.probes.size > 0) return;
      if (request.answered || request.sentAt !== undefined) continue;
      if (this.written - this.consumed + request.frame.length > REQUEST_SHARE * this.greeting.credit) return;
      request.sentAt = this.written + request.frame.length;
      this.send(request.frame);
    }
  }

  private probe(): void {
    const frame = frameOf([wire.MESSAGE_PROBE, this.nextTag]);
    if (this.written - this.consumed + frame.length > this.greeting.credit) return;
    this.probes.set(this.nextTag, this.written + frame.length);
    this.nextTag = (this.nextTag + 1) & wire.LINK_SEQUENCE_MASK;
    this.send(frame);
  }

  private receive(message: Field[] | undefined): void {
    if (this.failure) return;
    const [replyType, tag, status] = (message ?? []).slice(0, 3).map(Number);
    const type = replyType - wire.MESSAGE_REPLY;
    if (!message || type === wire.MESSAGE_MISSED) {
      if (this.probes.size === 0 && this.requests.length > 0) this.probe();
    } else if (type > wire.MESSAGE_HELLO && status === wire.LINK_NO_SESSION) {
      this.lose("the board was reset while in use", "Check its power supply and watchdog, and retry.");
    } else if (type === wire.MESSAGE_PROBE) {
      this.probeAnswered(tag);
    } else {
      this.requestAnswered(type, tag, { status, fields: message.slice(3) });
    }
  }

  private probeAnswered(tag: number): void {
    const sentAt = this.probes.get(tag);
    if (sentAt === undefined) return;
    this.probes.clear();
    this.consumed = sentAt;
    this.heardBoard();
    for (const request of this.requests.slice(0, wire.LINK_WINDOW)) {
      if (request.answered || request.sentAt === undefined) continue;
      request.sentAt = undefined;
      this.resent++;
      if (request === this.requests[0] && ++request.losses >= MOST_LOSSES) {
        return this.lose("the line damages nearly every message", "Use a shorter cable or a lower baud rate.");
      }
    }
    this.sendRequests();
  }

  private requestAnswered(type: number, sequence: number, reply: Reply): void {
    const request = this.requests.slice(0, wire.LINK_WINDOW).find((one) => one.sequence === sequence);
    if (request?.type !== type || request.sentAt === undefined || request.answered) return;
    request.answered = true;
    request.resolve(reply);
    this.consumed = Math.max(this.consumed, request.sentAt);
    this.heardBoard();
    while (this.requests[0]?.answered) this.requests.shift();
    if (this.requests.length === 0) this.timer.unref();
    this.sendRequests();
  }

  private heardBoard(): void {
    this.quietMs = 0;
    this.probeAtMs = 3 * TICK_MS + this.greeting.patienceMs / 100 + lineMs(this.transport, 2 * wire.LINK_REQUEST_BYTES);
  }

  /** Time is counted in ticks, so a host that was itself too busy to read does not blame the board. */
  private tick(): void {
    this.quietMs += TICK_MS;
    const idle = this.requests.length === 0;
    if (this.quietMs >= this.silenceMs + (idle ? KEEP_ALIVE_MS : 0)) {
      this.lose("the board stopped answering", "Check its cable and power, reset it, and retry.");
    } else if (this.quietMs >= Math.max(this.probeAtMs, idle ? KEEP_ALIVE_MS : 0)) {
      this.probeAtMs = this.quietMs + Math.min(this.quietMs, this.silenceMs / 6);
      this.probe();
    }
  }

  private lose(problem: string, cure: string): void {
    this.fail(new BoardLostError(this.transport.name, problem, cure));
  }

  private fail(error: Error): void {
    this.failure ??= error;
    clearInterval(this.timer);
    for (const request of this.requests.splice(0)) request.reject(this.failure);
  }
}
