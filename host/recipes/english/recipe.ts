// From corpora to the bundled networks. Gaussians label the speech; a first, brief network learns those labels and makes
// better ones; and the networks that are kept learn those. Networks that were made before can stand in for the first two.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { saveModel } from "../../model/model.js";
import { seededRandom } from "../../../sim/sounds.js";
import { type EnglishNetwork, FIRST_PASS_FILE, loadNetwork, NETWORK_FILES } from "../../typed/english/network-file.js";
import { threadedBatches } from "./batch-source.js";
import { type Material, type MaterialSettings, prepareAligner, prepareMaterial } from "./material.js";
import type { Shape } from "./network.js";
import { toNetworkFile } from "./quantise.js";
import { Realigner } from "./realigner.js";
import { Trainer, type TrainerSettings } from "./trainer.js";

export interface RecipeSettings extends MaterialSettings {
  /** By the names of FILES. The first teaches the others. */
  shapes: Record<string, Shape>;
  seed: number;
  /** Steps of 30 ms in a batch. */
  rows: number;
  /** Of the network that realigns, and of those that are kept. */
  firstUpdates: number;
  updates: number;
  /** Updates between checkpoints. */
  checkpoint: number;
  /** A folder of networks of these shapes, which label the speech and give the first weights. */
  from?: string;
  rate?: number;
}

const FILES: Record<string, string> = { ...NETWORK_FILES, firstPass: FIRST_PASS_FILE };
/** The weight of the cross-entropy beside the sequence loss. */
export const CROSS_ENTROPY: number = 0.15;

interface Run extends Pick<TrainerSettings, "shapes" | "input" | "crossEntropy"> {
  name: string;
  updates: number;
  start?: EnglishNetwork[];
  /** Called at each checkpoint, or once if there was nothing left to do. */
  onCheckpoint?: (trainer: Trainer) => Promise<void>;
}

function progressOf(trainer: Trainer, { heldOut }: Material): string {
  const losses = heldOut.map((scenes) =>
    trainer
      .measure(scenes)
      .map((loss) => loss.toFixed(3))
      .join(" and "),
  );
  return losses.length > 0 ? `. Held-out cross-entropy near, far and with a rival: ${losses.join("; ")}` : "";
}

/** Trains, or carries on from the run's checkpoint. */
async function runTraining(settings: RecipeSettings, material: Material, run: Run): Promise<Trainer> {
  const { report, ...plain } = settings;
  const trainer = new Trainer({ ...settings, ...run });
  const path = join(settings.work, `${run.name}-seed-${settings.seed}.checkpoint`);
  trainer.resume(path);
  if (trainer.updates === 0 && run.start) trainer.startFrom(run.start, material);
  if (trainer.updates >= run.updates) await run.onCheckpoint?.(trainer);
  const order = { material: plain, round: material.round, seed: settings.seed, rows: settings.rows, input: run.input };
  for await (const batch of threadedBatches(order, trainer.updates, run.updates)) {
    trainer.update(batch, run.updates);
    if (trainer.updates % settings.checkpoint !== 0 && trainer.updates < run.updates) continue;
    await trainer.save(path);
    report(`${run.name}, update ${trainer.updates} of ${run.updates}${progressOf(trainer, material)}`);
    await run.onCheckpoint?.(trainer);
  }
  return trainer;
}

async function earlierNetworks({ from, shapes }: RecipeSettings): Promise<EnglishNetwork[] | undefined> {
  if (from === undefined) return undefined;
  const paths = Object.keys(shapes).map((name) => join(from, FILES[name]));
  // A first pass learns quickly enough from nothing.
  return Promise.all(paths.filter((path) => !path.endsWith(FIRST_PASS_FILE) || existsSync(path)).map(loadNetwork));
}

export async function realignedMaterial(settings: RecipeSettings): Promise<Material> {
  const run = { name: "first", shapes: Object.values(settings.shapes).slice(0, 1), input: "none" };
  const earlier = await earlierNetworks(settings);
  if (earlier) {
    const trainer = new Trainer({ ...settings, ...run });
    trainer.startFrom(earlier);
    return prepareMaterial(settings, "network", new Realigner(trainer, earlier[0].tying));
  }
  const first = await prepareMaterial(settings, "gaussians", await prepareAligner(settings));
  const trainer = await runTraining(settings, first, { ...run, updates: settings.firstUpdates });
  return prepareMaterial(settings, "network", new Realigner(trainer, first.tying));
}

/** Writes the networks into `folder`, at every checkpoint. */
export async function makeNetworks(settings: RecipeSettings, folder: string, credits?: string): Promise<Trainer> {
  const material = await realignedMaterial(settings);
  return runTraining(settings, material, {
    name: "kept",
    shapes: Object.values(settings.shapes),
    input: "none",
    crossEntropy: CROSS_ENTROPY,
    updates: settings.updates,
    start: await earlierNetworks(settings),
    async onCheckpoint(trainer) {
      trainer.batch.fill(material.training, seededRandom(settings.seed));
      trainer.forwardAll(trainer.batch);
      for (const [index, name] of Object.keys(settings.shapes).entries()) {
        const file = toNetworkFile(trainer.networks[index], trainer.counts, material.tying, credits);
        await saveModel(join(folder, FILES[name]), file);
      }
    },
  });
}
