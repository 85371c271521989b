/** Signed, unsigned or float; bits; byte order. The names are FFmpeg's. */
export const PCM_ENCODINGS = [
  "s16le",
  "s16be",
  "u8",
  "s8",
  "s24le",
  "s24be",
  "s32le",
  "s32be",
  "f32le",
  "f32be",
  "f64le",
  "f64be",
  "mulaw",
  "alaw",
] as const;

export type PcmEncoding = (typeof PCM_ENCODINGS)[number];

/** The layout of samples that have no header. */
export interface PcmFormat {
  rate: number;
  encoding: PcmEncoding;
  channels: number;
}
