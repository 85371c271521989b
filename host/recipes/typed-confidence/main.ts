// `npm run confidence`: fits the confidence of typed commands to phone networks, and stores it in their files.
// docs/internals/typed-confidence.md describes it. Users never need to run it.
import { Command } from "commander";
import { SECTION_PHONE_CONFIDENCE } from "../../../shared/typed/network/layout.js";
import { seededRandom } from "../../../sim/sounds.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { tsvLine } from "../../files/tables.js";
import { type Sections, unpackSections } from "../../model/container.js";
import { assembleModel, loadModel, saveModel } from "../../model/model.js";
import { reliability, type ReliabilityBin, reliabilityPlot } from "../confidence/reliability.js";
import { RoomBank } from "../english/room-bank.js";
import { reportFailure } from "../report-failure.js";
import {
  decisionsOf,
  fitTyped,
  type Outcome,
  outcomeInFormat2,
  outcomeOf,
  streamsOfRound,
  summary,
} from "./outcomes.js";
import { readBackgrounds, readSpeech, type Sources } from "./speech.js";

interface Flags extends Sources {
  rooms: string[];
  rounds: string;
  plot?: string;
  defaults?: string;
}

/** One round in this many is kept from the fit, and checks it. */
const CHECKED_ONE_IN: number = 4;

const defaultsSource = (weights: Int16Array): string =>
  "// Made by `npm run confidence -- --defaults`, for the networks of model format 2, which carry no weights of their own.\n\n" +
  `export const DEFAULT_TYPED_WEIGHTS: Int16Array = new Int16Array([${weights.join(", ")}]);\n`;

async function fit(networks: string[], flags: Flags): Promise<void> {
  const [speech, rooms] = [await readSpeech(flags), await RoomBank.of(flags.rooms)];
  const material = { speech, rooms, backgrounds: await readBackgrounds(flags, speech, rooms, seededRandom(1)) };
  const run = flags.defaults === undefined ? outcomeOf : outcomeInFormat2;
  const [fitted, checked] = [0, 1].map(() => networks.map((): Outcome[] => []));
  for (let round = 1; round <= Number(flags.rounds); round++) {
    console.error(`Round ${round} of ${flags.rounds}`);
    for (const [trial, streams] of streamsOfRound(material, round)) {
      for (const [index, network] of networks.entries())
        (round % CHECKED_ONE_IN === 0 ? checked : fitted)[index].push(await run(trial, streams, network));
    }
  }
  const pooled = flags.defaults === undefined ? undefined : fitTyped(fitted.flat());
  const curves: Record<string, ReliabilityBin[]> = {};
  for (const [index, network] of networks.entries()) {
    const weights = pooled ?? fitTyped(fitted[index]);
    curves[/[^/\\]*$/.exec(network)![0]] = reliability(weights, decisionsOf(checked[index]));
    for (const row of summary(checked[index], weights)) process.stdout.write(tsvLine([network, ...row]));
    if (pooled) continue;
    const model = await loadModel(network);
    const sections: Sections = unpackSections(model.bytes);
    await saveModel(network, assembleModel(model, sections.set(SECTION_PHONE_CONFIDENCE, weights)));
  }
  if (pooled) await writeFileAtomic(flags.defaults!, defaultsSource(pooled));
  if (flags.plot !== undefined) await writeFileAtomic(flags.plot, reliabilityPlot(curves));
}

await new Command("npm run confidence --")
  .description("fit the confidence of typed commands; print missed, wrong, falsely obeyed and reports an hour")
  .argument("<network...>", "files that `npm run english` made")
  .requiredOption("--work <folder>", "the work folder of `npm run english`")
  .requiredOption("--corpora <corpus...>", "as it was given them, for their held-out speakers; the first lends talk")
  .requiredOption("--words <manifest>", "single words, by speakers that it was not given")
  .requiredOption("--imperatives <manifest>", "other sentences of synthetic-voices.js than it was given")
  .requiredOption("--sentences <file...>", "a YAML file of one intent, and a table of file<TAB>slots as JSON")
  .requiredOption("--recorded <folder...>", "a speaker's train.tsv, test.tsv and unknown.tsv")
  .requiredOption("--sounds <folder...>", "noise and other sounds")
  .requiredOption("--rooms <folder...>", "measured impulse responses")
  .requiredOption("--font <file>", "a General MIDI sound font")
  .option("--rounds <n>", "each is about eight hours of listening", "8")
  .option("--plot <file>", "write the reliability plot, as SVG")
  .option("--defaults <file>", "leave the networks alone, and write the core's weights for older models")
  .action(fit)
  .parseAsync()
  .catch(reportFailure);
