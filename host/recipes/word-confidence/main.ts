// Fits the weights of a whole word's confidence. Usage: node main.js SPEECH AN4 NOISES FONT WORK
// The panel's models and scenes are kept in WORK, and are made again only if they are not there.
import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { packagePath } from "../../../device/package-root.js";
import { CONFIDENCE_UNITS, CONFIDENCE_WEIGHT_SHIFT } from "../../../shared/listening/confidence.js";
import { SECTION_VERIFIER } from "../../../shared/model/sections.js";
import { PLAIN_KINDS, VERIFIED_KINDS } from "../../../shared/whole-word/search/evidence-kinds.js";
import { seededRandom } from "../../../sim/sounds.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { unpackSections } from "../../model/container.js";
import { loadModel, type Model, saveModel } from "../../model/model.js";
import { train } from "../../whole-word/train.js";
import { reliability, type ReliabilityBin, reliabilityPlot } from "../confidence/reliability.js";
import { listenTo, type Sighting } from "./decisions.js";
import { fitTo, toDecision } from "./fitting.js";
import { type Member, panel } from "./panel.js";
import { type Scene, SceneMaker } from "./scenes.js";
import { loadSurroundings, type Surroundings } from "./surroundings.js";

interface Listener {
  model: Model;
  scenes: Scene[];
  sightings: Sighting[];
}

const [ROUNDS, FOLDS]: number[] = [2, 2];
const [speech, an4, noises, font, work] = process.argv.slice(2);
let surroundings: Record<number, Surroundings> | undefined;

async function prepare(member: Member, seed: number): Promise<Listener> {
  const [modelPath, scenesPath] = ["lifter", "scenes"].map((ending) => join(work, `${member.name}.${ending}`));
  if (!existsSync(modelPath)) await saveModel(modelPath, train((await member.load()).train, member.options));
  if (!existsSync(scenesPath)) {
    surroundings ??= await loadSurroundings(speech, noises, font);
    const maker = new SceneMaker(member, await member.load(), surroundings[member.rate], seededRandom(seed));
    await writeFileAtomic(scenesPath, serialize(maker.scenes(/own|plain|sentences/.test(member.name) ? 1 : 3)));
  }
  return {
    model: await loadModel(modelPath),
    scenes: deserialize(await readFile(scenesPath)) as Scene[],
    sightings: [],
  };
}

/** The first round gives every word a little confidence, so that all its evidence is gathered and nothing is accepted. */
function fitInRounds(listeners: Listener[], kinds: number): Int16Array {
  let weights: Int16Array = new Int16Array(CONFIDENCE_UNITS * (kinds + 1));
  [weights[0], weights[CONFIDENCE_UNITS * kinds]] = [-1 << CONFIDENCE_WEIGHT_SHIFT, 1 << CONFIDENCE_WEIGHT_SHIFT];
  for (let round = 0; round < ROUNDS; round++) {
    for (const { scenes, model, sightings } of listeners)
      sightings.push(...listenTo(scenes, model, weights, kinds === VERIFIED_KINDS));
    weights = fitTo(listeners.flatMap(({ sightings }) => sightings));
  }
  return weights;
}

/** Each model's words are judged by weights that were fitted without that model. */
function heldOutReliability(listeners: Listener[]): ReliabilityBin[] {
  const folds = Array.from({ length: FOLDS }, (_, fold) => {
    const part = (held: boolean): Sighting[] =>
      listeners.filter((_, at) => (at % FOLDS === fold) === held).flatMap(({ sightings }) => sightings);
    return reliability(fitTo(part(false)), part(true).map(toDecision));
  }).flat();
  const tenthOf = ({ confidence }: ReliabilityBin): number => Math.min(9, Math.floor(10 * confidence + 1e-9));
  return [...new Set(folds.map(tenthOf))].sort().map((tenth) => {
    const bins = folds.filter((bin) => tenthOf(bin) === tenth);
    const count = bins.reduce((sum, bin) => sum + bin.count, 0);
    const mean = (key: "confidence" | "right"): number =>
      bins.reduce((sum, bin) => sum + bin[key] * bin.count, 0) / count;
    return { confidence: mean("confidence"), right: mean("right"), count };
  });
}

function declaration(name: string, weights: Int16Array): string {
  const lines = `${weights.join(", ")},`.match(/\S.{0,116},/g) ?? [];
  return `// prettier-ignore\nexport const ${name}: Int16Array = new Int16Array([\n  ${lines.join("\n  ")}\n]);\n`;
}

await mkdir(work, { recursive: true });
const [verified, plain]: Listener[][] = [[], []];
for (const [seed, member] of (await panel(speech, an4)).entries()) {
  const listener = await prepare(member, seed);
  (unpackSections(listener.model.bytes).has(SECTION_VERIFIER) ? verified : plain).push(listener);
}
await writeFileAtomic(
  packagePath("shared/whole-word/search/default-weights.ts"),
  [
    "// Written by host/recipes/word-confidence/main.ts. Training copies them into a model, and older models use them here.\n",
    declaration("PLAIN_WEIGHTS", fitInRounds(plain, PLAIN_KINDS)),
    declaration("VERIFIED_WEIGHTS", fitInRounds(verified, VERIFIED_KINDS)),
  ].join("\n"),
);
const curves = { "With a verifier": heldOutReliability(verified), Without: heldOutReliability(plain) };
await writeFileAtomic(packagePath("docs/reliability-whole-word.svg"), reliabilityPlot(curves));
