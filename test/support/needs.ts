import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";

const corpus = process.env.LIFTER_CORPUS ?? packagePath("../shared/corpus");

export const corpusPath = (...parts) => join(corpus, ...parts);

const announced = new Set();

/** Skips the running test or suite and says why. In CI, where everything must run, it fails instead. */
export function skipFor(context, missing) {
  if (process.env.CI) throw new Error(`${missing} is missing, and CI must not skip the tests that need it`);
  if (!announced.has(missing)) console.log(`      skipping the tests that need ${missing}`);
  announced.add(missing);
  context.skip();
}

export function needCorpus(context) {
  if (!existsSync(corpusPath("digits/train.tsv"))) skipFor(context, "the speech corpus (set LIFTER_CORPUS)");
}

export function needPrograms(context, ...programs) {
  for (const program of programs) {
    if (spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0) skipFor(context, program);
  }
}
