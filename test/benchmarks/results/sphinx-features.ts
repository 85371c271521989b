// PocketSphinx on AN4, given sphinx_fe's features or ours. Every file starts afresh with either.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { findMethod } from "../../../host/model/methods.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { decodeFiles, numberedFiles } from "../../support/pocketsphinx.js";
import { readMfc, rmsDifference, SPHINX_FE_ARGUMENTS } from "../../support/sphinx.js";
import { corpus, setOf } from "./bench.js";
import { code, figure, table } from "./markdown.js";
import { an4Bigram, percentMisheard } from "./pocketsphinx.js";

const SOURCES = {
  plain: "`sphinx_fe`",
  denoised: "`sphinx_fe`, with its own noise removal",
  none: `Lifter, ${code("none")}`,
  cdcn: `Lifter, ${code("cdcn")}`,
};
const LIFTER_LENGTH = "22";

/** Returns a folder with a feature file for each take. */
async function extract(takes, source, lifterLength) {
  const [audio, folder] = [await numberedFiles(takes.map((take) => take.audio)), scratchFolder()];
  if (source === "plain" || source === "denoised") {
    const settings = [...SPHINX_FE_ARGUMENTS, "-lifter", lifterLength];
    if (source === "denoised") settings[settings.indexOf("-remove_noise") + 1] = "yes";
    for (const id of takes.keys()) {
      const files = ["-i", join(audio, `${id}.wav`), "-o", join(folder, `${id}.mfc`)];
      execFileSync("sphinx_fe", [...settings, ...files], { stdio: "ignore" });
    }
    return folder;
  }
  const flags = ["--preset", "sphinx", "--method", source, "--lifter", lifterLength, "--format", "mfc"];
  if (findMethod(source).needsSpeech) flags.push("--train", join(corpus, "an4/train.tsv"));
  const { status, stderr } = lifter(["features", audio, ...flags, "-o", folder]);
  if (status !== 0) throw new Error(stderr);
  return folder;
}

export async function sphinxFeatures(source) {
  const errors = {};
  for (const set of ["clean", "noise"]) {
    const takes = await setOf("an4", set);
    const folder = await extract(takes, source, LIFTER_LENGTH);
    errors[set] = percentMisheard(takes, decodeFiles(folder, takes.length, { bigram: await an4Bigram() }));
  }
  return errors;
}

/** How far our plain cepstra lie from sphinx_fe's, before liftering. */
export async function sphinxGap() {
  const takes = await setOf("an4", "clean");
  const valuesIn = (folder) => takes.flatMap((_, id) => readMfc(join(folder, `${id}.mfc`)));
  return rmsDifference(valuesIn(await extract(takes, "none", "0")), valuesIn(await extract(takes, "plain", "0")));
}

export const EXPERIMENTS = ["sphinxGap", ...Object.keys(SOURCES).map((source) => `sphinxFeatures ${source}`)];

export const featuresTable = (of) =>
  table(
    ["Features", "Clean", "Noise", "RMS from `sphinx_fe`"],
    Object.entries(SOURCES).map(([source, label]) => [
      label,
      ...Object.values(of(`sphinxFeatures ${source}`)).map((error) => figure(error)),
      source === "none" ? figure(of("sphinxGap"), 3) : "",
    ]),
  );
