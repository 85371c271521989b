import { LifterError } from "../../device/errors.js";

/** The board was unplugged, was reset or fell silent while in use. Opening it again may succeed. */
export class BoardLostError extends LifterError {}

/** The board was too busy to keep up with its microphone during a take. Another take may succeed. */
export class LostSamplesError extends LifterError {}

export function confusionError(board: string): LifterError {
  const cure = "Deploy or flash it again from this version of Lifter.";
  return new LifterError(board, "the board's answer does not fit the model", cure);
}

export function oldFirmwareError(board: string, task: string): LifterError {
  const cure = "Deploy or flash it again from this version of Lifter.";
  return new LifterError(board, `its firmware is from an earlier Lifter, and cannot ${task}`, cure);
}

export function noSteeringError(board: string, isOld: boolean): LifterError {
  if (isOld) return oldFirmwareError(board, "switch commands, wake, sleep, hold or push to talk");
  return new LifterError(board, "steering was left out of its firmware", "Deploy or export it again with --steering.");
}

export function unpluggedError(port: { name: string }, reason: string): BoardLostError {
  return new BoardLostError(port.name, `the board was unplugged (${reason})`, "Plug it in again and retry.");
}

/** Nothing on the port answered as a board does. */
export class NoAnswerError extends LifterError {
  /** @param heard what came in instead */
  constructor(
    port: string,
    readonly heard: Uint8Array,
    bauds: readonly number[],
  ) {
    super(port, ...diagnose(heard, bauds.length > 0 ? ` at ${bauds.join(" or ")} baud` : ""));
  }

  /** Whether text came, so that the baud rate was right. */
  get isReadable(): boolean {
    return looksLikeText(this.heard);
  }
}

/** Bytes sampled at the wrong rate come out as noise, in which few are printable. */
function looksLikeText(heard: Uint8Array): boolean {
  const printable = heard.filter((byte) => (byte >= 32 && byte < 127) || byte === 10 || byte === 13);
  return printable.length >= Math.max(4, 0.8 * heard.length);
}

const FLASH_IT: string = "Put Lifter on it with `lifter deploy` (Espruino) or the firmware of `lifter export`";

function diagnose(heard: Uint8Array, atBaud: string): [problem: string, cure: string] {
  if (heard.length === 0) {
    return [
      `nothing answers${atBaud}`,
      `Check the board's power, its TX and RX wires, and the baud rate (--baud). ${FLASH_IT}.`,
    ];
  }
  const text = Buffer.from(heard).toString("latin1");
  const complaint = /Error: lifter: ([\x20-\x7e]+?)\. ([\x20-\x7e]+)/.exec(text);
  if (complaint) return [`Espruino says: ${complaint[1]}`, `${complaint[2]}.`];
  if (/Uncaught |espruino/i.test(text)) {
    return ["Espruino answers, but without Lifter's link", "Run `lifter deploy --port` first, without --no-link."];
  }
  const readable = text.replace(/[^\x20-\x7e\r\n\t]/g, "");
  if (!looksLikeText(heard)) {
    return [
      `the answers${atBaud} are garbled, so the baud rate is probably wrong`,
      "Give the board's rate with --baud.",
    ];
  }
  return [
    `the device says ${JSON.stringify(readable.trim().slice(0, 60))}, which is not Lifter's link`,
    `${FLASH_IT}.`,
  ];
}

export function noMicrophoneError(board: string, rate?: number): LifterError {
  return new LifterError(
    board,
    `it has no microphone${rate ? ` that runs at ${rate} Hz` : ""}`,
    "Use a board that has one, with --device. On Espruino, name its pin with `lifter deploy --pin`.",
  );
}

export function notLoadedError(board: string): LifterError {
  return new LifterError(board, "no model is loaded", "Call load() first.");
}

/** How long a running microphone may deliver nothing. */
export const MICROPHONE_MS: number = 3000;

export function deadMicrophoneError(board: string): LifterError {
  return new LifterError(board, "its microphone delivers no samples", "Check its pin, or the board's microphone code.");
}
