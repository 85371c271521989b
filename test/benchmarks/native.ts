// The generated C under the sanitizers, the checked build and WebAssembly, against the TypeScript on every step of a set.
//   npx tsx test/benchmarks/native.ts MANIFEST [MODEL...]
import { readAudio } from "../../host/audio/read.js";
import { readDataset } from "../../host/files/dataset.js";
import { loadModel } from "../../host/model/model.js";
import { assertTargetsAgree, extremeClips } from "../support/native.js";

const BATCH = 100;
const [manifest, ...paths] = process.argv.slice(2);
const entries = await readDataset(manifest);

for (const path of paths.length > 0 ? paths : [undefined]) {
  const model = await loadModel(path);
  const { rate } = model.frontEnd;
  let steps = 0;
  for (let first = 0; first < entries.length; first += BATCH) {
    const clips = [];
    for (const entry of entries.slice(first, first + BATCH))
      clips.push((await readAudio(entry.path, { rate })).samples);
    if (first === 0) clips.push(...extremeClips(rate, clips[0], 5));
    // The batches take turns at the ways of decoding.
    const way = [{ listening: true }, { words: 1 }, {}][(first / BATCH) % 3];
    steps += assertTargetsAgree({ model, clips, ...way });
  }
  console.log(`${model.method}: ${entries.length} files and the extreme signals, ${steps} steps identical, no fault`);
}
