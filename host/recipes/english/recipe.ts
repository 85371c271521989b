// From corpora to the bundled networks. Gaussians label the speech; a first, brief network learns those labels and makes
// better ones; and the networks that are kept learn those.
import { join } from "node:path";
import { saveModel } from "../../model/model.js";
import { seededRandom } from "../../../sim/sounds.js";
import { NETWORK_FILES } from "../../typed/english/network-file.js";
import type { FrameStore } from "./frame-store.js";
import { type Material, type MaterialSettings, prepareAligner, prepareMaterial } from "./material.js";
import type { Shape } from "./network.js";
import { toNetworkFile } from "./quantise.js";
import { Realigner } from "./realigner.js";
import { Trainer, type TrainerSettings } from "./trainer.js";
import { wordErrors } from "./word-check.js";

export interface RecipeSettings extends MaterialSettings {
  /** By the names of NETWORK_FILES. The first teaches the others. */
  shapes: Record<string, Shape>;
  seed: number;
  /** Steps of 30 ms in a batch. */
  rows: number;
  /** Of the network that realigns, and of those that are kept. */
  firstUpdates: number;
  updates: number;
  /** Updates between checkpoints. */
  checkpoint: number;
  /** Single words that training never hears, on which progress is reported. */
  checks: FrameStore[];
}

/** The weight of the cross-entropy beside the sequence loss. */
export const CROSS_ENTROPY: number = 0.15;

/** The share of a run with the sequence loss that goes before the finishing scenes. */
const FINISHING_FROM: number = 0.6;

export interface Run extends Pick<TrainerSettings, "shapes" | "input" | "crossEntropy"> {
  name: string;
  updates: number;
  /** Called at each checkpoint, and at the end even if there was nothing left to do. */
  onCheckpoint?: (trainer: Trainer) => Promise<void>;
}

function progressOf(trainer: Trainer, { heldOut, tying }: Material, checks: FrameStore[]): string {
  const losses =
    heldOut &&
    `held-out cross-entropy ${trainer
      .measure(heldOut)
      .map((loss) => loss.toFixed(3))
      .join(" and ")}`;
  const errors = checks.map((store) =>
    wordErrors(trainer, store, tying)
      .map((share) => (100 * share).toFixed(1))
      .join(" and "),
  );
  return [losses, errors.length > 0 && `word error in % ${errors.join("; ")}`].filter(Boolean).join(", ");
}

/** Trains, or carries on from the run's checkpoint. */
export async function runTraining(settings: RecipeSettings, material: Material, run: Run): Promise<Trainer> {
  const trainer = new Trainer({ ...settings, ...run });
  const path = join(settings.work, `${run.name}-seed-${settings.seed}.checkpoint`);
  trainer.resume(path);
  do {
    const next = Math.min(run.updates, trainer.updates + settings.checkpoint);
    if (trainer.updates < next) {
      while (trainer.updates < next) {
        const finishing = run.crossEntropy !== undefined && trainer.updates >= FINISHING_FROM * run.updates;
        trainer.update(finishing ? material.finishing : material.training, run.updates);
      }
      await trainer.save(path);
      settings.report(
        `${run.name}, update ${next} of ${run.updates}: ${progressOf(trainer, material, settings.checks)}`,
      );
    }
    await run.onCheckpoint?.(trainer);
  } while (trainer.updates < run.updates);
  return trainer;
}

export async function realignedMaterial(settings: RecipeSettings): Promise<Material> {
  const first = await prepareMaterial(settings, "gaussians", await prepareAligner(settings));
  const shapes = Object.values(settings.shapes).slice(0, 1);
  const trainer = await runTraining(settings, first, {
    name: "first",
    shapes,
    input: "none",
    updates: settings.firstUpdates,
  });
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
    async onCheckpoint({ networks, batch, counts }) {
      batch.fill(material.training, seededRandom(settings.seed));
      for (const [index, name] of Object.keys(settings.shapes).entries()) {
        networks[index].forward(batch.input, batch.gaps);
        await saveModel(
          join(folder, NETWORK_FILES[name]),
          toNetworkFile(networks[index], counts, material.tying, credits),
        );
      }
    },
  });
}
