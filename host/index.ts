export { LifterError } from "../device/errors.js";
export type { PcmEncoding } from "./audio/pcm-encodings.js";
export type { PcmFormat } from "./audio/pcm.js";
export { openAudio, readAudio } from "./audio/read.js";
export type { Audio, AudioOptions, AudioStream, StreamOptions } from "./audio/read.js";
export { writeWav } from "./audio/write-wav.js";
export { readDataset, type DatasetOptions, type DatasetEntry } from "./files/dataset.js";
