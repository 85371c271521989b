import { once } from "node:events";

/** Erases a progress bar from the terminal's last line. The bar draws itself again on its next step. */
const clearLine = (): string => (process.stderr.isTTY ? "\r\x1b[K" : "");

/** File names and transcripts are the user's text, and must not drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** Writes results to standard output, waiting while its reader is behind. */
export async function print(data: string | Uint8Array): Promise<void> {
  if (process.stdout.isTTY) process.stderr.write(clearLine());
  if (!process.stdout.write(data)) await once(process.stdout, "drain");
}

/** Writes a line that is not a result to standard error. */
export function note(message: string): void {
  process.stderr.write(`${clearLine()}${printable(message)}\n`);
}

export function warn(message: string): void {
  note(`lifter: warning: ${message}`);
}

/** Reports a fault and makes the exit status 1, but lets the command go on. */
export function fail(message: string): void {
  note(`lifter: ${message}`);
  process.exitCode = 1;
}
