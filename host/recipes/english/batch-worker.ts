// The second thread of batch-source.ts.
import { on } from "node:events";
import { parentPort } from "node:worker_threads";
import { type BatchOrder, fillBatch } from "./batch-source.js";
import { Batch } from "./batch.js";
import { InputMaker } from "./inputs.js";
import { type Material, prepareMaterial } from "./material.js";

let [batch, material]: [Batch?, Material?] = [];
for await (const [message] of on(parentPort!, "message")) {
  const { order, number } = message as { order: BatchOrder; number: number };
  material ??= await prepareMaterial({ ...order.material, report: console.error }, order.round);
  batch ??= new Batch(order.rows, new InputMaker(order.input));
  parentPort!.postMessage(fillBatch(batch, material, order.seed, number));
}
