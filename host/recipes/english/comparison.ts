// Which input serves the network best: a brief training of the small network on each, with the same scenes.
import { mixSeeds } from "../../../sim/mixing.js";
import { seededRandom } from "../../../sim/sounds.js";
import { INPUTS } from "./inputs.js";
import { CROSS_ENTROPY, realignedMaterial, type RecipeSettings } from "./recipe.js";
import type { Scene } from "./scenes.js";
import { Trainer } from "./trainer.js";

/** Yields a table, a row at a time. */
export async function* compareInputs(settings: RecipeSettings): AsyncGenerator<string[]> {
  const { training, heldOut } = await realignedMaterial(settings);
  const shapes = [settings.shapes.small ?? Object.values(settings.shapes)[0]];
  const inputs = Object.keys(INPUTS);
  const trainers = inputs.map((input) => new Trainer({ ...settings, shapes, input, crossEntropy: CROSS_ENTROPY }));
  for (let update = 0; update < settings.updates; update++) {
    const random = seededRandom(mixSeeds(settings.seed, update));
    // Making the scenes costs as much as learning from them, so all the networks share them.
    const scenes: Scene[] = [];
    for (const trainer of trainers) {
      let next = 0;
      trainer.batch.fill({ draw: () => (scenes[next++] ??= training.draw(random)) }, random);
      trainer.update(trainer.batch, settings.updates);
    }
  }
  yield ["input", ...["near", "far", "with a rival"].slice(0, heldOut.length)];
  for (const [index, trainer] of trainers.entries())
    yield [inputs[index], ...heldOut.map((scenes) => trainer.measure(scenes)[0].toFixed(3))];
}
