import { closeSync, openSync, readSync } from "node:fs";
import { LifterError } from "../../../device/errors.js";
import { explainFileError } from "../../files/file-errors.js";
import { decodeText } from "../../files/text.js";
import { withCommas } from "./limits.js";

const SAVE_AS_TEXT: string = "Save the commands as plain text, or as CSV.";
/** By their first bytes, read as Latin-1. */
const BINARY_FORMATS: [start: string, problem: string, cure: string][] = [
  ["PK\x03\x04", "it is a Word or Excel document, or another ZIP archive", SAVE_AS_TEXT],
  ["\xd0\xcf\x11\xe0", "it is a Word or Excel document", SAVE_AS_TEXT],
  ["%PDF-", "it is a PDF document", SAVE_AS_TEXT],
  ["LFTR", "it is a compiled model", "Give the commands that it was made from."],
  ["rhino", "it is a compiled Rhino context", "Export the context as YAML, and give that."],
  ["RIFF", "it is a recording", "Give recordings with --takes."],
];

export function tooLong(name: string, mostBytes: number): LifterError {
  const problem = `it is longer than the limit of ${withCommas(mostBytes)} bytes`;
  return new LifterError(name, problem, "Check that it is the right file, or split it.");
}

/** Reads no further than the limit, since a pipe has no size to check first. */
export function readText(path: string, mostBytes: number): string {
  // UTF-16 takes two bytes a letter.
  const bytes = Buffer.allocUnsafe(2 * mostBytes + 3);
  let length = 0;
  try {
    const file = openSync(path, "r");
    try {
      for (let count = 1; count > 0 && length < bytes.length; length += count) {
        count = readSync(file, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(file);
    }
  } catch (error) {
    throw explainFileError(error, path);
  }
  const head = bytes.toString("latin1", 0, Math.min(length, 64));
  const format = BINARY_FORMATS.find(([start]) => head.startsWith(start) && (start[0] === "%" || head.includes("\0")));
  if (format) throw new LifterError(path, format[1], format[2]);
  if (length === bytes.length) throw tooLong(path, mostBytes);
  return decodeText(path, bytes.subarray(0, length));
}
