import { isUtf8 } from "node:buffer";
import { LifterError } from "../../device/errors.js";

/** The encoding that a byte-order mark declares, or that the zero bytes of mostly ASCII text give away. */
function detectEncoding(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 512);
  const zeros = [0, 1].map((parity) => head.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(...zeros) <= head.length / 8) return "utf-8";
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** Whether the first bytes of a file are lines of text, in any encoding. */
export function looksLikeText(head: Uint8Array): boolean {
  const text = new TextDecoder(detectEncoding(head)).decode(head);
  return /[a-z]/i.test(text) && !/[^\P{Cc}\s\x1a]/u.test(text); // eslint-disable-line no-control-regex
}

/** Decodes UTF-8 or UTF-16, with every kind of line ending made "\n". A legacy code page is refused, not guessed. */
export function decodeText(path: string, bytes: Buffer): string {
  const cure = 'Save it as UTF-8 (in Excel, "CSV UTF-8").';
  const encoding = detectEncoding(bytes);
  // Some programs pad the end with zeros or a DOS end-of-file mark.
  const text = new TextDecoder(encoding).decode(bytes).replace(/[\0\x1a]{1,4096}$/, ""); // eslint-disable-line no-control-regex
  if (text.includes("\0")) throw new LifterError(path, "it is not text in UTF-8 or UTF-16", cure);
  const lines = text.split(/\r*\n|\r/);
  if (encoding === "utf-8" && !isUtf8(bytes)) {
    const at = lines.findIndex((line) => line.includes("\ufffd"));
    throw new LifterError(path, `line ${at + 1} is not UTF-8: ${lines[at].slice(0, 80)}`, cure);
  }
  return lines.join("\n").replace(/[\ufeff\u200b]/g, "");
}
