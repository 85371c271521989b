import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { PROCESSORS } from "../../sim/processors.js";

const corpus = process.env.LIFTER_CORPUS || packagePath("../shared/corpus");

export const corpusPath = (...parts) => join(corpus, ...parts);

const announced = new Set();

/** Skips the running test or suite and says why, even in CI: for what .ci/run cannot install. */
export function skipWithout(context, missing) {
  if (!announced.has(missing)) console.log(`      skipping the tests that need ${missing}`);
  announced.add(missing);
  context.skip();
}

/** The same, but in CI, which has installed what is missing, it fails instead. */
export function skipFor(context, missing) {
  if (process.env.CI) throw new Error(`${missing} is missing, and CI must not skip the tests that need it`);
  skipWithout(context, missing);
}

const LIST = "digits/train.tsv";

export const hasCorpus = (folder = corpus) => existsSync(join(folder, LIST));

/** No clone comes with the corpus. But in CI, one that has been named or begun must be usable. */
export function needCorpus(context, folder = corpus) {
  if (hasCorpus(folder)) return;
  if (process.env.LIFTER_CORPUS || existsSync(folder)) skipFor(context, join(folder, LIST));
  else skipWithout(context, `the speech corpus in ${folder} (or set LIFTER_CORPUS)`);
}

export function needFile(context, path) {
  if (!existsSync(path)) skipFor(context, path);
}

export function needPrograms(context, ...programs) {
  for (const program of programs) {
    if (spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0) skipFor(context, program);
  }
}

/** Of the `python3` on the path. .ci/requirements.txt has their versions. */
export function needPythonPackages(context, ...names) {
  for (const name of names) {
    const probe = `import importlib.util, sys; sys.exit(not importlib.util.find_spec("${name}"))`;
    if (spawnSync("python3", ["-c", probe]).status !== 0) skipFor(context, `the Python package ${name}`);
  }
}

/** The folder of another project's repository, which no clone comes with. */
export function needCheckout(context, variable, repository) {
  if (!process.env[variable]) skipWithout(context, `a checkout of ${repository} (set ${variable})`);
  return process.env[variable];
}

export function needProcessor(context, processor) {
  needPrograms(context, `${PROCESSORS[processor].toolchain}-gcc`, PROCESSORS[processor].qemu);
}
