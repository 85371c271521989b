import { parentPort } from "node:worker_threads";
import { LifterError } from "../../device/errors.js";
import { JOBS, type Report } from "./jobs.js";

export type Reply =
  { fraction: number } | { result: unknown } | { refusal: [subject: string, problem: string, cure: string] };

const REPORT_INTERVAL_MS: number = 100;
const reply = (message: Reply): void => parentPort?.postMessage(message);

let lastReport = 0;
const report: Report = (fraction) => {
  if (Date.now() - lastReport < REPORT_INTERVAL_MS) return;
  lastReport = Date.now();
  reply({ fraction });
};

async function work({ kind, input }: { kind: keyof typeof JOBS; input: never }): Promise<void> {
  try {
    reply({ result: await JOBS[kind](input, report) });
  } catch (error) {
    if (!(error instanceof LifterError)) throw error;
    reply({ refusal: [error.subject, error.problem, error.cure] });
  }
}

parentPort?.on("message", (job: Parameters<typeof work>[0]) => void work(job));
