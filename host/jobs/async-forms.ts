// The long calls, each on a thread of its own. They give the same bytes, warnings and errors as the plain forms.
import { LifterError } from "../../device/errors.js";
import type { Take } from "../audio/takes.js";
import type { Model } from "../model/model.js";
import { startWorker, unlessAborted } from "../threads.js";
import type { Commands, CompileOptions } from "../typed/compiling/compile.js";
import type { CalibrateOptions, Pair } from "../whole-word/calibrate.js";
import type { TrainOptions } from "../whole-word/train.js";
import type { Job, Reply } from "./worker.js";

export interface Abortable {
  /** Ends the thread, and rejects with the signal's reason. */
  signal?: AbortSignal;
}

type Callback = (...operands: unknown[]) => void;

async function onThread(name: Job["name"], operands: unknown[], { signal, ...all }: Abortable): Promise<Model> {
  signal?.throwIfAborted();
  const entries = Object.entries(all);
  const callbacks = new Map(entries.filter((entry): entry is [string, Callback] => typeof entry[1] === "function"));
  const options = Object.fromEntries(entries.filter(([key]) => !callbacks.has(key)));
  const worker = startWorker(new URL("worker.js", import.meta.url));
  const replied = new Promise<Model>((resolve, reject: (error: Error) => void) => {
    worker.on("error", reject).on("message", (reply: Reply) => {
      try {
        if ("result" in reply) resolve(reply.result as Model);
        else if ("refusal" in reply) reject(new LifterError(...reply.refusal));
        else if (!signal?.aborted) callbacks.get(reply.callback)?.(...reply.operands);
      } catch (error) {
        reject(error as Error);
      }
    });
    worker.postMessage({ name, operands, options, callbacks: [...callbacks.keys()] } satisfies Job);
  });
  try {
    return await unlessAborted(replied, signal);
  } finally {
    await worker.removeAllListeners("message").terminate();
  }
}

/** `train`, without blocking. */
export function trainAsync(takes: Take[], options: TrainOptions & Abortable = {}): Promise<Model> {
  return onThread("train", [takes], options);
}

/** `calibrate`, without blocking. */
export function calibrateAsync(
  model: Model,
  pairs: Pair[],
  options: CalibrateOptions & Abortable = {},
): Promise<Model> {
  return onThread("calibrate", [model, pairs], options);
}

/** `compile`, without blocking. */
export function compileAsync(commands: Commands | undefined, options: CompileOptions & Abortable = {}): Promise<Model> {
  return onThread("compile", [commands], options);
}
