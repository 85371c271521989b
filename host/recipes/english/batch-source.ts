// Makes the batches of a run, in a second thread while the first trains. A batch follows from the seed and its number
// alone, so neither the threads nor a stop and a new start change the run.
import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { mixSeeds } from "../../../sim/mixing.js";
import { startWorker } from "../../threads.js";
import { seededRandom } from "../../../sim/sounds.js";
import type { Batch, BatchContents } from "./batch.js";
import type { Material, MaterialSettings } from "./material.js";
import type { TrainerSettings } from "./trainer.js";

/** What the second thread needs to open the same material. */
export interface BatchOrder extends Pick<TrainerSettings, "seed" | "rows" | "input"> {
  material: Omit<MaterialSettings, "report">;
  round: string;
}

export function fillBatch(batch: Batch, material: Material, seed: number, number: number): BatchContents {
  batch.fill(material.training, seededRandom(mixSeeds(seed, number)));
  return batch.contents;
}

/** Yields batches `first` up to `end` - 1, each made while the one before is in use. */
export async function* threadedBatches(order: BatchOrder, first: number, end: number): AsyncGenerator<BatchContents> {
  if (first >= end) return;
  const worker: Worker = startWorker(new URL("batch-worker.js", import.meta.url));
  const ask = (number: number): Promise<unknown[]> => {
    worker.postMessage({ order, number });
    return once(worker, "message");
  };
  try {
    for (let number = first, coming = ask(first); number < end; number++) {
      const [contents] = await coming;
      if (number + 1 < end) coming = ask(number + 1);
      yield contents as BatchContents;
    }
  } finally {
    await worker.terminate();
  }
}
