import { parse, format } from "node:path";
import { LifterError } from "../../device/errors.js";

type Converter = "sox" | "ffmpeg";

/** Matched against a file's first bytes as Latin-1 text. */
const SIGNATURES: [RegExp, string, Converter][] = [
  [/^OggS.{24}OpusHead/s, "Ogg Opus", "ffmpeg"],
  [/^OggS.{25}vorbis/s, "Ogg Vorbis", "sox"],
  [/^OggS/, "Ogg", "ffmpeg"],
  [/^FORM.{4}AIF[FC]/s, "AIFF", "sox"],
  [/^\.snd/, "Sun AU", "sox"],
  [/^NIST_1A/, "NIST SPHERE", "sox"],
  [/^riff\x2e\x91\xcf/, "Wave64", "sox"],
  [/^caff/, "Core Audio (CAF)", "ffmpeg"],
  [/^.{4}ftyp/s, "MP4 or M4A", "ffmpeg"],
  [/^.\x45\xdf\xa3/s, "WebM or Matroska", "ffmpeg"],
  [/^#!AMR/, "AMR", "ffmpeg"],
  [/^\x30\x26\xb2\x75/, "Windows Media", "ffmpeg"],
  [/^wvpk/, "WavPack", "ffmpeg"],
  [/^MAC /, "Monkey's Audio", "ffmpeg"],
  [/^RIFF.{4}AVI /s, "AVI", "ffmpeg"],
];

/** These are only a few bits long, so raw samples can match them by chance. */
const FRAME_SIGNATURES: [RegExp, string, Converter][] = [
  [/^\xff[\xf0\xf1\xf8\xf9]/, "AAC", "ffmpeg"],
  [/^\xff[\xe2\xe3\xf2\xf3\xfa\xfb]/, "MP3", "ffmpeg"],
];

/** A path as one argument of a POSIX shell command. */
function shellWord(path: string): string {
  const operand = path.startsWith("-") ? `./${path}` : path;
  return /^[\w./+-]+$/.test(operand) ? operand : `'${operand.replaceAll("'", "'\\''")}'`;
}

export function needsConverting(path: string, formatName: string, converter: Converter): LifterError {
  const { dir, name, ext } = parse(path);
  const output = shellWord(format({ dir, name: ext.toLowerCase() === ".wav" ? `${name}-pcm` : name, ext: ".wav" }));
  const input = shellWord(path);
  const command = converter === "sox" ? `sox ${input} -e signed -b 16 ${output}` : `ffmpeg -i ${input} ${output}`;
  return new LifterError(path, `this is ${formatName} audio, which Lifter does not read`, `Convert it: ${command}`);
}

/** Throws, with the command that converts it, if `head` starts a format that is known but not read. */
export function refuseOtherFormats(path: string, head: Buffer, mayBeRaw: boolean): void {
  const text = head.toString("latin1");
  const match = [...SIGNATURES, ...(mayBeRaw ? [] : FRAME_SIGNATURES)].find(([signature]) => signature.test(text));
  if (match) throw needsConverting(path, match[1], match[2]);
}
