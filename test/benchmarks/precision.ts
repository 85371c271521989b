// The front end's error against float64 on every test file of the corpus, at three levels and both rates.
//   npx tsx test/benchmarks/precision.ts
import { readAudio } from "../../host/audio/read.js";
import { readDataset } from "../../host/files/dataset.js";
import { defaultFrontEnd } from "../../host/model/front-end-tables.js";
import { atLevel, cepstralError } from "../support/front-end.js";
import { corpusPath } from "../support/needs.js";

const LIMIT = 0.04;

for (const set of ["digits", "an4"]) {
  const files = await readDataset(corpusPath(set, "test.tsv"));
  const clips = [];
  for (const { path } of files) clips.push(await readAudio(path));
  const settings = defaultFrontEnd(clips[0].rate);
  for (const decibels of [0, -20, -40]) {
    const error = cepstralError(
      settings,
      clips.map(({ samples }) => atLevel(samples, decibels)),
    );
    console.log(
      `${set}, ${files.length} files, ${settings.rate} Hz, peak ${decibels} dB: RMS error ${error.toFixed(4)}`,
    );
    if (!(error <= LIMIT)) process.exitCode = 1;
  }
}
