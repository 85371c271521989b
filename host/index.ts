export { LifterError } from "../device/errors.js";
export { openAudio, readAudio, type Audio, type AudioOptions, type AudioStream } from "./audio/read.js";
export { writeWav } from "./audio/write-wav.js";
export { readDataset, type DatasetOptions, type Utterance } from "./files/dataset.js";
