// The thread of one long call.
import { parentPort } from "node:worker_threads";
import { LifterError } from "../../device/errors.js";

const CALLS = {
  train: async () => (await import("../whole-word/train.js")).train,
  calibrate: async () => (await import("../whole-word/calibrate.js")).calibrate,
  compile: async () => (await import("../typed/compiling/compile.js")).compile,
};

export interface Job {
  name: keyof typeof CALLS;
  operands: unknown[];
  options: object;
  /** The options that are functions, which stay with the caller. */
  callbacks: string[];
}

export type Reply =
  | { callback: string; operands: unknown[] }
  | { result: unknown }
  | { refusal: [subject: string, problem: string, cure: string] };

const reply = (message: Reply): void => parentPort?.postMessage(message);

async function work({ name, operands, options, callbacks }: Job): Promise<void> {
  const call = (await CALLS[name]()) as (...operands: unknown[]) => unknown;
  const relays = callbacks.map((callback) => [callback, (...operands: unknown[]) => reply({ callback, operands })]);
  try {
    reply({ result: await call(...operands, { ...options, ...Object.fromEntries(relays) }) });
  } catch (error) {
    if (!(error instanceof LifterError)) throw error;
    reply({ refusal: [error.subject, error.problem, error.cure] });
  }
}

parentPort?.once("message", (job: Job) => void work(job));
