// `npm run english`: makes the bundled phone networks. docs/internals/english.md describes it. Users never need to run it.
import { Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import { packagePath } from "../../../device/package-root.js";
import { tsvLine } from "../../files/tables.js";
import { reportFailure } from "../report-failure.js";
import { compareInputs } from "./comparison.js";
import { makeNetworks, type RecipeSettings } from "./recipe.js";
import { SHAPES, STATES } from "./sizes.js";

interface Flags {
  work: string;
  sounds?: string[];
  rooms?: string[];
  font?: string;
  from?: string;
  output: string;
  credits?: string;
  seed: string;
  updates: string;
  rate?: string;
  compare?: boolean;
}

const report = (line: string): void => console.error(`${new Date().toTimeString().slice(0, 8)} ${line}`);

function positive(name: string, text: string, whole: boolean): number {
  const value = Number(text);
  if (value > 0 && value < 2 ** 24 && (!whole || Number.isInteger(value))) return value;
  throw new LifterError(name, `${text} is not a positive ${whole ? "whole " : ""}number`, "Give one, or leave it out.");
}

async function run(corpora: string[], flags: Flags): Promise<void> {
  const { work, sounds = [], rooms = [], font, from } = flags;
  const settings: RecipeSettings = {
    work,
    sounds,
    rooms,
    font,
    from,
    report,
    speech: corpora.map((corpus) => {
      const [, path, weight = "1"] = /^(.*?)(?:@([\d.]+))?$/s.exec(corpus)!;
      return { path, weight: positive(corpus, weight, false) };
    }),
    shapes: SHAPES,
    states: STATES,
    seed: positive("--seed", flags.seed, true),
    rows: 4096,
    firstUpdates: 3000,
    updates: positive("--updates", flags.updates, true),
    rate: flags.rate === undefined ? undefined : positive("--rate", flags.rate, false),
    checkpoint: 1000,
  };
  if (flags.compare) for await (const row of compareInputs(settings)) process.stdout.write(tsvLine(row));
  else await makeNetworks(settings, flags.output, flags.credits);
}

// The matrices are too small to share among threads, and one thread gives the same sums every time.
process.env.OMP_NUM_THREADS ??= "1";
await new Command("npm run english --")
  .description("train the English phone networks; run it again to carry on")
  .argument(
    "<corpus...>",
    "LibriSpeech or Kaldi folders, or manifests, each with an optional @weight; clean speech first",
  )
  .requiredOption("--work <folder>", "where samples, labels and checkpoints are kept: 116 MB for each hour of speech")
  .option("--sounds <path...>", "files or folders of noise and other sounds, with no speech in them")
  .option("--rooms <folder...>", "measured impulse responses, to use beside the simulated rooms")
  .option("--font <file>", "a General MIDI sound font, with which FluidSynth plays music")
  .option("--from <folder>", "networks to start from, such as the bundled ones; they label the speech too")
  .option("-o, --output <folder>", "where to write the networks", packagePath("host/models"))
  .option("--credits <text>", "the data's sources and licences, to keep in the networks")
  .option("--seed <n>", "for the first weights and the scenes", "1")
  .option("--updates <n>", "each is two minutes of speech", "20000")
  .option("--rate <n>", "the highest learning rate (default: 0.003); halve it for networks that are nearly done")
  .option("--compare", "train only the small network, once for each kind of input, and print a table")
  .action(run)
  .parseAsync()
  .catch(reportFailure);
