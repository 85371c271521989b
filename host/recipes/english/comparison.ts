// Which input serves the network best: a brief training of the last network on each, with the same batches.
import { INPUTS } from "./inputs.js";
import { CROSS_ENTROPY, realignedMaterial, type RecipeSettings, runTraining } from "./recipe.js";
import { wordErrors } from "./word-check.js";

/** Yields a table, a row at a time. */
export async function* compareInputs(settings: RecipeSettings): AsyncGenerator<string[]> {
  const material = await realignedMaterial(settings);
  const { shapes, updates, checks } = settings;
  yield ["input", "held-out cross-entropy", ...["word error, clean", "word error, noisy"].slice(0, checks.length)];
  for (const input of Object.keys(INPUTS)) {
    const run = {
      name: `${input}-${updates}`,
      shapes: Object.values(shapes).slice(-1),
      input,
      crossEntropy: CROSS_ENTROPY,
      updates,
    };
    const trainer = await runTraining(settings, material, run);
    const errors = checks.map((store) => (100 * wordErrors(trainer, store, material.tying)[0]).toFixed(1));
    yield [input, material.heldOut ? trainer.measure(material.heldOut)[0].toFixed(3) : "", ...errors];
  }
}
