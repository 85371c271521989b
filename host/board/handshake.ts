import { randomInt } from "node:crypto";
import { LifterError } from "../../device/errors.js";
import { lineMs, type Transport } from "../../device/transport.js";
import { LINK_LEAST_CREDIT, LINK_VERSION, MESSAGE_HELLO, MESSAGE_REPLY } from "../../shared/link/messages.js";
import { NoAnswerError, unpluggedError } from "./errors.js";
import { type Field, frameOf, MessageParser } from "./wire.js";

/** What a board says of itself. */
export interface Greeting {
  /** The bytes that its input buffer holds. */
  credit: number;
  /** How much longer than usual it may take over a request, in milliseconds. */
  patienceMs: number;
  /** The highest rate of its microphone in Hz: 0 if it has none. */
  microphoneRate: number;
  /** ABILITY_ flags. The first release's firmware has none. */
  abilities: number;
}

/** Clears Espruino's input line and hands its port to the link. To any other board it is one damaged frame. */
const WAKE_ESPRUINO: Uint8Array = Buffer.from('\x1b[2H\x10require("lifter").link()\n');
const CONSOLE_KEYS: Uint8Array = Buffer.from("\x03\x04\x05\t\n\r\x10\x11\x13\x1b");
const RETRY_MS: number = 100;
/** A console echoes every attempt, and its answer waits behind that. On a slow line, this many bytes take seconds. */
const ECHO_BYTES: number = 2400;
const HEARD_BYTES: number = 4096;

/** A hello may reach a console, so its session number is chosen to leave out the keys that would act there. */
function newHello(): { session: number; hello: Uint8Array } {
  for (;;) {
    const session = randomInt(1 << 24, 2 ** 31);
    const hello = frameOf([MESSAGE_HELLO, session, LINK_VERSION]);
    if (!hello.some((byte) => CONSOLE_KEYS.includes(byte))) return { session, hello };
  }
}

function greetingOf(port: string, fields: Field[]): Greeting {
  const [version, credit, patienceMs, microphoneRate, abilities = 0] = fields.map(Number);
  if (version !== LINK_VERSION || !(credit >= LINK_LEAST_CREDIT) || !(patienceMs >= 0 && microphoneRate >= 0)) {
    throw new LifterError(
      port,
      `the board speaks version ${version} of the link, and this Lifter version ${LINK_VERSION}`,
      "Deploy or flash the board again from this version of Lifter.",
    );
  }
  return { credit, patienceMs, microphoneRate, abilities };
}

/** Opens a session. It keeps asking, since many boards restart when their port is opened, and talk as they boot. */
export async function shakeHands(transport: Transport, deadlineMs: number): Promise<Greeting> {
  const { session, hello } = newHello();
  const parser = new MessageParser();
  let heard = Buffer.alloc(0);
  let timer: NodeJS.Timeout | undefined;
  const answer = new Promise<Field[]>((resolve, reject) => {
    transport.listen({
      data(bytes) {
        heard = Buffer.concat([heard, bytes]).subarray(-HEARD_BYTES);
        for (const message of parser.parse(bytes)) {
          if (message?.[0] === MESSAGE_REPLY + MESSAGE_HELLO && message[1] === session) resolve(message.slice(2));
        }
      },
      unplugged: (reason) => reject(unpluggedError(transport, reason)),
    });
    // The waits grow, so that all the attempts together fit the input buffer of a board that is slow to start.
    const attempt = (count: number, waitedMs: number): void => {
      const leftMs = deadlineMs + (heard.length > 0 ? lineMs(transport, ECHO_BYTES) : 0) - waitedMs;
      if (leftMs <= 0) {
        return reject(new NoAnswerError(transport.name, heard, transport.baud ? [transport.baud] : []));
      }
      transport.write(count % 2 === 0 ? hello : WAKE_ESPRUINO);
      const waitMs = Math.max(RETRY_MS, waitedMs / 6) + lineMs(transport, 50);
      timer = setTimeout(attempt, Math.min(waitMs, leftMs), count + 1, waitedMs + waitMs);
    };
    attempt(0, 0);
  });
  return greetingOf(transport.name, await answer.finally(() => clearTimeout(timer)));
}
